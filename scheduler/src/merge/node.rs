//! One segment of a band: a live task or a finished one, with what it has found.

use crate::events::found::Found;
use crate::policy::granularity::Granularity;
use crate::sync::Mutex;
use crate::{Level, Task};
use std::sync::Arc;

/// A node's slot in its frontier. A running node's slot is not reused until its thread comes back.
pub(crate) type NodeId = usize;

/// A task that is never advanced itself, only duplicated. It has a lock of its own so that the copy
/// is not made under the job's.
pub(crate) struct Template<T> {
    task: Arc<Mutex<T>>,
    pub bytes: usize,
}

impl<T: Task> Template<T> {
    pub fn new(task: T) -> Self {
        Template { bytes: task.bytes(), task: Arc::new(Mutex::new(task)) }
    }

    pub fn body(&self) -> Body<T> {
        Body::Template(self.task.clone())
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
    Template(Arc<Mutex<T>>),
    Task(Box<T>),
}

impl<T: Task> Body<T> {
    pub fn into_task(self) -> Box<T> {
        match self {
            Body::Template(template) => Box::new(template.lock().duplicate()),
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
    Suspended,
    Finished,
    /// Out of the frontier. If it was running, its slot waits for its thread.
    Gone,
}

/// What finished tasks have left for the next sync, from left to right.
pub(crate) struct Partials<C> {
    pub items: Vec<C>,
    pub bytes: usize,
}

impl<C> Default for Partials<C> {
    fn default() -> Self {
        Partials { items: Vec::new(), bytes: 0 }
    }
}

impl<C> Partials<C> {
    pub fn append(&mut self, mut next: Partials<C>) {
        self.items.append(&mut next.items);
        self.bytes += next.bytes;
    }
}

/// Neighbours that a snapshot saves as one task.
#[derive(Clone, Copy, Default)]
pub(crate) struct PruneGroup {
    pub number: u64,
    /// Where their alternatives begin.
    pub bound: u64,
}

pub(crate) struct Node<T: Task> {
    pub body: Option<Body<T>>,
    /// The answer to its sync, which the task gets before its next slice.
    pub synced: Option<Vec<T::Partial>>,
    /// The allowance that it has asked for.
    pub needs: usize,
    /// Whether something to its left may yet prune it.
    pub prunable: bool,
    pub prune_group: PruneGroup,
    pub granularity: Granularity,
    /// Steps since it was last suspended.
    pub steps_since_suspended: u64,
    /// Buffer granted beyond a task's usual share.
    pub extra_buffer: usize,
    /// The rest is the frontier's, which keeps its indexes and its meter in step with it.
    pub entry: Entry<T>,
}

pub(crate) struct Entry<T: Task> {
    pub phase: Phase,
    pub previous: Option<NodeId>,
    pub next: Option<NodeId>,
    /// Grows from left to right.
    pub label: u64,
    /// The level of the boundary on its left.
    pub boundary: Level,
    /// What its task holds.
    pub bytes: usize,
    pub found: Found<T>,
    pub partials: Partials<T::Partial>,
}

impl<T: Task> Node<T> {
    /// A node that is in no frontier.
    pub fn vacant() -> Self {
        let (found, partials) = Default::default();
        let entry = Entry {
            phase: Phase::Gone,
            previous: None,
            next: None,
            label: 0,
            boundary: 0,
            bytes: 0,
            found,
            partials,
        };
        Node {
            body: None,
            synced: None,
            needs: 0,
            prunable: false,
            prune_group: PruneGroup::default(),
            granularity: Granularity::default(),
            steps_since_suspended: 0,
            extra_buffer: 0,
            entry,
        }
    }
}
