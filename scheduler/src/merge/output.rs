//! The end of the merge: events arrive in their final order, and those that count wait here for the
//! consumer.
//!
//! A chunk passes whole unless something must be decided inside it: a repeated answer under
//! `distinct`, the limit on answers, an error or halt, or where to stop skipping.
//!
//! Events are skipped when work is done a second time, as they then come again in the same order.
//! Positions are measured by [extent](Chunk::extent). There are two such cases:
//!
//! ```text
//! a band is redone for want of memory    skip until `arrived` reaches `delivered`
//! a job is resumed from a snapshot       skip until `passed` reaches `received`
//! ```

use super::seen::Seen;
use crate::events::chunk::{Chunk, Record};
use crate::events::codec::{put, take};
use crate::events::run::Run;
use crate::settings::Identity;
use crate::{Received, Settings, Status};
use std::collections::VecDeque;
use std::io;

fn bytes_of(received: &Received) -> usize {
    match received {
        Received::Events(chunk) => chunk.bytes(),
        Received::Snapshot { work: Some(work), .. } => size_of::<Received>() + work.len(),
        _ => size_of::<Received>(),
    }
}

pub(crate) struct OutputQueue {
    queue: VecDeque<Received>,
    queued_bytes: usize,
    answers: u64,
    limit: u64,
    count: bool,
    seen: Option<Seen>,
    identity: Identity,
    /// The extent that has arrived from this attempt at the band.
    arrived: u64,
    /// The extent that arrived from the longest earlier attempt.
    delivered: u64,
    /// The extent of all events that have come through for the consumer since the search began.
    passed: u64,
    /// The extent that the consumer had from the job that this one resumes.
    received: u64,
}

impl OutputQueue {
    pub fn new(settings: &Settings) -> OutputQueue {
        OutputQueue {
            queue: VecDeque::new(),
            queued_bytes: 0,
            answers: 0,
            limit: settings.limit.unwrap_or(u64::MAX),
            count: settings.count,
            seen: settings.distinct.then(Seen::default),
            identity: settings.identity.unwrap_or(|payload| payload),
            arrived: 0,
            delivered: 0,
            passed: 0,
            received: settings.resume.received,
        }
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        let distinct = self.seen.as_ref().map_or(0, Seen::len);
        put(&(self.answers, self.arrived, self.delivered, self.passed, distinct), out);
        for payload in self.seen.iter().flat_map(Seen::iter) {
            put(&payload, out);
        }
    }

    /// Reads a saved queue, which is empty, and gives it the settings of this one.
    pub fn read(&self, bytes: &mut &[u8]) -> io::Result<OutputQueue> {
        let (answers, arrived, delivered, passed, distinct): (u64, u64, u64, u64, usize) =
            take(bytes)?;
        let mut seen = Seen::default();
        for _ in 0..distinct {
            seen.insert(&take::<Vec<u8>>(bytes)?);
        }
        if answers >= self.limit
            || passed > self.received
            || answers.max(arrived).max(delivered) > crate::MOST_COUNTED
        {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let seen = self.seen.is_some().then_some(seen);
        Ok(OutputQueue {
            queue: VecDeque::new(),
            seen,
            answers,
            arrived,
            delivered,
            passed,
            ..*self
        })
    }

    pub fn add_snapshot(&mut self, work: Option<Vec<u8>>, within_guards: bool) {
        self.push(Received::Snapshot { work, answers: self.answers, within_guards });
    }

    fn push(&mut self, received: Received) {
        self.queued_bytes += bytes_of(&received);
        self.queue.push_back(received);
    }

    pub fn answers(&self) -> u64 {
        self.answers
    }

    pub fn answers_wanted(&self) -> u64 {
        self.limit - self.answers
    }

    /// Whether each answer that arrives from now on counts.
    pub fn takes_every_answer(&self) -> bool {
        self.seen.is_none() && self.arrived >= self.delivered
    }

    pub fn queued_bytes(&self) -> usize {
        self.queued_bytes
    }

    pub fn distinct_bytes(&self) -> usize {
        self.seen.as_ref().map_or(0, Seen::bytes)
    }

    pub fn begin_band(&mut self) {
        self.arrived = 0;
        self.delivered = 0;
    }

    /// Notes that the band's events will arrive again from its start.
    pub fn repeat_band(&mut self) {
        self.delivered = self.delivered.max(self.arrived);
        self.arrived = 0;
    }

    /// Starts a count again from zero.
    pub fn forget_count(&mut self) {
        self.answers = 0;
    }

    /// Frees what only a running job needs.
    pub fn close(&mut self) {
        self.seen = None;
    }

    pub fn pop(&mut self) -> Option<Received> {
        let received = self.queue.pop_front()?;
        self.queued_bytes -= bytes_of(&received);
        Some(received)
    }

    /// Drops what the consumer has not received.
    pub fn discard(&mut self) {
        while let Some(received) = self.pop() {
            if let Received::Events(chunk) = received
                && !self.count
            {
                self.answers -= chunk.answers();
            }
        }
    }

    /// Takes the next events. The error is the status with which they end the job.
    pub fn deliver(&mut self, run: Run) -> Result<(), Status> {
        for chunk in run.chunks {
            let plain = self.takes_every_answer() && !chunk.has_last();
            if plain && chunk.answers() < self.answers_wanted() {
                self.arrived += chunk.extent();
                self.answers += chunk.answers();
                self.enqueue(chunk);
            } else {
                let mut passed = Chunk::default();
                let result = chunk
                    .decompressed()
                    .records()
                    .try_for_each(|record| self.filter_record(record, &mut passed));
                passed.shrink();
                self.enqueue(passed);
                result?;
            }
        }
        self.filter_record(Record::Counted(run.counted), &mut Chunk::default())
    }

    /// Counts one record, and adds to `passed` as much of it as the consumer is to get.
    fn filter_record(&mut self, record: Record<'_>, passed: &mut Chunk) -> Result<(), Status> {
        match record {
            Record::Last(payload) => return Err(Status::Last(payload.to_vec())),
            Record::Counted(answers) => {
                let new = self.arrive(answers);
                self.answers += new.min(self.answers_wanted());
            }
            Record::Output(depth, payload) => {
                let new = self.arrive(payload.len() as u64) as usize;
                if new > 0 {
                    passed.push(Record::Output(depth, &payload[payload.len() - new..]));
                }
            }
            Record::Answer(_, payload) => {
                let is_first_arrival = self.arrive(1) == 1;
                if is_first_arrival && self.note_answer(payload) {
                    self.answers += 1;
                    if !self.count {
                        passed.push(record);
                    }
                }
            }
        }
        if self.answers == self.limit { Err(Status::Limit) } else { Ok(()) }
    }

    /// Under `distinct`, remembers an answer. Returns false if it is a repeat that must be dropped.
    fn note_answer(&mut self, payload: &[u8]) -> bool {
        let identity = self.identity;
        self.seen.as_mut().is_none_or(|seen| seen.insert(identity(payload)))
    }

    /// Moves on by `extent`, and says how much of that no earlier attempt delivered.
    fn arrive(&mut self, extent: u64) -> u64 {
        self.arrived += extent;
        extent.min(self.arrived.saturating_sub(self.delivered))
    }

    /// Drops what the consumer had from an earlier job.
    fn skip_received(&mut self, chunk: Chunk) -> Chunk {
        let mut known = self.received.saturating_sub(self.passed);
        self.passed += if self.count { chunk.output_bytes() } else { chunk.extent() };
        if known == 0 {
            return chunk;
        }
        let mut fresh = Chunk::default();
        for record in chunk.decompressed().records() {
            match record {
                Record::Answer(..) if known > 0 => known -= 1,
                Record::Output(_, text) if known >= text.len() as u64 => known -= text.len() as u64,
                Record::Output(depth, text) => {
                    fresh.push(Record::Output(depth, &text[known as usize..]));
                    known = 0;
                }
                Record::Answer(..) => fresh.push(record),
                Record::Counted(_) | Record::Last(_) => {}
            }
        }
        fresh
    }

    fn enqueue(&mut self, chunk: Chunk) {
        let chunk = self.skip_received(chunk);
        if chunk.is_empty() {
            return;
        }
        if let Some(Received::Events(tail)) = self.queue.back_mut()
            && let Some(bytes) = tail.absorb(&chunk)
        {
            self.queued_bytes += bytes;
        } else {
            self.push(Received::Events(chunk));
        }
    }
}
