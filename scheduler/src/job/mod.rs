//! A job.

mod admit;
pub(crate) mod band;
mod deepening;
mod memory;
mod report;
pub(crate) mod shard;
pub(crate) mod snapshot;
pub(crate) mod state;
pub(crate) mod work;
