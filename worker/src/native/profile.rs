//! What the interpreter has seen each instruction do. Native code has only those cases, which keeps
//! it small and quick to compile, and lays the commonest out in a straight line. Threads race on
//! this harmlessly: it is a hint, and no result depends on it.

use super::emit::goals::target_of_goal;
use super::plan::weight;
use crate::Machine;
use dodona_core::code::{Code, Label, Op, Operand, Reg, Routine, Tag};
use std::sync::atomic::{AtomicBool, AtomicU32, AtomicUsize, Ordering::Relaxed};

/// The most labels that are remembered for one return.
const MOST_TARGETS: usize = 5;
/// The most arguments of a procedure that are watched.
const MOST_WATCHED: u32 = 31;
/// Marks the first instruction of a procedure, beside the bits for its arguments.
const ENTRY: u32 = 1 << MOST_WATCHED;
/// Counting stops here, so that threads soon stop writing to the same lines.
const MOST_RUNS: u32 = 1 << 16;

/// What one instruction has met. `N` is a number, or an atomic one.
#[derive(Clone, Copy, Default)]
pub struct Record<N = u32> {
    pub runs: N,
    /// For each of its two operands, how often that was a variable or a call, be it bound or
    /// evaluated.
    pub indirect: [N; 2],
    /// How often an operand was unbound or unevaluated.
    pub stuck: N,
    /// How often an operand was an unevaluated call.
    pub calls: N,
    /// How often an operand, dereferenced, was not a small integer.
    pub not_small: N,
    /// How often an operand was a float.
    pub floats: N,
    /// How often its operands were structures with the same header.
    pub like_records: N,
    /// The labels that it has returned to, or the targets of the goals that it has called, and how
    /// often.
    targets: [[N; 2]; MOST_TARGETS],
    /// If it starts a procedure: [`ENTRY`], and a bit for each argument that has not always been a
    /// small integer.
    arguments: N,
}

impl Record {
    /// Where it has gone, the commonest first.
    pub fn targets(&self) -> impl Iterator<Item = Label> + use<> {
        let mut targets = self.targets;
        targets.sort_unstable_by_key(|&[_, count]| std::cmp::Reverse(count));
        targets.into_iter().filter(|&[_, count]| count > 0).map(|[label, _]| label)
    }

    /// Whether an argument of the procedure that starts here has always been a small integer.
    pub fn is_small(&self, argument: Reg) -> bool {
        argument < MOST_WATCHED && self.arguments >> argument & 1 == 0
    }
}

pub struct Profile {
    records: Box<[Record<AtomicU32>]>,
    /// No more than fits this is compiled: the instructions that run first.
    room: usize,
    size: AtomicUsize,
    news: AtomicBool,
}

/// The registers that an instruction dereferences.
pub fn operands(op: &Op) -> [Option<Reg>; 2] {
    let register = |operand| if let Operand::Reg(reg) = operand { Some(reg) } else { None };
    match *op {
        Op::Switch { on: reg, .. } | Op::Test { on: reg, .. } | Op::Occurs { term: reg, .. } => {
            [Some(reg), None]
        }
        Op::Force(reg) | Op::Integer(reg) | Op::Enter(reg) => [Some(reg), None],
        Op::Same { left, right, .. } | Op::Unify { left, right } => [Some(left), Some(right)],
        Op::Arithmetic { left, right, .. } | Op::Compare { left, right, .. } => {
            [register(left), register(right)]
        }
        Op::Routine(Routine::Unify) => [Some(0), Some(1)],
        _ => [None, None],
    }
}

impl Profile {
    pub fn new(code: &Code, room: usize) -> Profile {
        let records: Box<[Record<AtomicU32>]> =
            code.ops.iter().map(|_| Record::default()).collect();
        code.procedures
            .iter()
            .for_each(|&entry| records[entry as usize].arguments.store(ENTRY, Relaxed));
        Profile { records, room, size: AtomicUsize::new(0), news: AtomicBool::new(false) }
    }

    /// Takes it that the first instructions will meet every case.
    pub fn assume_everything(&self, code: &Code, most: usize) {
        for (at, record) in
            (0..).zip(&self.records).take_while(|_| self.size() < most.min(self.room))
        {
            let [left, right] = &record.indirect;
            [
                &record.runs,
                left,
                right,
                &record.calls,
                &record.not_small,
                &record.floats,
                &record.like_records,
            ]
            .into_iter()
            .for_each(|n| n.store(1, Relaxed));
            record.arguments.store(record.arguments.load(Relaxed) / ENTRY * u32::MAX, Relaxed);
            self.size.fetch_add(weight(code, at), Relaxed);
        }
    }

    /// The [`weight`] of the instructions that have run.
    pub fn size(&self) -> usize {
        self.size.load(Relaxed)
    }

    /// Whether a case has been met for the first time since the last snapshot.
    pub fn has_news(&self) -> bool {
        self.news.load(Relaxed)
    }

    pub fn snapshot(&self) -> Vec<Record> {
        self.news.store(false, Relaxed);
        let load = |number: &AtomicU32| number.load(Relaxed);
        let copy = |record: &Record<AtomicU32>| Record {
            runs: load(&record.runs),
            indirect: record.indirect.each_ref().map(load),
            stuck: load(&record.stuck),
            floats: load(&record.floats),
            like_records: load(&record.like_records),
            calls: load(&record.calls),
            not_small: load(&record.not_small),
            targets: record.targets.each_ref().map(|target| target.each_ref().map(load)),
            arguments: load(&record.arguments),
        };
        self.records.iter().map(copy).collect()
    }

    /// Notes what an instruction is about to meet.
    #[inline]
    pub fn observe(&self, machine: &Machine, code: &Code, at: Label) {
        let record = &self.records[at as usize];
        let op = &code.ops[at as usize];
        let runs = record.runs.load(Relaxed);
        if runs == 0 {
            if self.size() >= self.room {
                return;
            }
            self.size.fetch_add(weight(code, at), Relaxed);
        }
        let count = |number: &AtomicU32, happened: bool| {
            let before = number.load(Relaxed);
            if happened && (runs < MOST_RUNS || before == 0) {
                number.store(before + 1, Relaxed);
                if before == 0 {
                    self.news.store(true, Relaxed);
                }
            }
        };
        count(&record.runs, true);
        for (reg, indirect) in operands(op).into_iter().zip(&record.indirect) {
            let Some(cell) = reg.map(|reg| machine.get(reg)) else { continue };
            let term = machine.deref(cell);
            count(indirect, cell.is_indirect());
            count(&record.stuck, term.is_indirect());
            count(&record.calls, term.is(Tag::Thunk));
            count(&record.floats, !term.is(Tag::Int) && machine.as_float(term).is_some());
            count(&record.not_small, !term.is(Tag::Int));
        }
        if let Op::Same { left, right, deep: true, .. } = *op {
            let [left, right] = [left, right].map(|reg| machine.deref(machine.get(reg)));
            count(&record.like_records, machine.are_like_records(left, right));
        }
        let arguments = record.arguments.load(Relaxed);
        if arguments != 0 {
            let others = code
                .live(at)
                .iter()
                .filter(|&&reg| reg < MOST_WATCHED && !machine.get(reg).is(Tag::Int));
            let now = others.fold(arguments, |bits, reg| bits | 1 << reg);
            if now != arguments {
                record.arguments.fetch_or(now, Relaxed);
                self.news.store(true, Relaxed);
            }
        }
        let returns = matches!(
            op,
            Op::Proceed
                | Op::Return(_)
                | Op::Enter(_)
                | Op::Routine(Routine::Update | Routine::Unify)
        );
        if returns && runs < MOST_RUNS {
            record.count_target(machine.stack.label(machine.stack.frame()));
        } else if matches!(op, Op::Routine(Routine::CallTerm)) && runs < MOST_RUNS {
            target_of_goal(machine, code)
                .into_iter()
                .for_each(|target| record.count_target(target));
        }
    }
}

impl Record<AtomicU32> {
    /// A label that finds no place wears the rarest one down, so the common ones stay.
    fn count_target(&self, label: Label) {
        let place = self
            .targets
            .iter()
            .min_by_key(|[known, count]| (known.load(Relaxed) != label, count.load(Relaxed)));
        let Some([known, count]) = place else { return };
        let before = count.load(Relaxed);
        if known.load(Relaxed) == label || before == 0 {
            known.store(label, Relaxed);
            count.store(before + 1, Relaxed);
        } else {
            count.store(before - 1, Relaxed);
        }
    }
}
