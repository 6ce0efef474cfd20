//! When to make native code, and where it is.
//!
//! Compiling an instruction takes as long as interpreting it thousands of times. So, as in renting
//! before buying, a unit is compiled once the work that it would have saved comes near its cost. A
//! small program gets one unit for all that has run. A large one first gets a *part* at a time,
//! hottest first, and then the *whole*, which also takes in the cases that the earlier units left
//! out.

use super::executable::Executable;
use super::grouping::Hotspots;
use super::plan::Plan;
use super::profile::{MOST_UNITS, Profile};
use super::queue::CompileQueue;
use crossbeam_channel::RecvTimeoutError::Timeout;
use dodona_core::budget;
use dodona_core::code::{Code, Label};
use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::*};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// The most times that the whole is compiled.
const MOST_WHOLES: usize = 12;
/// An instruction is compiled once this many have been interpreted. That takes less time than
/// compiling it, but a search that has lasted so long is likely to last longer.
const COST_PER_INSTRUCTION: u64 = 1_500;
/// What it costs to compile at all.
const COST_TO_START: u64 = 100_000;
/// What it costs to go from one unit to another.
const COST_OF_CROSSING: u64 = 2;
/// A unit has no more instructions than this, and each takes at most about so many bytes while it
/// is compiled.
const MOST_INSTRUCTIONS: usize = 8_000;
const BYTES_PER_INSTRUCTION: usize = 32 << 10;
/// A unit may have so many however little memory a search has.
const LEAST_ROOM: usize = 1_000;
/// The instructions of a part. A program that has run no more than these is compiled whole at once.
const PART: usize = 600;
/// A unit of no more instructions than this is compiled by the search itself, within its turn.
const MOST_IN_A_TURN: usize = 200;
/// Whether each unit of a [hasty](Engine::Hasty) engine is a part. After these it acts as the usual
/// one.
const HASTY_PARTS: [bool; 4] = [true, true, false, false];

/// What runs a search's instructions.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Engine {
    /// The interpreter, and native code once that is likely to repay compiling it.
    Auto,
    /// The interpreter alone.
    Interpreter,
    /// Native code from the start, where the platform allows.
    Native,
    /// For tests: tiny units from the profile of just so many instructions, and more of them as the
    /// profile grows.
    Hasty(u32),
}

/// A query's native code, and what is known that bears on compiling more.
pub(crate) struct Tier {
    pub(super) profile: Profile,
    code: Arc<Code>,
    /// Earlier ones stay, since another thread may be running one. All go with the code.
    units: Box<[OnceLock<Executable>]>,
    /// The most instructions in one of them.
    room: usize,
    /// Set while a thread decides what to compile. That thread alone changes the next three.
    is_planning: AtomicBool,
    planned: AtomicUsize,
    wholes: AtomicUsize,
    /// Whether a part has been planned since the whole was.
    has_new_parts: AtomicBool,
    /// How many units wait in a queue, or are being compiled.
    under_way: AtomicUsize,
    /// Set for good if there is no back end, or no executable memory.
    is_refused: AtomicBool,
    /// The instructions that were interpreted since the last look for a part.
    since_part: AtomicU64,
    /// All the work outside native code since the whole was last planned.
    since_whole: AtomicU64,
    /// See [`Engine::Hasty`].
    haste: Option<u32>,
}

/// Keeps [`Tier::under_way`] right, also for a job that is dropped.
struct Pending(std::sync::Weak<Tier>);

impl Drop for Pending {
    fn drop(&mut self) {
        if let Some(tier) = self.0.upgrade() {
            tier.under_way.fetch_sub(1, Relaxed);
        }
    }
}

impl Tier {
    /// Making a unit will take no more than about `memory` bytes.
    pub fn new(code: &Arc<Code>, engine: Engine, memory: usize) -> Option<Arc<Tier>> {
        if engine == Engine::Interpreter {
            return None;
        }
        let tier = Arc::new(Tier {
            profile: Profile::new(code),
            code: code.clone(),
            units: (0..MOST_UNITS).map(|_| OnceLock::new()).collect(),
            room: (memory / BYTES_PER_INSTRUCTION).clamp(LEAST_ROOM, MOST_INSTRUCTIONS),
            is_planning: AtomicBool::new(false),
            planned: AtomicUsize::new(0),
            wholes: AtomicUsize::new(0),
            has_new_parts: AtomicBool::new(false),
            under_way: AtomicUsize::new(0),
            is_refused: AtomicBool::new(false),
            since_part: AtomicU64::new(0),
            since_whole: AtomicU64::new(0),
            haste: if let Engine::Hasty(instructions) = engine { Some(instructions) } else { None },
        });
        if engine == Engine::Native {
            tier.compile_everything();
        }
        Some(tier)
    }

    /// Compiles the first instructions with all their cases, and waits for that.
    fn compile_everything(self: &Arc<Self>) {
        self.profile.assume_everything(&self.code, self.room.min(MOST_INSTRUCTIONS / 4));
        let (number, plan) = self.number(self.plan_whole());
        let (running, ended) = crossbeam_channel::bounded::<()>(0);
        let tier = self.clone();
        CompileQueue::default().submit(move || {
            tier.compile(number, &plan);
            drop(running);
        });
        // Cranelift cannot be interrupted, but waiting for it can.
        while ended.recv_timeout(Duration::from_millis(5)) == Err(Timeout) {
            budget::look();
        }
    }

    /// The unit that can resume at a label, if any. The label may be one of native code's own,
    /// which no unit has.
    #[inline(always)]
    pub(super) fn unit_at(&self, at: Label) -> Option<&Executable> {
        self.units[self.profile.states().get(at as usize)?.unit()?].get()
    }

    /// Takes in a machine's work outside native code, and compiles more if that is due.
    pub(super) fn report(self: &Arc<Self>, interpreted: u64, crossings: u64, queue: &CompileQueue) {
        if self.is_refused.load(Relaxed) {
            return;
        }
        let since_part = self.since_part.fetch_add(interpreted, Relaxed) + interpreted;
        self.since_whole.fetch_add(interpreted + COST_OF_CROSSING * crossings, Relaxed);
        let wants_part = since_part > cost(PART) && self.profile.size() > PART;
        if !wants_part && !self.wants_whole() || self.is_planning.swap(true, Acquire) {
            return;
        }
        let next = self.plan_next(wants_part, queue).map(|plan| self.number(plan));
        let pending = next.is_some().then(|| {
            self.under_way.fetch_add(1, Relaxed);
            Pending(Arc::downgrade(self))
        });
        self.is_planning.store(false, Release);
        let Some(((number, plan), pending)) = next.zip(pending) else { return };
        if plan.size <= MOST_IN_A_TURN {
            return self.compile(number, &plan);
        }
        // If the code is dropped while this waits, there is nothing left to do.
        queue.submit(move || {
            pending.0.upgrade().into_iter().for_each(|tier| tier.compile(number, &plan))
        });
    }

    fn wants_whole(&self) -> bool {
        let wholes = self.wholes.load(Relaxed);
        wholes < MOST_WHOLES
            && (self.profile.has_news() || self.has_new_parts.load(Relaxed))
            && self.under_way.load(Relaxed) == 0
            && self.since_whole.load(Relaxed)
                > cost(self.profile.size().min(self.room)) << (wholes / 3)
    }

    fn plan_next(&self, wants_part: bool, queue: &CompileQueue) -> Option<Plan> {
        let has_thread = self.under_way.load(Relaxed) < queue.width();
        if wants_part && has_thread {
            self.since_part.store(0, Relaxed);
            let has_room = self.planned.load(Relaxed) + MOST_WHOLES < MOST_UNITS;
            if let Some(plan) = has_room.then(|| self.plan_part(PART, false)).flatten() {
                self.has_new_parts.store(true, Relaxed);
                return Some(plan);
            }
        }
        self.wants_whole().then(|| self.plan_whole())
    }

    /// The hottest procedures that have no native code yet, if there are any.
    fn plan_part(&self, size: usize, takes_cold: bool) -> Option<Plan> {
        let procedures = Hotspots::new(&self.code, &self.profile).part(size, takes_cold);
        (!procedures.is_empty())
            .then(|| Plan::new(&self.code, &self.profile, &procedures, self.room))
    }

    fn plan_whole(&self) -> Plan {
        self.wholes.fetch_add(1, Relaxed);
        self.profile.forget_news();
        self.has_new_parts.store(false, Relaxed);
        let overhead = self.since_whole.swap(0, Relaxed);
        tracing::debug!(
            overhead,
            "exits from native code have paid for compiling all that has run"
        );
        let procedures = Hotspots::new(&self.code, &self.profile).whole(self.room);
        Plan::new(&self.code, &self.profile, &procedures, self.room)
    }

    /// Gives a unit its place among the others.
    fn number(&self, plan: Plan) -> (usize, Plan) {
        self.profile.cover(&plan.procedures);
        (self.planned.fetch_add(1, Relaxed), plan)
    }

    fn compile(&self, number: usize, plan: &Plan) {
        let start = Instant::now();
        let Some(executable) = Executable::new(&self.code, plan) else {
            tracing::debug!("native code is refused, so the interpreter goes on");
            return self.is_refused.store(true, Relaxed);
        };
        self.units[number].get_or_init(|| executable);
        self.profile.publish(number, plan.landings.keys().copied());
        if !self.has_new_parts.load(Relaxed) {
            // What was interpreted while the whole was compiled is no reason to compile it again.
            self.since_whole.store(0, Relaxed);
        }
        let procedures = plan.procedures.len();
        tracing::debug!(number, procedures, instructions = plan.size, took = ?start.elapsed(), "made native code");
    }

    #[inline(always)]
    pub(super) fn is_hasty(&self) -> bool {
        self.haste.is_some() && self.planned.load(Relaxed) < HASTY_PARTS.len()
    }

    /// Counts one interpreted instruction, and compiles at once if a [hasty](Engine::Hasty) engine
    /// is due to.
    #[cold]
    pub(super) fn hasten(&self) {
        let haste = self.haste.unwrap_or_default() as usize;
        if self.since_part.fetch_add(1, Relaxed) < haste as u64
            || self.is_planning.swap(true, Acquire)
        {
            return;
        }
        self.since_part.store(0, Relaxed);
        let is_part = HASTY_PARTS.get(self.planned.load(Relaxed)).copied();
        let plan = is_part.and_then(|is_part| {
            let part = is_part.then(|| self.plan_part(haste / 2, true)).flatten();
            part.or_else(|| self.profile.has_news().then(|| self.plan_whole()))
        });
        let next = plan.map(|plan| self.number(plan));
        self.is_planning.store(false, Release);
        if let Some((number, plan)) = next {
            self.compile(number, &plan);
        }
    }
}

/// The work outside native code that pays for compiling so many instructions.
fn cost(instructions: usize) -> u64 {
    COST_TO_START + COST_PER_INSTRUCTION * instructions as u64
}
