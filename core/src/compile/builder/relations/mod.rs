//! Predicates.

mod choices;
pub mod clauses;
mod goals;
mod guards;
