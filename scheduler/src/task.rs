//! What the scheduler asks of a search tree.
//!
//! A task is a depth-first search with its own stack of alternatives. The scheduler calls
//! [`Task::advance`] again and again, and between two calls it may [split](Task::split) off the
//! oldest alternatives as a new task. The task that was split is the *donor*.
//!
//! ```text
//! level   before       donor afterwards   new task
//!   3     c1 [c2]      c1 [c2]
//!   2     b1 [b2 b3]   b1 [b2 b3]
//!   1     a1 [a2]      a1                 [a2]        [..] has not been tried yet
//! ```
//!
//! One thread would reach `a2` last, so the new task lies to the right of the donor, and the
//! boundary between them has level 1. `merge` explains how levels give cuts their meaning.

use crate::Turn;

/// A height in a task's stack of alternatives. Levels start at 1, and only their order matters.
pub type Level = u64;

/// A depth-first search of one part of a tree, as plain data that any thread may advance.
pub trait Task: Send + Sized + 'static {
    /// A partial result: what a finished task leaves for the next task on its right that syncs,
    /// such as its share of a `findall`'s solutions.
    type Partial: Send + 'static;

    /// Searches until `turn`'s fuel is spent or something needs the scheduler.
    fn advance(&mut self, turn: &mut Turn<'_, Self>) -> Stop;

    /// Gives away at least one and at most `most` of the oldest open alternatives, with a copy of
    /// the state. Called only after [`Stop::Paused`] or [`Stop::Sync`]. `None` if there are none.
    fn split(&mut self, most: usize) -> Option<Split<Self>>;

    /// A copy of a task that has not been advanced yet: a root, or a branch kept from a cut-off.
    fn duplicate(&self) -> Self;

    /// The memory that the task holds.
    fn bytes(&self) -> usize;

    /// About how much a split would have to copy now.
    fn copy_bytes(&self) -> usize;

    /// Ends a task that stopped with [`Stop::Exhausted`], and takes its partial result if it has
    /// one.
    fn into_partial(self) -> Option<Self::Partial>;

    /// Answers a [`Stop::Sync`] with the partial results of the finished tasks in that scope, from
    /// left to right.
    fn synced(&mut self, partials: Vec<Self::Partial>);

    /// Where the task is in its tree, for a snapshot.
    fn position(&self) -> Position {
        Position::Unknown
    }

    /// Called on the root. Makes a task that goes on from `path`, and owns the untried alternatives
    /// of the forks along it from number `bound` on. Returns `None` if the bytes are not a path.
    fn follow(&self, _path: &[u8], _bound: u64) -> Option<Self> {
        None
    }

    /// Called on the root, to check a snapshot: whether a task could have given `payload` as an
    /// answer.
    fn could_answer(&self, _payload: &[u8]) -> bool {
        true
    }

    /// Cuts the task's open work into several paths, from left to right, for other machines to
    /// search. Returns none if the work cannot be cut.
    fn divide(self, _division: &Division<'_>) -> Vec<Vec<u8>> {
        Vec::new()
    }
}

/// How [`Task::divide`] is to cut.
pub struct Division<'a> {
    /// An earlier path. The work between it and the task's position is the unit of `scale`.
    pub since: &'a [u8],
    /// How many such units of work each part should have.
    pub scale: f64,
    /// The most cuts to make.
    pub cuts: usize,
    /// The steps that looking ahead may take.
    pub fuel: u64,
    /// The band's limit on depth.
    pub limit: u64,
    /// The bytes that the task may hold.
    pub allowance: usize,
}

/// Where a task is in its tree.
pub enum Position {
    /// The task has nothing more to find.
    Done,
    /// The task has reported all that lies before this point.
    At {
        /// What [`Task::follow`] takes.
        path: Vec<u8>,
        /// Identifies the guard that the task is within, if any: a goal such as that of a
        /// `findall`, which following the path has to run again from its start.
        guard: Option<u64>,
    },
    /// The task cannot say where it is, so no snapshot can be taken.
    Unknown,
}

/// Alternatives that were split off. They lie just to the right of all that the donor keeps.
pub struct Split<T> {
    /// The task that will search them.
    pub task: T,
    /// The level of the boundary between the donor and the split.
    pub level: Level,
    /// Whether the donor, or a task split from it later, may yet prune the split.
    pub prunable: bool,
    /// The number of the first fork on the donor's path whose alternatives the donor still owns,
    /// for [`Task::follow`].
    pub bound: u64,
}

/// Why [`Task::advance`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The fuel is spent, or the turn asked for a pause.
    Paused,
    /// Nothing is left to search.
    Exhausted,
    /// The task waits until every task to its left across boundaries of `level` or higher has
    /// finished. A cut and the end of a `findall` stop like this.
    Sync {
        /// The level of the oldest alternative that is in the scope of the cut or `findall`.
        level: Level,
        /// Whether the tasks to its right across such boundaries are then cancelled, with all that
        /// they found.
        prune: bool,
    },
    /// The task waits until [`Turn::allowance`] is at least this many bytes.
    NeedsMemory(usize),
}
