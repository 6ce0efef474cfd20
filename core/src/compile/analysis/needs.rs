//! Which arguments a function surely evaluates on its way to a value, for any function.
//!
//! This looks only a few calls deep, and says no when in doubt. It serves to find *accumulators*:
//! in `total([X|Xs], Sum) ->> total(Xs, Sum + square(X))`, each round wraps `Sum` in another
//! unevaluated call, and the end of the list evaluates them all.

use super::shapes::any_within;
use crate::ir::{Definitions, Expr, Function, FunctionId, Pattern, Rule, Var};
use crate::nested::descend;

/// The most expressions that are looked at to answer one question.
const BUDGET: u32 = 2000;
/// How many calls deep the question is followed.
const MOST_CALLS: u32 = 4;

/// An argument that a function's value surely needs, and that each tail-recursive call wraps in one
/// more thunk.
#[derive(Clone, Copy)]
pub struct Accumulator {
    pub argument: usize,
    /// Set if the accumulator is needed only when a function value needs it, as in `foldl`. It
    /// gives the argument that holds that function, and the accumulator's position among the
    /// arguments that the function is applied to.
    pub through: Option<(usize, usize)>,
}

/// One question about what is needed.
pub struct Needs<'p> {
    definitions: &'p Definitions,
    budget: u32,
    /// The arguments that are in question, outermost first. A recursive call is taken to need its
    /// own.
    assumed: Vec<(FunctionId, usize)>,
    /// See [`Accumulator::through`].
    through: Option<(usize, usize)>,
}

impl<'p> Needs<'p> {
    fn new(definitions: &'p Definitions) -> Self {
        Needs { definitions, budget: BUDGET, assumed: Vec::new(), through: None }
    }

    /// A bit for each parameter that a `lambda` surely evaluates.
    pub fn of_lambda(definitions: &Definitions, parameters: &[Var], body: &Expr) -> u32 {
        let is_needed =
            |&(_, &var): &(u32, &Var)| Needs::new(definitions).variable(var, body, None);
        (0..u32::BITS).zip(parameters).filter(is_needed).map(|(index, _)| 1 << index).sum()
    }

    /// The first accumulator of a function, if it has one.
    pub fn accumulator(definitions: &Definitions, id: FunctionId) -> Option<Accumulator> {
        let function = &definitions.functions[id.0 as usize];
        let mut wrapped =
            (0..function.arity as usize).filter(|&argument| is_wrapped(id, function, argument));
        wrapped.find_map(|argument| {
            let mut needs = Needs::new(definitions);
            let is_needed = needs.argument(id, argument);
            let is_steady =
                needs.through.is_none_or(|(holder, _)| is_passed_on(id, function, holder));
            (is_needed && is_steady).then_some(Accumulator { argument, through: needs.through })
        })
    }

    /// Whether every rule of a function evaluates this argument.
    fn argument(&mut self, id: FunctionId, argument: usize) -> bool {
        if self.assumed.contains(&(id, argument)) {
            return true;
        }
        if self.assumed.len() > MOST_CALLS as usize {
            return false;
        }
        let is_outermost = self.assumed.is_empty();
        self.assumed.push((id, argument));
        let is_needed =
            self.definitions.functions[id.0 as usize].rules.iter().all(|rule| {
                match rule.patterns.get(argument) {
                    Some(Pattern::Variable(var)) => {
                        self.variable(*var, &rule.value, is_outermost.then_some(rule))
                    }
                    pattern => pattern.is_some(),
                }
            });
        self.assumed.pop();
        is_needed
    }

    /// Whether evaluating `expr` surely evaluates `var`. `rule` is given when `expr` lies in a rule
    /// of the function in question. Applying one of that rule's arguments to `var` then counts, and
    /// is noted in `through`.
    fn variable(&mut self, var: Var, expr: &Expr, rule: Option<&Rule>) -> bool {
        let Some(budget) = self.budget.checked_sub(1) else { return false };
        self.budget = budget;
        descend(|| match expr {
            Expr::Variable(other) => *other == var,
            Expr::Arithmetic(_, operands) | Expr::Compare(_, operands) => {
                operands.iter().any(|operand| self.variable(var, operand, rule))
            }
            Expr::Equal(parts, _) => parts[..2].iter().any(|side| self.variable(var, side, rule)),
            Expr::If(parts) => {
                self.variable(var, &parts[0], rule)
                    || parts[1..].iter().all(|branch| self.variable(var, branch, rule))
            }
            Expr::Call(callee, arguments) => (0..arguments.len()).any(|index| {
                self.variable(var, &arguments[index], rule) && self.argument(*callee, index)
            }),
            Expr::Apply(parts, _) => {
                let holder = rule.and_then(|rule| {
                    rule.patterns.iter().position(|p| is_variable_of(p, &parts[0]))
                });
                let place = parts[1..].iter().position(|argument| *argument == Expr::Variable(var));
                let Some(through) = holder.zip(place) else { return false };
                let first = *self.through.get_or_insert(through);
                first == through
            }
            _ => false,
        })
    }
}

fn is_variable_of(pattern: &Pattern, expr: &Expr) -> bool {
    matches!((pattern, expr), (Pattern::Variable(a), Expr::Variable(b)) if a == b)
}

/// The arguments of each last call that a rule makes of the function `id`.
fn last_calls(id: FunctionId, rule: &Rule) -> Vec<&[Expr]> {
    let mut calls = Vec::new();
    let mut pending = vec![&rule.value];
    while let Some(expr) = pending.pop() {
        match expr {
            Expr::If(parts) => pending.extend(&parts[1..]),
            Expr::Call(callee, arguments) if *callee == id => calls.push(&arguments[..]),
            _ => {}
        }
    }
    calls
}

/// Whether some round wraps this argument in a call. A counter, such as `N + 1`, stays an integer
/// and does not count.
fn is_wrapped(id: FunctionId, function: &Function, argument: usize) -> bool {
    function.rules.iter().any(|rule| {
        let Pattern::Variable(var) = rule.patterns[argument] else { return false };
        let own = Expr::Variable(var);
        let is_counter = |expr: &Expr| match expr {
            Expr::Arithmetic(_, operands) => operands
                .iter()
                .all(|operand| *operand == own || matches!(operand, Expr::Integer(_))),
            _ => false,
        };
        let wraps = |expr: &Expr| {
            expr.is_call() && !is_counter(expr) && any_within(expr, &mut |e| *e == own)
        };
        last_calls(id, rule).iter().any(|arguments| wraps(&arguments[argument]))
    })
}

/// Whether every recursive call passes this argument on as it is.
fn is_passed_on(id: FunctionId, function: &Function, argument: usize) -> bool {
    !function.rules.iter().any(|rule| {
        any_within(&rule.value, &mut |expr| match expr {
            Expr::Call(callee, arguments) => {
                *callee == id && !is_variable_of(&rule.patterns[argument], &arguments[argument])
            }
            _ => false,
        })
    })
}
