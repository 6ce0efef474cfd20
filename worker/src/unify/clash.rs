//! Looking over the arguments of two records for a clash: a constant opposite another constant or a
//! compound term.
//!
//! Most unifications of records fail so. This finds that without binding anything, and without a
//! branch on each argument, which processors cannot predict.

use crate::Machine;
use dodona_core::code::{Cell, Tag};
use std::hint::select_unpredictable;

/// Later arguments are not looked at.
pub(crate) const MOST_LOOKED_OVER: usize = 12;

#[inline(always)]
fn clash(left: Cell, right: Cell) -> bool {
    ((left.0 | right.0) & Cell::INDIRECT | left.0 & right.0 & Cell::COMPOUND == 0) & (left != right)
}

/// Follows each variable for one link only, so it may overlook a clash.
#[inline(always)]
pub(crate) fn clash_is_in_sight(heap: &[Cell], lefts: usize, rights: usize, arity: usize) -> bool {
    let follow = |cell: Cell| {
        let next = heap[select_unpredictable(cell.is_indirect(), cell.index(), 0)];
        select_unpredictable(cell.is_indirect(), next, cell)
    };
    let count = arity.min(MOST_LOOKED_OVER);
    let pairs = heap[lefts..lefts + count].iter().zip(&heap[rights..rights + count]);
    pairs.fold(false, |found, (&left, &right)| found | clash(follow(left), follow(right)))
}

impl Machine {
    /// Whether two dereferenced terms are structures with the same header.
    #[inline(always)]
    pub(crate) fn are_like_records(&self, left: Cell, right: Cell) -> bool {
        left.is(Tag::Struct)
            && right.is(Tag::Struct)
            && self.heap[left.index()] == self.heap[right.index()]
    }

    /// Whether they are, and have a clash. This decides on a choice point, and paths number those,
    /// so it follows every link: both engines must agree on it, before and after a collection.
    pub(crate) fn records_clash(&self, left: Cell, right: Cell) -> bool {
        self.are_like_records(left, right) && {
            let pairs =
                self.heap[self.heap.fields(left)].iter().zip(&self.heap[self.heap.fields(right)]);
            pairs
                .take(MOST_LOOKED_OVER)
                .any(|(&left, &right)| clash(self.deref(left), self.deref(right)))
        }
    }
}
