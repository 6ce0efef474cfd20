//! The kinds of procedure that a query compiles to.

use super::modes::Mode;
use crate::code::{Bounds, Cell, Label};
use crate::compile::variables::Occurrences;
use crate::ir::{Expr, FunctionId, PredicateId, Var};
use std::rc::Rc;

/// A piece of code that can be called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Procedure {
    Query,
    /// A predicate, with what its callers promise about the arguments.
    Predicate(PredicateId, Mode),
    /// The same, through its clause index.
    Indexed(PredicateId, Mode),
    /// One clause of such a variant, by its index, for when it is not copied in line.
    Clause(PredicateId, Mode, usize),
    Function(FunctionId, Version),
    /// One rule's right side, by its index, for when it is not copied in line.
    Rule(FunctionId, usize),
    /// A `lambda` or a delayed expression, by its index among the [`Lifted`] ones.
    Lifted(usize),
    /// The wrapper of a thunk that has a stamp: the number of the procedure that evaluates it, and
    /// how many arguments that takes.
    Stamped(u32, u32),
    /// A thunk of arithmetic, by its index in [`Operation::LAZY`](crate::code::Operation::LAZY).
    Arithmetic(usize),
    /// The call of a function value.
    Apply {
        arguments: u32,
        site: u32,
    },
    /// A procedure that the machine implements.
    Routine(Label),
}

/// Which of a function's procedures is meant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Version {
    Usual,
    /// For arguments that are all integers; see [`crate::compile::analysis::Analysed::strict`].
    Strict,
    /// It takes the total so far as a further argument, so that a recursive sum is a loop.
    Summing,
    /// It takes the number of rounds so far as a further argument, to evaluate an accumulator now
    /// and then.
    Counting,
}

/// An expression that has become a procedure, by lambda lifting.
pub struct Lifted<'p> {
    pub expr: &'p Expr,
    /// The header of its thunks or closures.
    pub header: Cell,
    /// Its free variables, which the procedure takes as arguments.
    pub captured: Rc<[Var]>,
    /// The occurrences of variables in the clause or rule that it comes from.
    pub occurrences: Rc<Occurrences>,
    pub bounds: Bounds,
}
