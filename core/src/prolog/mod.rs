//! Plain Prolog's front end: from terms to the clauses that the compiler takes.
//!
//! Loading gives every predicate of the library and the program a number, and lowers the program's clauses. The
//! library's stay as they were written: each query lowers those that it can reach (`link`), so that a short run
//! pays for little of it.

mod consult;
mod database;
mod describe;
mod grammar;
mod link;
mod lint;
mod lower;
mod names;
mod reach;
mod terms;
mod written;

pub(crate) use database::{Database, LIBRARY, Text};
pub use terms::Data;
