//! Cutting, and waiting for the tasks to the left.
//!
//! Both methods return `None` if the instruction at `at` is done. Otherwise they return what to do
//! in its place, which is to stop; the instruction runs again once the scheduler has called
//! [`Machine::synced`].

use crate::machine::turn::Event;
use crate::{Machine, Stop};
use dodona_core::code::Label;

impl Machine {
    /// Removes the choice points above a level, in every task.
    #[inline(always)]
    pub(crate) fn cut(&mut self, at: Label, level: u64) -> Option<Label> {
        if level >= self.stack.floor() {
            self.stack.cut_to(level);
            return None;
        }
        if let Some(waiting) = self.sync(at, level, true) {
            return Some(waiting);
        }
        // This task is now all that is left above the level.
        self.push_sentinel();
        self.stack.set_floor(level);
        None
    }

    /// Waits for the tasks to the left that search above a level, and takes over their partial
    /// results.
    #[inline(always)]
    pub(crate) fn gather(&mut self, at: Label, level: u64) -> Option<Label> {
        if level >= self.stack.floor() { None } else { self.sync(at, level, false) }
    }

    #[cold]
    fn sync(&mut self, at: Label, level: u64, prune: bool) -> Option<Label> {
        if std::mem::take(&mut self.status.is_synced) {
            return None;
        }
        self.suspend(at);
        Some(self.halt(Event::Stop(Stop::Sync { level, prune })))
    }
}
