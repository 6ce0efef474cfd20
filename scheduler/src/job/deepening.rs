//! Beginning, lowering and ending bands.
//!
//! A depth-first search, and a count that needs no order, are one band in which every depth
//! streams.

use super::band::Band;
use super::state::State;
use crate::merge::node::{Body, NodeId, Template};
use crate::policy::plan::{BandOutcome, StepBudget};
use crate::turn::{Slice, Window};
use crate::{Status, Strategy, Task};

/// Branches are worth keeping up to this many bytes, and so many more for each step that a redo
/// would repeat.
const FREE_KEPT_BYTES: usize = 256 << 10;
const KEPT_BYTES_PER_STEP: usize = 32;
/// However small a branch is, keeping it costs hundreds of steps. So only a few are kept until a
/// redo would repeat more: this many, and so many more for each slice of work.
const FREE_BRANCHES: usize = 2;
const BRANCHES_PER_SLICE: usize = 32;
/// A band that has done this percentage of its expected work can no longer be said to be nearly
/// done.
const WRONG_FORECAST: f64 = 125.0;

impl<T: Task> State<T> {
    fn max_depth(&self) -> u64 {
        self.settings.max_depth.unwrap_or(u64::MAX)
    }

    pub(super) fn begin(&mut self) {
        let settings = &self.settings;
        let counts = settings.count && !settings.distinct;
        if settings.strategy == Strategy::Depth
            || counts && settings.quiet && settings.limit.is_none()
        {
            self.open(Window { from: 0, streams: self.max_depth(), limit: self.max_depth() });
            self.band.tallies = counts;
        } else {
            self.begin_band(0, 0);
        }
    }

    pub(super) fn percent_of_band(&self) -> Option<u8> {
        let is_as_planned = self.band.lowered_at.is_none() && !self.band.solo;
        let percent = 100.0 * self.band.steps as f64 / self.plan.expected;
        (is_as_planned && percent < WRONG_FORECAST).then_some((percent as u8).min(99))
    }

    /// Whether a count that was asked for by deepening is trying to do without bands.
    pub fn is_trial_count(&self) -> bool {
        self.band.tallies && self.settings.strategy == Strategy::Deepening
    }

    /// Gives that up, as it has run out of memory or met an event whose place in the order matters.
    pub fn count_in_bands(&mut self) {
        self.output.forget_count();
        self.begin_band(0, 0);
    }

    /// Begins a band that reports depths from `from` on, and has no events shallower than
    /// `streams`.
    fn begin_band(&mut self, from: u64, streams: u64) {
        let widths = &self.settings.tuning.band_widths;
        let forced = widths.get(self.stats.bands as usize % widths.len().max(1));
        let width = forced.copied().unwrap_or(self.plan.width).max(1);
        self.output.begin_band();
        self.open(Window {
            from,
            streams,
            limit: streams.saturating_add(width - 1).min(self.max_depth()),
        });
        self.band.kept = Some(0);
        // With a limit on answers, the end of the tree is not what is wanted.
        let wants_all = self.settings.limit.is_none() && self.settings.tuning.band_budget.is_none();
        if let Some(steps) = self.plan.trusted_steps().filter(|_| wants_all) {
            self.band.steps_once_cut_off =
                Some(std::mem::replace(&mut self.band.budget.steps, steps));
        }
    }

    /// Runs the band again from the tree's root, alone, and perhaps to a lower limit.
    pub(super) fn redo_band(&mut self, limit: u64) {
        let tallies = self.band.tallies;
        self.replace_roots(Vec::new());
        self.plan.restart_from_root(self.stats.steps);
        self.output.repeat_band();
        self.open(Window { limit, ..self.band.window });
        self.band.solo = true;
        self.band.tallies = tallies;
    }

    fn open(&mut self, window: Window) {
        self.frontier.clear();
        self.stats.bands += 1;
        // A budget must grow: only a band that keeps its limit can tell that the tree has ended.
        let growth = 1 << (self.stats.bands / 4).min(63);
        let budget = self.settings.tuning.band_budget.map_or(self.plan.budget(), |first| {
            StepBudget::of(first.max(1).saturating_mul(growth))
        });
        let roots =
            if self.kept_roots.is_empty() { self.root.as_slice() } else { &self.kept_roots };
        let span = tracing::debug_span!(parent: &self.span, "band", window.from, window.limit, roots = roots.len());
        let earlier_steps = self.band.steps;
        self.band = Band { window, span, earlier_steps, budget, ..Band::none() };
        let roots: Vec<_> = roots.iter().map(|root| (root.body(), root.bytes)).collect();
        roots.into_iter().fold(None, |left, (body, bytes)| Some(self.add_root(left, body, bytes)));
    }

    pub(super) fn add_root(&mut self, left: Option<NodeId>, body: Body<T>, bytes: usize) -> NodeId {
        let id = self.frontier.insert(left, 0, body, bytes);
        self.frontier[id].prune_group = self.snapshots.prune_group(0);
        id
    }

    pub(super) fn replace_roots(&mut self, branches: Vec<T>) {
        self.kept_roots = branches.into_iter().map(Template::new).collect();
        self.kept_root_bytes = self.kept_roots.iter().map(|root| root.bytes).sum();
    }

    /// How many more branches may be kept, and how many bytes of them.
    pub(super) fn room_for_branches(&self) -> (usize, usize) {
        let Some(kept) = self.band.kept.filter(|_| self.band.window.limit < self.max_depth())
        else {
            return (0, 0);
        };
        let steps =
            usize::try_from(self.band.steps.max(self.band.earlier_steps)).unwrap_or(usize::MAX);
        let worthwhile = steps.saturating_mul(KEPT_BYTES_PER_STEP).saturating_add(FREE_KEPT_BYTES);
        let bytes =
            worthwhile.min(self.budgets.kept).saturating_sub(self.frontier.meter().found.kept);
        let earned =
            steps.saturating_mul(BRANCHES_PER_SLICE) as u64 / self.settings.tuning.fuel.max(1);
        let most =
            self.settings.tuning.kept_branches.min(FREE_BRANCHES.saturating_add(earned as usize));
        (most.saturating_sub(kept), bytes)
    }

    pub(super) fn stop_keeping(&mut self) {
        if self.band.kept.take().is_some_and(|kept| kept > 0) {
            self.frontier.edit_all_found(|found| drop(found.take_kept()));
        }
    }

    /// Learns from a slice, and trims it to the band as that is now: the slice ran on older terms.
    pub(super) fn review_slice(&mut self, slice: &mut Slice<T>) {
        self.band.steps = self.band.steps.saturating_add(slice.steps);
        if let Some(steps) = self.band.steps_once_cut_off.take_if(|_| slice.found.cut_off.is_some())
        {
            self.band.budget.steps = steps;
        }
        self.band.silent = slice.found.load().stream == 0;
        if let Some(depth) = slice.last_at {
            self.lower(depth);
        }
        slice.found.discard_beyond(self.band.window.limit);

        let (slots, bytes) = self.room_for_branches();
        if slice.lost_branch || slice.found.kept() > slots || slice.found.load().kept > bytes {
            self.stop_keeping();
        }
        match &mut self.band.kept {
            Some(kept) => *kept += slice.found.kept(),
            None => drop(slice.found.take_kept()),
        }

        // How many of them are distinct is not known until they are merged.
        if self.settings.limit.is_some() && !self.settings.distinct {
            for (depth, run, _) in slice.found.held() {
                *self.band.held_answers.entry(depth).or_default() += run.answers();
                self.band.held_answer_sum += run.answers();
            }
        }
    }

    pub(super) fn lower_if_due(&mut self) {
        let Window { streams, limit, .. } = self.band.window;
        if limit == streams {
            return;
        }
        if self.band.steps >= self.band.budget.steps {
            self.band.budget.steps = self.band.steps.saturating_add(self.band.budget.again);
            self.lower(streams.midpoint(limit));
        }
        if self.frontier.meter().found.held > self.budgets.held {
            self.lower(self.deepest_within(self.budgets.held / 4 * 3));
        }
        if let Some(depth) = self.depth_that_meets_limit() {
            self.lower(depth);
        }
    }

    /// The deepest limit at which the events held so far would fit in `bytes`.
    fn deepest_within(&self, bytes: usize) -> u64 {
        let mut sizes: Vec<_> = self
            .frontier
            .all_found()
            .flat_map(|found| found.held())
            .map(|(depth, _, size)| (depth, size))
            .collect();
        sizes.sort_unstable();
        let mut sum = 0;
        let too_deep = sizes.into_iter().find(|(_, size)| {
            sum += size;
            sum > bytes
        });
        too_deep.map_or(u64::MAX, |(depth, _)| depth - 1)
    }

    /// The shallowest depth down to which enough answers are held.
    fn depth_that_meets_limit(&mut self) -> Option<u64> {
        let band = &mut self.band;
        let wanted = self.output.answers_wanted();
        while let Some(deepest) = band.held_answers.last_entry() {
            if *deepest.key() <= band.window.limit && band.held_answer_sum - deepest.get() < wanted
            {
                return (band.held_answer_sum >= wanted).then_some(*deepest.key());
            }
            band.held_answer_sum -= deepest.remove();
        }
        None
    }

    /// Leaves what lies beyond `limit` to a later band. That is always safe: it can only cost time.
    pub fn lower(&mut self, limit: u64) {
        if limit < self.band.window.limit {
            tracing::debug!(parent: &self.band.span, limit, steps = self.band.steps, "lowered");
            self.band.window.limit = limit;
            self.band.lowered_at = Some(self.band.steps);
            self.stop_keeping();
            self.frontier.edit_all_found(|found| found.discard_beyond(limit));
        }
    }

    /// Lowers the limit as a shard did in its copy of the band. Returns those of its steps that
    /// came after that.
    pub fn follow_lowering(&mut self, copy: &Band, steps: u64) -> u64 {
        let Some(at) = copy.lowered_at.filter(|_| copy.window.limit < self.band.window.limit)
        else {
            return steps;
        };
        let band = &mut self.band;
        let tail = steps.min(copy.steps - at);
        band.steps = band.steps.saturating_add(steps - tail);
        band.budget.steps = band
            .budget
            .steps
            .max(band.steps.saturating_add(tail).saturating_add(band.budget.again));
        self.lower(copy.window.limit);
        tail
    }

    /// Delivers what the band held, and begins the next. The error is the status with which the job
    /// ends instead.
    pub(super) fn end_band(&mut self) -> Result<(), Status> {
        let mut found = self.frontier.clear();
        let Window { streams, limit, .. } = self.band.window;
        let work = self.band.steps;
        tracing::debug!(parent: &self.band.span, limit, work, cut_off = found.cut_off, kept = found.kept(), "done");
        let queued = self.output.queued_bytes();
        found.take_held().try_for_each(|run| self.output.deliver(run))?;

        let (needed, ending) = match (self.band.lowered_at, found.cut_off) {
            (Some(steps), _) => (0, BandOutcome::Lowered { work, tail: work - steps }),
            (None, None) => return Err(Status::Exhausted),
            (None, Some(_)) if limit == self.max_depth() => return Err(Status::MaxDepth),
            (None, Some(needed)) if self.band.kept.is_some() => {
                let branched = found.kept() > self.kept_roots.len().max(1);
                self.replace_roots(found.take_kept());
                (needed, BandOutcome::Kept { work, bytes: self.kept_root_bytes, branched })
            }
            (None, Some(needed)) => (needed, BandOutcome::Whole { work }),
        };
        self.plan.advance(limit - streams + 1, limit, ending);
        self.begin_band(limit + 1, needed.clamp(limit + 1, self.max_depth()));
        self.band.inherited_bytes = self.output.queued_bytes() - queued;
        Ok(())
    }
}
