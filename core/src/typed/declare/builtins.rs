//! The kinds of built-in name, and the checked form of each built-in function.

use crate::IBig;
use crate::code::Operation;
use crate::ir::trees::truth;
use crate::ir::{Comparison, Expr};
use crate::source::Span;

/// A built-in function with an ordinary type.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    Arithmetic(Operation),
    Negate,
    Compare(Comparison),
    If,
    And,
    Or,
    Not,
    Equal,
}

/// A built-in expression whose arguments are not all expressions.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Apply,
    Lambda,
    Eta,
    Class,
    Let,
}

/// A built-in goal.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Control {
    True,
    Fail,
    And,
    Or,
    IfThen,
    Not,
    Once,
    ForAll,
    Unify,
    Is,
    Write,
    Newline,
    Cut,
    Assume,
    Neg,
    All,
}

impl Primitive {
    /// The call of this function at `span`.
    pub fn call(self, mut arguments: Vec<Expr>, span: Span) -> Expr {
        match self {
            Primitive::Arithmetic(operator) => return Expr::Arithmetic(operator, arguments.into()),
            Primitive::Compare(comparison) => return Expr::Compare(comparison, arguments.into()),
            Primitive::Equal => return Expr::Equal(arguments.into(), span),
            Primitive::Negate => {
                arguments.insert(0, Expr::Integer(IBig::ZERO));
                return Expr::Arithmetic(Operation::Subtract, arguments.into());
            }
            Primitive::If => {}
            Primitive::And => arguments.push(truth(false)),
            Primitive::Or => arguments.insert(1, truth(true)),
            Primitive::Not => arguments.extend([truth(false), truth(true)]),
        }
        Expr::If(arguments.into())
    }
}
