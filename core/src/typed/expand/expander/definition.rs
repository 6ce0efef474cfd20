//! One definition by `<->`, read both ways.

use super::Expander;
use super::negation::Rest;
use super::node::Kind;
use crate::ir::{Clause, Expr, Goal, Var};
use crate::typed::expand::variable_scopes::VariableScopes;
use std::slice::from_ref;

impl Expander<'_, '_> {
    /// Whether a proof of this definition may have to search an infinite type for a variable's
    /// value.
    pub fn searches_infinite_type(mut self, clause: &Clause) -> bool {
        self.scopes =
            VariableScopes::new(self.helpers.marks, [], &clause.head, from_ref(&clause.body));
        let ranging: Vec<Var> = self.typing.ranging.keys().copied().collect();
        ranging.into_iter().any(|var| self.is_unbounded(var))
    }

    /// Expands a definition in place. Returns the head and body of a clause that holds for the
    /// arguments which this definition does not make true.
    pub fn definition(mut self, clause: &mut Clause, component: usize) -> (Vec<Expr>, Goal) {
        self.component = Some(component);
        self.scopes =
            VariableScopes::new(self.helpers.marks, [], &clause.head, from_ref(&clause.body));
        self.expressions(&mut clause.head, 0);
        let body = self.formula(std::mem::take(&mut clause.body), 0);
        clause.body = self.written(body);
        self.in_dual = true;
        // The head becomes an equation for each argument, and these are refuted together with the
        // body.
        let mut arguments = Vec::new();
        let mut conjuncts = Vec::new();
        for (pattern, ty) in clause.head.iter().zip(self.typing.arguments.clone()) {
            let argument = self.fresh();
            let mut free = self.scopes.free(from_ref(pattern), &[], 0);
            free.retain(|var| !self.typing.received.contains(var));
            free.push(argument);
            let kind = Kind::Equation([Expr::Variable(argument), pattern.clone()], Some(ty));
            conjuncts.push(self.add_node(kind, free.into(), true, false));
            arguments.push(argument);
        }
        let kind = self.nodes[body].kind.clone();
        conjuncts.extend(if let Kind::And(parts, _) = &*kind {
            &parts[..]
        } else {
            from_ref(&body)
        });
        self.equate_head(clause);
        let head = self.parameters(&arguments);
        let refutation = self.knowing(&arguments, |expander| expander.refute(Rest::of(conjuncts)));
        (head, refutation)
    }
}
