//! Edinburgh terms, read from text and written back.

mod characters;
mod faults;
mod lexer;
mod literals;
mod operators;
mod parser;
mod reader;
mod term;
mod view;

pub use operators::{Fixity, MAX_PRIORITY, Operator, OperatorError, Operators};
pub use parser::MAX_NESTING;
pub use reader::{Reader, read_query};
pub use term::{Term, TermKind};
pub use view::{Name, Shape, TermView};

/// The two languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Dialect {
    /// Typed clauses with lazy functions, in `.dod` files.
    Dod,
    /// Plain Prolog.
    Prolog,
}
