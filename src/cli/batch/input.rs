//! The lines of a jobs file, read one at a time. Blank lines are counted, but not given.

use crate::cli::faults::refusal;
use crate::cli::text::Lines;
use dodona::Error;
use std::fs::File;
use std::io;
use std::path::Path;

pub struct Input {
    lines: Lines,
    number: u64,
}

pub struct Line {
    /// From 1.
    pub number: u64,
    /// The error says why it could not be read.
    pub text: Result<String, String>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let lines = match path.to_str() {
            Some("-") => Lines::new(io::stdin()),
            _ => File::open(path).and_then(Lines::new),
        };
        let unreadable = |error| refusal("unreadable-file", format!("cannot read {}: {error}", path.display()));
        Ok(Input { lines: lines.map_err(unreadable)?, number: 0 })
    }
}

impl Iterator for Input {
    type Item = Line;

    fn next(&mut self) -> Option<Line> {
        self.lines.find_map(|text| {
            self.number += 1;
            let is_blank = text.as_ref().is_ok_and(|text| text.trim().is_empty());
            (!is_blank).then(|| Line { number: self.number, text: text.map(with_plain_spaces) })
        })
    }
}

/// JSON knows no space but ASCII's, so a non-breaking one is replaced wherever it is not in a string.
fn with_plain_spaces(json: String) -> String {
    if json.is_ascii() {
        return json;
    }
    let (mut in_string, mut escaped) = (false, false);
    let plain = |character: char| {
        in_string ^= character == '"' && !escaped;
        escaped = character == '\\' && !escaped;
        if character.is_whitespace() && !in_string { ' ' } else { character }
    };
    json.chars().map(plain).collect()
}
