//! Walks over the checked form.

use crate::nested::descend;
use crate::program::{Assumption, Expr, Goal, Var};
use std::slice::from_mut;

type ChildrenMut<'a> = (&'a mut [Expr], &'a mut [Goal]);

/// Visits each occurrence of a variable, and each binder's.
pub fn for_variables((expressions, goals): ChildrenMut, visit: &mut impl FnMut(&mut Var)) {
    for expression in expressions {
        match expression {
            Expr::Variable(var) | Expr::Eta(var, _) | Expr::Solution(var, _) | Expr::Let(var, _) => visit(var),
            Expr::Lambda { parameters, .. } => parameters.iter_mut().for_each(&mut *visit),
            _ => {}
        }
        descend(|| for_variables(expression.parts_mut(), visit));
    }
    for goal in goals {
        for assumption in if let Goal::Assume(assumptions, _) = goal { &mut assumptions[..] } else { &mut [] } {
            if let Assumption::Clause { own, .. } = assumption {
                own.iter_mut().for_each(&mut *visit);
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

#[derive(Clone, Copy)]
pub enum Subtree<'p> {
    Expression(&'p Expr),
    Goal(&'p Goal),
}

/// Visits all the expressions and goals within some.
pub fn for_subtrees<'p>(parts: (&'p [Expr], &'p [Goal]), visit: &mut impl FnMut(Subtree<'p>)) {
    let mut pending = vec![parts];
    while let Some((expressions, goals)) = pending.pop() {
        expressions.iter().map(Subtree::Expression).chain(goals.iter().map(Subtree::Goal)).for_each(&mut *visit);
        pending.extend(expressions.iter().map(Expr::parts).chain(goals.iter().map(Goal::parts)));
        pending.extend(goals.iter().flat_map(Goal::assumptions).map(Assumption::parts));
    }
}
