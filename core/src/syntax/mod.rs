//! Edinburgh terms, read from text and written back.

mod characters;
mod dialect;
mod numbering;
mod operators;
pub mod packed;
pub(crate) mod parts;
mod reading;
mod term;
mod term_view;
mod view;
mod writing;

pub use crate::base::Ruler;
pub use dialect::Dialect;
pub use operators::{Fixity, MAX_PRIORITY, Operator, OperatorError, Operators};
pub use reading::{Extent, MAX_NESTING, Reader, read_number, read_query, read_term, reading_bytes};
pub use term::{Term, TermKind};
pub use term_view::{ReadNode, ReadTerms};
pub use view::{Name, Shape, TermView};
pub use writing::{TooLong, WriteOptions, Writer};
