//! A fence: a second path, further right, at which a task ends.
//!
//! A split can only hand over choice points that exist, and in a long row of alternatives only the
//! next one has a choice point. A path and a fence can name any part of the row:
//!
//! ```text
//! ?- ( X = 1 ; X = 2 ; … ; X = 9 ), test(X).
//!
//! path     [0, 0]             the task starts at X = 3
//! fence    [0, 0, 0, 0, 0]    it searches X = 3, 4 and 5, and ends as it turns to X = 6
//! ```
//!
//! The log's stop is the next fork whose alternative the fence takes. The first branch there is
//! searched as usual, and taking the alternative moves the stop on by one word of the fence. When
//! no word is left, the machine is exhausted.
//!
//! From such an alternative to the next stop the machine is on the fence's own path. It runs there
//! under the path's limit on depth, so that no cut-off keeps it from reaching the fence.
//!
//! When the choice point at the stop is split off, the stop goes with it. The donor keeps the
//! fence's words, because its path may later stand for the work of the split too.

use super::NO_STOP;
use super::replay::Path;
use super::words::{self, Cursor, Parting};
use crate::Machine;
use dodona_core::code::Routine;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Fence {
    pub words: Arc<[u32]>,
    /// A place in the words, just after the gap that leads to the stop.
    cursor: Cursor,
}

impl Machine {
    /// Finds the stop of a path's fence, for a machine that has just come to the end of that path.
    pub(super) fn put_up_fence(&mut self, path: Path) {
        let Some(words) = path.fence else { return };
        let Parting { forks, gaps: [own, next], cursor } = words::parting(&path.words, &words);
        let Some(next) = next else { return self.reach_fence() };
        let stop = if own.unwrap_or(path.rest) > next {
            // The fence turns off at a fork that is behind the machine, so the stop is one of its
            // choice points.
            let mut marks: Vec<u64> =
                self.stack.choices().map(|choice| self.mark_of(choice)).collect();
            // The sentinel is no fork.
            marks.pop();
            let ordinal = forks.wrapping_add(next.into());
            marks
                .binary_search_by(|&mark| ordinal.cmp(&self.log.ordinal(mark)))
                .ok()
                .map(|at| marks[at])
        } else {
            // The stop lies ahead, unless the machine's own path has turned off before it.
            own.is_none().then(|| self.log.mark + u64::from(next - path.rest))
        };
        if let Some(stop) = stop {
            self.log.stop = stop;
            self.log.fence = Some(Fence { words, cursor });
        }
    }

    /// Sets the next stop, just after the alternative at the last one was taken.
    pub(super) fn approach_fence(&mut self) {
        match self.log.fence.as_mut().and_then(|fence| fence.cursor.next(&fence.words)) {
            Some(gap) => self.log.stop = self.log.mark + u64::from(gap),
            None => self.reach_fence(),
        }
        self.choose_limit();
    }

    /// Ends the task: all that is left lies beyond the fence.
    fn reach_fence(&mut self) {
        self.stack.cut_to(self.stack.floor());
        self.log.stop = NO_STOP;
        self.then(Routine::Exhausted, &[]);
    }

    /// Sets the limit on depth outside a replay: the path's on the way to the fence's stop, and the
    /// turn's elsewhere.
    pub(super) fn choose_limit(&mut self) {
        let is_on_the_way = self.log.stop != NO_STOP && self.log.mark <= self.log.stop;
        self.depth.set_limit(if is_on_the_way { self.log.limit } else { self.log.turn_limit });
    }
}
