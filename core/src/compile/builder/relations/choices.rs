//! Code that keeps `\+`, `forall` and `class` from making a choice that is shared with the world outside them.
//!
//! The worker's module of the same name has the argument. Only a query that can reach both such a guard and a choice
//! gets any of this, and is compiled a second time for it.

use crate::builtin::Builtin;
use crate::code::{Cell, Op, Reg};
use crate::compile::builder::{Builder, Then};
use crate::compile::compiler::procedure::Procedure;
use crate::source::Span;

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
