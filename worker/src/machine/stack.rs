//! The stack, which holds frames and choice points.
//!
//! The WAM's environments have no place here. Whatever must outlive a call is saved in a *frame*: a
//! label, and the registers that are live at that label. Going on at a frame loads its slots into
//! those registers. A frame never changes, so the same mechanism serves for a return address, for
//! the alternative of a choice point, for evaluating a thunk in the middle of an instruction, and
//! for pausing.
//!
//! ```text
//! frame:         slot .. slot  link          link = the next older frame << 32 | the label to go on at
//! choice point:  frame  mark  previous  heap  trail  depth  thunks
//! ```
//!
//! Each is named by the index just past its end. As in the WAM, a frame that is popped stays where
//! it is while a choice point lies above it. For `p(X) :- q(X), r(X).` with two clauses for `q`,
//! the first of those runs with:
//!
//! ```text
//!  X  link to "call r" | X  link to "second clause of q"  mark previous heap trail depth thunks |
//!                      ^ frame                                                                 ^ choice
//! ```
//!
//! # Levels
//!
//! A cut needs a name for a choice point that holds in every task, since it may have to remove work
//! that was split off. That name is a *level*: the index of the choice point, plus a bias that
//! differs between tasks. The oldest choice point of a task is its *sentinel*, whose alternative
//! ends the task, and the sentinel's level is the *floor*. Lower levels name choice points that the
//! task shares with others; see [`crate::search`].

use dodona_core::code::{Cell, Label, Routine};
use std::mem::offset_of;
use std::ops::Deref;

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

/// As a slice it has the free cells too. Only the machine's own module writes to it.
#[derive(Default)]
pub(crate) struct Stack {
    pub(super) cells: Vec<Cell>,
    /// The frame to return to.
    pub(super) frame: usize,
    /// The newest choice point.
    pub(super) choice: usize,
    /// The oldest choice point. Any that lie below it were split off.
    pub(super) sentinel: usize,
    /// What is added to the index of a choice point to make its level.
    pub(super) bias: u64,
}

impl Stack {
    // Where native code finds the fields.
    pub const FRAME: usize = offset_of!(Stack, frame);
    pub const CHOICE: usize = offset_of!(Stack, choice);
    pub const BIAS: usize = offset_of!(Stack, bias);

    #[inline(always)]
    pub fn frame(&self) -> usize {
        self.frame
    }

    #[inline(always)]
    pub fn choice(&self) -> usize {
        self.choice
    }

    #[inline(always)]
    pub fn top(&self) -> usize {
        self.frame.max(self.choice)
    }

    /// The address of the array, for native code.
    #[inline]
    pub fn address(&mut self) -> usize {
        self.cells.as_mut_ptr().expose_provenance()
    }

    #[inline(always)]
    pub fn field(&self, choice: usize, field: ChoiceField) -> usize {
        self.cells[choice - field as usize].0 as usize
    }

    #[inline(always)]
    pub fn set_field(&mut self, choice: usize, field: ChoiceField, value: usize) {
        self.cells[choice - field as usize] = Cell(value as u64);
    }

    /// The label that a frame goes on at.
    #[inline(always)]
    pub fn label(&self, frame: usize) -> Label {
        self.cells[frame - 1].0 as Label
    }

    /// The next older frame, or 0.
    #[inline(always)]
    pub fn older(&self, frame: usize) -> usize {
        (self.cells[frame - 1].0 >> 32) as usize
    }

    /// A frame and those older than it.
    pub fn frames(&self, newest: usize) -> impl Iterator<Item = usize> {
        let present = |frame: usize| (frame > 0).then_some(frame);
        std::iter::successors(present(newest), move |&frame| present(self.older(frame)))
    }

    /// The choice points, from the newest to the sentinel.
    pub fn choices(&self) -> impl Iterator<Item = usize> {
        let older = |&choice: &usize| {
            (choice != self.sentinel).then(|| self.field(choice, ChoiceField::Previous))
        };
        std::iter::successors(Some(self.choice), older)
    }

    /// The choice points that have an alternative for this task to search, oldest first.
    pub fn open_choices(&self) -> Vec<usize> {
        let mut choices: Vec<usize> =
            self.choices().take_while(|&choice| choice != self.sentinel).collect();
        choices.reverse();
        choices
    }

    /// The level of the newest choice point.
    #[inline(always)]
    pub fn level(&self) -> u64 {
        self.level_of(self.choice)
    }

    #[inline(always)]
    pub fn level_of(&self, choice: usize) -> u64 {
        (choice as u64).wrapping_add(self.bias)
    }

    /// The level of the sentinel.
    #[inline(always)]
    pub fn floor(&self) -> u64 {
        self.level_of(self.sentinel)
    }

    /// Removes the choice points above a level, which must not lie below the floor.
    #[inline(always)]
    pub fn cut_to(&mut self, level: u64) {
        self.choice = self.choice.min(level.wrapping_sub(self.bias) as usize);
    }

    /// Gives the sentinel another level.
    pub fn set_floor(&mut self, level: u64) {
        self.bias = level.wrapping_sub(self.sentinel as u64);
    }

    /// Gives up the alternatives of a choice point and of all older ones.
    pub fn make_sentinel(&mut self, choice: usize) {
        self.sentinel = choice;
        self.set_field(choice, ChoiceField::Previous, choice);
        self.cells[choice - CHOICE_SIZE - 1] = Cell(Routine::Exhausted.label().into());
    }
}

impl Deref for Stack {
    type Target = [Cell];

    #[inline(always)]
    fn deref(&self) -> &[Cell] {
        &self.cells
    }
}
