//! Buffers for the *events* of a search: its answers, its output, and an error or halt.
//!
//! Events are packed into bytes as they are found, and from then on move a buffer at a time. A
//! `Chunk` is one buffer, a `Run` is a list of chunks, and a `Found` sorts one task's events into
//! runs by depth:
//!
//! ```text
//! found in this order, while depth 4 streams:   a at 4,  b at 6,  c at 5,  d at 4,  e at 6
//!
//! Found { stream: [a d],  held: { 5: [c],  6: [b e] } }
//! ```
//!
//! Reading the runs from the shallowest on gives the order of iterative deepening, with no sorting.
//!
//! This layer must not know what a payload means, nor anything of tasks, jobs or threads.

pub(crate) mod chunk;
pub(crate) mod codec;
pub(crate) mod found;
pub(crate) mod run;
