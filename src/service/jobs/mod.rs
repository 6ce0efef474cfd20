//! Durable jobs.

mod dispatch;
mod journal;
mod runner;
mod sequel;
pub mod table;
