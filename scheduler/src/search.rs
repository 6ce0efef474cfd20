//! The consumer's end of a job: its events, its progress and how it ended.

use crate::Chunk;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

/// Why a job ended.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Status {
    /// There are no more answers.
    Exhausted,
    /// The last answer that was asked for has been given.
    Limit,
    /// The greatest depth allowed refused a step.
    MaxDepth,
    /// Time ran out.
    Timeout,
    /// Memory ran out.
    Memory,
    /// It was cancelled.
    Cancelled,
    /// It reached an error or a halt. This is the payload given to
    /// [`Turn::last`](crate::Turn::last).
    Last(Vec<u8>),
    /// A task panicked, with this message.
    Panicked(String),
}

/// What a job cost. These vary from run to run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Stats {
    /// Steps, those that were repeated or pruned included.
    pub steps: u64,
    /// Bands begun.
    pub bands: u64,
    /// Splits.
    pub steals: u64,
    /// Bytes copied for splits and for kept branches.
    pub bytes_copied: u64,
    /// The time for which threads that the job might have used did not run it, summed over them.
    pub idle: Duration,
}

/// The end of a job.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct End {
    /// Why it ended.
    pub status: Status,
    /// The answers delivered, or counted.
    pub answers: u64,
    /// What it cost.
    pub stats: Stats,
}

/// How far a job has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    /// The number of the band, from 1.
    pub band: u64,
    /// The shallowest depth that it reports.
    pub from_depth: u64,
    /// The deepest depth that it reports, if it has a limit.
    pub to_depth: Option<u64>,
    /// The band's steps so far as a percentage of those that the earlier bands led to expect. None
    /// if there is no such forecast, or it has proved wrong.
    pub percent: Option<u8>,
    /// Steps so far.
    pub steps: u64,
    /// Answers so far.
    pub answers: u64,
    /// The memory that counts against the job's limit now.
    pub bytes: usize,
}

/// The next thing that a job has to say.
#[derive(Clone, Debug)]
pub enum Received {
    /// The next events.
    Events(Chunk),
    /// The job as it is after the events so far.
    Snapshot {
        /// The bytes for [`Resume`](crate::Resume), or `None` if the job cannot be saved at this
        /// point.
        work: Option<Vec<u8>>,
        /// The answers so far.
        answers: u64,
        /// Whether all its tasks are within guards, which resuming runs again from their start.
        within_guards: bool,
    },
    /// There are no more events. Asking again gives the same end.
    End(End),
}

/// A job, whatever its kind of task.
pub(crate) trait Source: Send + Sync {
    fn receive(self: Arc<Self>, patience: Option<Duration>) -> Option<Received>;
    fn poll_ready(self: Arc<Self>, context: &Context) -> Poll<()>;
    fn progress(&self) -> Progress;
    fn set_paused(self: Arc<Self>, paused: bool);
    fn cancel(self: Arc<Self>);
    fn abandon(self: Arc<Self>);
}

/// A running job. Dropping it cancels the job.
pub struct Search(pub(crate) Arc<dyn Source>);

impl Search {
    /// Waits for the next events, or the end.
    pub fn recv(&mut self) -> Received {
        self.0.clone().receive(None).expect("a wait without a time limit ends with something")
    }

    /// Waits at most `patience` for the next events, or the end.
    pub fn recv_timeout(&mut self, patience: Duration) -> Option<Received> {
        self.0.clone().receive(Some(patience))
    }

    /// Takes the next events, or the end, without waiting.
    pub fn try_recv(&mut self) -> Option<Received> {
        self.recv_timeout(Duration::ZERO)
    }

    /// Whether there is something to take. If not, `context` is woken when there is.
    pub fn poll_ready(&self, context: &Context) -> Poll<()> {
        self.0.clone().poll_ready(context)
    }

    /// How far the job has come.
    pub fn progress(&self) -> Progress {
        self.0.progress()
    }

    /// Runs `meanwhile` with the job at rest: it begins no slice, and the time does not count
    /// against its limit.
    pub fn while_paused<T>(&mut self, meanwhile: impl FnOnce() -> T) -> T {
        self.0.clone().set_paused(true);
        let result = meanwhile();
        self.0.clone().set_paused(false);
        result
    }

    /// A way to cancel the job from another thread.
    pub fn canceller(&self) -> Canceller {
        Canceller(self.0.clone())
    }
}

impl Drop for Search {
    fn drop(&mut self) {
        self.0.clone().abandon();
    }
}

/// Cancels a job from any thread.
#[derive(Clone)]
pub struct Canceller(Arc<dyn Source>);

impl Canceller {
    /// Ends the job with [`Status::Cancelled`] and drops the events that have not been received. It
    /// does nothing if the job has ended and all its events have been received. A job that gives
    /// snapshots drops nothing.
    pub fn cancel(&self) {
        self.0.clone().cancel();
    }
}
