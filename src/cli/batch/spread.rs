//! Finds the jobs in JSON that is not one object a line: an array, or objects that are indented
//! over several lines.
//!
//! Only strings and brackets are followed, so a job with a fault inside is still told from its
//! neighbours.

use super::entry::Entry;
use crate::cli::terminal::text::LONGEST_LINE;

#[derive(Default)]
pub struct Spread {
    /// The line that is being read, its number, and the bytes of it that have been.
    line: String,
    number: u64,
    read: usize,
    /// The line at which the array that is open began.
    array: Option<u64>,
    jobs: u64,
    job: Option<Unfinished>,
}

/// A job as far as it has been read.
#[derive(Default)]
struct Unfinished {
    line: u64,
    text: String,
    depth: usize,
    in_string: bool,
    escaped: bool,
    /// Whether the last character, spaces aside, was a colon.
    expects_value: bool,
    /// The first of its lines that could not be read, and why.
    unreadable: Option<(u64, String)>,
}

impl Spread {
    /// Its jobs are numbered from the one after `number`.
    pub fn after(number: u64) -> Self {
        Spread { jobs: number, ..Spread::default() }
    }

    /// Takes the next line, once [`next_job`](Self::next_job) has used up the last.
    pub fn feed(&mut self, number: u64, line: String) {
        self.line = line + "\n";
        self.number = number;
        self.read = 0;
    }

    /// The next job that ends within the line.
    pub fn next_job(&mut self) -> Option<Entry> {
        while let Some(character) = self.line[self.read..].chars().next() {
            if self.job.as_ref().is_some_and(|job| job.ends_before(character)) {
                return self.take_job();
            }
            self.read += character.len_utf8();
            match character {
                _ if self.job.is_none() && (character.is_whitespace() || character == ',') => {}
                '[' if self.job.is_none() && self.array.is_none() => self.array = Some(self.number),
                ']' if self.job.is_none() && self.array.is_some() => self.array = None,
                _ => self.job.get_or_insert_with(|| Unfinished::at(self.number)).push(character),
            }
        }
        None
    }

    /// At the end of the text: a job or an array that was left open, as in a file that was cut
    /// short.
    pub fn finish(&mut self) -> Option<Entry> {
        let array = self.array.take();
        self.take_job().or_else(|| {
            let line = array?;
            Some(self.fault(
                line,
                "the array of jobs that starts here has no `]`; the file may be cut short".into(),
            ))
        })
    }

    /// Takes a line that could not be read. That spoils the job that it lies in, or else stands for
    /// one.
    pub fn unreadable(&mut self, line: u64, why: String) -> Option<Entry> {
        let Some(job) = &mut self.job else { return Some(self.fault(line, why)) };
        job.unreadable.get_or_insert((line, why));
        None
    }

    fn fault(&mut self, line: u64, why: String) -> Entry {
        self.entry(line, Err(why))
    }

    fn take_job(&mut self) -> Option<Entry> {
        let job = self.job.take()?;
        if let Some((line, why)) = job.unreadable {
            return Some(self.fault(line, why));
        }
        Some(match job.text.len() > LONGEST_LINE {
            true => {
                self.fault(job.line, format!("the job is longer than {} MiB", LONGEST_LINE >> 20))
            }
            false => self.entry(job.line, Ok(job.text.trim_end().to_owned())),
        })
    }

    fn entry(&mut self, line: u64, text: Result<String, String>) -> Entry {
        self.jobs += 1;
        Entry { number: self.jobs, line, is_line: false, text }
    }
}

impl Unfinished {
    fn at(line: u64) -> Self {
        Unfinished { line, ..Unfinished::default() }
    }

    fn ends_before(&self, next: char) -> bool {
        match self.depth {
            0 if self.text.starts_with(['{', '[']) => true,
            0 if self.text.starts_with(['/', '#']) => next == '\n',
            // Whatever else is no object, such as a number, ends with its line at the latest.
            0 => next == '\n' || (!self.in_string && matches!(next, ',' | ']' | '{')),
            // An object where a field should be is the next job, so this one lacks its `}`.
            1 => {
                next == '{' && !self.in_string && !self.expects_value && self.text.starts_with('{')
            }
            _ => false,
        }
    }

    fn push(&mut self, character: char) {
        if self.text.len() <= LONGEST_LINE {
            self.text.push(character);
        }
        match character {
            // No string goes on in the next line, so a quote that is missing spoils one job alone.
            '\n' => self.in_string = false,
            '"' if !self.escaped => self.in_string = !self.in_string,
            '{' | '[' if !self.in_string => self.depth += 1,
            '}' | ']' if !self.in_string => self.depth = self.depth.saturating_sub(1),
            _ => {}
        }
        self.escaped = character == '\\' && !self.escaped;
        if !character.is_whitespace() {
            self.expects_value = character == ':';
        }
    }
}
