//! A job that is a shard: some neighbouring segments of another job's band, searched for a while.
//!
//! It delivers nothing and begins no band. Its result is the segments as they are when it stops:
//! what was found, and the paths that are open. Now and then it *probes*: it waits for its running
//! slices, and decides whether to stop.
//!
//! ```text
//! given    path P, with a budget of 80 ms
//! 10 ms    probe: the task is still at P, so following P has taken at least this long
//! 20 ms    probe: it has moved on, but the budget is not spent
//! ...
//! 80 ms    probe: the budget is spent, and eight times the 10 ms too, so the shard stops
//! result   events, path P1, events, path P2
//! ```
//!
//! Following a path repeats the work on the way to it. So a shard runs several times as long as it
//! took to get past its first path, which *repays* that work. And one that was given a single path
//! does not stop with just one path and no events, except once to say why it cannot spread.
//! Whatever the budget, a search therefore gets on, and a long deterministic computation is not
//! repeated for ever.
//!
//! This module must not know the driver's other shards, or how bytes travel.

pub(crate) mod messages;
pub(super) mod state;

use super::band::Band;
use super::snapshot::segment::{Segment, put_found, put_path};
use super::state::State;
use super::work::{Report, WorkItem};
use crate::events::found::Found;
use crate::events::run::Run;
use crate::merge::node::{Body, NodeId};
use crate::merge::output::OutputQueue;
use crate::{Division, Hindrance, Status, Task, snapshot_interval};
use messages::{ShardOutcome, ShardReport, ShardRequest};
use state::ShardState;
use std::io;
use std::time::Duration;

/// The time between probes is the greater of the budget divided by this, and the shard's age
/// divided by `PROBES_PER_AGE`.
const PROBES_PER_BUDGET: u32 = 8;
const PROBES_PER_AGE: u32 = 64;
/// A shard runs for this multiple of the time that it takes to get past its first path.
const REPAYMENT: u32 = 8;
/// The multiple if other workers are waiting for paths.
const HURRIED_REPAYMENT: u32 = 3;
/// Until that time is repaid, a shard may hold this multiple of its room for events.
const EXTRA_ROOM: usize = 8;
/// A split within a prune group gives no new path. Splitting for paths is given up when the nodes
/// without a path of their own outnumber the threads by more than this.
const MOST_COVERED: usize = 8;
/// Looking ahead for places to cut may take this multiple of one thread's steps, plus
/// `LOOKAHEAD_STEPS`.
const LOOKAHEAD_TIMES: u64 = 2;
const LOOKAHEAD_STEPS: u64 = 2048;
/// Nothing is called a hindrance before so many slices, as a busy machine may take long over a few.
const PATIENT_SLICES: u64 = 8;
/// A portion is at most this multiple of what the shard did.
const MOST_SCALE: f64 = 64.0;

impl<T: Task> State<T> {
    /// Makes a new job a shard. If the bytes cannot be read, the job ends.
    pub fn begin_shard(&mut self, mut bytes: &[u8]) -> io::Result<()> {
        self.snapshots.number_prune_groups();
        let begun = ShardRequest::read(&mut bytes)
            .and_then(|request| self.open_shard(request, bytes.to_vec(), false));
        if begun.is_err() {
            self.end(Status::Cancelled);
        }
        begun
    }

    fn open_shard(&mut self, request: ShardRequest, work: Vec<u8>, solo: bool) -> io::Result<()> {
        let bytes = &mut &work[..];
        let band = Band::read(bytes)?;
        let segments = self.read_segments(bytes)?;
        self.frontier.clear();
        self.band = band;
        self.band.solo = solo;
        self.settings.limit = request.wanted;
        self.output = OutputQueue::new(&self.settings);
        self.install_segments(segments);
        let paths: Vec<_> =
            self.list_segments().into_iter().flatten().filter_map(|segment| segment.open).collect();
        self.shard = Some(Box::new(ShardState {
            request,
            work,
            given: paths.len(),
            first: paths.first().map(|open| (open.bound, open.path.clone())),
            last: paths.last().map(|open| open.path.clone()).unwrap_or_default(),
            run: Run::default(),
            answers: 0,
            began: self.clock,
            arrival: Duration::ZERO,
            guard: None,
            was_guarded: None,
            probe_at: request.budget / PROBES_PER_BUDGET,
            probe_bytes: request.room,
        }));
        self.flush();
        Ok(())
    }

    /// Keeps what has reached the front, and stops if that was all or if nothing after it can
    /// matter.
    pub(super) fn keep_for_driver(&mut self, run: Run) {
        let Some(shard) = &mut self.shard else { return };
        shard.answers += run.answers();
        let is_closed = run.chunks.iter().any(|chunk| chunk.has_last())
            || shard.request.wanted.is_some_and(|wanted| shard.answers >= wanted);
        shard.run.append(run);
        if is_closed || self.frontier.front().is_none() {
            self.end_shard(ShardOutcome::Stopped, &[]);
        }
    }

    /// The leftmost task has too little memory: tries once more without splits, or stops.
    pub(super) fn relieve_shard_memory(&mut self, front: NodeId) {
        let Some(shard) = &self.shard else { return };
        let request = shard.request;
        let work = shard.work.clone();
        let may_retry = !self.band.solo && self.frontier[front].needs <= self.budgets.total;
        if may_retry && self.open_shard(request, work, true).is_ok() {
            return;
        }
        self.end_shard(ShardOutcome::Memory, &[]);
    }

    pub(super) fn probe_if_due(&mut self) {
        let Some(shard) = self.shard.as_ref().filter(|_| self.status.is_none()) else { return };
        let age = self.clock - shard.began;
        let found = self.frontier.meter().found;
        let bytes = shard.run.bytes() + found.stream + found.held;
        self.snapshots.waiting |= age >= shard.probe_at || bytes >= shard.probe_bytes;
        if !self.snapshots.waiting || self.running > 0 {
            return;
        }
        self.snapshots.waiting = false;
        let is_overfull = shard.run.bytes() > self.budgets.total / 2;
        let path_bytes = match self.list_segments() {
            Some(segments) => self.probe(segments, age, bytes),
            None if is_overfull => return self.end_shard(ShardOutcome::Memory, &[]),
            None => 0,
        };
        if let Some(shard) = &mut self.shard {
            let wait = (shard.request.budget / PROBES_PER_BUDGET)
                .max(shard.if_timed(age / PROBES_PER_AGE));
            shard.probe_at = age.saturating_add(snapshot_interval(wait, path_bytes));
            shard.probe_bytes = shard.probe_bytes.max(bytes + bytes / 4);
        }
    }

    /// Stops the shard if that is due and gains something. Returns the size of the paths, which
    /// stands for the cost of a probe.
    fn probe(&mut self, mut segments: Vec<Segment>, age: Duration, bytes: usize) -> usize {
        let paths =
            |segments: &[Segment]| segments.iter().filter(|segment| segment.open.is_some()).count();
        let path_bytes =
            segments.iter().flat_map(|segment| &segment.open).map(|open| open.path.len()).sum();
        let Some(shard) = &mut self.shard else { return 0 };
        let Some((front, open)) =
            segments.iter().find_map(|segment| Some((segment.id, segment.open.as_ref()?)))
        else {
            return 0;
        };
        let has_moved = |(bound, path): &(u64, Vec<u8>)| *bound != open.bound || *path != open.path;
        if shard.first.as_ref().is_some_and(has_moved) {
            shard.first = None;
        }
        if shard.first.is_some() {
            shard.arrival = shard.if_timed(age);
        }
        let covers = |next: NodeId| {
            self.frontier[next].prune_group.number == self.frontier[front].prune_group.number
        };
        // Stopping loses work if the leftmost task is in the same guard as at the last probe, or
        // stands for others of its prune group.
        let is_in_same_guard = open.guard.is_some() && open.guard == shard.guard;
        shard.guard = open.guard;
        let is_guarded = is_in_same_guard || self.frontier[front].entry.next.is_some_and(covers);

        let request = shard.request;
        let given = shard.given;
        // A first path that stays where it is may still have alternatives to give.
        let is_repaid =
            |times| (shard.first.is_some() && open.guard.is_none()) || age >= shard.arrival * times;
        let repayment = if request.workers_wait { HURRIED_REPAYMENT } else { REPAYMENT };
        let is_due = age >= request.budget && is_repaid(repayment);
        let rooms = if is_repaid(HURRIED_REPAYMENT) { 1 } else { EXTRA_ROOM };
        let is_full = bytes >= request.room.saturating_mul(rooms);
        let is_impatient = request.patience.is_some_and(|patience| age >= patience)
            && self.stats.steps / PATIENT_SLICES >= self.settings.tuning.fuel;
        let has_held = self.frontier.settled().load().held > 0;
        let has_events = !shard.run.is_empty() || (is_full && has_held);
        if !is_due && !is_full && !is_impatient {
            return path_bytes;
        }
        let was_guarded = shard.was_guarded.replace(is_guarded);

        if paths(&segments) <= given {
            self.split_each(&segments);
            let Some(after) = self.list_segments() else { return path_bytes };
            segments = after;
        }
        let is_spread = paths(&segments) > 1;
        let gains = is_spread || given > 1 || has_events;
        let loses_little =
            !is_guarded || age >= request.guarded_budget || (is_spread && request.workers_wait);
        if is_impatient
            && !is_spread
            && let Some(was_guarded) = was_guarded
        {
            let hindrance =
                if is_guarded || was_guarded { Hindrance::Guard } else { Hindrance::Branch };
            self.end_shard(ShardOutcome::Hindered(hindrance), &segments);
        } else if gains && (is_full || (is_due && loses_little)) {
            self.end_shard(ShardOutcome::Stopped, &segments);
        }
        path_bytes
    }

    /// Takes the oldest alternative from each task that has a path of its own.
    fn split_each(&mut self, segments: &[Segment]) {
        if self.band.solo
            || self.frontier.ids().count() > segments.len() + self.threads + MOST_COVERED
        {
            return;
        }
        for &Segment { id, .. } in segments.iter().filter(|segment| segment.open.is_some()) {
            if !self.frontier[id].granularity.paused || !self.has_room_for_split(id) {
                continue;
            }
            let Some(body) = self.frontier[id].body.take() else { continue };
            let (report, effort) = WorkItem::Split { body, most: 1 }.execute(&self.span);
            if let Report::Split { donor, split } = report {
                self.stats.bytes_copied += effort.bytes_copied as u64;
                self.take_split(id, donor, split);
            }
        }
    }

    /// Ends the shard. Its result is what has reached the front, and then these segments.
    fn end_shard(&mut self, outcome: ShardOutcome, segments: &[Segment]) {
        let Some(mut shard) = self.shard.take() else { return };
        let mut result = Vec::new();
        let mut streamed = Found::<T>::default();
        let lasted = self.clock - shard.began;
        ShardReport { outcome, lasted, stats: self.stats }.save(&mut result);
        self.band.save(&mut result);
        if self.frontier.meter().found.held > self.settings.tuning.buffer && !self.settings.distinct
        {
            self.frontier.edit_all_found(Found::compress);
        }
        streamed.stream = std::mem::take(&mut shard.run);
        put_found(&streamed, &mut result);
        put_found(self.frontier.settled(), &mut result);
        for segment in segments {
            put_found(&self.frontier[segment.id].entry.found, &mut result);
            if let Some(open) = &segment.open {
                let portions = self.portions(segment.id, &shard, lasted);
                if portions.is_empty() {
                    put_path(open.bound, &open.path, &mut result);
                }
                for path in &portions {
                    put_path(open.bound, path, &mut result);
                }
            }
        }
        self.output.add_snapshot(Some(result), false);
        self.end(Status::Exhausted);
    }

    /// If `id` is the rightmost task, uses it up and returns paths that divide its work into
    /// portions of about the size that the driver asked for. Otherwise returns none.
    fn portions(&mut self, id: NodeId, shard: &ShardState, lasted: Duration) -> Vec<Vec<u8>> {
        let request = shard.request;
        let node = &self.frontier[id];
        if request.cuts == 0 || node.entry.next.is_some() || node.prunable || node.needs > 0 {
            return Vec::new();
        }
        let allowance = self.allowance(id);
        let Some(Body::Task(task)) = self.frontier[id].body.take() else { return Vec::new() };
        let Some(allowance) = allowance else { return Vec::new() };
        let wanted = request.portion.max(shard.arrival * REPAYMENT);
        let worked = lasted - shard.arrival;
        task.divide(&Division {
            since: &shard.last,
            cuts: request.cuts,
            scale: (wanted.as_secs_f64() / worked.as_secs_f64().max(f64::MIN_POSITIVE))
                .clamp(1.0, MOST_SCALE),
            fuel: (self.stats.steps / self.threads as u64)
                .saturating_mul(LOOKAHEAD_TIMES)
                .saturating_add(LOOKAHEAD_STEPS),
            limit: self.band.window.limit,
            allowance,
        })
    }
}
