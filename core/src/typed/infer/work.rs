//! The state that all the clauses of one unit or query share while they are checked.

use crate::diagnostic::{Diagnostic, Severity};
use crate::ir::{Expr, PredicateId, TypeId, TypeName};
use crate::source::Span;
use crate::symbols::Atom;
use crate::typed::declare::scope::EntryId;
use crate::typed::declare::types::{Instance, LARGE_TYPE_BUDGET, Row, SMALL_TYPE, Types};
use crate::typed::declare::unknown::Suggester;
use crate::typed::marks::Mark;
use rustc_hash::{FxHashMap, FxHashSet};

/// What checking one unit or query accumulates.
#[derive(Default)]
pub struct Work {
    pub types: Types,
    /// The single, monomorphic type of each definition whose type is being inferred now.
    pub inferring: FxHashMap<EntryId, Instance>,
    /// The uses whose types may be needed later. A placeholder is an index into these.
    pub sites: Vec<Site>,
    /// The call graph, for finding recursion through negation.
    pub calls: Vec<Call>,
    /// The polymorphic predicates that a definition other than their own calls.
    pub generic_callees: Vec<EntryId>,
    /// The modules, and the predicates that are assumed at only some of their types.
    pub specific: Vec<(EntryId, Span)>,
    /// What each marked goal stands for, and where it is written.
    pub marks: Vec<(Mark, Span)>,
    /// The predicates that only a query's assumptions define, with their arguments' types.
    pub query_predicates: FxHashMap<(Atom, usize), (PredicateId, Row)>,
    /// The names and arities that have been reported for having two meanings.
    pub disputed: FxHashSet<(Atom, usize)>,
    pub suggester: Suggester,
    pub diagnostics: Vec<Diagnostic>,
}

impl Work {
    /// Whether there has been no error. After one, the checked form may be ill-formed.
    pub fn is_clean(&self) -> bool {
        self.diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error)
    }
}

/// An edge of the call graph: one of a unit's definitions mentions another.
pub struct Call {
    pub caller: EntryId,
    pub callee: EntryId,
    pub span: Span,
    /// The nearest enclosing `\+`, condition, `forall`, `class` or `neg`.
    pub negation: Option<Span>,
}

/// A use of `eq`, or of a definition that may use it or be assumed, with the types at that use.
#[derive(Clone, Copy)]
pub struct Site {
    pub callee: EntryId,
    /// The values of the callee's type parameters; unknown while the callee's type is being
    /// inferred.
    pub types: Option<Row>,
    pub span: Span,
    /// Whether a function type is allowed. It is where the type is passed only in case `neg` has to
    /// compare values of it.
    pub lenient: bool,
}

/// A last argument that stands for the types of a site, until [`super::passing`] knows which of
/// them are passed. It looks like a type, whose number is the site's index.
pub fn placeholder(site: usize) -> Expr {
    Expr::Type(TypeName::Data(TypeId(site as u32)), [].into())
}

pub fn too_large(span: Span) -> Diagnostic {
    Diagnostic::error("type-too-large", span, "the types here are too large to check").hint(format!(
        "types of over {SMALL_TYPE} parts may have {LARGE_TYPE_BUDGET} parts in all; declare a recursive type instead"
    ))
}
