//! What a thread does with a task outside the job's lock: a work item goes out, and a report comes
//! back.

use crate::events::found::Found;
use crate::merge::node::{Body, Partials};
use crate::turn::{Slice, SliceLimits};
use crate::{Level, Stop, Task, Turn};
use tracing::Span;

pub(crate) enum WorkItem<T: Task> {
    /// Run one slice.
    Advance {
        body: Body<T>,
        /// The partial results to hand to the task first, if it has completed a sync.
        synced: Option<Vec<T::Partial>>,
        limits: SliceLimits,
        /// Held events to compress on the way, so that this is not done under the lock.
        uncompressed: Option<Box<Found<T>>>,
    },
    /// Split off at most so many alternatives.
    Split { body: Body<T>, most: usize },
}

/// A task with its sizes, which are taken outside the lock.
pub(crate) struct Measured<T> {
    pub task: Box<T>,
    pub bytes: usize,
    pub copy_bytes: usize,
}

impl<T: Task> Measured<T> {
    fn new(task: Box<T>) -> Self {
        Measured { bytes: task.bytes(), copy_bytes: task.copy_bytes(), task }
    }
}

/// A [`Split`](crate::Split) whose task has been measured.
pub(crate) struct MeasuredSplit<T> {
    pub task: Measured<T>,
    pub level: Level,
    pub prunable: bool,
    pub bound: u64,
}

pub(crate) enum Report<T: Task> {
    Stopped { task: Measured<T>, stop: Stop, slice: Slice<T> },
    Finished { partials: Partials<T::Partial>, slice: Slice<T> },
    Split { donor: Measured<T>, split: Option<MeasuredSplit<T>> },
}

/// What a work item cost.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effort {
    pub steps: u64,
    pub bytes_copied: usize,
}

impl<T: Task> WorkItem<T> {
    pub fn execute(self, job: &Span) -> (Report<T>, Effort) {
        match self {
            WorkItem::Advance { body, synced, limits, mut uncompressed } => {
                if let Some(found) = &mut uncompressed {
                    found.compress();
                }
                advance(
                    body,
                    synced,
                    limits,
                    Slice { compressed: uncompressed, ..Slice::default() },
                )
            }
            WorkItem::Split { body, most } => split(body.into_task(), most, job),
        }
    }
}

fn advance<T: Task>(
    body: Body<T>,
    synced: Option<Vec<T::Partial>>,
    limits: SliceLimits,
    mut slice: Slice<T>,
) -> (Report<T>, Effort) {
    let duplicated = matches!(body, Body::Template(_));
    let mut task = body.into_task();
    let duplicate_bytes = if duplicated { task.copy_bytes() } else { 0 };
    if let Some(partials) = synced {
        task.synced(partials);
    }
    let stop = task.advance(&mut Turn::new(limits, &mut slice));
    slice.found.shrink();
    let effort =
        Effort { steps: slice.steps, bytes_copied: duplicate_bytes + slice.found.load().kept };
    let report = if stop == Stop::Exhausted {
        let items = Vec::from_iter(task.into_partial());
        let bytes = items.len() * (size_of::<T::Partial>() + slice.partial_bytes);
        Report::Finished { partials: Partials { items, bytes }, slice }
    } else {
        Report::Stopped { task: Measured::new(task), stop, slice }
    };
    (report, effort)
}

fn split<T: Task>(mut donor: Box<T>, most: usize, job: &Span) -> (Report<T>, Effort) {
    let bytes = donor.copy_bytes();
    let _steal = tracing::trace_span!(parent: job, "steal", most, bytes).entered();
    let split = donor.split(most).map(|split| {
        tracing::trace!(level = split.level, prunable = split.prunable, "split");
        MeasuredSplit {
            task: Measured::new(Box::new(split.task)),
            level: split.level,
            prunable: split.prunable,
            bound: split.bound,
        }
    });
    let effort = Effort { steps: 0, bytes_copied: if split.is_some() { bytes } else { 0 } };
    (Report::Split { donor: Measured::new(donor), split }, effort)
}
