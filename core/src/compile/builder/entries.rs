//! The procedures that come from no predicate or function, and the entry to a clause index.

use super::state::Slot;
use super::{Builder, Then};
use crate::code::{Bounds, Cell, HANDLE, Item, Op, Operand, Operation, Routine};
use crate::compile::variables::Occurrences;
use crate::ir::{Expr, Query, Var};
use std::rc::Rc;

impl<'p> Builder<'_, 'p> {
    /// The query's procedure. It takes the query's parameters, and ends by giving an answer.
    pub fn query(&mut self) {
        let Query { goal, shown, parameters, .. } = self.compiler.query;
        self.begin(Rc::new(Occurrences::of_query(self.compiler.query)));
        for &parameter in parameters {
            let reg = self.registers(1);
            self.set(parameter, Slot::Seen(reg));
        }
        if self.compiler.code.uses.depth_limit {
            self.measured_body(goal.conjuncts(), None, Then::Continue, |_, goals| goals);
        } else {
            self.opaque(goal);
        }
        let values: Vec<Item> =
            shown.iter().map(|&(_, var)| Item::Reg(self.variable(var))).collect();
        let tuple = self.construct(
            Cell::functor(crate::symbols::Atom::CURLY, values.len() as u32),
            values.into_iter(),
        );
        self.call_routine(Routine::Answer, &[tuple], Then::Return);
    }

    /// The procedure of a `lambda`, or of a delayed expression. It takes the parameters, and then
    /// the captured variables.
    pub fn lifted(
        &mut self,
        expr: &'p Expr,
        captured: &[Var],
        occurrences: Rc<Occurrences>,
        bounds: Bounds,
    ) {
        self.begin(occurrences);
        let (parameters, body, step) = match expr {
            Expr::Lambda { name, parameters, body } => (&**parameters, &body[0], name.is_none()),
            _ => (&[][..], expr, false),
        };
        for &var in parameters.iter().chain(captured) {
            let reg = self.registers(1);
            self.set(var, Slot::Seen(reg));
        }
        if step {
            self.emit(Op::Step);
        }
        self.bounds = bounds;
        self.tail(body);
    }

    /// The procedure that evaluates a thunk of arithmetic. If the caller wants a certain value, it
    /// solves for the operands instead.
    pub fn suspended_arithmetic(&mut self, index: usize) {
        let first = self.registers(2);
        let wanted = self.label();
        let operation = Operation::LAZY[index];
        let left = Operand::Reg(first);
        let right = Operand::Reg(first + 1);
        self.emit(Op::IfWanted(wanted));
        let value = self.define(|to| Op::Arithmetic { operation, to, left, right, slow: HANDLE });
        self.emit(Op::Return(value));
        self.place(wanted);
        let operation = self.load(Cell::int(index as i64));
        self.call_routine(Routine::Solve, &[operation, first, first + 1], Then::Return);
    }
}
