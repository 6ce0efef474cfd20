//! Which variables occur only within lambda expressions.

use crate::ir::{Expr, Var};
use crate::nested::descend;
use crate::prolog::terms::spelled;
use crate::symbols::Symbols;
use rustc_hash::FxHashMap;

/// For each variable that occurs only within one lambda, how many lambdas enclose all its
/// occurrences.
pub type LambdaDepths = FxHashMap<Var, usize>;

/// The depths of a clause's variables. One that occurs outside any lambda, or in two separate ones,
/// has none.
pub fn enclosing_lambdas(head: &[Expr], body: &Expr, symbols: &Symbols) -> LambdaDepths {
    let mut walk = Walk { symbols, clock: 0, open: Vec::new(), seen: FxHashMap::default() };
    for term in head.iter().chain([body]) {
        walk.term(term);
    }
    walk.seen
        .into_iter()
        .filter(|&(_, (_, depth))| depth > 0)
        .map(|(var, (_, depth))| (var, depth))
        .collect()
}

struct Walk<'s> {
    symbols: &'s Symbols,
    /// How many lambdas have been entered.
    clock: usize,
    /// The clock's value when each enclosing lambda was entered, outermost first.
    open: Vec<usize>,
    /// For each variable, the clock's value at its first occurrence, and its depth so far.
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
                if let Some(free) = free {
                    self.term(free);
                }
                self.clock += 1;
                self.open.push(self.clock);
                self.term(parameters);
                self.term(body);
                self.open.pop();
            }
            _ => {
                for part in term.parts().0.iter() {
                    self.term(part);
                }
            }
        })
    }
}

/// The two parts of `Free/Parameters`, of which the first may be missing.
pub fn split_head<'e>(head: &'e Expr, symbols: &Symbols) -> (Option<&'e Expr>, &'e Expr) {
    match spelled(head, symbols) {
        Some(("/", [free, parameters])) => (Some(free), parameters),
        _ => (None, head),
    }
}
