//! The state of a job: how it starts and ends, its clock, and what the consumer asks of it.

use super::band::Band;
use super::shard::state::ShardState;
use super::snapshot::schedule::SnapshotSchedule;
use crate::merge::frontier::Frontier;
use crate::merge::node::{Phase, Template};
use crate::merge::output::OutputQueue;
use crate::policy::budgets::MemoryBudgets;
use crate::policy::plan::Plan;
use crate::{End, Progress, Received, Settings, Stats, Status, Task};
use std::time::Duration;
use tracing::Span;

pub(crate) struct State<T: Task> {
    pub settings: Settings,
    pub budgets: MemoryBudgets,
    /// The most tasks that may run at once. Zero in a cluster's driver.
    pub threads: usize,
    /// The tree's root, until the job ends.
    pub(super) root: Option<Template<T>>,
    /// The kept branches that bands start from in place of the root, if there are any.
    pub(super) kept_roots: Vec<Template<T>>,
    pub(super) kept_root_bytes: usize,
    pub band: Band,
    pub(super) plan: Plan,
    pub frontier: Frontier<T>,
    pub output: OutputQueue,
    pub(super) snapshots: SnapshotSchedule,
    /// Present if this job is a shard of another.
    pub(super) shard: Option<Box<ShardState>>,
    /// How many threads hold a work item.
    pub(super) running: usize,
    /// How many of those items are splits.
    pub(super) splitting: usize,
    /// The job's entries in the pool's queue.
    pub(super) tickets: usize,
    /// How the job ended, once it has.
    pub status: Option<Status>,
    pub stats: Stats,
    pub clock: Duration,
    pub(super) deadline: Option<Duration>,
    /// While this is set, no thread gets a work item, and the deadline moves on with the clock.
    pub paused: bool,
    pub(super) span: Span,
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
            budgets: MemoryBudgets::new(&settings, threads, Frontier::<T>::NODE_BYTES),
            threads,
            root: Some(Template::new(root)),
            kept_roots: Vec::new(),
            kept_root_bytes: 0,
            band: Band::none(),
            plan: Plan::new(threads),
            frontier: Frontier::new(),
            output: OutputQueue::new(&settings),
            snapshots: SnapshotSchedule::new(settings.snapshots, now),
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
        } else {
            let restored = state.restore(&snapshot);
            if restored.is_err() {
                state.begin();
            }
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
                // A job that was stopping has run out of time for its last snapshot.
                match self.snapshots.stopping.take() {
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
            tracing::debug!(
                parent: &self.span,
                ?status,
                answers = self.output.answers(),
                stats = ?self.stats,
                "end"
            );
            self.status = Some(status);
            self.band.span = Span::none();
            self.output.close();
            self.root = None;
            self.replace_roots(Vec::new());
            self.frontier.clear();
        }
    }

    /// Ends the job for its consumer, after a last snapshot if it takes any.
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
        if self.output.queued_bytes() > 0 {
            self.output.discard();
            self.status = Some(Status::Cancelled);
        }
    }

    /// The number of entries to add to the pool's queue, so that there is one for each task that
    /// could run.
    pub fn issue_tickets(&mut self) -> usize {
        if self.snapshots.waiting || self.paused {
            return 0;
        }
        let ready = self.frontier.count(Phase::Ready);
        let could_run = ready.min(self.threads - self.running);
        let new = could_run.saturating_sub(self.tickets);
        self.tickets += new;
        new
    }

    pub fn redeem_ticket(&mut self) {
        self.tickets -= 1;
    }

    /// The consumer's next events. Taking them may make room for the tasks that wait for the
    /// consumer.
    pub fn pop(&mut self) -> Option<Received> {
        let queued = self.output.queued_bytes();
        let received = self.output.pop()?;
        let taken = queued - self.output.queued_bytes();
        self.band.inherited_bytes = self.band.inherited_bytes.saturating_sub(taken);
        if self.backlog() <= self.budgets.queue / 2 {
            while self.frontier.wake_first(Phase::AwaitsConsumer) {}
        }
        Some(received)
    }

    pub fn has_events(&self) -> bool {
        self.output.queued_bytes() > 0
    }

    /// Whether events should not be left to gather any longer.
    pub fn has_many_events(&self) -> bool {
        self.output.queued_bytes() > self.budgets.queue / 8
            || self.frontier.count(Phase::AwaitsConsumer) > 0
    }

    /// Whether the job has ended, or will as soon as its last snapshot is taken.
    pub fn is_ending(&self) -> bool {
        self.status.is_some() || self.snapshots.stopping.is_some()
    }

    pub fn ending(&self) -> Option<End> {
        Some(End {
            status: self.status.clone()?,
            answers: self.output.answers(),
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
            answers: self.output.answers(),
            bytes: self.bytes(),
        }
    }
}
