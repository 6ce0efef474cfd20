//! A running search as the bytes that the command line prints.
//!
//! The search's threads have already formatted each answer, so this only joins them, with one write
//! for each chunk.

use super::event::{put_answer, put_output};
use crate::run::encoding::LARGE_ANSWER;
use crate::run::job::{Job, Report};
use crate::run::lines::Lines;
use crate::{Canceller, Checkpoint, Diagnostic, End, Progress, Status};
use dodona_scheduler::{Chunk, Event};
use std::io::{self, Write};
use std::task::{Context, Poll};
use std::time::Duration;

/// How a search is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Format {
    /// One answer a line, among the program's output; then `no` if there is none at all, or the
    /// number if counting. A run-time error is not written, but is in the [`End`].
    #[default]
    Text,
    /// Each event as a line of JSON, the end included.
    Jsonl,
}

/// A running search, to be written out. Dropping it stops the search.
#[must_use = "dropping a transcript stops the search"]
pub struct Transcript {
    job: Job,
    format: Format,
    counting: bool,
    /// Whether text is the program's output alone.
    is_directive: bool,
    /// Whether the program's output has left a line of text unfinished.
    mid_line: bool,
    lines: Lines,
    checkpoint: Option<Checkpoint>,
    end: Option<End>,
    bytes: Vec<u8>,
}

impl Transcript {
    pub(crate) fn new(job: Job, format: Format, counting: bool, is_directive: bool) -> Self {
        Transcript {
            format,
            counting,
            is_directive,
            mid_line: job.start.mid_line,
            lines: Lines { unfinished: job.start.line.clone() },
            job,
            checkpoint: None,
            end: None,
            bytes: Vec::new(),
        }
    }

    /// Writes the rest of the search, flushing as answers come.
    pub fn write_all(&mut self, out: &mut impl Write) -> io::Result<End> {
        loop {
            if let Some(end) = self.write(out, None)? {
                return Ok(end);
            }
        }
    }

    /// Waits at most `patience` for more events, then writes and flushes them. JSON comes in whole
    /// lines. The result is the end, once all is written.
    pub fn write_next(
        &mut self,
        out: &mut impl Write,
        patience: Duration,
    ) -> io::Result<Option<End>> {
        self.write(out, Some(patience))
    }

    /// The latest [checkpoint](crate::Options::checkpoints), if one has come since the last call.
    /// When taken after each [`write_next`](Self::write_next), it covers exactly what has been
    /// written.
    pub fn take_checkpoint(&mut self) -> Option<Checkpoint> {
        self.checkpoint.take()
    }

    /// For async code: whether [`write_next`](Self::write_next) has something to take without
    /// waiting. If not, `context` is woken when it has.
    pub fn poll_ready(&self, context: &Context) -> Poll<()> {
        self.job.search.poll_ready(context)
    }

    /// How far the search has come.
    pub fn progress(&self) -> Progress {
        self.job.search.progress()
    }

    /// A way to stop the search from another thread.
    pub fn canceller(&self) -> Canceller {
        self.job.search.canceller()
    }

    fn write(
        &mut self,
        out: &mut impl Write,
        patience: Option<Duration>,
    ) -> io::Result<Option<End>> {
        self.bytes.clear();
        if self.format == Format::Text {
            // A checkpoint that was made for events may hold the start of a line.
            self.mid_line |= !self.lines.unfinished.is_empty();
            self.bytes.append(&mut self.lines.unfinished);
        }
        if self.end.is_none() {
            match self.job.receive(patience) {
                Some(Report::Events(chunk)) => self.put_events(&chunk, out)?,
                Some(Report::Checkpoint(point)) => {
                    let line = self.lines.unfinished.clone();
                    self.checkpoint = Some(Checkpoint { line, mid_line: self.mid_line, ..point });
                }
                Some(Report::End(end)) => self.put_end(end),
                None => {}
            }
        }
        if !self.bytes.is_empty() {
            out.write_all(&self.bytes)?;
            out.flush()?;
        }
        if self.bytes.len() > LARGE_ANSWER {
            self.bytes = Vec::new();
        }
        Ok(self.end.clone())
    }

    fn put_events(&mut self, chunk: &Chunk, out: &mut impl Write) -> io::Result<()> {
        for event in chunk.events() {
            match (self.format, event) {
                (Format::Text, Event::Answer { .. }) if self.is_directive => {}
                (Format::Text, Event::Answer { payload, .. }) if payload.len() > LARGE_ANSWER => {
                    self.write_large_line(payload, out)?;
                }
                (Format::Text, Event::Answer { payload, .. }) => self.put_line(payload),
                (Format::Text, Event::Output { payload, .. }) => {
                    self.bytes.extend_from_slice(payload);
                    self.mid_line = !payload.ends_with(b"\n");
                }
                (Format::Jsonl, Event::Answer { depth, payload }) => {
                    self.lines.flush(|text| put_output(text, &mut self.bytes));
                    put_answer(depth, payload, &mut self.bytes);
                }
                (Format::Jsonl, Event::Output { payload, .. }) => {
                    self.lines.add(payload, |text| put_output(text, &mut self.bytes));
                }
            }
        }
        Ok(())
    }

    /// Writes a line straight from its chunk, to save a copy. JSON cannot go this way, since each
    /// write of it is whole lines.
    fn write_large_line(&mut self, line: &[u8], out: &mut impl Write) -> io::Result<()> {
        self.finish_line();
        out.write_all(&self.bytes)?;
        out.write_all(line)?;
        self.bytes.clear();
        self.bytes.push(b'\n');
        Ok(())
    }

    fn put_end(&mut self, end: End) {
        match self.format {
            Format::Text if self.is_directive => {}
            Format::Text if self.counting => self.put_line(end.answers.to_string().as_bytes()),
            Format::Text if end.status == Status::Exhausted && end.answers == 0 => {
                self.put_line(b"no")
            }
            Format::Text => self.finish_line(),
            Format::Jsonl => {
                if !self.job.is_suspended() {
                    self.lines.flush(|text| put_output(text, &mut self.bytes));
                }
                for line in end.error.iter().map(Diagnostic::to_json).chain([end.to_json()]) {
                    self.put_line(line.as_bytes());
                }
            }
        }
        self.end = Some(end);
    }

    fn put_line(&mut self, line: &[u8]) {
        self.finish_line();
        self.bytes.extend_from_slice(line);
        self.bytes.push(b'\n');
    }

    fn finish_line(&mut self) {
        if std::mem::take(&mut self.mid_line) {
            self.bytes.push(b'\n');
        }
    }
}
