//! What the interpreter has seen each instruction do. Native code has only those cases, which keeps
//! it small and quick to compile, and lays the commonest out in a straight line. Threads race on
//! this harmlessly: it is a hint, and no result depends on it.

use super::emit::goals::target_of_goal;
use super::plan::weight;
use crate::Machine;
use dodona_core::code::{Code, Label, Op, Operand, Reg, Routine, Tag};
use std::sync::OnceLock;
use std::sync::atomic::{
    AtomicBool, AtomicU8, AtomicU32, AtomicUsize,
    Ordering::{Acquire, Relaxed, Release},
};

/// The most labels that are remembered for one return.
const MOST_TARGETS: usize = 5;
/// The most arguments of a procedure that are watched.
const MOST_WATCHED: u32 = 31;
/// Marks the first instruction of a procedure, beside the bits for its arguments.
const ENTRY: u32 = 1 << MOST_WATCHED;
/// Counting stops here, so that threads soon stop writing to the same lines.
const MOST_RUNS: u32 = 1 << 16;
/// An instruction that has run this often is only sampled from then on.
const WARM_RUNS: u32 = 32;
/// The records of so many instructions are allocated together.
const PAGE: usize = 64;
/// The most units that a [`State`] can tell apart.
pub const MOST_UNITS: usize = (u8::MAX - State::FIRST_UNIT) as usize;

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

/// What runs an instruction: the interpreter while the profile looks on, the interpreter alone, or
/// a unit.
#[derive(Default)]
pub struct State(AtomicU8);

impl State {
    /// It has been observed [`WARM_RUNS`] times.
    const WARM: u8 = 1;
    /// It is a landing of the unit whose number is added to this.
    const FIRST_UNIT: u8 = 2;

    #[inline(always)]
    pub fn is_warm(&self) -> bool {
        self.0.load(Relaxed) == State::WARM
    }

    #[inline(always)]
    pub fn unit(&self) -> Option<usize> {
        self.0.load(Acquire).checked_sub(State::FIRST_UNIT).map(usize::from)
    }
}

type Page = [Record<AtomicU32>; PAGE];

pub struct Profile {
    /// The records. A page is made when one of its instructions first runs, as most of a large
    /// program never does.
    pages: Box<[OnceLock<Box<Page>>]>,
    states: Box<[State]>,
    /// For each procedure, whether some unit has been planned with it.
    covered: Box<[AtomicBool]>,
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
    pub fn new(code: &Code) -> Profile {
        Profile {
            pages: (0..code.ops.len().div_ceil(PAGE)).map(|_| OnceLock::new()).collect(),
            states: code.ops.iter().map(|_| State::default()).collect(),
            covered: code.procedures.iter().map(|_| AtomicBool::new(false)).collect(),
            size: AtomicUsize::new(0),
            news: AtomicBool::new(false),
        }
    }

    #[inline(always)]
    pub fn states(&self) -> &[State] {
        &self.states
    }

    /// Sends these labels to a unit, which must be in its place already. A later unit is never
    /// replaced by an earlier.
    pub fn publish(&self, unit: usize, landings: impl Iterator<Item = Label>) {
        for at in landings {
            self.states[at as usize].0.fetch_max(State::FIRST_UNIT + unit as u8, Release);
        }
    }

    pub fn is_covered(&self, procedure: usize) -> bool {
        self.covered[procedure].load(Relaxed)
    }

    pub fn cover(&self, procedures: &[usize]) {
        for &procedure in procedures {
            self.covered[procedure].store(true, Relaxed);
        }
    }

    #[inline(always)]
    fn record(&self, at: Label) -> &Record<AtomicU32> {
        let new_page = || Box::new(std::array::from_fn(|_| Record::default()));
        &self.pages[at as usize / PAGE].get_or_init(new_page)[at as usize % PAGE]
    }

    /// Notes that an instruction runs for the first time.
    #[cold]
    fn begin(&self, code: &Code, at: Label) {
        self.size.fetch_add(weight(code, at), Relaxed);
        if code.procedures.binary_search(&at).is_ok() {
            self.record(at).arguments.fetch_or(ENTRY, Relaxed);
        }
    }

    /// Takes it that the first instructions will meet every case.
    pub fn assume_everything(&self, code: &Code, most: usize) {
        for at in (0..code.ops.len() as Label).take_while(|_| self.size() < most) {
            self.begin(code, at);
            let record = self.record(at);
            let [left, right] = &record.indirect;
            let cases = [&record.calls, &record.not_small, &record.floats, &record.like_records];
            for number in [&record.runs, left, right].into_iter().chain(cases) {
                number.store(1, Relaxed);
            }
            if record.arguments.load(Relaxed) != 0 {
                record.arguments.store(u32::MAX, Relaxed);
            }
        }
    }

    /// The [`weight`] of the instructions that have run.
    pub fn size(&self) -> usize {
        self.size.load(Relaxed)
    }

    /// Whether a case has been met for the first time since [`Profile::forget_news`].
    pub fn has_news(&self) -> bool {
        self.news.load(Relaxed)
    }

    pub fn forget_news(&self) {
        self.news.store(false, Relaxed);
    }

    /// The instructions that have run, in order, each with how often it was observed.
    pub fn runs(&self) -> impl Iterator<Item = (Label, u32)> {
        let pages =
            self.pages.iter().enumerate().filter_map(|(number, page)| Some((number, page.get()?)));
        let records =
            pages.flat_map(|(number, page)| ((number * PAGE) as Label..).zip(page.iter()));
        records.map(|(at, record)| (at, record.runs.load(Relaxed))).filter(|&(_, runs)| runs > 0)
    }

    /// What an instruction has met so far, if it has run.
    pub fn snapshot(&self, at: Label) -> Option<Record> {
        let record = &self.pages[at as usize / PAGE].get()?[at as usize % PAGE];
        let load = |number: &AtomicU32| number.load(Relaxed);
        (load(&record.runs) > 0).then(|| Record {
            runs: load(&record.runs),
            indirect: record.indirect.each_ref().map(load),
            stuck: load(&record.stuck),
            floats: load(&record.floats),
            like_records: load(&record.like_records),
            calls: load(&record.calls),
            not_small: load(&record.not_small),
            targets: record.targets.each_ref().map(|target| target.each_ref().map(load)),
            arguments: load(&record.arguments),
        })
    }

    /// Notes what an instruction is about to meet.
    #[inline]
    pub fn observe(&self, machine: &Machine, code: &Code, at: Label) {
        let record = self.record(at);
        let op = &code.ops[at as usize];
        let runs = record.runs.load(Relaxed);
        if runs == 0 {
            self.begin(code, at);
        } else if runs == WARM_RUNS {
            self.states[at as usize].0.fetch_max(State::WARM, Relaxed);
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
