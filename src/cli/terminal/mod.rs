//! The standard streams and Ctrl-C, for every command.
//!
//! Events go to standard output. What is meant only for the person (diagnostics as text, the
//! [`progress`] line, the closing [`report`] and the [`log`]) goes to standard error, so that a
//! pipe gets nothing but the results. This folder must not know which command is running.

pub mod console;
pub mod interrupt;
pub mod log;
pub mod progress;
pub mod report;
pub mod text;
