//! The typed dialect's front end: from terms to a checked program.
//!
//! The library and then the program go through the same steps, as two units. `items` sorts the terms and `declare`
//! enters their names; `clause` checks each clause and rule, callees first where a type must be inferred; `ties`
//! keeps assumptions well typed; `passing` adds the types that `eq` needs; `assemble` stores the result, once `expand`
//! has translated what the machine lacks; `coverage` and `strata` warn.

mod assemble;
mod assume;
mod bound;
mod builtins;
mod clause;
mod coverage;
mod declare;
mod describe;
mod directives;
mod expand;
mod expression;
mod forms;
mod goal;
mod graph;
mod head_recursion;
mod heads;
mod items;
mod logic;
mod mismatch;
mod passing;
mod pattern;
mod scope;
mod show;
mod strata;
mod ties;
mod types;
mod unit;
mod unknown;

pub(crate) use directives::Beside;
pub(crate) use scope::Scope;
pub(crate) use unit::Unit;

use crate::diagnostic::{Diagnostic, Severity};
use crate::load::bound::Bound;
use crate::program::{Definitions, PredicateId, Query};
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use crate::syntax::Term;
use crate::syntax::parts::application;
use rustc_hash::{FxHashMap, FxHashSet};

/// The library's source.
pub(crate) const LIBRARY: &str = include_str!("../../library/standard.dod");

/// What checking one unit or query accumulates.
#[derive(Default)]
struct Work {
    types: types::Types,
    /// The one type that each definition has while its own type is being inferred.
    inferring: FxHashMap<scope::EntryId, types::Instance>,
    sites: Vec<passing::Site>,
    calls: Vec<strata::Call>,
    /// The polymorphic predicates that a definition other than their own calls.
    generic_callees: Vec<scope::EntryId>,
    /// The modules, and the predicates that are assumed at only some of their types.
    specific: Vec<(scope::EntryId, Span)>,
    marks: Vec<(expand::Mark, Span)>,
    /// The predicates that only a query's assumptions define, with their arguments' types.
    query_predicates: FxHashMap<(Atom, usize), (PredicateId, types::Row)>,
    /// The names and arities that have been reported for having two meanings.
    disputed: FxHashSet<(Atom, usize)>,
    suggester: unknown::Suggester,
    diagnostics: Vec<Diagnostic>,
}

impl Work {
    /// Whether there has been no error, after which the checked form may be ill-formed.
    fn is_clean(&self) -> bool {
        self.diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error)
    }
}

impl Scope {
    /// The scope before any unit.
    pub(crate) fn built_in(symbols: &mut Symbols) -> Scope {
        builtins::scope(symbols)
    }

    /// Checks a query. The result means nothing if there are errors.
    pub(crate) fn query(
        &self,
        term: &Term,
        bound: &[Bound],
        definitions: &Definitions,
        symbols: &Symbols,
    ) -> (Query, Vec<Diagnostic>) {
        let term = match application(term) {
            Some((name, [goal])) if symbols.text(name) == "solve" && !self.is_called(name, goal) => goal,
            _ => term,
        };
        let mut work = Work::default();
        let assumed = work.declare_assumed(self, term, definitions, symbols);
        let (mut query, variable_count, notes) = clause::Checker::new(self, symbols, &mut work).query(term, bound);
        query.linked.extend(assumed);
        self.ties.query(self, symbols, &mut work);
        let mut filler = passing::Filler::new(self, symbols, &mut work, variable_count);
        filler.goal(&mut query.goal);
        let setting = filler.setting(&notes.unwrap_or_default(), term.span);
        self.expand_query(&mut query, (setting, term.span), definitions, symbols, &mut work);
        if work.is_clean() {
            head_recursion::pay_in_query(&mut query, definitions);
        }
        (query, work.diagnostics)
    }

    /// Whether `solve(argument)` calls the program's own `solve/1`, which no goal can be an argument of.
    fn is_called(&self, solve: Atom, argument: &Term) -> bool {
        let inner = application(argument).and_then(|(name, arguments)| self.find(name, arguments.len()));
        self.find(solve, 1).is_some() && !inner.is_some_and(|id| self[id].meaning.is_goal())
    }
}
