//! An answer as bytes, made on the thread that found it.
//!
//! | form | bytes |
//! | --- | --- |
//! | text | `U = [], V = [_1]`, or `yes`, with no newline |
//! | JSON | `{"U":"[]","V":"[_1]"}` |
//! | packed | the terms, packed one after another |
//!
//! Variables are numbered by first occurrence and the depth is left out, so the bytes also tell
//! distinct answers apart.

use dodona_core::symbols::Symbols;
use dodona_core::syntax::{
    Name, Operators, Shape, TermView, TooLong, WriteOptions, Writer, packed,
};
use std::sync::Arc;

/// Writes a term so that it reads back as the right side of `=`.
pub const BINDING: WriteOptions = WriteOptions { priority: 699, ..WriteOptions::WRITEQ };

/// The most buffer that one large answer leaves behind.
const KEPT_BYTES: usize = 64 << 10;

/// An answer longer than this is large: its copies are freed as soon as they have been used.
pub const LARGE_ANSWER: usize = 1 << 20;

/// The names that a query's answers are written with.
#[derive(Debug)]
pub struct Vocabulary {
    /// The variables that an answer shows, in order.
    pub variables: Vec<String>,
    /// The program's names and the query's.
    pub symbols: Arc<Symbols>,
    /// The program's operators.
    pub operators: Arc<Operators>,
}

/// Which bytes to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    /// A line for people.
    Text,
    /// The `bindings` object of an event.
    Json,
    /// Terms to be unpacked.
    Packed,
}

/// Encodes answers whose terms have handles of type `N`. A clone starts with empty buffers.
#[derive(Debug)]
pub struct Encoder<N> {
    pub form: Form,
    vocabulary: Arc<Vocabulary>,
    writer: Writer<N>,
    packer: packed::Encoder<N>,
    bytes: Vec<u8>,
}

impl<N: Copy> Clone for Encoder<N> {
    fn clone(&self) -> Self {
        Encoder::new(self.form, self.vocabulary.clone())
    }
}

impl<N: Copy> Encoder<N> {
    /// An encoder of one query's answers.
    pub fn new(form: Form, vocabulary: Arc<Vocabulary>) -> Self {
        Encoder {
            form,
            vocabulary,
            writer: Writer::default(),
            packer: packed::Encoder::default(),
            bytes: Vec::new(),
        }
    }

    /// Frees the buffers if the last answer was large. No limit on memory counts them, so they must
    /// not stay while the search goes on.
    #[inline]
    pub fn release_if_large(&mut self) {
        if self.bytes.len() > LARGE_ANSWER {
            *self = self.clone();
        }
    }

    /// Whether bytes from elsewhere can be taken for an answer.
    pub fn could_give(&self, bytes: &[u8]) -> bool {
        if self.form != Form::Packed {
            return str::from_utf8(bytes).is_ok();
        }
        let Vocabulary { variables, symbols, .. } = &*self.vocabulary;
        let wanted =
            packed::Decoder::new(bytes).try_fold(variables.len(), |wanted, shape| match shape {
                Shape::Named(Name::Known(name), _) if name.0 >= symbols.count() => None,
                Shape::Variable(number) if number >= bytes.len() as u64 => None,
                Shape::Named(_, arity) => wanted.checked_sub(1)?.checked_add(arity as usize),
                _ => wanted.checked_sub(1),
            });
        wanted == Some(0)
    }

    /// The answer in which the shown variables have these values, unless it takes more than
    /// `max_bytes`. The result is the encoder's own buffer, so that the caller can add to it
    /// without a copy.
    pub fn encode<V: TermView<Node = N>>(
        &mut self,
        view: &V,
        bindings: &[N],
        max_bytes: usize,
    ) -> Result<&mut Vec<u8>, TooLong> {
        let Encoder { form, vocabulary, writer, packer, bytes } = self;
        let Vocabulary { variables, symbols, operators } = &**vocabulary;
        debug_assert_eq!(variables.len(), bindings.len());
        bytes.clear();
        bytes.shrink_to(KEPT_BYTES);
        writer.forget_variables();
        let mut write = |node, bytes: &mut Vec<u8>| {
            let options =
                WriteOptions { max_bytes: max_bytes.saturating_sub(bytes.len()), ..BINDING };
            writer.write(view, node, symbols, operators, options, bytes)
        };
        match form {
            Form::Text if bindings.is_empty() => bytes.extend_from_slice(b"yes"),
            Form::Text => {
                for (name, &node) in variables.iter().zip(bindings) {
                    if !bytes.is_empty() {
                        bytes.extend_from_slice(b", ");
                    }
                    bytes.extend_from_slice(name.as_bytes());
                    bytes.extend_from_slice(b" = ");
                    write(node, bytes)?;
                }
            }
            Form::Json => {
                bytes.push(b'{');
                for (name, &node) in variables.iter().zip(bindings) {
                    if bytes.len() > 1 {
                        bytes.push(b',');
                    }
                    // A variable's name has no character that JSON escapes.
                    bytes.push(b'"');
                    bytes.extend_from_slice(name.as_bytes());
                    bytes.extend_from_slice(b"\":\"");
                    let start = bytes.len();
                    write(node, bytes)?;
                    close_json_string(bytes, start);
                }
                bytes.push(b'}');
            }
            Form::Packed => {
                packer.forget_variables();
                for &node in bindings {
                    packer.encode(view, node, max_bytes.saturating_sub(bytes.len()), bytes)?;
                }
            }
        }
        if bytes.len() > max_bytes { Err(TooLong) } else { Ok(bytes) }
    }
}

/// Ends a JSON string whose text, not yet escaped, runs from `start`, just after its opening quote.
pub fn close_json_string(bytes: &mut Vec<u8>, start: usize) {
    // No early exit, so that the scan is vectorised.
    if bytes[start..]
        .iter()
        .fold(false, |found, &byte| found | (byte < b' ') | (byte == b'"') | (byte == b'\\'))
    {
        let text = bytes.split_off(start);
        bytes.pop();
        serde_json::to_writer(bytes, &String::from_utf8_lossy(&text))
            .expect("a vector takes any write");
    } else {
        bytes.push(b'"');
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use dodona_core::source::SourceId;
    use dodona_core::syntax::{Dialect, ReadNode, ReadTerms, read_query};

    /// Encodes the answer in which `A` and `B` are both `text`.
    fn encoded(form: Form, text: &str, max_bytes: usize) -> Result<Vec<u8>, TooLong> {
        let mut symbols = Symbols::default();
        let operators = Arc::new(Operators::new(Dialect::Dod, &mut symbols));
        let term = read_query(text, SourceId(0), Dialect::Dod, &mut symbols, &operators).unwrap();
        let symbols = Arc::new(symbols);
        let vocabulary = Vocabulary {
            variables: vec!["A".into(), "B".into()],
            symbols: symbols.clone(),
            operators,
        };
        let mut encoder = Encoder::new(form, Arc::new(vocabulary));
        encoder
            .encode(&ReadTerms(&symbols), &[ReadNode::Term(&term); 2], max_bytes)
            .map(std::mem::take)
    }

    #[test]
    fn writes_a_line_or_an_object() {
        assert_eq!(encoded(Form::Text, "1 = 2", 100).unwrap(), b"A = (1=2), B = (1=2)");
        assert_eq!(encoded(Form::Json, "[1, 2]", 100).unwrap(), br#"{"A":"[1,2]","B":"[1,2]"}"#);
        assert_eq!(
            encoded(Form::Json, r#"'"\n'"#, 100).unwrap(),
            br#"{"A":"'\"\\n'","B":"'\"\\n'"}"#
        );
    }

    #[test]
    fn the_limit_covers_the_whole_answer() {
        for form in [Form::Text, Form::Json, Form::Packed] {
            let whole = encoded(form, "f([1, 2], 'a b')", usize::MAX).unwrap();
            assert_eq!(encoded(form, "f([1, 2], 'a b')", whole.len() - 1), Err(TooLong));
            assert_eq!(encoded(form, "f([1, 2], 'a b')", whole.len()), Ok(whole));
        }
    }
}
