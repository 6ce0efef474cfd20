//! The threads that jobs share, and the lock at which they meet a job.
//!
//! Rayon supplies the threads, and puts them to sleep and wakes them. All that it ever runs is a
//! `ThreadLoop`, at most one for each thread. A loop that a pool thread spawns lands in that
//! thread's own deque, and rayon's stealing moves it to a thread that is idle. **Rayon never steals
//! or splits search work.** That is decided under the job's lock, because the leftmost task must go
//! first, and a split costs a copy that has to be earned.
//!
//! Which job a thread serves is decided by our own `Queue`, since rayon neither preempts a running
//! task nor favours a new one. A job puts a *ticket* there for each of its tasks that could run:
//!
//! ```text
//! thread 1                                        thread 2
//! locks the job, reports a slice of task A        asleep
//! sees an idle thread; takes "split A"; unlocks
//! copies A's state into task B
//! locks, reports the split, takes "advance A"
//! unlocks, queues a ticket for B, spawns a loop   woken by rayon, steals the loop
//! advances A                                      pops the ticket
//!                                                 locks the job, takes "advance B", unlocks
//! ```
//!
//! This layer must not know the order of a search, its bands or its budgets. It asks the job's
//! state what to do, and does it.

pub(crate) mod job;
pub(crate) mod queue;
pub(crate) mod simulate;
pub(crate) mod threads;

use crate::{Search, Settings, Task};
use queue::{Queue, Spawn};
use std::sync::Arc;
use threads::Rayon;
/// Threads that any number of jobs share by time slices. They end when the pool and its searches
/// are dropped.
#[derive(Clone)]
pub struct Pool(pub(crate) Arc<Queue>);

impl Pool {
    /// Starts `threads` threads, or one if that is 0. It fails if the system refuses them.
    pub fn new(threads: usize) -> std::io::Result<Pool> {
        let rayon = Rayon::start(threads.max(1))?;
        Ok(Pool::on(rayon.threads(), rayon))
    }

    /// A pool on threads that `spawner` supplies: real ones, those of the simulator, or loom's.
    pub(crate) fn on(threads: usize, spawner: impl Spawn + 'static) -> Pool {
        Pool(Arc::new(Queue::new(threads, Box::new(spawner))))
    }

    /// How many threads there are.
    pub fn threads(&self) -> usize {
        self.0.threads()
    }

    /// Starts to search the tree below `root`.
    pub fn start<T: Task>(&self, root: T, settings: Settings) -> Search {
        job::start(&self.0, root, settings)
    }
}
