//! `dodona._native`: the library's public API, as the Python package needs it.
//!
//! The classes that users see are written in Python, in `python/dodona`. This half converts values, and does all
//! waiting without the GIL.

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

use pyo3::prelude::*;

/// Lets `memory` hold while a query is compiled. Python has an allocator of its own.
#[global_allocator]
static ALLOCATOR: dodona::Metered = dodona::Metered(std::alloc::System);

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        cluster::{Command, Driver, Worker},
        from_python::show,
        functions::end_calls,
        options::Options,
        program::{Program, Query},
        search::{Checkpoint, Search},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
