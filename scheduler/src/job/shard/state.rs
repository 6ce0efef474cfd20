//! What a shard keeps beside its job's state.

use super::messages::ShardRequest;
use crate::events::run::Run;
use std::time::Duration;

pub(crate) struct ShardState {
    pub request: ShardRequest,
    /// The band and the segments that it was given, in case it must start again without splits.
    pub work: Vec<u8>,
    /// How many paths it was given.
    pub given: usize,
    /// The first of those paths with its bound, until a probe finds that the task has moved on.
    pub first: Option<(u64, Vec<u8>)>,
    /// The last of those paths.
    pub last: Vec<u8>,
    /// The streaming events that have reached the front.
    pub run: Run,
    /// How many of those events are answers.
    pub answers: u64,
    pub began: Duration,
    /// The shard's age at the last probe that found the first path unmoved: about how long
    /// following that path took.
    pub arrival: Duration,
    /// The guard that the leftmost path was in at the last probe.
    pub guard: Option<u64>,
    /// Whether the last probe that looked for more paths found a guard. One probe alone may fall
    /// between two guards.
    pub was_guarded: Option<bool>,
    /// The age at which the next probe is due.
    pub probe_at: Duration,
    /// The bytes of events at which it is due, if that comes first.
    pub probe_bytes: usize,
}

impl ShardState {
    /// Returns `time`, or zero if the shard has no budget and is to stop at every chance.
    pub fn if_timed(&self, time: Duration) -> Duration {
        if self.request.budget.is_zero() { Duration::ZERO } else { time }
    }
}
