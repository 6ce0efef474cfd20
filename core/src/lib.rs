//! Internal to Dodona: from text to a checked program, and from that to instructions.
//!
//! The layers, in the order in which a program passes through them:
//!
//! | layer | its job |
//! | --- | --- |
//! | [`syntax`] | reads text as terms, and writes terms as text |
//! | `typed`, `prolog` | the two front ends, which check those terms and resolve their names |
//! | [`ir`] | the checked program, which both front ends make |
//! | `compile` | compiles what one query can reach of that program |
//! | [`code`] | the instructions and tables that a worker runs |
//!
//! [`load`] lies above them all and drives them, so it is the place to start reading. `base` lies
//! below them all, with source texts, names, diagnostics, cells and the budget.
//!
//! The crate must not know threads, heaps, or how an instruction is carried out.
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
