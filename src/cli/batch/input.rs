//! The jobs of a file, read one at a time. Each is a line, unless the file starts as an array or an
//! indented object.

use super::entry::Entry;
use super::spread::Spread;
use crate::cli::terminal::text::LineReader;
use crate::request::faults::refusal;
use dodona::Error;
use std::collections::VecDeque;
use std::fs::File;
use std::io;
use std::path::Path;

pub struct Input {
    lines: LineReader,
    /// How many lines have been read.
    count: u64,
    /// Those that were read to find the layout, and have not been used.
    ahead: VecDeque<Line>,
    layout: Option<Layout>,
}

enum Layout {
    Lines,
    Spread(Spread),
}

struct Line {
    number: u64,
    text: Result<String, String>,
}

impl Input {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let lines = match path.to_str() {
            Some("-") => LineReader::new(io::stdin()),
            _ => File::open(path).and_then(LineReader::new),
        };
        let unreadable =
            |error| refusal("unreadable-file", format!("cannot read {}: {error}", path.display()));
        Ok(Input {
            lines: lines.map_err(unreadable)?,
            count: 0,
            ahead: VecDeque::new(),
            layout: None,
        })
    }

    fn read_line(&mut self) -> Option<Line> {
        let text = self.lines.next()?;
        self.count += 1;
        Some(Line { number: self.count, text: text.map(with_plain_spaces) })
    }

    fn next_line(&mut self) -> Option<Line> {
        self.ahead.pop_front().or_else(|| self.read_line())
    }

    /// The next line that is not blank, without the spaces around it. It stays to be read.
    fn look_ahead(&mut self) -> &str {
        while let Some(line) = self.read_line() {
            if !line.is_blank() {
                self.ahead.push_back(line);
                return self
                    .ahead
                    .back()
                    .and_then(|line| line.text.as_deref().ok())
                    .unwrap_or_default()
                    .trim();
            }
        }
        ""
    }

    /// Guesses the layout. `None` if the next line does not start as JSON of either kind, as a
    /// remark above the jobs does not. It waits for a second line only if the first cannot be a
    /// whole job.
    fn find_layout(&mut self) -> Option<Layout> {
        let before = self.count;
        let first = self.look_ahead();
        let is_spread = match first.chars().next()? {
            '[' => matches!(first[1..].trim_start().chars().next(), None | Some('{' | ']')),
            '{' => first.ends_with(['{', ',']) && self.look_ahead().starts_with('"'),
            _ => return None,
        };
        Some(if is_spread { Layout::Spread(Spread::after(before)) } else { Layout::Lines })
    }

    fn next_of_lines(&mut self) -> Option<Entry> {
        let Line { number, text } =
            std::iter::from_fn(|| self.next_line()).find(|line| !line.is_blank())?;
        Some(Entry { number, line: number, is_line: true, text })
    }

    fn next_of_spread(&mut self, spread: &mut Spread) -> Option<Entry> {
        loop {
            if let Some(entry) = spread.next_job() {
                return Some(entry);
            }
            match self.next_line() {
                Some(Line { number, text: Ok(text) }) => spread.feed(number, text),
                Some(Line { number, text: Err(why) }) => {
                    if let Some(entry) = spread.unreadable(number, why) {
                        return Some(entry);
                    }
                }
                None => return spread.finish(),
            }
        }
    }
}

impl Iterator for Input {
    type Item = Entry;

    fn next(&mut self) -> Option<Entry> {
        let mut layout = self.layout.take().or_else(|| self.find_layout());
        let entry = match &mut layout {
            None | Some(Layout::Lines) => self.next_of_lines(),
            Some(Layout::Spread(spread)) => self.next_of_spread(spread),
        };
        self.layout = layout;
        entry
    }
}

impl Line {
    fn is_blank(&self) -> bool {
        self.text.as_ref().is_ok_and(|text| text.trim().is_empty())
    }
}

/// JSON knows no space but ASCII's, so a non-breaking one is replaced wherever it is not in a
/// string.
fn with_plain_spaces(json: String) -> String {
    if json.is_ascii() {
        return json;
    }
    let mut in_string = false;
    let mut escaped = false;
    let plain = |character: char| {
        in_string ^= character == '"' && !escaped;
        escaped = character == '\\' && !escaped;
        if character.is_whitespace() && !in_string { ' ' } else { character }
    };
    json.chars().map(plain).collect()
}
