//! Finding the end of a list.

use crate::machine::heap::dereference;
use dodona_core::code::{Cell, Tag};

/// After so many links, a list is tested for being evenly spaced.
const STRETCH: usize = 8;
/// How many evenly spaced links are checked at once.
const AT_ONCE: usize = 4;

/// The number of a dereferenced list's cells, and what follows them. A cyclic list counts as no
/// cells, followed by itself.
#[inline]
pub(super) fn list_end(heap: &[Cell], list: Cell) -> (usize, Cell) {
    let mut count = 0;
    let mut rest = list;
    // A cycle is found by Brent's method (1980): the mark moves up whenever the count has doubled.
    let mut mark = list;
    let mut marked_at = 0;
    loop {
        let mut last = rest;
        for _ in 0..STRETCH {
            if !rest.is(Tag::List) {
                return (count, rest);
            }
            count += 1;
            last = rest;
            rest = dereference(heap, heap[rest.index() + 1]);
        }
        if rest.is(Tag::List) && rest != last {
            let stride = rest.0.wrapping_sub(last.0);
            count += skip_strides(heap, &mut rest, stride);
        }
        if rest == mark {
            return (0, list);
        }
        if count > 2 * marked_at {
            mark = rest;
            marked_at = count;
        }
    }
}

/// Goes on while the cells are evenly spaced, as those that a loop has built are. The next address
/// then need not wait for a load. Returns how many it has passed.
#[inline(always)]
fn skip_strides(heap: &[Cell], list: &mut Cell, stride: u64) -> usize {
    let mut count = 0;
    loop {
        let mut expected = *list;
        let mut difference = 0;
        for _ in 0..AT_ONCE {
            let Some(tail) = heap.get(expected.index() + 1) else { return count };
            expected = Cell(expected.0.wrapping_add(stride));
            difference |= tail.0 ^ expected.0;
        }
        if difference != 0 {
            return count;
        }
        *list = expected;
        count += AT_ONCE;
    }
}
