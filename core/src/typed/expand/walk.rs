//! Walks over the checked form.

use crate::ir::{Assumption, Expr, Goal, Var};
use crate::nested::descend;
use std::slice::from_mut;

type ChildrenMut<'a> = (&'a mut [Expr], &'a mut [Goal]);

/// Visits each occurrence of a variable, including those that bind it.
pub fn for_variables((expressions, goals): ChildrenMut, visit: &mut impl FnMut(&mut Var)) {
    for expression in expressions {
        match expression {
            Expr::Variable(var)
            | Expr::Eta(var, _)
            | Expr::Solution(var, _)
            | Expr::Let(var, _) => visit(var),
            Expr::Lambda { parameters, .. } => {
                for var in parameters.iter_mut() {
                    visit(var);
                }
            }
            _ => {}
        }
        descend(|| for_variables(expression.parts_mut(), visit));
    }
    for goal in goals {
        let assumptions =
            if let Goal::Assume(assumptions, _) = goal { &mut assumptions[..] } else { &mut [] };
        for assumption in assumptions {
            if let Assumption::Clause { own, .. } = assumption {
                for var in own.iter_mut() {
                    visit(var);
                }
            }
            descend(|| for_variables(assumption.parts_mut(), visit));
        }
        descend(|| for_variables(goal.parts_mut(), visit));
    }
}

/// All the variables of a head and a body, sorted.
pub fn variables(head: &mut [Expr], body: &mut Goal) -> Vec<Var> {
    let mut found = Vec::new();
    for_variables((head, from_mut(body)), &mut |var| found.push(*var));
    found.sort_unstable();
    found.dedup();
    found
}

/// An expression or a goal.
#[derive(Clone, Copy)]
pub enum Subtree<'p> {
    Expression(&'p Expr),
    Goal(&'p Goal),
}

/// Visits these expressions and goals, and all those within them.
pub fn for_subtrees<'p>(parts: (&'p [Expr], &'p [Goal]), visit: &mut impl FnMut(Subtree<'p>)) {
    let mut pending = vec![parts];
    while let Some((expressions, goals)) = pending.pop() {
        for expression in expressions {
            visit(Subtree::Expression(expression));
        }
        for goal in goals {
            visit(Subtree::Goal(goal));
        }
        pending.extend(expressions.iter().map(Expr::parts).chain(goals.iter().map(Goal::parts)));
        pending.extend(goals.iter().flat_map(Goal::assumptions).map(Assumption::parts));
    }
}
