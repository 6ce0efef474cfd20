//! Shards that are out.

use crate::Hindrance;
use crate::merge::node::NodeId;
use std::collections::{BTreeMap, HashMap};
use std::time::Duration;

/// A shard that is out.
pub(crate) struct Assignment {
    pub nodes: Vec<NodeId>,
    /// The band's limit, and the clock, when it went.
    pub limit: u64,
    pub since: Duration,
    pub budget: Duration,
}

/// What came of the shard that left a path.
#[derive(Clone, Copy, Default)]
pub(crate) struct PathHistory {
    /// It had other paths, and may have stopped for their sake before this one moved.
    pub shared: bool,
    /// How long it ran, if it left no other.
    pub lasted: Duration,
}

/// What a driver keeps beside its job's state.
pub(crate) struct Assignments {
    pub shard_time: Duration,
    pub out: BTreeMap<u64, Assignment>,
    pub issued: u64,
    pub histories: HashMap<NodeId, PathHistory>,
    /// How many paths to put in a shard.
    pub group: usize,
    /// The number of the band, and when it began.
    pub band: (u64, Duration),
    /// The workers that had no shard at the last look, and when that was.
    pub idle: (u32, Duration),
    pub front_losses: u32,
    pub hindrance: Option<Hindrance>,
    pub has_explained: bool,
}

impl Assignments {
    pub fn new(shard_time: Duration) -> Assignments {
        let (out, issued, histories, band, idle, front_losses, hindrance, has_explained) =
            Default::default();
        Assignments {
            shard_time,
            out,
            issued,
            histories,
            group: 1,
            band,
            idle,
            front_losses,
            hindrance,
            has_explained,
        }
    }
}
