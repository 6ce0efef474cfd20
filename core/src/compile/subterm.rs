//! A term of the program as the machine sees it, with a list taken one cell at a time.
//!
//! The checked form keeps `[a, b|T]` flat, as its items and its tail. A [`Subterm`] shows it as a
//! list cell whose arguments are `a` and `[b|T]`, with no copy.

use crate::code::Cell;
use crate::ir::{Expr, Var};

/// An expression, or the end of a list from one of its items on.
#[derive(Clone, Copy)]
pub struct Subterm<'p>(&'p [Expr]);

impl<'p> Subterm<'p> {
    pub fn new(expr: &'p Expr) -> Self {
        Subterm(if let Expr::List(items) = expr { items } else { std::slice::from_ref(expr) })
    }

    /// The expression, unless it is a list cell.
    pub fn expr(self) -> Option<&'p Expr> {
        if let [expr] = self.0 { Some(expr) } else { None }
    }

    pub fn exprs(self) -> &'p [Expr] {
        self.0
    }

    pub fn variable(self) -> Option<Var> {
        if let [Expr::Variable(var)] = self.0 { Some(*var) } else { None }
    }

    /// The constant or functor that a switch selects it by, if it is a constructor term or a small
    /// integer.
    pub fn key(self) -> Option<Cell> {
        match self.0 {
            [Expr::Integer(value)] => Cell::try_big(value),
            [Expr::Construct(name, fields)] => Some(Cell::functor(*name, fields.len() as u32)),
            [_] => None,
            _ => Some(Cell::CONS),
        }
    }

    /// The arguments of a subterm that has a key.
    pub fn fields(self) -> Vec<Subterm<'p>> {
        match self.0 {
            [expr] => expr.parts().0.iter().map(Subterm::new).collect(),
            [head, tail] => vec![Subterm::new(head), Subterm::new(tail)],
            _ => vec![Subterm::new(&self.0[0]), Subterm(&self.0[1..])],
        }
    }
}
