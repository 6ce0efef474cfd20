//! Which variables occur where, and so which are local to a branch, a guard or an `eta`.

use crate::nested::descend;
use crate::program::{Assumption, Expr, Goal, Pattern, Var};
use std::cell::Cell;
use std::collections::BTreeMap;

/// How often each variable occurs in some part of a clause.
pub type Counts = BTreeMap<Var, u32>;

/// How often each variable occurs in a whole clause, rule or query.
#[derive(Debug, Default)]
pub struct Totals {
    counts: Vec<u32>,
    /// The terms and goals that walks for free variables have passed.
    visits: Cell<usize>,
}

impl Totals {
    /// Of a clause with this head and body, or a rule with these patterns and value. The variables in `shown`
    /// occur once more, in the answer.
    pub fn new(patterns: &[Pattern], exprs: &[Expr], goals: &[Goal], shown: &[(String, Var)]) -> Totals {
        let mut counts = Counts::new();
        Walk(None).parts(exprs, goals, &mut counts);
        let mut note = |var: Var| *counts.entry(var).or_default() += 1;
        patterns.iter().for_each(|pattern| for_pattern_variables(pattern, &mut note));
        shown.iter().for_each(|&(_, var)| note(var));
        let mut totals = vec![0; counts.last_key_value().map_or(0, |(var, _)| var.0 as usize + 1)];
        for (var, count) in counts {
            totals[var.0 as usize] = count;
        }
        Totals { counts: totals, visits: Cell::default() }
    }

    /// One more than the highest variable.
    pub fn len(&self) -> usize {
        self.counts.len()
    }

    /// The work of the walks since this was last asked.
    pub fn take_visits(&self) -> usize {
        self.visits.take()
    }

    /// How often a variable occurs.
    pub fn of(&self, var: Var) -> u32 {
        self.counts[var.0 as usize]
    }

    /// The variables of these parts, but for those local to a `lambda`, a `let`, an `eta` or a `class` within them.
    pub fn free(&self, exprs: &[Expr], goals: &[Goal]) -> Counts {
        let mut counts = Counts::new();
        Walk(Some(self)).parts(exprs, goals, &mut counts);
        counts
    }

    /// The variables of a goal that also occur outside it.
    pub fn shared(&self, goal: &Goal) -> Vec<Var> {
        let counts = self.free(&[], std::slice::from_ref(goal));
        counts.into_iter().filter(|&(var, count)| count < self.of(var)).map(|(var, _)| var).collect()
    }
}

pub fn for_pattern_variables(pattern: &Pattern, visit: &mut impl FnMut(Var)) {
    match pattern {
        Pattern::Variable(var) => visit(*var),
        Pattern::Constructor(_, _, fields) => descend(|| fields.iter().for_each(|p| for_pattern_variables(p, visit))),
        Pattern::Integer(_) | Pattern::Atom(_) => {}
    }
}

/// Counts occurrences; given the totals, it leaves local variables out.
#[derive(Clone, Copy)]
struct Walk<'t>(Option<&'t Totals>);

impl Walk<'_> {
    fn parts(self, exprs: &[Expr], goals: &[Goal], counts: &mut Counts) {
        self.0.inspect(|totals| totals.visits.update(|visits| visits + exprs.len() + goals.len()));
        descend(|| {
            exprs.iter().for_each(|expr| self.expr(expr, counts));
            for goal in goals {
                goal.assumptions().iter().for_each(|assumption| self.assumption(assumption, counts));
                let (exprs, goals) = goal.parts();
                self.parts(exprs, goals, counts);
            }
        })
    }

    fn assumption(self, assumption: &Assumption, counts: &mut Counts) {
        let ((exprs, goals), mut inner) = (assumption.parts(), Counts::new());
        self.parts(exprs, goals, &mut inner);
        if let (Assumption::Clause { own, .. }, Some(_)) = (assumption, self.0) {
            own.iter().for_each(|var| _ = inner.remove(var));
        }
        inner.into_iter().for_each(|(var, count)| *counts.entry(var).or_default() += count);
    }

    fn expr(self, expr: &Expr, counts: &mut Counts) {
        let (exprs, goals) = expr.parts();
        let bound = match expr {
            Expr::Variable(var) => return *counts.entry(*var).or_default() += 1,
            Expr::Lambda { parameters, .. } => parameters,
            Expr::Eta(var, _) | Expr::Solution(var, _) | Expr::Let(var, _) => std::slice::from_ref(var),
            Expr::Class(..) => &[],
            _ => return self.parts(exprs, goals, counts),
        };
        let mut inner: Counts = bound.iter().map(|&var| (var, 1)).collect();
        self.parts(exprs, goals, &mut inner);
        for (var, count) in inner {
            let local = |totals: &Totals| bound.contains(&var) || !goals.is_empty() && count == totals.of(var);
            if !self.0.is_some_and(local) {
                *counts.entry(var).or_default() += count;
            }
        }
    }
}
