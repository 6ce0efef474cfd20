//! The threads on which searches run.

use crate::Error;
use crate::limits::memory;
use dodona_worker::CompileQueue;
use std::{fmt, thread};

/// Threads that any number of searches, of any programs, share by time slices. Clones share them
/// too, and they end when the last clone and the last search are dropped.
#[derive(Clone)]
pub struct Pool {
    pub(crate) threads: dodona_scheduler::Pool,
    /// For a search that sets no limit. It is found once, as that takes reading files.
    pub(crate) default_memory: usize,
    /// Bounds how much native code is made at once, however many searches there are.
    pub(crate) compilers: CompileQueue,
}

impl Pool {
    /// The most threads that a pool can have.
    pub const MAX_THREADS: usize = 1024;

    /// Starts that many threads or, for `None`, one for each core that the process may use.
    pub fn new(threads: impl Into<Option<usize>>) -> Result<Self, Error> {
        let cores = || {
            thread::available_parallelism().map_or(1, |cores| cores.get().min(Pool::MAX_THREADS))
        };
        let count = checked_threads(threads.into().unwrap_or_else(cores))?;
        let threads = dodona_scheduler::Pool::new(count).map_err(|error| {
            Error::refused("threads", format!("cannot start {count} threads: {error}"))
        })?;
        let default_memory = memory::available() / 2;
        Ok(Pool { threads, default_memory, compilers: CompileQueue::default() })
    }

    /// How many threads it has.
    pub fn threads(&self) -> usize {
        self.threads.threads()
    }

    /// The limit on memory, in bytes, of a search that sets none: half of what the process may use.
    pub fn default_memory(&self) -> usize {
        self.default_memory
    }
}

impl fmt::Debug for Pool {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Pool").field("threads", &self.threads()).finish()
    }
}

pub(crate) fn checked_threads(count: usize) -> Result<usize, Error> {
    if (1..=Pool::MAX_THREADS).contains(&count) {
        return Ok(count);
    }
    Err(Error::refused(
        "threads",
        format!("the number of threads must be from 1 to {}, not {count}", Pool::MAX_THREADS),
    ))
}
