//! Evaluating all of a term, and testing how far it is known. A walk takes time in step with the
//! cells that the term occupies, however its subterms are shared.

use crate::Machine;
use crate::machine::scratch::Visits;
use dodona_core::code::{Cell, FAIL, Kind, Label, Routine, Tag};

impl Machine {
    /// Evaluates all of a term, from left to right, and goes on at the newest frame.
    pub(crate) fn normalize(&mut self, term: Cell) -> Label {
        self.evaluate_all(term, true)
    }

    /// Evaluates the thunks that one walk meets. Evaluating one may bind a variable that the walk
    /// has already passed to a new thunk, so for a normal form the walk is `repeated` until it
    /// meets none.
    pub(crate) fn evaluate_all(&mut self, term: Cell, repeated: bool) -> Label {
        let mut todo = std::mem::take(&mut self.scratch.terms);
        todo.clear();
        if self.has_thunks() {
            todo.push(term);
        }
        let thunk = loop {
            let Some(term) = todo.pop().map(|term| self.deref(term)) else { break None };
            match term.tag() {
                Tag::Thunk | Tag::BlackHole => break Some(term),
                Tag::Struct | Tag::List
                    if !self.heap.key(term).has_kind(Kind::Closure)
                        && self.scratch.visits.is_new(term) =>
                {
                    todo.extend(
                        self.heap[self.heap.fields(term)]
                            .iter()
                            .rev()
                            .filter(|field| !field.is_immediate()),
                    );
                }
                _ => {}
            }
        };
        let length = self.scratch.visits.finish();
        self.spend(length);
        if repeated
            && thunk.is_none()
            && self.may_be_cyclic(length)
            && self.has_cycle(&[term], |key, _| !key.has_kind(Kind::Closure))
        {
            return self.normalize_for_ever(term, length);
        }
        if repeated && thunk.is_some() {
            self.then(Routine::Normalize, &[term]);
        }
        for &rest in todo.iter().chain(&thunk) {
            self.then(Routine::EvaluateAll, &[rest]);
        }
        self.scratch.terms = todo;
        match thunk {
            Some(thunk) if thunk.is(Tag::BlackHole) => FAIL,
            Some(thunk) => self.evaluate(thunk),
            None => self.proceed(),
        }
    }

    /// Whether a walk of this length may have gone round a cycle.
    fn may_be_cyclic(&self, length: usize) -> bool {
        length > Visits::UNRECORDED && self.image.code.uses.cycles
    }

    /// Whether a term holds no unbound variable, and no thunk unless `allows_thunks`. A black hole
    /// has dropped its arguments, so it is never allowed.
    pub(crate) fn is_known(&mut self, term: Cell, allows_thunks: bool) -> bool {
        let mut todo = std::mem::take(&mut self.scratch.terms);
        todo.clear();
        todo.push(term);
        let is_known = loop {
            let Some(term) = todo.pop().map(|term| self.deref(term)) else { break true };
            let term = if allows_thunks { term } else { self.settle(term) };
            if term.is_indirect() && !(allows_thunks && term.is(Tag::Thunk)) {
                break false;
            }
            // Skip the hidden argument in which a thunk keeps its assumptions. It is told by its
            // name, which is not in the symbol table.
            let key = self.heap.key(term);
            let is_hidden = key.has_kind(Kind::Name) && key.id() >= self.image.symbols.count();
            if !term.is_immediate() && !is_hidden && self.scratch.visits.is_new(term) {
                todo.extend(
                    self.heap[self.heap.fields(term)].iter().filter(|field| !field.is_immediate()),
                );
            }
        };
        let length = self.scratch.visits.finish();
        self.spend(length);
        self.scratch.terms = todo;
        is_known
    }

    /// Whether a look at no more than `budget` cells shows that a term holds no unbound variable,
    /// not even within a thunk. It recurses no deeper than the budget.
    pub(crate) fn is_known_within(&self, term: Cell, budget: &mut usize) -> bool {
        let term = self.deref(term);
        match term.tag() {
            Tag::Int | Tag::Constant => true,
            Tag::Struct | Tag::List | Tag::Thunk => {
                let fields = &self.heap[self.heap.fields(term)];
                let Some(left) = budget.checked_sub(fields.len()) else { return false };
                *budget = left;
                fields.iter().all(|&field| self.is_known_within(field, budget))
            }
            _ => false,
        }
    }
}
