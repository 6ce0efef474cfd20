//! The goals of a body, and the control between them.

use super::guards::Guard;
use super::joins::Join;
use crate::code::{FAIL, Label, Op, Reg, Routine, Slice};
use crate::compile::builder::matching::Side;
use crate::compile::builder::state::{Fact, Slot};
use crate::compile::builder::{Barrier, Builder, Then};
use crate::compile::compiler::modes::Mode;
use crate::compile::compiler::open_ends::Ends;
use crate::compile::compiler::procedure::Procedure;
use crate::compile::subterm::Subterm;
use crate::ir::Builtin;
use crate::ir::{Expr, Goal, PredicateId};
use crate::nested::descend;
use crate::source::Span;

impl<'p> Builder<'_, 'p> {
    pub fn goals(&mut self, goals: &'p [Goal], then: Then) {
        let Some((last, others)) = goals.split_last() else { return self.succeed(then) };
        for goal in others.iter() {
            self.goal(goal, Then::Continue);
        }
        self.goal(last, then);
    }

    /// Compiles a goal. `then` says whether it is the procedure's last.
    pub fn goal(&mut self, goal: &'p Goal, then: Then) {
        match goal {
            _ if self.is_too_large() => self.emit(Op::Fail),
            Goal::And(goals) => return descend(|| self.goals(goals, then)),
            Goal::Or(branches) => {
                return self.with_branches(goal, |b, join| b.disjunction(branches, then, join));
            }
            Goal::If(parts) => {
                return self.with_branches(goal, |b, join| b.if_then_else(parts, then, join));
            }
            Goal::Call(predicate, arguments) => return self.call_goal(*predicate, arguments, then),
            Goal::Builtin(Builtin::CallTerm, arguments) => {
                let (arguments, _) = self.arguments(arguments);
                self.compiler.make_all_callable();
                return self.call_routine(Routine::CallTerm, &arguments, then);
            }
            Goal::Assume(..) | Goal::Builtin(Builtin::Assumptions, _) => {
                // This attempt is given up, and the next compiles the query's translation.
                self.compiler.meets_assumptions = true;
                return self.emit(Op::Fail);
            }
            Goal::True => {}
            Goal::Fail => self.emit(Op::Fail),
            Goal::Cut => self.cut(),
            Goal::Unify(sides) => self.equation(&sides[0], &sides[1]),
            Goal::Is(sides) => {
                let value = self.normal_form(&sides[1]);
                self.unify_with(value, Side::Right, Subterm::new(&sides[0]));
            }
            Goal::Write(term) => {
                let value = self.normal_form(&term[0]);
                self.compiler.code.uses.effects = true;
                self.call_routine(Routine::Write, &[value], Then::Continue);
            }
            Goal::Newline => {
                self.compiler.code.uses.effects = true;
                self.call_routine(Routine::Newline, &[], Then::Continue);
            }
            Goal::Not(inner, span) => {
                // The shared variables must not count as fresh. Unifying one with a local variable
                // would then bind the shared one, which the check for soundness refuses.
                for var in self.occurrences.shared(goal) {
                    self.variable(var);
                }
                self.with_branches(goal, |b, join| b.negation(&inner[0], *span, true, join.done));
            }
            Goal::Unless(inner, span) => {
                self.with_branches(goal, |b, join| b.negation(&inner[0], *span, false, join.done))
            }
            Goal::Builtin(builtin, arguments) => self.builtin_goal(goal, *builtin, arguments),
        }
        self.succeed(then);
    }

    /// Calls a predicate, in the variant that suits what is known of its arguments.
    fn call_goal(&mut self, predicate: PredicateId, arguments: &'p [Expr], then: Then) {
        let template = self.template_among(arguments);
        let (registers, fresh) = self.arguments(arguments);
        let mode = Mode { fresh, template };
        let variant = self.compiler.variant(predicate, mode);
        self.call(Procedure::Predicate(predicate, variant), &registers, then);
        if then == Then::Continue
            && let Some(Ends { list, tail, .. }) = self.open_ends(predicate, mode)
            && let (Expr::Variable(holder), Expr::Variable(var)) =
                (&arguments[list], &arguments[tail])
        {
            // If the list is empty, its tail may have been bound to it.
            self.emit(Op::Force(registers[tail]));
            self.set(*var, Slot::Fresh(registers[tail]));
            self.state.hold(*holder, *var);
        }
    }

    /// Two fresh arguments that a call makes a difference list of, if there are any.
    fn open_ends(&mut self, predicate: PredicateId, mode: Mode) -> Option<Ends> {
        if self.compiler.lazy {
            return None;
        }
        (1..u32::BITS)
            .filter(|&right| mode.is_fresh(right - 1) && mode.is_fresh(right))
            .flat_map(|right| [(right - 1, right), (right, right - 1)])
            .map(|(list, tail)| Ends { predicate, list: list as usize, tail: tail as usize })
            .find(|&ends| self.compiler.leaves_open(ends))
    }

    /// Evaluates an expression all the way down.
    fn normal_form(&mut self, expr: &'p Expr) -> Reg {
        self.declare(std::slice::from_ref(expr));
        let value = self.value(expr);
        if !self.is_ground(value) {
            self.call_routine(Routine::Normalize, &[value], Then::Continue);
        }
        value
    }

    /// Builds a goal's arguments. Also returns a mask with a bit for each argument that is fresh.
    fn arguments(&mut self, arguments: &'p [Expr]) -> (Vec<Reg>, u32) {
        let may_be_fresh = |builder: &Self, index: usize| {
            let argument = &arguments[index];
            matches!(argument, Expr::Variable(var) if !matches!(builder.slot(*var), Slot::Seen(_)))
                && index < u32::BITS as usize
                && arguments.iter().filter(|&other| other == argument).count() == 1
        };
        // The other arguments are built first, since a variable that occurs in one is then no
        // longer fresh.
        let early: Vec<Option<Reg>> = (0..arguments.len())
            .map(|index| (!may_be_fresh(self, index)).then(|| self.lazy(&arguments[index])))
            .collect();
        let fresh = (0..arguments.len())
            .filter(|&index| may_be_fresh(self, index))
            .map(|index| 1 << index)
            .sum();
        let mut registers = Vec::with_capacity(arguments.len());
        for (reg, argument) in early.into_iter().zip(arguments) {
            registers.push(reg.unwrap_or_else(|| self.lazy(argument)));
        }
        (registers, fresh)
    }

    fn disjunction(&mut self, branches: &'p [Goal], then: Then, join: &mut Join) {
        for (index, branch) in branches.iter().enumerate() {
            let next = self.label();
            if index + 1 < branches.len() {
                self.emit(Op::Try(next));
            }
            self.branch_off(|builder| builder.arm(branch, then, join));
            self.place(next);
        }
        self.emit(Op::Fail);
    }

    /// Compiles `(If -> Then ; Else)`. A condition of quick tests is first tried without a choice
    /// point.
    fn if_then_else(&mut self, parts: &'p [Goal], then: Then, join: &mut Join) {
        let [general, holds, failed, otherwise] = self.labels();
        let tests: Option<Vec<_>> =
            parts[0].conjuncts().iter().map(|goal| self.as_test(goal)).collect();
        if let Some(tests) = tests {
            self.branch_off(|builder| {
                for test in tests {
                    builder.test(test, otherwise, general);
                }
            });
            self.emit(Op::Jump(holds));
        }
        self.place(general);
        let guard = self.open_guard();
        self.emit(Op::Try(failed));
        self.branch_off(|builder| {
            let facts = builder.state.facts.clone();
            builder.opaque(&parts[0]);
            builder.emit(Op::Cut(guard.level));
            builder.close_guard(guard);
            builder.state.facts = facts;
            builder.place(holds);
            builder.arm(&parts[1], then, join);
        });
        self.place(failed);
        self.close_failed_guard(guard);
        self.place(otherwise);
        self.arm(&parts[2], then, join);
    }

    /// Compiles a condition, in which a cut is local.
    pub fn opaque(&mut self, goal: &'p Goal) {
        let outer = self.barrier;
        self.barrier = goal.has_cut().then(|| Barrier { level: self.level(), reopen: None });
        self.goal(goal, Then::Continue);
        self.barrier = outer;
    }

    /// Compiles a `\+`, or one of the two negations of a `forall`. For `\+`, `checks_bindings`
    /// makes it an error if the goal succeeds by binding a variable from outside.
    fn negation(&mut self, goal: &'p Goal, span: Span, checks_bindings: bool, done: Label) {
        let [general, failed] = self.labels();
        if let Some(test) = self.as_test(goal) {
            self.branch_off(|builder| builder.test(test, done, general));
            self.emit(Op::Fail);
        }
        self.place(general);
        let mark = checks_bindings.then(|| self.define(Op::NewVariable));
        let guard = self.open_guard();
        self.emit(Op::Try(failed));
        if let Some(mark) = mark {
            self.emit(Op::Mark(mark));
        }
        self.encapsulate();
        self.goal(goal, Then::Continue);
        if let Some(mark) = mark {
            self.compiler.code.uses.negation = true;
            self.compiler.code.uses.effects = true;
            let site = self.compiler.site(span);
            self.emit(Op::CheckSound { mark, site });
        }
        self.check_choices(span, checks_bindings);
        self.emit(Op::Cut(guard.level));
        self.close_guard(guard);
        self.emit(Op::Fail);
        self.place(failed);
        self.close_failed_guard(guard);
    }

    fn cut(&mut self) {
        let barrier = self.barrier.expect("a clause with a cut saves its level");
        self.emit(Op::Cut(barrier.level));
        if let Some(reopen) = barrier.reopen {
            self.emit(Op::Try(reopen));
        }
    }

    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Reg], fresh: u32) {
        let arguments = Slice::append(&mut self.compiler.code.registers, arguments.iter().copied());
        self.emit(Op::Builtin { builtin, arguments, fresh });
    }

    /// Compiles a built-in. Those that the library writes its control constructs with become single
    /// instructions.
    fn builtin_goal(&mut self, goal: &'p Goal, builtin: Builtin, arguments: &'p [Expr]) {
        let measures = self.compiler.code.uses.depth_limit;
        let mut input = |index: usize| self.lazy(&arguments[index]);
        let op = match builtin {
            Builtin::Step => Op::Step,
            Builtin::CutTo => Op::Cut(input(0)),
            Builtin::Gather => Op::Gather(input(0)),
            Builtin::EndCatch => Op::EndCatch { outer: input(0), inner: input(1) },
            Builtin::OpenGuard | Builtin::CloseGuard | Builtin::LeaveGuard if !measures => {
                for argument in arguments {
                    self.give_placeholder(argument);
                }
                return;
            }
            Builtin::CloseGuard => Op::CloseGuard(input(0)),
            Builtin::LeaveGuard => {
                let guard = Guard { level: input(0), saved: Some(input(1)) };
                return self.leave_guard(guard);
            }
            Builtin::OpenGuard => {
                let level = input(0);
                let saved = self.measure(level).saved.unwrap_or(level);
                return self.unify_with(saved, Side::Left, Subterm::new(&arguments[1]));
            }
            Builtin::Level => {
                let level = self.level();
                return self.unify_with(level, Side::Left, Subterm::new(&arguments[0]));
            }
            Builtin::Is if self.is_quick_number(&arguments[1], 0) => {
                return self.quick_is(arguments);
            }
            _ => return self.general_builtin(goal, builtin, arguments),
        };
        self.emit(op);
    }

    /// Gives a new variable a constant for its value, as nothing will read it. That saves a cell on
    /// the heap.
    fn give_placeholder(&mut self, argument: &Expr) {
        if let Expr::Variable(var) = *argument
            && let Slot::Unseen(_) = self.slot(var)
        {
            let placeholder = self.load(crate::code::Cell::NIL);
            self.set(var, Slot::Seen(placeholder));
        }
    }

    /// Calls a built-in, after trying it as a quick test if it is one.
    fn general_builtin(&mut self, goal: &'p Goal, builtin: Builtin, arguments: &'p [Expr]) {
        let [general, done] = self.labels();
        if let Some(test) = self.as_test(goal) {
            self.branch_off(|builder| builder.test(test, FAIL, general));
            if builtin.sorts().is_some() {
                // A type test is always decided in line.
                return;
            }
            self.emit(Op::Jump(done));
        }
        self.place(general);
        self.compiler.code.uses.effects = true;
        let (arguments, fresh) = self.arguments(arguments);
        self.builtin(builtin, &arguments, fresh);
        self.place(done);
    }

    /// Prolog's `is`. Unless all is small integers or floats, the expression is built and evaluated
    /// as a term.
    fn quick_is(&mut self, arguments: &'p [Expr]) {
        let result = self.registers(1);
        let [general, done] = self.labels();
        self.branch_off(|builder| builder.quick_number_into(result, &arguments[1], general));
        self.emit(Op::Jump(done));
        self.place(general);
        self.compiler.code.uses.effects = true;
        let term = self.lazy(&arguments[1]);
        self.emit(Op::NewVariable(result));
        self.builtin(Builtin::Is, &[result, term], 1);
        self.emit(Op::Force(result));
        self.place(done);
        self.state.facts.insert(result, Fact::Ground);
        self.unify_with(result, Side::Right, Subterm::new(&arguments[0]));
    }
}
