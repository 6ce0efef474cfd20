//! From a connection to a response.
//!
//! `listener` takes connections, `guard` admits requests, and `routes` answers them or refuses them
//! with a `problem`. `stream` is a search that lasts for one response. `heartbeat` keeps a quiet
//! stream connected, and `pace` a slow client. This folder must not know SQL, nor how a durable job
//! is run.

pub mod guard;
mod heartbeat;
pub mod listener;
mod pace;
mod page;
pub mod problem;
mod routes;
mod stream;
