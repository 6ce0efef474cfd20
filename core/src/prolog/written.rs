//! A program as it was written: its clauses are sorted into predicates, and their bodies are still
//! terms.

use super::names::{Key, Namespace};
use super::terms::Quotes;
use crate::ir::{Clause, Expr, Predicate, PredicateId};
use crate::source::Span;

/// A clause whose body is still a term.
#[derive(Debug)]
pub struct WrittenClause {
    pub head: Vec<Expr>,
    /// Its body, or `None` for a fact.
    pub body: Option<Expr>,
    /// How many variables it has.
    pub variables: u32,
    pub span: Span,
}

/// A predicate whose bodies are still terms.
#[derive(Debug)]
pub struct WrittenPredicate {
    pub key: Key,
    pub clauses: Vec<WrittenClause>,
    /// Whether its clauses add no depth, as those of the library's built-ins do not.
    pub free: bool,
    /// For a predicate of the library, a bit for each argument that is a goal. The library marks
    /// one by a variable in the head whose name starts with `Goal`.
    pub goals: u32,
    pub is_dynamic: bool,
    pub is_tabled: bool,
}

impl WrittenPredicate {
    /// Whose names the bodies of one of the program's predicates use. A tabled predicate's body has
    /// been replaced by a call into the library.
    pub fn namespace(&self) -> Namespace {
        if self.is_tabled { Namespace::Library } else { Namespace::Program }
    }

    /// The predicate with these lowered clauses.
    pub fn with(&self, clauses: Vec<Clause>) -> Predicate {
        Predicate { name: self.key.0, arity: self.key.1, clauses }
    }
}

/// A module whose bodies are still terms.
#[derive(Debug)]
pub struct WrittenModule {
    pub parameters: u32,
    pub clauses: Vec<ModuleClause>,
}

#[derive(Debug)]
pub struct ModuleClause {
    pub predicate: PredicateId,
    /// The clause, whose head starts with the module's parameters.
    pub clause: WrittenClause,
    /// The modules that are assumed while its body runs, as terms over the clause's variables.
    pub imports: Vec<Expr>,
}

/// The flags that change what a program means.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flags {
    pub quotes: Quotes,
    /// Whether a call of an unknown predicate fails, rather than being an error.
    pub unknown_fails: bool,
}
