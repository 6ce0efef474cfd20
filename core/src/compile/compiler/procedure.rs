//! The kinds of procedure that a query compiles to.

use crate::code::{Bounds, Cell, Label};
use crate::compile::variables::Occurrences;
use crate::program::{Expr, FunctionId, PredicateId, Var};
use std::rc::Rc;

/// A piece of code that can be called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Procedure {
    Query,
    /// With a bit for each argument that is fresh.
    Predicate(PredicateId, u32),
    Clause(PredicateId, u32, usize),
    Function(FunctionId, Version),
    Rule(FunctionId, usize),
    Lifted(usize),
    /// A call with a stamp: the number of its procedure, and how many arguments that takes.
    Stamped(u32, u32),
    /// Suspended arithmetic, by its index in [`Operation::LAZY`].
    Arithmetic(usize),
    Apply {
        arguments: u32,
        site: u32,
    },
    Routine(Label),
}

/// Which of a function's procedures is meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Version {
    Usual,
    /// For arguments that are all integers; see [`super::analysis::Analysed::strict`].
    Strict,
    Summing,
    Counting,
}

/// An expression that has become a procedure.
pub struct Lifted<'p> {
    pub expr: &'p Expr,
    pub header: Cell,
    pub captured: Rc<[Var]>,
    pub occurrences: Rc<Occurrences>,
    pub bounds: Bounds,
}
