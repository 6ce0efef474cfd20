//! Internal to Dodona: text to a checked, compiled program. It knows no threads and no heaps.
#![forbid(unsafe_code)]

pub mod budget;
pub mod builtin;
pub mod code;
mod compile;
pub mod diagnostic;
pub mod host;
pub mod load;
pub mod nested;
pub mod program;
mod prolog;
pub mod source;
pub mod symbols;
pub mod syntax;
mod trees;
mod typed;

pub use dashu_int::IBig;
