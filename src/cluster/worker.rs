//! One machine's part in a search: the compiled query, on which it runs any shard that it is given.

use super::setup::{self, SAME_BUILD};
use super::{Shard, refuse};
use crate::run::plan::{self, strategy};
use crate::run::task::QueryTask;
use crate::{Error, Options, Pool, Query};
use dodona_scheduler::{Settings, Task};
use parking_lot::Mutex;

/// Runs the shards of one search. It keeps nothing from one to the next but compiled code.
pub struct Worker {
    root: Mutex<QueryTask>,
    settings: Settings,
    pool: Pool,
}

impl Worker {
    /// For the search of `query` that has this [setup](super::Driver::setup). Of its `own` options,
    /// the pool, the threads and the memory count. It is refused if the version, the query or the
    /// compiled code is not the driver's.
    pub fn new(query: &Query, setup: &[u8], own: Options) -> Result<Worker, Error> {
        let (options, form, fingerprint) = setup::read(setup, own)?;
        let pool = plan::pool(query, &options)?.pool.clone();
        let memory = options.memory.unwrap_or(pool.default_memory);
        let root = plan::root(&pool, query, form, &options, memory, true)?;
        let (search, engine) = setup::fingerprint(query, form, &options, &root);
        if search != fingerprint.0 {
            return Err(refuse(
                "the worker has another program or query than the driver",
                "give it the driver's",
            ));
        }
        if engine != fingerprint.1 {
            return Err(refuse(
                "the worker compiles the query to other code than the driver",
                SAME_BUILD,
            ));
        }
        let strategy = strategy(query, &options);
        let Options { max_depth, count, distinct, threads, tuning, .. } = options;
        let settings = Settings {
            strategy,
            max_depth,
            memory: Some(memory),
            count,
            distinct,
            threads,
            tuning,
            ..Settings::default()
        };
        Ok(Worker { root: Mutex::new(root), settings, pool })
    }

    /// Starts a shard on all of its threads.
    pub fn start(&self, shard: &[u8]) -> Result<Shard, Error> {
        let root = self.root.lock().duplicate();
        let started = self.pool.threads.start_shard(root, self.settings.clone(), shard);
        started.map_err(|_| refuse("the shard cannot be read", SAME_BUILD))
    }
}
