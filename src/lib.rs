//! A parallel solver for logic programs with lazy functions.
//!
//! Load a [`Program`], put a [`Query`] to it, and take its [`Answers`], whose values are [`Term`]s.
//!
//! ```
//! use dodona::{Dialect, Options, Program};
//!
//! let program = Program::from_text("road(1, 2). road(2, 3).", Dialect::Dod)?;
//! let answer = program.solve("road(1, Via), road(Via, To)", Options::default())?.next().unwrap()?;
//! assert_eq!(answer["To"].as_i64(), Some(3));
//! # Ok::<(), dodona::Error>(())
//! ```
//!
//! A [`Search`] gives the program's output too, and a [`Transcript`] writes it all as text or JSON.

// To find your way in the source, start at `run/mod.rs`, which follows one query to its answer.

// The commands use nothing but the public API, and name it as a user would.
extern crate self as dodona;

#[doc(hidden)]
pub mod cli;
pub mod cluster;
mod diagnostic;
mod insight;
mod limits;
mod program;
mod request;
mod run;
mod search;
#[cfg(feature = "service")]
mod service;
mod term;

pub use diagnostic::error::Error;
pub use diagnostic::{Diagnostic, Place, Severity};
pub use dodona_core::IBig;
pub use dodona_core::syntax::{Dialect, Extent};
pub use dodona_scheduler::{Canceller, Progress, Stats, Strategy};
#[doc(hidden)]
pub use dodona_scheduler::{Costs, Simulation, Tuning};
pub use insight::{Cost, Derivation, Profile, SearchTree, SourceLine, Step, StepKind};
pub use limits::budget::Budget;
pub use limits::metered::Metered;
pub use limits::units::{UnitError, parse_duration, parse_size};
pub use program::Program;
pub use program::code::Code;
pub use program::host::HostError;
pub use program::loader::Loader;
pub use program::query::Query;
pub use search::Search;
pub use search::answer::Answer;
pub use search::answers::Answers;
pub use search::checkpoint::Checkpoint;
pub use search::checkpoint_file::CheckpointFile;
pub use search::end::{End, Status};
pub use search::event::Event;
pub use search::options::{Engine, Options};
pub use search::pool::Pool;
pub use search::transcript::{Format, Transcript};
pub use term::{Term, TermKind};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library-api.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../docs/checkpoints.md")]
struct Checkpoints;
