//! Text to terms.

mod estimate;
mod faults;
mod lexer;
mod literals;
mod parser;
mod reader;

pub use estimate::reading_bytes;
pub use parser::MAX_NESTING;
pub use reader::{Extent, Reader, read_number, read_query, read_term};
