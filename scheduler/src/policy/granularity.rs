//! When a task has earned a split, and how much it gives.
//!
//! A task earns credit by working, and a split has a price in the same steps. A split that leaves
//! either side with next to nothing raises the price for the other side, so that a tree with
//! nothing to share is soon left alone.

/// The steps that pay for waking a thread.
const WAKE_PRICE: u64 = 2048;
/// The bytes whose copying one step pays for. Copying so takes about a fifth of the time at most.
const BYTES_PER_STEP: usize = 4;
/// A side of a split that lasts fewer steps than this was not worth it.
const WORTHWHILE: u64 = 4 * WAKE_PRICE;
const MAX_PRICE_DOUBLINGS: u32 = 5;
const MAX_SHARE_DOUBLINGS: u32 = 24;

#[derive(Clone, Copy, Default)]
pub(crate) struct Granularity {
    credit: u64,
    copy_bytes: usize,
    /// Steps since it last gave or was given.
    since_split: u64,
    /// The other side of that split. The slot may have been reused, which only misleads a guess.
    partner: Option<usize>,
    is_split_off: bool,
    /// The price of waking a thread is doubled this many times.
    price_doublings: u32,
    /// It gives up to two to this power of its alternatives.
    share_doublings: u32,
    /// The other side of its last split was not worth it.
    has_backed_off: bool,
    /// It has paused since its last split, so it may be asked for another.
    pub paused: bool,
    /// It had nothing to give when last asked.
    pub had_no_alternatives: bool,
}

impl Granularity {
    fn price(&self) -> u64 {
        (WAKE_PRICE << self.price_doublings) + (self.copy_bytes / BYTES_PER_STEP) as u64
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
        if self.had_no_alternatives { u64::MAX } else { self.owed().max(2 * WAKE_PRICE) }
    }

    /// What has lasted long is likely to last longer.
    pub fn seems_large(&self) -> bool {
        self.since_split >= 4 * WORTHWHILE
    }

    pub fn ease_back_off(&mut self) {
        self.price_doublings = self.price_doublings.min(1);
    }

    pub fn most(&self) -> usize {
        1 << self.share_doublings
    }

    /// Pays for a split between `donor` and `split`, and returns the split's granularity.
    pub fn pay_for_split(&mut self, donor: usize, split: usize) -> Granularity {
        self.credit = self.credit.saturating_sub(self.price());
        if !std::mem::take(&mut self.has_backed_off) {
            self.price_doublings = self.price_doublings.saturating_sub(1);
            self.share_doublings = self.share_doublings.saturating_sub(1);
        }
        self.since_split = 0;
        self.partner = Some(split);
        self.is_split_off = false;
        self.had_no_alternatives = false;
        let price_doublings = self.price_doublings;
        let copy_bytes = self.copy_bytes;
        Granularity {
            partner: Some(donor),
            is_split_off: true,
            price_doublings,
            copy_bytes,
            ..Granularity::default()
        }
    }

    /// For a task that has finished: the other side of its last split, if that split was not worth
    /// it.
    pub fn partner_to_back_off(&self) -> Option<usize> {
        self.partner
            .filter(|_| self.since_split < WORTHWHILE + (self.copy_bytes / BYTES_PER_STEP) as u64)
    }

    /// Learns that `other`, the other side of a split, finished at once.
    pub fn back_off(&mut self, other: &Granularity) {
        self.has_backed_off = true;
        self.price_doublings = (self.price_doublings + 1).min(MAX_PRICE_DOUBLINGS);
        if other.is_split_off {
            self.share_doublings = (self.share_doublings + 1).min(MAX_SHARE_DOUBLINGS);
        }
    }
}
