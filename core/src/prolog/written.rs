//! A program as it was written: its clauses are sorted into predicates, and their bodies are still terms.

use super::names::{Key, Namespace};
use super::terms::Quotes;
use crate::program::{Clause, Expr, Predicate, PredicateId};
use crate::source::Span;

/// A clause whose body is still a term.
#[derive(Debug)]
pub struct WrittenClause {
    pub head: Vec<Expr>,
    /// None for a fact.
    pub body: Option<Expr>,
    pub variables: u32,
    pub span: Span,
}

/// A predicate of such clauses.
#[derive(Debug)]
pub struct WrittenPredicate {
    pub key: Key,
    pub clauses: Vec<WrittenClause>,
    pub free: bool,
    /// In the library, a bit for each argument that is a goal: its name in the heads starts with `Goal`.
    pub goals: u32,
    pub is_dynamic: bool,
    pub is_tabled: bool,
}

impl WrittenPredicate {
    /// Whose names its bodies use, if it is the program's.
    pub fn namespace(&self) -> Namespace {
        if self.is_tabled { Namespace::Library } else { Namespace::Program }
    }

    /// The predicate, with its clauses lowered.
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
    /// Its head starts with the module's parameters.
    pub clause: WrittenClause,
    /// The modules that its body is proved with, over its variables.
    pub imports: Vec<Expr>,
}

/// The flags that change what a program means.
#[derive(Clone, Copy, Debug, Default)]
pub struct Flags {
    pub quotes: Quotes,
    pub unknown_fails: bool,
}
