//! The band protocol: beginning, lowering and ending the rounds of iterative deepening.
//!
//! Iterative deepening (Korf, 1985) searches depth first to a limit, and then again to a greater
//! one. Stickel's Prolog technology theorem prover (1988) used it to make Prolog's search complete.
//! Raising the limit by one each time gives answers in order of depth, but repeats far too much in
//! a narrow tree. A *band* covers many depths in one pass and gives the same order: its shallowest
//! depth streams, and deeper events are held by depth until it ends.
//!
//! ```text
//! The tree's answers from left to right, with their depths:   a 20   b 3   c 17   d 23   e 18
//!
//! band 1   from 0, streams 0, limit 15
//!          Holds b, and delivers it at the end. The shallowest cut-off needs depth 17.
//! band 2   from 16, streams 17, limit 24
//!          Holds a, drops b as old, delivers c at once, and holds d and e.
//!          It overruns its budget, so the limit is lowered to 20, and d is discarded.
//!          At the end it delivers e and then a.
//! band 3   from 21, streams 21
//!          Finds d again.
//!
//! The consumer gets b c e a d, as it would with any other widths.
//! ```
//!
//! # Why widths change no result
//!
//! - Each band reports from just beyond the last one's final limit, so each depth belongs to one
//!   band. No event lies between `from` and `streams`, since no cut-off needed less.
//! - The limit is never lowered below the streaming depth, and nothing deeper than that has been
//!   delivered. So lowering takes back nothing that the consumer has seen.
//! - A lowered band is always followed by another. Only a band that kept its limit ends the job as
//!   `Exhausted` or `MaxDepth`.
//!
//! If a band has few cut-offs and all their branches were kept as tasks, the next band starts from
//! those, and repeats nothing.
//!
//! A depth-first search is one band in which every depth streams. So is a *trial count*: a count
//! that expects no output or error, and so needs no order. It starts again in bands if it is wrong.

use super::band::Band;
use super::state::State;
use crate::merge::node::{Body, NodeId, Template};
use crate::policy::plan::{BandOutcome, StepBudget};
use crate::turn::{Slice, Window};
use crate::{Status, Strategy, Task};

/// Branches are worth keeping up to this many bytes, plus `KEPT_BYTES_PER_STEP` for each step that
/// the next band would otherwise repeat.
const FREE_KEPT_BYTES: usize = 256 << 10;
const KEPT_BYTES_PER_STEP: usize = 32;
/// However small a branch is, keeping it costs hundreds of steps. So a band keeps only this many,
/// plus `BRANCHES_PER_SLICE` for each slice of work that the next would otherwise repeat.
const FREE_BRANCHES: usize = 2;
const BRANCHES_PER_SLICE: usize = 32;
/// A band that has done this percentage of its expected work has proved the forecast wrong.
const WRONG_FORECAST: f64 = 125.0;

impl<T: Task> State<T> {
    fn max_depth(&self) -> u64 {
        self.settings.max_depth.unwrap_or(u64::MAX)
    }

    /// Begins the job's first band.
    pub(super) fn begin(&mut self) {
        let settings = &self.settings;
        let counts = settings.count && !settings.distinct;
        if settings.strategy == Strategy::Depth
            || (counts && settings.quiet && settings.limit.is_none())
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

    /// Gives up a trial count, which has run out of memory or met an event whose place in the order
    /// matters.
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
        if wants_all && let Some(steps) = self.plan.trusted_steps() {
            self.band.steps_once_cut_off = Some(self.band.budget.steps);
            self.band.budget.steps = steps;
        }
    }

    /// Runs the band again from the tree's root, without splits, and perhaps to a lower limit.
    pub(super) fn redo_band(&mut self, limit: u64) {
        let tallies = self.band.tallies;
        self.replace_roots(Vec::new());
        self.plan.restart_from_root(self.stats.steps);
        self.output.repeat_band();
        self.open(Window { limit, ..self.band.window });
        self.band.solo = true;
        self.band.tallies = tallies;
    }

    /// Replaces the frontier by the roots of a new band.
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
        let span = tracing::debug_span!(
            parent: &self.span,
            "band",
            window.from,
            window.limit,
            roots = roots.len()
        );
        let earlier_steps = self.band.steps;
        self.band = Band { window, span, earlier_steps, budget, ..Band::none() };
        let roots: Vec<_> = roots.iter().map(|root| (root.body(), root.bytes)).collect();
        let mut left = None;
        for (body, bytes) in roots {
            left = Some(self.add_root(left, body, bytes));
        }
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

    /// Drops the band's kept branches. They are of use only if the band keeps all of them.
    pub(super) fn stop_keeping(&mut self) {
        let kept = self.band.kept.take().unwrap_or(0);
        if kept > 0 {
            self.frontier.edit_all_found(|found| drop(found.take_kept()));
        }
    }

    /// Learns from a slice, and trims it to the band, whose limit may have been lowered while the
    /// slice ran.
    pub(super) fn review_slice(&mut self, slice: &mut Slice<T>) {
        self.band.steps = self.band.steps.saturating_add(slice.steps);
        if slice.found.cut_off.is_some()
            && let Some(steps) = self.band.steps_once_cut_off.take()
        {
            self.band.budget.steps = steps;
        }
        self.band.silent = slice.found.load().stream == 0;
        // An error ends the job, so nothing deeper is needed. If it is pruned, the next band goes
        // on.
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

        // Under `distinct`, how many held answers count is not known until they are merged.
        if self.settings.limit.is_some() && !self.settings.distinct {
            for (depth, run, _) in slice.found.held() {
                *self.band.held_answers.entry(depth).or_default() += run.answers();
                self.band.held_answer_sum += run.answers();
            }
        }
    }

    /// Lowers the limit if the band has overrun its budget of steps, holds too many bytes, or holds
    /// enough answers.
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
        for (depth, size) in sizes {
            sum += size;
            if sum > bytes {
                return depth - 1;
            }
        }
        u64::MAX
    }

    /// The shallowest depth down to which enough answers are held to end the job. It forgets the
    /// counts of depths beyond that.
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

    /// Lowers the limit as a shard did in its `copy` of the band. Of the shard's `steps`, it counts
    /// those before the lowering, and returns those after it.
    pub fn follow_lowering(&mut self, copy: &Band, steps: u64) -> u64 {
        let Some(at) = copy.lowered_at.filter(|_| copy.window.limit < self.band.window.limit)
        else {
            return steps;
        };
        let band = &mut self.band;
        let tail = steps.min(copy.steps - at);
        band.steps = band.steps.saturating_add(steps - tail);
        let next_lowering = band.steps.saturating_add(tail).saturating_add(band.budget.again);
        band.budget.steps = band.budget.steps.max(next_lowering);
        self.lower(copy.window.limit);
        tail
    }

    /// Delivers what the band held, and begins the next. The error is the status with which the job
    /// ends instead.
    pub(super) fn end_band(&mut self) -> Result<(), Status> {
        let mut found = self.frontier.clear();
        let Window { streams, limit, .. } = self.band.window;
        let work = self.band.steps;
        tracing::debug!(
            parent: &self.band.span,
            limit,
            work,
            cut_off = found.cut_off,
            kept = found.kept(),
            "done"
        );
        let queued = self.output.queued_bytes();
        for run in found.take_held() {
            self.output.deliver(run)?;
        }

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
