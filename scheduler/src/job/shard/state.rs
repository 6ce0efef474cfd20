//! What a shard keeps.

use super::messages::ShardRequest;
use crate::events::run::Run;
use std::time::Duration;

pub(crate) struct ShardState {
    pub request: ShardRequest,
    /// The band and the segments that it was given.
    pub work: Vec<u8>,
    /// Their number of paths, the first with its bound, and the last.
    pub given: usize,
    pub first: Option<(u64, Vec<u8>)>,
    pub last: Vec<u8>,
    /// The streaming events that have reached the front, and how many are answers.
    pub run: Run,
    pub answers: u64,
    pub began: Duration,
    /// For how long the first path was seen not to have moved.
    pub arrival: Duration,
    /// The guard that the leftmost path was in at the last probe.
    pub guard: Option<u64>,
    /// Whether the last probe that asked for more paths found a guard, which one probe alone may
    /// miss.
    pub was_guarded: Option<bool>,
    /// The time, and the bytes of events, at which the next probe is due.
    pub probe_at: Duration,
    pub probe_bytes: usize,
}

impl ShardState {
    /// A shard without a budget heeds no time.
    pub fn if_timed(&self, time: Duration) -> Duration {
        if self.request.budget.is_zero() { Duration::ZERO } else { time }
    }
}
