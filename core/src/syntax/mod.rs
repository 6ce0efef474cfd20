//! Edinburgh terms, read from text and written back.

mod characters;
mod estimate;
mod faults;
mod lexer;
mod literals;
mod numbering;
mod operators;
pub mod packed;
mod parser;
pub(crate) mod parts;
mod reader;
mod spelling;
mod term;
mod term_view;
mod view;
mod words;
mod writer;

pub use crate::base::Ruler;
pub use estimate::reading_bytes;
pub use operators::{Fixity, MAX_PRIORITY, Operator, OperatorError, Operators};
pub use parser::MAX_NESTING;
pub use reader::{Extent, Reader, read_number, read_query, read_term};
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

impl Dialect {
    /// The one that a file's extension names, in any case. All but Prolog's extensions mean `.dod`.
    pub fn of_file(path: impl AsRef<std::path::Path>) -> Dialect {
        let extension = path.as_ref().extension().unwrap_or_default();
        let is_prolog =
            Dialect::Prolog.extensions().iter().any(|name| extension.eq_ignore_ascii_case(name));
        if is_prolog { Dialect::Prolog } else { Dialect::Dod }
    }

    pub(crate) fn extensions(self) -> &'static [&'static str] {
        match self {
            Dialect::Dod => &["dod"],
            Dialect::Prolog => &["pl", "pro", "prolog"],
        }
    }
}
