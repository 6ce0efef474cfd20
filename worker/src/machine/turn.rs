//! The loop that runs a machine for one turn.
//!
//! The interpreter runs until something needs the outside world: an answer, an error, a cut-off, or
//! a pause. The loop tells the [`EventSink`], looks after memory, and starts the interpreter again
//! at the newest frame.

use super::Machine;
use crate::{Ending, EventSink, Stop, Turn};
use dodona_core::code::{Cell, HALT, Label, Tag};

/// Why the interpreter returned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Event {
    Stop(Stop),
    /// The result is a tuple of the query's variables.
    Answer,
    /// The limit refused a step that needs this depth. The newest frame would take it.
    CutOff(u64),
    /// [`Status::ending`] is set.
    Ended,
}

/// What one run of the interpreter leaves for the loop, or for the next run.
pub(crate) struct Status {
    pub event: Event,
    /// The error or `halt` that has been raised, and is not yet reported.
    pub ending: Option<Ending>,
    /// The branch is over, so the next run starts by backtracking.
    pub has_failed: bool,
    /// The instruction that stopped for other tasks may now go on.
    pub is_synced: bool,
    /// For a watcher: the integer, or the key of the constructor, that was just guessed.
    pub guessed: Option<Cell>,
}

impl Default for Status {
    fn default() -> Status {
        Status {
            event: Event::Stop(Stop::Paused),
            ending: None,
            has_failed: false,
            is_synced: false,
            guessed: None,
        }
    }
}

impl Machine {
    /// Searches for one turn.
    pub fn advance(&mut self, turn: Turn, sink: &mut impl EventSink) -> Stop {
        self.fuel.begin_turn(turn.fuel);
        self.depth.begin_turn(turn.limit, sink.keeps_branch_of(0));
        self.output.set_tallies(turn.tallies);
        self.memory.allowance = turn.allowance;
        if self.log.is_kept {
            self.tend_log();
            self.begin_replay_turn();
        }
        let stop = self.run(sink);
        let stop = self.end_replay_turn(stop, sink);
        if let Some(needed) = self.depth.take_needed() {
            sink.cut_off(needed, None);
        }
        sink.spend(self.fuel.end_turn());
        stop
    }

    fn run(&mut self, sink: &mut impl EventSink) -> Stop {
        let image = self.image.clone();
        loop {
            if std::mem::take(&mut self.status.has_failed) {
                self.restore();
            }
            if let Err(bytes) = self.look_after_memory() {
                return self.ask_for_memory(bytes);
            }
            self.fuel.resume();
            let entry = self.proceed();
            match &image.tier {
                _ if self.watch.is_some() || image.counts.is_some() => {
                    self.run_watched(&image.code, entry)
                }
                Some(tier) => self.run_tiered(&image.code, tier, entry),
                None => self.interpret(&image.code, entry),
            }
            if let Some(stop) = self.report(sink) {
                return stop;
            }
            if self.fuel.is_turn_over() {
                return Stop::Paused;
            }
        }
    }

    /// Tells the sink what has happened. Returns a reason to end the turn, if there is one.
    fn report(&mut self, sink: &mut impl EventSink) -> Option<Stop> {
        let wrote = self.output.hand_over(sink);
        // After an answer, a cut-off or an ending, the search goes on by backtracking.
        self.status.has_failed = !matches!(self.status.event, Event::Stop(_));
        match self.status.event {
            Event::Stop(Stop::Paused) => wrote.then_some(Stop::Paused),
            Event::Stop(stop) => Some(stop),
            // A replay meets only what has been reported before.
            _ if self.log.is_replaying() => None,
            Event::Answer => {
                let has_variables = self.result.is(Tag::Struct);
                let bindings =
                    if has_variables { &self.heap.structure(self.result)[1..] } else { &[] };
                sink.answer(self.depth.current(), self.terms(), bindings)
            }
            Event::CutOff(needed) => {
                let keeps = sink.keeps_branch_of(self.copy_bytes());
                self.depth.set_keeps_branches(keeps);
                sink.cut_off(needed, keeps.then(|| self.duplicate()));
                None
            }
            Event::Ended => {
                let ending =
                    self.status.ending.take().expect("an ending is set before it is raised");
                let is_final = sink.end(self.depth.current(), &ending);
                Some(if is_final { Stop::Exhausted } else { Stop::Paused })
            }
        }
    }

    /// Leaves the interpreter.
    pub(crate) fn halt(&mut self, event: Event) -> Label {
        self.status.event = event;
        HALT
    }

    /// Leaves the interpreter, to go on at the newest frame.
    pub(crate) fn pause(&mut self) -> Label {
        self.halt(Event::Stop(Stop::Paused))
    }

    /// Burns the fuel for work on so many cells.
    pub(crate) fn spend(&mut self, cells: usize) {
        self.fuel.burn((cells / 4) as i64);
    }
}
