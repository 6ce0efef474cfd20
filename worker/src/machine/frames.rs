//! Pushing frames and choice points, returning, and backtracking. [`super::stack`] has their
//! layout.
//!
//! Each method that transfers control returns the label to go on at.

use super::Machine;
use super::stack::CHOICE_SIZE;
use dodona_core::code::{Cell, FAIL, Label, Routine};

impl Machine {
    /// Where a frame's slots are.
    #[inline(always)]
    pub(crate) fn slots(&self, frame: usize) -> std::ops::Range<usize> {
        frame - 1 - self.image.code.live(self.stack.label(frame)).len()..frame - 1
    }

    /// Pushes a frame, with room for a choice point above. Returns the index of its first slot, for
    /// the caller to fill.
    #[inline(always)]
    fn open_frame(&mut self, label: Label, slots: usize) -> usize {
        let start = self.stack.top();
        if start + slots + 1 + CHOICE_SIZE > self.stack.cells.len() {
            self.grow_stack(slots + 1 + CHOICE_SIZE);
        }
        self.stack.cells[start + slots] = Cell((self.stack.frame as u64) << 32 | label as u64);
        self.stack.frame = start + slots + 1;
        start
    }

    #[inline(always)]
    pub(crate) fn push_frame(&mut self, label: Label, slots: &[Cell]) {
        let start = self.open_frame(label, slots.len());
        self.stack.cells[start..start + slots.len()].copy_from_slice(slots);
    }

    /// Runs a routine once what comes next has returned.
    #[inline(always)]
    pub(crate) fn then(&mut self, routine: Routine, arguments: &[Cell]) {
        debug_assert_eq!(routine.arity() as usize, arguments.len());
        self.push_frame(routine.label(), arguments);
    }

    /// Runs a routine now.
    #[inline(always)]
    pub(crate) fn jump(&mut self, routine: Routine, arguments: &[Cell]) -> Label {
        self.registers[..arguments.len()].copy_from_slice(arguments);
        routine.label()
    }

    /// Pushes a frame that goes on at an instruction, with the registers as they are now.
    #[inline(always)]
    pub(crate) fn suspend(&mut self, label: Label) {
        let live = self.image.code.live[label as usize];
        let start = self.open_frame(label, live.len as usize);
        for (slot, &reg) in
            self.stack.cells[start..].iter_mut().zip(&self.image.code.registers[live.range()])
        {
            *slot = self.registers[reg as usize];
        }
    }

    /// Goes on at the newest frame.
    #[inline(always)]
    pub(crate) fn proceed(&mut self) -> Label {
        let label = self.stack.label(self.stack.frame);
        let older = self.stack.older(self.stack.frame);
        let live = self.image.code.live(label);
        for (&slot, &reg) in self.stack[self.stack.frame - 1 - live.len()..].iter().zip(live) {
            self.registers[reg as usize] = slot;
        }
        self.stack.frame = older;
        label
    }

    /// Returns an evaluated, dereferenced term.
    #[inline(always)]
    pub(crate) fn give(&mut self, result: Cell) -> Label {
        self.result = result;
        self.proceed()
    }

    /// Makes the frame that was just pushed the alternative of a new choice point. Returns whether
    /// a replay takes that alternative, in which case the caller should fail at once.
    #[inline(always)]
    pub(crate) fn make_choice(&mut self) -> bool {
        self.write_choice();
        self.log.is_kept && self.log_choice()
    }

    #[inline(always)]
    fn write_choice(&mut self) {
        let record = [
            self.stack.choice as u64,
            self.heap.top as u64,
            self.trail.top as u64,
            self.depth.current(),
            self.thunks,
        ];
        self.stack.cells[self.stack.frame + 1..self.stack.frame + CHOICE_SIZE]
            .copy_from_slice(&record.map(Cell));
        self.stack.choice = self.stack.frame + CHOICE_SIZE;
        self.stack.frame = self.stack.older(self.stack.frame);
    }

    /// Runs a routine if what comes next fails.
    pub(crate) fn otherwise(&mut self, routine: Routine, arguments: &[Cell]) {
        self.then(routine, arguments);
        if self.make_choice() {
            self.push_frame(FAIL, &[]);
        }
    }

    /// Replaces all choice points by a sentinel.
    pub(crate) fn push_sentinel(&mut self) {
        self.stack.choice = 0;
        self.then(Routine::Exhausted, &[]);
        self.write_choice();
        self.log_sentinel();
        self.stack.make_sentinel(self.stack.choice);
    }

    /// Goes back to the newest choice point, whose alternative becomes the newest frame.
    #[inline(always)]
    pub(crate) fn restore(&mut self) {
        let frame = self.stack.choice - CHOICE_SIZE;
        let record: [Cell; CHOICE_SIZE] = std::array::from_fn(|index| self.stack[frame + index]);
        let [mark, previous, heap_top, trail_top, depth, calls] = record.map(|field| field.0);
        self.trail.undo_to(trail_top as usize, &mut self.heap);
        self.stack.frame = frame;
        self.stack.choice = previous as usize;
        self.heap.top = heap_top as usize;
        self.depth.backtrack_to(depth);
        self.thunks = calls;
        if self.log.is_kept {
            self.log_alternative(mark);
        }
    }

    #[inline(always)]
    pub(crate) fn backtrack(&mut self) -> Label {
        self.restore();
        self.fuel.burn(1);
        if self.fuel.is_overdrawn() { self.pause() } else { self.proceed() }
    }
}
