//! A job's state behind its lock, and the two kinds of thread that come to it: the pool's and the
//! consumer.
//!
//! Each takes the lock and changes the state. `Job::unlock` then works out from the new state alone
//! which tickets to queue and whether to wake the consumer. So no wake-up depends on who made the
//! change, and none can be forgotten by the code that made it.

use super::queue::{Queue, Ticket, Visit};
use crate::job::state::State;
use crate::job::work::{Effort, Report, WorkItem};
use crate::merge::node::NodeId;
use crate::search::Source;
use crate::sync::{Condvar, Mutex, MutexGuard};
use crate::{Progress, Received, Search, Settings, Status, Task};
use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::task::{Context, Poll, Waker};
use std::time::Duration;
use tracing::Span;

/// The slices for which a job keeps a thread while others wait for one.
const QUANTUM: u64 = 4;
/// The slices for which a job counts as small, and goes ahead of the others.
const YOUNG_SLICES: u64 = 32;
/// What taking a work item costs in steps, so that items that spend none still use up a quantum.
const ITEM_STEPS: u64 = 256;
/// After events, a consumer lets the next ones gather this long: waking it for every slice would
/// cost the workers.
const BATCH_WAIT: Duration = Duration::from_millis(2);

/// What is worth waking the consumer for, besides the end.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Listening {
    No,
    ForAnyEvent,
    ForManyEvents,
}

struct Guarded<T: Task> {
    state: State<T>,
    listening: Listening,
    /// Wakes a consumer that polls, and has no thread waiting.
    waker: Option<Waker>,
    /// Whether the consumer's last wait ended with events, so that more are likely to follow.
    flowing: bool,
}

pub(crate) struct Job<T: Task> {
    guarded: Mutex<Guarded<T>>,
    consumer: Condvar,
    queue: Arc<Queue>,
    fuel: u64,
    span: Span,
}

pub(crate) fn start<T: Task>(queue: &Arc<Queue>, root: T, settings: Settings) -> Search {
    Search(Job::open(queue, root, settings, queue.threads(), |_| {}))
}

impl<T: Task> Job<T> {
    /// Starts a job for at most `threads` threads. `prepare` may change its state before anything
    /// runs.
    pub fn open(
        queue: &Arc<Queue>,
        root: T,
        settings: Settings,
        threads: usize,
        prepare: impl FnOnce(&mut State<T>),
    ) -> Arc<Self> {
        let span = tracing::info_span!(
            "job",
            strategy = ?settings.strategy,
            settings.limit,
            settings.max_depth
        );
        let fuel = settings.tuning.fuel;
        let mut state = State::new(root, settings, threads, queue.now(), span.clone());
        prepare(&mut state);
        let guarded =
            Mutex::new(Guarded { state, listening: Listening::No, waker: None, flowing: false });
        let job = Arc::new(Job {
            guarded,
            consumer: Condvar::default(),
            queue: queue.clone(),
            fuel,
            span,
        });
        job.unlock(job.guarded.lock());
        job
    }

    pub fn update<R>(self: &Arc<Self>, change: impl FnOnce(&mut State<T>) -> R) -> R {
        let mut guard = self.lock();
        let result = change(&mut guard.state);
        self.unlock(guard);
        result
    }

    fn lock(&self) -> MutexGuard<'_, Guarded<T>> {
        let now = self.queue.now();
        let mut guard = self.guarded.lock();
        guard.state.tick(now);
        guard
    }

    /// Releases the lock, and then sends the wake-ups that the state calls for.
    fn unlock(self: &Arc<Self>, mut guard: MutexGuard<'_, Guarded<T>>) {
        let tickets = guard.state.issue_tickets();
        let young = guard.state.steps() < self.fuel.saturating_mul(YOUNG_SLICES);
        let notify = match guard.listening {
            Listening::No => false,
            Listening::ForAnyEvent => guard.state.is_ending() || guard.state.has_events(),
            Listening::ForManyEvents => guard.state.is_ending() || guard.state.has_many_events(),
        };
        let mut waker = None;
        if notify {
            guard.listening = Listening::No;
            waker = guard.waker.take();
        }
        drop(guard);
        if tickets > 0 {
            self.queue.push(self.clone(), tickets, young);
        }
        if notify {
            self.consumer.notify();
            if let Some(waker) = waker {
                waker.wake();
            }
        }
    }

    /// Ends the job because a task panicked.
    fn fail(self: &Arc<Self>, panic: &(dyn Any + Send)) {
        let message = panic
            .downcast_ref::<String>()
            .map(String::as_str)
            .or(panic.downcast_ref::<&str>().copied());
        let message = message.unwrap_or("a panic without a message").to_owned();
        self.update(|state| state.end(Status::Panicked(message)));
    }
}

impl<T: Task> Source for Job<T> {
    fn receive(self: Arc<Self>, patience: Option<Duration>) -> Option<Received> {
        let give_up = patience.and_then(|patience| self.queue.now().checked_add(patience));
        let mut guard = self.lock();
        let received = loop {
            if let Some(received) = guard.state.pop() {
                guard.flowing = true;
                break Some(received);
            }
            if let Some(end) = guard.state.ending() {
                break Some(Received::End(end));
            }
            let patience = give_up.map(|time| time.saturating_sub(self.queue.now()));
            if patience == Some(Duration::ZERO) {
                break None;
            }
            let batch_wait = guard.flowing.then_some(BATCH_WAIT);
            guard.flowing = false;
            guard.listening = if batch_wait.is_some() {
                Listening::ForManyEvents
            } else {
                Listening::ForAnyEvent
            };
            // The consumer keeps the deadline too, as the job may have no thread that would.
            let wait = [batch_wait, patience, guard.state.time_left()].into_iter().flatten().min();
            guard = self.consumer.wait(guard, wait);
            guard.listening = Listening::No;
            guard.state.tick(self.queue.now());
        };
        self.unlock(guard);
        // Decompressing is left to the consumer's thread, outside the lock.
        match received {
            Some(Received::Events(chunk)) => Some(Received::Events(chunk.decompressed())),
            other => other,
        }
    }

    fn poll_ready(self: Arc<Self>, context: &Context) -> Poll<()> {
        let mut guard = self.lock();
        let ready = guard.state.is_ending() || guard.state.has_events();
        if !ready {
            guard.listening = Listening::ForAnyEvent;
            guard.waker = Some(context.waker().clone());
        }
        self.unlock(guard);
        if ready { Poll::Ready(()) } else { Poll::Pending }
    }

    fn progress(&self) -> Progress {
        self.guarded.lock().state.progress()
    }

    fn set_paused(self: Arc<Self>, paused: bool) {
        let mut guard = self.lock();
        guard.state.paused = paused;
        self.unlock(guard);
    }

    fn cancel(self: Arc<Self>) {
        let mut guard = self.lock();
        guard.state.cancel();
        self.unlock(guard);
    }

    fn abandon(self: Arc<Self>) {
        let mut guard = self.lock();
        guard.state.abandon();
        self.unlock(guard);
    }
}

impl<T: Task> Ticket for Job<T> {
    fn redeem(self: Arc<Self>) -> Box<dyn Visit> {
        Box::new(JobVisit { job: self, stage: Stage::Arriving, steps: 0 })
    }
}

/// How far a thread has come in its visit to a job.
enum Stage<T: Task> {
    Arriving,
    Assigned(NodeId, WorkItem<T>),
    Done(NodeId, Report<T>, Effort),
    Left,
}

/// A pool thread's stay with one job.
struct JobVisit<T: Task> {
    job: Arc<Job<T>>,
    stage: Stage<T>,
    /// The steps of this visit, which count against the quantum.
    steps: u64,
}

impl<T: Task> JobVisit<T> {
    fn report_and_take(&mut self) {
        let mut guard = self.job.lock();
        let previous = match std::mem::replace(&mut self.stage, Stage::Left) {
            Stage::Arriving => {
                guard.state.redeem_ticket();
                None
            }
            Stage::Done(id, report, effort) => {
                self.steps = self.steps.saturating_add(effort.steps).saturating_add(ITEM_STEPS);
                guard.state.report(id, report, effort);
                Some(id)
            }
            Stage::Assigned(..) | Stage::Left => None,
        };
        let slack = self.job.queue.slack();
        let yields = slack < 0 && self.steps > self.job.fuel.saturating_mul(QUANTUM);
        if !yields && let Some((id, item)) = guard.state.next_item(previous, slack) {
            self.stage = Stage::Assigned(id, item);
        }
        self.job.unlock(guard);
    }
}

impl<T: Task> Visit for JobVisit<T> {
    fn exchange(&mut self) -> bool {
        // Tasks are dropped here, so their code can panic here too.
        if let Err(panic) = catch_unwind(AssertUnwindSafe(|| self.report_and_take())) {
            self.job.fail(&*panic);
        }
        matches!(self.stage, Stage::Assigned(..))
    }

    fn work(&mut self) -> Effort {
        let Stage::Assigned(id, item) = std::mem::replace(&mut self.stage, Stage::Left) else {
            return Effort::default();
        };
        match catch_unwind(AssertUnwindSafe(|| item.execute(&self.job.span))) {
            Ok((report, effort)) => {
                self.stage = Stage::Done(id, report, effort);
                effort
            }
            Err(panic) => {
                self.job.fail(&*panic);
                Effort::default()
            }
        }
    }
}
