//! The lines of a jobs file, read one at a time. Blank lines are counted, but not given.

use crate::cli::request::refusal;
use dodona::Error;
use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

const LONGEST_LINE: u64 = 256 << 20;
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

pub struct Input {
    /// `None` after the end, or a failure to read.
    reader: Option<BufReader<Box<dyn Read + Send>>>,
    number: u64,
}

pub struct Line {
    /// From 1.
    pub number: u64,
    /// The error says why it could not be read.
    pub text: Result<Vec<u8>, String>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let unreadable = |error| refusal("unreadable-file", format!("cannot read {}: {error}", path.display()));
        let source: Box<dyn Read + Send> = match path.to_str() {
            Some("-") => Box::new(io::stdin()),
            _ => Box::new(File::open(path).map_err(unreadable)?),
        };
        let mut reader = BufReader::new(source);
        if reader.fill_buf().map_err(unreadable)?.starts_with(BYTE_ORDER_MARK) {
            reader.consume(BYTE_ORDER_MARK.len());
        }
        Ok(Input { reader: Some(reader), number: 0 })
    }
}

impl Iterator for Input {
    type Item = Line;

    fn next(&mut self) -> Option<Line> {
        let (mut reader, mut text) = (self.reader.take()?, Vec::new());
        while text.trim_ascii().is_empty() {
            self.number += 1;
            text.clear();
            let fault = match reader.by_ref().take(LONGEST_LINE).read_until(b'\n', &mut text) {
                Ok(0) => return None,
                Ok(length) if (length as u64) < LONGEST_LINE || text.ends_with(b"\n") => continue,
                Ok(_) => {
                    self.reader = reader.skip_until(b'\n').is_ok().then_some(reader);
                    format!("it is longer than {} MiB; give a large program as a `file`", LONGEST_LINE >> 20)
                }
                Err(error) => format!("cannot read it: {error}"),
            };
            return Some(Line { number: self.number, text: Err(fault) });
        }
        self.reader = Some(reader);
        text.truncate(text.trim_ascii_end().len());
        Some(Line { number: self.number, text: Ok(text) })
    }
}
