//! When snapshots are taken.

use crate::Status;
use crate::merge::node::PruneGroup;
use std::time::Duration;

#[derive(Default)]
pub(crate) struct SnapshotSchedule {
    /// When the next snapshot is due, if any are taken.
    pub due: Option<Duration>,
    /// No task is started until it has been taken.
    pub waiting: bool,
    /// The job then ends like this.
    pub stopping: Option<Status>,
    /// The last one's band and guards, if all its tasks were within guards.
    pub guards: Option<(u64, Vec<u64>)>,
    /// How many prune groups there have been, if they are told apart.
    prune_groups: Option<u64>,
}

impl SnapshotSchedule {
    pub fn new(interval: Option<Duration>, now: Duration) -> SnapshotSchedule {
        let due = interval.map(|interval| now.saturating_add(interval));
        SnapshotSchedule { due, prune_groups: due.map(|_| 0), ..SnapshotSchedule::default() }
    }

    pub fn number_prune_groups(&mut self) {
        self.prune_groups.get_or_insert(0);
    }

    /// A new prune group, whose tasks own no alternative before `bound`. Without snapshots, all are
    /// one.
    pub fn prune_group(&mut self, bound: u64) -> PruneGroup {
        self.prune_groups = self.prune_groups.map(|prune_groups| prune_groups + 1);
        PruneGroup { number: self.prune_groups.unwrap_or(0), bound }
    }
}
