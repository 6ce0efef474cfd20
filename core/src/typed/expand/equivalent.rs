//! Functions that are equivalent to a predicate.
//!
//! The function's rules move to a new function, and its one rule then chooses between that and the predicate. A
//! call that is evaluated learns only of a wanted integer, so one that stands in an equation or a head becomes a
//! goal, which gives the predicate the other side.

use super::expansions::{Equivalent, Expansions};
use super::goals::{choose, inspect, unify};
use super::helpers::Helpers;
use super::walk;
use crate::program::{Clause, Expr, Function, FunctionId, Goal, Inspection, Pattern, Rule};

impl Expansions {
    /// Makes the helpers of a function. `relation` has its `arity` arguments, its result and its types for a head,
    /// and calls the predicate. Returns the function's new rule, which leaves known arguments to `direct`.
    pub fn add_equivalent(
        &mut self,
        helpers: &mut Helpers,
        (id, direct): (FunctionId, FunctionId),
        function: &Function,
        arity: usize,
        relation: Clause,
    ) -> Rule {
        let mut variables = walk::variables(&mut relation.head.clone(), &mut Goal::True);
        let result = variables.remove(arity);
        let arguments: Vec<_> = variables.iter().copied().map(Expr::Variable).collect();
        let [call, direct] = [id, direct].map(|id| Expr::Call(id, arguments.clone().into()));
        let (known, span) = (inspect(Inspection::Known, &variables[..arity]), relation.span);

        let lazily = unify(call, Expr::Variable(result));
        let backwards = choose(inspect(Inspection::Bound, &[result]), relation.body.clone(), lazily);
        let body = choose(known.clone(), unify(direct.clone(), Expr::Variable(result)), backwards);
        let equation = helpers.reserve(function.name, arguments.len() + 1);
        helpers.add(equation, [vec![Expr::Variable(result)], arguments].concat(), body, span);
        self.equivalents.insert(id, Equivalent { equation });

        let value = Expr::If([known, direct, Expr::Solution(result, [relation.body].into())].into());
        Rule {
            patterns: variables.into_iter().map(Pattern::Variable).collect(),
            value,
            condition: None,
            free: true,
            span,
        }
    }
}

/// Lets a function's rules call it as `direct`, since what they make of known arguments is known.
pub fn redirect(rules: &mut [Rule], id: FunctionId, direct: FunctionId) {
    let mut pending: Vec<_> = rules.iter_mut().filter(|rule| rule.condition.is_none()).map(|r| &mut r.value).collect();
    while let Some(expression) = pending.pop() {
        match expression {
            Expr::Call(callee, _) if *callee == id => *callee = direct,
            Expr::Lambda { .. } | Expr::Class(..) => continue,
            _ => {}
        }
        pending.extend(expression.parts_mut().0);
    }
}
