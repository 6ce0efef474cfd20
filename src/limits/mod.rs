//! Limits on time and memory, as far as they are not the scheduler's.
//!
//! A search is limited by the scheduler, which counts the bytes of its tasks. Loading and compiling
//! are ordinary recursive code, and are limited by a [`budget`]: they poll it as they go, and
//! unwind once it is spent. It learns of their memory from the [`metered`] allocator.
//!
//! ```text
//! --memory 64MiB ─▶ units ─▶ 67108864 ─▶ a budget for loading, one for compiling, and the search
//! no --memory    ─▶ memory: half of what the process may use
//! ```
//!
//! This folder must not know what the work is that it limits.

pub mod budget;
pub mod memory;
pub mod metered;
pub mod units;
