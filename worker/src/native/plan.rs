//! Decides which instructions are compiled, and at which of them native code can resume from a
//! frame.

use super::profile::{Profile, Record};
use dodona_core::code::{Code, HALT, HANDLE, Label, Op, Reg, Routine};
use std::collections::BTreeMap;

/// Native code makes sure of this many free cells in the heap or the stack at a time.
pub const MARGIN: usize = 128;
/// The interpreter searches a switch with more cases than this.
const MOST_CASES: u32 = 1024;

/// How native code comes to an instruction from a frame.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub enum Landing {
    /// It does not.
    None,
    /// Only after the interpreter has run.
    Rare,
    /// By returning.
    Return,
    /// By backtracking.
    Alternative,
}

pub struct Plan {
    pub records: Vec<Record>,
    pub compiled: Vec<bool>,
    pub landings: Vec<Landing>,
    /// For a procedure, the arguments that its callers check to be small integers, so that a loop
    /// checks only once.
    pub small_arguments: BTreeMap<Label, Vec<Reg>>,
}

impl Plan {
    pub fn new(code: &Code, profile: &Profile) -> Plan {
        let records = profile.snapshot();
        let has_run = |at: usize| records[at].runs > 0;
        let compiled: Vec<bool> =
            (0..records.len()).map(|at| has_run(at) && is_supported(code, at as Label)).collect();
        let mut landings = vec![Landing::None; records.len()];
        let mut land = |at: Label, landing: Landing| {
            if compiled.get(at as usize) == Some(&true) && landings[at as usize] < landing {
                landings[at as usize] = landing;
            }
        };
        code.procedures.iter().for_each(|&entry| land(entry, Landing::Rare));
        for (at, op) in (0..).zip(&code.ops).filter(|&(at, _)| has_run(at as usize)) {
            match *op {
                Op::Call(_) => land(at + 1, Landing::Return),
                Op::Unify { .. } if code.uses.calls => land(at + 1, Landing::Return),
                Op::Try(alternative) if alternative > HALT => {
                    land(alternative, Landing::Alternative)
                }
                Op::Select { .. } => land(at, Landing::Alternative),
                Op::Routine(_) => land(at, Landing::Return),
                _ if evaluates(op) && records[at as usize].calls > 0 => land(at, Landing::Return),
                Op::Builtin { .. } => land(at + 1, Landing::Rare),
                _ if !compiled[at as usize] && op.falls_through() => land(at + 1, Landing::Rare),
                _ => {}
            }
        }
        let entries = code.procedures.iter().filter(|&&entry| compiled[entry as usize]);
        let small = |entry: Label| {
            code.live(entry)
                .iter()
                .copied()
                .filter(|&reg| records[entry as usize].is_small(reg))
                .collect()
        };
        let small_arguments = entries.map(|&entry| (entry, small(entry))).collect();
        Plan { records, compiled, landings, small_arguments }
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
