//! Evaluating a thunk, at most once in a derivation.

use crate::Machine;
use dodona_core::code::{Cell, FAIL, Label, Routine, Tag};

impl Machine {
    /// Evaluates a term, and returns it to the newest frame.
    #[inline(always)]
    pub(crate) fn evaluate(&mut self, term: Cell) -> Label {
        let term = self.deref(term);
        match term.tag() {
            Tag::Thunk => self.enter(term),
            // A value that needs itself.
            Tag::BlackHole => FAIL,
            _ => self.give(term),
        }
    }

    /// Evaluates a thunk, and then runs an instruction again.
    #[inline(always)]
    pub(crate) fn evaluate_for(&mut self, label: Label, thunk: Cell) -> Label {
        self.suspend(label);
        self.evaluate(thunk)
    }

    /// Jumps to a thunk's code, under a frame that will update it with the value.
    fn enter(&mut self, thunk: Cell) -> Label {
        let header = self.heap[thunk.index() + 1];
        let kind = self.image.code.thunks[header.id() as usize];
        let want = self.want();
        if want.is_some_and(|want| want.bounds.meet(kind.bounds).is_empty()) {
            return FAIL;
        }
        for (register, &argument) in self
            .registers
            .iter_mut()
            .zip(&self.heap[crate::machine::heap::fields(&self.heap, thunk)])
        {
            *register = argument;
        }
        let black_hole = self.start_evaluating(thunk);
        self.then(Routine::Update, &[black_hole]);
        // The want must stay the newest frame.
        if let Some(want) = want {
            self.push_want(want);
        }
        kind.entry
    }

    /// Makes a thunk a black hole, which does not keep its arguments from being collected.
    #[inline(always)]
    pub(crate) fn start_evaluating(&mut self, thunk: Cell) -> Cell {
        let black_hole = Cell::pointer(Tag::BlackHole, thunk.index());
        self.bind(thunk, black_hole);
        self.thunks -= 1;
        black_hole
    }

    /// Whether the heap may hold a thunk.
    #[inline]
    pub(crate) fn has_thunks(&self) -> bool {
        self.thunks & crate::search::choices::COUNT != 0
    }
}
