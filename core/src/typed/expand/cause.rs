//! What can stand in the way of a negation.

use crate::ir::{Expr, PredicateId, TypeName};
use crate::source::Span;
use crate::symbols::Atom;

#[derive(Clone, Debug)]
pub enum Obstacle {
    /// A predicate is not defined by `<->`.
    OneWay(PredicateId),
    /// A goal has no logical opposite.
    Procedural(&'static str),
    /// A variable would have to range over this type.
    Infinite(Option<Atom>, Expr),
}

/// An obstacle, and where it is met.
#[derive(Clone, Debug)]
pub struct Cause {
    pub obstacle: Obstacle,
    /// The definition, `neg` or `all` that meets it.
    pub span: Span,
}

impl Cause {
    /// Whether it may only be the result of another error, which left a type undetermined.
    pub fn is_doubtful(&self) -> bool {
        matches!(self.obstacle, Obstacle::Infinite(_, Expr::Type(TypeName::Undetermined, _)))
    }
}
