//! Limits on the work before a search, and the allocator that measures its memory.

use crate::Error;
use dodona_core::budget::{self as inner, Exceeded, note_allocation};
use std::alloc::{GlobalAlloc, Layout, System};
use std::fmt;
use std::sync::Arc;
use std::time::{Duration, Instant};

/// No limit on memory is less than this, so that any search can have its library and a program of
/// ordinary size.
const LEAST_MEMORY: usize = 32 << 20;

/// Limits on loading and checking programs and queries, and on compiling them. Clones share its
/// deadline.
///
/// ```
/// use dodona::{Budget, Dialect, Error, Program};
/// use std::time::Duration;
///
/// let load = || Program::from_text("p(1).", Dialect::Dod);
/// assert!(Budget::new(Duration::from_secs(60), 64 << 20).run(load).is_ok());
/// assert!(matches!(Budget::new(Duration::ZERO, None).run(load), Err(Error::Timeout)));
/// ```
#[derive(Clone, Default)]
#[must_use]
pub struct Budget(inner::Budget);

impl Budget {
    /// So much time from now, and so many bytes for each [`run`](Self::run), but at least 32 MiB.
    /// Memory is measured only if the allocator is [`Metered`].
    pub fn new(time: impl Into<Option<Duration>>, memory: impl Into<Option<usize>>) -> Self {
        Budget(inner::Budget {
            deadline: time.into().and_then(|time| Instant::now().checked_add(time)),
            memory: memory.into().map(|bytes| bytes.max(LEAST_MEMORY)),
            is_cancelled: None,
        })
    }

    /// Also stops the work once `is_cancelled` holds. That is asked very often.
    pub fn cancel_when(self, is_cancelled: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        Budget(inner::Budget { is_cancelled: Some(Arc::new(is_cancelled)), ..self.0 })
    }

    /// Does `work`, unless loading, checking or compiling within it passes a limit. That unwinds
    /// it, and gives [`Error::Timeout`], [`Error::Memory`] or [`Error::Cancelled`]. A search that
    /// it starts has its own limits.
    pub fn run<T>(&self, work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        self.0.run(work).map_err(error)?
    }

    /// Whether there is time left, and the work is still wanted.
    pub fn check(&self) -> Result<(), Error> {
        self.0.check().map_err(error)
    }

    /// The time until its deadline, if it has one.
    pub fn time_left(&self) -> Option<Duration> {
        self.0.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}

impl fmt::Debug for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Budget")
            .field("time_left", &self.time_left())
            .field("memory", &self.0.memory)
            .finish()
    }
}

fn error(exceeded: Exceeded) -> Error {
    match exceeded {
        Exceeded::Time => Error::Timeout,
        Exceeded::Memory => Error::Memory,
        Exceeded::Cancelled => Error::Cancelled,
    }
}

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
        // SAFETY: the caller keeps the same contract.
        counted(unsafe { self.0.alloc(layout) }, layout.size() as i64)
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        counted(unsafe { self.0.alloc_zeroed(layout) }, layout.size() as i64)
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        counted(unsafe { self.0.realloc(block, layout, size) }, size as i64 - layout.size() as i64)
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        note_allocation(-(layout.size() as i64));
        // SAFETY: the caller keeps the same contract.
        unsafe { self.0.dealloc(block, layout) }
    }
}

#[inline]
fn counted(block: *mut u8, growth: i64) -> *mut u8 {
    if !block.is_null() {
        note_allocation(growth);
    }
    block
}
