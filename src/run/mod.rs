//! A query on its way to the scheduler.

pub mod default_pool;
pub mod encoding;
pub mod job;
pub mod ledger;
pub mod lines;
pub mod plan;
pub mod reuse;
mod simulation;
pub mod task;
