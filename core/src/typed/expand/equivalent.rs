//! Functions that `:- equivalent(f/1, p/2).` pairs with a predicate, so that they can run
//! backwards.
//!
//! The function's rules move to a new function, here `direct`. Its one new rule chooses between
//! that and the predicate. A call that is evaluated can learn only of a wanted integer, so a call
//! that stands in an equation or a head becomes a goal, which hands the predicate the other side.
//!
//! ```text
//! f(X) ->> if known(X) then direct(X) else eta(R, p(X, R)).
//!
//! R = f(X)    becomes    ( known(X) -> direct(X) = R ; nonvar(R) -> p(X, R) ; f(X) = R )
//! ```

use super::expansions::{Equivalent, Expansions};
use super::goals::{choose, inspect, unify};
use super::helpers::Helpers;
use super::walk;
use crate::ir::{Clause, Expr, Function, FunctionId, Goal, Inspection, Pattern, Rule};

impl Expansions {
    /// Makes the helper for a function's equations, and returns the function's new rule. The head
    /// of `relation` has the function's `arity` arguments, its result and its types, and the body
    /// calls the predicate. `direct` is the function that takes over the old rules.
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
        let known = inspect(Inspection::Known, &variables[..arity]);
        let span = relation.span;

        let lazily = unify(call, Expr::Variable(result));
        let backwards =
            choose(inspect(Inspection::Bound, &[result]), relation.body.clone(), lazily);
        let body = choose(known.clone(), unify(direct.clone(), Expr::Variable(result)), backwards);
        let equation = helpers.reserve(function.name, arguments.len() + 1);
        helpers.add(equation, [vec![Expr::Variable(result)], arguments].concat(), body, span);
        self.equivalents.insert(id, Equivalent { equation });

        let value =
            Expr::If([known, direct, Expr::Solution(result, [relation.body].into())].into());
        Rule {
            patterns: variables.into_iter().map(Pattern::Variable).collect(),
            value,
            condition: None,
            free: true,
            span,
        }
    }
}

/// Makes a function's rules recurse to `direct`. They run only on known arguments, so the arguments
/// of their own calls are known too, and need no test.
pub fn redirect(rules: &mut [Rule], id: FunctionId, direct: FunctionId) {
    let mut pending: Vec<_> =
        rules.iter_mut().filter(|rule| rule.condition.is_none()).map(|r| &mut r.value).collect();
    while let Some(expression) = pending.pop() {
        match expression {
            Expr::Call(callee, _) if *callee == id => *callee = direct,
            Expr::Lambda { .. } | Expr::Class(..) => continue,
            _ => {}
        }
        pending.extend(expression.parts_mut().0);
    }
}
