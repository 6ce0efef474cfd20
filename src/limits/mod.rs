//! Limits on time and memory.

pub mod budget;
pub mod memory;
pub mod metered;
pub mod units;
