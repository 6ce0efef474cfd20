//! What one task has found in a band: all that a prune would have to take back.
//!
//! Events of the band's shallowest depth are one run, and deeper ones a run for each depth. The
//! findings of two neighbouring tasks join by appending run to run.

use super::chunk::Record;
use super::codec::{put, take};
use super::run::Run;
use std::collections::BTreeMap;
use std::io;
use std::ops::{AddAssign, SubAssign};

/// What holding one more depth costs beyond its events.
const DEPTH_OVERHEAD: usize = 128;

/// Memory, by the budget that it counts against.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Load {
    pub stream: usize,
    pub held: usize,
    pub kept: usize,
}

impl AddAssign for Load {
    fn add_assign(&mut self, other: Load) {
        self.stream += other.stream;
        self.held += other.held;
        self.kept += other.kept;
    }
}

impl SubAssign for Load {
    fn sub_assign(&mut self, other: Load) {
        self.stream -= other.stream;
        self.held -= other.held;
        self.kept -= other.kept;
    }
}

pub(crate) struct Found<T> {
    /// Events that can go to the consumer as soon as all tasks to the left have finished.
    pub stream: Run,
    /// Deeper events by depth, which wait for the band's end.
    held: BTreeMap<u64, Run>,
    held_bytes: usize,
    /// If the band's limit refused any step, the least depth that such a step needs.
    pub cut_off: Option<u64>,
    /// Cut-off branches as tasks, from left to right, for the next band to start from.
    kept: Vec<T>,
    kept_bytes: usize,
}

impl<T> Default for Found<T> {
    fn default() -> Self {
        Found {
            stream: Run::default(),
            held: BTreeMap::new(),
            held_bytes: 0,
            cut_off: None,
            kept: Vec::new(),
            kept_bytes: 0,
        }
    }
}

impl<T> Found<T> {
    #[inline]
    pub fn load(&self) -> Load {
        let held = self.held_bytes + self.held.len() * DEPTH_OVERHEAD;
        Load { stream: self.stream.bytes(), held, kept: self.kept_bytes }
    }

    pub fn is_empty(&self) -> bool {
        self.stream.is_empty() && self.held.is_empty() && self.cut_off.is_none()
    }

    #[inline]
    pub fn hold(&mut self, depth: u64, record: Record<'_>) {
        let run = self.held.entry(depth).or_default();
        let before = run.bytes();
        run.push(record);
        self.held_bytes += run.bytes() - before;
    }

    /// Each held depth with its events and what they cost, shallowest first.
    pub fn held(&self) -> impl DoubleEndedIterator<Item = (u64, &Run, usize)> {
        self.held.iter().map(|(&depth, run)| (depth, run, run.bytes() + DEPTH_OVERHEAD))
    }

    pub fn take_held(&mut self) -> impl Iterator<Item = Run> + use<T> {
        self.held_bytes = 0;
        std::mem::take(&mut self.held).into_values()
    }

    /// Takes the uncompressed end off each held run where that end has at least `least` bytes.
    pub fn take_uncompressed(&mut self, least: usize) -> Found<T> {
        let mut held = BTreeMap::new();
        for (&depth, run) in &mut self.held {
            if let Some(end) = run.take_uncompressed(least) {
                held.insert(depth, end);
            }
        }
        let held_bytes = held.values().map(Run::bytes).sum();
        self.held_bytes -= held_bytes;
        Found { held, held_bytes, ..Found::default() }
    }

    pub fn compress(&mut self) {
        for run in self.held.values_mut() {
            run.compress();
        }
        self.held_bytes = self.held.values().map(Run::bytes).sum();
    }

    pub fn discard_beyond(&mut self, limit: u64) {
        while let Some(deepest) = self.held.last_entry().filter(|deepest| *deepest.key() > limit) {
            self.held_bytes -= deepest.remove().bytes();
        }
    }

    #[inline]
    pub fn mark_cut_off(&mut self, needed: u64) {
        self.cut_off = Some(self.cut_off.map_or(needed, |least| least.min(needed)));
    }

    pub fn keep(&mut self, branch: T, bytes: usize) {
        self.kept.push(branch);
        self.kept_bytes += bytes;
    }

    pub fn kept(&self) -> usize {
        self.kept.len()
    }

    pub fn take_kept(&mut self) -> Vec<T> {
        self.kept_bytes = 0;
        std::mem::take(&mut self.kept)
    }

    /// Adds what the task just to the right found.
    pub fn append(&mut self, mut next: Found<T>) {
        self.stream.append(next.stream);
        for (depth, later) in next.held {
            let run = self.held.entry(depth).or_default();
            let before = run.bytes();
            run.append(later);
            self.held_bytes += run.bytes() - before;
        }
        if let Some(needed) = next.cut_off {
            self.mark_cut_off(needed);
        }
        self.kept.append(&mut next.kept);
        self.kept_bytes += next.kept_bytes;
    }

    /// Writes all but the kept branches.
    pub fn save(&self, out: &mut Vec<u8>) {
        let depths: Vec<&u64> = self.held.keys().collect();
        put(&(self.cut_off, depths), out);
        for run in self.held.values() {
            run.save(out);
        }
        self.stream.save(out);
    }

    pub fn read(bytes: &mut &[u8]) -> io::Result<Found<T>> {
        let (cut_off, depths): (_, Vec<u64>) = take(bytes)?;
        let mut held = BTreeMap::new();
        for depth in depths {
            held.insert(depth, Run::read(bytes)?);
        }
        let stream = Run::read(bytes)?;
        let held_bytes = held.values().map(Run::bytes).sum();
        Ok(Found { stream, held, held_bytes, cut_off, ..Found::default() })
    }

    /// Gives back spare capacity, so that what the meter counts is what is held.
    pub fn shrink(&mut self) {
        let runs = self.held.values_mut().chain([&mut self.stream]);
        for chunk in runs.flat_map(|run| &mut run.chunks) {
            chunk.shrink();
        }
    }
}
