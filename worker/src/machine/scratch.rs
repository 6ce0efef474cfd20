//! Buffers that walks over terms share, so that none allocates and none recurses on the native
//! stack.

use dodona_core::code::Cell;
use std::ops::Range;

/// Buffers and caches that are kept between uses. A copy of the machine starts without them.
#[derive(Default)]
pub(crate) struct Scratch {
    pub terms: Vec<Cell>,
    pub pairs: Vec<(Cell, Cell)>,
    pub ranges: Vec<Range<usize>>,
    pub visits: Visits,
    pub variables: Visits,
    pub claim: std::cell::Cell<crate::builtins::Claim>,
    pub copies: crate::search::blocks::Copies,
    pub ground: crate::unify::occurs::Ground,
    /// A bit for each of the last unifications of wide records, which is set if it failed.
    pub record_failures: u8,
    pub evaluables: crate::builtins::Evaluables,
}

impl Scratch {
    /// Gives back what a walk over a large term has left.
    pub fn trim(&mut self) {
        const KEPT: usize = 1 << 14;
        self.terms.clear();
        self.terms.shrink_to(KEPT);
        self.pairs.clear();
        self.pairs.shrink_to(KEPT);
        self.ranges.clear();
        self.ranges.shrink_to(KEPT);
        if self.copies.capacity() > KEPT {
            self.copies = Default::default();
        }
    }
}

/// The subterms that a walk has been to. A short walk keeps no record.
#[derive(Default)]
pub(crate) struct Visits {
    count: usize,
    bits: Vec<u64>,
    /// The words of `bits` that are not zero, so that clearing costs no more than the walk.
    dirty: Vec<usize>,
}

impl Visits {
    /// A walk of up to this many terms keeps no record.
    pub const UNRECORDED: usize = 256;

    /// Whether to go into a term, which is false if the walk is known to have done so.
    #[inline(always)]
    pub fn is_new(&mut self, term: Cell) -> bool {
        self.count += 1;
        self.count <= Visits::UNRECORDED || self.record(term.index())
    }

    /// Whether this is the first visit to a term. Unlike [`Visits::is_new`] it always keeps a
    /// record, so the caller must [forget](Visits::forget) afterwards.
    pub fn is_first(&mut self, term: Cell) -> bool {
        self.record(term.index())
    }

    /// Follows a call of [`Visits::is_new`], for a walk that must enter each term just once. The
    /// caller must [forget](Visits::forget) afterwards.
    pub fn is_first_if_unrecorded(&mut self, term: Cell) -> bool {
        self.count > Visits::UNRECORDED || self.record(term.index())
    }

    pub fn forget(&mut self) {
        for word in self.dirty.drain(..) {
            self.bits[word] = 0;
        }
    }

    fn record(&mut self, index: usize) -> bool {
        let word = index / 64;
        let bit = 1 << (index % 64);
        if word >= self.bits.len() {
            self.bits.resize(word + 1, 0);
        }
        if self.bits[word] == 0 {
            self.dirty.push(word);
        }
        let is_new = self.bits[word] & bit == 0;
        self.bits[word] |= bit;
        is_new
    }

    /// Ends a walk, and returns its length.
    #[inline(always)]
    pub fn finish(&mut self) -> usize {
        if self.count > Visits::UNRECORDED {
            self.forget();
        }
        std::mem::take(&mut self.count)
    }
}
