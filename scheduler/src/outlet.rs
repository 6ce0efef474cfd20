//! The end of the merge: events arrive in their final order, and those that count wait here for the consumer.
//!
//! A chunk passes whole unless something must be decided inside it: a repeat, the limit, a `last`, or the point up
//! to which a band that is being redone has been delivered.

use crate::chunk::{Chunk, Record, Run};
use crate::{Settings, Status};
use hashbrown::HashTable;
use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::ops::Range;

/// A set of payloads, end to end in one buffer.
#[derive(Default)]
struct Seen {
    payloads: Vec<u8>,
    table: HashTable<(u64, Range<usize>)>,
    hasher: RandomState,
}

impl Seen {
    /// Says whether it is new.
    fn insert(&mut self, payload: &[u8]) -> bool {
        let hash = self.hasher.hash_one(payload);
        let new = self.table.find(hash, |(_, range)| self.payloads[range.clone()] == *payload).is_none();
        if new {
            let start = self.payloads.len();
            self.payloads.extend_from_slice(payload);
            self.table.insert_unique(hash, (hash, start..self.payloads.len()), |(hash, _)| *hash);
        }
        new
    }

    fn bytes(&self) -> usize {
        self.payloads.capacity() + self.table.allocation_size()
    }
}

pub(crate) struct Outlet {
    queue: VecDeque<Chunk>,
    queued_bytes: usize,
    answers: u64,
    limit: u64,
    count: bool,
    seen: Option<Seen>,
    /// The [extent](Chunk::extent) that has arrived from this attempt at the band, and from the longest earlier one.
    arrived: u64,
    delivered: u64,
}

impl Outlet {
    pub fn new(settings: &Settings) -> Outlet {
        Outlet {
            queue: VecDeque::new(),
            queued_bytes: 0,
            answers: 0,
            limit: settings.limit.unwrap_or(u64::MAX),
            count: settings.count,
            seen: settings.distinct.then(Seen::default),
            arrived: 0,
            delivered: 0,
        }
    }

    pub fn answers(&self) -> u64 {
        self.answers
    }

    pub fn answers_wanted(&self) -> u64 {
        self.limit - self.answers
    }

    pub fn queued_bytes(&self) -> usize {
        self.queued_bytes
    }

    pub fn distinct_bytes(&self) -> usize {
        self.seen.as_ref().map_or(0, Seen::bytes)
    }

    pub fn begin_band(&mut self) {
        (self.arrived, self.delivered) = (0, 0);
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

    pub fn pop(&mut self) -> Option<Chunk> {
        self.queue.pop_front().inspect(|chunk| self.queued_bytes -= chunk.bytes())
    }

    /// Drops what the consumer has not received.
    pub fn discard(&mut self) {
        while let Some(chunk) = self.pop() {
            self.answers -= if self.count { 0 } else { chunk.answers() };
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
                let result = chunk.records().try_for_each(|record| self.sift(record, &mut passed));
                passed.shrink();
                self.enqueue(passed);
                result?;
            }
        }
        self.sift(Record::Counted(run.counted), &mut Chunk::default())
    }

    fn sift(&mut self, record: Record<'_>, passed: &mut Chunk) -> Result<(), Status> {
        match record {
            Record::Last(payload) => return Err(Status::Last(payload.to_vec())),
            Record::Counted(answers) => self.answers += self.unseen_part(answers).min(self.answers_wanted()),
            Record::Output(depth, payload) => {
                let new = self.unseen_part(payload.len() as u64) as usize;
                if new > 0 {
                    passed.push(Record::Output(depth, &payload[payload.len() - new..]));
                }
            }
            Record::Answer(_, payload) => {
                if self.unseen_part(1) == 1 && self.seen.as_mut().is_none_or(|seen| seen.insert(payload)) {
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

    fn enqueue(&mut self, chunk: Chunk) {
        if chunk.is_empty() {
            return;
        }
        if let Some(tail) = self.queue.back_mut() {
            let before = tail.bytes();
            if tail.absorb(&chunk) {
                self.queued_bytes += tail.bytes() - before;
                return;
            }
        }
        self.queued_bytes += chunk.bytes();
        self.queue.push_back(chunk);
    }
}
