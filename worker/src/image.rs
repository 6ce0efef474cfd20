//! What all the tasks of one search share: the code, the program, and the settings.

use crate::native::{CompileQueue, Engine, Tier};
use dodona_core::code::{Cell, Code};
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

/// Instructions, with the native code that is made for them as they run. Clones share both, so any
/// number of searches can run them.
#[derive(Clone)]
pub struct Compiled {
    code: Arc<Code>,
    tier: Option<Arc<Tier>>,
}

impl Compiled {
    /// Prepares code for an engine. Making native code will take no more than about `memory` bytes.
    pub fn new(code: Code, engine: Engine, memory: usize) -> Compiled {
        let code = Arc::new(code);
        Compiled { tier: Tier::new(&code, engine, memory), code }
    }

    /// Its instructions.
    pub fn code(&self) -> &Code {
        &self.code
    }
}

/// All that the tasks of one search share. No result depends on the parts of it that change.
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
    pub(crate) compilers: CompileQueue,
    pub(crate) counts: Option<crate::observe::Counts>,
}

impl Image {
    /// The image of a query that was compiled from `program`, with its data. `symbols` holds the
    /// names of both the program and the query.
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
            compilers: CompileQueue::default(),
        }
    }

    /// Makes native code in this queue, which other searches share, in place of one of its own.
    pub fn compile_in(&mut self, queue: &CompileQueue) {
        self.compilers = queue.clone();
    }

    /// Texts to hash for a fingerprint. A path, or the number of a name, means the same in two
    /// images whose descriptions are equal.
    pub fn description(&self) -> impl Iterator<Item = String> {
        self.code.ops.iter().map(|op| format!("{op:?}")).chain([self.symbols.count().to_string()])
    }
}
