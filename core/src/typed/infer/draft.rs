//! A clause or rule that has been checked, and still lacks the types that it passes at run time.

use crate::ir::{Clause, ModuleId, Rule, Var};
use crate::source::Span;
use crate::symbols::Atom;
use crate::typed::declare::scope::EntryId;
use crate::typed::declare::types::{Row, Ty};
use std::ops::Range;

pub enum Checked {
    Clause(Clause),
    /// A clause that is written with `<->`.
    Definition(Clause),
    /// A clause of a module.
    Member(ModuleId, Clause),
    Rule(Rule),
    /// For a function that is equivalent to a predicate: a clause whose head is the function's
    /// arguments and result, and whose body calls the predicate on them.
    Equivalence(Clause),
}

impl Checked {
    pub fn span(&self) -> Span {
        use Checked::*;
        match self {
            Clause(clause) | Definition(clause) | Member(_, clause) | Equivalence(clause) => {
                clause.span
            }
            Rule(rule) => rule.span,
        }
    }
}

/// What a clause, rule or query with `<->`, `neg`, `all` or `reorder` needs for its
/// [expansion](crate::typed::expand).
#[derive(Default)]
pub struct Notes {
    /// The variables that `neg` may have to range over, with their names and types.
    pub ranging: Vec<(Var, Option<Atom>, Ty)>,
    /// Whether the checker is within a definition or an `all`, whose variables go into `ranging`.
    pub is_ranging: bool,
    /// The types of a definition's arguments.
    pub arguments: Row,
}

/// A clause or rule that lacks only the types that it passes.
pub struct Draft {
    /// The predicate or function that it is part of.
    pub owner: EntryId,
    pub checked: Checked,
    pub variable_count: u32,
    /// The types that stand for the owner's type parameters within this clause or rule.
    pub parameters: Row,
    /// Its range of [`Work::sites`](super::work::Work::sites).
    pub sites: Range<usize>,
    pub has_errors: bool,
    pub notes: Option<Box<Notes>>,
}
