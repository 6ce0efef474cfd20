//! Finds the clauses of a large predicate that may match, through the best index that the arguments
//! allow.

use crate::Machine;
use crate::unify::Unified;
use dodona_core::code::{Blob, Cell, ClauseIndex, FAIL, IndexedCall, Label, Routine, Row, Tag};

/// An index that leaves this few rows is good enough.
const FEW_ROWS: usize = 4;
/// A longer range of rows is halved, so that a split gives half of it away.
const MOST_ROWS_IN_TURN: usize = 64;

/// The rows that are left: all in a range, or those of two ordered lists.
enum Candidates<'r> {
    Range(std::ops::Range<u32>),
    Lists([&'r [u32]; 2]),
}

impl Iterator for Candidates<'_> {
    type Item = u32;

    fn next(&mut self) -> Option<u32> {
        match self {
            Candidates::Range(range) => range.next(),
            Candidates::Lists(lists) => lists
                .iter_mut()
                .filter(|list| !list.is_empty())
                .min_by_key(|list| list[0])?
                .split_off_first()
                .copied(),
        }
    }
}

impl Candidates<'_> {
    /// Drops the later half of many rows, and returns where that begins.
    fn halve(&mut self) -> Option<u32> {
        match self {
            Candidates::Range(range) => (range.len() > MOST_ROWS_IN_TURN).then(|| {
                range.end = range.start.midpoint(range.end);
                range.end
            }),
            Candidates::Lists(lists) => {
                let longer = lists
                    .iter()
                    .max_by_key(|list| list.len())
                    .filter(|list| list.len() > MOST_ROWS_IN_TURN)?;
                let middle = longer[longer.len() / 2];
                *lists = lists.map(|list| &list[..list.partition_point(|&row| row < middle)]);
                Some(middle)
            }
        }
    }
}

/// The argument of [`Routine::Fact`]: the instruction that found the fact, and its row.
fn fact_name(at: Label, row: u32) -> Cell {
    Cell::int(i64::from(at) << u32::BITS | i64::from(row))
}

/// The parts of such an argument.
pub(crate) fn named_fact(name: Cell) -> (Label, usize) {
    ((name.value() >> u32::BITS) as Label, name.value() as u32 as usize)
}

impl Machine {
    /// Puts after the arguments: the level to cut to, the argument to look up or -1, and the range
    /// of rows.
    pub(crate) fn select(&mut self, rows: &ClauseIndex, arity: usize) {
        self.find_keys(rows, arity);
        let mut best = -1;
        let mut fewest = rows.rows.len();
        for (argument, &key) in self.scratch.terms.iter().enumerate() {
            if key != ClauseIndex::ANY && fewest > FEW_ROWS {
                let count = rows.candidates(argument, key).iter().map(|list| list.len()).sum();
                (best, fewest) =
                    if count < fewest { (argument as i64, count) } else { (best, fewest) };
            }
        }
        let level = if rows.cuts { Cell::level(self.stack.level()) } else { Cell::NIL };
        let state = [level, Cell::int(best), Cell::int(0), Cell::int(rows.rows.len() as i64)];
        self.registers[arity..arity + 4].copy_from_slice(&state);
    }

    /// Leaves in the scratch terms the keys of the arguments, up to the first that a head might
    /// evaluate.
    fn find_keys(&mut self, rows: &ClauseIndex, arity: usize) {
        self.scratch.terms.clear();
        for argument in 0..arity {
            let term = self.inspect(argument as u32);
            let key = match self.heap.key(term) {
                _ if term.is_indirect() => ClauseIndex::ANY,
                key if matches!(
                    key.blob(),
                    Some(Blob::Positive | Blob::Negative | Blob::Float)
                ) =>
                {
                    ClauseIndex::blob_key(self.heap.structure(term))
                }
                key => key,
            };
            self.scratch.terms.push(key);
            if rows.evaluates || self.has_calls() && !term.is_immediate() && !term.is(Tag::Var) {
                break;
            }
        }
    }

    pub(crate) fn select_more(&mut self, at: Label, table: &IndexedCall, arity: usize) -> Label {
        let rows = &*table.rows;
        self.find_keys(rows, arity);
        let [argument, from, mut to] =
            std::array::from_fn(|index| self.registers[arity + 1 + index].value());
        let mut candidates = match usize::try_from(argument) {
            Ok(argument) => Candidates::Lists(
                rows.candidates(argument, self.scratch.terms[argument]).map(|list| {
                    let before = |end: i64| list.partition_point(|&row| i64::from(row) < end);
                    &list[before(from)..before(to)]
                }),
            ),
            Err(_) => Candidates::Range(from as u32..to as u32),
        };
        let mut leave = |machine: &mut Machine, from: u32| {
            machine.registers[arity + 2..arity + 4]
                .copy_from_slice(&[Cell::int(from.into()), Cell::int(to)]);
            machine.suspend(at);
            to = from.into();
            machine.make_choice()
        };
        while let Some(middle) = candidates.halve() {
            if leave(self, middle) {
                return FAIL;
            }
        }
        let may_match = |&row: &u32| {
            let mut keys = self.scratch.terms.iter().zip(&rows.keys[row as usize * arity..]);
            keys.all(|(&given, &key)| {
                given == key || given == ClauseIndex::ANY || key == ClauseIndex::ANY
            })
        };
        let mut matching = candidates.filter(may_match);
        let (Some(first), second) = (matching.next(), matching.next()) else { return FAIL };
        if second.is_some_and(|second| leave(self, second)) {
            return FAIL;
        }
        match rows.rows[first as usize] {
            Row::Code(entry) => table.entries[entry as usize],
            Row::Fact(cells) => {
                self.match_fact(&rows.cells[cells.range()], arity, rows.free, fact_name(at, first))
            }
        }
    }

    fn match_fact(&mut self, cells: &[Cell], arity: usize, free: bool, name: Cell) -> Label {
        let start =
            (!cells.iter().all(|cell| cell.is_immediate())).then(|| self.import_cells(cells));
        let head = start.map_or(cells, |start| &self.heap[start..]);
        self.scratch.pairs.clear();
        self.scratch.pairs.extend(
            self.registers[..arity].iter().copied().zip(head[..arity].iter().copied()).rev(),
        );
        let unified = self.unify_pairs(Cell::NIL, Cell::NIL);
        if unified != Unified::No && !free {
            self.then(Routine::Fact, &[name]);
        }
        self.finish_unifying(unified)
    }
}
