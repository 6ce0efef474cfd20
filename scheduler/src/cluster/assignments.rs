//! The driver's record of the shards that are out, and of how earlier ones went.

use crate::Hindrance;
use crate::merge::node::NodeId;
use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

/// A shard that is out.
pub(crate) struct Assignment {
    pub nodes: Vec<NodeId>,
    /// The band's limit when the shard went out.
    pub limit: u64,
    /// The time at which it went out.
    pub since: Duration,
    pub budget: Duration,
}

/// What came of the shard that left a path.
#[derive(Clone, Copy, Default)]
pub(crate) struct PathHistory {
    /// Whether that shard had other paths, and may have stopped for their sake before this one
    /// moved. This path then goes out alone.
    pub shared: bool,
    /// How long that shard ran, if it left no other path.
    pub lasted: Duration,
}

/// What a driver keeps beside its job's state.
#[derive(Default)]
pub(crate) struct Assignments {
    /// The greatest budget of a shard.
    pub shard_time: Duration,
    /// The shards that are out, by number.
    pub out: BTreeMap<u64, Assignment>,
    /// The last number given to a shard.
    pub issued: u64,
    pub histories: HashMap<NodeId, PathHistory>,
    /// How many paths to put in a shard.
    pub group: usize,
    /// The number of the band, and when it began.
    pub band: u64,
    pub band_began: Duration,
    /// How many workers had no shard at the last dispatch, and when that was.
    pub idle_workers: u32,
    pub idle_since: Duration,
    /// How many times in a row the shard with the leftmost path has been lost.
    pub front_losses: u32,
    pub hindrance: Option<Hindrance>,
    /// Whether a hindrance has been found already. Only the first is passed on.
    pub has_explained: bool,
}

impl Assignments {
    pub fn new(shard_time: Duration) -> Assignments {
        Assignments { shard_time, group: 1, ..Assignments::default() }
    }
}
