//! Versions of a recursive function that need no more room for a longer list.
//!
//! **Summing.** `sum([X|Xs]) ->> X + sum(Xs)` would keep a frame for each item. When nothing is
//! wanted of its value, it goes on in a version that takes the total so far as a further argument,
//! and adds it to whatever ends the recursion. The same rules apply in the same order, so nothing
//! shows.
//!
//! **Counting.** `foldl` would wrap its [accumulator](Accumulator) in a call for each item. This
//! version counts its rounds, and evaluates the accumulator after each [`ROUNDS`] of them.

use crate::code::{Cell, HANDLE, Op, Operand, Operation, Reg, Relation, Routine};
use crate::compile::analysis::needs::Accumulator;
use crate::compile::builder::{Builder, CurrentFunction, Then};
use crate::compile::compiler::procedure::{Procedure, Version};
use crate::ir::{Expr, FunctionId};
use crate::nested::descend;
use crate::source::SourceId;

/// The rounds between two evaluations of an accumulator. The manual states this number, since it
/// changes the order of evaluation in a longer loop.
const ROUNDS: i32 = 10_000;
/// The typed dialect's library is read before any file of the program.
const LIBRARY: SourceId = SourceId(0);

impl<'p> Builder<'_, 'p> {
    /// Passes a call of a function that has an accumulator on to its counting version.
    pub fn start_counting(&mut self, function: FunctionId, arguments: &[Reg]) {
        let mut arguments = arguments.to_vec();
        arguments.push(self.load(Cell::int(0)));
        self.call(Procedure::Function(function, Version::Counting), &arguments, Then::Return);
    }

    /// Emits the start of a counting version. After [`ROUNDS`] rounds it evaluates the accumulator,
    /// and counts from 0 again.
    pub fn count_round(
        &mut self,
        current: CurrentFunction,
        arguments: &[Reg],
        accumulator: Accumulator,
    ) {
        let not_due = self.label();
        let rounds = current.extra;
        let left = Operand::Reg(rounds);
        let right = Operand::Int(ROUNDS);
        self.emit(Op::Compare {
            relation: Relation::AT_LEAST,
            left,
            right,
            otherwise: not_due,
            slow: HANDLE,
        });
        let (function, place) = match accumulator.through {
            Some((holder, place)) => (arguments[holder], place),
            None => (self.load(Cell::NIL), 0),
        };
        let place = self.load(Cell::int(place as i64));
        self.call_routine(
            Routine::CatchUp,
            &[arguments[accumulator.argument], function, place],
            Then::Continue,
        );
        self.start_counting(current.function, arguments);
        self.place(not_due);
    }

    /// Compiles a tail call of the current function as its next round, if this is its counting
    /// version. Returns whether it did.
    pub fn next_round(&mut self, function: FunctionId, arguments: &[Reg]) -> bool {
        let Some(current) =
            self.current.filter(|it| it.function == function && it.version == Version::Counting)
        else {
            return false;
        };
        let mut arguments = arguments.to_vec();
        arguments.push(self.add(current.extra, Operand::Int(1)));
        self.call(Procedure::Function(function, Version::Counting), &arguments, Then::Return);
        true
    }

    /// Hands a sum that ends in a call of the current function to its summing version. Falls
    /// through if it is no such sum, or if the machine is watched.
    pub fn start_summing(&mut self, expr: &'p Expr) {
        let Some(CurrentFunction { function, version: Version::Usual, .. }) = self.current else {
            return;
        };
        let Some((term, arguments)) = as_recursive_sum(expr, function) else { return };
        // The recursive call must stay an ordinary one, which can go on in the strict version.
        if self.compiler.analysis.strict(function) || self.is_own_count(function, term) {
            return;
        }
        let watched = self.label();
        self.emit(Op::IfWatched(watched));
        self.branch_off(|builder| {
            let zero = builder.load(Cell::int(0));
            builder.sum_on(function, zero, term, arguments);
        });
        self.place(watched);
    }

    /// Whether the program itself counts by recursion, as in `1 + size(Xs)`. Such a frame takes
    /// only eight bytes, and it is what lets the limit on memory stop a recursion that never ends.
    fn is_own_count(&self, function: FunctionId, term: &Expr) -> bool {
        let rules = &self.compiler.function(function).rules;
        matches!(term, Expr::Integer(_)) && rules.iter().any(|rule| rule.span.source != LIBRARY)
    }

    /// In a summing version, returns the total so far plus the value of `expr`.
    pub fn tail_with_total(&mut self, current: CurrentFunction, expr: &'p Expr) {
        if let Some((term, arguments)) = as_recursive_sum(expr, current.function) {
            return self.sum_on(current.function, current.extra, term, arguments);
        }
        match expr {
            Expr::If(_) => descend(|| self.conditional(expr, &mut Self::tail)),
            Expr::Call(callee, arguments) if *callee == current.function => {
                self.call_summing(current.function, arguments, current.extra)
            }
            _ => {
                let value = self.integer(expr);
                self.return_with_total(current, value);
            }
        }
    }

    pub fn return_with_total(&mut self, current: CurrentFunction, value: Operand) {
        let total = self.add(current.extra, value);
        self.emit(Op::Return(total));
    }

    /// Adds `term` to the total, and goes round again with these arguments.
    fn sum_on(&mut self, function: FunctionId, total: Reg, term: &'p Expr, arguments: &'p [Expr]) {
        let term = self.integer(term);
        let total = self.add(total, term);
        self.call_summing(function, arguments, total);
    }

    fn call_summing(&mut self, function: FunctionId, arguments: &'p [Expr], total: Reg) {
        let mut arguments = self.function_arguments(function, arguments);
        arguments.push(total);
        self.call(Procedure::Function(function, Version::Summing), &arguments, Then::Return);
    }

    fn add(&mut self, left: Reg, right: Operand) -> Reg {
        let left = Operand::Reg(left);
        self.define(|to| Op::Arithmetic {
            operation: Operation::Add,
            to,
            left,
            right,
            slow: HANDLE,
        })
    }
}

/// The other term and the call's arguments, of `Term + f(Arguments)` or of `f(Arguments) + 1`.
fn as_recursive_sum(expr: &Expr, function: FunctionId) -> Option<(&Expr, &[Expr])> {
    let Expr::Arithmetic(Operation::Add, operands) = expr else { return None };
    match &operands[..] {
        [term, Expr::Call(callee, arguments)]
        | [Expr::Call(callee, arguments), term @ Expr::Integer(_)]
            if *callee == function =>
        {
            Some((term, arguments))
        }
        _ => None,
    }
}
