//! From terms to text. With quotes on, the text reads back as the same term.
//!
//! ```text
//! term     *(-(1, -2), 'A')
//! tokens   (  1  -  -2  )  *  A      `writer` chooses operator notation, and brackets
//! text     (1- -2)*'A'               `spelling` adds quotes, and spaces where tokens would join
//! ```
//!
//! `words` is a cache that lets the commonest names skip both decisions.
//!
//! Writing must not know how a term is stored: it sees one only through a
//! [`TermView`](super::TermView).

mod spelling;
mod words;
mod writer;

pub(super) use spelling::quote;
pub use writer::{TooLong, WriteOptions, Writer};
