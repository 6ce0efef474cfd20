//! Turns one procedure's instructions, with symbolic labels, into final code: drops what cannot be
//! reached, shortens jumps, works out which registers are live where, and orders the moves of each
//! call.
//!
//! Every jump within a procedure goes forward, so one backward pass finds the live registers.

use crate::code::{Code, FAIL, Item, Label, Op, Operand, Reg, Slice};
use crate::source::Span;

/// A procedure under construction. Label 0 is [`FAIL`].
pub struct Draft {
    pub ops: Vec<Op>,
    /// The index in `ops` of each label.
    pub label_targets: Vec<usize>,
    /// The index in `ops` at which the code of each clause starts.
    pub origins: Vec<(usize, Span)>,
    /// The index in `ops` of the step of each clause or rule.
    pub counted: Vec<(usize, Span)>,
    /// The first register that is not in use.
    pub registers: Reg,
}

const NOWHERE: usize = usize::MAX;
/// Most procedures have fewer instructions and labels than this.
const USUAL_SIZE: usize = 128;
/// Up to so many registers are added to a set one by one. More are sorted into it.
const MOST_INSERTED: usize = 16;

impl Draft {
    pub fn new() -> Draft {
        let mut label_targets = Vec::with_capacity(USUAL_SIZE);
        label_targets.push(NOWHERE);
        Draft {
            ops: Vec::with_capacity(USUAL_SIZE),
            label_targets,
            origins: Vec::new(),
            counted: Vec::new(),
            registers: 0,
        }
    }

    /// Appends the procedure to `code`, and returns its first instruction. The work that this takes
    /// is added to `effort`.
    pub fn assemble(mut self, code: &mut Code, effort: &mut usize) -> Label {
        self.ops.push(Op::Fail);
        let destinations = self.destinations();
        // Keep the instructions that can be reached. Jumps go forward, so one pass finds them all.
        let mut kept = vec![false; self.ops.len()];
        kept[0] = true;
        for at in 0..self.ops.len() {
            if !kept[at] {
                continue;
            }
            for_labels(&mut self.ops[at], code, |label| {
                if let Some(target) = destinations
                    .get(self.label_targets[*label as usize])
                    .filter(|&&to| to != NOWHERE)
                {
                    debug_assert!(*target > at);
                    kept[*target] = true;
                }
            });
            if self.ops[at].falls_through() {
                kept[at + 1] = true;
            }
        }
        let destination = |label: Label| {
            destinations.get(self.label_targets[label as usize]).copied().unwrap_or(NOWHERE)
        };
        // Drop each jump to the instruction that would follow anyway.
        let mut next_kept = NOWHERE;
        for at in (0..self.ops.len()).rev() {
            if matches!(self.ops[at], Op::Jump(label) if destination(label) == next_kept && next_kept != NOWHERE)
            {
                kept[at] = false;
            }
            if kept[at] {
                next_kept = at;
            }
        }

        let entry = code.ops.len() as Label;
        // The address of each instruction. One that is dropped has that of the next one kept.
        let mut numbers = Vec::with_capacity(kept.len());
        let mut next = entry;
        for &is_kept in &kept {
            numbers.push(next);
            next += Label::from(is_kept);
        }
        code.origins.extend(self.origins.iter().map(|&(at, span)| (numbers[at], span)));
        code.counted.extend(
            self.counted.iter().filter(|&&(at, _)| kept[at]).map(|&(at, span)| (numbers[at], span)),
        );
        for (&(mut op), _) in self.ops.iter().zip(&kept).filter(|(_, kept)| **kept) {
            for_labels(&mut op, code, |label| {
                *label = numbers.get(destination(*label)).copied().unwrap_or(FAIL)
            });
            match &mut op {
                Op::Jump(FAIL) => op = Op::Fail,
                Op::Call(transfer) | Op::TailCall(transfer) => {
                    let spare = self.registers.max(transfer.arguments.len);
                    let moves = order_moves(&code.registers[transfer.arguments.range()], spare);
                    transfer.moves = Slice::append(&mut code.registers, moves);
                    code.register_count = code.register_count.max(spare + 1);
                }
                _ => {}
            }
            code.ops.push(op);
        }
        code.register_count = code.register_count.max(self.registers);
        find_live(code, entry, effort);
        entry
    }

    /// For each instruction, the first one from there on that is no jump, or `NOWHERE` if control
    /// only fails.
    fn destinations(&self) -> Vec<usize> {
        let mut destinations = vec![NOWHERE; self.ops.len()];
        for (at, op) in self.ops.iter().enumerate().rev() {
            destinations[at] = match *op {
                Op::Fail | Op::Jump(FAIL) => NOWHERE,
                Op::Jump(label) => {
                    destinations.get(self.label_targets[label as usize]).copied().unwrap_or(NOWHERE)
                }
                _ => at,
            };
        }
        destinations
    }
}

fn for_labels(op: &mut Op, code: &mut Code, mut visit: impl FnMut(&mut Label)) {
    if let Op::Switch { cases, .. } = *op {
        for case in code.cases[cases.range()].iter_mut() {
            visit(&mut case.target);
        }
    }
    for label in op.labels_mut() {
        visit(label);
    }
}

/// Orders a parallel move. Returns copies, as pairs of target and source, that leave `sources[i]`
/// in register `i`. A cycle is broken through the register `spare`.
fn order_moves(sources: &[Reg], spare: Reg) -> Vec<Reg> {
    if (0..).zip(sources).all(|(to, &from): (Reg, _)| to == from) {
        return Vec::new();
    }
    let mut sources = sources.to_vec();
    let mut readers = vec![0; sources.len()];
    for (to, &from) in sources.iter().enumerate() {
        if let Some(count) = readers.get_mut(from as usize).filter(|_| from as usize != to) {
            *count += 1;
        }
    }
    // A register can be written once no other move has to read it, and that may free its source in
    // turn.
    let mut moves = Vec::with_capacity(3 * sources.len());
    for first in 0..sources.len() {
        let mut to = first;
        while to < sources.len() && readers[to] == 0 && sources[to] as usize != to {
            let from = std::mem::replace(&mut sources[to], to as Reg);
            moves.extend([to as Reg, from]);
            to = from as usize;
            if let Some(count) = readers.get_mut(to) {
                *count -= 1;
            }
        }
    }
    // What is left are cycles.
    for first in 0..sources.len() as Reg {
        if sources[first as usize] != first {
            moves.extend([spare, first]);
            let mut to = first;
            while sources[to as usize] != to {
                let from = std::mem::replace(&mut sources[to as usize], to);
                moves.extend([to, if from == first { spare } else { from }]);
                to = from;
            }
        }
    }
    moves
}

/// Fills in `code.live` from `entry` on. It gives up if `effort` passes its limit, as the code is
/// then refused.
pub fn find_live(code: &mut Code, entry: Label, effort: &mut usize) {
    code.live.resize(code.ops.len(), Slice::default());
    let mut live = Vec::new();
    let mut written = Vec::new();
    // The registers that an instruction reads, and those that are live where it may jump to.
    let mut needed = Vec::new();
    for at in (entry..code.ops.len() as Label).rev() {
        crate::budget::poll();
        let mut op = code.ops[at as usize];
        live.clear();
        if op.falls_through() {
            live.extend_from_slice(code.live(at + 1));
            written.clear();
            add_written(&op, code, &mut written);
            remove_all(&mut live, &mut written);
        }
        needed.clear();
        if let Op::Switch { cases, .. } = op {
            for case in &code.cases[cases.range()] {
                let fields = case.fields..case.fields + case.key.arity();
                needed.extend(code.live(case.target).iter().filter(|reg| !fields.contains(reg)));
            }
        }
        for label in op.labels_mut() {
            needed.extend_from_slice(code.live(*label));
        }
        add_read(&op, code, &mut needed);
        *effort += live.len() + needed.len();
        if *effort > code.limits.effort {
            return;
        }
        insert_all(&mut live, &needed);
        // If the set is a prefix of the next instruction's, the two share their storage.
        code.live[at as usize] = match code.live.get(at as usize + 1) {
            Some(&next) if code.registers[next.range()].starts_with(&live) => {
                Slice { len: live.len() as u32, ..next }
            }
            _ => Slice::append(&mut code.registers, live.iter().copied()),
        };
    }
}

/// Takes registers out of a sorted set.
fn remove_all(set: &mut Vec<Reg>, registers: &mut [Reg]) {
    match registers {
        [] => {}
        [only] => {
            if let Ok(at) = set.binary_search(only) {
                set.remove(at);
            }
        }
        _ => {
            registers.sort_unstable();
            set.retain(|reg| registers.binary_search(reg).is_err());
        }
    }
}

/// Adds registers to a sorted set.
fn insert_all(set: &mut Vec<Reg>, registers: &[Reg]) {
    if registers.len() > MOST_INSERTED {
        set.extend_from_slice(registers);
        set.sort();
        set.dedup();
        return;
    }
    for &reg in registers {
        if set.last().is_none_or(|&last| last < reg) {
            set.push(reg);
        } else if let Err(at) = set.binary_search(&reg) {
            set.insert(at, reg);
        }
    }
}

fn add_written(op: &Op, code: &Code, written: &mut Vec<Reg>) {
    match *op {
        Op::Move { to, .. } | Op::Load { to, .. } | Op::Arithmetic { to, .. } => written.push(to),
        Op::NewVariable(to) | Op::Level(to) | Op::Nesting(to) | Op::Result(to) => written.push(to),
        Op::OpenGuard { saved, .. } => written.push(saved),
        Op::Build { to, items, .. } => {
            written.push(to);
            let variable =
                |item: &Item| if let Item::Variable(reg) = *item { Some(reg) } else { None };
            written.extend(code.items[items.range()].iter().filter_map(variable));
        }
        _ => {}
    }
}

fn add_read(op: &Op, code: &Code, read: &mut Vec<Reg>) {
    use Op::*;
    match *op {
        Move { from: reg, .. } | Switch { on: reg, .. } | Test { on: reg, .. } => read.push(reg),
        OpenGuard { level: reg, .. } | CheckSound { mark: reg, .. } => read.push(reg),
        Force(reg) | Integer(reg) | Return(reg) | Enter(reg) | Mark(reg) => read.push(reg),
        Cut(reg) | Gather(reg) | CloseGuard(reg) | ReopenGuard(reg) => read.push(reg),
        Same { left, right, .. }
        | Unify { left, right }
        | EndCatch { outer: left, inner: right } => read.extend([left, right]),
        EnterOutside { level, stamp } => read.extend([level, stamp]),
        Occurs { variable, term, .. } | Bind { variable, value: term } => {
            read.extend([variable, term])
        }
        Arithmetic { left, right, .. } | Compare { left, right, .. } => read.extend(
            [left, right]
                .iter()
                .filter_map(|o| if let Operand::Reg(reg) = *o { Some(reg) } else { None }),
        ),
        Build { items, .. } => {
            let source = |item: &Item| if let Item::Reg(reg) = *item { Some(reg) } else { None };
            read.extend(code.items[items.range()].iter().filter_map(source));
        }
        Call(transfer) | TailCall(transfer) => {
            read.extend(&code.registers[transfer.arguments.range()])
        }
        Builtin { arguments, .. } => read.extend(&code.registers[arguments.range()]),
        Apply { arguments, .. } => read.extend(0..=arguments),
        Select { arity, .. } => read.extend(0..arity + 3),
        Routine(routine) => read.extend(0..routine.arity()),
        Fail
        | Halt
        | Jump(_)
        | Load { .. }
        | NewVariable(_)
        | IfWanted(_)
        | IfExpected { .. }
        | Within(_) => {}
        Step | Poll | Reach(_) | Try(_) | Level(_) | Choose | Result(_) | Expect(_) | Proceed => {}
        Nesting(_) | IfWatched(_) => {}
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use proptest::prelude::*;
    use std::collections::BTreeSet;

    proptest! {
        #![proptest_config(ProptestConfig {
            rng_seed: prop::test_runner::RngSeed::Fixed(1),
            ..ProptestConfig::default()
        })]
        #[test]
        fn a_sorted_set_loses_and_gains_what_any_set_does(
            start in prop::collection::btree_set(0..40u32, 0..30),
            mut removed in prop::collection::vec(0..40u32, 0..4),
            added in prop::collection::vec(0..40u32, 0..2 * MOST_INSERTED),
        ) {
            let kept = start.iter().filter(|reg| !removed.contains(reg));
            let expected: BTreeSet<Reg> = kept.chain(&added).copied().collect();
            let mut set = Vec::from_iter(start);
            remove_all(&mut set, &mut removed);
            insert_all(&mut set, &added);
            prop_assert_eq!(set, Vec::from_iter(expected));
        }
    }

    #[test]
    fn moves_put_every_choice_of_sources_in_place() {
        for choice in 0..6u32.pow(4) {
            let sources: Vec<Reg> = (0..4).map(|digit| choice / 6u32.pow(digit) % 6).collect();
            let mut registers: Vec<Reg> = (0..7).collect();
            for pair in order_moves(&sources, 6).chunks(2) {
                registers[pair[0] as usize] = registers[pair[1] as usize];
            }
            assert_eq!(registers[..4], sources);
        }
    }
}
