//! Durable jobs, which outlive their client and the server.
//!
//! A search gives the same events in the same order on every run. So a job needs to store only its
//! events and an occasional checkpoint: after a crash it runs again from that checkpoint, and skips
//! as many events as the store already has.
//!
//! ```text
//! stored:     events 1 to 70, and a checkpoint after event 50
//! restarted:  the search gives 51 to 70, which are skipped, and then 71, which is stored
//! ```
//!
//! `dispatch` takes a job into the `table` and starts its `runner`, which writes a `journal` to the
//! store. A `sequel` is a job that continues another. This folder must not know of connections:
//! clients read a job's events from the store.

mod dispatch;
mod journal;
mod runner;
mod sequel;
pub mod table;
