//! The native tier: the instructions that a search has used, compiled into one machine function.
//!
//! That function works on the same arrays, frames and labels as the interpreter, and has only the common case of
//! each instruction. For any other it stores the live registers and returns the instruction's label, having changed
//! nothing. The interpreter goes on from there, up to the next label that native code can resume at. So growing,
//! collecting, splitting and every rare feature are written once.

mod control;
mod emitter;
mod executable;
mod floats;
mod numbers;
mod path;
mod plan;
mod profile;
mod runtime;
mod terms;

use crate::Machine;
use dodona_core::code::{Code, HALT, Label};
use executable::Executable;
use plan::Plan;
use profile::Profile;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::*};
use std::sync::{Arc, OnceLock};

pub(crate) use executable::Window;
pub(crate) use plan::MARGIN;

/// The most times that one search's code is compiled.
const GENERATIONS: usize = 12;
/// Compiling an instruction costs about as much as interpreting this many.
const COST_PER_INSTRUCTION: u64 = 4_000;
/// What it costs to compile at all.
const COST_TO_START: u64 = 100_000;
/// What it costs to leave native code and come back.
const COST_OF_EXIT: u64 = 4;
/// More instructions than this are compiled on a thread of their own, so that no turn takes long.
const MOST_IN_A_TURN: usize = 400;

/// What runs a search's instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// The interpreter, and native code once that is likely to repay compiling it.
    Auto,
    /// The interpreter alone.
    Interpreter,
    /// Native code from the start, where the platform allows.
    Native,
}

/// A search's native code, and what is known that bears on compiling it again.
pub(crate) struct Tier {
    profile: Profile,
    /// Earlier ones stay, since another thread may be running one. All go with the search.
    generations: [OnceLock<Executable>; GENERATIONS],
    compiled: AtomicUsize,
    /// Set while a thread compiles, and for good once no more can be compiled.
    closed: AtomicBool,
    /// The work done outside native code since the last compilation.
    interpreted: AtomicU64,
}

impl Tier {
    pub fn new(code: &Code, engine: Engine) -> Option<Tier> {
        let tier = (engine != Engine::Interpreter).then(|| Tier {
            profile: Profile::new(code),
            generations: Default::default(),
            compiled: AtomicUsize::new(0),
            closed: AtomicBool::new(false),
            interpreted: AtomicU64::new(0),
        })?;
        if engine == Engine::Native {
            tier.profile.assume_everything();
            tier.compile(code);
        }
        Some(tier)
    }

    fn current(&self) -> Option<&Executable> {
        self.generations[self.compiled.load(Acquire).checked_sub(1)?].get()
    }

    fn compile(&self, code: &Code) {
        let generation = self.compiled.load(Acquire);
        let plan = Plan::new(code, &self.profile);
        self.interpreted.store(0, Relaxed);
        if let Some(executable) = Executable::new(code, plan) {
            self.generations[generation].get_or_init(|| executable);
            self.compiled.store(generation + 1, Release);
            self.closed.store(generation + 1 == GENERATIONS, Release);
        }
    }

    /// Whether this thread should compile now, which it must then do.
    fn claims_compiling(&self, work: u64) -> bool {
        if work == 0 || self.closed.load(Relaxed) || !self.profile.has_news() {
            return false;
        }
        let cost =
            (COST_TO_START + COST_PER_INSTRUCTION * self.profile.size() as u64) << (self.compiled.load(Relaxed) / 3);
        self.interpreted.fetch_add(work, Relaxed) + work > cost && !self.closed.swap(true, AcqRel)
    }
}

impl Machine {
    /// Like [`Machine::interpret`], with native code where there is some.
    pub(crate) fn run_tiered(&mut self, image: &Arc<crate::Image>, tier: &Tier, mut at: Label) {
        let (code, native, mut work) = (&image.code, tier.current(), 0);
        while at != HALT {
            if let Some(native) = native.filter(|native| native.resumes_at(at)) {
                self.suspend(at);
                at = native.run(self, code);
                work += COST_OF_EXIT;
            }
            if at != HALT {
                tier.profile.observe(self, code, at);
                at = self.execute(code, at);
                work += 1;
            }
        }
        self.interpreted += work;
        if self.interpreted > 1000 && tier.claims_compiling(std::mem::take(&mut self.interpreted)) {
            let image = image.clone();
            let compile = move || image.tier.iter().for_each(|tier| tier.compile(&image.code));
            if tier.profile.size() <= MOST_IN_A_TURN {
                compile();
            } else {
                // Without a thread the tier stays closed, and the search goes on as it is.
                drop(std::thread::Builder::new().name("dodona-compile".into()).spawn(compile));
            }
        }
    }
}
