//! Lambda expressions, `Free/Parameters>>Body`, lowered in line.
//!
//! Each call works on a copy of the lambda, but for the variables of `Free`. A variable that occurs nowhere else in
//! the clause is sure to be unbound, so in place of a copy it gets a new variable, or the argument itself. That keeps
//! an output fresh, and so spares it the occurs check.

use super::goals::Lowerer;
use super::terms::{items, list, spelled, substitute};
use crate::builtin::Builtin;
use crate::nested::descend;
use crate::program::{Expr, Goal, Var};
use crate::symbols::Symbols;
use rustc_hash::FxHashMap;

/// For each variable that occurs in a lambda alone, how many lambdas enclose all its occurrences.
pub type Privacy = FxHashMap<Var, usize>;

/// The privacy of a clause's variables.
pub fn privacy(head: &[Expr], body: &Expr, symbols: &Symbols) -> Privacy {
    let mut walk = Walk { symbols, clock: 0, open: Vec::new(), seen: FxHashMap::default() };
    head.iter().chain([body]).for_each(|term| walk.term(term));
    walk.seen.into_iter().filter(|&(_, (_, depth))| depth > 0).map(|(var, (_, depth))| (var, depth)).collect()
}

struct Walk<'s> {
    symbols: &'s Symbols,
    /// How many lambdas have been entered.
    clock: usize,
    /// When each of those around this place was.
    open: Vec<usize>,
    /// When each variable was first met, and its privacy so far.
    seen: FxHashMap<Var, (usize, usize)>,
}

impl Walk<'_> {
    fn term(&mut self, term: &Expr) {
        descend(|| match (term, spelled(term, self.symbols)) {
            (Expr::Variable(var), _) => {
                let (first, depth) = self.seen.entry(*var).or_insert((self.clock, usize::MAX));
                *depth = self.open.partition_point(|entered| entered <= first).min(*depth);
            }
            (_, Some((">>", [head, body]))) => {
                let (free, parameters) = split_head(head, self.symbols);
                free.into_iter().for_each(|free| self.term(free));
                self.clock += 1;
                self.open.push(self.clock);
                [parameters, body].into_iter().for_each(|part| self.term(part));
                self.open.pop();
            }
            _ => term.parts().0.iter().for_each(|part| self.term(part)),
        })
    }
}

fn split_head<'e>(head: &'e Expr, symbols: &Symbols) -> (Option<&'e Expr>, &'e Expr) {
    match spelled(head, symbols) {
        Some(("/", [free, parameters])) => (Some(free), parameters),
        _ => (None, head),
    }
}

impl Lowerer<'_> {
    /// A call of a lambda, if its parameters are known and there are enough arguments.
    pub fn lambda(&mut self, head: &Expr, body: &Expr, arguments: &[Expr]) -> Option<Goal> {
        let (free, parameters) = split_head(head, self.symbols);
        let parameters = items(parameters)?;
        let extra = arguments.get(parameters.len()..)?;
        let (mut renamed, mut pairs) = (FxHashMap::default(), Vec::from_iter(free.map(|free| (free, free))));
        for (parameter, argument) in parameters.into_iter().zip(arguments) {
            match (parameter, argument) {
                (Expr::Variable(var), Expr::Variable(_))
                    if self.privacy.get(var) == Some(&1) && !renamed.contains_key(var) =>
                {
                    renamed.insert(*var, argument.clone());
                }
                _ => pairs.push((parameter, argument)),
            }
        }
        let (mut originals, mut copies) = (Vec::new(), Vec::new());
        let mut rename = |var: Var| {
            let new = renamed.entry(var).or_insert_with(|| {
                let (number, new) = (Var(self.place.variables), self.variable());
                match self.privacy.get(&var) {
                    Some(1) => {}
                    Some(&depth) => _ = self.privacy.insert(number, depth - 1),
                    None => {
                        originals.push(Expr::Variable(var));
                        copies.push(new.clone());
                    }
                }
                new
            });
            new.clone()
        };
        let unify = |(own, given): (&Expr, &Expr)| Goal::Unify([substitute(own, &mut rename), given.clone()].into());
        let unifications: Vec<Goal> = pairs.into_iter().map(unify).collect();
        let body = substitute(body, &mut rename);
        let copy =
            (!copies.is_empty()).then(|| Goal::Builtin(Builtin::CopyTerm, [list(originals), list(copies)].into()));
        Some(Goal::all(copy.into_iter().chain(unifications).chain([self.call(&body, extra)])))
    }
}
