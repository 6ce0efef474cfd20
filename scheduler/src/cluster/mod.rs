//! A job whose tasks run elsewhere, as shards, and one shard as a job. `docs/cluster.md` has the
//! protocol.

mod assignments;
pub(crate) mod dispatch;
mod results;

use crate::job::shard::messages::{ShardOutcome, ShardReport};
use crate::job::state::State;
use crate::pool::job::Job;
use crate::{End, Hindrance, Pool, Received, Search, Settings, Stats, Status, Task};
use assignments::Assignments;
use dispatch::Dispatch;
use std::io;
use std::sync::Arc;
use std::time::Duration;

/// A driver plans bands and buffers as for so many threads, since a band costs it at least one
/// round trip.
const PLANNED_THREADS: usize = 64;

/// Hands out a job's open work, and takes back what comes of it.
pub struct Dispatcher<T: Task> {
    job: Arc<Job<T>>,
    assignments: Assignments,
}

impl Pool {
    /// Starts a job that uses no thread. Its shards last up to about `shard_time`; zero means as
    /// little as they can.
    pub fn spread<T: Task>(
        &self,
        root: T,
        settings: Settings,
        shard_time: Duration,
    ) -> (Search, Dispatcher<T>) {
        let job = Job::open(
            &self.0,
            root,
            Settings { threads: None, ..settings },
            PLANNED_THREADS,
            State::give_up_threads,
        );
        (Search(job.clone()), Dispatcher { job, assignments: Assignments::new(shard_time) })
    }

    /// Starts a shard of a job with the same tree and settings.
    pub fn start_shard<T: Task>(
        &self,
        root: T,
        settings: Settings,
        shard: &[u8],
    ) -> io::Result<Shard> {
        let mut begun = Ok(());
        let settings = Settings { unordered: false, timeout: None, ..settings };
        let job = Job::open(&self.0, root, settings, self.threads(), |state| {
            begun = state.begin_shard(shard)
        });
        let search = Search(job);
        begun.map(|()| Shard(search))
    }
}

impl<T: Task> Dispatcher<T> {
    /// The next thing to do, if any, with this many workers. Each runs one shard at a time.
    pub fn next(&mut self, workers: usize) -> Option<Dispatch> {
        self.job.update(|state| state.dispatch(&mut self.assignments, workers))
    }

    /// Takes a shard's events and open paths in one step. One that is not out, or no longer,
    /// changes nothing.
    pub fn complete(&mut self, id: u64, result: &[u8]) -> io::Result<()> {
        self.job.update(|state| state.take_result(&mut self.assignments, id, result))
    }

    /// Takes back a shard that will give no result. Returns how often in a row that has befallen
    /// the leftmost work.
    pub fn put_back(&mut self, id: u64) -> u32 {
        self.job.update(|state| state.put_back(&mut self.assignments, id))
    }

    /// Why the job does not spread, once, if that has shown.
    pub fn take_hindrance(&mut self) -> Option<Hindrance> {
        self.assignments.hindrance.take()
    }

    /// Whether the job has ended.
    pub fn is_over(&self) -> bool {
        self.job.update(|state| state.is_ending())
    }
}

/// A running shard. Dropping it stops it.
pub struct Shard(Search);

impl Shard {
    /// Waits at most `patience` for what [`Dispatcher::complete`] takes. That is given once.
    pub fn wait(&mut self, patience: Duration) -> Option<Vec<u8>> {
        match self.0.recv_timeout(patience)? {
            Received::Snapshot { work, .. } => work,
            Received::End(End { status: Status::Panicked(message), .. }) => {
                let mut result = Vec::new();
                let outcome = ShardOutcome::Panicked(message);
                ShardReport { outcome, lasted: Duration::ZERO, stats: Stats::default() }
                    .save(&mut result);
                Some(result)
            }
            Received::Events(_) | Received::End(_) => None,
        }
    }
}
