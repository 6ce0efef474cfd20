//! Fuel: how much more work a turn may do.
//!
//! A step or a failure burns one unit, and a built-in burns some for the cells that it walks. When
//! none is left the machine pauses, which is the scheduler's chance to split or cancel it.
//! Backtracking does not give fuel back.

use std::mem::offset_of;

#[derive(Default)]
pub(crate) struct Fuel {
    /// Units until the interpreter returns.
    left: i64,
    /// The rest of the turn's fuel, while the interpreter has been asked to return early.
    banked: i64,
    /// What the turn began with.
    given: i64,
    /// What all earlier turns burnt.
    burnt: u64,
}

impl Fuel {
    /// Where native code finds what is left.
    pub const LEFT: usize = offset_of!(Fuel, left);

    pub fn begin_turn(&mut self, fuel: u64) {
        self.given = fuel.clamp(1, i64::MAX as u64 / 2) as i64;
        self.left = self.given;
        self.banked = 0;
    }

    /// Returns what the turn burnt.
    pub fn end_turn(&mut self) -> u64 {
        let burnt = (self.given - self.left - self.banked).max(1) as u64;
        self.burnt = self.burnt.saturating_add(burnt);
        burnt
    }

    /// What all earlier turns burnt.
    pub fn burnt(&self) -> u64 {
        self.burnt
    }

    /// Units until the interpreter returns.
    #[inline(always)]
    pub fn left(&self) -> u64 {
        self.left.max(0) as u64
    }

    #[inline(always)]
    pub fn burn(&mut self, units: i64) {
        self.left = self.left.wrapping_sub(units);
    }

    /// Whether the interpreter must return before another step.
    #[inline(always)]
    pub fn is_empty(&self) -> bool {
        self.left <= 0
    }

    /// Whether more has been burnt than there was.
    #[inline(always)]
    pub fn is_overdrawn(&self) -> bool {
        self.left < 0
    }

    /// Makes the interpreter return at its next chance, without ending the turn.
    pub fn interrupt(&mut self) {
        self.banked += std::mem::take(&mut self.left);
    }

    /// Ends an interruption.
    pub fn resume(&mut self) {
        self.left += std::mem::take(&mut self.banked);
    }

    pub fn is_turn_over(&self) -> bool {
        self.left + self.banked <= 0
    }
}
