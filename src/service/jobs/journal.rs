//! A durable job's events on their way to the store: numbered, each once, and gathered into blocks.
//!
//! A search gives the same events in the same order on every run. So one that starts again, from a
//! checkpoint or from nothing, is followed by counting, and only what lies beyond the stored count
//! is new.

use super::table::Live;
use crate::service::state::Service;
use crate::service::store::{Milestone, Saved, Tally, while_locked};
use dodona::{Diagnostic, End, Event};
use rusqlite::Result;
use std::fmt::Write;
use std::time::{Duration, Instant};

const LOG: &str = "dodona::cli::serve::journal";

/// A block is stored when it is this large, or this long after the last.
pub const BLOCK: usize = 256 << 10;
const DELAY: Duration = Duration::from_millis(50);

pub struct Journal<'j> {
    service: &'j Service,
    job: &'j Live,
    /// The counts, including the lines that are not yet stored.
    tally: Tally,
    lines: String,
    stored_at: Instant,
    /// The answers and output that precede the search's next event.
    position: u64,
    /// The time lost to another program's lock on the database.
    pub waited: Duration,
}

impl<'j> Journal<'j> {
    /// `None` if the job is done.
    pub fn open(service: &'j Service, job: &'j Live) -> Result<Option<Self>> {
        let tally =
            service.store.summary(job.id)?.filter(|job| job.end.is_none()).map(|job| job.tally);
        Ok(tally.map(|tally| Journal {
            service,
            job,
            tally,
            lines: String::new(),
            stored_at: Instant::now(),
            position: 0,
            waited: Duration::ZERO,
        }))
    }

    /// Adds the lines that precede the search's, unless an earlier run did.
    pub fn begin(&mut self, warnings: &str) {
        if self.tally.events == 0 {
            for line in warnings.lines() {
                self.push(line);
            }
        }
    }

    pub fn resume_at(&mut self, checkpoint: &Saved) {
        self.position = checkpoint.found;
    }

    /// Takes an answer or some output. False if that would pass the cap on output.
    pub fn add(&mut self, event: &Event) -> bool {
        self.position += 1;
        if self.position <= self.tally.found {
            return true;
        }
        let line = event.to_json();
        let bytes = self.tally.bytes + line.len() as u64 + 1;
        let fits = bytes <= self.service.caps.max_output as u64;
        if fits {
            let answers = self.tally.answers + u64::from(matches!(event, Event::Answer(_)));
            self.tally = Tally { found: self.position, answers, bytes, ..self.tally };
            self.push(&line);
        }
        fits
    }

    pub fn is_due(&self) -> bool {
        self.lines.len() >= BLOCK || self.stored_at.elapsed() >= DELAY
    }

    pub fn flush(&mut self) -> Result<()> {
        self.stored_at = Instant::now();
        if self.lines.is_empty() { Ok(()) } else { self.store(Milestone::None) }
    }

    /// Stores a checkpoint that covers exactly the events added so far. Waiting is no part of the
    /// time `spent`.
    pub fn save(&mut self, state: Vec<u8>, spent: Duration) -> Result<()> {
        let spent = spent.saturating_sub(self.waited);
        self.store(Milestone::Checkpoint(&Saved { found: self.position, spent, state }))
    }

    pub fn close(mut self, faults: &[Diagnostic], mut end: End) -> Result<()> {
        // A search that was stopped may not have caught up with an earlier run, or may have run
        // ahead of the journal.
        if self.tally.answers > 0 {
            end.answers = self.tally.answers;
        }
        self.tally.answers = end.answers;
        let last = end.to_json();
        for fault in faults {
            self.push(&fault.to_json());
        }
        self.push(&last);
        self.store(Milestone::End { event: &last, is_cut_short: end.is_cut_short() })?;
        self.service.metrics.count_end(end.status);
        tracing::info!(target: LOG, status = end.status.name(), end.answers, "done");
        Ok(())
    }

    fn push(&mut self, line: &str) {
        self.tally.events += 1;
        _ = writeln!(self.lines, r#"{{"seq":{},{}"#, self.tally.events, &line[1..]);
    }

    fn store(&mut self, milestone: Milestone) -> Result<()> {
        let mut locked_at: Option<Instant> = None;
        let append = || self.service.store.append(self.job.id, &self.lines, self.tally, milestone);
        while_locked(append, || {
            if locked_at.is_none() {
                tracing::warn!(target: LOG, "the job waits, as another program has locked the database");
                locked_at = Some(Instant::now());
            }
            !self.service.is_stopping()
        })?;
        self.waited += locked_at.map_or(Duration::ZERO, |since| since.elapsed());
        self.lines.clear();
        // This wakes the followers, who then read the store.
        self.job.news.send_modify(|_| {});
        Ok(())
    }
}
