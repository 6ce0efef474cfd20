//! The term that says what is in force: a row of *slots*, each with a chain or with whether a module has been added.
//!
//! The slots are the leaves of a tree, so a change copies a few cells however many there are. A single slot is
//! the record itself.

use crate::program::{Expr, Var};
use crate::symbols::Atom;
use crate::trees::atom;
use std::cmp::Reverse;

/// The most arguments of a node.
const WIDTH: usize = 8;

/// A name that is in no table, and so in no term of the program. The nodes of a record have the first.
pub fn hidden_name(number: u32) -> Atom {
    Atom(u32::MAX - number)
}

/// What each slot holds at first.
pub fn nothing() -> Expr {
    atom(Atom::NIL)
}

/// Numbers the variables of a clause that is being made.
pub struct Variables(pub u32);

impl Variables {
    pub fn var(&mut self) -> Var {
        self.0 += 1;
        Var(self.0 - 1)
    }

    pub fn one(&mut self) -> Expr {
        Expr::Variable(self.var())
    }

    pub fn several(&mut self, count: u32) -> Vec<Expr> {
        (0..count).map(|_| self.one()).collect()
    }
}

/// What a slot holds before and after.
pub struct Change {
    pub slot: usize,
    pub terms: [Expr; 2],
}

#[derive(Clone, Copy)]
pub struct Record {
    pub slots: usize,
}

impl Record {
    pub fn empty(self) -> Expr {
        let changes = (0..self.slots.max(1)).map(|slot| Change { slot, terms: [nothing(), nothing()] }).collect();
        let [empty, _] = self.changing(changes, &mut Variables(0));
        empty
    }

    /// A pattern that takes one slot out of a record.
    pub fn reading(self, slot: usize, content: Expr, variables: &mut Variables) -> Expr {
        let [pattern, _] = self.changing(vec![Change { slot, terms: [content, nothing()] }], variables);
        pattern
    }

    /// A pattern for a record, and the record that differs from it by these changes.
    pub fn changing(self, mut changes: Vec<Change>, variables: &mut Variables) -> [Expr; 2] {
        changes.sort_unstable_by_key(|change| Reverse(change.slot));
        self.node(0, self.span(), &mut changes, variables)
    }

    /// How many slots a full tree of its height has.
    fn span(self) -> usize {
        std::iter::successors(Some(1), |span| Some(span * WIDTH)).find(|&span| span >= self.slots).unwrap_or(1)
    }

    /// Likewise for the node over these slots. It takes its changes from the end.
    fn node(self, first: usize, span: usize, changes: &mut Vec<Change>, variables: &mut Variables) -> [Expr; 2] {
        if changes.last().is_none_or(|change| change.slot >= first + span) {
            let same = variables.one();
            return [same.clone(), same];
        }
        if let Some(change) = changes.pop_if(|_| span == 1) {
            return change.terms;
        }
        let starts = (first..self.slots.min(first + span)).step_by(span / WIDTH);
        let (before, after): (Vec<Expr>, Vec<Expr>) =
            starts.map(|start| <(_, _)>::from(self.node(start, span / WIDTH, changes, variables))).unzip();
        [before, after].map(|parts| Expr::Construct(hidden_name(0), parts.into()))
    }
}
