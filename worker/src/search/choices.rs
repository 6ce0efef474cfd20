//! Keeps an encapsulated search from making a choice that is shared with the world outside it.
//!
//! `\+`, `forall` and `class` take back all that their goal did. In
//! `C = coin, S = class(Y, Y = C)`, the call of `coin` is made outside and first needed inside. The
//! class would collect both values, and `C` would then be chosen anew, though a choice is made once
//! for all who share it. So such a solution is an error.
//!
//! - **Whose call is it?** The machine knows its *nesting*: how many such searches lie around the
//!   running code. A call that may choose is stamped with the nesting at which it was made, and is
//!   evaluated at that nesting, so the calls within its value get the same stamp. KiCS2 tells the
//!   choices of Curry's set functions apart in this way.
//! - **Is it a real choice?** Many conditional rules have just one value, and those must work
//!   anywhere. So a call from outside is first evaluated in silence, up to its second value, and
//!   then again for real.
//!
//! All of this state lies in the high bits of [`Machine::thunks`], which choice points save. So
//! leaving the search, which is always by backtracking, restores it.

use crate::Ending;
use crate::Machine;
use crate::builtins::{Abrupt, Outcome};
use dodona_core::code::{Cell, Routine, Tag};
use dodona_core::diagnostic::Diagnostic;

/// The bits of [`Machine::thunks`] that count thunks.
pub(crate) const COUNT: u64 = CHOSE - 1;
/// A choice has been made since the look ahead began.
pub(crate) const CHOSE: u64 = 1 << 40;
/// The branch is a look ahead, whose output is dropped.
const LOOKS_AHEAD: u64 = 1 << 41;
/// The innermost search has evaluated a call from outside that has several values.
const SEVERAL_VALUES: u64 = 1 << 42;
/// The innermost search has evaluated a call from outside that chose a value with new variables,
/// which the search may have bound.
const NEW_UNKNOWNS: u64 = 1 << 43;
/// In Prolog, the branch has run an implication that was built at run time.
pub(crate) const HAS_IMPLIED: u64 = 1 << 44;
/// The nesting has the remaining bits. It may wrap round, as it is only tested for equality.
pub(crate) const NESTING_SHIFT: u32 = 45;

impl Machine {
    pub(crate) fn nesting(&self) -> Cell {
        Cell::int((self.thunks >> NESTING_SHIFT) as i64)
    }

    pub(crate) fn set_nesting(&mut self, nesting: Cell) {
        let other_bits = self.thunks & ((1 << NESTING_SHIFT) - 1);
        self.thunks = other_bits | (nesting.value() as u64) << NESTING_SHIFT;
    }

    pub(crate) fn is_looking_ahead(&self) -> bool {
        self.thunks & LOOKS_AHEAD != 0
    }

    /// Begins an encapsulated search.
    pub(crate) fn encapsulate(&mut self) {
        self.thunks =
            self.thunks.wrapping_add(1 << NESTING_SHIFT) & !(SEVERAL_VALUES | NEW_UNKNOWNS);
    }

    /// Begins to look at the values of a call from outside. Returns false within another look
    /// ahead: nesting them would take exponential time, and the real evaluation will come to this
    /// call anyway.
    pub(crate) fn look_ahead(&mut self, stamp: Cell) -> bool {
        if self.is_looking_ahead() {
            return false;
        }
        self.set_nesting(stamp);
        self.thunks = self.thunks & !CHOSE | LOOKS_AHEAD;
        true
    }

    /// Counts a value in the bag, and returns whether the look ahead has seen enough.
    pub(crate) fn note_value(&mut self, level: u64, older: Cell, value: Cell) -> bool {
        if self.bag.has_count(level) {
            self.bag.add_count(level);
            return true;
        }
        if self.thunks & CHOSE == 0 {
            return true;
        }
        self.bag.add_count(level);
        if self.has_unknown_after(older, value) {
            self.bag.note_proof(level);
        }
        false
    }

    /// Whether a term holds an unbound variable that is younger than `older`. The walk enters only
    /// cells that are younger too.
    fn has_unknown_after(&mut self, older: Cell, term: Cell) -> bool {
        let mut todo = vec![term];
        let mut found = false;
        while let Some(term) = todo.pop().filter(|_| !found) {
            let term = self.deref(term);
            if term.is_immediate() || term.index() <= older.index() || term.is(Tag::BlackHole) {
                continue;
            }
            found = term.is(Tag::Var);
            if !found && self.scratch.visits.is_new(term) {
                todo.extend(&self.heap[self.heap.fields(term)]);
            }
        }
        let length = self.scratch.visits.finish();
        self.spend(length);
        found
    }

    /// Begins the real evaluation of a call from outside. What is wanted of it stays the newest
    /// frame.
    pub(crate) fn enter_outside(&mut self, level: u64, stamp: Cell) {
        if self.bag.has_proof(level) {
            self.thunks |= NEW_UNKNOWNS;
        }
        if self.bag.take_count(level) > 1 {
            self.thunks |= SEVERAL_VALUES;
        }
        let want = self.want();
        self.then(Routine::LeaveOutside, &[self.nesting()]);
        if let Some(want) = want {
            self.push_want(want);
        }
        self.set_nesting(stamp);
    }

    /// Refuses a solution that rests on a choice from outside.
    pub(crate) fn check_choices(&self, site: Cell, is_negation: bool) -> Outcome {
        let refused = if is_negation { SEVERAL_VALUES | NEW_UNKNOWNS } else { SEVERAL_VALUES };
        if self.thunks & refused == 0 {
            return Ok(true);
        }
        let (code, message) = if is_negation {
            (
                "unsound-negation",
                "the goal under `\\+` succeeded by making the choice of a call from outside it",
            )
        } else {
            (
                "outside-choice",
                "this search needs the value of a call from outside it, which has several",
            )
        };
        let hint = "that choice is shared, so make it first, as in `Value is Call`; or move the call inside";
        let error = Diagnostic::error(code, self.image.code.sites[site.value() as usize], message)
            .hint(hint);
        Err(Abrupt::End(Box::new(Ending::Error(error))))
    }
}
