//! What a machine is given for a turn, and what it gives back.

use crate::{HeapView, Machine};
use dodona_core::code::Cell;
use dodona_core::diagnostic::Diagnostic;

/// The limits on one call of [`Machine::advance`].
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    /// About how many steps to take.
    pub fuel: u64,
    /// The greatest depth allowed.
    pub limit: u64,
    /// The bytes that the machine may hold.
    pub allowance: usize,
    /// Whether answers are just added up, for [`EventSink::tally`].
    pub tallies: bool,
}

/// Why a search ends early.
#[derive(Clone, Debug, PartialEq)]
pub enum Ending {
    /// A run-time error.
    Error(Diagnostic),
    /// Prolog's `halt`, with its exit status.
    Halt(i32),
}

impl Ending {
    /// Every code that a run-time error can have.
    pub const CODES: &[&str] = &[
        "bad-checkpoint",
        "cannot-guess",
        "host-function",
        "outside-choice",
        "type-mismatch",
        "uncaught-exception",
        "unknown-function",
        "unsound-negation",
        "unsupported",
    ];
}

/// Why [`Machine::advance`] returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stop {
    /// The fuel is spent, or the sink asked for a pause.
    Paused,
    /// Nothing is left to search.
    Exhausted,
    /// It needs [`Machine::synced`], once the tasks to its left at this level or above have
    /// finished.
    Sync {
        /// The level.
        level: u64,
        /// Whether those to its right are then cancelled.
        prune: bool,
    },
    /// It needs an allowance of this many bytes.
    NeedsMemory(usize),
}

/// Receives what a machine finds, in the order of the tree.
pub trait EventSink {
    /// An answer: the values of the query's variables, in normal form. Returns a reason to stop, if
    /// there is one.
    fn answer(&mut self, depth: u64, terms: HeapView<'_>, bindings: &[Cell]) -> Option<Stop>;

    /// Reports a number of answers without their values, if [`Turn::tallies`] is set.
    fn tally(&mut self, answers: u64);

    /// Text that the program wrote.
    fn output(&mut self, depth: u64, text: &[u8]);

    /// An error or a halt. Returns whether nothing that the machine could still find matters.
    fn end(&mut self, depth: u64, ending: &Ending) -> bool;

    /// An error that has no depth, after which the machine is exhausted.
    fn abort(&mut self, ending: &Ending);

    /// The limit on depth refused a step, and nothing beyond that step is shallower than `needed`.
    /// `branch`, if it was kept, is a machine that would go on from there.
    fn cut_off(&mut self, needed: u64, branch: Option<Machine>);

    /// Whether a branch of this size is wanted with a cut-off.
    fn keeps_branch_of(&self, bytes: usize) -> bool;

    /// Reports the fuel that a turn burnt.
    fn spend(&mut self, steps: u64);
}
