//! What the interpreter has seen each instruction do. Native code has only those cases, which keeps it small, quick
//! to compile and free of cold paths. Threads race on this harmlessly: it is a hint, and no result depends on it.

use crate::Machine;
use dodona_core::code::{Cell, Code, Label, Op, Operand, Routine, Tag};
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU32, AtomicUsize, Ordering::Relaxed};

/// The most labels that are remembered for one return.
pub const MOST_TARGETS: usize = 4;

/// A set of things that an instruction has met.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Seen(u8);

impl Seen {
    /// It has run.
    pub const RUN: Seen = Seen(1);
    /// An operand was a variable or a call, be it bound or evaluated.
    pub const INDIRECT: Seen = Seen(2);
    /// An operand was an unevaluated call.
    pub const CALL: Seen = Seen(4);
    /// An operand, dereferenced, was not a small integer.
    pub const OTHER: Seen = Seen(8);
    const ALL: Seen = Seen(15);

    pub fn has(self, part: Seen) -> bool {
        self.0 & part.0 != 0
    }
}

pub struct Profile {
    seen: Box<[AtomicU8]>,
    /// For an instruction that returns, the labels that it has returned to. 0 is none.
    targets: Box<[[AtomicU32; MOST_TARGETS]]>,
    size: AtomicUsize,
    news: AtomicBool,
}

impl Profile {
    /// No more instructions than this are compiled: those that run first.
    const MOST_INSTRUCTIONS: usize = 8_000;

    pub fn new(code: &Code) -> Profile {
        Profile {
            seen: code.ops.iter().map(|_| AtomicU8::new(0)).collect(),
            targets: code.ops.iter().map(|_| Default::default()).collect(),
            size: AtomicUsize::new(0),
            news: AtomicBool::new(false),
        }
    }

    pub fn assume_everything(&self) {
        (0..self.seen.len() as Label).take(Profile::MOST_INSTRUCTIONS / 4).for_each(|at| self.add(at, Seen::ALL));
    }

    /// How many instructions have run.
    pub fn size(&self) -> usize {
        self.size.load(Relaxed)
    }

    /// Whether anything has been added since the last snapshot.
    pub fn has_news(&self) -> bool {
        self.news.load(Relaxed)
    }

    pub fn snapshot(&self) -> (Vec<Seen>, Vec<[Label; MOST_TARGETS]>) {
        self.news.store(false, Relaxed);
        let targets = self.targets.iter().map(|targets| targets.each_ref().map(|target| target.load(Relaxed)));
        (self.seen.iter().map(|seen| Seen(seen.load(Relaxed))).collect(), targets.collect())
    }

    /// Notes what an instruction is about to meet.
    #[inline]
    pub fn observe(&self, machine: &Machine, code: &Code, at: Label) {
        let register = |reg| describe(machine, machine.get(reg));
        let operand = |operand| if let Operand::Reg(reg) = operand { register(reg) } else { 0 };
        let op = &code.ops[at as usize];
        let met = match *op {
            Op::Switch { on: reg, .. } | Op::Test { on: reg, .. } | Op::Force(reg) | Op::Integer(reg) => register(reg),
            Op::Enter(reg) => register(reg),
            Op::Same { left, right, .. } => register(left) | register(right),
            Op::Arithmetic { left, right, .. } | Op::Compare { left, right, .. } => operand(left) | operand(right),
            _ => 0,
        };
        self.add(at, Seen(Seen::RUN.0 | met));
        if matches!(op, Op::Proceed | Op::Return(_) | Op::Enter(_) | Op::Routine(Routine::Update | Routine::Unify)) {
            let label = machine.link(machine.frame).0;
            let place = self.targets[at as usize].iter().find(|target| [0, label].contains(&target.load(Relaxed)));
            if let Some(free) = place.filter(|target| target.load(Relaxed) == 0) {
                free.store(label, Relaxed);
            }
        }
    }

    #[inline]
    fn add(&self, at: Label, met: Seen) {
        let seen = &self.seen[at as usize];
        let before = seen.load(Relaxed);
        if before | met.0 != before && (before != 0 || self.size() < Profile::MOST_INSTRUCTIONS) {
            self.size.fetch_add((seen.fetch_or(met.0, Relaxed) == 0) as usize, Relaxed);
            self.news.store(true, Relaxed);
        }
    }
}

#[inline]
fn describe(machine: &Machine, cell: Cell) -> u8 {
    let term = machine.deref(cell);
    let when = |holds: bool, seen: Seen| if holds { seen.0 } else { 0 };
    when(cell.is_indirect(), Seen::INDIRECT)
        | when(term.is(Tag::Call), Seen::CALL)
        | when(!term.is(Tag::Int), Seen::OTHER)
}
