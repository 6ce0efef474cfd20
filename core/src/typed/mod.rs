//! The typed dialect's front end: from terms to a checked program.
//!
//! The library and then the program go through the same passes, as two *units*:
//!
//! - `declare` sorts the terms, and enters the types and names that they declare into the scope.
//! - `infer` checks each clause and rule, and builds its checked form. The result is a *draft*.
//! - `assemble` fills in the types that a draft passes at run time, and stores it. On the way,
//!   `expand` translates the goals that the machine lacks, which `infer` has left `marks` around.
//! - `head_recursion` moves a recursive call out of a clause's head, so that it costs depth.
//!
//! `unit` runs these passes over a program, and `environment` runs them over a query. `infer`
//! builds on `declare`, and `expand` knows neither.
//!
//! ```text
//! same(X, Y) ->> X eq Y.
//!
//! declare    same/2 is a function, and has no declaration
//! infer      same(A, A) =>> bool, and its `eq` is used at the type A
//! assemble   same(X, Y, A) ->> eq(X, Y, A).     callers pass A, for `eq` to guess values of
//! ```
//!
//! The language, which joins clauses with lazy functions, follows Paulson and Smith, "Logic
//! Programming, Functional Programming, and Inductive Definitions" (1991).
//!
//! This front end must not know files, the compiler or the machine's instructions.

mod assemble;
mod declare;
mod describe;
mod environment;
mod expand;
mod graph;
mod head_recursion;
mod infer;
mod marks;
mod negation_errors;
mod unit;

pub(crate) use declare::items::UnitExtras;
pub(crate) use environment::Environment;
pub(crate) use infer::bindings::{Bound, absent};

/// The library's source.
pub(crate) const LIBRARY: &str = include_str!("../../library/standard.dod");
