//! The native tier: the instructions that searches have used, compiled into one machine function.
//!
//! That function works on the same arrays, frames and labels as the interpreter, and has only the
//! common case of each instruction. For any other it stores the live registers and returns the
//! instruction's label, having changed nothing. The interpreter goes on from there, up to the next
//! label that native code can resume at. So growing, collecting, splitting and every rare feature
//! are written once.

mod emit;
mod executable;
mod plan;
mod profile;

use crate::machine::turn::Event;
use crate::{Machine, Stop};
use dodona_core::budget;
use dodona_core::code::{Code, HALT, Label};
use executable::Executable;
use plan::Plan;
use profile::Profile;
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::*};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError::Timeout};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

pub(crate) use executable::Window;
pub(crate) use plan::MARGIN;

/// The most times that one query's code is compiled.
const GENERATIONS: usize = 12;
/// An instruction is compiled once this many have been interpreted. That takes less than half as
/// long as compiling it, but a search that has lasted so long is likely to last longer.
const COST_PER_INSTRUCTION: u64 = 1_500;
/// What it costs to compile at all.
const COST_TO_START: u64 = 100_000;
/// What it costs to leave native code and come back.
const COST_OF_EXIT: u64 = 4;
/// No more instructions than this are compiled, and each takes at most about so many bytes while it
/// is.
const MOST_INSTRUCTIONS: usize = 8_000;
const BYTES_PER_INSTRUCTION: usize = 32 << 10;
/// So many are compiled however little memory a search has.
const LEAST_ROOM: usize = 1_000;
/// More instructions than this are compiled on a thread of their own, so that no turn takes long.
const MOST_IN_A_TURN: usize = 400;
/// How often a [hasty](Engine::Hasty) engine compiles before it acts as the usual one.
const HASTY_GENERATIONS: usize = 3;

/// What runs a search's instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// The interpreter, and native code once that is likely to repay compiling it.
    Auto,
    /// The interpreter alone.
    Interpreter,
    /// Native code from the start, where the platform allows.
    Native,
    /// For tests: native code from the profile of just so many instructions, and twice more as the
    /// profile grows.
    Hasty(u32),
}

/// A query's native code, and what is known that bears on compiling it again.
pub(crate) struct Tier {
    profile: Profile,
    /// Earlier ones stay, since another thread may be running one. All go with the code.
    generations: [OnceLock<Executable>; GENERATIONS],
    compiled: AtomicUsize,
    /// Set while a thread compiles, and for good once no more can be compiled.
    closed: AtomicBool,
    /// The work done outside native code since the last compilation.
    interpreted: AtomicU64,
    /// See [`Engine::Hasty`].
    haste: Option<u32>,
}

impl Tier {
    pub fn new(code: &Arc<Code>, engine: Engine, memory: usize) -> Option<Arc<Tier>> {
        let tier = (engine != Engine::Interpreter).then(|| Tier {
            profile: Profile::new(
                code,
                (memory / BYTES_PER_INSTRUCTION).clamp(LEAST_ROOM, MOST_INSTRUCTIONS),
            ),
            generations: Default::default(),
            compiled: AtomicUsize::new(0),
            closed: AtomicBool::new(false),
            interpreted: AtomicU64::new(0),
            haste: if let Engine::Hasty(instructions) = engine { Some(instructions) } else { None },
        });
        let tier = Arc::new(tier?);
        if engine == Engine::Native {
            tier.profile.assume_everything(code, MOST_INSTRUCTIONS / 4);
            tier.closed.store(true, Relaxed);
            // Cranelift cannot be interrupted, but waiting for it can.
            let running = tier.compile_aside(code);
            while running.recv_timeout(Duration::from_millis(5)) == Err(Timeout) {
                budget::look();
            }
        }
        Some(tier)
    }

    /// The result hangs up when that is done. Without a thread the tier stays closed, and searches
    /// go on as they are.
    fn compile_aside(self: &Arc<Self>, code: &Arc<Code>) -> Receiver<()> {
        let tier = self.clone();
        let code = code.clone();
        let (running, receiver) = mpsc::channel();
        let compile = move || {
            tier.compile(&code);
            drop(running);
        };
        drop(std::thread::Builder::new().name("dodona-compile".into()).spawn(compile));
        receiver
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

    /// Counts one interpreted instruction, and compiles at once if a [hasty](Engine::Hasty) engine
    /// is due to.
    #[cold]
    fn hasten(&self, code: &Code, haste: u32) {
        let generation = self.compiled.load(Relaxed);
        if generation < HASTY_GENERATIONS
            && self.interpreted.fetch_add(1, Relaxed) >= u64::from(haste) << generation
            && self.profile.has_news()
            && !self.closed.swap(true, AcqRel)
        {
            self.compile(code);
        }
    }

    /// Whether this thread should compile now, which it must then do.
    fn claims_compiling(&self, work: u64) -> bool {
        if work == 0 || self.closed.load(Relaxed) || !self.profile.has_news() {
            return false;
        }
        let cost = (COST_TO_START + COST_PER_INSTRUCTION * self.profile.size() as u64)
            << (self.compiled.load(Relaxed) / 3);
        self.interpreted.fetch_add(work, Relaxed) + work > cost && !self.closed.swap(true, AcqRel)
    }
}

impl Machine {
    /// Like [`Machine::interpret`], with native code where there is some.
    pub(crate) fn run_tiered(&mut self, code: &Arc<Code>, tier: &Arc<Tier>, mut at: Label) {
        let (code, owned) = (&**code, code);
        let mut native = tier.current();
        let mut work = 0;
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
                if let Some(haste) = tier.haste {
                    tier.hasten(code, haste);
                    native = tier.current();
                }
            }
        }
        self.window.interpreted += work;
        let is_due =
            self.window.interpreted > 1000 || self.status.event == Event::Stop(Stop::Exhausted);
        if is_due && tier.claims_compiling(std::mem::take(&mut self.window.interpreted)) {
            if tier.profile.size() <= MOST_IN_A_TURN {
                tier.compile(code);
            } else {
                tier.compile_aside(owned);
            }
        }
    }
}
