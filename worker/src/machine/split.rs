//! Copying a machine: to split work off for an idle thread, or to keep a branch for a deeper band.
//!
//! As in Muse (Ali and Karlsson, 1990), work is shared by copying stacks. Unlike in Muse, no choice
//! point is shared afterwards: the *donor* gives its oldest choice points away for good. They are
//! nearest to the root, so they tend to hold the most work.
//!
//! ```text
//! before    sentinel  c1  c2        c3  running branch
//!
//! donor               ..  sentinel  c3  running branch
//! split     sentinel  c1  c2            about to backtrack into c2
//! ```
//!
//! The split gets the arrays as they were when `c2` was pushed: they are cut to the heights that
//! `c2` saved, and the donor's later bindings are undone in the copy. In the donor, `c2` becomes
//! the sentinel. All of the donor's work comes before all of the split's in the order of the
//! search.
//!
//! A cut must remove all of a split or none of it, since the scheduler cancels whole tasks. If the
//! donor had saved the [level](super::stack#levels) of `c1` for a cut, the split would take `c1`
//! alone.

use super::stack::{CHOICE_SIZE, ChoiceField};
use crate::Machine;
use crate::search::depth::{Depth, NO_GUARD};
use dodona_core::code::{Cell, Kind, Op};

/// The oldest alternatives of a machine, which it no longer has.
pub struct Split {
    /// The machine that searches them.
    pub machine: Machine,
    /// A cut to this level or a lower one removes them.
    pub level: u64,
    /// Whether the donor may yet make such a cut.
    pub prunable: bool,
    /// The ordinal, along the donor's path, of the fork after them.
    pub bound: u64,
}

impl Machine {
    /// About how much a copy would take.
    pub fn copy_bytes(&self) -> usize {
        (self.heap.top + self.stack.top() + self.trail.top + self.registers.len())
            * size_of::<Cell>()
            + size_of::<Machine>()
            + self.log.bytes()
    }

    /// A machine that goes on with this one's branch, and has none of its alternatives.
    pub fn duplicate(&self) -> Machine {
        let mut copy = Machine::blank(self.image.clone());
        copy.heap.cells = self.heap[..self.heap.top].to_vec();
        copy.heap.top = self.heap.top;
        copy.stack.cells = self.stack[..self.stack.frame].to_vec();
        copy.stack.frame = self.stack.frame;
        copy.depth = Depth::at(self.depth.current());
        copy.thunks = self.thunks;
        copy.memory.collect_at = self.memory.collect_at;
        copy.log = self.log.for_branch();
        copy.push_sentinel();
        copy
    }

    /// Gives away the oldest choice points: at most half of them, rounded up, and at most `most`.
    pub fn split(&mut self, most: usize) -> Option<Split> {
        if self.log.is_replaying() {
            return None;
        }
        let choices = self.stack.open_choices();
        let level = self.stack.floor();
        let mut prunable = false;
        let mut count = most.min(choices.len().div_ceil(2));
        // A split ends at any level that something may cut to.
        self.for_saved_levels(&choices, |saved| {
            if saved <= level {
                prunable = true;
            } else {
                let survivors =
                    choices.partition_point(|&choice| self.stack.level_of(choice) <= saved);
                count = count.min(survivors.max(1));
            }
        });
        let newest = *choices[..count].last()?;
        let mut machine = self.copy_at(newest);
        machine.depth.set_guard(self.guard_at(&choices[count - 1..]));
        let (log, bound) = self.log_split(&choices[..count], newest);
        machine.log = log;
        self.stack.make_sentinel(newest);
        Some(Split { machine, level, prunable, bound })
    }

    /// Visits each level that a live frame holds, and that a cut may therefore still go to.
    /// `choices` are the open choice points, oldest first.
    pub(crate) fn for_saved_levels(&self, choices: &[usize], mut visit: impl FnMut(u64)) {
        if !self.image.code.uses.levels || choices.is_empty() {
            return;
        }
        // A frame that is older than a choice point, and still in use, is in that choice point's
        // chain of frames. So each chain is walked only down to the choice point before it.
        let newest_frames =
            choices.iter().map(|choice| choice - CHOICE_SIZE).chain([self.stack.frame]);
        for (newest, covered) in newest_frames.zip([0].iter().chain(choices)) {
            for frame in self.stack.frames(newest).take_while(|frame| frame > covered) {
                let levels =
                    self.stack[self.slots(frame)].iter().filter(|slot| slot.has_kind(Kind::Level));
                for level in levels {
                    visit(level.height());
                }
            }
        }
    }

    /// A machine that is about to backtrack into a choice point.
    fn copy_at(&self, choice: usize) -> Machine {
        let mut copy = Machine::blank(self.image.clone());
        copy.heap.top = self.stack.field(choice, ChoiceField::Heap);
        copy.trail.top = self.stack.field(choice, ChoiceField::Trail);
        copy.heap.cells = self.heap[..copy.heap.top].to_vec();
        copy.trail.entries = self.trail.entries[..copy.trail.top].to_vec();
        copy.stack.cells = self.stack[..choice].to_vec();
        for &former in self.trail.entries[copy.trail.top..self.trail.top].iter().rev() {
            if let Some(cell) = copy.heap.get_mut(former.index()) {
                *cell = former;
            }
        }
        copy.stack.choice = choice;
        copy.stack.sentinel = self.stack.sentinel;
        copy.status.has_failed = true;
        copy.depth = Depth::at(self.stack.field(choice, ChoiceField::Depth) as u64);
        // Levels that were saved before now lie below the copy's floor, and those that it saves
        // itself do not.
        copy.stack.bias = self.stack.bias.wrapping_add(1);
        copy
    }

    /// The outermost guard that will be open on backtracking into `choices[0]`. The other choice
    /// points are the newer ones, oldest first.
    fn guard_at(&self, choices: &[usize]) -> u64 {
        // A pause may come between backtracking into a guard and the instruction that reopens it.
        let mut guard = if self.status.has_failed {
            self.depth.guard()
        } else {
            self.depth.guard().min(self.reopened_by(self.stack.frame))
        };
        for (index, &choice) in choices.iter().enumerate().rev() {
            if self.stack.level_of(self.stack.field(choice, ChoiceField::Previous)) < guard {
                guard = NO_GUARD;
            }
            if index > 0 {
                guard = guard.min(self.reopened_by(choice - CHOICE_SIZE));
            }
        }
        guard
    }

    /// The guard that going on at a frame reopens, if any.
    fn reopened_by(&self, frame: usize) -> u64 {
        let reopens =
            matches!(self.image.code.ops[self.stack.label(frame) as usize], Op::ReopenGuard(_));
        if reopens { self.stack[self.slots(frame).start].height() } else { NO_GUARD }
    }
}
