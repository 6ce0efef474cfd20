//! Source texts, and places in them.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::iter::once;
use std::sync::{Arc, OnceLock};
use unicode_normalization::{UnicodeNormalization, is_nfc};

/// A text's index in its [`Sources`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct SourceId(pub u32);

/// A range of bytes in one source text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    /// The text.
    pub source: SourceId,
    /// The first byte.
    pub start: u32,
    /// The byte after the last.
    pub end: u32,
}

impl Span {
    /// From the start of this span to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }
}

/// A file, or a query.
#[derive(Debug)]
pub struct Source {
    /// What messages call it: a path as the user gave it, or `<query>`.
    pub name: String,
    /// All of its text.
    pub text: String,
    /// Built when a place is first asked for.
    index: OnceLock<LineIndex>,
}

/// The bytes between two counts of characters in a [`LineIndex`].
const BLOCK: usize = 256;

/// Turns a byte offset into a line and a column. It avoids a walk along the line, which may be the
/// whole text.
#[derive(Debug)]
struct LineIndex {
    line_starts: Vec<u32>,
    /// The number of characters that start before each block.
    characters: Vec<u32>,
}

impl LineIndex {
    fn new(text: &str) -> Self {
        let line_starts =
            once(0).chain(text.match_indices('\n').map(|(at, _)| at as u32 + 1)).collect();
        let totals = text.as_bytes().chunks(BLOCK).scan(0, |total, block| {
            *total += characters_in(block) as u32;
            Some(*total)
        });
        LineIndex { line_starts, characters: once(0).chain(totals).collect() }
    }

    fn characters_before(&self, text: &str, offset: u32) -> usize {
        let offset = offset as usize;
        let block = offset / BLOCK;
        self.characters[block] as usize + characters_in(&text.as_bytes()[block * BLOCK..offset])
    }
}

/// Counts the bytes that start a character: all but those of the form `10xxxxxx`.
fn characters_in(utf8: &[u8]) -> usize {
    utf8.iter().filter(|&&byte| byte & 0xc0 != 0x80).count()
}

impl Source {
    /// The line and the column, in characters, of a byte offset. Both count from 1.
    pub fn line_and_column(&self, offset: u32) -> (usize, usize) {
        let index = self.index.get_or_init(|| LineIndex::new(&self.text));
        let line = index.line_starts.partition_point(|&start| start <= offset);
        let before = |offset| index.characters_before(&self.text, offset);
        (line, before(offset) - before(index.line_starts[line - 1]) + 1)
    }
}

/// The texts that spans point into. Cloning shares them.
#[derive(Clone, Debug, Default)]
pub struct Sources(Vec<Arc<Source>>);

impl Sources {
    /// Adds a text, which must be shorter than 4 GiB.
    pub fn add(&mut self, name: String, text: String) -> SourceId {
        self.0.push(Arc::new(Source { name, text, index: OnceLock::new() }));
        SourceId(self.0.len() as u32 - 1)
    }

    /// The texts, in the order in which they were added.
    pub fn iter(&self) -> impl Iterator<Item = &Source> {
        self.0.iter().map(|source| &**source)
    }

    /// A text that was added.
    pub fn get(&self, id: SourceId) -> &Arc<Source> {
        &self.0[id.0 as usize]
    }
}

/// The text of a file as people save them, [normalised](normalise), or the reason why it is not
/// text.
///
/// It may be UTF-8 or UTF-16, with or without a byte-order mark; a line of an unmarked file that is
/// not UTF-8 is taken as Windows-1252.
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess_encoding(bytes), 0));
    let text = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        // Two editors may each have written their part of the file.
        None if mark == 0 && encoding == UTF_8 => {
            let lines = bytes.split_inclusive(|byte| matches!(byte, b'\n' | b'\r'));
            Some(Cow::Owned(lines.map(decode_line).collect()))
        }
        text => text,
    };
    let text = match text {
        Some(text) if !is_binary(&text) => normalise(&text),
        None if mark > 0 => {
            return Err(format!("it is marked as {0} but is not valid {0}", encoding.name()));
        }
        _ => return Err("it is a binary file, not text in UTF-8, UTF-16 or Windows-1252".into()),
    };
    if u32::try_from(text.len()).is_ok() { Ok(text) } else { Err("it is longer than 4 GiB".into()) }
}

/// Programs are largely ASCII, which in UTF-16 has a zero in every other byte.
fn guess_encoding(bytes: &[u8]) -> &'static Encoding {
    let sample = &bytes[..bytes.len().min(1 << 16)];
    let zeros_from =
        |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    let even = zeros_from(0);
    let odd = zeros_from(1);
    if even.abs_diff(odd) > sample.len() / 32 {
        if odd > even { UTF_16LE } else { UTF_16BE }
    } else {
        UTF_8
    }
}

fn decode_line(line: &[u8]) -> Cow<'_, str> {
    str::from_utf8(line)
        .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(line).0, Cow::Borrowed)
}

/// Text has no zeros, and hardly any other control characters beside layout.
fn is_binary(text: &str) -> bool {
    let controls = text.bytes().filter(|byte| matches!(byte, ..b'\t' | 0x0e..b' ')).count();
    controls > 0 && (text.contains('\0') || controls > 2 + text.len() / 32)
}

/// `text` in the one form that the reader expects: lines end in `\n`, accents are composed (NFC), a
/// `#!` line is blank, and there is no byte-order mark or DOS end-of-file mark.
pub fn normalise(text: &str) -> String {
    let mut text = text.trim_start_matches('\u{feff}').trim_end_matches('\x1a');
    if text.starts_with("#!") {
        text = text.trim_start_matches(|character| !matches!(character, '\n' | '\r'));
    }
    let text = if text.contains('\r') {
        text.replace("\r\n", "\n").replace('\r', "\n")
    } else {
        text.to_owned()
    };
    if text.is_ascii() || is_nfc(&text) { text } else { text.nfc().collect() }
}
