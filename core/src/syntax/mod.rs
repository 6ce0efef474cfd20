//! Edinburgh terms, read from text and written back.
//!
//! The syntax is that of ISO/IEC 13211-1 (1995). Both dialects share it, and differ mainly in their
//! [`Operators`].
//!
//! ```text
//! "X is 1 + 2"  ── reading ──▶  Term: is(X, +(1, 2)), with the place of each part
//!
//! a Term, or a term on a heap  ── TermView ──┬─ writing ──▶  "X is 1+2"
//!                                            └─ packed ───▶  bytes for another thread
//! ```
//!
//! Reading makes a [`Term`], which the front ends take apart with `parts`. Writing and [`packed`]
//! accept any store of terms that implements [`TermView`], so a worker's answer is written straight
//! from its heap.
//!
//! This layer must not know what a term means: a clause, a declaration and a directive are all just
//! terms.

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
