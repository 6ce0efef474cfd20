//! The depth of the branch, the limit on it, and the guards that measure it.
//!
//! Deepening (Korf, 1985) searches the tree again under ever greater limits, and reports an answer
//! in the band that holds its depth. A step that the limit refuses is a *cut-off*: the branch is
//! dropped, or kept for a later band.
//!
//! A *guard* is a goal whose failure or first solution decides what happens next, such as the
//! condition of an if-then-else. It needs two further rules:
//!
//! - A guard that is cut off has neither failed nor succeeded. So the whole of the outermost guard
//!   is given up.
//! - What follows a guard starts at the greatest depth reached within it, in failed branches too.
//!
//! ```text
//! ( slow -> X = 1 ; X = 2 )      slow fails, after going 50 deep
//! ```
//!
//! No band below 50 can decide this. If `X = 2` had depth 0, it would be found only when its own
//! band was long over. With depth 50 it belongs to the first band that can find it.

use crate::Machine;
use crate::machine::turn::Event;
use dodona_core::code::{Cell, FAIL, Label, Routine};
use std::mem::offset_of;

/// In place of the level of a guard: none is open. It is greater than every level.
pub(crate) const NO_GUARD: u64 = u64::MAX;

pub(crate) struct Depth {
    current: u64,
    limit: u64,
    /// The level of the outermost guard that is open, if depth is measured.
    guard: u64,
    measure: Measure,
    /// The least depth needed by a branch that was cut off and dropped in this turn.
    needed: Option<u64>,
    /// Whether the sink wants a branch that is cut off, to go on with it in the next band.
    keeps_branches: bool,
}

/// The greatest depths that the open guards have backtracked from.
#[derive(Clone, Copy, Default)]
pub(super) struct Measure {
    innermost: u64,
    /// The greatest depth for the guards around the innermost. An error or a `throw` ends them all
    /// at once, and needs this.
    outer: u64,
}

impl Depth {
    // Where native code finds the fields.
    pub const CURRENT: usize = offset_of!(Depth, current);
    pub const LIMIT: usize = offset_of!(Depth, limit);
    pub const GUARD: usize = offset_of!(Depth, guard);
    pub const INNERMOST: usize = offset_of!(Depth, measure.innermost);
    pub const OUTER: usize = offset_of!(Depth, measure.outer);

    /// A branch of this depth, outside all guards.
    pub fn at(current: u64) -> Depth {
        let measure = Measure::default();
        Depth {
            current,
            limit: u64::MAX,
            guard: NO_GUARD,
            measure,
            needed: None,
            keeps_branches: false,
        }
    }

    pub fn begin_turn(&mut self, limit: u64, keeps_branches: bool) {
        self.limit = limit;
        self.keeps_branches = keeps_branches;
    }

    #[inline(always)]
    pub fn current(&self) -> u64 {
        self.current
    }

    /// Adds a cost that the limit is known to allow.
    #[inline(always)]
    pub fn add(&mut self, cost: u64) {
        self.current = self.current.saturating_add(cost);
    }

    #[inline(always)]
    pub fn backtrack_to(&mut self, depth: u64) {
        self.measure.innermost = self.measure.innermost.max(self.current);
        self.current = depth;
    }

    /// Counts a step that was not taken, as its clause was seen to fail, towards the innermost
    /// guard.
    #[inline(always)]
    pub fn note_skipped_step(&mut self) {
        self.measure.innermost = self.measure.innermost.max(self.current + 1);
    }

    #[inline(always)]
    pub fn limit(&self) -> u64 {
        self.limit
    }

    pub(super) fn set_limit(&mut self, limit: u64) {
        self.limit = limit;
    }

    /// Whether the limit would refuse another step.
    #[inline(always)]
    pub fn is_at_limit(&self) -> bool {
        self.current >= self.limit
    }

    pub fn keeps_branches(&self) -> bool {
        self.keeps_branches
    }

    pub fn set_keeps_branches(&mut self, keeps: bool) {
        self.keeps_branches = keeps;
    }

    /// Notes that a branch which needs this depth is dropped. The next band must then start from
    /// the root, so keeping other branches would be in vain.
    pub fn drop_branch(&mut self, needed: u64) {
        self.needed = Some(self.needed.map_or(needed, |least| least.min(needed)));
        self.keeps_branches = false;
    }

    /// The least depth that a dropped branch needs, since this was last asked.
    pub fn take_needed(&mut self) -> Option<u64> {
        self.needed.take()
    }

    /// The level of the outermost open guard, or [`NO_GUARD`].
    #[inline(always)]
    pub fn guard(&self) -> u64 {
        self.guard
    }

    #[inline(always)]
    pub fn is_in_guard(&self) -> bool {
        self.guard != NO_GUARD
    }

    pub fn set_guard(&mut self, level: u64) {
        self.guard = level;
    }

    /// Returns what the guard around the new one has measured so far, or `[]` if there is none.
    #[inline(always)]
    pub fn open_guard(&mut self, level: u64) -> Cell {
        let outer = self.measure.innermost.min(Cell::MAX_INT as u64);
        self.measure.innermost = self.current;
        if !self.is_in_guard() {
            self.guard = level;
            self.measure.outer = 0;
            return Cell::NIL;
        }
        self.measure.outer = self.measure.outer.max(outer);
        Cell::int(outer as i64)
    }

    /// `saved` is what [`Depth::open_guard`] returned.
    #[inline(always)]
    fn close_guard(&mut self, saved: Cell) {
        self.current = self.current.max(self.measure.innermost);
        if saved == Cell::NIL {
            self.guard = NO_GUARD;
        } else {
            self.measure.innermost = self.current.max(saved.value() as u64);
        }
    }

    /// Counts all that the open guards have measured towards the innermost, as they are left
    /// without being closed.
    pub(super) fn merge_guards(&mut self) {
        self.measure.innermost = self.measure.innermost.max(self.measure.outer);
    }

    /// What this task has measured for the guard that it is in, if any.
    pub(super) fn measure(&self) -> Option<Measure> {
        self.is_in_guard().then_some(self.measure)
    }

    /// Takes in what another task has measured for the same guards.
    pub(super) fn absorb(&mut self, other: Measure) {
        self.measure.innermost = self.measure.innermost.max(other.innermost);
        self.measure.outer = self.measure.outer.max(other.outer);
    }
}

impl Machine {
    /// Closing the outermost guard releases the output that was held within it.
    #[inline(always)]
    pub(crate) fn close_guard(&mut self, saved: Cell) {
        self.depth.close_guard(saved);
        if saved == Cell::NIL && self.output.is_holding() {
            let held = self.output.take_held();
            self.write(&held);
        }
    }

    /// Backtracking has come back into a guard that was closed, as that of `*->` can be. What came
    /// after the guard must not count towards it. So if another guard is open around it, that one's
    /// measure is completed and put aside.
    pub(crate) fn reopen_guard(&mut self, at: Label, level: u64) -> Option<Label> {
        if self.depth.is_in_guard() {
            if let Some(waiting) = self.gather(at, level) {
                return Some(waiting);
            }
            self.bag.put_aside(level, self.depth.measure.innermost);
        }
        self.depth.open_guard(level);
        None
    }

    /// Gives the guard around a reopened one its measure back.
    pub(crate) fn resume_outer_guard(&mut self, level: u64) {
        let innermost = self.bag.take_aside(level);
        self.depth.absorb(Measure { innermost, outer: 0 });
    }

    /// Adds to the depth, unless the limit refuses. Then it returns what to do in place of the
    /// instruction.
    #[inline(always)]
    pub(crate) fn descend(&mut self, at: Label, cost: u64) -> Option<Label> {
        if let Some(refused) = self.cut_off_unless(at, cost) {
            return Some(refused);
        }
        self.depth.current += cost;
        None
    }

    /// Cuts the branch off unless the limit allows so much more depth. A later band would go on at
    /// `retry`.
    #[inline(always)]
    pub(crate) fn cut_off_unless(&mut self, retry: Label, cost: u64) -> Option<Label> {
        let needed = self.depth.current.saturating_add(cost);
        (needed > self.depth.limit).then(|| self.cut_off(retry, needed))
    }

    fn cut_off(&mut self, retry: Label, needed: u64) -> Label {
        if self.depth.is_in_guard() {
            self.jump(Routine::CutOffGuard, &[Cell::int(needed.min(Cell::MAX_INT as u64) as i64)])
        } else if self.depth.keeps_branches {
            self.suspend(retry);
            self.halt(Event::CutOff(needed))
        } else {
            self.depth.drop_branch(needed);
            FAIL
        }
    }

    /// Gives up the outermost guard, with all that it has collected and written, for a deeper band
    /// to search again.
    pub(crate) fn cut_off_guard(&mut self, needed: u64) -> Label {
        if let Some(waiting) = self.cut(Routine::CutOffGuard.label(), self.depth.guard) {
            return waiting;
        }
        self.bag.discard(self.depth.guard);
        self.output.take_held();
        self.depth.guard = NO_GUARD;
        self.depth.drop_branch(needed);
        FAIL
    }
}
