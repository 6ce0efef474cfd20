//! The garbage collector: it marks the cells that can be reached, and slides them down in order.
//!
//! Keeping the order keeps valid both the heap heights that choice points have saved and the ages
//! of variables. Marks are bits in a table beside the heap, and a cell's new index is the number of
//! marked cells below it, so no pointer is reversed or threaded. The roots are exact, since a frame
//! holds only live registers.
//!
//! ```text
//! index     0     1    2     3    4    5    6          the only root is →2
//! before    g/1   7    f/2   →5   →6   a    →6
//! marked               x     x    x         x
//! after     f/2   a    →3    →3                        the root is →0
//! ```
//!
//! Two refinements let the used part of a lazy stream go:
//!
//! - *Variable shunting* (Sahlin and Carlsson, 1991). A reference to a cell whose binding
//!   backtracking cannot undo is replaced by the value, as with cell 5 above. This drops evaluated
//!   thunks.
//! - *Early reset* (Appleby, Carlsson, Haridi and Sahlin, 1988). A binding that only a choice point
//!   can reach is undone now, since backtracking would undo it before anything saw it.

use super::heap::fields;
use super::stack::{CHOICE_SIZE, ChoiceField};
use crate::Machine;
use dodona_core::code::{Cell, Kind, Tag};
use std::ops::Range;

/// Stands for an entry of the trail that is no longer needed.
const DROPPED: Cell = Cell::NIL;

struct Bits(Vec<u64>);

impl Bits {
    fn new(len: usize) -> Bits {
        Bits(vec![0; len / 64 + 1])
    }

    #[inline(always)]
    fn has(&self, index: usize) -> bool {
        self.0[index / 64] >> (index % 64) & 1 == 1
    }

    /// Returns whether it is new.
    #[inline(always)]
    fn add(&mut self, index: usize) -> bool {
        let is_new = !self.has(index);
        self.0[index / 64] |= 1 << (index % 64);
        is_new
    }

    #[inline(always)]
    fn for_each(&self, mut visit: impl FnMut(usize)) {
        for (index, &(mut word)) in self.0.iter().enumerate() {
            while word != 0 {
                visit(index * 64 + word.trailing_zeros() as usize);
                word &= word - 1;
            }
        }
    }
}

struct Marker {
    /// The cells of the heap that are kept.
    live: Bits,
    /// The cells whose binding backtracking may undo, which must not be shunted.
    trailed: Bits,
    /// The frames that have been visited.
    frames: Bits,
    /// The slots of those frames that hold pointers. A deep recursion often has none.
    roots: Bits,
    /// Live cells that hold a pointer which has not been followed.
    todo: Vec<usize>,
}

impl Marker {
    #[inline(always)]
    fn reach(&mut self, heap: &[Cell], cells: Range<usize>) {
        for at in cells.rev() {
            if self.live.add(at) && !heap[at].is_immediate() {
                self.todo.push(at);
            }
        }
    }

    /// Marks what a term points to, and returns the shortest way to refer to that term.
    #[inline(always)]
    fn follow(&mut self, heap: &[Cell], mut term: Cell) -> Cell {
        while term.is_indirect() {
            let at = term.index();
            let value = heap[term.index()];
            if self.trailed.has(at) || value.is_indirect() && value.index() == at {
                self.reach(heap, at..at + 1);
                return term;
            }
            term = value;
        }
        if term.is(Tag::List) || term.is(Tag::Struct) && self.live.add(term.index()) {
            self.reach(heap, fields(heap, term));
        }
        term
    }

    fn reach_arguments(&mut self, heap: &[Cell], thunk: Cell) {
        self.live.add(thunk.index() + 1);
        self.reach(heap, fields(heap, thunk));
    }

    /// Follows pointers until all that can be reached so far is marked.
    fn finish(&mut self, heap: &mut [Cell]) {
        while let Some(at) = self.todo.pop() {
            match heap[at] {
                content if content == Cell::pointer(Tag::Thunk, at) => {
                    self.reach_arguments(heap, content)
                }
                content => heap[at] = self.follow(heap, content),
            }
        }
    }
}

impl Machine {
    /// Collects garbage; `reason` is for the log. It burns no fuel: allocation has paid for it, and
    /// a burst of steps would look like branching to the scheduler.
    pub(crate) fn collect(&mut self, reason: &'static str) {
        let cells_before = self.heap.top;
        self.scratch.ground.forget();
        let mut marker = Marker {
            live: Bits::new(self.heap.top),
            trailed: Bits::new(self.heap.top),
            frames: Bits::new(self.stack.top()),
            roots: Bits::new(self.stack.top()),
            todo: Vec::new(),
        };
        let segments = self.trail_segments();
        // The check of a `\+` reads the trail, so bindings of variables must stay on it while one
        // may be open.
        let in_negation = self.image.code.uses.negation
            && self.stack.frames(self.stack.frame).any(|frame| {
                self.stack[self.slots(frame)].iter().any(|slot| slot.has_kind(Kind::Level))
            });
        let is_watched = |entry: Cell| in_negation && entry.is(Tag::Var);

        // Drop the entries of the trail that backtracking does not need.
        for (choice, entries) in segments.iter().cloned() {
            for index in entries {
                let entry = self.trail.entries[index];
                let is_older = entry.index() < self.stack.field(choice, ChoiceField::Heap);
                if is_older && (choice != self.stack.sentinel || is_watched(entry)) {
                    marker.trailed.add(entry.index());
                } else {
                    self.trail.entries[index] = DROPPED;
                }
            }
        }
        // Mark from the running branch, and then from each choice point, newest first. A trailed
        // cell that is still unmarked when its choice point comes up is reset early.
        for term in self.watch.iter_mut().flat_map(|watch| watch.terms()) {
            *term = marker.follow(&self.heap, *term);
        }
        self.mark_frames(&mut marker, self.stack.frame);
        for (choice, entries) in segments.iter().cloned() {
            for index in entries.clone().rev() {
                let entry = self.trail.entries[index];
                if entry != DROPPED && !marker.live.has(entry.index()) && !is_watched(entry) {
                    self.heap[entry.index()] = entry;
                    self.trail.entries[index] = DROPPED;
                }
            }
            for &entry in self.trail.entries[entries].iter().filter(|&&entry| entry != DROPPED) {
                marker.reach(&self.heap, entry.index()..entry.index() + 1);
                if entry.is(Tag::Thunk) {
                    marker.reach_arguments(&self.heap, entry);
                }
            }
            self.mark_frames(&mut marker, choice - CHOICE_SIZE);
        }
        self.slide(&marker, &segments);
        tracing::debug!(reason, cells_before, cells_after = self.heap.top, "collected garbage");
    }

    /// Each choice point, from the newest, with the entries of the trail that were made while it
    /// was the newest.
    fn trail_segments(&self) -> Vec<(usize, Range<usize>)> {
        let mut end = self.trail.top;
        let mut segments = Vec::new();
        for choice in self.stack.choices() {
            let start = if choice == self.stack.sentinel {
                0
            } else {
                self.stack.field(choice, ChoiceField::Trail)
            };
            segments.push((choice, start..end));
            end = start;
        }
        segments
    }

    fn mark_frames(&mut self, marker: &mut Marker, mut frame: usize) {
        marker.finish(&mut self.heap);
        while frame > 0 && marker.frames.add(frame) {
            for slot in self.slots(frame) {
                if !self.stack[slot].is_immediate() {
                    self.mark_root(marker, slot);
                }
            }
            frame = self.stack.older(frame);
        }
    }

    #[inline(never)]
    fn mark_root(&mut self, marker: &mut Marker, slot: usize) {
        marker.roots.add(slot);
        self.stack.cells[slot] = marker.follow(&self.heap, self.stack[slot]);
        marker.finish(&mut self.heap);
    }

    /// Moves the live cells down, and corrects every pointer and saved height.
    fn slide(&mut self, marker: &Marker, segments: &[(usize, Range<usize>)]) {
        let words = &marker.live.0;
        // For each word of marks, the number of live cells below it.
        let mut before = Vec::with_capacity(words.len());
        let mut live_cells = 0;
        for word in words {
            before.push(live_cells);
            live_cells += word.count_ones() as usize;
        }
        let rank = |index: usize| {
            before[index / 64]
                + (words[index / 64] & ((1 << (index % 64)) - 1)).count_ones() as usize
        };
        let moved = |cell: Cell| {
            if cell.is_immediate() {
                cell
            } else {
                Cell((rank(cell.index()) as u64) << 3 | cell.0 & 7)
            }
        };

        marker.roots.for_each(|slot| self.stack.cells[slot] = moved(self.stack[slot]));
        for term in self.watch.iter_mut().flat_map(|watch| watch.terms()) {
            *term = moved(*term);
        }
        self.trail.top = 0;
        for (choice, entries) in segments.iter().cloned().rev() {
            self.stack.set_field(
                choice,
                ChoiceField::Heap,
                rank(self.stack.field(choice, ChoiceField::Heap)),
            );
            self.stack.set_field(choice, ChoiceField::Trail, self.trail.top);
            for index in entries {
                if self.trail.entries[index] != DROPPED {
                    self.trail.entries[self.trail.top] = moved(self.trail.entries[index]);
                    self.trail.top += 1;
                }
            }
        }
        let heap = &mut self.heap[..];
        let mut top = 0;
        marker.live.for_each(|at| {
            heap[top] = moved(heap[at]);
            top += 1;
        });
        self.heap.top = top;
    }
}
