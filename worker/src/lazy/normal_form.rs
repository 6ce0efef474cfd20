//! What walks over a whole term share, and the one that evaluates it to normal form. A walk takes
//! time in step with the cells that the term occupies, however its subterms are shared.

use crate::Machine;
use dodona_core::code::{Cell, FAIL, Kind, Label, Routine, Tag};
use std::ops::Range;

/// Buffers and caches that are kept between uses. A copy of the machine starts without them.
#[derive(Default)]
pub(crate) struct Scratch {
    pub terms: Vec<Cell>,
    pub pairs: Vec<(Cell, Cell)>,
    pub ranges: Vec<Range<usize>>,
    pub visits: Visits,
    pub variables: Visits,
    pub claim: std::cell::Cell<crate::builtins::Claim>,
    pub copies: crate::search::bag::Copies,
    pub ground: crate::unify::occurs::Ground,
    pub evaluables: crate::builtins::Evaluables,
}

impl Scratch {
    /// Gives back what a walk over a large term has left.
    pub fn trim(&mut self) {
        const KEPT: usize = 1 << 14;
        self.terms.clear();
        self.terms.shrink_to(KEPT);
        self.pairs.clear();
        self.pairs.shrink_to(KEPT);
        self.ranges.clear();
        self.ranges.shrink_to(KEPT);
        if self.copies.capacity() > KEPT {
            self.copies = Default::default();
        }
    }
}

/// The subterms that a walk has been to. A short walk keeps no record.
#[derive(Default)]
pub(crate) struct Visits {
    count: usize,
    bits: Vec<u64>,
    dirty: Vec<usize>,
}

impl Visits {
    const UNRECORDED: usize = 256;

    /// Whether to go into a term, which is false if the walk is known to have done so.
    #[inline(always)]
    pub fn is_new(&mut self, term: Cell) -> bool {
        self.count += 1;
        self.count <= Visits::UNRECORDED || self.record(term.index())
    }

    /// Whether a term was never given to this before, however short the walk.
    pub fn is_first(&mut self, term: Cell) -> bool {
        self.record(term.index())
    }

    pub fn forget(&mut self) {
        self.dirty.drain(..).for_each(|word| self.bits[word] = 0);
    }

    fn record(&mut self, index: usize) -> bool {
        let word = index / 64;
        let bit = 1 << (index % 64);
        if word >= self.bits.len() {
            self.bits.resize(word + 1, 0);
        }
        if self.bits[word] == 0 {
            self.dirty.push(word);
        }
        let is_new = self.bits[word] & bit == 0;
        self.bits[word] |= bit;
        is_new
    }

    /// Ends a walk, and returns its length.
    #[inline(always)]
    pub fn finish(&mut self) -> usize {
        if self.count > Visits::UNRECORDED {
            self.forget();
        }
        std::mem::take(&mut self.count)
    }
}

impl Machine {
    /// Evaluates all of a term, from left to right, and goes on at the newest frame.
    pub(crate) fn normalize(&mut self, term: Cell) -> Label {
        self.evaluate_all(term, true)
    }

    /// Evaluates the calls that one walk meets. That may bind a variable which the walk has passed
    /// to another call, so a normal form needs the walk `repeated` until it meets none.
    pub(crate) fn evaluate_all(&mut self, term: Cell, repeated: bool) -> Label {
        let mut todo = std::mem::take(&mut self.scratch.terms);
        todo.clear();
        todo.extend(self.has_calls().then_some(term));
        let call = loop {
            let Some(term) = todo.pop().map(|term| self.deref(term)) else { break None };
            match term.tag() {
                Tag::Call | Tag::Busy => break Some(term),
                Tag::Struct | Tag::List
                    if !self.key(term).has_kind(Kind::Closure)
                        && self.scratch.visits.is_new(term) =>
                {
                    todo.extend(
                        self.heap[self.fields(term)]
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
            && call.is_none()
            && self.may_be_cyclic(length)
            && self.has_cycle([term].into_iter(), false)
        {
            return self.normalize_for_ever(term, length);
        }
        if repeated && call.is_some() {
            self.then(Routine::Normalize, &[term]);
        }
        for &rest in todo.iter().chain(&call) {
            self.then(Routine::EvaluateAll, &[rest]);
        }
        self.scratch.terms = todo;
        match call {
            Some(call) if call.is(Tag::Busy) => FAIL,
            Some(call) => self.evaluate(call),
            None => self.proceed(),
        }
    }

    /// Whether a walk of this length may have gone round a cycle.
    fn may_be_cyclic(&self, length: usize) -> bool {
        length > Visits::UNRECORDED && self.image.code.uses.cycles
    }

    /// Whether a term holds no unbound variable. A call under evaluation has dropped its arguments,
    /// so is never allowed.
    pub(crate) fn is_known(&mut self, term: Cell, allows_calls: bool) -> bool {
        let mut todo = std::mem::take(&mut self.scratch.terms);
        todo.clear();
        todo.push(term);
        let is_known = loop {
            let Some(term) = todo.pop().map(|term| self.deref(term)) else { break true };
            let term = if allows_calls { term } else { self.settle(term) };
            if term.is_indirect() && !(allows_calls && term.is(Tag::Call)) {
                break false;
            }
            // The assumptions that a call keeps are none of its arguments. Their names are in no
            // table.
            let key = self.key(term);
            let is_hidden = key.has_kind(Kind::Name) && key.id() >= self.image.symbols.count();
            if !term.is_immediate() && !is_hidden && self.scratch.visits.is_new(term) {
                todo.extend(
                    self.heap[self.fields(term)].iter().filter(|field| !field.is_immediate()),
                );
            }
        };
        let length = self.scratch.visits.finish();
        self.spend(length);
        self.scratch.terms = todo;
        is_known
    }
}
