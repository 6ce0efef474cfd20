//! Cyclic terms, which only `let` makes.
//!
//! The collector, the occurs check and copying go round a cycle once. Comparing or printing one has
//! no end, and must then spend fuel like any other endless branch, so that limits stop it.

use crate::Machine;
use dodona_core::code::{Cell, Kind, Label, Routine, Tag};
use rustc_hash::FxHashMap;

impl Machine {
    /// Whether a cycle can be reached from these terms through constructors, and perhaps function
    /// values.
    #[cold]
    pub(crate) fn has_cycle(
        &self,
        terms: impl Iterator<Item = Cell>,
        enters_functions: bool,
    ) -> bool {
        // Each term is taken twice: to enter it, and to leave it.
        let mut todo: Vec<(Cell, bool)> = terms.map(|term| (term, false)).collect();
        let mut is_left = FxHashMap::default();
        while let Some((term, leaves)) = todo.pop() {
            let term = self.deref(term);
            let is_skipped = !enters_functions && self.heap.key(term).has_kind(Kind::Closure);
            if is_skipped || !term.is(Tag::Struct) && !term.is(Tag::List) {
                continue;
            }
            match is_left.insert(term, leaves) {
                Some(false) if !leaves => return true,
                Some(true) => _ = is_left.insert(term, true),
                Some(false) => {}
                None => {
                    todo.push((term, true));
                    todo.extend(
                        self.heap[self.heap.fields(term)].iter().map(|&field| (field, false)),
                    );
                }
            }
        }
        false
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
