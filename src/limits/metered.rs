//! The allocator by which a [`Budget`](crate::Budget) measures memory.

use dodona_core::budget::note_allocation;
use std::alloc::{GlobalAlloc, Layout, System};

/// An allocator that counts each thread's bytes, so that limits on memory hold while loading and
/// compiling.
///
/// ```
/// #[global_allocator]
/// static ALLOCATOR: dodona::Metered = dodona::Metered(std::alloc::System);
/// # fn main() {}
/// ```
#[derive(Debug)]
pub struct Metered<A = System>(pub A);

impl Metered {
    /// Sets up the system's allocator, for the whole process, so that the memory which the process
    /// holds follows the limits on memory. It does something only with glibc. Call it early, before
    /// many threads have started.
    ///
    /// Left to itself, glibc keeps freed blocks of up to 32 MiB, and gives threads up to eight
    /// arenas for each core. Each arena maps 64 MiB of address space, and keeps about the most that
    /// it ever held, so a server whose threads take turns at loading programs would grow with every
    /// new thread.
    pub fn tune_system() {
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        {
            const ARENA_BYTES: u64 = 64 << 20;
            // SAFETY: this sets a number in the allocator, under the allocator's lock.
            let set = |parameter, value| _ = unsafe { libc::mallopt(parameter, value) };
            set(libc::M_MMAP_THRESHOLD, 4 << 20);
            set(libc::M_TRIM_THRESHOLD, 8 << 20);
            // The first arena maps nothing ahead, and the others may have an eighth of the address
            // space.
            let affordable = dodona_scheduler::address_space()
                .map_or(u64::MAX, |limit| 1 + limit / 8 / ARENA_BYTES);
            let cores = std::thread::available_parallelism()
                .map_or(1, usize::from)
                .min(crate::Pool::MAX_THREADS);
            set(libc::M_ARENA_MAX, affordable.min(cores as u64 + 1) as i32);
        }
    }
}

// SAFETY: each call goes to the inner allocator unchanged, and counting neither allocates nor
// unwinds.
unsafe impl<A: GlobalAlloc> GlobalAlloc for Metered<A> {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        make_way_for(layout.size());
        // SAFETY: the caller keeps the same contract.
        counted(unsafe { self.0.alloc(layout) }, layout.size() as i64)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        make_way_for(layout.size());
        // SAFETY: the caller keeps the same contract.
        counted(unsafe { self.0.alloc_zeroed(layout) }, layout.size() as i64)
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        make_way_for(size.saturating_sub(layout.size()));
        // SAFETY: the caller keeps the same contract.
        counted(unsafe { self.0.realloc(block, layout, size) }, size as i64 - layout.size() as i64)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        note_allocation(-(layout.size() as i64));
        // SAFETY: the caller keeps the same contract.
        unsafe { self.0.dealloc(block, layout) }
    }
}

/// Before a large block is taken, gives the system back what many small ones have left free. A
/// large block cannot reuse that, so the process would hold both.
#[inline]
fn make_way_for(bytes: usize) {
    const LARGE: usize = 16 << 20;
    if bytes >= LARGE {
        // SAFETY: this touches only free memory, under the allocator's locks.
        #[cfg(all(target_os = "linux", target_env = "gnu"))]
        unsafe {
            libc::malloc_trim(0);
        }
    }
}

#[inline]
fn counted(block: *mut u8, growth: i64) -> *mut u8 {
    if !block.is_null() {
        note_allocation(growth);
    }
    block
}
