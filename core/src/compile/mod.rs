//! From a checked program and a query to [`Code`].
//!
//! Only what the query can reach is compiled, one [`Procedure`] at a time. Until all are, a call's target is its
//! procedure's number.

mod analysis;
mod assemble;
mod assume;
mod builder;
mod clause_index;
mod compiler;
mod driver;
mod outline;
mod subterm;
mod variables;

pub use analysis::Analysis;
pub use driver::{Request, compile};
pub use outline::Outline;
