//! The state of the current band. `deepening` has the rules by which it changes.

use crate::events::codec::{put, take};
use crate::policy::plan::StepBudget;
use crate::turn::Window;
use std::collections::BTreeMap;
use std::io;
use tracing::Span;

pub(crate) struct Band {
    pub window: Window,
    /// Whether answers are only added up, whatever their depth.
    pub tallies: bool,
    /// Whether the band is being redone for want of memory, so that it neither splits nor keeps
    /// branches.
    pub solo: bool,
    /// Whether events have been delivered from behind the front, under `unordered`.
    pub out_of_order: bool,
    /// Whether the last slice had no streaming event.
    pub silent: bool,
    pub span: Span,
    /// The bytes that the band before it held, and the consumer has yet to take.
    pub inherited_bytes: usize,
    pub steps: u64,
    /// The steps of the band before it.
    pub earlier_steps: u64,
    pub budget: StepBudget,
    /// A leap has a larger budget until its first cut-off. This is what the budget then falls to.
    pub steps_once_cut_off: Option<u64>,
    /// The value of `steps` when the limit was last lowered.
    pub lowered_at: Option<u64>,
    /// How many branches have been kept, or `None` once any cut-off has come without its branch.
    pub kept: Option<usize>,
    /// For a job with a limit on answers, how many are held at each depth. Answers that have since
    /// been pruned still count, which can only lower the band too soon.
    pub held_answers: BTreeMap<u64, u64>,
    pub held_answer_sum: u64,
}

impl Band {
    /// A placeholder for the time before the first band, and the defaults for any other.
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

    /// Reads a saved band. Kept branches are not saved, so the band after it starts from the tree's
    /// root.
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
