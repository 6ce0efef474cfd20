//! Type inference.

pub mod bindings;
pub mod checker;
pub mod components;
mod coverage;
pub mod draft;
pub mod expected;
mod heads;
pub mod passing;
pub mod strata;
pub mod ties;
pub mod work;
