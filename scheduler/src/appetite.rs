//! When a task has earned a split, and how much it gives.
//!
//! A task earns credit by working, and a split has a price in the same steps. A split that leaves
//! either side with next to nothing raises the price for the other side, so that a tree with
//! nothing to share is soon left alone.

use crate::node::Id;

/// The steps that pay for waking a thread.
const WAKE_PRICE: u64 = 2048;
/// The bytes whose copying one step pays for. Copying so takes about a fifth of the time at most.
const BYTES_PER_STEP: usize = 4;
/// A side of a split that lasts fewer steps than this was not worth it.
const WORTHWHILE: u64 = 4 * WAKE_PRICE;
const MAX_RELUCTANCE: u32 = 5;
const MAX_GENEROSITY: u32 = 24;

#[derive(Clone, Copy, Default)]
pub(crate) struct Appetite {
    credit: u64,
    copy_bytes: usize,
    /// Steps since it last gave or was given.
    since_split: u64,
    /// The other side of that split. The slot may have been reused, which only misleads a guess.
    partner: Option<Id>,
    is_gift: bool,
    /// The price of waking a thread is doubled this many times.
    reluctance: u32,
    /// It gives up to two to this power of its alternatives.
    generosity: u32,
    /// The other side of its last split was not worth it.
    flopped: bool,
    /// It has paused since its last split, so it may be asked for another.
    pub paused: bool,
    /// It had nothing to give when last asked.
    pub barren: bool,
}

impl Appetite {
    fn price(&self) -> u64 {
        (WAKE_PRICE << self.reluctance) + (self.copy_bytes / BYTES_PER_STEP) as u64
    }

    pub fn worked(&mut self, steps: u64, copy_bytes: usize) {
        self.copy_bytes = copy_bytes;
        self.since_split = self.since_split.saturating_add(steps);
        self.credit = self.credit.saturating_add(steps).min(self.price().saturating_mul(2));
    }

    pub fn copy_bytes(&self) -> usize {
        self.copy_bytes
    }

    /// The steps still to do before a split is paid for.
    pub fn owed(&self) -> u64 {
        self.price().saturating_sub(self.credit)
    }

    /// How long a slice should be while threads are idle.
    pub fn steps_to_next_offer(&self) -> u64 {
        if self.barren { u64::MAX } else { self.owed().max(2 * WAKE_PRICE) }
    }

    /// What has lasted long is likely to last longer.
    pub fn seems_large(&self) -> bool {
        self.since_split >= 4 * WORTHWHILE
    }

    pub fn take_heart(&mut self) {
        self.reluctance = self.reluctance.min(1);
    }

    pub fn most(&self) -> usize {
        1 << self.generosity
    }

    /// Pays for a split between `giver` and `gift`, and returns the gift's appetite.
    pub fn gave(&mut self, giver: Id, gift: Id) -> Appetite {
        self.credit = self.credit.saturating_sub(self.price());
        if !std::mem::take(&mut self.flopped) {
            self.reluctance = self.reluctance.saturating_sub(1);
            self.generosity = self.generosity.saturating_sub(1);
        }
        self.since_split = 0;
        self.partner = Some(gift);
        self.is_gift = false;
        self.barren = false;
        let reluctance = self.reluctance;
        let copy_bytes = self.copy_bytes;
        Appetite {
            partner: Some(giver),
            is_gift: true,
            reluctance,
            copy_bytes,
            ..Appetite::default()
        }
    }

    /// For a task that has finished: the other side of its last split, if that split was not worth
    /// it.
    pub fn disappointed_partner(&self) -> Option<Id> {
        self.partner
            .filter(|_| self.since_split < WORTHWHILE + (self.copy_bytes / BYTES_PER_STEP) as u64)
    }

    /// Learns that `other`, the other side of a split, finished at once.
    pub fn flop(&mut self, other: &Appetite) {
        self.flopped = true;
        self.reluctance = (self.reluctance + 1).min(MAX_RELUCTANCE);
        if other.is_gift {
            self.generosity = (self.generosity + 1).min(MAX_GENEROSITY);
        }
    }
}
