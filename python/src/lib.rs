//! `dodona._native`: the library's public API, as the Python package needs it.
//!
//! The classes that users see are written in Python, in `python/dodona`. This half converts values,
//! and does all waiting without the GIL.
//!
//! ```text
//! Python values ─from_python─▶ Term ─▶ a search, without the GIL ─▶ Answer ─to_python─▶ Python values
//! ```
//!
//! It must not know the inner crates: all that it does, a Rust user can do too.

#[cfg(target_os = "linux")]
mod allocator;
mod checkpoint;
mod classes;
mod cluster;
mod errors;
mod from_python;
mod functions;
mod insight;
mod options;
mod program;
mod search;
mod to_python;
mod waiting;

#[cfg(target_os = "linux")]
use allocator::Mapping as Allocator;
use pyo3::prelude::*;
#[cfg(not(target_os = "linux"))]
use std::alloc::System as Allocator;

/// Lets `memory` hold while a query is compiled. Python has an allocator of its own.
#[global_allocator]
static ALLOCATOR: dodona::Metered<Allocator> = dodona::Metered(Allocator);

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        checkpoint::{Checkpoint, CheckpointFile},
        cluster::{Command, Driver, Worker},
        from_python::show,
        functions::end_calls,
        options::Options,
        program::{Program, Query},
        search::Search,
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
