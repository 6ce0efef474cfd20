//! The pools of searches that are given none. However many programs there are, those at rest add no
//! threads.

use crate::{Error, Pool};
// Not parking_lot: its table of waiting threads belongs to the process. A forked Python child
// inherits the table without the threads, and a lock could be handed to one that is not there.
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::{mem, process};

/// Finds a pool for as long as anything else holds it.
#[derive(Default)]
struct Finder(Mutex<Weak<Lease>>);

/// The pool that all programs without functions of the host share.
static COMMON: Finder = Finder(Mutex::new(Weak::new()));

/// A hold on a pool. While there is one, the [`Finder`] that gave it gives the same pool again.
pub(crate) struct Lease {
    pub pool: Pool,
    /// The process that has its threads. A forked child has none of them.
    process: u32,
}

/// Where one program's searches run.
pub(crate) struct DefaultPool(Sharing);

enum Sharing {
    /// The program keeps the common pool alive between its searches.
    Common(Mutex<Option<Arc<Lease>>>),
    /// A function of the host may block its thread, even on a search of another program. So such a
    /// program has threads of its own, but only while it has searches.
    Apart(Finder),
}

impl DefaultPool {
    pub fn new(has_host_functions: bool) -> Self {
        DefaultPool(match has_host_functions {
            true => Sharing::Apart(Finder::default()),
            false => Sharing::Common(Mutex::default()),
        })
    }

    pub fn lease(&self) -> Result<Arc<Lease>, Error> {
        match &self.0 {
            Sharing::Apart(finder) => finder.lease(),
            Sharing::Common(kept) => {
                let lease = COMMON.lease()?;
                *lock(kept) = Some(lease.clone());
                Ok(lease)
            }
        }
    }
}

impl Finder {
    fn lease(&self) -> Result<Arc<Lease>, Error> {
        let live =
            |found: &Weak<Lease>| found.upgrade().filter(|lease| lease.process == process::id());
        if let Some(lease) = live(&lock(&self.0)) {
            return Ok(lease);
        }
        // Threads start outside the lock: a child that was forked meanwhile would find it locked
        // for ever.
        let new = Lease::new(Pool::new(None)?);
        let mut found = lock(&self.0);
        let lease = live(&found).unwrap_or_else(|| new.clone());
        *found = Arc::downgrade(&lease);
        Ok(lease)
    }
}

impl Lease {
    pub fn new(pool: Pool) -> Arc<Self> {
        Arc::new(Lease { pool, process: process::id() })
    }
}

impl Drop for Lease {
    fn drop(&mut self) {
        if self.process != process::id() {
            // Ending the threads takes locks that they may have held at the fork.
            mem::forget(self.pool.clone());
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
