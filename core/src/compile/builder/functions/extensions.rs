//! `let`, tests of instantiation, and calls of the host.

use crate::code::{Case, Cell, FAIL, Item, Label, Op, Reg, Routine, Sorts, Tag};
use crate::compile::builder::state::Slot;
use crate::compile::builder::{Builder, Then};
use crate::ir::Builtin;
use crate::ir::{Expr, HostId, Inspection, Var};
use crate::symbols::Atom;

impl<'p> Builder<'_, 'p> {
    /// Gives the variable of a `let` its value, unevaluated.
    pub fn share(&mut self, var: Var, value: &'p Expr) {
        if !self.occurrences.free(std::slice::from_ref(value), &[]).contains_key(&var) {
            let reg = self.lazy(value);
            return self.set(var, Slot::Seen(reg));
        }
        self.compiler.code.uses.cycles = true;
        // The variable is counted as a thunk that is never evaluated. That keeps the machine on its
        // careful paths, since from here on a walk over a term may meet a cycle or a black hole.
        let variable = self.build_items(Tag::Var, [Item::Cell(Cell::pointer(Tag::Var, 0))], 1);
        self.set(var, Slot::Seen(variable));
        // A value that needs itself must fail, and the machine can notice that only of a thunk.
        let needs_call = matches!(value, Expr::Variable(_) | Expr::Arithmetic(..));
        let value = if needs_call { self.put_off(value) } else { self.lazy(value) };
        self.emit(Op::Bind { variable, value });
    }

    /// Falls through if all the terms pass the test, and goes to `no` if not.
    pub fn inspect(&mut self, inspection: Inspection, terms: &'p [Expr], no: Label) {
        for term in terms {
            match inspection {
                Inspection::Bound if matches!(term, Expr::Variable(_)) => {
                    let on = self.lazy(term);
                    let bound = self.label();
                    self.emit(Op::Test { on, sorts: Sorts::VARIABLE, otherwise: bound });
                    self.emit(Op::Jump(no));
                    self.place(bound);
                }
                Inspection::Bound => {}
                Inspection::Known => self.inspect_whole(Builtin::Known, term, no),
                Inspection::Evaluated => self.inspect_whole(Builtin::Evaluated, term, no),
            }
        }
    }

    /// Tests a whole term with a built-in. An integer or an atom passes without the call.
    fn inspect_whole(&mut self, test: Builtin, term: &'p Expr, no: Label) {
        let on = self.lazy(term);
        let [walk, known] = self.labels();
        self.emit(Op::Test { on, sorts: Sorts(Sorts::INTEGER.0 | Sorts::ATOM.0), otherwise: walk });
        self.emit(Op::Jump(known));
        self.place(walk);
        let outcome = self.define(Op::NewVariable);
        self.builtin(test, &[on, outcome], 0b10);
        self.switch(
            outcome,
            vec![Case { key: Cell::TRUE, fields: 0, target: known }],
            no,
            FAIL,
            FAIL,
        );
        self.place(known);
    }

    /// Evaluates the arguments fully, and calls a function of the host on them.
    pub fn call_host(&mut self, host: HostId, arguments: &'p [Expr]) -> Reg {
        let values: Vec<Item> =
            arguments.iter().map(|argument| Item::Reg(self.lazy(argument))).collect();
        let tuple =
            self.construct(Cell::functor(Atom::CURLY, values.len() as u32), values.into_iter());
        self.call_routine(Routine::Normalize, &[tuple], Then::Continue);
        self.compiler.code.uses.effects = true;
        self.compiler.met.has_effect = true;
        let number = self.load(Cell::int(host.0.into()));
        let result = self.define(Op::NewVariable);
        self.builtin(Builtin::Host, &[number, tuple, result], 0b100);
        self.emit(Op::Force(result));
        result
    }
}
