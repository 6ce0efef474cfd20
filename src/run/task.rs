//! Joins the three parts: a compiled query on a worker's machine, as a task that the scheduler can
//! drive.

use super::encoding::Encoder;
use crate::insight::{Explaining, bindings_of};
use dodona_core::code::Cell;
use dodona_core::diagnostic::Diagnostic;
use dodona_core::source::{SourceId, Sources, Span};
use dodona_scheduler::{Division, Position, Split, Stop, Task, Turn};
use dodona_worker::{self as worker, EventSink, HeapView, Image, Machine, Partial};
use serde_json::json;
use std::sync::Arc;

pub(crate) use dodona_worker::Ending;

/// One part of a query's tree.
pub(crate) struct QueryTask {
    machine: Box<Machine>,
    encoder: Encoder<Cell>,
    /// The search's limit. An answer longer than a quarter of it counts as running out of memory.
    memory: usize,
    /// Whether it can neither write nor raise an error.
    quiet: bool,
    /// Set if each answer comes with its derivation.
    pub explaining: Option<Box<Explaining>>,
}

impl QueryTask {
    /// The task that searches all of the tree.
    pub fn new(image: Arc<Image>, encoder: Encoder<Cell>, memory: usize, quiet: bool) -> Self {
        let machine = Box::new(Machine::new(image));
        QueryTask { machine, encoder, memory, quiet, explaining: None }
    }

    pub fn is_quiet(&self) -> bool {
        self.quiet
    }

    pub fn image(&self) -> Arc<Image> {
        self.machine.image().clone()
    }

    /// A task of the same search that runs this other [`Machine`].
    fn beside(&self, machine: Machine) -> QueryTask {
        let explaining = self.explaining.as_deref().map(Explaining::beside);
        QueryTask { machine: Box::new(machine), encoder: self.encoder.clone(), explaining, ..*self }
    }
}

impl Task for QueryTask {
    type Partial = Partial;

    fn advance(&mut self, turn: &mut Turn<'_, Self>) -> Stop {
        if let Some(explaining) = &mut self.explaining
            && let Some(stop) = explaining.before_search(&self.machine, turn)
        {
            return stop;
        }
        let limits = worker::Turn {
            fuel: turn.fuel(),
            limit: turn.limit(),
            allowance: turn.allowance(),
            tallies: turn.tallies(),
        };
        let encoder = &mut self.encoder;
        let explaining = self.explaining.as_deref_mut();
        let mut recorder =
            Recorder { turn, encoder, explaining, memory: self.memory, quiet: self.quiet };
        let stop = self.machine.advance(limits, &mut recorder);
        if let Some(explaining) = &mut self.explaining {
            explaining.after_search(&mut self.machine);
        }
        match stop {
            worker::Stop::Paused => Stop::Paused,
            worker::Stop::Sync { level, prune } => Stop::Sync { level, prune },
            worker::Stop::NeedsMemory(bytes) => Stop::NeedsMemory(bytes),
            worker::Stop::Exhausted => {
                turn.leaves_partial_of(self.machine.partial_bytes());
                Stop::Exhausted
            }
        }
    }

    fn split(&mut self, most: usize) -> Option<Split<Self>> {
        let worker::Split { machine, level, prunable, bound } = self.machine.split(most)?;
        Some(Split { task: self.beside(machine), level, prunable, bound })
    }

    fn duplicate(&self) -> Self {
        self.beside(self.machine.duplicate())
    }

    fn bytes(&self) -> usize {
        self.machine.bytes() + self.explaining.as_deref().map_or(0, Explaining::bytes)
    }

    fn copy_bytes(&self) -> usize {
        self.machine.copy_bytes()
    }

    fn into_partial(self) -> Option<Partial> {
        self.machine.into_partial()
    }

    fn synced(&mut self, partials: Vec<Partial>) {
        self.machine.synced(partials);
    }

    fn position(&self) -> Position {
        match self.machine.position() {
            worker::Position::Done => Position::Done,
            worker::Position::At { path, guard } => Position::At { path, guard },
            worker::Position::Unknown => Position::Unknown,
        }
    }

    fn could_answer(&self, payload: &[u8]) -> bool {
        let has_derivation = self.explaining.is_some();
        let bindings =
            if has_derivation { bindings_of(self.encoder.form)(payload) } else { payload };
        self.encoder.could_give(bindings)
    }

    fn follow(&self, path: &[u8], bound: u64) -> Option<Self> {
        Some(self.beside(Machine::follow(self.image(), path, bound)?))
    }

    fn divide(
        self,
        &Division { since, scale, cuts, fuel, limit, allowance }: &Division<'_>,
    ) -> Vec<Vec<u8>> {
        self.machine.divide(
            since,
            cuts,
            scale,
            worker::Turn { fuel, limit, allowance, tallies: false },
        )
    }
}

/// Passes what a machine finds on to its turn.
struct Recorder<'r, 't> {
    turn: &'r mut Turn<'t, QueryTask>,
    encoder: &'r mut Encoder<Cell>,
    explaining: Option<&'r mut Explaining>,
    memory: usize,
    quiet: bool,
}

impl EventSink for Recorder<'_, '_> {
    fn answer(
        &mut self,
        depth: u64,
        terms: HeapView<'_>,
        bindings: &[Cell],
    ) -> Option<worker::Stop> {
        let derivation = self.explaining.as_deref_mut().and_then(Explaining::take_ready);
        if self.turn.counts_only() {
            self.turn.count(depth, 1);
        } else if self.turn.reports(depth) {
            if let (Some(explaining), None) = (&mut self.explaining, &derivation) {
                explaining.want();
                return Some(worker::Stop::Paused);
            }
            let Ok(payload) = self.encoder.encode(&terms, bindings, self.memory / 4) else {
                self.encoder.release_if_large();
                return Some(worker::Stop::NeedsMemory(self.memory.saturating_add(1)));
            };
            self.turn.spend(payload.len() as u64 / 8);
            if let Some(derivation) = derivation {
                payload.extend_from_slice(&derivation);
            }
            self.turn.answer(depth, payload);
            self.encoder.release_if_large();
        }
        (self.turn.should_pause() || self.turn.fuel() == 0).then_some(worker::Stop::Paused)
    }

    fn tally(&mut self, answers: u64) {
        self.turn.count(0, answers);
    }

    fn output(&mut self, depth: u64, text: &[u8]) {
        self.turn.output(depth, text);
    }

    fn end(&mut self, depth: u64, ending: &Ending) -> bool {
        self.turn.last(depth, &encode_ending(ending))
    }

    fn abort(&mut self, ending: &Ending) {
        self.turn.abort(&encode_ending(ending));
    }

    fn cut_off(&mut self, needed: u64, branch: Option<Machine>) {
        let Some(machine) = branch.map(Box::new) else { return self.turn.cut_off(needed) };
        let encoder = self.encoder.clone();
        let explaining = self.explaining.as_deref().map(Explaining::beside);
        let branch =
            QueryTask { machine, encoder, explaining, memory: self.memory, quiet: self.quiet };
        self.turn.keep_branch(needed, branch);
    }

    fn keeps_branch_of(&self, bytes: usize) -> bool {
        self.turn.keeps_branch_of(bytes)
    }

    fn spend(&mut self, steps: u64) {
        self.turn.spend(steps);
    }
}

/// The scheduler carries an error or a halt as bytes, like any other event.
fn encode_ending(ending: &Ending) -> Vec<u8> {
    let value = match ending {
        Ending::Halt(status) => json!(status),
        Ending::Error(Diagnostic { code, message, span, hint, .. }) => {
            json!([code, message, hint, span.map(|span| [span.source.0, span.start, span.end])])
        }
    };
    value.to_string().into_bytes()
}

/// The ending that is the payload of the scheduler's last event. The payload may come from a
/// checkpoint, so nothing in it is trusted.
pub(crate) fn decode_ending(payload: &[u8], sources: &Sources) -> Ending {
    type Fields = (String, String, Option<String>, Option<[u32; 3]>);
    if let Ok(status) = serde_json::from_slice(payload) {
        return Ending::Halt(status);
    }
    let Ok((code, message, hint, span)) = serde_json::from_slice::<Fields>(payload) else {
        return Ending::Error(Diagnostic::error(
            "bad-checkpoint",
            None,
            "the checkpoint is damaged",
        ));
    };
    let code = Ending::CODES.iter().copied().find(|known| *known == code).unwrap_or("error");
    let text = |[source, start, end]: [u32; 3]| {
        sources.iter().nth(source as usize)?.text.get(start as usize..end as usize)
    };
    let span = span.filter(|&span| text(span).is_some());
    let span = span.map(|[source, start, end]| Span { source: SourceId(source), start, end });
    Ending::Error(Diagnostic { hint, ..Diagnostic::error(code, span, message) })
}
