//! Edinburgh terms, read from text and written back.

mod characters;
mod faults;
mod lexer;
mod literals;
mod numbering;
mod operators;
pub mod packed;
mod parser;
mod reader;
mod spelling;
mod term;
mod term_view;
mod view;
mod words;
mod writer;

pub use operators::{Fixity, MAX_PRIORITY, Operator, OperatorError, Operators};
pub use parser::MAX_NESTING;
pub use reader::{Reader, read_query};
pub use term::{Term, TermKind};
pub use term_view::{ReadNode, ReadTerms};
pub use view::{Name, Shape, TermView};
pub use writer::{TooLong, WriteOptions, Writer};

/// The two languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Typed clauses with lazy functions, in `.dod` files.
    Dod,
    /// Plain Prolog.
    Prolog,
}
