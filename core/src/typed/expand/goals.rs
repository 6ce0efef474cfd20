//! Shorthands for the goals that an expansion builds.

use crate::ir::trees::truth;
use crate::ir::{Expr, Goal, Inspection, Var};

pub fn unify(left: Expr, right: Expr) -> Goal {
    Goal::Unify([left, right].into())
}

pub fn both(first: Goal, second: Goal) -> Goal {
    Goal::And([first, second].into())
}

/// `(Test -> Then ; Otherwise)`, for a `bool`.
pub fn choose(test: Expr, then: Goal, otherwise: Goal) -> Goal {
    Goal::If([unify(test, truth(true)), then, otherwise].into())
}

/// `(Fails ; Holds, Later)`, where `Fails` refutes a formula that terminates and `Holds` proves it.
/// If the formula's variables all have values, exactly one of the two succeeds, so `(Fails -> true
/// ; Later)` runs in its place. `fails` and `later` are copied, and should be short.
pub fn either(variables: &[Var], fails: Goal, holds: Goal, later: Goal) -> Goal {
    let decided = Goal::If([fails.clone(), Goal::True, later.clone()].into());
    choose(
        inspect(Inspection::Evaluated, variables),
        decided,
        Goal::Or([fails, Goal::all([holds, later])].into()),
    )
}

pub fn inspect(inspection: Inspection, variables: &[Var]) -> Expr {
    Expr::Inspect(inspection, variables.iter().copied().map(Expr::Variable).collect())
}
