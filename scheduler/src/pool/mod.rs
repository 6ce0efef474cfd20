//! The pool.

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
