//! A goal as a formula: a tree whose nodes know their free variables and whether they end.

use crate::program::{Expr, Goal, Var};
use crate::source::Span;
use std::rc::Rc;

pub type Formula = usize;

pub enum Kind {
    /// Any other goal.
    Atom(Goal),
    /// The two sides, and their type if it may be negated.
    Equation([Expr; 2], Option<Expr>),
    /// With the index of its mark, if it is reordered.
    And(Vec<Formula>, Option<usize>),
    Or(Vec<Formula>),
    Neg(Formula, Span),
    All(Var, Formula, Span),
}

pub struct Node {
    pub kind: Rc<Kind>,
    /// Its variables, but for those at home within it. They are sorted.
    pub free: Rc<[Var]>,
    /// Whether its search ends when its variables have values, given that functions do.
    pub ends: bool,
    /// Whether it calls the definition that it is part of, or one that leads back there.
    pub recurs: bool,
    /// The goal that proves it, once that is a helper's call.
    pub outlined: Option<Goal>,
    /// Likewise, the goal that refutes it.
    pub refuted: Option<Goal>,
}
