//! The tree of a search, as one watched machine walks it.
//!
//! A *branch* runs from a fork to the next fork, or to its end. The choice points that one call
//! pushes in a row are one fork. A clause whose head does not match is no branch, nor is an
//! alternative that fails within a built-in.
//!
//! Writing out goals would cost far more than the walk, so a branch only notes the *tick*, or
//! number of instructions, at which it ended. A second walk stops at the ticks of the branches that
//! are to be shown, and writes a [`Scene`] of each.
//!
//! ```text
//! p(1).  p(2).    q(2).    ?- p(X), q(X).
//!
//! branch   parent   outcome   runs
//! 0        0        Fork      from the root to the call of p
//! 1        0        Failure   p(1), and then q(1)
//! 2        0        Answer    p(2), and then q(2)
//! ```

use super::show::Printer;
use super::trace::Trace;
use super::{Move, Solo, Watch};
use crate::machine::turn::Event;
use crate::{Ending, Image, Machine, Stop, Turn};
use dodona_core::code::{Cell, Label, Op, Role, Routine, Tag};
use dodona_core::ir::Builtin;
use dodona_core::source::Span;
use std::sync::Arc;

/// The steps between two looks at the clock.
const SLICE: u64 = 16_384;
/// The most bytes of a goal or a value.
const WIDTH: usize = 56;

/// How a branch ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Its children go on.
    Fork,
    /// An answer.
    Answer,
    /// A solution that `findall` or `class` takes.
    Collected,
    /// It fails.
    Failure,
    /// The limit on depth refused a step.
    CutOff,
    /// An error or a halt.
    Error,
    /// The walk stopped on it, or before it.
    Open,
}

/// A stretch of the tree without a fork.
#[derive(Clone, Copy)]
pub struct Branch {
    /// The index of the branch that it starts from. The root is its own parent.
    pub parent: usize,
    /// How it ends.
    pub outcome: Outcome,
    /// The depth at its end.
    pub depth: u64,
    /// Its clauses, rules and guesses.
    pub steps: u64,
    /// Whether the branch only repeats the call that forked for it, as a last call that forks
    /// again. The tail of `member/2` does this.
    pub recurs: bool,
    /// The call that forked for it.
    call: Option<usize>,
    /// What it guessed at that fork.
    guess: Option<Cell>,
    /// The number of instructions run when it ended, or `u64::MAX` if it has not.
    tick: u64,
}

/// What the end of a branch looks like.
#[derive(Default)]
pub struct Scene {
    /// The goal or call that forked for it.
    pub goal: Option<String>,
    /// The clause or rule that this goal took.
    pub span: Option<Span>,
    /// What was guessed at the fork.
    pub guess: Option<String>,
    /// The goal that is running, if that is another.
    pub within: Option<String>,
    /// The values of an answer's variables.
    pub values: Vec<String>,
}

/// Builds the branches while a watched machine runs.
#[derive(Default)]
pub(super) struct Surveyor {
    /// The branches so far, each before its children. The last is the running one.
    branches: Vec<Branch>,
    /// Whether the last branch, if it takes no step, only tidies up after a guard or after guesses.
    is_tidying: bool,
    /// Whether the last branch has run nothing but the code of built-ins.
    is_internal: bool,
    /// Whether the last branch has collected a solution.
    has_collected: bool,
    ticks: u64,
    /// For a second walk: the runs of branches that are yet to be seen, with the next one last.
    wanted: Vec<(Branch, Branch)>,
    /// What the second walk has seen.
    scenes: Vec<Scene>,
}

impl Surveyor {
    pub fn bytes(&self) -> usize {
        size_of_val(&self.branches[..])
    }

    fn begin(&mut self, parent: usize, call: Option<usize>, depth: u64) {
        let outcome = Outcome::Open;
        let tick = u64::MAX;
        self.branches.push(Branch {
            parent,
            outcome,
            depth,
            steps: 0,
            recurs: false,
            call,
            guess: None,
            tick,
        });
        self.is_tidying = false;
        self.has_collected = false;
        self.is_internal = true;
    }

    fn end(&mut self, outcome: Outcome, depth: u64, tick: u64) {
        if let Some(last) = self.branches.last_mut() {
            *last = Branch { outcome, depth, tick, ..*last };
        }
    }

    /// Looks at the machine before an instruction. A failure ends the running branch, or removes it
    /// if it was no real choice.
    pub fn before(&mut self, at: Label, op: Op, trace: &Trace, machine: &mut Machine) {
        self.is_internal = self.is_internal && is_within_builtin(at, machine);
        while let Some((first, _)) = self.wanted.pop_if(|(_, last)| last.tick <= self.ticks) {
            self.scenes.push(scene(first, op, trace, machine));
        }
        let Some(&last) = self.branches.last().filter(|_| op == Op::Fail) else { return };
        let call = last.call.and_then(|call| trace.calls.get(call));
        let is_unmatched = call
            .is_some_and(|call| call.cost.is_none() && call.role(machine) != Some(Role::Builtin));
        let is_no_choice = is_unmatched || self.is_tidying || self.is_internal;
        let outcome = match machine.depth.take_needed() {
            Some(_) => Outcome::CutOff,
            None if self.has_collected => Outcome::Collected,
            None if last.steps == 0 && self.branches.len() > 1 && is_no_choice => {
                self.branches.pop();
                return;
            }
            None => Outcome::Failure,
        };
        self.end(outcome, machine.depth.current(), self.ticks);
    }

    /// An instruction has pushed choice points at this depth. Returns the branch that their
    /// alternatives start from.
    pub fn fork(&mut self, trace: &Trace, machine: &Machine, depth: u64) -> usize {
        let index = self.branches.len() - 1;
        let last = self.branches[index];
        // Another choice point of the same call belongs to the same fork.
        if index > 0 && last.steps == 0 && last.call == trace.running {
            return last.parent;
        }
        let calls = last
            .call
            .zip(trace.running)
            .filter(|&(outer, inner)| outer != inner && last.steps == 1);
        self.branches[index].recurs = calls.is_some_and(|(outer, inner)| {
            trace.calls[inner].continues(&trace.calls[outer], machine)
        });
        self.end(Outcome::Fork, depth, self.ticks);
        self.begin(index, trace.running, depth);
        index
    }

    pub fn resume(&mut self, fork: Option<usize>, trace: &Trace) {
        if let Some(parent) = fork {
            self.begin(parent, trace.running, self.branches[parent].depth);
        }
    }

    pub fn after(&mut self, op: Op, made: Option<Move>) {
        self.ticks += 1;
        self.is_tidying |=
            matches!(op, Op::Gather(_) | Op::ReopenGuard(_) | Op::Routine(Routine::GuessDivisor));
        self.has_collected |=
            matches!(op, Op::Builtin { builtin: Builtin::Collect | Builtin::CollectCount, .. });
        let Some(last) = self.branches.last_mut() else { return };
        if let (Some(Move::Guess(key)), 0) = (made, last.steps) {
            last.guess = Some(key);
        }
        last.steps += u64::from(made.is_some());
    }

    /// The last instruction has ended the branch with an event.
    pub fn halt(&mut self, machine: &Machine) {
        let outcome =
            if machine.status.event == Event::Answer { Outcome::Answer } else { Outcome::Error };
        self.end(outcome, machine.depth.current(), self.ticks - 1);
    }
}

/// Whether an instruction is the library's own work for a built-in. A copy that was made for a
/// known goal holds that goal, and so is the program's.
fn is_within_builtin(at: Label, machine: &Machine) -> bool {
    let image = &machine.image;
    let Some(procedure) = image.code.procedure_at(at) else { return true };
    image.code.owners[procedure].as_ref().is_some_and(|owner| {
        let is_hidden = owner.name.is_some_and(|name| image.symbols.text(name).starts_with('$'));
        let is_library = owner.span.map_or(is_hidden, |span| image.program.is_library(span));
        owner.role == Role::Builtin && owner.spelling.is_none() && is_library
    })
}

fn scene(branch: Branch, op: Op, trace: &Trace, machine: &Machine) -> Scene {
    let mut printer = Printer::new(machine, WIDTH);
    let mut values = Vec::new();
    let tuple = machine.get(0);
    if matches!(op, Op::Routine(Routine::Answer | Routine::Report)) && tuple.is(Tag::Struct) {
        values.extend(
            machine.heap[machine.heap.fields(tuple)].iter().map(|&value| printer.term(value)),
        );
    }
    let call = branch.call.and_then(|call| trace.calls.get(call));
    let within = trace
        .running
        .filter(|&running| Some(running) != branch.call)
        .map(|running| &trace.calls[running]);
    Scene {
        goal: call.map(|call| printer.call(call, trace)),
        span: call.and_then(|call| call.span),
        guess: branch.guess.map(|key| printer.guess(key)),
        within: within.map(|call| printer.call(call, trace)),
        values,
    }
}

/// One walk over a search's tree, down to a limit on depth.
pub struct Survey {
    machine: Machine,
    limit: u64,
    sink: Solo,
    answers: u64,
}

impl Survey {
    /// A walk that has not begun.
    pub fn new(image: Arc<Image>, limit: u64) -> Survey {
        let mut machine = Machine::new(image);
        let mut surveyor = Surveyor::default();
        surveyor.begin(0, None, 0);
        machine.watch = Some(Box::new(Watch { trace: Trace::default(), surveyor: Some(surveyor) }));
        Survey { machine, limit, sink: Solo::default(), answers: 0 }
    }

    /// Walks on for a little, and no further than the next answer or error.
    pub fn advance(&mut self) -> Stop {
        let turn = Turn {
            fuel: SLICE,
            limit: self.limit,
            allowance: self.machine.image.memory,
            tallies: false,
        };
        let stop = self.machine.advance(turn, &mut self.sink);
        self.answers += u64::from(self.sink.answer.take().is_some());
        stop
    }

    /// The work so far.
    pub fn work(&self) -> u64 {
        self.sink.steps
    }

    /// The answers so far.
    pub fn answers(&self) -> u64 {
        self.answers
    }

    /// The last error or halt that it met.
    pub fn ending(&self) -> Option<&Ending> {
        self.sink.ending.as_ref()
    }

    /// The branches so far, each before its children. What has not been reached is an open branch
    /// at each fork.
    pub fn into_branches(mut self) -> Vec<Branch> {
        let Some(Watch { trace, surveyor: Some(mut surveyor) }) =
            self.machine.watch.take().map(|watch| *watch)
        else {
            unreachable!("its machine is watched by a surveyor")
        };
        if surveyor
            .branches
            .last()
            .is_some_and(|last| last.outcome == Outcome::Open && last.steps > 0)
        {
            surveyor.end(Outcome::Open, self.machine.depth.current(), surveyor.ticks - 1);
        }
        for fork in trace.open_forks() {
            if surveyor
                .branches
                .last()
                .is_none_or(|last| (last.parent, last.tick) != (fork, u64::MAX))
            {
                surveyor.begin(fork, None, surveyor.branches[fork].depth);
            }
        }
        surveyor.branches
    }

    /// Makes a new walk write a [`Scene`] for each of some runs of branches that an earlier walk
    /// found. A run is given as the branch whose goal is to be shown and the last branch. The runs
    /// must be in the order in which they end.
    pub fn look_at(&mut self, runs: impl DoubleEndedIterator<Item = (Branch, Branch)>) {
        self.surveyor().wanted = runs.rev().collect();
    }

    /// Whether it has seen every run that [`Survey::look_at`] asked for.
    pub fn has_seen_all(&mut self) -> bool {
        self.surveyor().wanted.is_empty()
    }

    /// What it has seen, in order.
    pub fn into_scenes(mut self) -> Vec<Scene> {
        std::mem::take(&mut self.surveyor().scenes)
    }

    fn surveyor(&mut self) -> &mut Surveyor {
        let surveyor = self.machine.watch.as_mut().and_then(|watch| watch.surveyor.as_mut());
        surveyor.expect("its machine is watched by a surveyor")
    }
}

impl Branch {
    /// Whether a walk has been on it, so that it can be looked at.
    pub fn is_reached(&self) -> bool {
        self.tick != u64::MAX
    }
}
