//! The standard streams and Ctrl-C.

pub mod console;
pub mod interrupt;
pub mod log;
pub mod progress;
pub mod report;
pub mod text;
