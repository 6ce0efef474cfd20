//! A band.

use crate::events::codec::{put, take};
use crate::policy::plan::StepBudget;
use crate::turn::Window;
use std::collections::BTreeMap;
use std::io;
use tracing::Span;

pub(crate) struct Band {
    pub window: Window,
    pub tallies: bool,
    /// It is being redone for want of memory, so it neither splits nor keeps branches.
    pub solo: bool,
    /// Events have been delivered from behind the front.
    pub out_of_order: bool,
    /// The last slice had no streaming event.
    pub silent: bool,
    pub span: Span,
    /// What the band before it held, and the consumer has yet to take.
    pub inherited_bytes: usize,
    pub steps: u64,
    pub earlier_steps: u64,
    pub budget: StepBudget,
    /// The steps that its budget falls to at its first cut-off.
    pub steps_once_cut_off: Option<u64>,
    /// The steps at which its limit was last lowered.
    pub lowered_at: Option<u64>,
    /// Every cut-off so far has come with its branch, and there are this many.
    pub kept: Option<usize>,
    /// For a job with a limit, the answers held at each depth and their sum. Those since pruned
    /// stay in it.
    pub held_answers: BTreeMap<u64, u64>,
    pub held_answer_sum: u64,
}

impl Band {
    pub fn none() -> Band {
        Band {
            window: Window { from: 0, streams: 0, limit: 0 },
            tallies: false,
            solo: false,
            out_of_order: false,
            silent: true,
            span: Span::none(),
            inherited_bytes: 0,
            steps: 0,
            earlier_steps: 0,
            budget: StepBudget::of(u64::MAX),
            steps_once_cut_off: None,
            lowered_at: None,
            kept: None,
            held_answers: BTreeMap::new(),
            held_answer_sum: 0,
        }
    }

    pub fn save(&self, out: &mut Vec<u8>) {
        let Window { from, streams, limit } = self.window;
        let StepBudget { steps, again } = self.budget;
        put(&(from, streams, limit, self.tallies, self.steps, steps, again, self.lowered_at), out);
    }

    /// It keeps no branches, so the band after it starts from the tree's root.
    pub fn read(bytes: &mut &[u8]) -> io::Result<Band> {
        let (from, streams, limit, tallies, steps, most, again, lowered_at) = take(bytes)?;
        if from > streams || streams > limit || lowered_at > Some(steps) {
            return Err(io::ErrorKind::InvalidData.into());
        }
        let window = Window { from, streams, limit };
        let budget = StepBudget { steps: most, again };
        Ok(Band { window, tallies, steps, budget, lowered_at, ..Band::none() })
    }
}
