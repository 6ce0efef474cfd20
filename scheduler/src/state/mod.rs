//! A job's protocol, as a state machine with no threads in it. The job's lock guards it.
//!
//! A thread [reports](State::report) what its last order did, and asks for the
//! [next](State::next_order). Between those calls it has one task to itself and shares nothing.
//! `admit` decides whether a ready task may run and on what terms, `bands` begins, lowers and ends
//! bands, `memory` holds the budgets, and `snapshot` saves and restores it all. In a cluster,
//! `dispatch` is the driver's part and `shard` a worker's.

mod admit;
mod bands;
mod dispatch;
mod memory;
mod shard;
mod snapshot;

use crate::errand::{Effort, Given, Measured, Report};
use crate::line::Line;
use crate::node::{Body, Id, Phase, Seed};
use crate::outlet::Outlet;
use crate::plan::Plan;
use crate::turn::Slice;
use crate::{End, Progress, Received, Settings, Stats, Status, Stop, Task};
use bands::Band;
pub(crate) use dispatch::Lender;
use memory::Budgets;
use shard::Shard;
use snapshot::Saving;
pub(crate) use snapshot::{put, take};
use std::time::Duration;
use tracing::Span;

pub(crate) struct State<T: Task> {
    settings: Settings,
    budgets: Budgets,
    /// The most that may run at once.
    threads: usize,
    /// The tree's root, until the job ends.
    root: Option<Seed<T>>,
    /// The branches that bands start from instead, if any.
    kept_roots: Vec<Seed<T>>,
    kept_root_bytes: usize,
    band: Band,
    plan: Plan,
    line: Line<T>,
    outlet: Outlet,
    saving: Saving,
    /// If it is a part of another job.
    shard: Option<Box<Shard>>,
    /// Threads that hold an order, and how many of those are splits.
    running: usize,
    splitting: usize,
    /// The job's entries in the pool's queue.
    tickets: usize,
    status: Option<Status>,
    stats: Stats,
    clock: Duration,
    deadline: Option<Duration>,
    /// No thread gets an order, and the deadline keeps its distance.
    pub paused: bool,
    span: Span,
}

impl<T: Task> State<T> {
    pub fn new(
        root: T,
        settings: Settings,
        pool_threads: usize,
        now: Duration,
        span: Span,
    ) -> Self {
        let threads = settings.threads.unwrap_or(pool_threads).clamp(1, pool_threads);
        let mut state = State {
            budgets: Budgets::new(&settings, threads, Line::<T>::NODE_BYTES),
            threads,
            root: Some(Seed::new(root)),
            kept_roots: Vec::new(),
            kept_root_bytes: 0,
            band: Band::none(),
            plan: Plan::new(threads),
            line: Line::new(),
            outlet: Outlet::new(&settings),
            saving: Saving::new(settings.snapshots, now),
            shard: None,
            running: 0,
            splitting: 0,
            tickets: 0,
            status: None,
            stats: Stats::default(),
            clock: now,
            deadline: settings.timeout.and_then(|timeout| now.checked_add(timeout)),
            paused: false,
            span,
            settings,
        };
        let snapshot = std::mem::take(&mut state.settings.resume.snapshot);
        if state.settings.limit == Some(0) {
            state.end(Status::Limit)
        } else if state.restore(&snapshot).is_err() {
            state.begin()
        }
        state
    }

    /// Moves the job's clock on, which may end it.
    pub fn tick(&mut self, now: Duration) {
        if self.status.is_none() && now >= self.clock {
            let elapsed = now - self.clock;
            if self.paused {
                self.deadline = self.deadline.and_then(|deadline| deadline.checked_add(elapsed));
            } else {
                self.stats.idle += elapsed * (self.threads - self.running) as u32;
            }
            self.clock = now;
            if self.deadline.is_some_and(|deadline| now >= deadline) {
                match self.saving.stopping.take() {
                    Some(status) => self.end(status),
                    None => self.stop(Status::Timeout),
                }
            }
        }
    }

    pub fn time_left(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_sub(self.clock))
    }

    /// Ends the job, unless it has ended. Running tasks find their nodes gone.
    pub fn end(&mut self, status: Status) {
        if self.status.is_none() {
            tracing::debug!(parent: &self.span, ?status, answers = self.outlet.answers(), stats = ?self.stats, "end");
            self.status = Some(status);
            self.band.span = Span::none();
            self.outlet.close();
            self.root = None;
            self.replace_roots(Vec::new());
            self.line.clear();
        }
    }

    pub fn cancel(&mut self) {
        if self.settings.snapshots.is_some() {
            self.stop(Status::Cancelled)
        } else {
            self.abandon()
        }
    }

    /// Ends the job at once, and drops what the consumer has not received.
    pub fn abandon(&mut self) {
        self.end(Status::Cancelled);
        if self.outlet.queued_bytes() > 0 {
            self.outlet.discard();
            self.status = Some(Status::Cancelled);
        }
    }

    /// The number of entries to add to the pool's queue, so that there is one for each task that
    /// could run.
    pub fn issue_tickets(&mut self) -> usize {
        if self.saving.waiting || self.paused {
            return 0;
        }
        let new = self
            .line
            .count(Phase::Ready)
            .min(self.threads - self.running)
            .saturating_sub(self.tickets);
        self.tickets += new;
        new
    }

    pub fn redeem_ticket(&mut self) {
        self.tickets -= 1;
    }

    /// Takes back the task of node `id`, with what it did.
    pub fn report(&mut self, id: Id, report: Report<T>, effort: Effort) {
        self.running -= 1;
        self.splitting -= usize::from(matches!(report, Report::Split { .. }));
        if self.status.is_none() {
            self.stats.steps = self.stats.steps.saturating_add(effort.steps);
            self.stats.bytes_copied += effort.bytes_copied as u64;
        }
        if self.line[id].place.phase == Phase::Gone {
            self.line.release(id);
            return self.save_if_due();
        }
        match report {
            Report::Split { giver, gift } => self.take_split(id, giver, gift),
            Report::Stopped { task, stop, slice } => {
                self.take_back(id, task, slice.steps);
                self.take_slice(id, slice);
                self.take_stop(id, stop);
            }
            Report::Finished { carries, slice } => {
                let mut appetite = self.line[id].appetite;
                appetite.worked(slice.steps, appetite.copy_bytes());
                if let Some(partner) = appetite.disappointed_partner() {
                    self.line[partner].appetite.flop(&appetite);
                }
                self.take_slice(id, slice);
                if self.status.is_none() {
                    self.line.finish(id, carries);
                }
            }
        }
        self.flush();
        self.save_if_due();
    }

    fn take_back(&mut self, id: Id, task: Measured<T>, steps: u64) {
        self.line.set_phase(id, Phase::Ready);
        self.line.set_bytes(id, task.bytes);
        let node = &mut self.line[id];
        node.body = Some(Body::Task(task.task));
        node.appetite.worked(steps, task.copy_bytes);
        node.appetite.paused = false;
        node.leased = node.leased.saturating_add(steps);
    }

    fn take_stop(&mut self, id: Id, stop: Stop) {
        match stop {
            _ if self.status.is_some() => {}
            Stop::Paused | Stop::Exhausted => self.line[id].appetite.paused = true,
            Stop::NeedsMemory(bytes) => self.line[id].needs = bytes,
            Stop::Sync { level, prune } => {
                self.line.set_phase(id, Phase::Syncing { level, prune });
                self.line.try_sync(id);
            }
        }
    }

    fn take_split(&mut self, id: Id, giver: Measured<T>, gift: Option<Given<T>>) {
        self.take_back(id, giver, 0);
        let Some(Given { task, level, prunable, bound }) = gift else {
            self.line[id].appetite.barren = true;
            return;
        };
        self.stats.steals += 1;
        let gift = self.line.insert(Some(id), level, Body::Task(task.task), task.bytes);
        self.line[gift].prunable = prunable || self.line[id].prunable;
        self.line[gift].cohort = self.line[id].cohort;
        if !self.line[gift].prunable {
            self.line[id].cohort = self.saving.cohort(bound);
        }
        self.line[gift].appetite = self.line[id].appetite.gave(id, gift);
    }

    fn take_slice(&mut self, id: Id, mut slice: Slice<T>) {
        self.review_slice(&mut slice);
        if let Some(mut squeezed) = slice.squeezed {
            squeezed.discard_beyond(self.band.window.limit);
            self.line.edit_found(Some(id), |found| found.append(*squeezed));
        }
        self.line.edit_found(Some(id), |found| found.append(slice.found));
        self.lower_if_due();
        if self.line.front() != Some(id) && self.streams(id) {
            let run = self.line.edit_found(Some(id), |found| std::mem::take(&mut found.stream));
            self.band.out_of_order |= !run.is_empty();
            if let Err(status) = self.outlet.deliver(run) {
                self.end(status);
            }
        }
    }

    /// Whether a node's streaming events go straight to the consumer.
    fn streams(&self, id: Id) -> bool {
        self.line.front() == Some(id)
            || self.settings.unordered && !self.line[id].prunable && !self.is_trial_count()
    }

    /// Delivers what has reached the front, and ends the band if that was all.
    fn flush(&mut self) {
        if self.status.is_some() {
            return;
        }
        let run = self.line.flush();
        if self.shard.is_some() {
            return self.keep_for_driver(run);
        }
        if self.is_trial_count() && !run.chunks.is_empty() {
            return self.count_in_bands();
        }
        let mut result = self.outlet.deliver(run);
        if result.is_ok() && self.line.front().is_none() {
            result = self.end_band();
        }
        if let Err(status) = result {
            self.end(status);
        }
    }

    /// The consumer's next events.
    pub fn pop(&mut self) -> Option<Received> {
        let queued = self.outlet.queued_bytes();
        let received = self.outlet.pop()?;
        self.band.inherited_bytes =
            self.band.inherited_bytes.saturating_sub(queued - self.outlet.queued_bytes());
        if self.backlog() <= self.budgets.queue / 2 {
            while self.line.wake_first(Phase::AwaitsConsumer) {}
        }
        Some(received)
    }

    pub fn has_events(&self) -> bool {
        self.outlet.queued_bytes() > 0
    }

    /// Whether events should not be left to gather any longer.
    pub fn has_many_events(&self) -> bool {
        self.outlet.queued_bytes() > self.budgets.queue / 8
            || self.line.count(Phase::AwaitsConsumer) > 0
    }

    /// Whether it has ended, or has a new deadline by which it will.
    pub fn is_ending(&self) -> bool {
        self.status.is_some() || self.saving.stopping.is_some()
    }

    pub fn ending(&self) -> Option<End> {
        Some(End {
            status: self.status.clone()?,
            answers: self.outlet.answers(),
            stats: self.stats,
        })
    }

    pub fn steps(&self) -> u64 {
        self.stats.steps
    }

    pub fn progress(&self) -> Progress {
        let window = self.band.window;
        Progress {
            band: self.stats.bands,
            from_depth: window.from,
            to_depth: Some(window.limit).filter(|&limit| limit != u64::MAX),
            percent: self.percent_of_band(),
            steps: self.stats.steps,
            answers: self.outlet.answers(),
            bytes: self.bytes(),
        }
    }
}
