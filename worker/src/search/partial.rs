//! Partial results: what a finished task leaves to the one that goes on after their common guard or
//! `findall`.

use super::bag::Bag;
use super::depth::Measure;
use crate::Machine;

/// A finished task's share of the solutions, the held output and the measured depth.
pub struct Partial {
    bag: Bag,
    held: Vec<u8>,
    measure: Measure,
}

impl Machine {
    /// The size of what [`Machine::into_partial`] would give.
    pub fn partial_bytes(&self) -> usize {
        self.bag.bytes() + self.output.held_bytes()
    }

    /// Ends a machine that is exhausted. `None` if it has nothing to leave.
    pub fn into_partial(mut self) -> Option<Partial> {
        let measure = self.depth.measure();
        if measure.is_none() && self.partial_bytes() == 0 {
            return None;
        }
        Some(Partial {
            held: self.output.take_held(),
            bag: self.bag,
            measure: measure.unwrap_or_default(),
        })
    }

    /// Lets the machine go on after a [`Stop::Sync`](crate::Stop::Sync), with the partial results
    /// of the tasks to its left, from left to right.
    pub fn synced(&mut self, partials: Vec<Partial>) {
        self.status.is_synced = true;
        if partials.is_empty() {
            return;
        }
        let mut bag = std::mem::take(&mut self.bag);
        // A ball on its way is this task's own, and no part of what is merged.
        self.bag.ball = std::mem::take(&mut bag.ball);
        let own = Partial { bag, held: self.output.take_held(), measure: Measure::default() };
        for partial in partials.into_iter().chain([own]) {
            self.bag.append(partial.bag);
            self.output.hold(&partial.held);
            self.depth.absorb(partial.measure);
        }
        self.memory.note_growth();
    }
}
