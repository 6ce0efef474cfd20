//! A job whose tasks run on other machines. `docs/cluster.md` has the protocol as users see it.
//!
//! The *driver* is an ordinary job with no threads. Its tasks are never advanced, but stand for
//! their paths. A *shard* is a few neighbouring paths, which a worker searches for a while as [a
//! job of its own](crate::job::shard). Work travels as paths and not as copied stacks, so a shard
//! is small, and may run anywhere and any number of times.
//!
//! ```text
//! the driver's frontier      P      Q       R     P and Q are out as shards 1 and 2
//! shard 2 comes back         P   e Q1 Q2    R     its events e wait behind P
//! shard 1 is lost            P   e Q1 Q2    R     P is ready again, and goes out as shard 3
//! shard 3 has finished P           Q1 Q2    R     P's events are delivered, and then e
//! ```
//!
//! A node that is out is `Running` but keeps its task, so a snapshot can be taken at any time. A
//! result replaces the shard's nodes by new ones, whose events pass through the same merge as a
//! thread's would. Bands, order and limits are thus decided by the code of one machine.
//!
//! This layer must not know how bytes travel, or which worker has which shard.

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

    /// Takes a shard's events and open paths in one step. The result of a shard that is not out
    /// changes nothing.
    pub fn complete(&mut self, id: u64, result: &[u8]) -> io::Result<()> {
        self.job.update(|state| state.take_result(&mut self.assignments, id, result))
    }

    /// Takes back a shard that will give no result. Returns how many times in a row the shard with
    /// the leftmost work has been lost.
    pub fn put_back(&mut self, id: u64) -> u32 {
        self.job.update(|state| state.put_back(&mut self.assignments, id))
    }

    /// Why the job does not spread, if a shard has found that out. It is returned only once.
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
    /// Waits at most `patience` for the result that [`Dispatcher::complete`] takes. The result is
    /// returned only once.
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
