//! A checked program: what the front end hands to the compiler.
//!
//! Names are resolved and types are erased, except that `eq` must know the type at which it
//! guesses. That type is an ordinary value, an [`Expr::Type`], and a definition that needs it from
//! its caller takes it as an extra argument after those that the user wrote.
//!
//! Assumptions stand as they were written. Nothing marks a predicate as one that can be assumed:
//! the compiler finds that out for each query. One that only modules or assumptions define simply
//! has no clauses.

mod builtin;
mod clause;
mod definitions;
pub mod host;
mod ids;
mod query;
pub(crate) mod trees;
mod types;

pub use builtin::Builtin;
pub use clause::{Assumption, Clause, Comparison, Expr, Goal, Inspection, Pattern, Rule};
pub use definitions::{Definitions, Function, Module, Predicate, Spellings};
pub use ids::{FunctionId, HostId, ModuleId, PredicateId, TypeId, Var};
pub use query::{HeldAsTerms, Query};
pub use types::{Constructor, DataType, FieldType, TypeName};
