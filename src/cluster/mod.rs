//! A search on other machines, in *shards*: functions of the query, some paths and a budget of
//! time.
//!
//! Nothing here talks to a network. A [`Driver`] gives bytes for a [`Worker`] to run, and takes the
//! bytes that come of them, in any order and after any number of tries. The search's events are
//! then those of one machine.
//!
//! ```
//! use dodona::cluster::{Cluster, Dispatch, Driver, Worker};
//! use dodona::{Dialect, Options, Program};
//! use std::time::Duration;
//!
//! fn drive(driver: Driver) {
//!     let worker = Worker::new(driver.query(), driver.setup(), Options::default()).unwrap();
//!     while !driver.is_over() {
//!         if let Some(Dispatch::Run { id, shard }) = driver.next(1) {
//!             let result = worker.start(&shard).unwrap().wait(Duration::MAX).unwrap();
//!             driver.complete(id, &result).unwrap();
//!         }
//!     }
//! }
//!
//! let cluster = Cluster::new(|driver| drop(std::thread::spawn(|| drive(driver))));
//! let program = Program::from_text("", Dialect::Prolog)?;
//! assert_eq!(program.count("between(1, 1000, X)", Options::default().cluster(cluster))?, 1000);
//! # Ok::<(), dodona::Error>(())
//! ```
//!
//! A *path* names a branch by the alternatives that were taken on the way to it. A worker runs
//! those again to get there, so no heap is sent. That is the recomputation of Clocksin and
//! Alshawi's Delphi ("A method for efficiently executing Horn clause programs using multiple
//! processors", 1988).

mod driver;
mod setup;
mod worker;

pub use dodona_scheduler::{Dispatch, Shard};
pub(crate) use driver::Failure;
pub use driver::{Cluster, Driver};
pub use worker::Worker;

use crate::{Diagnostic, Error};

/// The code of an error in running shards. The search was cut short by it, so its checkpoint stays
/// good.
pub const FAULT: &str = "cluster";

fn refuse(message: impl Into<String>, hint: &str) -> Error {
    Error::Refused(vec![Diagnostic::error(FAULT, message).with_hint(hint)])
}
