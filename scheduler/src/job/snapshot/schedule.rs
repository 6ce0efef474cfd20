//! When the next snapshot is due, and what a job remembers from one to the next.

use crate::Status;
use crate::merge::node::PruneGroup;
use std::time::Duration;

#[derive(Default)]
pub(crate) struct SnapshotSchedule {
    /// When the next snapshot is due, if any are taken.
    pub due: Option<Duration>,
    /// Whether a snapshot, or a shard's probe, waits for the running tasks. No task is started
    /// meanwhile.
    pub waiting: bool,
    /// The status with which the job ends after that snapshot, if it is the last.
    pub stopping: Option<Status>,
    /// The first depth of the last snapshot's band and its tasks' guards, if all were within
    /// guards.
    pub guards: Option<(u64, Vec<u64>)>,
    /// How many prune groups there have been, if they are numbered.
    prune_groups: Option<u64>,
}

impl SnapshotSchedule {
    pub fn new(interval: Option<Duration>, now: Duration) -> SnapshotSchedule {
        let due = interval.map(|interval| now.saturating_add(interval));
        SnapshotSchedule { due, prune_groups: due.map(|_| 0), ..SnapshotSchedule::default() }
    }

    /// Turns on the numbering of prune groups for a shard, which saves segments but takes no
    /// snapshots.
    pub fn number_prune_groups(&mut self) {
        self.prune_groups.get_or_insert(0);
    }

    /// A new prune group, whose tasks own no alternative before `bound`. Without snapshots all
    /// groups have one number, so that finished nodes merge freely.
    pub fn prune_group(&mut self, bound: u64) -> PruneGroup {
        self.prune_groups = self.prune_groups.map(|prune_groups| prune_groups + 1);
        PruneGroup { number: self.prune_groups.unwrap_or(0), bound }
    }
}
