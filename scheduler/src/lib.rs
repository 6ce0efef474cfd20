//! Internal to Dodona: any search tree on many threads. It knows no terms, clauses or language.
//!
//! A [`Task`] searches part of a tree depth first, in short *slices*. A [`Pool`] splits it among
//! threads, deepens it in *bands* of depths, and merges what it finds into the order that one
//! thread would give. The consumer reads that from a [`Search`]. One such search is a *job*.
//!
//! This is or-parallelism by stack copying, as in Muse (Ali and Karlsson, 1990): each task has its
//! own copy of the state, so binding and backtracking need no lock. Unlike in Muse, a choice point
//! is never shared. A split moves alternatives to the new task for good, and all that tasks have in
//! common is their order.
//!
//! # Layers
//!
//! Each layer imports only those listed above it.
//!
//! | layer | job |
//! | --- | --- |
//! | `events/`, `sync` | buffers of answers and output; locks |
//! | `task`, `turn`, `settings`, `search` | what tasks and consumers see |
//! | `policy/` | when to split, how wide a band is, and the memory budgets |
//! | `merge/` | tasks in the tree's order, cuts across tasks, and the queue to the consumer |
//! | `job/` | the protocol, as a state machine with no threads in it |
//! | `pool/` | the job's lock, the threads, and the simulator |
//! | `cluster/` | a job whose tasks run on other machines |
//!
//! Read `task` first, then the openings of `merge`, `job` and `pool`. `docs/scheduler.md` is the
//! overview, and has the figures.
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
