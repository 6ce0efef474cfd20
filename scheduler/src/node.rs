//! One stretch of a band: a live task or a finished one, with what it has found.

use crate::appetite::Appetite;
use crate::found::Found;
use crate::sync::Mutex;
use crate::{Level, Task};
use std::sync::Arc;

/// A node's slot in its line. A running node's slot is not reused until its thread comes back.
pub(crate) type Id = usize;

/// A task that is never advanced itself, only duplicated. It has a lock of its own so that the copy
/// is not made under the job's.
pub(crate) struct Seed<T> {
    task: Arc<Mutex<T>>,
    pub bytes: usize,
}

impl<T: Task> Seed<T> {
    pub fn new(task: T) -> Self {
        Seed { bytes: task.bytes(), task: Arc::new(Mutex::new(task)) }
    }

    pub fn body(&self) -> Body<T> {
        Body::Seed(self.task.clone())
    }

    pub fn could_answer(&self, payload: &[u8]) -> bool {
        self.task.lock().could_answer(payload)
    }

    pub fn follow(&self, path: &[u8], bound: u64) -> Option<T> {
        self.task.lock().follow(path, bound)
    }
}

/// A task that no thread has at the moment.
pub(crate) enum Body<T> {
    Seed(Arc<Mutex<T>>),
    Task(Box<T>),
}

impl<T: Task> Body<T> {
    pub fn into_task(self) -> Box<T> {
        match self {
            Body::Seed(seed) => Box::new(seed.lock().duplicate()),
            Body::Task(task) => task,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Phase {
    Ready,
    /// A thread has its task.
    Running,
    /// Parked until its scope has finished.
    Syncing {
        level: Level,
        prune: bool,
    },
    /// Parked until it is leftmost, for want of buffer or memory.
    AwaitsFront,
    /// Parked until the consumer has caught up.
    AwaitsConsumer,
    /// Perhaps needless, and parked until it is leftmost or the leftmost has no work to share.
    Shelved,
    Finished,
    /// Out of the line. If it was running, its slot waits for its thread.
    Gone,
}

/// What finished tasks have left for the next sync, from left to right.
pub(crate) struct Carries<C> {
    pub items: Vec<C>,
    pub bytes: usize,
}

impl<C> Default for Carries<C> {
    fn default() -> Self {
        Carries { items: Vec::new(), bytes: 0 }
    }
}

impl<C> Carries<C> {
    pub fn append(&mut self, mut next: Carries<C>) {
        self.items.append(&mut next.items);
        self.bytes += next.bytes;
    }
}

/// Neighbours that a snapshot saves as one task.
#[derive(Clone, Copy, Default)]
pub(crate) struct Cohort {
    pub number: u64,
    /// Where their alternatives begin.
    pub bound: u64,
}

pub(crate) struct Node<T: Task> {
    pub body: Option<Body<T>>,
    /// The answer to its sync, which the task gets before its next slice.
    pub synced: Option<Vec<T::Carry>>,
    /// The allowance that it has asked for.
    pub needs: usize,
    /// Whether something to its left may yet prune it.
    pub prunable: bool,
    pub cohort: Cohort,
    pub appetite: Appetite,
    /// Steps since it was last shelved.
    pub leased: u64,
    /// Buffer granted beyond a task's usual share.
    pub extra_buffer: usize,
    /// The rest is the line's, which keeps its indexes and its meter in step with it.
    pub place: Place<T>,
}

pub(crate) struct Place<T: Task> {
    pub phase: Phase,
    pub previous: Option<Id>,
    pub next: Option<Id>,
    /// Grows from left to right.
    pub label: u64,
    /// The level of the boundary on its left.
    pub boundary: Level,
    /// What its task holds.
    pub bytes: usize,
    pub found: Found<T>,
    pub carries: Carries<T::Carry>,
}

impl<T: Task> Node<T> {
    /// A node that is in no line.
    pub fn vacant() -> Self {
        let (found, carries) = Default::default();
        let place = Place {
            phase: Phase::Gone,
            previous: None,
            next: None,
            label: 0,
            boundary: 0,
            bytes: 0,
            found,
            carries,
        };
        Node {
            body: None,
            synced: None,
            needs: 0,
            prunable: false,
            cohort: Cohort::default(),
            appetite: Appetite::default(),
            leased: 0,
            extra_buffer: 0,
            place,
        }
    }
}
