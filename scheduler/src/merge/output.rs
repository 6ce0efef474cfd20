//! The end of the merge: events arrive in their final order, and those that count wait here for the
//! consumer.
//!
//! A chunk passes whole unless something must be decided inside it: a repeat, the limit, a `last`,
//! or the point up to which a band that is being redone has been delivered.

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
    /// The [extent](Chunk::extent) that has arrived from this attempt at the band, and from the
    /// longest earlier one.
    arrived: u64,
    delivered: u64,
    /// The extent of all that has come through for the consumer, and of what it had from an earlier
    /// job.
    passed: u64,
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
        let seen = self.seen.as_ref();
        put(
            &(self.answers, self.arrived, self.delivered, self.passed, seen.map_or(0, Seen::len)),
            out,
        );
        seen.into_iter().flat_map(Seen::iter).for_each(|payload| put(&payload, out));
    }

    /// An output queue with the settings of this one, as it was saved.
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

    /// The band's events will arrive again from its start.
    pub fn repeat_band(&mut self) {
        self.delivered = self.delivered.max(std::mem::take(&mut self.arrived));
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
        self.queue.pop_front().inspect(|received| self.queued_bytes -= bytes_of(received))
    }

    /// Drops what the consumer has not received.
    pub fn discard(&mut self) {
        while let Some(received) = self.pop() {
            if let (Received::Events(chunk), false) = (received, self.count) {
                self.answers -= chunk.answers();
            }
        }
    }

    /// Takes the next events. The error is the status with which they end the job.
    pub fn deliver(&mut self, run: Run) -> Result<(), Status> {
        for chunk in run.chunks {
            let plain = self.seen.is_none() && self.arrived >= self.delivered && !chunk.has_last();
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

    fn filter_record(&mut self, record: Record<'_>, passed: &mut Chunk) -> Result<(), Status> {
        match record {
            Record::Last(payload) => return Err(Status::Last(payload.to_vec())),
            Record::Counted(answers) => {
                self.answers += self.unseen_part(answers).min(self.answers_wanted())
            }
            Record::Output(depth, payload) => {
                let new = self.unseen_part(payload.len() as u64) as usize;
                if new > 0 {
                    passed.push(Record::Output(depth, &payload[payload.len() - new..]));
                }
            }
            Record::Answer(_, payload) => {
                let identity = self.identity;
                if self.unseen_part(1) == 1
                    && self.seen.as_mut().is_none_or(|seen| seen.insert(identity(payload)))
                {
                    self.answers += 1;
                    if !self.count {
                        passed.push(record);
                    }
                }
            }
        }
        if self.answers == self.limit { Err(Status::Limit) } else { Ok(()) }
    }

    /// Moves on by `extent`, and says how much of that no earlier attempt delivered.
    fn unseen_part(&mut self, extent: u64) -> u64 {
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
                    fresh.push(Record::Output(depth, &text[std::mem::take(&mut known) as usize..]))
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
