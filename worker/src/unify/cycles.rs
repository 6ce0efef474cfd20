//! Finding cycles, and the cyclic terms that `let` makes. For Prolog's, see [`super::rational`].
//!
//! The collector, the occurs check and copying go round a cycle once. In the typed dialect,
//! comparing or printing one has no end, and must then spend fuel like any other endless branch, so
//! that limits stop it.

use crate::Machine;
use crate::machine::heap::{dereference, fields};
use crate::machine::scratch::Scratch;
use dodona_core::code::{Cell, Label, Routine, Tag};
use dodona_core::symbols::Symbols;

impl Machine {
    /// Whether a cycle can be reached from these terms, through the constructors whose keys
    /// `enters` accepts.
    #[inline(never)]
    pub(crate) fn has_cycle(
        &mut self,
        terms: &[Cell],
        enters: impl Fn(Cell, &Symbols) -> bool,
    ) -> bool {
        let heap = &self.heap;
        let symbols = &self.image.symbols;
        let Scratch { visits: entered, variables: left, .. } = &mut self.scratch;
        // Each term is taken twice: to enter it, and to leave it.
        let mut todo: Vec<(Cell, bool)> = terms.iter().map(|&term| (term, false)).collect();
        let mut length = 0;
        let mut found = false;
        while !found && let Some((term, leaves)) = todo.pop() {
            let term = dereference(heap, term);
            if !term.is(Tag::Struct) && !term.is(Tag::List) || !enters(heap.key(term), symbols) {
                continue;
            }
            length += 1;
            if leaves {
                left.is_first(term);
            } else if entered.is_first(term) {
                todo.push((term, true));
                let parts = heap[fields(heap, term)].iter().rev();
                todo.extend(parts.filter(|part| !part.is_immediate()).map(|&part| (part, false)));
            } else {
                found = left.is_first(term);
            }
        }
        entered.forget();
        left.forget();
        self.spend(length);
        found
    }

    /// Goes round a cyclic term again, after a walk of this length. Its normal form would fill any
    /// memory, and so does this.
    pub(crate) fn normalize_for_ever(&mut self, term: Cell, length: usize) -> Label {
        for _ in 0..length / 8 {
            self.then(Routine::Normalize, &[term]);
        }
        self.go_round(Routine::Normalize, &[term])
    }

    /// Pauses before another round of work that may never end. It adds no depth, so a limit that
    /// has been lowered meanwhile must be noticed here.
    pub(crate) fn go_round(&mut self, routine: Routine, arguments: &[Cell]) -> Label {
        let retry = self.jump(routine, arguments);
        self.cut_off_unless(retry, 0).unwrap_or_else(|| {
            self.suspend(retry);
            self.pause()
        })
    }
}
