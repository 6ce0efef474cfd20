//! Decides which instructions of a unit are compiled, and at which of them native code can resume
//! from a frame.

use super::profile::{Profile, Record};
use dodona_core::code::{Code, HALT, HANDLE, Label, Op, Reg, Routine};
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// Native code makes sure of this many free cells in the heap or the stack at a time.
pub const MARGIN: usize = 128;
/// The interpreter searches a switch with more cases than this.
const MOST_CASES: u32 = 1024;

/// How native code comes to an instruction from a frame.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Landing {
    /// Only after the interpreter has run.
    Rare,
    /// By returning.
    Return,
    /// By backtracking.
    Alternative,
}

/// What goes into one unit.
pub struct Plan {
    /// Their indices in [`Code::procedures`].
    pub procedures: Vec<usize>,
    /// The [`weight`] of their instructions that have run.
    pub size: usize,
    /// What those had met when this was planned.
    records: FxHashMap<Label, Record>,
    /// Those of them that are compiled.
    pub compiled: BTreeSet<Label>,
    pub landings: BTreeMap<Label, Landing>,
    /// For a procedure, the arguments that its callers check to be small integers, so that a loop
    /// checks only once.
    pub small_arguments: BTreeMap<Label, Vec<Reg>>,
}

impl Plan {
    /// Of the routines and these procedures, as far as they have run and fit in `room`
    /// instructions.
    pub fn new(code: &Code, profile: &Profile, procedures: &[usize], room: usize) -> Plan {
        let start = |procedure: usize| {
            code.procedures.get(procedure).copied().unwrap_or(code.ops.len() as Label)
        };
        let routines = HALT + 1..start(0);
        let labels = routines
            .chain(procedures.iter().flat_map(|&procedure| start(procedure)..start(procedure + 1)));
        let mut records = FxHashMap::default();
        let mut size = 0;
        for (at, record) in labels.filter_map(|at| Some((at, profile.snapshot(at)?))) {
            if size >= room {
                break;
            }
            size += weight(code, at);
            records.insert(at, record);
        }
        let compiled = records.keys().copied().filter(|&at| is_supported(code, at)).collect();
        let mut plan = Plan {
            procedures: procedures.to_vec(),
            size,
            records,
            compiled,
            landings: BTreeMap::new(),
            small_arguments: BTreeMap::new(),
        };
        for entry in procedures.iter().map(|&procedure| start(procedure)) {
            plan.add_entry(code, entry);
        }
        for at in plan.records.keys().copied().collect::<Vec<_>>() {
            plan.add_landings(code, at);
        }
        plan
    }

    pub fn has(&self, at: Label) -> bool {
        self.compiled.contains(&at)
    }

    /// What an instruction that is compiled has met.
    pub fn record(&self, at: Label) -> &Record {
        &self.records[&at]
    }

    /// How often an instruction has run, if it belongs to the unit.
    pub fn runs(&self, at: Label) -> u32 {
        self.records.get(&at).map_or(0, |record| record.runs)
    }

    fn add_entry(&mut self, code: &Code, entry: Label) {
        if self.has(entry) {
            self.land(entry, Landing::Rare);
            let small =
                code.live(entry).iter().copied().filter(|&reg| self.record(entry).is_small(reg));
            self.small_arguments.insert(entry, small.collect());
        }
    }

    /// Adds the labels that an instruction pushes frames for, or that the interpreter comes to
    /// after it.
    fn add_landings(&mut self, code: &Code, at: Label) {
        let op = &code.ops[at as usize];
        match *op {
            Op::Call(_) => self.land(at + 1, Landing::Return),
            Op::Unify { .. } if code.uses.thunks => self.land(at + 1, Landing::Return),
            Op::Try(alternative) => self.land(alternative, Landing::Alternative),
            Op::Select { .. } => self.land(at, Landing::Alternative),
            Op::Routine(_) => self.land(at, Landing::Return),
            _ if evaluates(op) && self.record(at).calls > 0 => self.land(at, Landing::Return),
            Op::Builtin { .. } => self.land(at + 1, Landing::Rare),
            _ if !self.has(at) && op.falls_through() => self.land(at + 1, Landing::Rare),
            _ => {}
        }
    }

    fn land(&mut self, at: Label, landing: Landing) {
        if self.has(at) {
            let known = self.landings.entry(at).or_insert(landing);
            *known = landing.max(*known);
        }
    }
}

/// Whether an instruction evaluates a call that it meets, and then runs again.
fn evaluates(op: &Op) -> bool {
    match *op {
        Op::Switch { pending: slow, .. }
        | Op::Arithmetic { slow, .. }
        | Op::Compare { slow, .. } => slow == HANDLE,
        _ => matches!(op, Op::Force(_) | Op::Integer(_)),
    }
}

/// What compiling an instruction costs, in ordinary ones. Each way out of it stores the live
/// registers.
#[cold]
pub fn weight(code: &Code, at: Label) -> usize {
    let ways = match code.ops[at as usize] {
        _ if !is_supported(code, at) => return 1,
        Op::Switch { cases, .. } => 1 + cases.len as usize / 8,
        _ => 1,
    };
    ways * (1 + code.live(at).len() / 12)
}

fn is_supported(code: &Code, at: Label) -> bool {
    // Each of these may push a frame for itself or for a neighbour.
    let fits = |label: Label| {
        code.live.get(label as usize).is_none_or(|live| live.len as usize <= MARGIN / 2)
    };
    match code.ops[at as usize] {
        Op::Routine(routine) => {
            use Routine::*;
            matches!(routine, Update | Unify | Normalize | Answer | Report | CallTerm)
        }
        Op::Switch { cases, .. } => {
            let mut targets = code.cases[cases.range()].iter().map(|case| case.target);
            cases.len <= MOST_CASES && fits(at) && fits(at + 1) && targets.all(fits)
        }
        Op::Build { items, .. } => items.len as usize <= MARGIN && fits(at),
        Op::Halt | Op::IfExpected { .. } | Op::EnterOutside { .. } => false,
        _ => fits(at) && fits(at + 1),
    }
}
