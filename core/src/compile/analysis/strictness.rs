//! Finds the functions that are *plain*: given integers, they compute with integers and truth
//! values alone, and return or loop. For those it finds the arguments that are surely needed.
//!
//! This is the strictness analysis of Mycroft, "The Theory and Practice of Transforming
//! Call-by-need into Call-by-value" (1980). It is kept to plain functions, since in any other the
//! order of evaluation could show.

use super::fixpoint::{Callers, settle};
use super::shapes::{any_within, has_calls};
use crate::IBig;
use crate::code::Operation;
use crate::ir::{Definitions, Expr, Function, FunctionId, Pattern, TypeName};
use crate::nested::descend;

/// A bit for each argument.
type Arguments = u64;

#[derive(Debug)]
pub struct Strictness {
    plain: Vec<bool>,
    needed: Vec<Arguments>,
    /// Which functions gain from a strict version: the plain ones that would otherwise build a
    /// thunk for a needed argument.
    pub gains: Vec<bool>,
}

impl Strictness {
    pub fn new(definitions: &Definitions, callers: &Callers) -> Strictness {
        let functions = &definitions.functions;
        let mut this = Strictness {
            plain: functions.iter().map(is_total).collect(),
            needed: vec![Arguments::MAX; functions.len()],
            gains: Vec::new(),
        };
        settle(callers, |index| {
            let rules = &functions[index].rules;
            let lost = this.plain[index]
                && rules.iter().any(|rule| any_within(&rule.value, &mut |e| !this.is_plain(e)));
            this.plain[index] &= !lost;
            lost
        });
        settle(callers, |index| {
            if !this.plain[index] {
                return false;
            }
            let by_rule = functions[index].rules.iter().map(|rule| {
                let matched =
                    (0..).zip(&rule.patterns).filter(|(_, p)| !matches!(p, Pattern::Variable(_)));
                matched.fold(this.needs(&rule.value, &rule.patterns), |needed, (index, _)| {
                    needed | 1 << index
                })
            });
            let needed = by_rule.fold(this.needed[index], |all, one| all & one);
            let changed = needed != this.needed[index];
            this.needed[index] = needed;
            changed
        });
        let passes_call = &mut |expr: &Expr| match expr {
            Expr::Call(callee, arguments) => {
                arguments.iter().any(has_calls) && this.allows(*callee, arguments)
            }
            _ => false,
        };
        let gains = |(function, &plain): (&Function, &bool)| {
            plain && function.rules.iter().any(|rule| any_within(&rule.value, passes_call))
        };
        this.gains = functions.iter().zip(&this.plain).map(gains).collect();
        this
    }

    /// Whether each argument is surely needed, or is arithmetic on integers alone and so a value as
    /// it stands.
    pub fn allows(&self, function: FunctionId, arguments: &[Expr]) -> bool {
        let needed = self.needed[function.0 as usize];
        let is_value = |argument: &Expr| {
            !argument.is_call() || matches!(argument, Expr::Arithmetic(..)) && is_cheap(argument)
        };
        self.plain[function.0 as usize]
            && (0..).zip(arguments).all(|(index, a)| needed >> index & 1 == 1 || is_value(a))
    }

    /// Whether an expression's outermost layer may stand in a plain function. A division may only
    /// if it cannot be by zero.
    fn is_plain(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Arithmetic(Operation::Divide | Operation::Modulo, operands) => {
                matches!(&operands[1], Expr::Integer(divisor) if *divisor != IBig::ZERO)
            }
            Expr::Variable(_)
            | Expr::Integer(_)
            | Expr::Arithmetic(..)
            | Expr::Compare(..)
            | Expr::If(_) => true,
            Expr::Equal(..) | Expr::Type(TypeName::Int, _) => true,
            Expr::Call(function, _) => self.plain[function.0 as usize],
            _ => expr.as_boolean().is_some(),
        }
    }

    /// The arguments that evaluating `expr` surely evaluates.
    fn needs(&self, expr: &Expr, patterns: &[Pattern]) -> Arguments {
        let needs = |expr| descend(|| self.needs(expr, patterns));
        match expr {
            Expr::Variable(var) => {
                patterns.iter().position(|p| *p == Pattern::Variable(*var)).map_or(0, |at| 1 << at)
            }
            Expr::If(parts) => needs(&parts[0]) | needs(&parts[1]) & needs(&parts[2]),
            Expr::Call(function, arguments) => {
                let needed = (0..)
                    .zip(arguments.iter())
                    .filter(|(index, _)| self.needed[function.0 as usize] >> index & 1 == 1);
                needed.fold(0, |all, (_, argument)| all | needs(argument))
            }
            _ => expr.parts().0.iter().fold(0, |all, part| all | needs(part)),
        }
    }
}

/// Whether a function surely has a rule for any integers: its patterns are integers and variables,
/// it has no conditions, and its last rule takes anything.
fn is_total(function: &Function) -> bool {
    let is_variable = |pattern: &Pattern| matches!(pattern, Pattern::Variable(_));
    let mut patterns = function.rules.iter().flat_map(|rule| &rule.patterns);
    function.arity <= Arguments::BITS
        && function.rules.iter().all(|rule| rule.condition.is_none())
        && patterns.all(|pattern| is_variable(pattern) || matches!(pattern, Pattern::Integer(_)))
        && function.rules.last().is_some_and(|rule| rule.patterns.iter().all(is_variable))
}

/// Whether an expression is arithmetic that is cheap to do even if its value goes unused.
/// Multiplying two variables is not, since repeated squaring makes huge numbers.
fn is_cheap(expr: &Expr) -> bool {
    let squares = |expr: &Expr| match expr {
        Expr::Arithmetic(Operation::Multiply, operands) => {
            !operands.iter().any(|operand| matches!(operand, Expr::Integer(_)))
        }
        _ => false,
    };
    !has_calls(expr) && !any_within(expr, &mut |part| squares(part))
}
