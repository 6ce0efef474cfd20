//! Equations and heads that call a function which is equivalent to a predicate.

use super::Expander;
use crate::ir::{Clause, Expr, Goal, Var};
use crate::nested::descend;

impl Expander<'_, '_> {
    /// The goal `left = right`.
    pub(super) fn equate(&mut self, left: Expr, right: Expr) -> Goal {
        if let Some(goal) = self.equation(&left, &right).or_else(|| self.equation(&right, &left)) {
            return goal;
        }
        let mut sides = [left, right];
        let mut goals = Vec::new();
        self.extract(&mut sides, &mut goals);
        goals.insert(0, Goal::Unify(sides.into()));
        if goals.len() == 1 { goals.remove(0) } else { Goal::And(goals.into()) }
    }

    /// Moves the calls of such functions out of a head, into goals at the start of the body.
    pub(super) fn equate_head(&mut self, clause: &mut Clause) {
        let mut goals = Vec::new();
        self.extract(&mut clause.head, &mut goals);
        if !goals.is_empty() {
            goals.push(std::mem::take(&mut clause.body));
            clause.body = Goal::And(goals.into());
        }
    }

    /// The goal for `result = call`, if the call is of such a function.
    fn equation(&self, call: &Expr, result: &Expr) -> Option<Goal> {
        let Expr::Call(id, arguments) = call else { return None };
        let equation = self.expansions.equivalents.get(id)?.equation;
        Some(Goal::Call(equation, [result].into_iter().chain(arguments.iter()).cloned().collect()))
    }

    /// Replaces each call of such a function by a new variable, and adds the goal that equates the
    /// two. It looks under constructors only, since a call within another call may never be needed.
    fn extract(&mut self, terms: &mut [Expr], goals: &mut Vec<Goal>) {
        if self.expansions.equivalents.is_empty() {
            return;
        }
        for term in terms {
            let result = Expr::Variable(Var(self.typing.variable_count));
            if let Some(goal) = self.equation(term, &result) {
                goals.push(goal);
                *term = Expr::Variable(self.fresh());
            } else if let Expr::Construct(_, parts) | Expr::List(parts) = term {
                descend(|| self.extract(parts, goals));
            }
        }
    }
}
