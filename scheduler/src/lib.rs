//! Internal to Dodona: any search tree on many threads. It knows no terms, clauses or language.
//!
//! A [`Task`] searches part of a tree depth first. A [`Pool`] splits it among threads, deepens it
//! in bands, and merges what it finds into one order for a [`Search`]. `docs/scheduler.md` has the
//! protocol and the argument for it.
#![forbid(unsafe_code)]

mod cluster;
mod events;
mod job;
mod merge;
mod policy;
mod pool;
mod search;
mod settings;
mod sync;
mod task;
mod turn;

pub use cluster::dispatch::Dispatch;
pub use cluster::{Dispatcher, Shard};
pub use events::chunk::{Chunk, Event};
pub use events::codec::MOST_COUNTED;
pub use job::shard::messages::Hindrance;
pub use pool::Pool;
pub use pool::simulate::{Costs, Simulation, simulate};
pub use pool::threads::address_space;
pub use search::{Canceller, End, Progress, Received, Search, Stats, Status};
pub use settings::{Resume, Settings, Strategy, Tuning, snapshot_interval};
pub use task::{Division, Level, Position, Split, Stop, Task};
pub use turn::Turn;

#[cfg(test)]
mod tests;
