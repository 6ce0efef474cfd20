//! Events in order, as a list of chunks.
//!
//! Events that wait long are compressed, as neighbouring answers are much alike. A band can then
//! hold several times as many, so fewer bands are needed and less of the tree is searched again.

use super::chunk::{Chunk, Record};
use super::codec::{put, take};
use std::io;

/// Uncompressed chunks are joined to about this size to be compressed.
const BLOCK: usize = 64 << 10;

/// Chunks, followed by a number of counted answers. A plain count therefore needs no buffer.
#[derive(Default)]
pub(crate) struct Run {
    pub chunks: Vec<Chunk>,
    pub counted: u64,
    bytes: usize,
    /// How many of the first chunks have been through [`Run::compress`], and their bytes. They are
    /// not written to again, even if they were too large to compress.
    sealed: usize,
    sealed_bytes: usize,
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

    /// Turns the trailing count into a record, so that other events can follow it.
    #[inline]
    fn write_count(&mut self) {
        if self.counted > 0 {
            let counted = std::mem::take(&mut self.counted);
            self.write(Record::Counted(counted));
        }
    }

    #[inline]
    fn write(&mut self, record: Record<'_>) {
        if self.uncompressed_tail().is_none() {
            self.add(Chunk::default());
        }
        let tail = self.chunks.last_mut().expect("a chunk was just ensured");
        let before = tail.bytes();
        tail.push(record);
        self.bytes += tail.bytes() - before;
    }

    #[inline]
    fn uncompressed_tail(&mut self) -> Option<&mut Chunk> {
        self.chunks[self.sealed..].last_mut().filter(|tail| !tail.is_compressed())
    }

    fn add(&mut self, chunk: Chunk) {
        self.bytes += chunk.bytes();
        self.chunks.push(chunk);
    }

    pub fn append(&mut self, next: Run) {
        if !next.chunks.is_empty() {
            self.write_count();
        }
        let stays_sealed = self.sealed == self.chunks.len();
        for (index, chunk) in next.chunks.into_iter().enumerate() {
            match self.uncompressed_tail().and_then(|tail| tail.absorb(&chunk)) {
                Some(bytes) => self.bytes += bytes,
                None => self.add(chunk),
            }
            if stays_sealed && index < next.sealed {
                self.sealed = self.chunks.len();
                self.sealed_bytes = self.bytes;
            }
        }
        self.counted += next.counted;
    }

    /// Takes off the chunks after the sealed ones, if they have at least `least` bytes.
    pub fn take_uncompressed(&mut self, least: usize) -> Option<Run> {
        let bytes = self.bytes - self.sealed_bytes;
        if bytes < least {
            return None;
        }
        self.bytes -= bytes;
        let chunks = self.chunks.split_off(self.sealed);
        let counted = std::mem::take(&mut self.counted);
        Some(Run { chunks, counted, bytes, ..Run::default() })
    }

    pub fn compress(&mut self) {
        let mut block: Option<Chunk> = None;
        self.bytes = 0;
        for chunk in std::mem::take(&mut self.chunks) {
            match &mut block {
                Some(block)
                    if block.bytes() < BLOCK
                        && !block.is_compressed()
                        && !chunk.is_compressed() =>
                {
                    block.join(&chunk)
                }
                _ => {
                    if let Some(full) = block.replace(chunk) {
                        self.add(full.compressed());
                    }
                }
            }
        }
        if let Some(last) = block {
            self.add(last.compressed());
        }
        self.sealed = self.chunks.len();
        self.sealed_bytes = self.bytes;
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
        let chunks: Vec<&[u8]> = self.chunks.iter().map(Chunk::stored).collect();
        put(&(chunks, self.counted), out);
    }

    pub fn read(bytes: &mut &[u8]) -> io::Result<Run> {
        let (chunks, counted): (Vec<Vec<u8>>, u64) = take(bytes)?;
        let mut run = Run { counted, ..Run::default() };
        for stored in chunks {
            run.add(Chunk::from_stored(stored).ok_or(io::ErrorKind::InvalidData)?);
        }
        Ok(run)
    }
}

#[cfg(all(test, not(dodona_loom)))]
mod tests {
    use super::*;
    use crate::Event;

    fn answers(numbers: std::ops::Range<u32>) -> Run {
        let mut run = Run::default();
        for number in numbers {
            run.push(Record::Answer(1, format!("X = f(g(a),[b,c,d],{number})").as_bytes()));
        }
        run
    }

    fn payloads(run: Run) -> Vec<Vec<u8>> {
        let owned = |(Event::Answer { payload, .. } | Event::Output { payload, .. }): Event<'_>| {
            payload.to_vec()
        };
        run.chunks
            .into_iter()
            .flat_map(|chunk| chunk.decompressed().events().map(owned).collect::<Vec<_>>())
            .collect()
    }

    #[test]
    fn compression_saves_room_and_keeps_the_events_through_storage() {
        let mut run = Run::default();
        for start in (0..20_000).step_by(50) {
            run.append(answers(start..start + 50));
            if let Some(mut uncompressed) = run.take_uncompressed(30_000) {
                uncompressed.compress();
                run.append(uncompressed);
            }
        }
        let whole = answers(0..20_000);
        assert!(run.bytes() < whole.bytes() / 4, "{} of {}", run.bytes(), whole.bytes());
        assert_eq!(run.bytes(), run.chunks.iter().map(Chunk::bytes).sum());

        let mut stored = Vec::new();
        run.save(&mut stored);
        let read = Run::read(&mut &stored[..]).unwrap();
        assert_eq!((read.answers(), read.bytes()), (20_000, run.bytes()));
        assert_eq!(payloads(read), payloads(whole));
    }
}
