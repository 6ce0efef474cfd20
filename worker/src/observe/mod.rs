//! Watching a search, to explain it to the user.
//!
//! The program is not instrumented. The interpreter runs the same code one instruction at a time,
//! and a [`Watch`] looks at the machine in between. So a watched machine meets the same forks as
//! any other and can follow a [path](crate::search::path), and a machine that is not watched pays
//! nothing. The calls that a watcher sees begin and end much as at the ports of Byrd's box model
//! (1980).
//!
//! There are three observers:
//!
//! ```text
//! r(X) :- p(X), q(X).    p(1).  p(2).    q(2).    ?- r(X).
//!
//! explain: the proof tree    survey: the search tree      profile: steps
//! r(2)                       r(X)                         r/1   1
//!   p(2)                     ├─ p(1), q(1)   failure      p/1   2
//!   q(2)                     └─ p(2), q(2)   answer       q/1   1
//! ```
//!
//! [`explain`] and [`survey`] both keep a [`trace`] of the calls along the branch, and write terms
//! with [`show`]. [`profile`] only counts.
//!
//! An observer must not change what the search finds, and must not know how its results are laid
//! out for the user.

mod explain;
mod profile;
mod show;
mod survey;
mod trace;

pub use explain::{Applied, Derivation, Explainer};
pub(crate) use profile::Counts;
pub use profile::Spender;
pub use survey::{Branch, Outcome, Scene, Survey};

use crate::machine::turn::Event;
use crate::{Ending, EventSink, HeapView, Machine, Stop};
use dodona_core::code::{Cell, Code, HALT, Label, Op, Routine};
use survey::Surveyor;
use trace::Trace;

/// What an instruction added to the derivation.
#[derive(Clone, Copy)]
enum Move {
    /// The clause, rule or `lambda` that the step at this label counts.
    Step(Label),
    /// A row of the table that the instruction at this label searches.
    Fact(Label, usize),
    /// An integer, or the key of a constructor.
    Guess(Cell),
}

/// What is kept beside a watched machine.
pub(crate) struct Watch {
    trace: Trace,
    /// The builder of the search tree. Without one, the watch is for a derivation.
    surveyor: Option<Surveyor>,
}

impl Watch {
    /// The terms that it refers to, which are roots for the collector.
    pub fn terms(&mut self) -> &mut [Cell] {
        &mut self.trace.cells
    }

    pub fn bytes(&self) -> usize {
        self.trace.bytes() + self.surveyor.as_ref().map_or(0, Surveyor::bytes)
    }

    fn backtrack(&mut self) {
        let fork = self.trace.backtrack();
        if let Some(surveyor) = &mut self.surveyor {
            surveyor.resume(fork, &self.trace);
        }
    }

    /// Runs one instruction, and returns the label of the next.
    fn execute(&mut self, machine: &mut Machine, code: &Code, at: Label) -> Label {
        let op = code.ops[at as usize];
        let frame = machine.stack.frame();
        let choice = machine.stack.choice();
        let depth = machine.depth.current();
        if let Some(surveyor) = &mut self.surveyor {
            surveyor.before(at, op, &self.trace, machine);
        }
        let (next, made) = match op {
            Op::IfWatched(watched) => (watched, None),
            _ => machine.execute_watched(code, at),
        };
        if op == Op::Fail {
            self.backtrack();
        } else if machine.stack.choice() > choice {
            let fork = self
                .surveyor
                .as_mut()
                .map_or(0, |surveyor| surveyor.fork(&self.trace, machine, depth));
            self.trace.save(choice, fork);
        }
        self.trace.cut_to(machine.stack.choice());
        match made {
            Some(Move::Step(at)) => self.trace.apply(frame, code.counted_at(at)),
            Some(Move::Fact(at, row)) => self.trace.apply(frame, code.fact_at(at, row)),
            Some(Move::Guess(key)) => self.trace.guess(key, machine.depth.current() - depth),
            None => {}
        }
        self.trace.leave(machine);
        let is_paused = next == HALT && matches!(machine.status.event, Event::Stop(_));
        // An instruction that paused will run again, and must count only once.
        let is_done = op == Op::Fail || !is_paused;
        if is_done && let Some(surveyor) = &mut self.surveyor {
            surveyor.after(op, made);
        }
        next
    }
}

impl Machine {
    /// Like [`Machine::interpret`], for a machine that is watched or whose steps are counted.
    pub(crate) fn run_watched(&mut self, code: &Code, mut at: Label) {
        let Some(mut watch) = self.watch.take() else { return self.run_counted(code, at) };
        let mut has_jumped = true;
        while at != HALT {
            if has_jumped {
                watch.trace.arrive(self, at);
            }
            let next = watch.execute(self, code, at);
            has_jumped = next != at + 1 || !code.ops[at as usize].falls_through();
            at = next;
        }
        // The machine is about to backtrack, unless this is the answer to be explained.
        let is_explained = watch.surveyor.is_none()
            && self.status.event == Event::Answer
            && !self.log.is_replaying();
        if !matches!(self.status.event, Event::Stop(_)) && !is_explained {
            if let Some(surveyor) = &mut watch.surveyor {
                surveyor.halt(self);
            }
            watch.backtrack();
        }
        self.watch = Some(watch);
        self.note_growth();
    }

    /// Runs one instruction, and says what it added to the derivation. It is not inlined, so that
    /// all observers share one copy of the interpreter.
    #[inline(never)]
    fn execute_watched(&mut self, code: &Code, at: Label) -> (Label, Option<Move>) {
        let depth = self.depth.current();
        let first = self.get(0);
        let next = self.execute(code, at);
        let made = match code.ops[at as usize] {
            Op::Step if self.depth.current() > depth => Some(Move::Step(at)),
            Op::Routine(Routine::Fact) if self.depth.current() > depth => {
                let (at, row) = crate::interpreter::select::named_fact(first);
                Some(Move::Fact(at, row))
            }
            _ => self.status.guessed.take().map(Move::Guess),
        };
        (next, made)
    }
}

/// The sink of a machine that runs on its own: it stops at each answer, and drops all output.
#[derive(Default)]
struct Solo {
    /// The depth of the last answer.
    answer: Option<u64>,
    ending: Option<Ending>,
    steps: u64,
}

impl EventSink for Solo {
    fn answer(&mut self, depth: u64, _: HeapView<'_>, _: &[Cell]) -> Option<Stop> {
        self.answer = Some(depth);
        Some(Stop::Paused)
    }

    fn tally(&mut self, _: u64) {}

    fn output(&mut self, _: u64, _: &[u8]) {}

    fn end(&mut self, _: u64, ending: &Ending) -> bool {
        self.ending = Some(ending.clone());
        false
    }

    fn abort(&mut self, _: &Ending) {}

    fn cut_off(&mut self, _: u64, _: Option<Machine>) {}

    fn keeps_branch_of(&self, _: usize) -> bool {
        false
    }

    fn spend(&mut self, steps: u64) {
        self.steps += steps;
    }
}
