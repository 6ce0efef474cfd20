//! Lambda expressions, `Free/Parameters>>Body`, lowered in line.
//!
//! Each call works on a copy of the lambda, but for the variables of `Free`. A variable that occurs
//! nowhere else in the clause is sure to be unbound, so in place of a copy it gets a new variable,
//! or the argument itself. That keeps an output fresh, and so spares it the occurs check.

use super::Lowerer;
use super::lambda_depths::split_head;
use crate::ir::Builtin;
use crate::ir::{Expr, Goal, Var};
use crate::prolog::terms::{items, list, substitute};
use rustc_hash::FxHashMap;

impl Lowerer<'_> {
    /// Lowers a call of a lambda, if its parameters are a known list and there are enough
    /// arguments.
    pub fn lambda(&mut self, head: &Expr, body: &Expr, arguments: &[Expr]) -> Option<Goal> {
        let (free, parameters) = split_head(head, self.symbols);
        let parameters = items(parameters)?;
        let extra = arguments.get(parameters.len()..)?;
        let mut renamed = FxHashMap::default();
        let mut pairs = Vec::from_iter(free.map(|free| (free, free)));
        for (parameter, argument) in parameters.into_iter().zip(arguments) {
            match (parameter, argument) {
                (Expr::Variable(var), Expr::Variable(_))
                    if self.lambda_depths.get(var) == Some(&1) && !renamed.contains_key(var) =>
                {
                    renamed.insert(*var, argument.clone());
                }
                _ => pairs.push((parameter, argument)),
            }
        }
        // Every other variable gets a new one. Those that also occur outside the lambda may be
        // bound, and are copied at run time.
        let mut originals = Vec::new();
        let mut copies = Vec::new();
        let mut rename = |var: Var| {
            let new = renamed.entry(var).or_insert_with(|| {
                let number = Var(self.context.variables);
                let new = self.variable();
                match self.lambda_depths.get(&var) {
                    Some(1) => {}
                    Some(&depth) => {
                        self.lambda_depths.insert(number, depth - 1);
                    }
                    None => {
                        originals.push(Expr::Variable(var));
                        copies.push(new.clone());
                    }
                }
                new
            });
            new.clone()
        };
        let unify = |(own, given): (&Expr, &Expr)| {
            Goal::Unify([substitute(own, &mut rename), given.clone()].into())
        };
        let unifications: Vec<Goal> = pairs.into_iter().map(unify).collect();
        let body = substitute(body, &mut rename);
        let copy = (!copies.is_empty())
            .then(|| Goal::Builtin(Builtin::CopyTerm, [list(originals), list(copies)].into()));
        Some(Goal::all(copy.into_iter().chain(unifications).chain([self.call(&body, extra)])))
    }
}
