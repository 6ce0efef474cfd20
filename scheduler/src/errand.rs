//! What a thread does with a task outside the job's lock: an order goes out, and a report comes
//! back.

use crate::found::Found;
use crate::node::{Body, Carries};
use crate::turn::{Slice, Terms};
use crate::{Level, Stop, Task, Turn};
use tracing::Span;

pub(crate) enum Order<T: Task> {
    /// `loose` is held events to squeeze on the way.
    Advance {
        body: Body<T>,
        synced: Option<Vec<T::Carry>>,
        terms: Terms,
        loose: Option<Box<Found<T>>>,
    },
    Split {
        body: Body<T>,
        most: usize,
    },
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

pub(crate) struct Given<T> {
    pub task: Measured<T>,
    pub level: Level,
    pub prunable: bool,
    pub bound: u64,
}

pub(crate) enum Report<T: Task> {
    Stopped { task: Measured<T>, stop: Stop, slice: Slice<T> },
    Finished { carries: Carries<T::Carry>, slice: Slice<T> },
    Split { giver: Measured<T>, gift: Option<Given<T>> },
}

/// What an order took.
#[derive(Clone, Copy, Default)]
pub(crate) struct Effort {
    pub steps: u64,
    pub bytes_copied: usize,
}

impl<T: Task> Order<T> {
    pub fn carry_out(self, job: &Span) -> (Report<T>, Effort) {
        match self {
            Order::Advance { body, synced, terms, mut loose } => {
                loose.iter_mut().for_each(|found| found.squeeze());
                advance(body, synced, terms, Slice { squeezed: loose, ..Slice::default() })
            }
            Order::Split { body, most } => split(body.into_task(), most, job),
        }
    }
}

fn advance<T: Task>(
    body: Body<T>,
    synced: Option<Vec<T::Carry>>,
    terms: Terms,
    mut slice: Slice<T>,
) -> (Report<T>, Effort) {
    let duplicated = matches!(body, Body::Seed(_));
    let mut task = body.into_task();
    let duplicate_bytes = if duplicated { task.copy_bytes() } else { 0 };
    if let Some(carries) = synced {
        task.synced(carries);
    }
    let stop = task.advance(&mut Turn::new(terms, &mut slice));
    slice.found.shrink();
    let effort =
        Effort { steps: slice.steps, bytes_copied: duplicate_bytes + slice.found.load().kept };
    let report = if stop == Stop::Exhausted {
        let items = Vec::from_iter(task.into_carry());
        let bytes = items.len() * (size_of::<T::Carry>() + slice.carry_bytes);
        Report::Finished { carries: Carries { items, bytes }, slice }
    } else {
        Report::Stopped { task: Measured::new(task), stop, slice }
    };
    (report, effort)
}

fn split<T: Task>(mut giver: Box<T>, most: usize, job: &Span) -> (Report<T>, Effort) {
    let bytes = giver.copy_bytes();
    let _steal = tracing::trace_span!(parent: job, "steal", most, bytes).entered();
    let gift = giver.split(most).map(|gift| {
        tracing::trace!(level = gift.level, prunable = gift.prunable, "split");
        Given {
            task: Measured::new(Box::new(gift.task)),
            level: gift.level,
            prunable: gift.prunable,
            bound: gift.bound,
        }
    });
    let effort = Effort { steps: 0, bytes_copied: if gift.is_some() { bytes } else { 0 } };
    (Report::Split { giver: Measured::new(giver), gift }, effort)
}
