//! The typed dialect's front end: from terms to a checked program.
//!
//! The library and then the program go through the same steps, as two units. `items` sorts the terms and `declare`
//! enters their names; `clause` checks each clause and rule, callees first where a type must be inferred; `ties`
//! keeps assumptions well typed; `passing` adds the types that `eq` needs; `assemble` stores the result, once `expand`
//! has translated what the machine lacks; `coverage` and `strata` warn.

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
