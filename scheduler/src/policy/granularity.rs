//! Granularity control: when a task is worth splitting, and how many alternatives it gives.
//!
//! A task earns credit by working, and a split has a price in the same steps. If either side of a
//! split finishes almost at once, the other side *backs off*: the price of waking a thread doubles
//! for it. So a tree with nothing to share is soon left alone.
//!
//! ```text
//! a donor with 4 KiB to copy         price of its next split   alternatives given
//! at first                           2,048 + 1,024             1
//! its split finished at once         4,096 + 1,024             up to 2
//! so did the next                    8,192 + 1,024             up to 4
//! ```
//!
//! If the task has not had to back off since its last split, its next undoes one doubling of each.

/// The steps that pay for waking a thread.
const WAKE_PRICE: u64 = 2048;
/// The bytes whose copying one step pays for. Copying so takes about a fifth of the time at most.
const BYTES_PER_STEP: usize = 4;
/// A side of a split that lasts fewer steps than this, plus the cost of the copy, was not worth the
/// split.
const WORTHWHILE: u64 = 4 * WAKE_PRICE;
const MAX_PRICE_DOUBLINGS: u32 = 5;
const MAX_SHARE_DOUBLINGS: u32 = 24;

/// One task's record of its work and its last split.
#[derive(Clone, Copy, Default)]
pub(crate) struct Granularity {
    /// Steps that have been done and not yet spent on a split.
    credit: u64,
    copy_bytes: usize,
    /// Steps since the task was last either side of a split.
    since_split: u64,
    /// The frontier's slot of the other side of that split. The slot may have been reused, which
    /// only misleads a guess.
    partner: Option<usize>,
    /// Whether the task was the new side of that split, and not the donor.
    is_split_off: bool,
    /// The price of waking a thread is doubled this many times.
    price_doublings: u32,
    /// A split gives up to two to this power of the task's alternatives.
    share_doublings: u32,
    /// Whether the other side of the last split finished too soon.
    has_backed_off: bool,
    /// Whether the task's last work item was a slice that ended in a pause, so that it may be
    /// split.
    pub paused: bool,
    /// Whether the task had nothing to give when it was last asked.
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

    /// Whether much work is likely to be left, judging by how long the task has run since its last
    /// split.
    pub fn seems_large(&self) -> bool {
        self.since_split >= 4 * WORTHWHILE
    }

    /// Forgets all doublings of the price but one.
    pub fn ease_back_off(&mut self) {
        self.price_doublings = self.price_doublings.min(1);
    }

    /// The most alternatives that the next split is to give.
    pub fn most(&self) -> usize {
        1 << self.share_doublings
    }

    /// Charges the donor for a split, and returns the new task's record. The arguments are their
    /// slots in the frontier.
    pub fn pay_for_split(&mut self, donor: usize, split: usize) -> Granularity {
        self.credit = self.credit.saturating_sub(self.price());
        let has_backed_off = std::mem::take(&mut self.has_backed_off);
        if !has_backed_off {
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

    /// Called when the task has finished. Returns the other side of its last split, if the task
    /// finished too soon for that split to have paid.
    pub fn partner_to_back_off(&self) -> Option<usize> {
        let copy_steps = (self.copy_bytes / BYTES_PER_STEP) as u64;
        if self.since_split < WORTHWHILE + copy_steps { self.partner } else { None }
    }

    /// Learns that `other`, the other side of a split, finished at once. If that was the part given
    /// away, the next split gives more.
    pub fn back_off(&mut self, other: &Granularity) {
        self.has_backed_off = true;
        self.price_doublings = (self.price_doublings + 1).min(MAX_PRICE_DOUBLINGS);
        if other.is_split_off {
            self.share_doublings = (self.share_doublings + 1).min(MAX_SHARE_DOUBLINGS);
        }
    }
}
