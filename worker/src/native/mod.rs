//! The native tier: the instructions that searches use most, compiled to machine code with
//! Cranelift.
//!
//! Native code works on the same arrays, frames and labels as the interpreter, and has only the
//! cases of each instruction that the [profile] has seen. For any other it stores the live
//! registers and returns the instruction's label, having changed nothing. The interpreter goes on
//! from there, up to the next *landing*: a label at which native code can resume. So growing,
//! collecting, splitting and every rare feature are written once. This is the speculation and
//! deoptimisation of Self (Hölzle, Chambers and Ungar, 1992), made simple by sharing one layout of
//! frames.
//!
//! ```text
//! len([_|T], N0, N) :- N1 is N0 + 1, len(T, N1, N).
//!
//! seen      a list cell, and a small integer
//! native    loop: is it a list cell? load T. add 1. did that overflow? go to loop
//! exits     an unbound list, a float, a big integer, no fuel, no room
//! ```
//!
//! A *unit* is one machine function with many procedures in it. Calls within it are jumps, with the
//! arguments in registers; going to another unit takes a few nanoseconds. A large program gets
//! small units for its hottest procedures first, and one unit for all of them if it goes on
//! running. The [tier] decides when.
//!
//! | module | job |
//! | --- | --- |
//! | [profile] | what each instruction has met |
//! | [grouping] | which procedures go into a unit |
//! | [plan] | which of their instructions are compiled, and where the landings are |
//! | [emit] | Cranelift's IR for them |
//! | [executable] | the machine code, and the calls into and out of it |
//! | [tier], [queue] | when to compile, and on which thread |
//!
//! Nothing here may change what a search does, so threads may race on all of it.

mod emit;
mod executable;
mod grouping;
mod plan;
mod profile;
mod queue;
mod tier;

pub(crate) use executable::Window;
pub(crate) use plan::MARGIN;
pub use queue::CompileQueue;
pub use tier::Engine;
pub(crate) use tier::Tier;

use crate::machine::turn::Event;
use crate::{Machine, Stop};
use dodona_core::code::{Code, HALT, Label};
use std::sync::Arc;

/// What it costs to leave native code and come back, in interpreted instructions.
const COST_OF_EXIT: u64 = 4;
/// Profiling doubles the interpreter's time. So an instruction that has run often is observed only
/// during the first `SAMPLED` of every `PERIOD` instructions that a machine interprets.
const SAMPLED: u64 = 1 << 10;
const PERIOD: u64 = 16 * SAMPLED;
/// The tier is told of a machine's work once there is this much, so that threads seldom write to
/// it.
const WORK_TO_REPORT: u64 = 1000;

/// A machine's work outside native code.
#[derive(Default)]
pub(crate) struct Overhead {
    /// All the instructions that it has interpreted.
    clock: u64,
    /// The time on that clock when the tier was last told.
    reported: u64,
    /// How often it has gone from one unit to another since then.
    crossings: u64,
}

impl Machine {
    /// Like [`Machine::interpret`], with native code where there is some.
    pub(crate) fn run_tiered(&mut self, code: &Code, tier: &Arc<Tier>, mut at: Label) {
        let mut clock = self.window.overhead.clock;
        while at != HALT {
            if let Some(unit) = tier.unit_at(at) {
                self.suspend(at);
                at = self.run_native(code, tier, unit);
                clock += COST_OF_EXIT;
                if at == HALT {
                    break;
                }
            }
            // This may be the case that native code lacked, so it is always observed.
            tier.profile.observe(self, code, at);
            at = self.execute_observed(code, at);
            clock += 1;
            if tier.is_hasty() {
                tier.hasten();
            } else if clock % PERIOD >= SAMPLED {
                let most = PERIOD - clock % PERIOD;
                let (next, done) = self.run_unobserved(code, tier, at, most);
                at = next;
                clock += done;
            }
        }
        let overhead = &mut self.window.overhead;
        overhead.clock = clock;
        let interpreted = clock - overhead.reported;
        if interpreted + overhead.crossings > WORK_TO_REPORT
            || self.status.event == Event::Stop(Stop::Exhausted)
        {
            overhead.reported = clock;
            tier.report(
                interpreted,
                std::mem::take(&mut overhead.crossings),
                &self.image.compilers,
            );
        }
    }

    #[inline(never)]
    fn execute_observed(&mut self, code: &Code, at: Label) -> Label {
        self.execute(code, at)
    }

    /// Interprets at most `most` instructions, for as long as they have run often and have no
    /// native code. Returns the next label, and how many it ran.
    #[inline(never)]
    fn run_unobserved(
        &mut self,
        code: &Code,
        tier: &Tier,
        mut at: Label,
        most: u64,
    ) -> (Label, u64) {
        let states = tier.profile.states();
        let mut left = most;
        while left > 0 && states[at as usize].is_warm() {
            at = self.execute(code, at);
            left -= 1;
        }
        (at, most - left)
    }
}
