//! The compound terms that a walk over two terms has taken to be equal.
//!
//! A walk that goes into a pair only if that merges two classes takes nearly linear time, and ends
//! on cyclic terms. This is Hopcroft and Karp's test for the equivalence of automata (1971).

use dodona_core::code::Cell;
use rustc_hash::FxHashMap;

/// A union-find forest. A term with no parent stands for its class.
#[derive(Default)]
pub(crate) struct Classes {
    parents: FxHashMap<Cell, Cell>,
}

impl Classes {
    /// Puts two terms in one class, and returns whether they were in two.
    pub fn merge(&mut self, left: Cell, right: Cell) -> bool {
        let left = self.root(left);
        let right = self.root(right);
        if left != right {
            self.parents.insert(left, right);
        }
        left != right
    }

    /// Halves the path as it goes.
    fn root(&mut self, mut term: Cell) -> Cell {
        while let Some(&parent) = self.parents.get(&term) {
            let Some(&grandparent) = self.parents.get(&parent) else { return parent };
            self.parents.insert(term, grandparent);
            term = grandparent;
        }
        term
    }
}
