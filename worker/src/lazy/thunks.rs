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

    /// Evaluates a call, and then runs an instruction again.
    #[inline(always)]
    pub(crate) fn evaluate_for(&mut self, label: Label, call: Cell) -> Label {
        self.suspend(label);
        self.evaluate(call)
    }

    fn enter(&mut self, call: Cell) -> Label {
        let header = self.heap[call.index() + 1];
        let kind = self.image.code.thunks[header.id() as usize];
        let want = self.want();
        if want.is_some_and(|want| want.bounds.meet(kind.bounds).is_empty()) {
            return FAIL;
        }
        for (register, &argument) in self
            .registers
            .iter_mut()
            .zip(&self.heap[crate::machine::heap::fields(&self.heap, call)])
        {
            *register = argument;
        }
        let busy = self.start_evaluating(call);
        self.then(Routine::Update, &[busy]);
        if let Some(want) = want {
            self.push_want(want);
        }
        kind.entry
    }

    /// From now on the call no longer keeps its arguments from being collected.
    #[inline(always)]
    pub(crate) fn start_evaluating(&mut self, call: Cell) -> Cell {
        let busy = Cell::pointer(Tag::BlackHole, call.index());
        self.bind(call, busy);
        self.calls -= 1;
        busy
    }

    /// Whether any call may be unevaluated.
    #[inline]
    pub(crate) fn has_calls(&self) -> bool {
        self.calls & crate::search::choices::COUNT != 0
    }
}
