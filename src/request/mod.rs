//! What batches and the service share.

pub mod faults;
pub mod job;
pub mod programs;
