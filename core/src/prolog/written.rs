//! A program as it was written: its clauses are sorted into predicates, and their bodies are still
//! terms.

use super::grammar::{Fault, Grammar};
use super::names::{Key, Namespace};
use super::terms::{Quotes, spelled, unqualified};
use crate::ir::trees::atom;
use crate::ir::{Clause, Expr, Predicate, PredicateId};
use crate::source::Span;
use crate::symbols::{Atom, Symbols};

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

/// The head and the body of a fact, a rule or a grammar rule, which has so many `variables`. A
/// grammar rule gains more.
pub fn head_and_body(
    clause: Expr,
    variables: &mut u32,
    symbols: &Symbols,
) -> Result<(Expr, Expr), Fault> {
    // A plain rule is taken apart without a copy.
    if let Some((":-", [_, _])) = spelled(&clause, symbols) {
        let Expr::Construct(_, parts) = clause else { unreachable!("it has a name") };
        let [head, body] = parts.into_vec().try_into().expect("it has two arguments");
        return Ok((head, body));
    }
    match spelled(unqualified(&clause, symbols), symbols) {
        Some(("-->", [head, body])) => Grammar { symbols, variables }.rule(head, body),
        Some((":-", [head, body])) => Ok((head.clone(), body.clone())),
        _ => Ok((clause, atom(Atom::TRUE))),
    }
}

/// A predicate whose bodies are still terms.
#[derive(Debug)]
pub struct WrittenPredicate {
    pub key: Key,
    pub clauses: Vec<WrittenClause>,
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
    /// Whether unification makes no occurs check, so that terms may be cyclic.
    pub skips_occurs_check: bool,
}
