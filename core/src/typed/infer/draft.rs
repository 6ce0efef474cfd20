//! A clause or rule that has been checked, and still lacks the types that it passes at run time.

use crate::program::{Clause, ModuleId, Rule, Var};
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
    /// A clause that calls the predicate which a function is equivalent to, on that one's arguments and result.
    Equivalence(Clause),
}

impl Checked {
    pub fn span(&self) -> Span {
        use Checked::*;
        match self {
            Clause(clause) | Definition(clause) | Member(_, clause) | Equivalence(clause) => clause.span,
            Rule(rule) => rule.span,
        }
    }
}

/// What a clause, rule or query with `<->`, `neg`, `all` or `reorder` needs for its [expansion](super::expand).
#[derive(Default)]
pub struct Notes {
    /// The variables that `neg` may have to range over, with their names and types.
    pub ranging: Vec<(Var, Option<Atom>, Ty)>,
    /// Whether the variables that are met now will be among them.
    pub is_ranging: bool,
    /// The types of a definition's arguments.
    pub arguments: Row,
}

/// A clause or rule that lacks only the types that it passes.
pub struct Draft {
    pub owner: EntryId,
    pub checked: Checked,
    pub variable_count: u32,
    /// What the owner's type parameters are here.
    pub parameters: Row,
    /// Its part of [`Work::sites`].
    pub sites: Range<usize>,
    pub has_errors: bool,
    pub notes: Option<Box<Notes>>,
}
