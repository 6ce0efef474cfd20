//! Rules with a condition.
//!
//! The later rules are such a rule's alternatives, so it would leave a choice point at each use,
//! and a stream that it makes could never be collected. To avoid that, its leading tests and those
//! of the later rules run first, as they do for clauses.

use crate::code::{Label, Op, Relation};
use crate::compile::analysis::candidates::Matched;
use crate::compile::builder::quick::Test;
use crate::compile::builder::{Builder, Then};
use crate::ir::{Expr, Goal, Rule};

/// The most later rules that are tested in the hope of needing no choice point.
const MOST_LOOKAHEAD: usize = 4;

impl<'p> Builder<'_, 'p> {
    /// Applies a rule if its leading tests can be decided in line. If they cannot, the code falls
    /// through, having done nothing. `later` has the following rules, with `None` for one whose
    /// head has yet to match, and `next` is the label that tries them.
    pub fn test_ahead<'b>(
        &mut self,
        this: Matched<'p, 'b>,
        later: impl Iterator<Item = Option<Matched<'p, 'b>>>,
        next: Label,
    ) {
        let unsure = self.label();
        let later = later.take(MOST_LOOKAHEAD + 1).collect::<Vec<_>>();
        self.branch_off(|builder| {
            builder.begin_rule(this);
            let goals = conditions(this.rule);
            if this.rule.free || goals.first().and_then(|goal| builder.as_rule_test(goal)).is_none()
            {
                return;
            }
            if builder.compiler.code.uses.depth_limit {
                builder.emit(Op::Reach(unsure));
            }
            let rest = builder.leading_tests(goals, next, unsure);
            builder.try_later_rules(&later, next);
            builder.count(this.rule.span);
            builder.note_choice();
            builder.goals(rest, Then::Continue);
            builder.give_value(this.rule);
        });
        self.place(unsure);
    }

    /// Pushes a choice point for the later rules, unless the tests of each are seen to fail.
    fn try_later_rules(&mut self, later: &[Option<Matched<'p, '_>>], next: Label) {
        let [possible, done] = self.labels();
        let occurrences = self.occurrences.clone();
        if later.len() <= MOST_LOOKAHEAD && later.iter().all(Option::is_some) {
            for &other in later.iter().flatten() {
                let fails = self.label();
                self.branch_off(|builder| {
                    builder.begin_rule(other);
                    builder.leading_tests(conditions(other.rule), fails, possible);
                });
                self.emit(Op::Jump(possible));
                self.place(fails);
            }
            self.emit(Op::Jump(done));
        }
        self.place(possible);
        self.emit(Op::Try(next));
        self.place(done);
        self.occurrences = occurrences;
    }

    /// Emits the tests that these goals start with, and returns the goals that are left.
    fn leading_tests(&mut self, mut goals: &'p [Goal], fails: Label, unsure: Label) -> &'p [Goal] {
        while let Some(test) = goals.first().and_then(|goal| self.as_rule_test(goal)) {
            self.test(test, fails, unsure);
            goals = &goals[1..];
        }
        goals
    }

    /// A goal of a condition as a test. Here an equation with arithmetic on one side, such as `X
    /// mod 2 = 0`, counts too.
    fn as_rule_test(&self, goal: &'p Goal) -> Option<Test<'p>> {
        match goal {
            Goal::Unify(sides)
                if sides.iter().any(|side| matches!(side, Expr::Arithmetic(..)))
                    && sides.iter().all(|side| self.is_quick_number(side, 0)) =>
            {
                Some(Test::Compare(Relation::EQUAL, sides))
            }
            _ => self.as_test(goal),
        }
    }
}

pub fn conditions(rule: &Rule) -> &[Goal] {
    rule.condition.as_ref().map_or(&[], Goal::conjuncts)
}
