//! Internal to Dodona: text to a checked, compiled program. It knows no threads and no heaps.
#![forbid(unsafe_code)]

mod base;
pub mod code;
mod compile;
pub mod ir;
pub mod load;
mod prolog;
pub mod syntax;
mod typed;

pub use base::{budget, diagnostic, nested, source, symbols};
pub use dashu_int::IBig;
