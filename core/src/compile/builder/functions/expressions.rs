//! Evaluating expressions now: for a value, for a branch, or as a procedure's result.

use crate::code::{Bounds, Case, Cell, FAIL, HANDLE, Label, Op, Operand, Reg, Relation, Routine};
use crate::compile::analysis::shapes::{decided_branch, has_calls};
use crate::compile::builder::state::{Fact, Slot};
use crate::compile::builder::terms::small_operand;
use crate::compile::builder::{Builder, Then};
use crate::compile::compiler::procedure::{Procedure, Version};
use crate::ir::Builtin;
use crate::ir::{Expr, FunctionId, Goal, TypeName, Var};
use crate::nested::descend;
use crate::source::Span;

impl<'p> Builder<'_, 'p> {
    /// Evaluates an expression to its outermost constructor (weak head normal form), or to an
    /// unbound variable.
    pub fn value(&mut self, expr: &'p Expr) -> Reg {
        descend(|| match expr {
            Expr::Variable(var) => {
                let reg = self.variable(*var);
                if !self.state.facts.contains_key(&reg) {
                    self.emit(Op::Force(reg));
                }
                reg
            }
            Expr::Arithmetic(operator, operands) => {
                let operation = *operator;
                let (left, right) = self.integers(operands);
                let reg =
                    self.define(|to| Op::Arithmetic { operation, to, left, right, slow: HANDLE });
                self.note_integers([left, right, Operand::Reg(reg)]);
                reg
            }
            Expr::Compare(..) | Expr::Equal(..) | Expr::Inspect(..) | Expr::If(_) => {
                let to = self.registers(1);
                let done = self.label();
                self.conditional(expr, &mut |builder, branch| {
                    let from = builder.value(branch);
                    builder.emit(Op::Move { to, from });
                    builder.emit(Op::Jump(done));
                });
                self.place(done);
                to
            }
            Expr::Call(..) | Expr::Apply(..) | Expr::Class(..) => {
                self.transfer(expr, Then::Continue);
                self.define(Op::Result)
            }
            Expr::Eta(var, goal) | Expr::Solution(var, goal) => {
                let reg = self.choose(*var, &goal[0], false);
                self.emit(Op::Force(reg));
                reg
            }
            Expr::Let(var, parts) => {
                self.share(*var, &parts[0]);
                self.value(&parts[1])
            }
            Expr::Host(host, arguments) => self.call_host(*host, arguments),
            _ => self.lazy(expr),
        })
    }

    /// Evaluates an expression as [`Self::value`] does, and returns the value to the procedure's
    /// caller.
    pub fn tail(&mut self, expr: &'p Expr) {
        if let Some(current) = self.current.filter(|current| current.version == Version::Summing) {
            return self.tail_with_total(current, expr);
        }
        match expr {
            Expr::Arithmetic(..) if !self.strict && has_calls(expr) => {
                let wanted = self.label();
                self.emit(Op::IfWanted(wanted));
                self.start_summing(expr);
                self.branch_off(|builder| {
                    let value = builder.value(expr);
                    builder.emit(Op::Return(value));
                });
                self.place(wanted);
                self.enter(expr);
            }
            Expr::Arithmetic(..) if !self.strict => self.enter(expr),
            Expr::Variable(_) => self.enter(expr),
            Expr::Compare(..) | Expr::Equal(..) | Expr::If(_) => {
                self.when_expected(expr);
                self.when_extreme_is_wanted(expr);
                self.conditional(expr, &mut Self::tail);
            }
            Expr::Call(..) | Expr::Apply(..) | Expr::Class(..) => {
                let bounds = self.compiler.analysis.bounds(expr);
                if !self.strict && bounds.meet(self.bounds) != self.bounds {
                    self.emit(Op::Within(bounds));
                }
                self.transfer(expr, Then::Return);
            }
            Expr::Eta(var, goal) | Expr::Solution(var, goal) => {
                let reg = self.choose(*var, &goal[0], matches!(expr, Expr::Solution(..)));
                self.emit(Op::Enter(reg));
            }
            Expr::Let(var, parts) => {
                self.share(*var, &parts[0]);
                descend(|| self.tail(&parts[1]));
            }
            _ => {
                let value = self.value(expr);
                self.emit(Op::Return(value));
            }
        }
    }

    /// Builds an expression, and leaves it to the machine to evaluate it as the procedure's result.
    fn enter(&mut self, expr: &'p Expr) {
        let reg = self.lazy(expr);
        self.emit(if self.state.facts.contains_key(&reg) {
            Op::Return(reg)
        } else {
            Op::Enter(reg)
        });
    }

    /// Compiles an `if`, or a test as `if Test then true else false`. `leaf` compiles each branch,
    /// and its code must not fall through.
    pub fn conditional(&mut self, expr: &'p Expr, leaf: &mut dyn FnMut(&mut Self, &'p Expr)) {
        if self.is_too_large() {
            return self.emit(Op::Fail);
        }
        let (condition, branches) = match expr {
            Expr::If(parts) => (&parts[0], [&parts[1], &parts[2]]),
            _ => (expr, [true, false].map(Expr::boolean)),
        };
        let labels @ [yes, no] = self.labels();
        self.branch(condition, yes, no);
        for (label, branch) in labels.into_iter().zip(branches) {
            self.place(label);
            self.branch_off(|builder| leaf(builder, branch));
        }
    }

    /// Evaluates a `bool`, and goes to `yes` or to `no`. What the builder learns on the way holds
    /// at both labels.
    pub fn branch(&mut self, expr: &'p Expr, yes: Label, no: Label) {
        match (expr, expr.as_boolean()) {
            (_, Some(value)) => self.emit(Op::Jump(if value { yes } else { no })),
            (Expr::If(_), _) => descend(|| {
                self.conditional(expr, &mut |builder, leaf| builder.branch(leaf, yes, no))
            }),
            (Expr::Compare(comparison, operands), _) => {
                let relation = (*comparison).into();
                let (left, right) = self.integers(operands);
                self.emit(Op::Compare { relation, left, right, otherwise: no, slow: HANDLE });
                self.note_integers([left, right]);
                self.emit(Op::Jump(yes));
            }
            (Expr::Inspect(inspection, terms), _) => {
                self.inspect(*inspection, terms, no);
                self.emit(Op::Jump(yes));
            }
            (Expr::Equal(parts, span), _) => self.branch_on_equality(parts, *span, yes, no),
            _ => {
                let reg = if matches!(expr, Expr::Variable(_)) {
                    self.lazy(expr)
                } else {
                    self.value(expr)
                };
                self.branch_on(reg, yes, no);
            }
        }
    }

    /// Branches on the `bool` in a register. An unbound one is bound to `true`, and on backtracking
    /// to `false`.
    fn branch_on(&mut self, variable: Reg, yes: Label, no: Label) {
        let [unbound, second] = self.labels();
        self.switch(
            variable,
            vec![Case { key: Cell::TRUE, fields: 0, target: yes }],
            no,
            unbound,
            HANDLE,
        );
        self.place(unbound);
        self.emit(Op::Try(second));
        let guess = |builder: &mut Self, value: Cell, target: Label| {
            let value = builder.load(value);
            builder.emit(Op::Bind { variable, value });
            builder.emit(Op::Jump(target));
        };
        guess(self, Cell::TRUE, yes);
        self.place(second);
        guess(self, Cell::FALSE, no);
    }

    /// Branches on `eq`. Constants are compared in line, and all else by a routine.
    fn branch_on_equality(&mut self, parts: &'p [Expr], span: Span, yes: Label, no: Label) {
        let on_integers = matches!(parts[2], Expr::Type(TypeName::Int, _));
        let mut side = |expr: &'p Expr, at_once: bool| match small_operand(expr) {
            Some(operand) => operand,
            None if at_once || expr.is_call() => Operand::Reg(self.value(expr)),
            None => Operand::Reg(self.lazy(expr)),
        };
        let sides @ [left, right] =
            [side(&parts[0], has_calls(&parts[1]) || parts[1].is_call()), side(&parts[1], false)];
        // The comparison is tried on the sides as they are, and once more after they have been
        // evaluated.
        for again in [false, true] {
            let slow = self.label();
            if on_integers {
                self.emit(Op::Compare {
                    relation: Relation::EQUAL,
                    left,
                    right,
                    otherwise: no,
                    slow,
                });
            } else {
                let [left, right] = sides.map(|side| self.in_register(side));
                self.emit(Op::Same { left, right, deep: false, different: no, unsure: slow });
            }
            self.emit(Op::Jump(yes));
            self.place(slow);
            for side in sides {
                if let (Operand::Reg(reg), false) = (side, again) {
                    self.emit(Op::Force(reg));
                }
            }
        }
        let site = self.site(span);
        let arguments =
            [self.in_register(left), self.in_register(right), self.lazy(&parts[2]), site];
        self.call_routine(Routine::Equal, &arguments, Then::Continue);
        let result = self.define(Op::Result);
        self.switch(result, vec![Case { key: Cell::TRUE, fields: 0, target: yes }], no, FAIL, FAIL);
    }

    /// Loads the number of a place in the source, for an error to point to.
    pub fn site(&mut self, span: Span) -> Reg {
        let site = self.compiler.site(span);
        self.load(Cell::int(site.into()))
    }

    fn in_register(&mut self, operand: Operand) -> Reg {
        match operand {
            Operand::Reg(reg) => reg,
            Operand::Int(value) => self.load(Cell::int(value.into())),
        }
    }

    /// Evaluates one operand or two. An operand that is a variable is left to the instruction that
    /// uses it, unless the right one is a call, which must not run before the left one is an
    /// integer.
    fn integers(&mut self, operands: &'p [Expr]) -> (Operand, Operand) {
        let left = self.integer(&operands[0]);
        let Some(right) = operands.get(1) else { return (left, Operand::Int(0)) };
        if let (Operand::Reg(reg), true) = (left, right.is_call())
            && !self.is_ground(reg)
            && !self.strict
        {
            self.emit(Op::Integer(reg));
        }
        (left, self.integer(right))
    }

    pub fn integer(&mut self, expr: &'p Expr) -> Operand {
        small_operand(expr).unwrap_or_else(|| {
            Operand::Reg(if expr.is_call() { self.value(expr) } else { self.lazy(expr) })
        })
    }

    fn note_integers<const N: usize>(&mut self, operands: [Operand; N]) {
        for operand in operands {
            if let Operand::Reg(reg) = operand {
                self.note(reg, Fact::Integer);
            }
        }
    }

    /// Evaluates a `bool`, and fails unless it is `wanted`. Knowing the outcome lets a comparison
    /// constrain its operands.
    pub fn require(&mut self, expr: &'p Expr, wanted: bool) {
        let done = self.label();
        match expr {
            Expr::Compare(comparison, operands)
                if !has_calls(expr) || self.is_prunable(expr, wanted) =>
            {
                if !has_calls(expr) {
                    let slow = self.label();
                    self.branch_off(|builder| builder.quick_condition(expr, wanted, FAIL, slow));
                    self.emit(Op::Jump(done));
                    self.place(slow);
                }
                let relation = Relation::from(*comparison).or_negated(wanted);
                let arguments = [
                    self.load(Cell::int(relation.0.into())),
                    self.lazy(&operands[0]),
                    self.lazy(&operands[1]),
                ];
                self.call_routine(Routine::Constrain, &arguments, Then::Continue);
            }
            Expr::If(parts) => descend(|| match decided_branch(parts, wanted) {
                Some((condition, branch)) => {
                    self.require(&parts[0], condition);
                    self.require(branch, wanted);
                }
                None => self.conditional(expr, &mut |builder, branch| {
                    builder.require(branch, wanted);
                    builder.emit(Op::Jump(done));
                }),
            }),
            Expr::Call(..) | Expr::Apply(..) => {
                self.transfer(expr, Then::Continue);
                self.emit(Op::Expect(Cell::boolean(wanted)));
            }
            _ if wanted => self.branch(expr, done, FAIL),
            _ => self.branch(expr, FAIL, done),
        }
        self.place(done);
    }

    /// Whether knowing that a test must come out as `wanted` could cut the evaluation of a call
    /// short.
    fn is_prunable(&self, expr: &Expr, wanted: bool) -> bool {
        match expr {
            Expr::Compare(comparison, operands) => {
                let relation = Relation::from(*comparison).or_negated(wanted);
                let left = &operands[0];
                let right = &operands[1];
                let (smaller, larger) = if relation.accepts(std::cmp::Ordering::Less) {
                    (left, right)
                } else {
                    (right, left)
                };
                let bounds = |expr| {
                    if has_calls(expr) { self.compiler.analysis.bounds(expr) } else { Bounds::ALL }
                };
                bounds(smaller).low > -Bounds::ENDLESS || bounds(larger).high < Bounds::ENDLESS
            }
            Expr::If(parts) => decided_branch(parts, wanted).is_some_and(|(condition, branch)| {
                descend(|| self.is_prunable(&parts[0], condition))
                    || matches!(branch, Expr::Compare(..)) && self.is_prunable(branch, wanted)
            }),
            _ => false,
        }
    }

    /// Adds code for when the caller accepts only one value of a test, if knowing that value can
    /// prune its evaluation.
    fn when_expected(&mut self, expr: &'p Expr) {
        for wanted in [true, false] {
            if !self.strict && self.is_prunable(expr, wanted) {
                let [then, otherwise] = self.labels();
                self.emit(Op::IfExpected { value: Cell::boolean(wanted), then });
                self.emit(Op::Jump(otherwise));
                self.place(then);
                self.branch_off(|builder| {
                    builder.require(expr, wanted);
                    builder.tail(Expr::boolean(wanted));
                });
                self.place(otherwise);
            }
        }
    }

    /// Adds code for an `if` that is a maximum or a minimum, for when the caller wants certain
    /// values of it. Neither operand of a maximum can exceed what is wanted, so both can be pruned,
    /// and a minimum is the reverse.
    fn when_extreme_is_wanted(&mut self, expr: &'p Expr) {
        let Expr::If(parts) = expr else { return };
        let [Expr::Compare(comparison, operands), yes, no] = &parts[..] else { return };
        let takes_left = (yes, no) == (&operands[0], &operands[1]);
        let is_extreme = takes_left || (yes, no) == (&operands[1], &operands[0]);
        if self.strict || !is_extreme || self.compiler.analysis.chooses(expr, true) {
            return;
        }
        let relation = Relation::from(*comparison);
        let [wanted, plain, fails] = self.labels();
        let is_greater = relation.accepts(std::cmp::Ordering::Greater) == takes_left;
        self.emit(Op::IfWanted(wanted));
        self.emit(Op::Jump(plain));
        self.place(wanted);
        self.branch_off(|builder| {
            let side = builder.load(Cell::int(Relation::LESS.or_negated(is_greater).0.into()));
            let values = [builder.lazy(&operands[0]), builder.lazy(&operands[1])];
            for &value in values.iter() {
                builder.call_routine(Routine::Cap, &[side, value], Then::Continue);
            }
            let [left, right] = values.map(Operand::Reg);
            builder.emit(Op::Compare { relation, left, right, otherwise: fails, slow: HANDLE });
            builder.branch_off(|builder| builder.tail(yes));
            builder.place(fails);
            builder.tail(no);
        });
        self.place(plain);
    }

    /// Calls the procedure that returns the value of a call, an `apply` or a `class`.
    fn transfer(&mut self, expr: &'p Expr, then: Then) {
        match expr {
            Expr::Call(function, arguments) => self.call_function(*function, arguments, then),
            Expr::Apply(parts, span) => {
                let mut arguments = vec![self.value(&parts[0])];
                arguments.extend(parts[1..].iter().map(|argument| self.lazy(argument)));
                self.compiler.code.uses.effects = true;
                let site = self.compiler.site(*span);
                self.call(
                    Procedure::Apply { arguments: arguments.len() as u32 - 1, site },
                    &arguments,
                    then,
                );
            }
            Expr::Class(term, goal, span) => {
                self.compiler.met.has_effect = true;
                let guard = self.open_guard();
                let collected = self.label();
                self.builtin(Builtin::OpenBag, &[guard.level], 0);
                self.emit(Op::Try(collected));
                self.branch_off(|builder| {
                    builder.encapsulate();
                    builder.goal(&goal[0], Then::Continue);
                    let term = builder.lazy(&term[0]);
                    builder.call_routine(Routine::Normalize, &[term], Then::Continue);
                    builder.check_choices(*span, false);
                    builder.builtin(Builtin::Collect, &[guard.level, term], 0);
                    builder.emit(Op::Fail);
                });
                self.place(collected);
                self.emit(Op::Gather(guard.level));
                self.close_guard(guard);
                self.call_routine(Routine::Class, &[guard.level], then);
            }
            _ => unreachable!("only these are compiled as calls"),
        }
    }

    fn call_function(&mut self, function: FunctionId, arguments: &'p [Expr], then: Then) {
        let analysis = self.compiler.analysis;
        if self.strict && analysis.can_call_strictly(function, arguments) {
            let arguments: Vec<Reg> =
                arguments.iter().map(|argument| self.value(argument)).collect();
            return self.call(Procedure::Function(function, Version::Strict), &arguments, then);
        }
        let arguments = self.function_arguments(function, arguments);
        if then == Then::Continue || !self.next_round(function, &arguments) {
            self.call(Procedure::Function(function, Version::Usual), &arguments, then);
        }
    }

    /// Builds the arguments of a call of a function, and returns their registers.
    pub fn function_arguments(&mut self, function: FunctionId, arguments: &'p [Expr]) -> Vec<Reg> {
        // The callee would evaluate this argument before it does anything else, so it needs no
        // thunk.
        let early = self
            .compiler
            .analysis
            .forced_first(function)
            .filter(|&index| arguments[index].is_call());
        let early = early.map(|index| (index, self.value(&arguments[index])));
        let argument = |(index, argument)| match early {
            Some((forced, reg)) if forced == index => reg,
            _ => self.lazy(argument),
        };
        arguments.iter().enumerate().map(argument).collect()
    }

    /// Runs the goal of an `eta`, and returns its variable. With `takes_wanted`, the variable
    /// starts out as the integer that the caller wants, if there is one.
    fn choose(&mut self, var: Var, goal: &'p Goal, takes_wanted: bool) -> Reg {
        self.note_choice();
        self.set(var, Slot::Unseen(None));
        if takes_wanted {
            let variable = self.variable(var);
            self.builtin(Builtin::Wanted, &[variable], 1);
        }
        self.goal(goal, Then::Continue);
        self.variable(var)
    }
}
