//! Tokens to bytes: quotes where a name needs them, and a space where two tokens would otherwise
//! join.

use super::words::{Word, is_ascii_word};
use crate::syntax::characters::{Class, class, continues_word, is_invisible, is_symbol};
use std::io::Write;
use unicode_normalization::{char::is_combining_mark, is_nfc};

/// The kind of character at one end of a token. Two tokens need a space between them if the edges
/// that meet would read as one token.
#[derive(Clone, Copy, PartialEq)]
enum Edge {
    Separate,
    Word,
    Number,
    Symbol,
    Quote,
}

/// Appends tokens to a text.
pub(super) struct Speller<'o> {
    pub out: &'o mut Vec<u8>,
    /// How the latest token ended.
    last: Edge,
    /// The length of `out` after the latest prefix operator, and whether that was a minus.
    prefix_end: Option<(usize, bool)>,
}

impl<'o> Speller<'o> {
    pub fn new(out: &'o mut Vec<u8>) -> Self {
        Speller { out, last: Edge::Separate, prefix_end: None }
    }

    /// A closing bracket, a separator or a space, or the `(` of a compound term.
    #[inline]
    pub fn punctuation(&mut self, byte: u8) {
        self.out.push(byte);
        self.last = Edge::Separate;
    }

    /// A bracket that starts a term, and so must not be taken for a prefix operator's argument
    /// list.
    #[inline]
    pub fn open(&mut self, bracket: u8) {
        if bracket != b'[' && self.prefix_end.is_some_and(|(end, _)| end == self.out.len()) {
            self.out.push(b' ');
        }
        self.punctuation(bracket);
    }

    /// Notes that the latest token was a prefix operator, which a bracket must not touch.
    pub fn end_prefix_operator(&mut self, is_minus: bool) {
        self.prefix_end = Some((self.out.len(), is_minus));
    }

    /// Starts a token of the kind `next`, and tells whether that took a space.
    #[inline(always)]
    fn begin(&mut self, next: Edge) -> bool {
        let joins = match (self.last, next) {
            (Edge::Separate, _) => false,
            // The term `-(1)` is written `- 1`, since `-1` is a number.
            (Edge::Symbol, Edge::Number) => self.prefix_end == Some((self.out.len(), true)),
            // A quote after a number could read as a character code or a radix, as in `0'a'`.
            (Edge::Word | Edge::Number, Edge::Word | Edge::Number)
            | (Edge::Number, Edge::Quote) => true,
            (last, next) => last == next,
        };
        if joins {
            self.out.push(b' ');
        }
        self.last = next;
        joins
    }

    /// Writes `text` as it is, and tells whether a space had to precede it.
    pub fn verbatim(&mut self, text: &str) -> bool {
        let edge = |character: char| match character {
            _ if continues_word(character) => Edge::Word,
            _ if class(character) == Class::Symbol => Edge::Symbol,
            _ => Edge::Separate,
        };
        let Some(first) = text.chars().next() else { return false };
        let last = text.chars().next_back().unwrap_or(first);
        let spaced = self.begin(edge(first));
        self.out.extend_from_slice(text.as_bytes());
        self.last = edge(last);
        spaced
    }

    /// Writes a name, and tells whether a space had to precede it.
    #[inline]
    pub fn name(&mut self, text: &str, quoted: bool) -> bool {
        let kind = match text.as_bytes() {
            bytes if is_ascii_word(bytes) => Edge::Word,
            // Bare, these would end the clause, open a comment, or be no token at all.
            [b'.'] | [b'/', b'*', ..] | [] => return self.unusual_name(text, quoted),
            bytes if bytes.iter().all(|&byte| is_symbol(byte)) => Edge::Symbol,
            _ => return self.unusual_name(text, quoted),
        };
        let spaced = self.begin(kind);
        self.out.extend_from_slice(text.as_bytes());
        spaced
    }

    /// Writes a cached name. Copying its whole padded array and cutting back is quicker than a copy
    /// of variable length.
    #[inline(always)]
    pub fn word(&mut self, word: &Word) {
        self.begin(Edge::Word);
        let end = self.out.len() + word.length as usize;
        self.out.extend_from_slice(&word.padded);
        self.out.truncate(end);
    }

    /// Writes a name that is neither an ASCII word nor a plain run of symbols. If `quoted`, it gets
    /// quotes unless it reads back without them.
    fn unusual_name(&mut self, text: &str, quoted: bool) -> bool {
        let mut characters = text.chars();
        let stands_alone = match characters.next().map(class) {
            Some(Class::Small) => {
                characters.all(|next| continues_word(next) && !is_invisible(next)) && is_nfc(text)
            }
            Some(Class::Solo) => characters.next().is_none() && is_nfc(text),
            _ => matches!(text, "[]" | "{}"),
        };
        if stands_alone || !quoted {
            return self.verbatim(text);
        }
        let spaced = self.begin(Edge::Quote);
        self.out.extend_from_slice(quote(text, '\'').as_bytes());
        spaced
    }

    /// `_1` for the first variable, and so on.
    #[inline]
    pub fn variable(&mut self, index: u64) {
        self.begin(Edge::Word);
        self.out.push(b'_');
        self.digits(index + 1);
    }

    /// `A` to `Z`, then `A1` to `Z1`, and so on.
    pub fn lettered_variable(&mut self, index: u64) {
        self.begin(Edge::Word);
        self.out.push(b'A' + (index % 26) as u8);
        if index >= 26 {
            self.digits(index / 26);
        }
    }

    #[inline]
    pub fn small(&mut self, value: i64) {
        self.sign(value < 0);
        self.digits(value.unsigned_abs());
    }

    pub fn big(&mut self, value: &crate::IBig) {
        let text = value.to_string();
        self.sign(text.starts_with('-'));
        self.out.extend_from_slice(text.trim_start_matches('-').as_bytes());
    }

    /// The fewest digits that read back as `value`, always with a fraction.
    pub fn float(&mut self, value: f64) {
        let size = value.abs();
        self.sign(value.is_sign_negative() && !value.is_nan());
        let written = if !size.is_finite() {
            self.out.write_all(if size.is_nan() { b"nan" } else { b"inf" })
        } else if size == 0.0 || (1e-4..1e15).contains(&size) {
            write!(self.out, "{size:?}")
        } else {
            let text = format!("{size:e}");
            let (digits, exponent) = text.split_once('e').expect("`{:e}` writes an exponent");
            let fraction = if digits.contains('.') { "" } else { ".0" };
            let plus = if size > 1.0 { "+" } else { "" };
            write!(self.out, "{digits}{fraction}e{plus}{exponent}")
        };
        written.expect("writing to memory cannot fail");
    }

    #[inline]
    fn sign(&mut self, negative: bool) {
        if negative {
            self.begin(Edge::Symbol);
            self.out.push(b'-');
            self.last = Edge::Number;
        } else {
            self.begin(Edge::Number);
        }
    }

    #[inline]
    fn digits(&mut self, value: u64) {
        if value < 10 {
            self.out.push(b'0' + value as u8);
        } else {
            self.out.extend_from_slice(itoa::Buffer::new().format(value).as_bytes());
        }
    }
}

/// `text` between two `mark`s, with escapes.
pub(in crate::syntax) fn quote(text: &str, mark: char) -> String {
    // Source text is normalised to NFC before it is read. So an accent that might merge with the
    // character before it is written as an escape.
    let composed = is_nfc(text);
    let mut quoted = String::from(mark);
    for character in text.chars() {
        let accents_ascii =
            is_combining_mark(character) && quoted.ends_with(|last: char| last.is_ascii());
        let might_compose = accents_ascii || !(composed || character.is_ascii());
        match character {
            '\x07'..='\r' => {
                // The codes from 7 to 13 have escapes of one letter.
                let letter = b"abtnvfr"[character as usize - 7];
                quoted.extend(['\\', char::from(letter)]);
            }
            _ if character == mark || character == '\\' => quoted.extend(['\\', character]),
            _ if is_invisible(character) || might_compose => {
                quoted += &format!("\\x{:X}\\", character as u32)
            }
            _ => quoted.push(character),
        }
    }
    quoted.push(mark);
    quoted
}
