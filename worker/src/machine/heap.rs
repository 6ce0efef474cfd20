//! The heap, which holds all terms, and the trail, which takes bindings back.
//!
//! [`Cell`] has the layout of terms. As in the WAM, the heap grows like a stack, and backtracking
//! cuts it back. A pointer is an offset, so the array can be copied, or moved when it grows, with
//! no cell changed.
//!
//! Only a cell that points to itself is ever bound: an unbound variable, or a thunk. So an
//! entry of the trail is just that pointer, which says both where to write and what.

use dodona_core::IBig;
use dodona_core::code::{Blob, Cell, Kind, Sorts, Tag};
use std::mem::offset_of;
use std::ops::{Deref, DerefMut, Range};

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

/// Follows bound variables and evaluated thunks. The result is a value, an unbound variable, a
/// thunk or a black hole.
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

/// Where the arguments of a dereferenced term are. Those of a thunk are valid only until its
/// evaluation starts.
#[inline(always)]
pub(crate) fn fields(heap: &[Cell], term: Cell) -> Range<usize> {
    let at = term.index();
    // Tests in order of frequency, which beat a jump table here.
    if term.is(Tag::Struct) {
        at + 1..at + 1 + heap[at].header_arity()
    } else if term.is(Tag::List) {
        at..at + 2
    } else if term.is(Tag::Thunk) {
        at + 2..at + 2 + heap[at + 1].header_arity()
    } else {
        0..0
    }
}

/// The cells below the top are in use. As a slice it has the free cells too, which count as memory.
#[derive(Default)]
pub(crate) struct Heap {
    pub(super) cells: Vec<Cell>,
    pub(super) top: usize,
}

impl Heap {
    /// Where native code finds the top.
    pub const TOP: usize = offset_of!(Heap, top);

    #[inline(always)]
    pub fn top(&self) -> usize {
        self.top
    }

    /// The cells that are in use.
    #[inline(always)]
    pub fn used(&self) -> &[Cell] {
        &self.cells[..self.top]
    }

    /// How many cells can be added before it must grow.
    #[inline(always)]
    pub fn room(&self) -> usize {
        self.cells.len() - self.top
    }

    /// Takes free cells into use, which the caller has filled already.
    #[inline(always)]
    pub fn keep(&mut self, count: usize) {
        debug_assert!(count <= self.room());
        self.top += count;
    }

    /// Frees the last cells that were allocated, which the caller has not needed.
    pub fn give_back(&mut self, count: usize) {
        self.top -= count;
    }

    /// Where the arguments of a dereferenced term are.
    #[inline(always)]
    pub fn fields(&self, term: Cell) -> Range<usize> {
        fields(&self.cells, term)
    }

    #[inline(always)]
    pub fn deref(&self, cell: Cell) -> Cell {
        dereference(&self.cells, cell)
    }

    /// An argument of a dereferenced term, counted from 0, and itself dereferenced.
    #[inline]
    pub fn field(&self, term: Cell, index: usize) -> Cell {
        self.deref(self.cells[self.fields(term).start + index])
    }

    /// The header and the arguments of a structure.
    pub fn structure(&self, term: Cell) -> &[Cell] {
        &self.cells[term.index()..self.fields(term).end]
    }

    /// The principal functor of an evaluated, bound term: the header of a structure, or a constant
    /// itself.
    #[inline(always)]
    pub fn key(&self, term: Cell) -> Cell {
        match term.tag() {
            Tag::Struct => self.cells[term.index()],
            Tag::List => Cell::CONS,
            _ => term,
        }
    }

    /// The sort of a dereferenced term. A thunk has none.
    #[inline]
    pub fn sort(&self, term: Cell) -> Sorts {
        match term.is(Tag::Struct).then(|| self.cells[term.index()]) {
            Some(header) if header.has_kind(Kind::Blob) => SORT_BY_BLOB[header.id() as usize],
            _ => SORT_BY_TAG[term.0 as usize & 7],
        }
    }

    /// Whether a dereferenced term is an integer.
    #[inline]
    pub fn is_integer(&self, term: Cell) -> bool {
        term.is(Tag::Int) || term.is(Tag::Struct) && self.sort(term) == Sorts::INTEGER
    }

    /// The value of a dereferenced integer.
    pub fn integer(&self, term: Cell) -> IBig {
        if term.is(Tag::Int) { term.value().into() } else { Blob::integer(self.structure(term)) }
    }
}

impl Deref for Heap {
    type Target = [Cell];

    #[inline(always)]
    fn deref(&self) -> &[Cell] {
        &self.cells
    }
}

impl DerefMut for Heap {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [Cell] {
        &mut self.cells
    }
}

/// The cells that backtracking must reset: those that were older than the newest choice point when
/// they were bound.
#[derive(Default)]
pub(crate) struct Trail {
    pub(super) entries: Vec<Cell>,
    pub(super) top: usize,
}

impl Trail {
    /// Where native code finds the top.
    pub const TOP: usize = offset_of!(Trail, top);

    /// The entries, oldest first.
    pub fn used(&self) -> &[Cell] {
        &self.entries[..self.top]
    }

    /// The address and the length of the array, for native code.
    #[inline]
    pub fn raw_parts(&mut self) -> (usize, usize) {
        (self.entries.as_mut_ptr().expose_provenance(), self.entries.len())
    }

    #[inline(always)]
    pub(super) fn is_full(&self) -> bool {
        self.top == self.entries.len()
    }

    /// Adds an entry, for which there must be room.
    #[inline(always)]
    pub(super) fn push(&mut self, variable: Cell) {
        self.entries[self.top] = variable;
        self.top += 1;
    }

    /// Undoes the bindings since the trail was this high.
    #[inline(always)]
    pub(super) fn undo_to(&mut self, top: usize, heap: &mut Heap) {
        while self.top > top {
            self.top -= 1;
            let former = self.entries[self.top];
            heap.cells[former.index()] = former;
        }
    }
}
