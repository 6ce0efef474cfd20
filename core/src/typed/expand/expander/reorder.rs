//! Bodies under `:- reorder`, in which the goal with the most bound arguments runs next.
//!
//! One helper takes the number of goals that are left, a flag for each goal, and the body's
//! variables. A goal's flag is bound once the goal has run. The helper scores the goals, runs the
//! best and calls itself. So its size grows with the body's, not with the number of orders.

use super::Expander;
use crate::code::Operation;
use crate::ir::trees::truth;
use crate::ir::{Comparison, Expr, Goal, Inspection, Var};
use crate::typed::expand::goals::{both, choose, inspect, unify};
use crate::typed::marks::Rank;

fn integer(value: usize) -> Expr {
    Expr::Integer(value.into())
}

fn greater(left: Expr, right: Expr) -> Expr {
    Expr::Compare(Comparison::Greater, [left, right].into())
}

fn if_bound(var: Var, then: Expr, otherwise: Expr) -> Expr {
    Expr::If([inspect(Inspection::Bound, &[var]), then, otherwise].into())
}

impl Expander<'_, '_> {
    /// Makes the helper for `body`, a conjunction whose free variables are `variables`, and returns
    /// its call.
    pub(super) fn reorder(&mut self, body: Goal, ranks: &[Rank], variables: &[Var]) -> Goal {
        let Goal::And(goals) = body else { unreachable!("only a conjunction is reordered") };
        let count = ranks.len();
        let flags: Vec<_> = ranks.iter().map(|_| self.fresh()).collect();
        let mut steps = Vec::new();
        let mut best = integer(0);
        // A goal that has run scores 0. Any other scores `count`, `count` more for each bound
        // argument, and its position from the end. So the earlier goal wins a tie, and the best
        // score modulo `count` is its goal's position.
        for (index, (rank, &flag)) in ranks.iter().zip(&flags).enumerate() {
            let score = rank.variables.iter().fold(
                integer((rank.others + 2) * count - 1 - index),
                |sum, &var| {
                    Expr::Arithmetic(
                        Operation::Add,
                        [sum, if_bound(var, integer(count), integer(0))].into(),
                    )
                },
            );
            let score = self.compute(if_bound(flag, integer(0), score), &mut steps);
            best = self.compute(
                Expr::If([greater(score.clone(), best.clone()), score, best].into()),
                &mut steps,
            );
        }
        let place = self.compute(
            Expr::Arithmetic(Operation::Modulo, [best, integer(count)].into()),
            &mut steps,
        );
        let flagged = flags.iter().zip(goals.into_vec());
        let flagged =
            flagged.map(|(&flag, goal)| both(unify(Expr::Variable(flag), truth(true)), goal));
        steps.push(dispatch(&place, 0, flagged.rev().collect()));

        let parameters = self.parameters(&[&flags, variables].concat());
        let left = Expr::Variable(self.fresh());
        let id = self.helpers.reserve(self.name, parameters.len() + 1);
        let with = |left: Expr| [std::slice::from_ref(&left), &parameters].concat();
        let fewer = Expr::Arithmetic(Operation::Subtract, [left.clone(), integer(1)].into());
        steps.push(choose(
            greater(left.clone(), integer(1)),
            Goal::Call(id, with(fewer).into()),
            Goal::True,
        ));
        self.helpers.add(id, with(left), Goal::And(steps.into()), self.span);
        Goal::Call(id, with(integer(count)).into())
    }

    /// Adds a step that evaluates `value`, and returns the variable that holds the result.
    fn compute(&mut self, value: Expr, steps: &mut Vec<Goal>) -> Expr {
        let variable = Expr::Variable(self.fresh());
        steps.push(Goal::Is([variable.clone(), value].into()));
        variable
    }
}

/// The goal that runs the one of `goals` whose number is `place`, by binary search. They are
/// numbered from `first`.
fn dispatch(place: &Expr, first: usize, mut goals: Vec<Goal>) -> Goal {
    if goals.len() == 1 {
        return goals.remove(0);
    }
    let later = goals.split_off(goals.len() / 2);
    let middle = first + goals.len();
    choose(
        greater(integer(middle), place.clone()),
        dispatch(place, first, goals),
        dispatch(place, middle, later),
    )
}
