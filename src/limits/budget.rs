//! Limits on the work before a search, and the allocator that measures its memory.

use crate::Error;
use dodona_core::budget::{self as inner, Exceeded};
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
    /// Memory is measured only if the allocator is [`Metered`](crate::Metered).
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
