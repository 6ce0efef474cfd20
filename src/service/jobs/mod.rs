//! Durable jobs.

mod journal;
pub mod runner;
pub mod sequel;
pub mod table;
