//! Bounds on the values of integer functions, by evaluating their rules on intervals until nothing
//! changes.

use super::fixpoint::{Callers, settle};
use crate::code::{Bounds, Relation};
use crate::ir::{Comparison, Definitions, Expr, FunctionId, Pattern, Var};
use crate::nested::descend;

/// Once an end of an interval has moved this often, it is widened: a lower end to the next of 1, 0
/// and minus infinity, and an upper end to the next of -1, 0 and infinity.
const PATIENCE: u32 = 6;
/// How many calls deep the bounds of arguments are followed into the callee.
const MOST_CONTEXT: u32 = 3;
/// They are not followed into a function with more rules than this.
const MOST_RULES: usize = 8;
/// The most expressions that are looked at in this way for one call.
const CONTEXT_BUDGET: u32 = 400;

/// The bounds of each function's values.
pub fn of_functions(definitions: &Definitions, callers: &Callers) -> Vec<Bounds> {
    let mut known = vec![Bounds::EMPTY; callers.len()];
    let mut moves = vec![[0; 2]; callers.len()];
    settle(callers, |function| {
        let mut intervals =
            Intervals { definitions, known: &known, variables: Vec::new(), context: 0, budget: 0 };
        let values =
            definitions.functions[function].rules.iter().map(|rule| intervals.of(&rule.value));
        let old = known[function];
        let mut new = values.fold(old, Bounds::join);
        let [low_moves, high_moves] = &mut moves[function];
        *low_moves += (new.low != old.low) as u32;
        *high_moves += (new.high != old.high) as u32;
        if new.low != old.low && *low_moves > PATIENCE {
            new.low = if new.low >= 0 { new.low.min(1) } else { -Bounds::ENDLESS };
        }
        if new.high != old.high && *high_moves > PATIENCE {
            new.high = if new.high <= 0 { new.high.max(-1) } else { Bounds::ENDLESS };
        }
        known[function] = new;
        new != old
    });
    // A function that never returns is left to loop, rather than made to fail.
    known.into_iter().map(|bounds| if bounds.is_empty() { Bounds::ALL } else { bounds }).collect()
}

pub fn of_expression(definitions: &Definitions, known: &[Bounds], expr: &Expr) -> Bounds {
    let bounds =
        Intervals { definitions, known, variables: Vec::new(), context: 0, budget: 0 }.of(expr);
    if bounds.is_empty() { Bounds::ALL } else { bounds }
}

/// Evaluates expressions on intervals.
struct Intervals<'a> {
    definitions: &'a Definitions,
    known: &'a [Bounds],
    /// What is known of the variables in scope; a later entry is narrower.
    variables: Vec<(Var, Bounds)>,
    /// How many calls deep the evaluation is.
    context: u32,
    budget: u32,
}

impl Intervals<'_> {
    fn of(&mut self, expr: &Expr) -> Bounds {
        if self.context > 0 {
            let Some(budget) = self.budget.checked_sub(1) else { return Bounds::ALL };
            self.budget = budget;
        }
        descend(|| match expr {
            Expr::Integer(value) => Bounds::around(value),
            Expr::Variable(var) => self.variable(*var),
            Expr::Arithmetic(operator, operands) => {
                let left = self.of(&operands[0]);
                left.apply(*operator, operands.get(1).map_or(left, |right| self.of(right)))
            }
            Expr::If(parts) => {
                self.given(&parts[0], true, &parts[1]).join(self.given(&parts[0], false, &parts[2]))
            }
            Expr::Call(function, arguments) => self.call(*function, arguments),
            Expr::Let(_, parts) => self.of(&parts[1]),
            _ => Bounds::ALL,
        })
    }

    fn variable(&self, var: Var) -> Bounds {
        self.variables
            .iter()
            .rev()
            .take(16)
            .find(|(known, _)| *known == var)
            .map_or(Bounds::ALL, |&(_, bounds)| bounds)
    }

    /// The bounds of a branch, given that a condition has come out one way.
    fn given(&mut self, condition: &Expr, holds: bool, branch: &Expr) -> Bounds {
        let scope = self.variables.len();
        if let Expr::Compare(comparison, operands) = condition {
            self.assume(*comparison, holds, operands);
        }
        let bounds = self.of(branch);
        self.variables.truncate(scope);
        bounds
    }

    /// Narrows the variables of a comparison, given whether it holds.
    fn assume(&mut self, comparison: Comparison, holds: bool, operands: &[Expr]) {
        let relation = Relation::from(comparison).or_negated(holds);
        for (this, relation, other) in [(0, relation, 1), (1, relation.mirrored(), 0)] {
            if let (&Expr::Variable(var), Expr::Variable(_) | Expr::Integer(_)) =
                (&operands[this], &operands[other])
            {
                let related = self.of(&operands[other]).related(relation);
                self.variables.push((var, self.variable(var).meet(related)));
            }
        }
    }

    /// The bounds of a call: those of its function, narrowed by evaluating the rules on these
    /// arguments.
    fn call(&mut self, function: FunctionId, arguments: &[Expr]) -> Bounds {
        let general = self.known[function.0 as usize];
        let rules = &self.definitions.functions[function.0 as usize].rules;
        if self.context == MOST_CONTEXT || rules.len() > MOST_RULES || general.is_empty() {
            return general;
        }
        if self.context == 0 {
            self.budget = CONTEXT_BUDGET;
        }
        self.context += 1;
        let arguments: Vec<Bounds> = arguments.iter().map(|argument| self.of(argument)).collect();
        let mut special = general;
        if arguments.iter().any(|&bounds| bounds != Bounds::ALL) {
            let outer = std::mem::take(&mut self.variables);
            special = Bounds::EMPTY;
            for rule in rules {
                let bind = |(pattern, &bounds)| {
                    if let &Pattern::Variable(var) = pattern { Some((var, bounds)) } else { None }
                };
                self.variables = rule.patterns.iter().zip(&arguments).filter_map(bind).collect();
                special = special.join(self.of(&rule.value));
            }
            self.variables = outer;
        }
        self.context -= 1;
        let both = general.meet(special);
        if both.is_empty() { Bounds::EMPTY } else { both }
    }
}
