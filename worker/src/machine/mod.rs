//! A task's state, and the loop that runs it for a turn.
//!
//! Between runs of the interpreter no register is live: all that matters hangs from the newest
//! frame and from the choice points. That is when the machine collects garbage, grows, is split or
//! is parked.

mod collector;
pub(crate) mod frames;
pub(crate) mod heap;
mod memory;
pub(crate) mod split;
pub(crate) mod view;

use crate::host::{Ending, Host, Image, Stop, Turn};
use crate::lazy::normal_form::Scratch;
use crate::native::Window;
use crate::observe::Watch;
use crate::search::bag::Bag;
use crate::search::guards::NO_GUARD;
use crate::search::path::Log;
use dodona_core::code::{Cell, HALT, Label, Tag};
use std::sync::Arc;

/// Why the interpreter returned.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Event {
    Stop(Stop),
    /// The result is a tuple of the query's variables.
    Answer,
    /// The limit refused a step that needs this depth. The newest frame would take it.
    CutOff(u64),
    /// [`Machine::ending`] is set.
    Ended,
}

/// A depth-first search of one part of a query's tree.
// Two machines that shared a cache line would slow each other at every step.
#[repr(align(128))]
pub struct Machine {
    pub(crate) image: Arc<Image>,

    /// Each array is in use up to its top, and counts as memory up to its length.
    pub(crate) heap: Vec<Cell>,
    pub(crate) heap_top: usize,
    /// Frames and choice points; see [`crate::machine::frames`].
    pub(crate) stack: Vec<Cell>,
    pub(crate) frame: usize,
    pub(crate) choice: usize,
    /// The former content of each cell that backtracking must restore, which is a pointer to that
    /// very cell.
    pub(crate) trail: Vec<Cell>,
    pub(crate) trail_top: usize,
    pub(crate) registers: Vec<Cell>,
    /// The value of the function that is returning.
    pub(crate) result: Cell,

    pub(crate) depth: u64,
    pub(crate) limit: u64,
    /// The number of calls that were made and not evaluated, and in its high bits the state of
    /// [`crate::search::choices`].
    pub(crate) calls: u64,
    /// Steps until the interpreter returns. Backtracking does not restore it.
    pub(crate) fuel: i64,
    /// The rest of the turn's fuel, when the interpreter has been asked to return early.
    pub(crate) banked: i64,

    /// The oldest choice point, whose alternative ends the task. Those before it were given away.
    pub(crate) sentinel: usize,
    /// What is added to a choice point's place in the stack to make its level.
    pub(crate) bias: u64,
    /// The level of the outermost guard that is open, if depth is measured.
    pub(crate) guard: u64,
    /// The greatest depth that the innermost guard has backtracked from.
    pub(crate) deepest: u64,
    /// Likewise for the guards around it, for an error that ends them all.
    pub(crate) deepest_outside: u64,
    /// The instruction that stopped for other tasks may now go on.
    pub(crate) synced: bool,
    pub(crate) bag: Bag,
    /// The ball on its way to a `catch/3`.
    pub(crate) ball: Vec<Cell>,
    /// What has been written within the outermost guard.
    pub(crate) held: Vec<u8>,
    /// What has been written otherwise, and the depth and end of each piece.
    pub(crate) written: (Vec<u8>, Vec<(u64, usize)>),
    pub(crate) ending: Option<Ending>,

    pub(crate) event: Event,
    /// The branch is over, so the next turn starts by backtracking.
    pub(crate) failed: bool,
    pub(crate) tallies: bool,
    pub(crate) tally: u64,
    pub(crate) keeps_branches: bool,
    /// The least depth needed by a branch that was cut off and not kept.
    pub(crate) needed: Option<u64>,

    /// An array has grown, so memory must be looked after at the next chance.
    pub(crate) crowded: bool,
    pub(crate) collect_at: usize,
    pub(crate) allowance: usize,
    /// The steps taken so far, and their number at the last collection for locality.
    pub(crate) steps: u64,
    pub(crate) tidied_at: u64,
    /// Cells that the next instruction is waiting for.
    pub(crate) reserved: usize,
    pub(crate) scratch: Scratch,

    pub(crate) log: Log,
    pub(crate) watch: Option<Box<Watch>>,
    /// For a watcher: the integer, or the key of the constructor, that was just guessed.
    pub(crate) guessed: Option<Cell>,

    pub(crate) window: Window,
    /// Work outside native code that the tier has not been told of.
    pub(crate) interpreted: u64,
}

impl Machine {
    /// A machine that is about to run the image's query.
    pub fn new(image: Arc<Image>) -> Machine {
        let mut machine = Machine::blank(image.clone());
        let entry = image.code.entry;
        let start = machine.import_cells(&image.data);
        let parameters =
            image.code.live(entry).iter().map(|&reg| machine.heap[start + reg as usize]);
        machine.push_frame(entry, &parameters.collect::<Vec<_>>());
        machine.push_sentinel();
        machine
    }

    /// What it runs.
    pub fn image(&self) -> &Arc<Image> {
        &self.image
    }

    pub(crate) fn blank(image: Arc<Image>) -> Machine {
        Machine {
            registers: vec![Cell::NIL; image.code.register_count as usize],
            log: Log::new(image.code.uses.paths),
            image,
            heap: Vec::new(),
            heap_top: 0,
            stack: Vec::new(),
            frame: 0,
            choice: 0,
            trail: Vec::new(),
            trail_top: 0,
            result: Cell::NIL,
            depth: 0,
            limit: u64::MAX,
            calls: 0,
            fuel: 0,
            banked: 0,
            sentinel: 0,
            bias: 0,
            guard: NO_GUARD,
            deepest: 0,
            deepest_outside: 0,
            synced: false,
            bag: Bag::default(),
            ball: Vec::new(),
            held: Vec::new(),
            written: Default::default(),
            ending: None,
            event: Event::Stop(Stop::Paused),
            failed: false,
            tallies: false,
            tally: 0,
            keeps_branches: false,
            needed: None,
            crowded: true,
            collect_at: 0,
            allowance: 0,
            steps: 0,
            tidied_at: 0,
            reserved: 0,
            scratch: Scratch::default(),
            watch: None,
            guessed: None,
            window: Window::default(),
            interpreted: 0,
        }
    }

    /// Searches for one turn.
    pub fn advance(&mut self, turn: Turn, host: &mut impl Host) -> Stop {
        let fuel = turn.fuel.clamp(1, i64::MAX as u64 / 2) as i64;
        self.fuel = fuel;
        self.banked = 0;
        self.limit = turn.limit;
        self.tallies = turn.tallies;
        self.allowance = turn.allowance;
        self.keeps_branches = host.keeps_branch_of(0);
        if self.log.is_kept {
            self.tend_log();
            self.begin_replay_turn();
        }
        let stop = self.run(host);
        let stop = self.end_replay_turn(stop, host);
        if let Some(needed) = self.needed.take() {
            host.cut_off(needed, None);
        }
        let steps = (fuel - self.fuel - self.banked).max(1) as u64;
        self.steps = self.steps.saturating_add(steps);
        host.spend(steps);
        stop
    }

    fn run(&mut self, host: &mut impl Host) -> Stop {
        let image = self.image.clone();
        loop {
            if std::mem::take(&mut self.failed) {
                self.restore();
            }
            if let Err(bytes) = self.look_after_memory() {
                return Stop::NeedsMemory(bytes);
            }
            self.fuel += std::mem::take(&mut self.banked);
            let entry = self.proceed();
            match &image.tier {
                _ if self.watch.is_some() || image.counts.is_some() => {
                    self.run_watched(&image.code, entry)
                }
                Some(tier) => self.run_tiered(&image.code, tier, entry),
                None => self.interpret(&image.code, entry),
            }
            if let Some(stop) = self.report(host) {
                return stop;
            }
            if self.fuel + self.banked <= 0 {
                return Stop::Paused;
            }
        }
    }

    /// Tells the host what has happened. Returns a reason to end the turn, if there is one.
    fn report(&mut self, host: &mut impl Host) -> Option<Stop> {
        if self.tally > 0 {
            host.tally(std::mem::take(&mut self.tally));
        }
        let (text, pieces) = &mut self.written;
        let wrote = !pieces.is_empty();
        pieces.drain(..).fold(0, |start, (depth, end)| {
            host.output(depth, &text[start..end]);
            end
        });
        text.clear();
        self.failed = !matches!(self.event, Event::Stop(_));
        match self.event {
            Event::Stop(Stop::Paused) => wrote.then_some(Stop::Paused),
            Event::Stop(stop) => Some(stop),
            _ if self.log.is_replaying() => None,
            Event::Answer => {
                let bindings = if self.result.is(Tag::Struct) {
                    &self.structure(self.result)[1..]
                } else {
                    &[]
                };
                host.answer(self.depth, self.terms(), bindings)
            }
            Event::CutOff(needed) => {
                self.keeps_branches = host.keeps_branch_of(self.copy_bytes());
                host.cut_off(needed, self.keeps_branches.then(|| self.duplicate()));
                None
            }
            Event::Ended => {
                let ending = self.ending.take().expect("an ending is set before it is raised");
                Some(if host.end(self.depth, &ending) { Stop::Exhausted } else { Stop::Paused })
            }
        }
    }

    /// Leaves the interpreter.
    pub(crate) fn halt(&mut self, event: Event) -> Label {
        self.event = event;
        HALT
    }

    /// Leaves the interpreter, to go on at the newest frame.
    pub(crate) fn pause(&mut self) -> Label {
        self.halt(Event::Stop(Stop::Paused))
    }

    /// Makes the interpreter return at its next chance.
    pub(crate) fn interrupt(&mut self) {
        self.banked += std::mem::take(&mut self.fuel);
    }

    /// Accounts for work on so many cells.
    pub(crate) fn spend(&mut self, cells: usize) {
        self.fuel -= (cells / 4) as i64;
    }

    /// Whether any call may be unevaluated.
    #[inline]
    pub(crate) fn has_calls(&self) -> bool {
        self.calls & crate::search::choices::COUNT != 0
    }
}
