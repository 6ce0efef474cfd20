//! What passes between a driver and a shard, ahead of the band and the segments that
//! [`snapshot`](crate::job::snapshot) writes.
//!
//! ```text
//! a shard:     ShardRequest  band  segments
//! its result:  ShardReport   band  segments
//! ```

use crate::Stats;
use crate::events::codec::{put, take};
use std::io;
use std::time::Duration;

/// When a shard is to stop, and how finely to cut up what is left. No result depends on it.
#[derive(Clone, Copy)]
pub(crate) struct ShardRequest {
    /// How long to run. Zero means that it stops at every chance.
    pub budget: Duration,
    /// How long to run if stopping loses work that was done within a guard.
    pub guarded_budget: Duration,
    /// How long each path that the shard leaves should take to search.
    pub portion: Duration,
    /// How many extra paths it should make by dividing its rightmost task.
    pub cuts: usize,
    /// Whether other workers are about to be idle.
    pub workers_wait: bool,
    /// When to stop even if it has nothing to hand over, so as to say why.
    pub patience: Option<Duration>,
    /// The bytes of events after which to stop.
    pub room: usize,
    /// The streaming answers after which nothing can matter.
    pub wanted: Option<u64>,
}

impl ShardRequest {
    pub fn save(&self, out: &mut Vec<u8>) {
        let times = [self.budget, self.guarded_budget, self.portion].map(micros);
        put(
            &(
                times,
                self.cuts,
                self.workers_wait,
                self.patience.map(micros),
                self.room,
                self.wanted,
            ),
            out,
        );
    }

    pub fn read(bytes: &mut &[u8]) -> io::Result<ShardRequest> {
        let (times, cuts, workers_wait, patience, room, wanted): (
            [u64; 3],
            _,
            _,
            Option<u64>,
            _,
            _,
        ) = take(bytes)?;
        let [budget, guarded_budget, portion] = times.map(Duration::from_micros);
        let patience = patience.map(Duration::from_micros);
        Ok(ShardRequest {
            budget,
            guarded_budget,
            portion,
            cuts,
            workers_wait,
            patience,
            room,
            wanted,
        })
    }
}

fn micros(time: Duration) -> u64 {
    time.as_micros().try_into().unwrap_or(u64::MAX)
}

/// Why a search does not spread.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Hindrance {
    /// All of its open work is within a cut's scope or a `findall`, which cannot span machines.
    Guard,
    /// It is in one long branch.
    Branch,
}

/// How a shard ended.
#[derive(Clone, PartialEq)]
pub(crate) enum ShardOutcome {
    /// Its segments take the place of those that it was given.
    Stopped,
    /// As `Stopped`, but after a long time it still has only one path, for this reason.
    Hindered(Hindrance),
    /// It ran out of memory just after what it has found.
    Memory,
    /// A task panicked with this message. No band or segments follow the report.
    Panicked(String),
}

/// How a shard went.
pub(crate) struct ShardReport {
    pub outcome: ShardOutcome,
    pub lasted: Duration,
    pub stats: Stats,
}

impl ShardReport {
    pub fn save(&self, out: &mut Vec<u8>) {
        let (kind, message): (u8, &str) = match &self.outcome {
            ShardOutcome::Stopped => (0, ""),
            ShardOutcome::Hindered(Hindrance::Guard) => (1, ""),
            ShardOutcome::Hindered(Hindrance::Branch) => (2, ""),
            ShardOutcome::Memory => (3, ""),
            ShardOutcome::Panicked(message) => (4, message),
        };
        let Stats { steps, steals, bytes_copied, idle, .. } = self.stats;
        put(&(kind, message, micros(self.lasted), steps, steals, bytes_copied, micros(idle)), out);
    }

    pub fn read(bytes: &mut &[u8]) -> io::Result<ShardReport> {
        let (kind, message, lasted, steps, steals, bytes_copied, idle): (u8, _, _, _, _, _, _) =
            take(bytes)?;
        let outcome = match kind {
            0 => ShardOutcome::Stopped,
            1 => ShardOutcome::Hindered(Hindrance::Guard),
            2 => ShardOutcome::Hindered(Hindrance::Branch),
            3 => ShardOutcome::Memory,
            4 => ShardOutcome::Panicked(message),
            _ => return Err(io::ErrorKind::InvalidData.into()),
        };
        let stats = Stats {
            steps,
            steals,
            bytes_copied,
            idle: Duration::from_micros(idle),
            ..Stats::default()
        };
        Ok(ShardReport { outcome, lasted: Duration::from_micros(lasted), stats })
    }
}
