//! Machine code in executable memory, and the calls between it and Rust. All of the worker's
//! `unsafe` is here.

use super::emit::{Emitter, Tables};
use super::plan::{MARGIN, Plan};
use super::{Overhead, Tier};
use crate::Machine;
use crate::interpreter::select::Selected;
use crate::unify::Unified;
use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::settings::{self, Configurable};
use dodona_core::code::{Cell, Code, FAIL, HALT, Label, Op, Tag};
use memmap2::{Mmap, MmapMut};
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

/// What native code returns to go on at the newest frame, in place of a label.
pub const PROCEED: Label = Label::MAX;
/// What it returns when unification is blocked, and the newest frame is what follows it.
pub const UNBLOCK: Label = Label::MAX - 1;
/// What it returns when backtracking has spent the fuel.
pub const PAUSE: Label = Label::MAX - 3;
/// What it returns to have the result evaluated for the newest frame.
pub const EVALUATE: Label = Label::MAX - 2;

/// What [`execute`] returns when the next instruction follows.
pub const GO_ON: Label = Label::MAX - 4;
/// What native code returns to backtrack, as [`FAIL`] from [`execute`] means that it may do so
/// itself.
const BACKTRACK: Label = Label::MAX - 5;

/// What native code needs beside the machine's own fields. It holds for one run, in which no array
/// moves but the trail.
#[derive(Default)]
pub(crate) struct Window {
    pub heap: usize,
    pub stack: usize,
    pub trail: usize,
    pub registers: usize,
    pub log: usize,
    /// The log has room for the word of any mark below this.
    pub log_limit: u64,
    /// While an array's top is at most this, it has [`MARGIN`] free cells.
    pub heap_limit: usize,
    pub stack_limit: usize,
    pub trail_limit: usize,
    /// The depth at which a step needs the interpreter: the limit, or where the fuel would be
    /// spent.
    pub step_limit: u64,
    /// The depth at which a step outside guards just fails, and sets `cut_off`.
    pub cut_off_depth: u64,
    pub cut_off: u64,
    pub floor: u64,
    /// The depth when the window was opened.
    pub depth: u64,
    /// The address of the search's code, for [`execute`].
    pub code: usize,
    /// Whether closing the outermost guard has output to release.
    pub holds_output: u64,
    /// Whether an answer may just be added to the tally.
    pub tallies: u64,
    /// The thunk that blocks unification, and the pair of terms that was being unified.
    pub blocked: [Cell; 3],
    /// An array has grown, or something was written, since it was opened.
    pub is_stale: bool,
    /// This alone lasts from one run to the next.
    pub overhead: Overhead,
    panic: Option<Box<dyn std::any::Any + Send>>,
}

/// A unit.
pub struct Executable {
    memory: Mmap,
    _tables: Tables,
}

impl Executable {
    /// None if there is no back end for this machine, or no executable memory.
    pub fn new(code: &Code, plan: &Plan) -> Option<Executable> {
        if cfg!(any(miri, target_endian = "big", not(target_pointer_width = "64"))) {
            return None;
        }
        let mut flags = settings::builder();
        let verify = if cfg!(debug_assertions) { "true" } else { "false" };
        let choices = [
            ("enable_verifier", verify),
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ];
        for (name, value) in choices {
            flags.set(name, value).expect("these are settings of the pinned version");
        }
        let isa = cranelift_native::builder().ok()?.finish(settings::Flags::new(flags)).ok()?;
        let (function, tables) = Emitter::function(code, plan, &*isa);
        let mut context = cranelift_codegen::Context::for_function(function);
        let compiled = context.compile(&*isa, &mut ControlPlane::default());
        debug_assert!(compiled.is_ok(), "{:?}", compiled.as_ref().err());
        let compiled = compiled.ok().filter(|compiled| compiled.buffer.relocs().is_empty())?;
        let mut memory = MmapMut::map_anon(compiled.code_buffer().len()).ok()?;
        memory.copy_from_slice(compiled.code_buffer());
        // SAFETY: the range is that of the mapping, which has just been written.
        unsafe { icache::clear_cache(memory.as_ptr().cast(), memory.len()) }.ok()?;
        let memory = memory.make_exec().ok()?;
        // On Arm, the other cores too must drop what they have fetched before any of them runs the
        // code.
        icache::pipeline_flush_mt().ok()?;
        Some(Executable { memory, _tables: tables })
    }

    /// Goes on at the newest frame. The machine's window must be open, for the code that this was
    /// compiled from.
    #[inline(always)]
    fn call(&self, machine: &mut Machine) -> Label {
        // SAFETY: the memory holds a function of this signature, built by `Emitter::function` for
        // this platform.
        let function: unsafe extern "C" fn(*mut Machine) -> Label =
            unsafe { std::mem::transmute(self.memory.as_ptr()) };
        // SAFETY: the function touches only the machine's fields and, through the open window, its
        // arrays. It writes past an array's top only after checking the window's limit, and reads
        // only where the cells, frames and choice points lead, which is where the interpreter's
        // checked accesses go too.
        unsafe { function(machine) }
    }
}

impl Machine {
    /// Goes on at the newest frame in a unit of `tier`, and in others from there. Returns the label
    /// at which the interpreter must take over.
    #[inline]
    pub(super) fn run_native<'t>(
        &mut self,
        code: &Code,
        tier: &'t Tier,
        mut unit: &'t Executable,
    ) -> Label {
        self.window.code = std::ptr::from_ref(code).expose_provenance();
        self.open_window();
        let label = loop {
            let label = unit.call(self);
            let target =
                if label == PROCEED { self.stack.label(self.stack.frame()) } else { label };
            // A unit that returns a label of its own has met a case that it lacks.
            let next = tier.unit_at(target).filter(|&next| !std::ptr::eq(next, unit));
            // Within the margin, pushing a frame for a landing moves no array.
            let is_window_good =
                !self.window.is_stale && self.stack.top() <= self.window.stack_limit;
            let Some(next) = next.filter(|_| is_window_good) else { break label };
            if label != PROCEED {
                self.suspend(label);
            }
            self.window.overhead.crossings += 1;
            unit = next;
        };
        self.close_window();
        match label {
            PROCEED => self.proceed(),
            BACKTRACK => FAIL,
            HALT => self.window.panic.take().map_or(HALT, |panic| resume_unwind(panic)),
            PAUSE => self.pause(),
            UNBLOCK => self.unblock(),
            EVALUATE => self.evaluate(self.result),
            _ => label,
        }
    }

    #[inline]
    fn open_window(&mut self) {
        self.keep_margins();
        let fuel = self.fuel.left();
        let floor = self.stack.floor();
        let window = &mut self.window;
        (window.heap, window.heap_limit) =
            (self.heap.as_mut_ptr().expose_provenance(), self.heap.len() - MARGIN);
        window.stack = self.stack.address();
        window.stack_limit = self.stack.len() - MARGIN;
        (window.trail, window.trail_limit) = self.trail.raw_parts();
        window.registers = self.registers.as_mut_ptr().expose_provenance();
        (window.log, window.log_limit) =
            (self.log.words.as_mut_ptr().expose_provenance(), (self.log.words.len() as u64) << 32);
        window.step_limit = self.depth.limit().min(self.depth.current().saturating_add(fuel));
        window.cut_off_depth =
            if self.depth.keeps_branches() { u64::MAX } else { self.depth.limit() };
        window.cut_off = 0;
        window.floor = floor;
        window.depth = self.depth.current();
        window.is_stale = false;
        window.holds_output = self.output.is_holding() as u64;
        // An answer that may be cyclic must be looked at.
        let tallies = self.output.may_tally() && !self.image.code.uses.skips_occurs_check;
        window.tallies = tallies as u64;
    }

    /// Native code spends fuel on the steps that it backtracks over. Those that stand are accounted
    /// for here.
    #[inline]
    fn close_window(&mut self) {
        let steps = self.depth.current().wrapping_sub(self.window.depth) as i64;
        self.fuel.burn(steps.min(i64::MAX / 2));
        if self.window.cut_off != 0 {
            self.depth.drop_branch(self.depth.limit() + 1);
        }
        self.keep_margins();
    }

    #[inline]
    fn keep_margins(&mut self) {
        if self.heap.top() + MARGIN > self.heap.len() {
            self.grow_heap();
        }
        if self.stack.top() + MARGIN > self.stack.len() {
            self.grow_stack(MARGIN);
        }
    }
}

/// Called by native code, which has stored the machine's state and the live registers, to interpret
/// one instruction. Returns [`GO_ON`], [`FAIL`] or [`PROCEED`] if native code can do that, and
/// otherwise what it must return.
pub extern "C" fn execute(machine: &mut Machine, at: Label) -> Label {
    outside_window(machine, at, |machine, code| machine.execute(code, at))
}

/// Like [`execute`], for a built-in. Most leave the window as it is, and closing it would take as
/// long as they do.
pub extern "C" fn builtin(machine: &mut Machine, at: Label) -> Label {
    let code = running_code(machine);
    let Op::Builtin { builtin, arguments, fresh } = code.ops[at as usize] else {
        return execute(machine, at);
    };
    match catch_unwind(AssertUnwindSafe(|| {
        machine.try_builtin(builtin, &code.registers[arguments.range()], fresh)
    })) {
        Ok(Ok(holds)) if !machine.fuel.is_empty() && !machine.window.is_stale => {
            [FAIL, GO_ON][usize::from(holds)]
        }
        outcome => outside_window(machine, at, |machine, _| {
            machine.after_builtin(at, builtin, outcome.unwrap_or_else(|panic| resume_unwind(panic)))
        }),
    }
}

/// Like [`execute`], for Prolog's `call/N`. The goal's entry becomes the newest frame, at which
/// native code goes on.
pub extern "C" fn call_term(machine: &mut Machine, _: Label) -> Label {
    let entered = catch_unwind(AssertUnwindSafe(|| {
        let entry = machine.call_term(machine.get(0), machine.get(1));
        machine.suspend(entry);
    }));
    match entered {
        Ok(()) if machine.window.is_stale => machine.proceed(),
        Ok(()) => PROCEED,
        Err(panic) => {
            machine.window.panic = Some(panic);
            HALT
        }
    }
}

/// Like [`execute`], for a clause index. What comes next becomes the newest frame, at which native
/// code goes on.
pub extern "C" fn select(machine: &mut Machine, at: Label) -> Label {
    let code = running_code(machine);
    let Op::Select { call, .. } = code.ops[at as usize] else { return execute(machine, at) };
    let call = &code.indexed_calls[call as usize];
    let selected = catch_unwind(AssertUnwindSafe(|| {
        let next = match machine.select_clause(at, call) {
            Selected::Fact(_) if call.rows.free => return PROCEED,
            Selected::Fact(_) if machine.depth.current() < machine.window.step_limit => {
                machine.depth.add(1);
                return PROCEED;
            }
            Selected::Fact(row) => machine.count_fact(at, &call.rows, row),
            Selected::Goes(label) => label,
        };
        if next == FAIL || next == HALT {
            return next;
        }
        machine.suspend(next);
        PROCEED
    }));
    match selected {
        Ok(FAIL) if machine.window.is_stale => BACKTRACK,
        Ok(PROCEED) if machine.window.is_stale => machine.proceed(),
        Ok(label) => label,
        Err(panic) => {
            machine.window.panic = Some(panic);
            HALT
        }
    }
}

/// Only for the functions that native code calls, and for as long as they run.
#[inline(always)]
fn running_code<'c>(machine: &Machine) -> &'c Code {
    // SAFETY: `Machine::run_native` has stored this address, from a reference that outlives its
    // call of native code.
    unsafe { &*std::ptr::with_exposed_provenance(machine.window.code) }
}

#[inline(never)]
fn outside_window(
    machine: &mut Machine,
    at: Label,
    run: impl FnOnce(&mut Machine, &Code) -> Label,
) -> Label {
    let code = running_code(machine);
    let arrays = (machine.window.heap, machine.window.stack);
    machine.close_window();
    // A panic cannot unwind through native code, so it is carried round.
    let next = catch_unwind(AssertUnwindSafe(|| run(machine, code))).unwrap_or_else(|panic| {
        machine.window.panic = Some(panic);
        HALT
    });
    machine.open_window();
    match (next, arrays == (machine.window.heap, machine.window.stack)) {
        (FAIL, false) => BACKTRACK,
        (_, true) if next == at + 1 => GO_ON,
        _ => next,
    }
}

/// How unification went, for native code.
#[repr(u32)]
pub enum Verdict {
    Yes,
    No,
    /// The runtime must go on with it.
    Blocked,
    /// All that is left is the window's blocked pair, whose call is to be evaluated with nothing
    /// wanted.
    Evaluate,
}

/// Called by native code, which has stored the machine's newest choice point. It moves no array but
/// the trail.
pub extern "C" fn unify(machine: &mut Machine, left: Cell, right: Cell) -> Verdict {
    machine.scratch.pairs.clear();
    let unified = machine.unify_pairs(left, right);
    (machine.window.trail, machine.window.trail_limit) = machine.trail.raw_parts();
    match (unified, &machine.scratch.pairs[..]) {
        (Unified::Yes, _) => Verdict::Yes,
        (Unified::No, _) => Verdict::No,
        (Unified::Blocked, &[(left, right)]) => {
            let (call, other) = if left.is(Tag::Thunk) { (left, right) } else { (right, left) };
            machine.window.blocked = [call, left, right];
            let plain =
                call.is(Tag::Thunk) && !other.is_indirect() && !machine.heap.is_integer(other);
            if plain { Verdict::Evaluate } else { Verdict::Blocked }
        }
        (Unified::Blocked, _) => Verdict::Blocked,
    }
}

/// Called by native code, for a dereferenced term that is not a variable.
pub extern "C" fn occurs(machine: &mut Machine, variable: Cell, term: Cell) -> u32 {
    machine.occurs_within(variable, term).into()
}

/// Called by native code, for dereferenced terms.
pub extern "C" fn records_clash(machine: &mut Machine, left: Cell, right: Cell) -> u32 {
    machine.records_clash(left, right).into()
}
