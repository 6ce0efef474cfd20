//! The memory that a built-in needs while it runs, on the heap and beside it.
//!
//! A built-in claims memory before it takes it, and before it changes anything. If the task's
//! allowance has no room for all that it has claimed so far, it gives up. The machine then collects
//! or asks for more, and runs it again.

use super::variables::ENTRY_BYTES;
use super::{Abrupt, Outcome};
use crate::Machine;
use dodona_core::code::{Cell, Tag};

/// A built-in may always hold this many bytes.
const ALWAYS_SPARE: usize = 256 << 10;
/// A block that is made from a heap of at most this many cells is too small to be claimed.
const SMALL_HEAP: usize = 1 << 16;

/// What the running built-in has claimed.
#[derive(Clone, Copy, Default)]
pub(crate) struct Claim {
    /// The bytes beside the heap that this attempt holds.
    bytes: usize,
    /// The most heap cells that any attempt has claimed.
    cells: usize,
    /// The most bytes that any attempt has held. Room is made for these and the cells, so each
    /// attempt gets further than the last.
    pub most_bytes: usize,
}

impl Machine {
    /// Claims free cells of the heap, for the whole result.
    #[inline]
    pub(super) fn claim_cells(&self, cells: usize) -> Result<(), Abrupt> {
        self.scratch.claim.update(|claim| Claim { cells: claim.cells.max(cells), ..claim });
        self.reserve(self.scratch.claim.get().cells)
    }

    /// Claims more bytes beside the heap.
    #[inline]
    pub(super) fn claim(&self, bytes: usize) -> Result<(), Abrupt> {
        let before = self.scratch.claim.get();
        let bytes = before.bytes.saturating_add(bytes);
        self.scratch.claim.set(Claim { bytes, most_bytes: before.most_bytes.max(bytes), ..before });
        if bytes <= ALWAYS_SPARE || bytes <= self.claimable() {
            return Ok(());
        }
        Err(if bytes > self.image.memory {
            Abrupt::TOO_LARGE
        } else {
            Abrupt::NeedsCells(before.cells)
        })
    }

    /// Claims bytes that are given back before anything else is claimed.
    #[inline]
    pub(super) fn claim_briefly(&self, bytes: usize) -> Result<(), Abrupt> {
        self.claim(bytes)?;
        self.release(bytes);
        Ok(())
    }

    pub(super) fn claimed(&self) -> usize {
        self.scratch.claim.get().bytes
    }

    /// Gives back bytes that were claimed.
    pub(super) fn release(&self, bytes: usize) {
        self.scratch.claim.update(|claim| Claim { bytes: claim.bytes - bytes, ..claim });
    }

    /// The bytes that can still be claimed, for work whose size is not known before it is done.
    pub(super) fn spare(&self) -> usize {
        self.claimable().max(ALWAYS_SPARE).saturating_sub(self.scratch.claim.get().bytes)
    }

    /// Gives up work that has outgrown [`Machine::spare`], to try again with more.
    #[cold]
    pub(super) fn outgrown(&self) -> Abrupt {
        let more = self.claimable().max(ALWAYS_SPARE) / 2;
        self.claim(self.spare().saturating_add(more)).err().unwrap_or(Abrupt::TOO_LARGE)
    }

    fn claimable(&self) -> usize {
        self.memory.allowance().saturating_sub(self.bytes())
    }

    /// Makes sure that so many blocks of a term fit, for a built-in that claims nothing else.
    #[inline]
    pub(crate) fn claim_blocks(&mut self, term: Cell, count: usize) -> Result<(), Abrupt> {
        let is_retry = || self.scratch.claim.get().most_bytes > 0;
        if !term.is_immediate() && self.heap.top() > SMALL_HEAP || is_retry() {
            self.claim_large_blocks(term, count)
        } else {
            Ok(())
        }
    }

    #[inline(never)]
    fn claim_large_blocks(&mut self, term: Cell, count: usize) -> Result<(), Abrupt> {
        let spare = self.spare() / count;
        let most_cells = crate::search::blocks::most_unshared_cells(self.heap.top());
        let is_ample = most_cells * size_of::<Cell>() + self.heap.top() * ENTRY_BYTES <= spare;
        let fits = is_ample || self.block_fits(term, most_cells, spare);
        let outcome = if fits { Ok(true) } else { Err(self.outgrown()) };
        self.end_claims(&outcome);
        outcome.map(drop)
    }

    /// Measures a term as a tree, up to the size at which a block keeps what is shared. One that
    /// may be cyclic is measured as it lies.
    fn block_fits(&mut self, term: Cell, most_cells: usize, spare: usize) -> bool {
        let keeps_sharing = self.must_keep_sharing(term);
        let mut todo = std::mem::take(&mut self.scratch.ranges);
        let mut variables = std::mem::take(&mut self.scratch.variables);
        todo.clear();
        let mut siblings = self.heap.fields(term);
        let mut cells = 0;
        let mut table = 0;
        while cells <= most_cells && cells * size_of::<Cell>() + table <= spare {
            let Some(at) = siblings.next() else {
                let Some(later) = todo.pop() else { break };
                siblings = later;
                continue;
            };
            let part = self.deref(self.heap[at]);
            cells += 1 + usize::from(part.is(Tag::Struct));
            if part.is(Tag::Var) {
                if variables.is_first(part) {
                    table += ENTRY_BYTES;
                }
            } else if !part.is_immediate() && (!keeps_sharing || self.scratch.visits.is_new(part)) {
                table += if keeps_sharing { ENTRY_BYTES } else { 0 };
                let later = std::mem::replace(&mut siblings, self.heap.fields(part));
                if !later.is_empty() {
                    todo.push(later);
                }
            }
        }
        self.scratch.visits.finish();
        variables.forget();
        self.scratch.variables = variables;
        self.scratch.ranges = todo;
        cells * size_of::<Cell>() + table <= spare
    }

    /// Forgets the claims of a built-in that has returned. If it will run again, their greatest
    /// sizes are kept.
    #[inline]
    pub(super) fn end_claims(&mut self, outcome: &Outcome) {
        if matches!(outcome, Err(Abrupt::NeedsCells(_))) {
            self.release(self.claimed());
        } else if self.scratch.claim.take().most_bytes > ALWAYS_SPARE {
            // Large buffers are given back at the next pause.
            self.crowd();
        }
    }
}
