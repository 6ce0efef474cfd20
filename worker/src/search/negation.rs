//! The check that `\+` is sound in the typed dialect.
//!
//! Negation as failure (Clark, 1978) cannot find values: `\+ X = 1` would fail, though `X = 2`
//! makes it true. So a solution of the goal that binds a variable from outside is an error. The
//! trail shows such a binding, since a variable from outside is older than the choice point of the
//! `\+`.

use crate::Machine;
use crate::machine::stack::ChoiceField;
use dodona_core::code::{Cell, Label, Tag};

impl Machine {
    /// Binds a variable that is just older than the choice point of a `\+`, so the trail shows
    /// where that begins.
    pub(crate) fn mark_negation(&mut self, mark: Cell) {
        debug_assert!(mark.index() < self.stack.field(self.stack.choice(), ChoiceField::Heap));
        self.bind(mark, Cell::NIL);
    }

    /// Raises the error if a variable that is older than the mark has been bound since.
    pub(crate) fn check_sound(&mut self, mark: Cell, site: u32) -> Option<Label> {
        let mut since = self.trail.used().iter().rev().take_while(|&&entry| entry != mark);
        let binds_outside = since.any(|entry| entry.is(Tag::Var) && entry.index() < mark.index());
        binds_outside.then(|| {
            let message = "the goal under `\\+` succeeded by binding a variable from outside it";
            let hint =
                "other values might make it fail: bind the variable before the `\\+`, or use `eq`";
            self.raise_at("unsound-negation", site, message, hint)
        })
    }
}
