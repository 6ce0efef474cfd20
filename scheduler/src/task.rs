//! What the scheduler asks of a search tree.

use crate::Turn;

/// A height in a task's stack of alternatives. Levels start at 1, and only their order matters.
pub type Level = u64;

/// A depth-first search of one part of a tree, as plain data that any thread may advance.
pub trait Task: Send + Sized + 'static {
    /// What a finished task leaves to the next one on its right that syncs: a part of a `findall`,
    /// say.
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

    /// Ends a task that stopped with [`Stop::Exhausted`].
    fn into_partial(self) -> Option<Self::Partial>;

    /// Answers a [`Stop::Sync`] with the partial results of the finished tasks in that scope, from
    /// left to right.
    fn synced(&mut self, partials: Vec<Self::Partial>);

    /// Where it is, for a snapshot.
    fn position(&self) -> Position {
        Position::Unknown
    }

    /// Called on the root: a task that goes on from a path, with all the alternatives along it from
    /// `bound` on. `None` if the bytes are no path.
    fn follow(&self, _path: &[u8], _bound: u64) -> Option<Self> {
        None
    }

    /// Called on the root: whether a task could have given this payload, which a snapshot has, as
    /// an answer.
    fn could_answer(&self, _payload: &[u8]) -> bool {
        true
    }

    /// Paths that together stand for its open work, from left to right, or none if it has only its
    /// own.
    fn divide(self, _division: &Division<'_>) -> Vec<Vec<u8>> {
        Vec::new()
    }
}

/// How [`Task::divide`] is to cut.
pub struct Division<'a> {
    /// An earlier path. Each part should be `scale` times the work that has been done since.
    pub since: &'a [u8],
    /// See `since`.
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
    /// It has nothing more to find.
    Done,
    /// It has reported all that lies before this.
    At {
        /// What [`Task::follow`] takes.
        path: Vec<u8>,
        /// Tells apart the guards that it may be within, whose work a path does not save.
        guard: Option<u64>,
    },
    /// It cannot say.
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
    /// Where the donor's alternatives now begin along its path, for [`Task::follow`].
    pub bound: u64,
}

/// Why [`Task::advance`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The fuel is spent, or the turn asked for a pause.
    Paused,
    /// Nothing is left to search.
    Exhausted,
    /// It goes on once every task to its left across boundaries of `level` or higher has finished.
    Sync {
        /// The scope.
        level: Level,
        /// Whether the tasks to its right across such boundaries are then cancelled, with all that
        /// they found.
        prune: bool,
    },
    /// It goes on once [`Turn::allowance`] is at least this many bytes.
    NeedsMemory(usize),
}
