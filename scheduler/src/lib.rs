//! Internal to Dodona: any search tree on many threads. It knows no terms, clauses or language.
//!
//! A [`Task`] searches part of a tree depth first. A [`Pool`] splits it among threads, deepens it
//! in bands, and merges what it finds into one order for a [`Search`]. `docs/scheduler.md` has the
//! protocol and the argument for it.
#![forbid(unsafe_code)]

mod appetite;
mod brief;
mod chunk;
mod cluster;
mod errand;
mod found;
mod job;
mod line;
mod node;
mod outlet;
mod plan;
mod pool;
mod run;
mod search;
mod seen;
mod settings;
mod simulate;
mod state;
mod sync;
mod task;
mod turn;

pub use brief::Hindrance;
pub use chunk::{Chunk, Event};
pub use cluster::{Dispatch, Dispatcher, Shard};
pub use pool::{Pool, address_space};
pub use search::{Canceller, End, Progress, Received, Search, Stats, Status};
pub use settings::{Resume, Settings, Strategy, Tuning, snapshot_interval};
pub use simulate::{Costs, Simulation, simulate};
pub use task::{Division, Gift, Level, Position, Stop, Task};
pub use turn::Turn;

/// No search counts more answers, bytes or depths than this, so a larger number in a snapshot is
/// damage.
pub const MOST_COUNTED: u64 = 1 << 56;

#[cfg(test)]
mod tests;
