//! The side of a search that hands its open work out as shards, and takes their results in.

use super::setup::{self, SAME_BUILD};
use super::{Dispatch, FAULT, refuse};
use crate::run::encoding::Form;
use crate::run::task::QueryTask;
use crate::{Canceller, Diagnostic, Error, Options, Pool, Query};
use dodona_scheduler::{Dispatcher, Hindrance, Search, Settings};
use parking_lot::{Mutex, MutexGuard};
use std::fmt;
use std::sync::{Arc, OnceLock};
use std::time::Duration;

/// A search gives up when this many workers in a row are lost with its leftmost shard.
const MOST_LOSSES: u32 = 5;

/// Why a driver cancelled its search, if it did.
pub(crate) type Failure = Arc<OnceLock<Diagnostic>>;

/// Where searches run, for [`Options::cluster`].
#[derive(Clone)]
#[must_use]
pub struct Cluster {
    drive: Arc<dyn Fn(Driver) + Send + Sync>,
    shard_time: Duration,
}

impl Cluster {
    /// `drive` is called as each search starts, and must return at once, leaving the driver to
    /// another thread.
    pub fn new(drive: impl Fn(Driver) + Send + Sync + 'static) -> Self {
        Cluster { drive: Arc::new(drive), shard_time: Duration::from_secs(2) }
    }

    /// How long shards run once a search is under way, by default 2 s. With zero, they stop at
    /// every chance.
    pub fn shard_time(self, time: impl Into<Option<Duration>>) -> Self {
        // Beyond a day, multiples of it could overflow.
        let shard_time =
            time.into().map_or(self.shard_time, |time| time.min(Duration::from_secs(86_400)));
        Cluster { shard_time, ..self }
    }

    pub(crate) fn start(
        &self,
        (query, form, options): (&Query, Form, &Options),
        (pool, root, settings): (&Pool, QueryTask, Settings),
        failure: Failure,
    ) -> Result<Search, Error> {
        if options.profile {
            return Err(refuse(
                "a search on a cluster cannot be profiled",
                "profile a smaller one on one machine",
            ));
        }
        let setup = setup::write(query, form, options, &root);
        let (search, dispatcher) = pool.threads.spread(root, settings, self.shard_time);
        let dispatcher = Mutex::new(dispatcher);
        let canceller = search.canceller();
        (self.drive)(Driver { dispatcher, canceller, failure, query: query.clone(), setup });
        Ok(search)
    }
}

impl fmt::Debug for Cluster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Cluster").field("shard_time", &self.shard_time).finish_non_exhaustive()
    }
}

/// Holds one search's open paths. Dropping it before the search is over fails that.
pub struct Driver {
    dispatcher: Mutex<Dispatcher<QueryTask>>,
    canceller: Canceller,
    failure: Failure,
    query: Query,
    setup: Vec<u8>,
}

impl Driver {
    /// The query, which every worker needs a copy of.
    pub fn query(&self) -> &Query {
        &self.query
    }

    /// The rest of what [`Worker::new`](super::Worker::new) needs.
    pub fn setup(&self) -> &[u8] {
        &self.setup
    }

    /// The next thing to do with so many workers, each of which runs one shard at a time. Ask until
    /// there is none: after each other call, and some times a second, as the search's reader may
    /// have made room.
    pub fn next(&self, workers: usize) -> Option<Dispatch> {
        self.dispatcher().next(workers)
    }

    /// Takes a shard's events and open paths in one step. A shard that is not out, or no longer,
    /// changes nothing.
    pub fn complete(&self, id: u64, result: &[u8]) -> Result<(), Error> {
        self.dispatcher()
            .complete(id, result)
            .map_err(|_| refuse("the result of a shard cannot be read", SAME_BUILD))
    }

    /// Takes back a shard whose worker is gone. Its paths go out again.
    pub fn put_back(&self, id: u64) {
        if self.dispatcher().put_back(id) >= MOST_LOSSES {
            let hint = "see their logs: they may need more memory, or a host function may crash";
            self.fail(
                &format!(
                    "{MOST_LOSSES} workers in a row were lost with the same part of the search"
                ),
                hint,
            );
        }
    }

    /// Ends the search with an error whose code is [`FAULT`], after a last checkpoint if it gives
    /// any.
    pub fn fail(&self, message: &str, hint: &str) {
        if !self.is_over() {
            self.failure.get_or_init(|| Diagnostic::error(FAULT, message).with_hint(hint));
            self.canceller.cancel();
        }
    }

    /// Says once why the search does not spread, if all of it has stayed on one worker while others
    /// had nothing.
    pub fn take_warning(&self) -> Option<Diagnostic> {
        let (why, hint) = match self.dispatcher().take_hindrance()? {
            Hindrance::Guard => (
                "all of it lies inside a guard, such as `findall`, `class`, `once` or `catch`, or before a cut",
                "a guard is not cut into shards: make the choices before it, or take the answers and use a limit",
            ),
            Hindrance::Branch => {
                ("it is in one long branch", "it will spread if it comes to alternatives")
            }
        };
        let message = format!("the search does not spread beyond one worker here, as {why}");
        Some(Diagnostic::warning("not-spread", message).with_hint(hint))
    }

    /// Whether the search needs no more shards, for whatever reason.
    pub fn is_over(&self) -> bool {
        self.dispatcher().is_over()
    }

    fn dispatcher(&self) -> MutexGuard<'_, Dispatcher<QueryTask>> {
        self.dispatcher.lock()
    }
}

impl Drop for Driver {
    fn drop(&mut self) {
        self.fail("the search has lost its driver", "keep the driver until the search is over");
    }
}
