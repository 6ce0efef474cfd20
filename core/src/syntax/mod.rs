//! Edinburgh terms, read from text and written back.

mod term;
mod view;

pub use term::{Term, TermKind};
pub use view::{Name, Shape, TermView};
