//! Plain Prolog's front end: from terms to the clauses that the compiler takes.
//!
//! The language is that of ISO/IEC 13211-1 (1995), without changes to the database. There are three
//! passes:
//!
//! - `consult` sorts the program's terms into numbered predicates, and obeys the declarations.
//!   Bodies stay terms, as they were `written`. The `library` was sorted so when it was built.
//! - `lower` turns a body into goals, with each name resolved. Loading lowers only the program's
//!   clauses, and leaves a `database`.
//! - `link` lowers a query, and the part of the library that the query can reach. So a short run
//!   pays for little of the library.
//!
//! ```text
//! small(Xs) :- maplist(between(1, 9), Xs).
//!
//! consult   small/1 has one clause, whose body is the term maplist(between(1, 9), Xs)
//! lower     the body calls a new copy of maplist/2, which calls between/3 directly
//! link      a query that calls small/1 brings along the library's between/3
//! ```
//!
//! This front end must not know files, types or instructions.

mod consult;
mod database;
mod describe;
mod grammar;
mod library;
mod link;
mod lint;
mod lower;
mod names;
mod reach;
mod terms;
mod written;

pub(crate) use database::{Database, Text};
pub(crate) use library::{Library, library_files};
pub use terms::Data;
