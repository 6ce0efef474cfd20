//! The threads that jobs share.

use crate::{Search, Settings, Task};

/// Threads that any number of jobs share by time slices. They end when the pool and its searches are dropped.
#[derive(Clone)]
pub struct Pool(usize);

impl Pool {
    /// Starts `threads` threads, or one if that is 0. It fails if the system refuses them.
    pub fn new(threads: usize) -> std::io::Result<Pool> {
        Ok(Pool(threads.max(1)))
    }

    /// How many threads there are.
    pub fn threads(&self) -> usize {
        self.0
    }

    /// Starts to search the tree below `root`.
    pub fn start<T: Task>(&self, _root: T, _settings: Settings) -> Search {
        unimplemented!("the job's protocol")
    }
}
