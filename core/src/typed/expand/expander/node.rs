//! A goal as a formula: a tree whose nodes know their free variables and whether they end.

use crate::ir::{Expr, Goal, Var};
use crate::source::Span;
use std::rc::Rc;

/// An index into the expander's nodes.
pub type Formula = usize;

pub enum Kind {
    /// A goal that is not taken apart, such as a call.
    Atom(Goal),
    /// The two sides, and their type if it may be negated.
    Equation([Expr; 2], Option<Expr>),
    /// A conjunction, with the index of its mark if it is reordered.
    And(Vec<Formula>, Option<usize>),
    Or(Vec<Formula>),
    Neg(Formula, Span),
    All(Var, Formula, Span),
}

pub struct Node {
    pub kind: Rc<Kind>,
    /// Its variables, sorted, without those whose scope lies within it.
    pub free: Rc<[Var]>,
    /// Whether its search terminates when its variables have values, provided that functions do.
    pub ends: bool,
    /// Whether it calls the definition that it is part of, or one that leads back there.
    pub recurs: bool,
    /// The call of the helper that proves it, once there is one.
    pub outlined: Option<Goal>,
    /// The call of the helper that refutes it, once there is one.
    pub refuted: Option<Goal>,
}
