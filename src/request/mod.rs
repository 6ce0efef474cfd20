//! What batches and the service share: a [`job`] as JSON, the cache of the [`programs`] that jobs
//! name, and the events for [`faults`] outside a search.
//!
//! ```text
//! {"program":"p(1). p(2).","query":"p(X)","limit":1}
//!   ─▶ Request ─▶ Source ─▶ Program (loaded once) ─▶ Query, Options
//! ```
//!
//! This folder uses only the public API. It must not know where a job comes from, be that a file or
//! HTTP, nor where its events go.

pub mod faults;
pub mod job;
pub mod programs;
