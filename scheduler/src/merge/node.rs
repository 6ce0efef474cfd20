//! One node of the frontier: a live task or a finished one, with what it has found.

use crate::events::found::Found;
use crate::policy::granularity::Granularity;
use crate::sync::Mutex;
use crate::{Level, Task};
use std::sync::Arc;

/// A node's slot in its frontier. A running node's slot is not reused until its thread comes back.
pub(crate) type NodeId = usize;

/// A root of a band: a task that is never advanced itself, only duplicated. It has a lock of its
/// own, so that the copy is not made under the job's.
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
    /// Not copied yet. The first thread that gets it makes the copy.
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

/// What a node is doing. A *parked* task is plain data, and holds no thread.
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
    /// Speculative work that has had its share of slices. It is parked until it is leftmost, or
    /// until the tasks further left cannot use the idle threads.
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

/// Neighbours that may yet prune or wait for each other. A snapshot saves them as one task.
#[derive(Clone, Copy, Default)]
pub(crate) struct PruneGroup {
    pub number: u64,
    /// The number of the first fork whose alternatives belong to the group; see [`Task::follow`].
    pub bound: u64,
}

pub(crate) struct Node<T: Task> {
    /// The task, unless a thread has it or it has finished.
    pub body: Option<Body<T>>,
    /// The partial results from its sync, which the task gets before its next slice.
    pub synced: Option<Vec<T::Partial>>,
    /// The bytes that the task asked for when it last stopped for want of memory.
    pub needs: usize,
    /// Whether something to its left may yet prune it.
    pub prunable: bool,
    pub prune_group: PruneGroup,
    pub granularity: Granularity,
    /// Steps since it was last suspended.
    pub steps_since_suspended: u64,
    /// Buffer granted beyond a task's usual share.
    pub extra_buffer: usize,
    /// Only the frontier changes this, as it keeps its indexes and its meter in step with it.
    pub entry: Entry<T>,
}

/// A node's links in the frontier, and what the frontier indexes and meters.
pub(crate) struct Entry<T: Task> {
    pub phase: Phase,
    pub previous: Option<NodeId>,
    pub next: Option<NodeId>,
    /// Grows from left to right.
    pub label: u64,
    /// The level of the boundary on its left.
    pub boundary: Level,
    /// The memory that its task holds.
    pub bytes: usize,
    pub found: Found<T>,
    pub partials: Partials<T::Partial>,
}

impl<T: Task> Node<T> {
    /// A node that is in no frontier.
    pub fn vacant() -> Self {
        let entry = Entry {
            phase: Phase::Gone,
            previous: None,
            next: None,
            label: 0,
            boundary: 0,
            bytes: 0,
            found: Found::default(),
            partials: Partials::default(),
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
