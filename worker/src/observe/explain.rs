//! An answer's derivation: the clauses, rules and guesses that led to it.
//!
//! The search itself keeps only a path. When an answer is to be explained, a second, watched
//! machine follows that path from the root. Backtracking takes failed calls out of its
//! [trace](super::trace), so on reaching the answer the trace is the proof tree. Goals are written
//! only then, and so show the answer's bindings.

use super::show::Printer;
use super::trace::Trace;
use super::{Solo, Watch};
use crate::{Machine, Position, Stop, Turn};
use dodona_core::code::{Role, Routine};
use dodona_core::source::Span;

/// The most steps that are shown of one derivation.
const MOST_STEPS: usize = 10_000;
/// The most bytes of a goal or a value.
const WIDTH: usize = 160;

/// A clause, rule or `lambda` that was applied, or a guess.
pub struct Applied {
    /// How many other steps it is nested in.
    pub level: usize,
    /// What kind of definition was applied, or `None` for a guess.
    pub role: Option<Role>,
    /// The goal or the call as it is in the answer, or what was guessed.
    pub goal: String,
    /// A call's value.
    pub value: Option<String>,
    /// The depth that it adds.
    pub cost: u64,
    /// The clause or rule.
    pub span: Option<Span>,
}

/// The steps that led to an answer, each before those within it.
pub struct Derivation {
    /// The first steps, up to a limit.
    pub steps: Vec<Applied>,
    /// How many more steps there were.
    pub omitted: u64,
}

/// Rebuilds a derivation, a turn at a time.
pub struct Explainer {
    /// None if the path was not kept.
    machine: Option<Machine>,
    depth: u64,
}

impl Machine {
    /// Starts to explain the answer at which the machine has just paused. The answer is taken back,
    /// so that the next turn reports it again.
    pub fn explain_answer(&mut self) -> Explainer {
        self.status.has_failed = false;
        self.then(Routine::Report, &[self.result]);
        let mut machine = match self.position() {
            Position::At { path, .. } => Machine::follow(self.image.clone(), &path, 0),
            Position::Done | Position::Unknown => None,
        };
        if let Some(machine) = &mut machine {
            machine.watch =
                Some(Box::new(Watch { trace: Trace::of_derivation(MOST_STEPS), surveyor: None }));
        }
        Explainer { machine, depth: self.depth.current() }
    }
}

impl Explainer {
    /// The memory that it holds.
    pub fn bytes(&self) -> usize {
        self.machine.as_ref().map_or(0, Machine::bytes)
    }

    /// Works for one turn, and returns the steps spent with the outcome. An `Err` says why the turn
    /// ended before the work did. `Ok(None)` means that there is no derivation: the path was too
    /// long to keep, or the program took another way this time.
    pub fn advance(
        &mut self,
        fuel: u64,
        allowance: usize,
    ) -> (u64, Result<Option<Derivation>, Stop>) {
        let Some(machine) = &mut self.machine else { return (1, Ok(None)) };
        let mut sink = Solo::default();
        let stop =
            machine.advance(Turn { fuel, limit: u64::MAX, allowance, tallies: false }, &mut sink);
        let found = match (sink.answer, stop) {
            (Some(depth), _) if depth == self.depth => machine.derivation(),
            (None, Stop::Paused | Stop::NeedsMemory(_)) => return (sink.steps, Err(stop)),
            // A cut may reach below the alternatives that the first machine had, but there is
            // nobody to wait for.
            (None, Stop::Sync { .. }) => {
                machine.synced(Vec::new());
                return (sink.steps, Err(Stop::Paused));
            }
            _ => None,
        };
        let writing_cost = found.as_ref().map_or(0, |found| 64 * found.steps.len() as u64);
        (sink.steps + writing_cost, Ok(found))
    }
}

impl Machine {
    fn derivation(&self) -> Option<Derivation> {
        let trace = &self.watch.as_ref()?.trace;
        let mut printer = Printer::new(self, WIDTH);
        printer.number_variables(self.result);
        // For each call, the level of the calls within it. A call that took no step itself is left
        // out, and so adds no level.
        let mut inner_levels = Vec::new();
        let mut steps = Vec::new();
        for call in &trace.calls {
            let level = call.parent.map_or(0, |parent| inner_levels[parent]);
            inner_levels.push(level + usize::from(call.cost.is_some()));
            let Some(cost) = call.cost else { continue };
            let role = call.role(self);
            let goal = printer.call(call, trace);
            let value = role.and(trace.value(call)).map(|value| printer.term(value));
            steps.push(Applied { level, role, goal, value, cost, span: call.span });
        }
        Some(Derivation { steps, omitted: trace.omitted })
    }
}
