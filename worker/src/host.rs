//! What a machine is given, and what it gives back.

use crate::native::{Engine, Tier};
use crate::{Machine, Terms};
use dodona_core::code::{Cell, Code};
use dodona_core::diagnostic::Diagnostic;
use dodona_core::load::Program;
use dodona_core::symbols::Symbols;
use std::sync::Arc;

/// How a search is run.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// Whether events are ordered by depth, so that a guard's output must wait for the guard's end.
    pub deepening: bool,
    /// The memory limit of the whole search, in bytes.
    pub memory: usize,
    /// Collects garbage at every chance, for tests.
    pub collect_always: bool,
}

/// Code, with the native code that it earns. Clones share both, so any number of searches can run
/// it.
#[derive(Clone)]
pub struct Compiled {
    code: Arc<Code>,
    tier: Option<Arc<Tier>>,
}

impl Compiled {
    /// Making native code for it will take no more than about `memory` bytes.
    pub fn new(code: Code, engine: Engine, memory: usize) -> Compiled {
        let code = Arc::new(code);
        Compiled { tier: Tier::new(&code, engine, memory), code }
    }

    /// Its instructions.
    pub fn code(&self) -> &Code {
        &self.code
    }
}

/// All that the tasks of one search share. Nothing of it changes that a result depends on.
pub struct Image {
    pub(crate) code: Arc<Code>,
    /// Cells that begin with the values of the query's parameters.
    pub(crate) data: Vec<Cell>,
    pub(crate) program: Arc<Program>,
    pub(crate) symbols: Arc<Symbols>,
    pub(crate) deepening: bool,
    pub(crate) memory: usize,
    pub(crate) collect_always: bool,
    /// When the search began, for Prolog's `cputime`.
    pub(crate) started: std::time::Instant,
    pub(crate) tier: Option<Arc<Tier>>,
    pub(crate) counts: Option<crate::observe::Counts>,
}

impl Image {
    /// Of a query that was compiled from `program`, with its data; `symbols` are the names of both.
    pub fn new(
        (Compiled { code, tier }, data): (Compiled, Vec<Cell>),
        program: Arc<Program>,
        symbols: Arc<Symbols>,
        settings: Settings,
    ) -> Image {
        let Settings { deepening, memory, collect_always } = settings;
        let started = std::time::Instant::now();
        Image {
            started,
            tier,
            code,
            data,
            program,
            symbols,
            deepening,
            memory,
            collect_always,
            counts: None,
        }
    }

    /// Texts that differ between images in which paths, or the numbers of names, may mean different
    /// things.
    pub fn description(&self) -> impl Iterator<Item = String> {
        self.code.ops.iter().map(|op| format!("{op:?}")).chain([self.symbols.count().to_string()])
    }
}

/// The terms of one call of [`Machine::advance`].
#[derive(Clone, Copy, Debug)]
pub struct Turn {
    /// About how many steps to take.
    pub fuel: u64,
    /// The greatest depth allowed.
    pub limit: u64,
    /// The bytes that the machine may hold.
    pub allowance: usize,
    /// Whether answers are just added up, for [`Host::tally`].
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
    /// The fuel is spent, or the host asked for a pause.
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
pub trait Host {
    /// An answer: the values of the query's variables, in normal form. Returns a reason to stop, if
    /// there is one.
    fn answer(&mut self, depth: u64, terms: Terms<'_>, bindings: &[Cell]) -> Option<Stop>;

    /// So many answers, when the turn tallies.
    fn tally(&mut self, answers: u64);

    /// Text that the program wrote.
    fn output(&mut self, depth: u64, text: &[u8]);

    /// An error or a halt. Returns whether nothing that the machine could still find matters.
    fn end(&mut self, depth: u64, ending: &Ending) -> bool;

    /// An error that has no depth, after which the machine is exhausted.
    fn abort(&mut self, ending: &Ending);

    /// The limit refused a step, behind which nothing is shallower than `needed`. `branch` would
    /// search just that.
    fn cut_off(&mut self, needed: u64, branch: Option<Machine>);

    /// Whether a branch of this size is wanted with a cut-off.
    fn keeps_branch_of(&self, bytes: usize) -> bool;

    /// Work that was done.
    fn spend(&mut self, steps: u64);
}
