//! The *record*: the term that says which assumptions are in force.
//!
//! It is a row of *slots*. A slot holds a chain of assumed clauses, or a flag that says whether a
//! module has been added. The slots are the leaves of a tree, so a change copies a few cells
//! however many there are. If there is only one slot, it is the record itself.

use crate::ir::trees::atom;
use crate::ir::{Expr, Var};
use crate::symbols::Atom;
use std::cmp::Reverse;

/// The most arguments of a node.
const WIDTH: usize = 8;

/// A name that no text has, so that no term of the program can match it. Number 0 names the nodes
/// of the record.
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

/// The shape of the record.
#[derive(Clone, Copy)]
pub struct Record {
    pub slots: usize,
}

impl Record {
    /// The record in which nothing is assumed.
    pub fn empty(self) -> Expr {
        let changes = (0..self.slots.max(1))
            .map(|slot| Change { slot, terms: [nothing(), nothing()] })
            .collect();
        let [empty, _] = self.changing(changes, &mut Variables(0));
        empty
    }

    /// A pattern that takes one slot out of a record.
    pub fn reading(self, slot: usize, content: Expr, variables: &mut Variables) -> Expr {
        let [pattern, _] =
            self.changing(vec![Change { slot, terms: [content, nothing()] }], variables);
        pattern
    }

    /// A pattern for a record, and the record that differs from it by these changes.
    pub fn changing(self, mut changes: Vec<Change>, variables: &mut Variables) -> [Expr; 2] {
        changes.sort_unstable_by_key(|change| Reverse(change.slot));
        self.node(0, self.span(), &mut changes, variables)
    }

    /// How many slots a full tree of its height has.
    fn span(self) -> usize {
        std::iter::successors(Some(1), |span| Some(span * WIDTH))
            .find(|&span| span >= self.slots)
            .unwrap_or(1)
    }

    /// The pattern and the changed copy for the subtree over `span` slots from `first` on.
    /// `changes` is sorted with the lowest slot last, and those within the subtree are taken from
    /// it.
    fn node(
        self,
        first: usize,
        span: usize,
        changes: &mut Vec<Change>,
        variables: &mut Variables,
    ) -> [Expr; 2] {
        if changes.last().is_none_or(|change| change.slot >= first + span) {
            let same = variables.one();
            return [same.clone(), same];
        }
        if let Some(change) = changes.pop_if(|_| span == 1) {
            return change.terms;
        }
        let starts = (first..self.slots.min(first + span)).step_by(span / WIDTH);
        let mut before = Vec::new();
        let mut after = Vec::new();
        for start in starts {
            let [old, new] = self.node(start, span / WIDTH, changes, variables);
            before.push(old);
            after.push(new);
        }
        [before, after].map(|parts| Expr::Construct(hidden_name(0), parts.into()))
    }
}
