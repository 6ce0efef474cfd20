//! `catch/3` and `throw/1`, and the errors that end a search.
//!
//! The library writes `catch(Goal, Catcher, Recovery)` as a disjunction, between the levels `outer`
//! and `inner`:
//!
//! ```text
//! ( Goal, '$end_catch'(Outer, Inner) ; '$gather'(Outer), '$caught'(Outer, Ball), … )
//! ```
//!
//! While `Goal` runs, the stack has a frame for the `'$end_catch'`. A `throw` finds that frame,
//! cuts to `inner`, leaves its ball in the [bag](super::bag) and fails into the second branch,
//! which may belong to another task by then.

use super::depth::NO_GUARD;
use crate::machine::turn::Event;
use crate::{Ending, Machine};
use dodona_core::code::{Cell, FAIL, Label, Op, Routine};
use dodona_core::diagnostic::Diagnostic;

impl Machine {
    /// Raises an error that points to one of the code's sites.
    pub(crate) fn raise_at(
        &mut self,
        code: &'static str,
        site: u32,
        message: impl Into<String>,
        hint: &str,
    ) -> Label {
        let span = self.image.code.sites[site as usize];
        self.raise(Ending::Error(Diagnostic::error(code, span, message).hint(hint)))
    }

    /// Raises an error or a halt, which takes effect when all that comes before it in the order of
    /// the search has been reported.
    pub(crate) fn raise(&mut self, ending: Ending) -> Label {
        debug_assert!(
            !matches!(&ending, Ending::Error(error) if !Ending::CODES.contains(&error.code))
        );
        self.status.ending = Some(ending);
        Routine::Raise.label()
    }

    /// An error within a guard ends that guard first, and so has the greatest depth that was
    /// reached there.
    pub(crate) fn report_ending(&mut self) -> Label {
        if self.image.deepening && self.depth.is_in_guard() {
            if let Some(waiting) = self.cut(Routine::Raise.label(), self.depth.guard()) {
                return waiting;
            }
            self.depth.merge_guards();
            self.bag.discard(self.depth.guard());
            self.close_guard(Cell::NIL);
        }
        self.halt(Event::Ended)
    }

    /// Throws a ball from the instruction at `at`.
    pub(crate) fn throw(&mut self, at: Label, ball: Cell) -> Label {
        let Some(levels) = self.innermost_catch() else {
            let error = self.uncaught(ball);
            return self.raise(Ending::Error(self.placed(error, at)));
        };
        let mut block = Vec::new();
        self.export(ball, &mut block);
        self.bag.ball = block;
        self.jump(Routine::Unwind, &levels)
    }

    /// Drops the choice point of a `catch/3` whose goal has left no other.
    pub(crate) fn end_catch(&mut self, outer: u64, inner: u64) {
        if self.stack.level() == inner
            && outer >= self.stack.floor()
            && !self.awaits_newest_choice()
        {
            self.stack.cut_to(outer);
        }
    }

    /// The levels around the choice point of the innermost `catch/3` whose goal is running.
    fn innermost_catch(&self) -> Option<[Cell; 2]> {
        self.stack.frames(self.stack.frame()).find_map(|frame| {
            let label = self.stack.label(frame);
            let Op::EndCatch { outer, inner } = self.image.code.ops[label as usize] else {
                return None;
            };
            let live = self.image.code.live(label);
            let slot = |reg| self.slots(frame).start + live.partition_point(|&other| other < reg);
            Some([outer, inner].map(|reg| self.stack[slot(reg)]))
        })
    }

    /// Backtracks into a `catch/3`, and leaves the ball in the bag for it. The guards that the ball
    /// passes through are never closed, so a guard around the `catch/3` goes on from all that they
    /// have measured.
    pub(crate) fn unwind(&mut self, outer: u64, inner: u64) -> Label {
        let again = Routine::Unwind.label();
        if let Some(waiting) =
            self.cut(again, inner).or_else(|| self.gather(again, self.depth.guard()))
        {
            return waiting;
        }
        self.depth.merge_guards();
        if self.depth.guard() >= inner {
            self.depth.set_guard(NO_GUARD);
        }
        self.bag.discard(outer);
        let ball = std::mem::take(&mut self.bag.ball);
        self.bag.add(outer, &ball);
        FAIL
    }
}
