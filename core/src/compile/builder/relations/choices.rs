//! Code that keeps `\+`, `forall` and `class` from making a choice that is shared with the world
//! outside them.
//!
//! The worker's module `choices` explains why, and how stamps tell whose choice it is. Only a query
//! that can reach both such a guard and a choice gets any of this code, and it is compiled a second
//! time for it.

use crate::code::{Cell, Op, Reg};
use crate::compile::builder::{Builder, Then};
use crate::compile::compiler::procedure::Procedure;
use crate::ir::Builtin;
use crate::source::Span;

impl Builder<'_, '_> {
    /// Marks the point at which an `eta` or a conditional rule chooses.
    pub fn note_choice(&mut self) {
        self.compiler.met.has_choice = true;
        if self.compiler.tracked.is_some() {
            self.emit(Op::Choose);
        }
    }

    /// Marks the start of a guard's goal, just after its choice point has been pushed.
    pub fn encapsulate(&mut self) {
        self.compiler.met.has_guard = true;
        if self.compiler.tracked.is_some() {
            self.builtin(Builtin::Encapsulate, &[], 0);
        }
    }

    /// Emits the check that a solution of a guard's goal has made no choice from outside.
    pub fn check_choices(&mut self, span: Span, is_negation: bool) {
        if self.compiler.tracked.is_some() {
            self.compiler.code.uses.effects = true;
            let arguments = [self.site(span), self.load(Cell::boolean(is_negation))];
            self.builtin(Builtin::CheckChoices, &arguments, 0);
        }
    }

    /// The procedure of a stamped thunk. It takes the `arity` arguments of the procedure `inner`,
    /// and then the stamp.
    pub fn stamped(&mut self, inner: Procedure, arity: u32) {
        let arguments: Vec<Reg> = (0..arity).map(|_| self.registers(1)).collect();
        let stamp = self.registers(1);
        let [outside, looked] = self.labels();
        let nesting = self.define(Op::Nesting);
        self.emit(Op::Same {
            left: stamp,
            right: nesting,
            deep: false,
            different: outside,
            unsure: outside,
        });
        self.call(inner, &arguments, Then::Return);

        // The thunk was made outside the running guard. First look ahead, to see whether it has
        // several values.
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

        // Then evaluate it for real.
        self.place(looked);
        self.emit(Op::Gather(level));
        self.emit(Op::EnterOutside { level, stamp });
        self.call(inner, &arguments, Then::Return);
    }
}
