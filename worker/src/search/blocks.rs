//! Copying a term off the heap, and back onto it.
//!
//! Off the heap a term is a *block*: a run of cells, the first of which is the term, with pointers
//! that count from there. `f(X, X)` is the block `→1  f/2  →2  →2`. Putting it back adds one number
//! to each pointer.

use crate::Machine;
use crate::machine::heap::{dereference, fields};
use dodona_core::code::{Cell, Tag};
use rustc_hash::FxHashMap;

/// What stands in a block for each variable and shared term.
pub(crate) type Copies = FxHashMap<Cell, Cell>;

impl Machine {
    /// Makes a block of a term.
    pub(crate) fn export(&mut self, term: Cell, block: &mut Vec<Cell>) {
        block.clear();
        let keeps_sharing = self.must_keep_sharing(term);
        export(self.heap.used(), term, keeps_sharing, block, &mut self.scratch.copies);
        self.spend(2 * block.len());
    }

    /// Whether a term may be cyclic, so that its block must keep what is shared.
    #[inline(always)]
    pub(crate) fn must_keep_sharing(&mut self, term: Cell) -> bool {
        self.skips_occurs_check() && self.has_sharing(term)
    }

    /// Copies cells whose pointers count from their start onto the heap, and returns where they
    /// start there.
    #[inline(always)]
    pub(crate) fn import_cells(&mut self, cells: &[Cell]) -> usize {
        let start = self.allocate(cells.len());
        for (index, (copy, cell)) in self.heap[start..].iter_mut().zip(cells).enumerate() {
            *copy = cell.relocated(start);
            self.thunks += (*cell == Cell::pointer(Tag::Thunk, index)) as u64;
        }
        self.spend(cells.len());
        start
    }

    #[inline(always)]
    pub(crate) fn import(&mut self, block: &[Cell]) -> Cell {
        if block[0].is_immediate() {
            return block[0];
        }
        let start = self.import_cells(block);
        self.heap[start]
    }
}

/// The size beyond which a block keeps what is shared, for a heap of so many cells.
pub(crate) fn most_unshared_cells(heap: usize) -> usize {
    (1 << 20) + 4 * heap
}

/// Appends a block. Terms that differ only in their variables give equal blocks, unless they are so
/// heavily shared that the sharing has to be kept, or `keeps_sharing` asks for that.
pub(super) fn export(
    heap: &[Cell],
    term: Cell,
    keeps_sharing: bool,
    cells: &mut Vec<Cell>,
    copies: &mut Copies,
) {
    let start = cells.len();
    if keeps_sharing || !copy_out::<false>(heap, term, cells, copies) {
        cells.truncate(start);
        copy_out::<true>(heap, term, cells, copies);
    }
}

/// Copies breadth first, as in Cheney's collector (1970): the copied cells that are yet to be
/// scanned are the queue. Without `KEEPS_SHARING` it gives up on a term that is far longer than the
/// heap.
#[inline(always)]
fn copy_out<const KEEPS_SHARING: bool>(
    heap: &[Cell],
    term: Cell,
    cells: &mut Vec<Cell>,
    copies: &mut Copies,
) -> bool {
    if !copies.is_empty() {
        copies.clear();
        copies.shrink_to(256);
    }
    let base = cells.len();
    let mut next = cells.len();
    cells.push(term);
    while let Some(&cell) = cells.get(next) {
        let term = dereference(heap, cell);
        let start = cells.len() - base;
        next += 1;
        cells[next - 1] = match term.tag() {
            Tag::Int | Tag::Constant => term,
            Tag::Var | Tag::BlackHole => {
                *copies.entry(term).or_insert(Cell::pointer(Tag::Var, next - 1 - base))
            }
            _ if !KEEPS_SHARING && start > most_unshared_cells(heap.len()) => return false,
            tag => {
                let copy = Cell::pointer(tag, start);
                let copy = if KEEPS_SHARING || tag == Tag::Thunk {
                    *copies.entry(term).or_insert(copy)
                } else {
                    copy
                };
                if copy.index() == start {
                    // A thunk's first cell will point to itself: when the scan comes to that cell,
                    // it finds the thunk among the copies.
                    heap[term.index()..fields(heap, term).end]
                        .iter()
                        .for_each(|&cell| cells.push(cell));
                }
                copy
            }
        };
    }
    true
}
