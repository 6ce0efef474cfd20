//! Events packed into byte buffers, so that none costs an allocation or a lock.
//!
//! A record is two little-endian words, the depth and `size << 2 | kind`, followed by `size` bytes of payload.
//! A run of counted answers has no payload, and its `size` is their number.

use crate::state::{put, take};
use std::io;

const HEADER: usize = 16;
const ANSWER: u64 = 0;
const OUTPUT: u64 = 1;
const COUNTED: u64 = 2;
const LAST: u64 = 3;

/// What a chunk costs beyond its records.
const OVERHEAD: usize = 64;
/// Chunks that together stay under this size are joined by copying.
const SMALL: usize = 4096;

/// Something that a search found.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Event<'a> {
    /// An answer.
    Answer {
        /// The depth of its derivation.
        depth: u64,
        /// What the task gave to [`Turn::answer`](crate::Turn::answer).
        payload: &'a [u8],
    },
    /// Something that the task wrote.
    Output {
        /// The depth at which it did.
        depth: u64,
        /// What the task gave to [`Turn::output`](crate::Turn::output).
        payload: &'a [u8],
    },
}

/// An event as the merge sees it.
#[derive(Clone, Copy)]
pub(crate) enum Record<'a> {
    Answer(u64, &'a [u8]),
    Output(u64, &'a [u8]),
    Counted(u64),
    Last(&'a [u8]),
}

/// Consecutive events of a search.
#[derive(Clone, Debug, Default)]
pub struct Chunk {
    records: Vec<u8>,
    answers: u64,
    output_bytes: u64,
    has_last: bool,
}

impl Chunk {
    /// The events, in order.
    pub fn events(&self) -> impl Iterator<Item = Event<'_>> {
        let mut position = 0;
        std::iter::from_fn(move || self.next_event(&mut position))
    }

    /// The event at `position`, which starts at 0 and is moved on: for an iterator that owns its chunk.
    #[inline]
    pub fn next_event(&self, position: &mut usize) -> Option<Event<'_>> {
        loop {
            match self.next_record(position)? {
                Record::Answer(depth, payload) => return Some(Event::Answer { depth, payload }),
                Record::Output(depth, payload) => return Some(Event::Output { depth, payload }),
                Record::Counted(_) | Record::Last(_) => {}
            }
        }
    }

    pub(crate) fn records(&self) -> impl Iterator<Item = Record<'_>> {
        let mut position = 0;
        std::iter::from_fn(move || self.next_record(&mut position))
    }

    #[inline]
    fn next_record(&self, position: &mut usize) -> Option<Record<'_>> {
        let (depth, rest) = self.records.get(*position..)?.split_first_chunk()?;
        let (word, rest) = rest.split_first_chunk()?;
        let (depth, word) = (u64::from_le_bytes(*depth), u64::from_le_bytes(*word));
        let (kind, size) = (word & 3, word >> 2);
        let payload = rest.get(..if kind == COUNTED { 0 } else { size as usize })?;
        *position += HEADER + payload.len();
        Some(match kind {
            ANSWER => Record::Answer(depth, payload),
            OUTPUT => Record::Output(depth, payload),
            COUNTED => Record::Counted(size),
            _ => Record::Last(payload),
        })
    }

    #[inline]
    pub(crate) fn push(&mut self, record: Record<'_>) {
        let (kind, depth, size, payload) = match record {
            Record::Answer(depth, payload) => (ANSWER, depth, payload.len() as u64, payload),
            Record::Output(depth, payload) => (OUTPUT, depth, payload.len() as u64, payload),
            Record::Counted(answers) => (COUNTED, 0, answers, &[][..]),
            Record::Last(payload) => (LAST, 0, payload.len() as u64, payload),
        };
        match kind {
            ANSWER => self.answers += 1,
            OUTPUT => self.output_bytes += size,
            COUNTED => self.answers += size,
            _ => self.has_last = true,
        }
        self.records.reserve(HEADER + payload.len());
        self.records.extend_from_slice(&depth.to_le_bytes());
        self.records.extend_from_slice(&(size << 2 | kind).to_le_bytes());
        self.records.extend_from_slice(payload);
    }

    /// Copies `next` onto the end if both are small, and says whether it did.
    pub(crate) fn absorb(&mut self, next: &Chunk) -> bool {
        let small = self.records.len() + next.records.len() <= SMALL;
        if small {
            self.records.extend_from_slice(&next.records);
            self.answers += next.answers;
            self.output_bytes += next.output_bytes;
            self.has_last |= next.has_last;
        }
        small
    }

    /// The number of its answers.
    pub fn answers(&self) -> u64 {
        self.answers
    }

    /// The length of its output.
    pub fn output_bytes(&self) -> u64 {
        self.output_bytes
    }

    /// Answers plus bytes of output: a position in the order that does not depend on how output is cut up.
    pub(crate) fn extent(&self) -> u64 {
        self.answers + self.output_bytes
    }

    pub(crate) fn has_last(&self) -> bool {
        self.has_last
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.records.is_empty()
    }

    #[inline]
    pub(crate) fn bytes(&self) -> usize {
        OVERHEAD + self.records.len()
    }

    pub(crate) fn shrink(&mut self) {
        self.records.shrink_to_fit();
    }
}

/// Events in order: chunks, then a number of counted answers, which so need no buffer.
#[derive(Default)]
pub(crate) struct Run {
    pub chunks: Vec<Chunk>,
    pub counted: u64,
    bytes: usize,
}

impl Run {
    #[inline]
    pub fn push(&mut self, record: Record<'_>) {
        if let Record::Counted(answers) = record {
            self.counted += answers;
        } else {
            self.write_count();
            self.write(record);
        }
    }

    #[inline]
    fn write_count(&mut self) {
        if self.counted > 0 {
            let counted = std::mem::take(&mut self.counted);
            self.write(Record::Counted(counted));
        }
    }

    #[inline]
    fn write(&mut self, record: Record<'_>) {
        if self.chunks.is_empty() {
            self.chunks = vec![Chunk::default()];
            self.bytes = OVERHEAD;
        }
        let tail = self.chunks.last_mut().expect("a chunk was just ensured");
        let before = tail.bytes();
        tail.push(record);
        self.bytes += tail.bytes() - before;
    }

    pub fn append(&mut self, next: Run) {
        if !next.chunks.is_empty() {
            self.write_count();
        }
        for chunk in next.chunks {
            self.bytes += chunk.bytes();
            if self.chunks.last_mut().is_some_and(|tail| tail.absorb(&chunk)) {
                self.bytes -= OVERHEAD;
            } else {
                self.chunks.push(chunk);
            }
        }
        self.counted += next.counted;
    }

    #[inline]
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    pub fn answers(&self) -> u64 {
        self.counted + self.chunks.iter().map(Chunk::answers).sum::<u64>()
    }

    pub fn is_empty(&self) -> bool {
        self.chunks.is_empty() && self.counted == 0
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        put(&(self.chunks.iter().map(|chunk| &chunk.records).collect::<Vec<_>>(), self.counted), out);
    }

    pub fn read(bytes: &mut &[u8]) -> io::Result<Run> {
        let (chunks, counted): (Vec<Vec<u8>>, u64) = take(bytes)?;
        let mut run = Run::default();
        for records in chunks {
            let mut part = Run::default();
            Chunk { records, ..Chunk::default() }.records().for_each(|record| part.push(record));
            run.append(part);
        }
        run.counted += counted;
        Ok(run)
    }
}
