//! Guards under a limit on depth.
//!
//! What follows a guard starts at the greatest depth that was reached within the guard, failed
//! branches included. The instructions here measure that depth. Without a limit, none of them is
//! emitted.

use crate::code::{Label, Op, Reg};
use crate::compile::builder::{Barrier, Builder, Then};
use crate::ir::Builtin;
use crate::ir::Goal;

/// A guard that has been entered.
#[derive(Clone, Copy)]
pub struct Guard {
    pub level: Reg,
    /// The register that saves the depth measured so far in the enclosing guard, if depth is
    /// measured.
    pub saved: Option<Reg>,
}

impl<'p> Builder<'_, 'p> {
    /// Enters a guard. A choice point that calls [`Self::close_failed_guard`] must follow.
    pub fn open_guard(&mut self) -> Guard {
        let level = self.level();
        self.measure(level)
    }

    /// Enters a guard whose level has been saved already.
    pub fn measure(&mut self, level: Reg) -> Guard {
        let uses = &mut self.compiler.code.uses;
        uses.guards |= uses.depth_limit;
        Guard {
            level,
            saved: uses.depth_limit.then(|| self.define(|saved| Op::OpenGuard { level, saved })),
        }
    }

    pub fn close_guard(&mut self, guard: Guard) {
        if let Some(saved) = guard.saved {
            self.emit(Op::CloseGuard(saved));
        }
    }

    /// Closes a guard whose goal has failed. It first waits for the other tasks that search within
    /// the guard, since the depths that they reach count too.
    pub fn close_failed_guard(&mut self, guard: Guard) {
        if guard.saved.is_some() {
            self.emit(Op::Gather(guard.level));
            self.close_guard(guard);
        }
    }

    /// Closes a failed guard that may have been left, and entered again by backtracking.
    fn close_reopened_guard(&mut self, guard: Guard) {
        if guard.saved.is_some() {
            self.close_failed_guard(guard);
            self.builtin(Builtin::ResumeOuterGuard, &[guard.level], 0);
        }
    }

    /// Closes a guard that backtracking may come back into.
    pub fn leave_guard(&mut self, guard: Guard) {
        if guard.saved.is_some() {
            let [reopen, done] = self.labels();
            self.close_reopened_guard(guard);
            self.emit(Op::Try(reopen));
            self.emit(Op::Jump(done));
            self.place(reopen);
            self.emit(Op::ReopenGuard(guard.level));
            self.emit(Op::Fail);
            self.place(done);
        }
    }

    /// Compiles a body in which everything up to the last cut is a guard. `next` is where to go if
    /// it fails before a cut. `head` compiles the head and any leading goals, and returns the goals
    /// that are left.
    pub fn measured_body(
        &mut self,
        goals: &'p [Goal],
        next: Option<Label>,
        then: Then,
        head: impl FnOnce(&mut Self, &'p [Goal]) -> &'p [Goal],
    ) {
        let Some(last) = goals.iter().rposition(Goal::has_cut) else {
            if let Some(next) = next {
                self.emit(Op::Try(next));
            }
            let rest = head(self, goals);
            return self.goals(rest, then);
        };
        let guard = self.open_guard();
        let [failed, failed_after_cut, done] = self.labels();
        self.emit(Op::Try(failed));
        self.barrier = Some(Barrier { level: guard.level, reopen: Some(failed_after_cut) });
        let rest = head(self, &goals[..last]);
        self.goals(rest, Then::Continue);
        if goals[last] == Goal::Cut {
            self.emit(Op::Cut(guard.level));
            self.close_guard(guard);
        } else {
            self.goal(&goals[last], Then::Continue);
            self.leave_guard(guard);
        }
        self.goals(&goals[last + 1..], then);
        self.emit(Op::Jump(done));
        for (label, afterwards) in [(failed, next), (failed_after_cut, None)] {
            self.place(label);
            if goals[last] == Goal::Cut {
                self.close_failed_guard(guard)
            } else {
                self.close_reopened_guard(guard)
            }
            self.emit(afterwards.map_or(Op::Fail, Op::Jump));
        }
        self.place(done);
    }
}
