//! Unification for a Prolog program that has turned the occurs check off.
//!
//! Its terms are *rational trees* (Colmerauer, "Prolog and Infinite Trees", 1982): `X = f(X)` makes
//! a cycle on the heap. Nothing here may depend on the size of the heap, which differs from task to
//! task. That would change where a cycle is entered, and [the order of terms](crate::builtins) can
//! show it.

use super::classes::Classes;
use super::{Trees, Unified};
use crate::Machine;
use crate::machine::scratch::Visits;
use dodona_core::code::Cell;

impl Machine {
    /// Whether the program has turned the occurs check off.
    #[inline(always)]
    pub(crate) fn skips_occurs_check(&self) -> bool {
        self.image.code.uses.skips_occurs_check
    }

    /// `unify_with_occurs_check/2`. The terms may be cyclic already, but it makes no new cycle.
    pub(crate) fn unify_checked(&mut self, left: Cell, right: Cell) -> bool {
        self.scratch.pairs.clear();
        self.unify_rational(left, right, true) == Unified::Yes
    }

    /// Unifies two terms, and then the scratch pairs.
    #[inline(never)]
    pub(super) fn unify_rational(&mut self, left: Cell, right: Cell, checks: bool) -> Unified {
        let trees = Trees::Rational { checks };
        self.unify_while(left, right, trees, |count, _| {
            (count <= Visits::UNRECORDED).then_some(true)
        })
        .unwrap_or_else(|| self.unify_long(trees))
    }

    /// Goes on with the scratch pairs. A term that is met only once needs no class.
    #[inline(never)]
    fn unify_long(&mut self, trees: Trees) -> Unified {
        let mut visits = std::mem::take(&mut self.scratch.visits);
        let mut classes = Classes::default();
        let unified = self.unify_while(Cell::NIL, Cell::NIL, trees, |_, (left, right)| {
            Some(visits.is_first(left) || classes.merge(left, right))
        });
        visits.forget();
        self.scratch.visits = visits;
        unified.expect("this never gives up")
    }
}
