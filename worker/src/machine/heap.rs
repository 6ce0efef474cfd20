//! Making, reading, binding and unbinding the heap's cells.

use super::frames::ChoiceField;
use crate::Machine;
use dodona_core::IBig;
use dodona_core::code::{Blob, Cell, Kind, Sorts, Tag};
use std::ops::Range;

/// The sort of a term by its [`Tag`], and by its [`Blob`] if it is one.
pub(crate) const SORT_BY_TAG: [Sorts; 8] = [
    Sorts::INTEGER,
    Sorts::ATOM,
    Sorts::COMPOUND,
    Sorts::COMPOUND,
    Sorts::VARIABLE,
    Sorts(0),
    Sorts(0),
    Sorts(0),
];
pub(crate) const SORT_BY_BLOB: [Sorts; 5] =
    [Sorts::INTEGER, Sorts::INTEGER, Sorts::FLOAT, Sorts::ATOM, Sorts::COMPOUND];

/// Follows variables and evaluated calls. What is left of those is unbound, unevaluated or under
/// evaluation.
#[inline(always)]
pub(crate) fn dereference(heap: &[Cell], mut cell: Cell) -> Cell {
    while cell.is_indirect() {
        let next = heap[cell.index()];
        if next == cell {
            break;
        }
        cell = next;
    }
    cell
}

/// Where the arguments of a dereferenced term are. Those of a call count only until its evaluation
/// starts.
#[inline(always)]
pub(crate) fn fields(heap: &[Cell], term: Cell) -> Range<usize> {
    let at = term.index();
    // Tests in order of frequency, which beat a jump table here.
    if term.is(Tag::Struct) {
        at + 1..at + 1 + heap[at].header_arity()
    } else if term.is(Tag::List) {
        at..at + 2
    } else if term.is(Tag::Call) {
        at + 2..at + 2 + heap[at + 1].header_arity()
    } else {
        0..0
    }
}

impl Machine {
    #[inline(always)]
    pub(crate) fn deref(&self, cell: Cell) -> Cell {
        dereference(&self.heap, cell)
    }

    #[inline(always)]
    pub(crate) fn fields(&self, term: Cell) -> Range<usize> {
        fields(&self.heap, term)
    }

    /// An argument of a dereferenced term, counted from 0, and itself dereferenced.
    #[inline]
    pub(crate) fn field(&self, term: Cell, index: usize) -> Cell {
        self.deref(self.heap[self.fields(term).start + index])
    }

    /// The header and the arguments of a structure.
    pub(crate) fn structure(&self, term: Cell) -> &[Cell] {
        &self.heap[term.index()..self.fields(term).end]
    }

    /// What tells an evaluated, bound term from others at its outermost layer.
    #[inline(always)]
    pub(crate) fn key(&self, term: Cell) -> Cell {
        match term.tag() {
            Tag::Struct => self.heap[term.index()],
            Tag::List => Cell::CONS,
            _ => term,
        }
    }

    /// The sort of a dereferenced term. A call has none.
    #[inline]
    pub(crate) fn sort(&self, term: Cell) -> Sorts {
        match term.is(Tag::Struct).then(|| self.heap[term.index()]) {
            Some(header) if header.has_kind(Kind::Blob) => SORT_BY_BLOB[header.id() as usize],
            _ => SORT_BY_TAG[term.0 as usize & 7],
        }
    }

    /// The index of the first of `count` new cells, which the caller must fill. No cell moves.
    #[inline(always)]
    pub(crate) fn allocate(&mut self, count: usize) -> usize {
        let start = self.heap_top;
        self.heap_top += count;
        if self.heap_top > self.heap.len() {
            self.grow_heap();
        }
        start
    }

    #[inline]
    pub(crate) fn new_variable(&mut self) -> Cell {
        let at = self.allocate(1);
        self.heap[at] = Cell::pointer(Tag::Var, at);
        self.heap[at]
    }

    /// A structure of a header and arguments.
    pub(crate) fn new_structure(&mut self, cells: &[Cell]) -> Cell {
        let start = self.allocate(cells.len());
        self.heap[start..start + cells.len()].copy_from_slice(cells);
        Cell::pointer(Tag::Struct, start)
    }

    /// A term with this key, whose arguments are new variables.
    pub(crate) fn new_term(&mut self, key: Cell) -> Cell {
        let term = match key {
            Cell::CONS => Cell::pointer(Tag::List, self.allocate(2)),
            _ if key.arity() == 0 => return key,
            _ => {
                let start = self.allocate(1 + key.arity() as usize);
                self.heap[start] = key;
                Cell::pointer(Tag::Struct, start)
            }
        };
        for at in self.fields(term) {
            self.heap[at] = Cell::pointer(Tag::Var, at);
        }
        term
    }

    pub(crate) fn new_list(&mut self, items: &[Cell], tail: Cell) -> Cell {
        let start = self.allocate(2 * items.len());
        items.iter().enumerate().rev().fold(tail, |tail, (index, &item)| {
            let at = start + 2 * index;
            self.heap[at] = item;
            self.heap[at + 1] = tail;
            Cell::pointer(Tag::List, at)
        })
    }

    pub(crate) fn new_integer(&mut self, value: &IBig) -> Cell {
        Cell::try_big(value).unwrap_or_else(|| {
            let cells = Blob::of_integer(value);
            self.spend(4 * cells.len());
            self.new_structure(&cells)
        })
    }

    /// Whether a dereferenced term is an integer.
    #[inline]
    pub(crate) fn is_integer(&self, term: Cell) -> bool {
        term.is(Tag::Int) || term.is(Tag::Struct) && self.sort(term) == Sorts::INTEGER
    }

    /// The value of a dereferenced integer.
    pub(crate) fn integer(&self, term: Cell) -> IBig {
        if term.is(Tag::Int) { term.value().into() } else { Blob::integer(self.structure(term)) }
    }

    /// Overwrites a cell that points to itself, for backtracking to undo.
    #[inline(always)]
    pub(crate) fn bind(&mut self, variable: Cell, value: Cell) {
        self.heap[variable.index()] = value;
        if variable.index() < self.choice_field(self.choice, ChoiceField::Heap) {
            if self.trail_top == self.trail.len() {
                self.grow_trail();
            }
            self.trail[self.trail_top] = variable;
            self.trail_top += 1;
        }
    }

    /// Undoes the bindings since the trail was this high.
    #[inline(always)]
    pub(crate) fn unbind_to(&mut self, trail_top: usize) {
        while self.trail_top > trail_top {
            self.trail_top -= 1;
            let former = self.trail[self.trail_top];
            self.heap[former.index()] = former;
        }
    }
}
