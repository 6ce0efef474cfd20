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

// The commands use nothing but the public API, and name it as a user would.
extern crate self as dodona;

mod answer;
mod bind;
mod budget;
mod checkpoint;
mod checkpoint_file;
#[doc(hidden)]
pub mod cli;
pub mod cluster;
mod code;
mod default_pool;
mod describe;
mod diagnostic;
mod encoding;
mod error;
mod event;
mod host;
mod insight;
mod job;
mod ledger;
mod lines;
mod loader;
mod memory;
mod options;
mod pool;
mod program;
mod query;
mod reuse;
mod search;
mod simulation;
mod task;
mod term;
mod transcript;
mod units;

pub use answer::Answer;
pub use budget::{Budget, Metered};
pub use checkpoint::Checkpoint;
pub use checkpoint_file::CheckpointFile;
pub use code::Code;
pub use diagnostic::{Diagnostic, Place, Severity};
pub use dodona_core::IBig;
pub use dodona_core::syntax::{Dialect, Extent};
pub use dodona_scheduler::{Canceller, Progress, Stats, Strategy};
#[doc(hidden)]
pub use dodona_scheduler::{Costs, Simulation, Tuning};
pub use error::Error;
pub use event::{End, Event, Status};
pub use host::HostError;
pub use insight::{Cost, Derivation, Profile, SearchTree, SourceLine, Step, StepKind};
pub use loader::Loader;
pub use options::{Engine, Options};
pub use pool::Pool;
pub use program::Program;
pub use query::Query;
pub use search::{Answers, Search};
pub use term::{Term, TermKind};
pub use transcript::{Format, Transcript};
pub use units::{UnitError, parse_duration, parse_size};

#[cfg(doctest)]
#[doc = include_str!("../README.md")]
struct Readme;

#[cfg(doctest)]
#[doc = include_str!("../docs/library-api.md")]
struct Manual;

#[cfg(doctest)]
#[doc = include_str!("../docs/checkpoints.md")]
struct Checkpoints;
