//! Translates `<->`, `neg`, `all`, `reorder` and `equivalent` into plain goals and helpers that add no depth.
//!
//! The checker leaves a [`Mark`] around each such goal. Once the types are filled in, an [`Expander`] replaces the
//! marks of one clause, rule or query. `formula` takes a marked goal apart, and `negation` reads it both ways, with
//! `finite` for the values of a type. What cannot be negated is an error only if something asks for it, which
//! `obstacles` finds out.

pub mod cause;
pub mod duals;
pub mod equivalent;
pub mod expander;
pub mod expansions;
mod finite;
mod goals;
pub mod helpers;
mod obstacles;
mod variable_scopes;
pub mod walk;
