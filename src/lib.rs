//! A parallel solver for logic programs with lazy functions.

#[doc(hidden)]
pub mod encoding;
mod options;

pub use options::Engine;
