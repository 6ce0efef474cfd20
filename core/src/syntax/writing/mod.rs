//! Terms to text.

mod spelling;
mod words;
mod writer;

pub(super) use spelling::quote;
pub use writer::{TooLong, WriteOptions, Writer};
