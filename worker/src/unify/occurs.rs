//! The occurs check.
//!
//! The compiler leaves it out for a fresh variable. For the others, a program that carries a
//! growing state would walk all of that at every step, so large terms that turn out to be ground
//! are remembered, and not entered again.

use crate::Machine;
use crate::machine::heap::{dereference, fields};
use crate::native::MARGIN;
use dodona_core::code::{Blob, Cell, Kind, Tag};

/// The compound terms that are known to hold no variable and no call.
///
/// Backtracking can make that false. So each walk that adds some also puts a cell of its own on the
/// heap, and what it added holds for as long as that cell is there.
#[derive(Default)]
pub(crate) struct Ground {
    bits: Vec<u64>,
    /// The indices whose bits are set, walk by walk.
    terms: Vec<usize>,
    /// For each walk: where its cell is, that cell, and where its terms start.
    walks: Vec<(usize, Cell, usize)>,
    serial: u32,
}

impl Ground {
    /// For when cells move.
    pub fn forget(&mut self) {
        self.walks.clear();
        self.forget_from(0);
    }

    fn forget_from(&mut self, first: usize) {
        self.terms.drain(first..).for_each(|index| self.bits[index / 64] &= !(1 << (index % 64)));
    }

    fn forget_undone(&mut self, heap: &[Cell]) {
        while let Some((_, _, first)) =
            self.walks.pop_if(|&mut (at, cell, _)| heap.get(at) != Some(&cell))
        {
            self.forget_from(first);
        }
    }

    /// Adds a term, and returns whether it is new.
    #[inline]
    fn add(&mut self, term: Cell) -> bool {
        let word = term.index() / 64;
        let bit = 1 << (term.index() % 64);
        if word >= self.bits.len() {
            self.bits.resize(word + 1, 0);
        }
        let is_new = self.bits[word] & bit == 0;
        self.bits[word] |= bit;
        if is_new {
            self.terms.push(term.index());
        }
        is_new
    }
}

/// A term of at most this many compound subterms is searched by recursion, which is quicker than
/// keeping a list.
const SMALL_TERM: i32 = 128;
/// The same, while large ground terms are about, since that search does not know of them.
const TINY_TERM: i32 = 12;
const FOUND: i32 = -1;
const TOO_LARGE: i32 = -2;

/// Whether a header begins a number or a text, which may be long and holds no variable.
#[inline(always)]
fn is_atomic_blob(header: Cell) -> bool {
    header.has_kind(Kind::Blob) && header.id() != Blob::Compound as u32
}

/// Looks for a variable in a dereferenced term that has arguments. Returns what is left of the
/// budget if it is absent.
fn search_small(heap: &[Cell], variable: Cell, mut term: Cell, mut budget: i32) -> i32 {
    loop {
        if budget == 0 {
            return TOO_LARGE;
        }
        budget -= 1;
        if term.is(Tag::Struct) && is_atomic_blob(heap[term.index()]) {
            return budget;
        }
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
    /// Whether an unbound variable occurs in a term, be it within a call. With the occurs check
    /// off, it never does.
    #[inline(always)]
    pub(crate) fn occurs(&mut self, variable: Cell, term: Cell) -> bool {
        let term = self.deref(term);
        if term.is_immediate() || term.is(Tag::Var) {
            term == variable && !self.skips_occurs_check()
        } else {
            self.occurs_within(variable, term)
        }
    }

    /// As [`Machine::occurs`], for a dereferenced term that is not a variable. It moves no array.
    #[inline(always)]
    pub(crate) fn occurs_within(&mut self, variable: Cell, term: Cell) -> bool {
        !self.skips_occurs_check() && self.holds(term, variable)
    }

    /// Makes that search, even with the occurs check off.
    #[inline(always)]
    pub(super) fn holds(&mut self, term: Cell, variable: Cell) -> bool {
        let budget = if self.scratch.ground.walks.is_empty() { SMALL_TERM } else { TINY_TERM };
        match search_small(&self.heap, variable, term, budget) {
            FOUND => true,
            TOO_LARGE => self.occurs_within_large(variable, term),
            _ => false,
        }
    }

    /// Takes each subterm for ground as it is entered, which also keeps the walk out of shared
    /// ones, and takes that back unless all are.
    #[inline(never)]
    fn occurs_within_large(&mut self, variable: Cell, term: Cell) -> bool {
        let heap = self.heap.used();
        let todo = &mut self.scratch.terms;
        let ground = &mut self.scratch.ground;
        ground.forget_undone(heap);
        let first = ground.terms.len();
        let mut is_ground = true;
        let mut found = false;
        todo.clear();
        todo.push(term);
        while !found && let Some(term) = todo.pop() {
            is_ground &= !term.is_indirect();
            let is_leaf = term.is(Tag::Struct) && is_atomic_blob(heap[term.index()]);
            if is_leaf || !ground.add(term) {
                continue;
            }
            // A list's item comes off before its tail, or all the items would wait.
            for &field in heap[fields(heap, term)].iter().rev() {
                let part = dereference(heap, field);
                if part.is(Tag::Var) {
                    is_ground = false;
                    found |= part == variable;
                } else if !part.is_immediate() {
                    todo.push(part);
                }
            }
        }
        let length = ground.terms.len() - first;
        // Native code may be counting on the margin.
        if is_ground && length > 0 && self.heap.top() + MARGIN < self.heap.len() {
            ground.serial = ground.serial.wrapping_add(1);
            let cell = Cell::constant(Kind::Type, ground.serial, Cell::MAX_ARITY);
            ground.walks.push((self.heap.top(), cell, first));
            let top = self.heap.top();
            self.heap[top] = cell;
            self.heap.keep(1);
        } else {
            ground.forget_from(first);
        }
        self.spend(length);
        found
    }
}
