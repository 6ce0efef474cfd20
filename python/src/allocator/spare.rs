//! A few freed mappings, kept for reuse: a loop that sorts a long list would otherwise spend most
//! of its time on fresh pages. There is no lock, as a forked child could find one held.

use super::PAGE;
use std::ptr;
use std::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

/// No larger mapping is kept.
pub const LARGEST: usize = 4 << 20;
const MOST_BYTES: usize = 8 << 20;

/// Each is null, or a block's address plus its number of pages. An address is a multiple of
/// [`PAGE`], so both fit.
static SLOTS: [AtomicPtr<u8>; 32] = [const { AtomicPtr::new(ptr::null_mut()) }; 32];
/// Slots are filled in turn, so the one after the newest holds the oldest.
static FILLED: AtomicUsize = AtomicUsize::new(0);
static BYTES: AtomicUsize = AtomicUsize::new(0);

const _: () = assert!(LARGEST / PAGE < PAGE);

/// Takes over a mapping. It goes to `release` if it is too large, and so do the oldest ones, to
/// make room.
pub fn keep(block: *mut u8, size: usize, release: impl Fn(*mut u8, usize)) {
    if size > LARGEST {
        return release(block, size);
    }
    let pages = size.div_ceil(PAGE);
    BYTES.fetch_add(pages * PAGE, Relaxed);
    let newest = FILLED.fetch_add(1, Relaxed) % SLOTS.len();
    let replace = |slot: usize, entry| {
        if let Some((block, size)) = removed(SLOTS[slot % SLOTS.len()].swap(entry, AcqRel)) {
            release(block, size);
        }
    };
    replace(newest, block.wrapping_add(pages));
    for slot in (newest + 1..newest + SLOTS.len()).take_while(|_| BYTES.load(Relaxed) > MOST_BYTES)
    {
        replace(slot, ptr::null_mut());
    }
}

/// The mapping that is nearest to `size`, and its own size, if that is within a half of it.
pub fn take(size: usize) -> Option<(*mut u8, usize)> {
    let wanted = size.div_ceil(PAGE);
    let distance = |entry: *mut u8| pages(entry).abs_diff(wanted);
    let entries = SLOTS.iter().map(|slot| (slot, slot.load(Relaxed)));
    let near = entries.filter(|&(_, entry)| !entry.is_null() && distance(entry) < wanted / 2);
    let (slot, entry) = near.min_by_key(|&(_, entry)| distance(entry))?;
    removed(slot.compare_exchange(entry, ptr::null_mut(), Acquire, Relaxed).ok()?)
}

/// The block and the size of an entry that has left its slot.
fn removed(entry: *mut u8) -> Option<(*mut u8, usize)> {
    if entry.is_null() {
        return None;
    }
    let size = pages(entry) * PAGE;
    BYTES.fetch_sub(size, Relaxed);
    Some((entry.wrapping_sub(pages(entry)), size))
}

fn pages(entry: *mut u8) -> usize {
    entry.addr() % PAGE
}
