//! Walks over a whole term: the occurs check, and evaluation to normal form. Each takes time in step with the
//! cells that the term occupies, however its subterms are shared.

use crate::Machine;
use crate::heap::{dereference, fields};
use dodona_core::code::{Cell, FAIL, Kind, Label, Routine, Tag};

/// Buffers that are kept between uses, and mean nothing between them.
#[derive(Default)]
pub(crate) struct Scratch {
    pub terms: Vec<Cell>,
    pub pairs: Vec<(Cell, Cell)>,
    pub visits: Visits,
    pub evaluables: crate::prolog::Evaluables,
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

    fn record(&mut self, index: usize) -> bool {
        let (word, bit) = (index / 64, 1 << (index % 64));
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
            self.dirty.drain(..).for_each(|word| self.bits[word] = 0);
        }
        std::mem::take(&mut self.count)
    }
}

/// A term of at most this many compound subterms is searched by recursion, which is quicker than keeping a list.
const SMALL_TERM: i32 = 128;
const FOUND: i32 = -1;
const TOO_LARGE: i32 = -2;

/// Looks for a variable in a dereferenced term that has arguments. Returns what is left of the budget if it is absent.
fn search_small(heap: &[Cell], variable: Cell, mut term: Cell, mut budget: i32) -> i32 {
    loop {
        if budget == 0 {
            return TOO_LARGE;
        }
        budget -= 1;
        let mut next = Cell::NIL;
        for at in fields(heap, term) {
            let field = dereference(heap, heap[at]);
            if field.is(Tag::Var) {
                if field == variable {
                    return FOUND;
                }
            } else if !field.is_immediate() {
                if next != Cell::NIL {
                    budget = search_small(heap, variable, next, budget);
                    if budget < 0 {
                        return budget;
                    }
                }
                next = field;
            }
        }
        if next == Cell::NIL {
            return budget;
        }
        term = next;
    }
}

impl Machine {
    /// Whether an unbound variable occurs in a term, be it within a call.
    #[inline(always)]
    pub(crate) fn occurs(&mut self, variable: Cell, term: Cell) -> bool {
        let term = self.deref(term);
        if term.is_immediate() || term.is(Tag::Var) { term == variable } else { self.occurs_within(variable, term) }
    }

    /// Likewise, for a dereferenced term that is not a variable.
    #[inline(always)]
    pub(crate) fn occurs_within(&mut self, variable: Cell, term: Cell) -> bool {
        match search_small(&self.heap, variable, term, SMALL_TERM) {
            FOUND => true,
            TOO_LARGE => self.occurs_within_large(variable, term),
            _ => false,
        }
    }

    #[inline(never)]
    fn occurs_within_large(&mut self, variable: Cell, mut term: Cell) -> bool {
        let (heap, Scratch { terms: todo, visits, .. }) = (&self.heap[..], &mut self.scratch);
        todo.clear();
        let found = 'walk: loop {
            let mut next = None;
            if visits.is_new(term) {
                for &field in &heap[fields(heap, term)] {
                    let field = dereference(heap, field);
                    if field == variable {
                        break 'walk true;
                    }
                    if !field.is_immediate() && !field.is(Tag::Var) {
                        todo.extend(next.replace(field));
                    }
                }
            }
            let Some(next) = next.or_else(|| todo.pop()) else { break false };
            term = next;
        };
        let length = visits.finish();
        self.spend(length);
        found
    }

    /// Evaluates all of a term, from left to right, and goes on at the newest frame.
    pub(crate) fn normalize(&mut self, term: Cell) -> Label {
        self.evaluate_all(term, true)
    }

    /// Evaluates the calls that one walk meets. That may bind a variable which the walk has passed to another call,
    /// so a normal form needs the walk `repeated` until it meets none.
    pub(crate) fn evaluate_all(&mut self, term: Cell, repeated: bool) -> Label {
        let mut todo = std::mem::take(&mut self.scratch.terms);
        todo.clear();
        todo.extend(self.has_calls().then_some(term));
        let call = loop {
            let Some(term) = todo.pop().map(|term| self.deref(term)) else { break None };
            match term.tag() {
                Tag::Call | Tag::Busy => break Some(term),
                Tag::Struct | Tag::List
                    if !self.key(term).has_kind(Kind::Closure) && self.scratch.visits.is_new(term) =>
                {
                    todo.extend(self.heap[self.fields(term)].iter().rev().filter(|field| !field.is_immediate()));
                }
                _ => {}
            }
        };
        let length = self.scratch.visits.finish();
        self.spend(length);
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
}
