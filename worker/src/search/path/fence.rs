//! A fence: a second path, further right, at which a task ends. So a task can be a part of a long
//! row of alternatives, of which only the next ever has a choice point.
//!
//! The log's stop is the next fork whose alternative the fence's path takes. The first branch there
//! is searched as ever, and when the last of those alternatives is taken, the machine is exhausted.
//! On the way from one of them to the next fork it is on that path, and so runs under a limit
//! within which the path lies.
//!
//! The stop goes with its choice point when that is given away. The giver keeps the words, as its
//! path may come to stand for the gift too.

use super::NO_STOP;
use super::replay::Path;
use super::words::{self, Cursor, Parting};
use crate::Machine;
use dodona_core::code::Routine;
use std::sync::Arc;

#[derive(Clone)]
pub(super) struct Fence {
    pub words: Arc<[u32]>,
    /// Just after the gap that leads to the stop.
    cursor: Cursor,
}

impl Machine {
    /// Finds the stop of a path's fence, for a machine that has just come to the end of that path.
    pub(super) fn put_up_fence(&mut self, path: Path) {
        let Some(words) = path.fence else { return };
        let Parting { forks, gaps: [own, next], cursor } = words::parting(&path.words, &words);
        let Some(next) = next else { return self.reach_fence() };
        let stop = if own.unwrap_or(path.rest) > next {
            let mut marks: Vec<u64> =
                self.stack.choices().map(|choice| self.mark_of(choice)).collect();
            marks.pop();
            let ordinal = forks.wrapping_add(next.into());
            marks
                .binary_search_by(|&mark| ordinal.cmp(&self.log.ordinal(mark)))
                .ok()
                .map(|at| marks[at])
        } else {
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

    fn reach_fence(&mut self) {
        self.stack.cut_to(self.stack.floor());
        self.log.stop = NO_STOP;
        self.then(Routine::Exhausted, &[]);
    }

    /// Sets the limit on depth for a machine that is not following its own path.
    pub(super) fn choose_limit(&mut self) {
        let is_on_the_way = self.log.stop != NO_STOP && self.log.mark <= self.log.stop;
        self.depth.set_limit(if is_on_the_way { self.log.limit } else { self.log.turn_limit });
    }
}
