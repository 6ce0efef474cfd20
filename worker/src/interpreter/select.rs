//! [`Op::Select`](dodona_core::code::Op::Select): tries the clauses of a large predicate that may
//! match.
//!
//! The instruction looks the arguments up in the predicate's clause index, and takes the first row
//! that may match. If there is a second, it leaves a choice point for itself with the range of rows
//! from there on. A long range is halved first, so that a split gives half of it away and not one
//! row.

use crate::Machine;
use crate::unify::Unified;
use dodona_core::code::{
    Candidates, Cell, ClauseIndex, FAIL, IndexedCall, Label, Position, Routine, Row, Tag,
};
use std::ops::Range;

/// A longer range of rows is halved.
const MOST_ROWS_IN_TURN: usize = 64;
/// An argument of up to so many compound terms is searched for thunks. A larger one is taken to
/// hold some.
const MOST_SEARCHED: u32 = 32;

/// The rows that are left: all in a range, or those of two ordered lists.
enum Rows<'r> {
    Range(Range<u32>),
    Lists([&'r [u32]; 2]),
}

impl Iterator for Rows<'_> {
    type Item = u32;

    #[inline(always)]
    fn next(&mut self) -> Option<u32> {
        match self {
            Rows::Range(range) => range.next(),
            Rows::Lists([one, other]) => {
                let takes_other =
                    other.first().is_some_and(|row| one.first().is_none_or(|first| row < first));
                if takes_other { other } else { one }.split_off_first().copied()
            }
        }
    }
}

impl<'r> Rows<'r> {
    /// The candidates that lie within a range. `count` is the number of all rows.
    #[inline(always)]
    fn new(candidates: Candidates<'r>, range: Range<u32>, count: usize) -> Self {
        match candidates {
            Candidates::All => Rows::Range(range),
            Candidates::Lists(lists) if range.len() == count => Rows::Lists(lists),
            Candidates::Lists(lists) => Rows::Lists(lists.map(|list| {
                let before = |end: u32| list.partition_point(|&row| row < end);
                &list[before(range.start)..before(range.end)]
            })),
        }
    }

    /// Drops the later half of many rows, and returns where that begins.
    #[inline(always)]
    fn halve(&mut self) -> Option<u32> {
        match self {
            Rows::Range(range) if range.len() > MOST_ROWS_IN_TURN => {
                range.end = range.start.midpoint(range.end);
                Some(range.end)
            }
            Rows::Lists(lists) if lists.iter().any(|list| list.len() > MOST_ROWS_IN_TURN) => {
                let longer = lists[usize::from(lists[1].len() >= lists[0].len())];
                let middle = longer[longer.len() / 2];
                *lists = lists.map(|list| &list[..list.partition_point(|&row| row < middle)]);
                Some(middle)
            }
            _ => None,
        }
    }
}

/// What comes of looking for a clause.
pub(crate) enum Selected {
    /// Control goes on at this label.
    Goes(Label),
    /// The head of this fact has unified, and its step has yet to be taken.
    Fact(u32),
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
    /// Runs the instruction at `at`.
    #[inline(never)]
    pub(crate) fn select(&mut self, at: Label, call: &IndexedCall) -> Label {
        match self.select_clause(at, call) {
            Selected::Goes(label) => label,
            Selected::Fact(row) => self.count_fact(at, &call.rows, row),
        }
    }

    /// Takes the step of a fact whose head has unified, and returns.
    pub(crate) fn count_fact(&mut self, at: Label, index: &ClauseIndex, row: u32) -> Label {
        if index.free { self.proceed() } else { self.jump(Routine::Fact, &[fact_name(at, row)]) }
    }

    #[inline(always)]
    pub(crate) fn select_clause(&mut self, at: Label, call: &IndexedCall) -> Selected {
        let index = &*call.rows;
        let arity = index.arity as usize;
        let plain = self.find_keys(index);
        let key_at = |position: &Position| match position.is_deep() {
            false => self.scratch.terms.get(position.argument).copied().unwrap_or(ClauseIndex::ANY),
            true if position.argument < plain => position.key(&self.registers, &self.heap),
            true => ClauseIndex::ANY,
        };
        let [from, mut to] = [1, 2].map(|offset| self.registers[arity + offset].value() as u32);
        let mut rows = Rows::new(index.candidates(key_at), from..to, index.rows.len());
        // Returns whether a path that is being followed takes the new choice point at once.
        let mut leave_rows_from = |machine: &mut Machine, from: u32| {
            machine.registers[arity + 1] = Cell::int(from.into());
            machine.registers[arity + 2] = Cell::int(to.into());
            machine.suspend(at);
            to = from;
            machine.make_choice()
        };
        while let Some(middle) = rows.halve() {
            if leave_rows_from(self, middle) {
                return Selected::Goes(FAIL);
            }
        }
        let may_match = |&row: &u32| {
            let mut keys = self.scratch.terms.iter().zip(&index.keys[row as usize * arity..]);
            keys.all(|(&given, &key)| {
                given == key || given == ClauseIndex::ANY || key == ClauseIndex::ANY
            })
        };
        let mut matching = rows.filter(may_match);
        let Some(first) = matching.next() else { return Selected::Goes(FAIL) };
        if matching.next().is_some_and(|second| leave_rows_from(self, second)) {
            return Selected::Goes(FAIL);
        }
        match index.rows[first as usize] {
            Row::Code { entry, .. } => Selected::Goes(call.entries[entry as usize]),
            Row::Fact { head, is_ground } => {
                let head = &index.cells[head.range()];
                match self.unify_fact(head, arity, is_ground, plain == arity) {
                    Unified::Yes => Selected::Fact(first),
                    Unified::No => Selected::Goes(FAIL),
                    Unified::Blocked => {
                        if !index.free {
                            self.then(Routine::Fact, &[fact_name(at, first)]);
                        }
                        Selected::Goes(self.unblock())
                    }
                }
            }
        }
    }

    /// Leaves the keys of the arguments in the scratch terms. A clause may be passed over only if
    /// trying it would evaluate nothing, so they end with the first argument that might be
    /// evaluated. Returns how many come before that.
    #[inline(always)]
    fn find_keys(&mut self, index: &ClauseIndex) -> usize {
        self.scratch.terms.clear();
        for argument in 0..index.arity {
            let term = self.inspect(argument);
            self.scratch.terms.push(ClauseIndex::key(term, &self.heap));
            if index.evaluates
                || self.has_thunks() && self.may_hold_thunk(term, &mut { MOST_SEARCHED })
            {
                return argument as usize;
            }
        }
        index.arity as usize
    }

    /// Looks at no more than `budget` compound terms within a dereferenced one.
    fn may_hold_thunk(&self, term: Cell, budget: &mut u32) -> bool {
        match term.tag() {
            Tag::Int | Tag::Constant | Tag::Var => false,
            Tag::Struct | Tag::List if *budget > 0 => {
                *budget -= 1;
                self.heap[self.heap.fields(term)]
                    .iter()
                    .any(|&field| self.may_hold_thunk(self.deref(field), budget))
            }
            _ => true,
        }
    }
}
