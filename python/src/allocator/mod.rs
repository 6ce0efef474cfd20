//! Maps large blocks straight from the system, so that freeing one gives it back.
//!
//! Left to itself, glibc keeps freed blocks of up to 32 MiB, which takes the process well past a
//! search's limit on memory. The command changes glibc's settings. A module must not: they hold for
//! all else in the interpreter too.

mod spare;

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr;

/// Smaller blocks are left to `malloc`. With more left to it, what each thread keeps adds up past
/// the limit.
const LEAST_MAPPED: usize = 128 << 10;
/// A mapping starts at a page, and no page is smaller.
const PAGE: usize = 4096;

pub struct Mapping;

fn is_mapped(layout: Layout) -> bool {
    layout.size() >= LEAST_MAPPED && layout.align() <= PAGE
}

/// A fresh mapping, whose bytes are zero.
fn map(size: usize) -> *mut u8 {
    let access = libc::PROT_READ | libc::PROT_WRITE;
    // SAFETY: a new anonymous mapping at an address of the system's choice touches no memory in
    // use.
    null_if_failed(unsafe {
        libc::mmap(ptr::null_mut(), size, access, libc::MAP_PRIVATE | libc::MAP_ANONYMOUS, -1, 0)
    })
}

fn reuse_or_map(size: usize) -> *mut u8 {
    let Some((block, old_size)) = spare::take(size) else { return map(size) };
    if old_size == size.next_multiple_of(PAGE) {
        return block;
    }
    // SAFETY: a spare block is a whole mapping of that size, and is ours alone once it is taken.
    unsafe {
        let resized = remap(block, old_size, size);
        if resized.is_null() {
            libc::munmap(block.cast(), old_size);
        }
        resized
    }
}

/// The block stays as it is if this fails.
///
/// # Safety
/// The block is a whole mapping of `old_size` bytes, which nothing else uses.
unsafe fn remap(block: *mut u8, old_size: usize, size: usize) -> *mut u8 {
    // SAFETY: the caller promises that.
    null_if_failed(unsafe { libc::mremap(block.cast(), old_size, size, libc::MREMAP_MAYMOVE) })
}

fn null_if_failed(block: *mut libc::c_void) -> *mut u8 {
    if block == libc::MAP_FAILED { ptr::null_mut() } else { block.cast() }
}

// SAFETY: a block's layout alone says where it came from, and callers give the same layout to free
// or resize it. A mapping has the size and the alignment that were asked for. Nothing here unwinds.
unsafe impl GlobalAlloc for Mapping {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        if is_mapped(layout) {
            reuse_or_map(layout.size())
        } else {
            // SAFETY: the caller keeps the same contract.
            unsafe { System.alloc(layout) }
        }
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        if is_mapped(layout) { map(layout.size()) } else { unsafe { System.alloc_zeroed(layout) } }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        if is_mapped(layout) {
            spare::keep(block, layout.size(), |unwanted, size| {
                // SAFETY: this is a whole mapping that neither the caller nor the spares still
                // have.
                _ = unsafe { libc::munmap(unwanted.cast(), size) }
            });
        } else {
            // SAFETY: the block came from `System` with this layout.
            unsafe { System.dealloc(block, layout) }
        }
    }

    unsafe fn realloc(&self, block: *mut u8, old: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller promises that the new size is valid at this alignment.
        let new = unsafe { Layout::from_size_align_unchecked(size, old.align()) };
        match (is_mapped(old), is_mapped(new)) {
            // SAFETY: the block came from `System` with the old layout.
            (false, false) => unsafe { System.realloc(block, old, size) },
            // SAFETY: the block is a whole mapping of the old size.
            (true, true) if size < old.size() || size > spare::LARGEST => unsafe {
                remap(block, old.size(), size)
            },
            // SAFETY: the two blocks are distinct, and each holds the bytes that are copied.
            _ => unsafe {
                let moved = self.alloc(new);
                if !moved.is_null() {
                    ptr::copy_nonoverlapping(block, moved, old.size().min(size));
                    self.dealloc(block, old);
                }
                moved
            },
        }
    }
}
