//! From a connection to a response.

pub mod guard;
mod heartbeat;
pub mod listener;
mod pace;
mod page;
pub mod problem;
mod routes;
mod stream;
