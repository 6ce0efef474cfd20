//! Cuts, guards, cut-offs, errors and output: all that depends on what lies to the left and right
//! of a branch.
//!
//! A *level* names a height of the stack of choice points, and means the same in all tasks. Levels
//! below this task's *floor* belong to choice points that it shares with others; a cut to one of
//! those waits its turn.
//!
//! Under a limit on depth, a guard measures the greatest depth reached within it, and what follows
//! starts there. So all that depends on a guard's outcome is at least as deep as the limit that was
//! needed to decide it.

use crate::Machine;
use crate::host::{Ending, Stop};
use crate::machine::Event;
use crate::machine::frames::ChoiceField;
use dodona_core::code::{Cell, FAIL, Label, Op, Routine, Tag};
use dodona_core::diagnostic::Diagnostic;

pub(crate) const NO_GUARD: u64 = u64::MAX;
/// Output is handed over once there is this much of it, or at the end of the turn.
const OUTPUT_BATCH: usize = 16 << 10;

impl Machine {
    #[inline(always)]
    pub(crate) fn level(&self) -> u64 {
        self.level_of(self.choice)
    }

    #[inline(always)]
    pub(crate) fn level_of(&self, choice: usize) -> u64 {
        (choice as u64).wrapping_add(self.bias)
    }

    #[inline(always)]
    pub(crate) fn floor(&self) -> u64 {
        self.level_of(self.sentinel)
    }

    /// Removes the choice points above a level. If other tasks must be waited for, returns what to
    /// do in place of the instruction.
    #[inline(always)]
    pub(crate) fn cut(&mut self, at: Label, level: u64) -> Option<Label> {
        if level >= self.floor() {
            self.choice = self.choice.min(level.wrapping_sub(self.bias) as usize);
            return None;
        }
        self.sync(at, level, true).or_else(|| {
            self.push_sentinel();
            self.bias = level.wrapping_sub(self.sentinel as u64);
            None
        })
    }

    #[inline(always)]
    pub(crate) fn gather(&mut self, at: Label, level: u64) -> Option<Label> {
        if level >= self.floor() { None } else { self.sync(at, level, false) }
    }

    #[cold]
    fn sync(&mut self, at: Label, level: u64, prune: bool) -> Option<Label> {
        if std::mem::take(&mut self.synced) {
            return None;
        }
        self.suspend(at);
        Some(self.halt(Event::Stop(Stop::Sync { level, prune })))
    }

    /// Returns what the guard around it has measured so far, or `[]` if there is none.
    #[inline(always)]
    pub(crate) fn open_guard(&mut self, level: u64) -> Cell {
        let outer = std::mem::replace(&mut self.deepest, self.depth).min(Cell::MAX_INT as u64);
        if self.guard == NO_GUARD {
            self.guard = level;
            self.deepest_outside = 0;
            return Cell::NIL;
        }
        self.deepest_outside = self.deepest_outside.max(outer);
        Cell::int(outer as i64)
    }

    #[inline(always)]
    pub(crate) fn close_guard(&mut self, saved: Cell) {
        self.depth = self.depth.max(self.deepest);
        if saved != Cell::NIL {
            self.deepest = self.depth.max(saved.value() as u64);
            return;
        }
        self.guard = NO_GUARD;
        if !self.held.is_empty() {
            let held = std::mem::take(&mut self.held);
            self.write(&held);
        }
    }

    /// What came after the guard does not count towards it. So within another guard, that one's
    /// measure is completed and put aside.
    pub(crate) fn reopen_guard(&mut self, at: Label, level: u64) -> Option<Label> {
        if self.guard == NO_GUARD {
            self.open_guard(level);
            return None;
        }
        self.gather(at, level).or_else(|| {
            self.bag.put_aside(level, self.deepest);
            self.open_guard(level);
            None
        })
    }

    pub(crate) fn resume_outer_guard(&mut self, level: u64) {
        self.deepest = self.deepest.max(self.bag.take_aside(level));
    }

    /// Adds to the depth, unless the limit refuses. Then it returns what to do in place of the
    /// instruction.
    #[inline(always)]
    pub(crate) fn descend(&mut self, at: Label, cost: u64) -> Option<Label> {
        self.cut_off_unless(at, cost).or_else(|| {
            self.depth += cost;
            None
        })
    }

    /// Cuts the branch off unless the limit allows so much more depth. `retry` would go on with it.
    #[inline(always)]
    pub(crate) fn cut_off_unless(&mut self, retry: Label, cost: u64) -> Option<Label> {
        let needed = self.depth.saturating_add(cost);
        (needed > self.limit).then(|| self.cut_off(retry, needed))
    }

    fn cut_off(&mut self, retry: Label, needed: u64) -> Label {
        if self.guard != NO_GUARD {
            self.jump(Routine::CutOffGuard, &[Cell::int(needed.min(Cell::MAX_INT as u64) as i64)])
        } else if self.keeps_branches {
            self.suspend(retry);
            self.halt(Event::CutOff(needed))
        } else {
            self.drop_branch(needed)
        }
    }

    pub(crate) fn drop_branch(&mut self, needed: u64) -> Label {
        self.needed = Some(self.needed.map_or(needed, |least| least.min(needed)));
        self.keeps_branches = false;
        FAIL
    }

    /// A guard that is cut off has neither failed nor succeeded, so all of it waits for a deeper
    /// band.
    pub(crate) fn cut_off_guard(&mut self, needed: u64) -> Label {
        self.cut(Routine::CutOffGuard.label(), self.guard).unwrap_or_else(|| {
            self.bag.discard(self.guard);
            self.held.clear();
            self.guard = NO_GUARD;
            self.drop_branch(needed)
        })
    }

    pub(crate) fn write(&mut self, text: &[u8]) {
        self.spend(64 + text.len());
        if self.is_looking_ahead() {
            return;
        }
        self.window.is_stale = true;
        if self.image.deepening && self.guard != NO_GUARD {
            self.held.extend_from_slice(text);
            return self.note_growth();
        }
        if self.log.is_kept && self.log_output() {
            return;
        }
        let (written, pieces) = &mut self.written;
        written.extend_from_slice(text);
        pieces.pop_if(|&mut (depth, _)| depth == self.depth);
        pieces.push((self.depth, written.len()));
        if written.len() >= OUTPUT_BATCH {
            self.interrupt();
        }
    }

    pub(crate) fn raise_at(
        &mut self,
        code: &'static str,
        site: u32,
        message: impl Into<String>,
        hint: &str,
    ) -> Label {
        self.raise(Ending::Error(
            Diagnostic::error(code, self.image.code.sites[site as usize], message).hint(hint),
        ))
    }

    /// Ends the search at this point of its order.
    pub(crate) fn raise(&mut self, ending: Ending) -> Label {
        debug_assert!(
            !matches!(&ending, Ending::Error(error) if !Ending::CODES.contains(&error.code))
        );
        self.ending = Some(ending);
        Routine::Raise.label()
    }

    pub(crate) fn report_ending(&mut self) -> Label {
        if self.image.deepening && self.guard != NO_GUARD {
            if let Some(waiting) = self.cut(Routine::Raise.label(), self.guard) {
                return waiting;
            }
            self.deepest = self.deepest.max(self.deepest_outside);
            self.bag.discard(self.guard);
            self.close_guard(Cell::NIL);
        }
        self.halt(Event::Ended)
    }

    /// Drops the choice point of a `catch/3` whose goal has left no other.
    pub(crate) fn end_catch(&mut self, outer: u64, inner: u64) {
        if self.level() == inner && outer >= self.floor() && !self.awaits_newest_choice() {
            self.choice = outer.wrapping_sub(self.bias) as usize;
        }
    }

    /// The levels around the choice point of the innermost `catch/3` whose goal is running.
    pub(crate) fn innermost_catch(&self) -> Option<[Cell; 2]> {
        self.frames(self.frame).find_map(|frame| {
            let label = self.link(frame).0;
            let Op::EndCatch { outer, inner } = self.image.code.ops[label as usize] else {
                return None;
            };
            let slot = |reg| {
                self.slots(frame).start
                    + self.image.code.live(label).partition_point(|&live| live < reg)
            };
            Some([outer, inner].map(|reg| self.stack[slot(reg)]))
        })
    }

    /// Backtracks into a `catch/3`, and leaves the ball in the bag for it. The guards that it
    /// leaves are never closed, so one around it goes on from all that the outermost has measured.
    pub(crate) fn unwind(&mut self, outer: u64, inner: u64) -> Label {
        let again = Routine::Unwind.label();
        self.cut(again, inner).or_else(|| self.gather(again, self.guard)).unwrap_or_else(|| {
            self.deepest = self.deepest.max(self.deepest_outside);
            if self.guard >= inner {
                self.guard = NO_GUARD;
            }
            self.bag.discard(outer);
            self.bag.add(outer, &std::mem::take(&mut self.ball));
            FAIL
        })
    }

    /// Binds a variable that is just older than the choice point of a `\+`, so the trail shows
    /// where that begins.
    pub(crate) fn mark_negation(&mut self, mark: Cell) {
        debug_assert!(mark.index() < self.choice_field(self.choice, ChoiceField::Heap));
        self.bind(mark, Cell::NIL);
    }

    pub(crate) fn check_sound(&mut self, mark: Cell, site: u32) -> Option<Label> {
        let mut since =
            self.trail[..self.trail_top].iter().rev().take_while(|&&entry| entry != mark);
        since.any(|entry| entry.is(Tag::Var) && entry.index() < mark.index()).then(|| {
            let message = "the goal under `\\+` succeeded by binding a variable from outside it";
            let hint =
                "other values might make it fail: bind the variable before the `\\+`, or use `eq`";
            self.raise_at("unsound-negation", site, message, hint)
        })
    }
}
