//! The bag: terms that outlive backtracking, which are the solutions of a `class` or a `findall`,
//! and the ball of a `throw`.
//!
//! Each is a [block](super::blocks), tagged with the level that it was collected for. Inner
//! searches end first, so their entries are always the last.

use super::blocks::export;
use crate::Machine;
use dodona_core::code::{Cell, Tag};
use rustc_hash::FxHashSet;

/// The bag's growth is noted once in so many cells.
const GROWTH_CELLS: usize = 256;

#[derive(Clone, Copy)]
struct Entry {
    level: u64,
    start: usize,
    /// How many solutions it stands for, if it has no block.
    count: u64,
}

#[derive(Default)]
pub(crate) struct Bag {
    cells: Vec<Cell>,
    entries: Vec<Entry>,
    /// The levels, in ascending order, of each `*->` whose condition has had a solution. They are
    /// kept apart from the entries, since what follows a `*->` may collect for an outer level while
    /// the `*->` is still open.
    proved: Vec<u64>,
    /// The level of each guard that has been reopened within an outer one, with the depth that the
    /// outer one had measured.
    asides: Vec<(u64, u64)>,
    /// The block of a ball that is on its way to a `catch/3`.
    pub(super) ball: Vec<Cell>,
}

impl Bag {
    pub fn bytes(&self) -> usize {
        let notes = size_of_val(&self.proved[..]) + size_of_val(&self.asides[..]);
        size_of_val(&self.cells[..]) + size_of_val(&self.entries[..]) + notes
    }

    pub fn add(&mut self, level: u64, block: &[Cell]) {
        self.entries.push(Entry { level, start: self.cells.len(), count: 0 });
        self.cells.extend_from_slice(block);
    }

    pub fn add_count(&mut self, level: u64) {
        match self.entries.last_mut() {
            Some(last) if last.level == level && last.count > 0 => last.count += 1,
            _ => self.entries.push(Entry { level, start: self.cells.len(), count: 1 }),
        }
    }

    pub fn has_count(&self, level: u64) -> bool {
        self.entries.last().is_some_and(|last| last.level == level)
    }

    /// The last block, if so many of the last entries are for this level.
    fn last_of(&mut self, level: u64, count: usize) -> Option<&mut [Cell]> {
        let first = self.entries[self.entries.len().checked_sub(count)?];
        let last = *self.entries.last()?;
        (first.level == level && last.level == level).then(|| &mut self.cells[last.start..])
    }

    fn pop(&mut self) {
        self.cells.truncate(self.entries.pop().map_or(0, |last| last.start));
    }

    pub fn note_proof(&mut self, level: u64) {
        if let Err(at) = self.proved.binary_search(&level) {
            self.proved.insert(at, level);
        }
    }

    pub fn has_proof(&self, level: u64) -> bool {
        self.proved.binary_search(&level).is_ok()
    }

    pub fn take_proof(&mut self, level: u64) -> bool {
        let proved = self.has_proof(level);
        self.discard(level);
        proved
    }

    pub fn put_aside(&mut self, level: u64, deepest: u64) {
        self.asides.push((level, deepest));
    }

    /// The greatest depth that was put aside at this level or a higher one.
    pub fn take_aside(&mut self, level: u64) -> u64 {
        std::iter::from_fn(|| self.asides.pop_if(|(at, _)| *at >= level))
            .map(|(_, depth)| depth)
            .max()
            .unwrap_or(0)
    }

    /// The index at which the entries for this level and higher ones begin.
    fn first_within(&self, level: u64) -> usize {
        self.entries.iter().rposition(|entry| entry.level < level).map_or(0, |outer| outer + 1)
    }

    pub fn discard(&mut self, level: u64) {
        self.proved.truncate(self.proved.partition_point(|&outer| outer < level));
        self.take_aside(level);
        let first = self.first_within(level);
        if let Some(entry) = self.entries.get(first) {
            self.cells.truncate(entry.start);
            self.entries.truncate(first);
        }
    }

    pub fn take_count(&mut self, level: u64) -> u64 {
        let entries = &self.entries[self.first_within(level)..];
        let count =
            entries.iter().filter(|entry| entry.level == level).map(|entry| entry.count).sum();
        self.discard(level);
        count
    }

    fn blocks(&self, level: u64) -> impl Iterator<Item = &[Cell]> {
        let indices = (self.first_within(level)..self.entries.len())
            .filter(move |&at| self.entries[at].level == level);
        indices.map(|at| {
            let end = self.entries.get(at + 1).map_or(self.cells.len(), |next| next.start);
            &self.cells[self.entries[at].start..end]
        })
    }

    /// The cells that taking all that is collected for a level puts on the heap.
    pub fn cells_within(&self, level: u64) -> usize {
        self.blocks(level).map(|block| block.len() + 2).sum()
    }

    pub(super) fn append(&mut self, later: Bag) {
        for &level in &later.proved {
            self.note_proof(level);
        }
        self.asides.extend(later.asides);
        if self.entries.is_empty() {
            self.cells = later.cells;
            self.entries = later.entries;
        } else {
            let offset = self.cells.len();
            self.entries.extend(
                later.entries.iter().map(|entry| Entry { start: entry.start + offset, ..*entry }),
            );
            self.cells.extend_from_slice(&later.cells);
        }
    }
}

impl Machine {
    pub(crate) fn collect_term(&mut self, level: u64, term: Cell) {
        let start = self.bag.cells.len();
        self.bag.entries.push(Entry { level, start, count: 0 });
        let keeps_sharing = self.must_keep_sharing(term);
        export(
            self.heap.used(),
            term,
            keeps_sharing,
            &mut self.bag.cells,
            &mut self.scratch.copies,
        );
        self.spend(2 * (self.bag.cells.len() - start));
        // A look at the memory for each small solution would cost as much as copying it.
        if start / GROWTH_CELLS != self.bag.cells.len() / GROWTH_CELLS {
            self.note_growth();
        }
    }

    /// Collects a number for a sum. Once `kept_apart` terms are there, a small integer is added to
    /// the last in place of getting an entry.
    pub(crate) fn collect_sum(&mut self, level: u64, number: Cell, kept_apart: usize) {
        if let Some([last]) = self.bag.last_of(level, kept_apart)
            && last.is(Tag::Int)
            && number.is(Tag::Int)
            && let Some(sum) = Cell::try_int(last.value() + number.value())
        {
            *last = sum;
        } else {
            self.collect_term(level, number);
        }
    }

    /// Collects `Rank-Witness`, where only the first with the greatest `sign * Rank` matters.
    pub(crate) fn collect_best(&mut self, level: u64, term: Cell, sign: i64) {
        let rank = self.heap.field(term, 0);
        let last = self.bag.last_of(level, 1).map(|pair| pair[pair[0].index() + 1]);
        if let Some(last) = last.filter(|last| last.is(Tag::Int) && rank.is(Tag::Int)) {
            if sign * rank.value() <= sign * last.value() {
                return;
            }
            self.bag.pop();
        }
        self.collect_term(level, term);
    }

    /// The terms that were collected for a level, as a list.
    pub(crate) fn take_bag(&mut self, level: u64, distinct: bool, tail: Cell) -> Cell {
        let mut bag = std::mem::take(&mut self.bag);
        let mut seen = FxHashSet::default();
        let mut list = tail;
        let mut last_tail = None;
        for block in bag.blocks(level) {
            if distinct && !seen.insert(block) {
                continue;
            }
            let item = self.import(block);
            let at = self.allocate(2);
            self.heap[at] = item;
            self.heap[at + 1] = tail;
            let pair = Cell::pointer(Tag::List, at);
            match last_tail {
                Some(before) => self.heap[before] = pair,
                None => list = pair,
            }
            last_tail = Some(at + 1);
        }
        bag.discard(level);
        bag.cells.shrink_to(2 * bag.cells.len() + 4096);
        bag.entries.shrink_to(2 * bag.entries.len() + 4096);
        self.bag = bag;
        list
    }
}
