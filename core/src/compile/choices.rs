//! Code that keeps `\+`, `forall` and `class` from making a choice that is shared with the world outside them.
//!
//! The worker's module of the same name has the argument. Only a query that can reach both such a guard and a choice
//! gets any of this, and is compiled a second time for it.

use super::builder::{Builder, Then};
use super::{Compiler, Procedure};
use crate::builtin::Builtin;
use crate::code::{Cell, Op, Reg};
use crate::program::Expr;
use crate::source::Span;

/// What compiling has met.
#[derive(Clone, Copy, Default)]
pub struct Choices {
    /// An `eta` or a conditional rule.
    pub has_choice: bool,
    /// A `\+`, a `forall` or a `class`.
    pub has_guard: bool,
    /// A function value that may make a choice.
    pub closures_choose: bool,
}

impl Choices {
    /// Whether the code must be compiled again, to track them.
    pub fn may_meet(self) -> bool {
        self.has_choice && self.has_guard
    }
}

impl Compiler<'_> {
    /// Whether a call of this expression gets a stamp, as its last argument.
    pub(super) fn is_stamped(&self, call: &Expr) -> bool {
        self.tracked.is_some_and(|Choices { closures_choose, .. }| match call {
            Expr::Call(function, _) => self.analysis.function_chooses(*function, closures_choose),
            _ => call.is_call() && self.analysis.chooses(call, closures_choose),
        })
    }
}

impl Builder<'_, '_> {
    /// An `eta` or a conditional rule is about to choose.
    pub fn note_choice(&mut self) {
        self.compiler.met.has_choice = true;
        if self.compiler.tracked.is_some() {
            self.emit(Op::Choose);
        }
    }

    /// The goal of a guard begins, whose choice point has been pushed.
    pub fn encapsulate(&mut self) {
        self.compiler.met.has_guard = true;
        if self.compiler.tracked.is_some() {
            self.builtin(Builtin::Encapsulate, &[], 0);
        }
    }

    /// That goal has a solution.
    pub fn check_choices(&mut self, span: Span, is_negation: bool) {
        if self.compiler.tracked.is_some() {
            self.compiler.code.uses.effects = true;
            let arguments = [self.site(span), self.load(Cell::boolean(is_negation))];
            self.builtin(Builtin::CheckChoices, &arguments, 0);
        }
    }

    /// The procedure of a stamped call. It takes the `arity` arguments of the procedure `inner`, then the stamp.
    pub fn stamped(&mut self, inner: Procedure, arity: u32) {
        let arguments: Vec<Reg> = (0..arity).map(|_| self.registers(1)).collect();
        let stamp = self.registers(1);
        let [outside, looked] = self.labels();
        let nesting = self.define(Op::Nesting);
        self.emit(Op::Same { left: stamp, right: nesting, deep: false, different: outside, unsure: outside });
        self.call(inner, &arguments, Then::Return);

        self.place(outside);
        let level = self.level();
        self.builtin(Builtin::OpenBag, &[level], 0);
        self.emit(Op::Try(looked));
        let look_level = self.level();
        self.builtin(Builtin::LookAhead, &[stamp], 0);
        let older = self.define(Op::NewVariable);
        self.call(inner, &arguments, Then::Continue);
        let value = self.define(Op::Result);
        self.emit(Op::Gather(level));
        self.builtin(Builtin::NoteValue, &[level, older, value], 0);
        self.emit(Op::Cut(look_level));
        self.emit(Op::Fail);

        self.place(looked);
        self.emit(Op::Gather(level));
        self.emit(Op::EnterOutside { level, stamp });
        self.call(inner, &arguments, Then::Return);
    }
}
