//! Frames, choice points, and the evaluation of calls.
//!
//! Both live in one stack, and are named by the index just past their end.
//!
//! ```text
//! frame:         slot .. slot  link          link = the next older frame << 32 | the label to go on at
//! choice point:  frame  mark  previous  heap  trail  depth  calls
//! ```
//!
//! A frame never changes. Going on at one loads its slots into the registers that are live at its
//! label, and pops it, unless a choice point lies above and so keeps it. Backtracking restores the
//! machine from a choice point, pops that, and goes on at its frame.

use crate::Machine;
use dodona_core::code::{Cell, FAIL, Label, Routine, Tag};

/// A field of a choice point, as its distance from the end.
#[derive(Clone, Copy)]
pub(crate) enum ChoiceField {
    /// Written only if [paths](crate::search::path) are kept.
    Mark = 6,
    Previous = 5,
    Heap = 4,
    Trail = 3,
    Depth = 2,
}

/// The size of a choice point without its frame.
pub(crate) const CHOICE_SIZE: usize = 6;

impl Machine {
    #[inline(always)]
    pub(crate) fn stack_top(&self) -> usize {
        self.frame.max(self.choice)
    }

    #[inline(always)]
    pub(crate) fn choice_field(&self, choice: usize, field: ChoiceField) -> usize {
        self.stack[choice - field as usize].0 as usize
    }

    pub(crate) fn set_choice_field(&mut self, choice: usize, field: ChoiceField, value: usize) {
        self.stack[choice - field as usize] = Cell(value as u64);
    }

    /// A frame's label, and the next older frame, or 0.
    #[inline(always)]
    pub(crate) fn link(&self, frame: usize) -> (Label, usize) {
        let link = self.stack[frame - 1].0;
        (link as Label, (link >> 32) as usize)
    }

    /// Where a frame's slots are.
    #[inline(always)]
    pub(crate) fn slots(&self, frame: usize) -> std::ops::Range<usize> {
        frame - 1 - self.image.code.live(self.link(frame).0).len()..frame - 1
    }

    /// A frame and those older than it.
    pub(crate) fn frames(&self, newest: usize) -> impl Iterator<Item = usize> {
        let present = |frame: usize| (frame > 0).then_some(frame);
        std::iter::successors(present(newest), move |&frame| present(self.link(frame).1))
    }

    /// The choice points, from the newest to the sentinel.
    pub(crate) fn choices(&self) -> impl Iterator<Item = usize> {
        let older = |&choice: &usize| {
            (choice != self.sentinel).then(|| self.choice_field(choice, ChoiceField::Previous))
        };
        std::iter::successors(Some(self.choice), older)
    }

    /// Pushes a frame, with room for a choice point above. Returns the index of its first slot, for
    /// the caller to fill.
    #[inline(always)]
    fn open_frame(&mut self, label: Label, slots: usize) -> usize {
        let start = self.stack_top();
        if start + slots + 1 + CHOICE_SIZE > self.stack.len() {
            self.grow_stack(slots + 1 + CHOICE_SIZE);
        }
        self.stack[start + slots] = Cell((self.frame as u64) << 32 | label as u64);
        self.frame = start + slots + 1;
        start
    }

    #[inline(always)]
    pub(crate) fn push_frame(&mut self, label: Label, slots: &[Cell]) {
        let start = self.open_frame(label, slots.len());
        self.stack[start..start + slots.len()].copy_from_slice(slots);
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
            self.stack[start..].iter_mut().zip(&self.image.code.registers[live.range()])
        {
            *slot = self.registers[reg as usize];
        }
    }

    /// Goes on at the newest frame.
    #[inline(always)]
    pub(crate) fn proceed(&mut self) -> Label {
        let (label, older) = self.link(self.frame);
        let live = self.image.code.live(label);
        for (&slot, &reg) in self.stack[self.frame - 1 - live.len()..].iter().zip(live) {
            self.registers[reg as usize] = slot;
        }
        self.frame = older;
        label
    }

    /// Returns an evaluated, dereferenced term.
    #[inline(always)]
    pub(crate) fn give(&mut self, result: Cell) -> Label {
        self.result = result;
        self.proceed()
    }

    /// Makes the frame that was just pushed the alternative of a new choice point. Returns whether
    /// a path that is being followed takes that alternative, so that what comes next may as well
    /// fail at once.
    #[inline(always)]
    pub(crate) fn make_choice(&mut self) -> bool {
        self.write_choice();
        self.log.is_kept && self.log_choice()
    }

    #[inline(always)]
    fn write_choice(&mut self) {
        let record = [
            self.choice as u64,
            self.heap_top as u64,
            self.trail_top as u64,
            self.depth,
            self.calls,
        ];
        self.stack[self.frame + 1..self.frame + CHOICE_SIZE].copy_from_slice(&record.map(Cell));
        self.choice = self.frame + CHOICE_SIZE;
        self.frame = self.link(self.frame).1;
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
        self.choice = 0;
        self.then(Routine::Exhausted, &[]);
        self.write_choice();
        self.log_sentinel();
        self.make_sentinel(self.choice);
    }

    pub(crate) fn make_sentinel(&mut self, choice: usize) {
        self.sentinel = choice;
        self.set_choice_field(choice, ChoiceField::Previous, choice);
        self.stack[choice - CHOICE_SIZE - 1] = Cell(Routine::Exhausted.label().into());
    }

    /// Goes back to the newest choice point, whose alternative becomes the newest frame.
    #[inline(always)]
    pub(crate) fn restore(&mut self) {
        let frame = self.choice - CHOICE_SIZE;
        let record: [Cell; CHOICE_SIZE] = std::array::from_fn(|index| self.stack[frame + index]);
        let [mark, previous, heap_top, trail_top, depth, calls] = record.map(|field| field.0);
        self.unbind_to(trail_top as usize);
        self.deepest = self.deepest.max(self.depth);
        self.frame = frame;
        self.choice = previous as usize;
        self.heap_top = heap_top as usize;
        self.depth = depth;
        self.calls = calls;
        if self.log.is_kept {
            self.log_alternative(mark);
        }
    }

    #[inline(always)]
    pub(crate) fn backtrack(&mut self) -> Label {
        self.restore();
        self.fuel -= 1;
        if self.fuel < 0 { self.pause() } else { self.proceed() }
    }

    /// Evaluates a term, and returns it to the newest frame.
    #[inline(always)]
    pub(crate) fn evaluate(&mut self, term: Cell) -> Label {
        let term = self.deref(term);
        match term.tag() {
            Tag::Call => self.enter(term),
            // A value that needs itself.
            Tag::Busy => FAIL,
            _ => self.give(term),
        }
    }

    /// Evaluates a call, and then runs an instruction again.
    #[inline(always)]
    pub(crate) fn evaluate_for(&mut self, label: Label, call: Cell) -> Label {
        self.suspend(label);
        self.evaluate(call)
    }

    fn enter(&mut self, call: Cell) -> Label {
        let header = self.heap[call.index() + 1];
        let kind = self.image.code.calls[header.id() as usize];
        let want = self.want();
        if want.is_some_and(|want| want.bounds.meet(kind.bounds).is_empty()) {
            return FAIL;
        }
        for (register, &argument) in
            self.registers.iter_mut().zip(&self.heap[super::heap::fields(&self.heap, call)])
        {
            *register = argument;
        }
        let busy = self.start_evaluating(call);
        self.then(Routine::Update, &[busy]);
        if let Some(want) = want {
            self.push_want(want);
        }
        kind.entry
    }

    /// From now on the call no longer keeps its arguments from being collected.
    #[inline(always)]
    pub(crate) fn start_evaluating(&mut self, call: Cell) -> Cell {
        let busy = Cell::pointer(Tag::Busy, call.index());
        self.bind(call, busy);
        self.calls -= 1;
        busy
    }
}
