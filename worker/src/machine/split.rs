//! Copies of a machine: for alternatives that are given away, and for a branch that is kept for a
//! deeper band.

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
    /// Whether the giver may yet make such a cut.
    pub prunable: bool,
    /// The ordinal, along the giver's path, of the fork after them.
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
        copy.calls = self.calls;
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
        // A cut removes all of a gift or none of it, so a gift ends at any level that something may
        // cut to.
        self.for_saved_levels(&choices, |saved| match saved <= level {
            true => prunable = true,
            false => {
                count = count.min(
                    choices.partition_point(|&choice| self.stack.level_of(choice) <= saved).max(1),
                )
            }
        });
        let newest = *choices[..count].last()?;
        let mut machine = self.copy_at(newest);
        machine.depth.set_guard(self.guard_at(&choices[count - 1..]));
        let bound;
        (machine.log, bound) = self.log_split(&choices[..count], newest);
        self.stack.make_sentinel(newest);
        Some(Split { machine, level, prunable, bound })
    }

    pub(crate) fn for_saved_levels(&self, choices: &[usize], mut visit: impl FnMut(u64)) {
        if !self.image.code.uses.levels || choices.is_empty() {
            return;
        }
        // A frame that is older than a choice point, and still in use, is in that choice point's
        // chain.
        let newest_frames =
            choices.iter().map(|choice| choice - CHOICE_SIZE).chain([self.stack.frame]);
        for (newest, covered) in newest_frames.zip([0].iter().chain(choices)) {
            for frame in self.stack.frames(newest).take_while(|frame| frame > covered) {
                let levels =
                    self.stack[self.slots(frame)].iter().filter(|slot| slot.has_kind(Kind::Level));
                levels.for_each(|level| visit(level.height()));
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

    /// The outermost guard that is open on backtracking into the first of these choice points, the
    /// rest being newer.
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
