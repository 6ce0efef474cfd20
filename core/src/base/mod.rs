//! The lowest layer, which every other uses: places in the source, names, diagnostics, cells, and
//! the budget.
//!
//! It must not know what a term of either dialect means. The crate's root exports its modules under
//! their own names. `build.rs` includes this layer and `syntax`, so they may import no other.

pub mod budget;
mod cell;
pub mod diagnostic;
pub mod nested;
mod operations;
mod ruler;
pub mod source;
pub mod symbols;

pub use cell::{Blob, Cell, Kind, Tag};
pub use operations::{Operation, Relation, Sorts};
pub use ruler::Ruler;
