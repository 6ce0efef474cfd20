//! A query on its way from text to answers. This is where the three inner crates meet: `core`
//! compiles, `worker` runs one branch of the search tree, and `scheduler` shares the branches among
//! threads and puts their events back in order.
//!
//! The search is or-parallel by copying, as in Muse (Ali and Karlsson, "The Muse approach to
//! or-parallel Prolog", 1990): each task has a machine of its own, and shares only code.
//!
//! # One query, up to its first answer
//!
//! ```text
//! road(1, 2). road(2, 3).        ?- road(1, Via).
//! ```
//!
//! 1. `program/loader.rs` has `core` read and check the program.
//! 2. `Program::query` in `program/mod.rs` has it check the query, and `program/query.rs` keeps the
//!    result with the names that answers show: here `Via`.
//! 3. `Query::search` starts a [`job`]. That asks [`plan`] what the options mean: which strategy,
//!    which pool, and which code.
//! 4. `program/code.rs` gets the code from [`reuse`], which compiles the query's *outline*,
//!    `road(_, Via)` with the `1` as a parameter, unless an earlier query had the same one.
//! 5. [`plan`] puts a machine on that code and wraps it in a [`task`]. The job hands this root task
//!    to the scheduler, and the caller's thread is free.
//! 6. A thread of the pool advances the task, and idle threads get branches that are split off it.
//!    When a machine reaches `Via = 2`, [`encoding`] turns the bindings into bytes at once, as
//!    backtracking is about to undo them.
//! 7. The scheduler merges such events in the order of a search on one thread, and `Job::receive`
//!    takes them a chunk at a time. If checkpoints are wanted, [`ledger`] counts them.
//! 8. `search/mod.rs` unpacks the bytes into an `Answer` (`search/answer.rs`, `term/forest.rs`).
//!    For the command line they are text already, which `search/transcript.rs` writes out. Both cut
//!    the program's own output into events with [`lines`].
//!
//! This folder must not know how a machine or the scheduler works inside, nor anything of the
//! command line or the service.

pub mod default_pool;
pub mod encoding;
pub mod job;
pub mod ledger;
pub mod lines;
pub mod plan;
pub mod reuse;
mod simulation;
pub mod task;
