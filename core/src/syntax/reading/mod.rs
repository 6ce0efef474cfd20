//! From text to terms, one clause at a time.
//!
//! ```text
//! text     p(X) :- q, !.
//! tokens   p  (  X  )  :-  q  ,  !  .        `lexer`, with `literals` for numbers and quotes
//! term     :-(p(X), ','(q, !))               `parser`, with `faults` for its messages
//! ```
//!
//! `reader` joins the two steps. It returns after each clause, since an `op` directive changes how
//! the next one is parsed. `estimate` runs the lexer alone, to tell how much memory reading would
//! take.
//!
//! Reading must not know files or directives: its caller obeys those.

mod estimate;
mod faults;
mod lexer;
mod literals;
mod parser;
mod reader;

pub use estimate::reading_bytes;
pub use parser::MAX_NESTING;
pub use reader::{Extent, Reader, read_number, read_query, read_term};
