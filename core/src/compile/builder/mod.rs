//! Emits the instructions of one procedure, in a single pass over its source.
//!
//! The [`Builder`] follows what the code will know at each point (`state`): where each variable is,
//! and what has been found out about each register. With that it leaves out tests and occurs
//! checks. Labels are symbolic, every jump goes forward, and registers are numbered as they are
//! needed.
//!
//! ```text
//! X = f(Y), with Y not met yet
//!
//! X not met yet    Build f(Y). X is just a name for that register.
//! X is fresh       Build f(Y), and Bind X to it.
//! X is anything    Switch on X. For f/1, Y is the argument's register. If unbound, Build and Bind.
//! ```
//!
//! This file has the state and the primitives. `terms` builds terms, `matching` unifies with them,
//! `templates` fills the fresh fields of a structure, and `quick` compiles tests. `relations` and
//! `functions` use these for predicates and for functions, and call each other, since a goal holds
//! expressions and an `eta` holds a goal.
//!
//! The builder must not know in which order procedures are compiled, or where they end up.

mod entries;
mod functions;
mod matching;
mod quick;
pub mod relations;
pub mod state;
mod templates;
mod terms;

use super::assemble::Draft;
use super::compiler::Compiler;
use super::compiler::owners::is_written;
use super::compiler::procedure::{Procedure, Version};
use super::variables::Occurrences;
use crate::code::{Bounds, Case, Cell, HANDLE, Label, Op, Reg, Routine, Slice, Transfer};
use crate::ir::{Expr, FunctionId, Var};
use crate::source::Span;
use state::{BranchState, Fact, Slot};
use std::rc::Rc;

/// The function whose rules are being compiled.
#[derive(Clone, Copy)]
pub struct CurrentFunction {
    pub function: FunctionId,
    pub version: Version,
    /// The total of a summing version, or the rounds of a counting one.
    pub extra: Reg,
}

/// See [`Builder::note`].
const MOST_FACTS: usize = 48;

/// Where a call returns to.
#[derive(Clone, Copy, PartialEq)]
pub enum Then {
    /// The next instruction.
    Continue,
    /// This procedure's caller.
    Return,
}

/// The level that a cut goes back to.
#[derive(Clone, Copy)]
pub struct Barrier {
    pub level: Reg,
    /// If the cut lies in a guard that stays open, the alternative that closes that guard.
    pub reopen: Option<Label>,
}

/// The state of compiling one procedure.
pub struct Builder<'c, 'p> {
    pub compiler: &'c mut Compiler<'p>,
    pub draft: Draft,
    pub state: BranchState,
    /// How often each variable occurs in the clause or rule at hand.
    pub occurrences: Rc<Occurrences>,
    /// The registers that are known to hold unbound variables. Any instruction that may bind clears
    /// this.
    pub unbound: Vec<Reg>,
    /// Where a cut at this point goes back to, if the clause has one.
    pub barrier: Option<Barrier>,
    /// The bounds of the procedure's value, as its callers know them.
    pub bounds: Bounds,
    /// Whether this is a function's strict version, in which all variables are ground and no caller
    /// wants a certain value.
    pub strict: bool,
    pub current: Option<CurrentFunction>,
}

impl<'c, 'p> Builder<'c, 'p> {
    pub fn new(compiler: &'c mut Compiler<'p>) -> Self {
        Builder {
            compiler,
            draft: Draft::new(),
            state: BranchState::default(),
            occurrences: Rc::default(),
            unbound: Vec::new(),
            barrier: None,
            bounds: Bounds::ALL,
            strict: false,
            current: None,
        }
    }

    /// Assembles the procedure into the code, and returns its first instruction.
    pub fn finish(self) -> Label {
        self.compiler.effort += self.occurrences.take_visits();
        self.draft.assemble(&mut self.compiler.code, &mut self.compiler.effort)
    }

    /// Whether the code will be refused, so that no more of it is worth compiling.
    pub fn is_too_large(&mut self) -> bool {
        self.compiler.effort += self.occurrences.take_visits();
        self.compiler.is_too_large(self.draft.ops.len())
    }

    /// Starts on the variables of another clause or rule.
    pub fn begin(&mut self, occurrences: Rc<Occurrences>) {
        self.state.forget_variables();
        self.compiler.effort += self.occurrences.take_visits();
        self.occurrences = occurrences;
    }

    pub fn emit(&mut self, op: Op) {
        let binds_nothing = match op {
            Op::Switch { pending: slow, .. }
            | Op::Arithmetic { slow, .. }
            | Op::Compare { slow, .. } => slow != HANDLE,
            Op::Jump(_) | Op::Load { .. } | Op::Same { .. } | Op::Test { .. } => true,
            Op::Try(_) | Op::Reach(_) | Op::Level(_) => true,
            _ => false,
        };
        if !binds_nothing {
            self.unbound.clear();
        }
        self.draft.ops.push(op);
    }

    /// Says which clause the next instructions are of, for Prolog's errors to point to.
    pub fn note_origin(&mut self, span: Span) {
        if !self.compiler.lazy {
            self.draft.origins.push((self.draft.ops.len(), span));
        }
    }

    /// Emits the step of the clause or rule at `span`.
    pub fn count(&mut self, span: Span) {
        if is_written(&span) {
            self.draft.counted.push((self.draft.ops.len(), span));
        }
        self.emit(Op::Step);
    }

    /// A new label. A jump to one that is never placed fails.
    pub fn label(&mut self) -> Label {
        self.draft.label_targets.push(usize::MAX);
        self.draft.label_targets.len() as Label - 1
    }

    pub fn labels<const N: usize>(&mut self) -> [Label; N] {
        std::array::from_fn(|_| self.label())
    }

    /// Makes `label` stand for the next instruction.
    pub fn place(&mut self, label: Label) {
        self.draft.label_targets[label as usize] = self.draft.ops.len();
    }

    /// The first of `count` new registers.
    pub fn registers(&mut self, count: u32) -> Reg {
        self.draft.registers += count;
        self.draft.registers - count
    }

    /// Emits an instruction that writes a new register, and returns that.
    pub fn define(&mut self, op: impl FnOnce(Reg) -> Op) -> Reg {
        let reg = self.registers(1);
        self.emit(op(reg));
        reg
    }

    pub fn load(&mut self, value: Cell) -> Reg {
        let reg = self.define(|to| Op::Load { to, value });
        self.note(reg, Fact::Shape(value, 0));
        reg
    }

    /// Records a fact that only saves work. It is dropped if many are known, since each branch
    /// copies them all.
    pub fn note(&mut self, reg: Reg, fact: Fact) {
        if self.state.facts.len() < MOST_FACTS {
            self.state.facts.entry(reg).or_insert(fact);
        }
    }

    /// Saves the height of the stack of choice points in a new register, for a cut to go back to.
    pub fn level(&mut self) -> Reg {
        self.compiler.code.uses.levels = true;
        self.define(Op::Level)
    }

    /// Whether a register is known to hold a term without variables or calls, already dereferenced.
    pub fn is_ground(&self, reg: Reg) -> bool {
        match self.state.facts.get(&reg) {
            Some(Fact::Integer | Fact::Ground) => true,
            Some(Fact::Shape(key, _)) => key.arity() == 0,
            Some(Fact::Other) | None => false,
        }
    }

    /// Compiles one branch, and forgets what was learnt in it.
    pub fn branch_off<R>(&mut self, compile: impl FnOnce(&mut Self) -> R) -> R {
        self.compiler.effort += self.state.facts.len();
        let state = self.state.clone();
        let barrier = self.barrier;
        let result = crate::nested::descend(|| compile(self));
        self.state = state;
        self.barrier = barrier;
        result
    }

    pub fn slot(&self, var: Var) -> Slot {
        self.state.slot(var)
    }

    pub fn set(&mut self, var: Var, slot: Slot) {
        if self.slot(var) != slot {
            self.state.slots.insert_mut(var, slot);
        }
    }

    /// The register of a variable that is about to be used in any way at all. From here on neither
    /// it nor any variable within its term is fresh.
    pub fn variable(&mut self, var: Var) -> Reg {
        self.expose_held(var);
        self.state.forget_template(var);
        let reg = self.allocate(var);
        self.set(var, Slot::Seen(reg));
        reg
    }

    /// Notes that no variable within the term of `holder` is fresh any more.
    pub fn expose_held(&mut self, holder: Var) {
        let mut exposed = self.state.release(holder);
        while let Some(held) = exposed.pop() {
            if let Slot::Fresh(reg) = self.slot(held) {
                self.set(held, Slot::Seen(reg));
            }
            exposed.extend(self.state.release(held));
        }
    }

    /// The register of a variable. One that has not occurred yet is made now, and is fresh.
    pub fn allocate(&mut self, var: Var) -> Reg {
        match self.slot(var) {
            Slot::Fresh(reg) | Slot::Seen(reg) => reg,
            Slot::Unseen(chosen) => {
                let reg = chosen.unwrap_or_else(|| self.registers(1));
                self.emit(Op::NewVariable(reg));
                self.set(var, Slot::Fresh(reg));
                reg
            }
        }
    }

    /// Makes the variables of expressions exist, before code that may use them on some branches
    /// only.
    pub fn declare(&mut self, exprs: &[Expr]) {
        for var in self.occurrences.free(exprs, &[]).into_keys() {
            self.variable(var);
        }
    }

    pub fn switch(
        &mut self,
        on: Reg,
        mut cases: Vec<Case>,
        otherwise: Label,
        unbound: Label,
        pending: Label,
    ) {
        cases.sort_unstable_by_key(|case| case.key);
        let cases = Slice::append(&mut self.compiler.code.cases, cases);
        self.emit(Op::Switch { on, cases, otherwise, unbound, pending });
    }

    /// A case for `key`, with a new label and new registers.
    pub fn case(&mut self, key: Cell) -> Case {
        Case { key, fields: self.registers(key.arity()), target: self.label() }
    }

    pub fn call(&mut self, procedure: Procedure, arguments: &[Reg], then: Then) {
        let target = self.compiler.procedure(procedure);
        let arguments = Slice::append(&mut self.compiler.code.registers, arguments.iter().copied());
        let transfer = Transfer { target, arguments, moves: Slice::default() };
        self.emit(if then == Then::Return { Op::TailCall(transfer) } else { Op::Call(transfer) });
    }

    pub fn call_routine(&mut self, routine: Routine, arguments: &[Reg], then: Then) {
        self.call(Procedure::Routine(routine.label()), arguments, then);
    }

    /// Ends a goal that has not transferred control itself.
    pub fn succeed(&mut self, then: Then) {
        if then == Then::Return {
            self.emit(Op::Proceed);
        }
    }
}
