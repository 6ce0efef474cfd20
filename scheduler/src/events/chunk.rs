//! Events packed into byte buffers, so that none costs an allocation or a lock.
//!
//! A record is two little-endian words, the depth and `size << 2 | kind`, followed by `size` bytes
//! of payload. A run of counted answers has no payload, and its `size` is their number.
//!
//! A compressed chunk has a mark in place of the first header, and then an LZ4 block of its
//! records, which must be decompressed before they are read.

use lz4_flex::block::{compress_prepend_size, decompress_size_prepended, uncompressed_size};

const HEADER: usize = 16;
const ANSWER: u64 = 0;
const OUTPUT: u64 = 1;
const COUNTED: u64 = 2;
const LAST: u64 = 3;
const COMPRESSED: [u8; HEADER] = [0xff; HEADER];
/// No LZ4 block expands by more than this factor, so a larger stated size is damage.
const MOST_EXPANSION: usize = 255;
/// Larger chunks stay as they are, so that decompressing one takes little memory.
const LARGEST_COMPRESSED: usize = 1 << 20;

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

/// An event as the merge sees it. Answers and output have their depth and payload.
#[derive(Clone, Copy)]
pub(crate) enum Record<'a> {
    Answer(u64, &'a [u8]),
    Output(u64, &'a [u8]),
    /// This many answers, without payloads.
    Counted(u64),
    /// An error or a halt, which ends the job when its turn comes.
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

    /// The event at `position`, which starts at 0 and is moved on: for an iterator that owns its
    /// chunk.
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
        debug_assert!(!self.is_compressed());
        let mut position = 0;
        std::iter::from_fn(move || self.next_record(&mut position))
    }

    #[inline]
    fn next_record(&self, position: &mut usize) -> Option<Record<'_>> {
        let (depth, rest) = self.records.get(*position..)?.split_first_chunk()?;
        let (word, rest) = rest.split_first_chunk()?;
        let depth = u64::from_le_bytes(*depth);
        let word = u64::from_le_bytes(*word);
        let kind = word & 3;
        let size = word >> 2;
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

    /// Copies `next` onto the end if both chunks are small, and returns the bytes added.
    pub(crate) fn absorb(&mut self, next: &Chunk) -> Option<usize> {
        let is_small = self.records.len() + next.records.len() <= SMALL;
        if !is_small || self.is_compressed() || next.is_compressed() {
            return None;
        }
        self.join(next);
        Some(next.records.len())
    }

    pub(crate) fn join(&mut self, next: &Chunk) {
        self.records.extend_from_slice(&next.records);
        self.answers += next.answers;
        self.output_bytes += next.output_bytes;
        self.has_last |= next.has_last;
    }

    #[inline]
    pub(crate) fn is_compressed(&self) -> bool {
        self.records.starts_with(&COMPRESSED)
    }

    pub(crate) fn compressed(mut self) -> Chunk {
        if !self.is_compressed() && self.records.len() <= LARGEST_COMPRESSED {
            self.records = [&COMPRESSED[..], &compress_prepend_size(&self.records)].concat();
        }
        self
    }

    pub(crate) fn decompressed(mut self) -> Chunk {
        if let Some(block) = self.records.strip_prefix(&COMPRESSED) {
            self.records = decompress_size_prepended(block).expect("it was made or checked here");
        }
        self
    }

    pub(crate) fn stored(&self) -> &[u8] {
        &self.records
    }

    /// The chunk that was [stored](Chunk::stored) as these bytes, if any.
    pub(crate) fn from_stored(stored: Vec<u8>) -> Option<Chunk> {
        let (uncompressed, compressed) = match stored.strip_prefix(&COMPRESSED) {
            Some(block) if uncompressed_size(block).ok()?.0 > block.len() * MOST_EXPANSION => {
                return None;
            }
            Some(block) => (decompress_size_prepended(block).ok()?, Some(stored)),
            None => (stored, None),
        };
        let uncompressed = Chunk { records: uncompressed, ..Chunk::default() };
        // The counts are not stored. Taking them again also checks every record.
        let mut chunk = Chunk::default();
        let mut position = 0;
        while let Some(record) = uncompressed.next_record(&mut position) {
            chunk.push(record);
            if chunk.answers > crate::MOST_COUNTED {
                return None;
            }
        }
        if position != uncompressed.records.len() {
            return None;
        }
        chunk.records = compressed.unwrap_or(uncompressed.records);
        Some(chunk)
    }

    /// The number of its answers.
    pub fn answers(&self) -> u64 {
        self.answers
    }

    /// The length of its output.
    pub fn output_bytes(&self) -> u64 {
        self.output_bytes
    }

    /// Answers plus bytes of output. Sums of these measure a position in a search's events, however
    /// its output happened to be cut into records.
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
