//! Declarations.

pub mod builtins;
pub mod declarer;
mod directives;
pub mod items;
pub mod prelude;
pub mod scope;
pub mod show;
pub mod types;
pub mod unknown;
