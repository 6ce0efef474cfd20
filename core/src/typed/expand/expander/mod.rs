//! The walk over one clause, rule or query that replaces its marked goals.
//!
//! Most goals are only walked through. A `neg` or an `all` is first taken apart into a tree of
//! `node`s. `formula` turns such a tree into the goal that proves it, and `negation` into the goal
//! that refutes it. The two call each other, since to prove `neg(G)` is to refute `G`:
//!
//! ```text
//! prove    neg((p(X), q(X)))
//! refute   p(X), q(X)
//! gives    ( dual_p(X) ; p(X), dual_q(X) )       if p terminates
//!          ( dual_p(X) ; dual_q(X) )             if it may not
//! ```

mod definition;
mod equations;
mod formula;
mod negation;
mod node;
mod reorder;
mod values;

use super::cause::{Cause, Obstacle};
use super::expansions::Expansions;
use super::helpers::Helpers;
use super::variable_scopes::VariableScopes;
use super::walk;
use crate::ir::trees::{pattern_variables, truth};
use crate::ir::{Assumption, Clause, Expr, Goal, Query, Rule, Var};
use crate::nested::descend;
use crate::source::Span;
use crate::symbols::Atom;
use crate::typed::marks::{Mark, Typing, mark_of, unmarked};
use node::Node;
use rustc_hash::FxHashSet;
use std::slice::from_ref;

/// Expands one clause, rule or query.
pub struct Expander<'a, 'h> {
    helpers: &'h mut Helpers<'a>,
    expansions: &'h Expansions,
    typing: Typing,
    scopes: VariableScopes,
    /// The formulas that have been taken apart so far.
    nodes: Vec<Node>,
    /// The variables that a negation need not range over at the point that it has reached: they
    /// have been given a value, or belong to the caller.
    known: FxHashSet<Var>,
    /// While a definition is expanded, the number of its set of mutually recursive definitions.
    component: Option<usize>,
    /// Whether the goals that are made now run only if a definition is negated.
    in_dual: bool,
    /// The name that new helpers get.
    name: Atom,
    /// The definition, `neg` or `all` that is being expanded.
    span: Span,
}

impl<'a, 'h> Expander<'a, 'h> {
    /// An expander whose helpers are called `name`.
    pub fn new(
        helpers: &'h mut Helpers<'a>,
        expansions: &'h Expansions,
        typing: Typing,
        name: Atom,
        span: Span,
    ) -> Self {
        Expander {
            helpers,
            expansions,
            typing,
            scopes: VariableScopes::default(),
            nodes: Vec::new(),
            known: FxHashSet::default(),
            component: None,
            in_dual: false,
            name,
            span,
        }
    }

    pub fn clause(mut self, clause: &mut Clause) {
        self.scopes =
            VariableScopes::new(self.helpers.marks, [], &clause.head, from_ref(&clause.body));
        self.expressions(&mut clause.head, 0);
        self.goal(&mut clause.body, 0);
        self.equate_head(clause);
    }

    pub fn rule(mut self, rule: &mut Rule) {
        let matched = pattern_variables(&rule.patterns);
        self.scopes =
            VariableScopes::new(self.helpers.marks, matched, &[], rule.condition.as_slice());
        self.scopes.add(self.helpers.marks, from_ref(&rule.value));
        if let Some(goal) = &mut rule.condition {
            self.goal(goal, 0);
        }
        self.expression(&mut rule.value, 0);
    }

    pub fn query(mut self, query: &mut Query) {
        self.scopes = VariableScopes::new(
            self.helpers.marks,
            query.shown.iter().map(|shown| shown.1),
            &[],
            from_ref(&query.goal),
        );
        self.goal(&mut query.goal, 0);
    }

    /// Expands a goal in place. `level` counts the enclosing scopes, as [`VariableScopes`] does.
    fn goal(&mut self, goal: &mut Goal, level: u32) {
        descend(|| match (mark_of(goal).map(|index| &self.helpers.marks[index].0), &mut *goal) {
            (Some(Mark::Reorder(ranks)), _) => {
                let mut body = unmarked(goal);
                self.goal(&mut body, level);
                let variables = self.scopes.free(&[], from_ref(&body), level);
                *goal = self.reorder(body, ranks, &variables);
            }
            (Some(_), _) => {
                let node = self.formula(std::mem::take(goal), level);
                *goal = self.holds(node);
            }
            (None, Goal::Unify(sides)) => {
                let [left, right] = self.sides(sides, level);
                *goal = self.equate(left, right);
            }
            (None, Goal::Is(sides)) => *sides = self.sides(sides, level).into(),
            (None, Goal::Not(inner, _)) => self.goal(&mut inner[0], level + 1),
            (None, Goal::Assume(assumptions, inner)) => {
                for assumption in assumptions.iter_mut() {
                    self.assumption(assumption, level);
                }
                self.goal(&mut inner[0], level);
            }
            (None, _) => {
                let (expressions, goals) = goal.parts_mut();
                self.expressions(expressions, level);
                for goal in goals.iter_mut() {
                    self.goal(goal, level);
                }
            }
        })
    }

    fn assumption(&mut self, assumption: &mut Assumption, level: u32) {
        let first = self.typing.variable_count;
        let (expressions, goals) = assumption.parts_mut();
        self.expressions(expressions, level);
        for goal in goals.iter_mut() {
            self.goal(goal, level);
        }
        if let Assumption::Clause { own, clause, .. } = assumption {
            self.equate_head(clause);
            // What the expansion has brought in must be new at each use of the clause.
            let mut claimed = own.to_vec();
            for var in walk::variables(&mut clause.head, &mut clause.body) {
                if var.0 >= first && self.scopes.claim(var) {
                    claimed.push(var);
                }
            }
            *own = claimed.into();
        }
    }

    /// Expands the two sides of an equation, and takes them out. A third part, their type, stays.
    fn sides(&mut self, parts: &mut [Expr], level: u32) -> [Expr; 2] {
        self.expressions(&mut parts[..2], level);
        [0, 1].map(|index| std::mem::replace(&mut parts[index], truth(true)))
    }

    fn expressions(&mut self, expressions: &mut [Expr], level: u32) {
        for expression in expressions.iter_mut() {
            self.expression(expression, level);
        }
    }

    fn expression(&mut self, expression: &mut Expr, level: u32) {
        let (expressions, goals) = expression.parts_mut();
        let level = level + u32::from(!goals.is_empty());
        descend(|| {
            self.expressions(expressions, level);
            for goal in goals.iter_mut() {
                self.goal(goal, level);
            }
        })
    }

    /// A goal that stands for what cannot be negated. It is an error only if the program can reach
    /// it.
    fn obstacle(&mut self, obstacle: Obstacle) -> Goal {
        let id = self.helpers.reserve(self.name, 0);
        self.helpers.faults.push((id, Cause { obstacle, span: self.span }));
        Goal::Call(id, [].into())
    }

    fn fresh(&mut self) -> Var {
        self.typing.variable_count += 1;
        Var(self.typing.variable_count - 1)
    }

    /// The arguments of a helper that needs these variables. The received types always follow them.
    fn parameters(&self, variables: &[Var]) -> Vec<Expr> {
        let variables = variables.iter().filter(|var| !self.typing.received.contains(var));
        variables.chain(&self.typing.received).copied().map(Expr::Variable).collect()
    }

    /// Moves `body` to a new helper that takes these variables, and returns the helper's call. Any
    /// other variable of the body is new at each call.
    fn outline(&mut self, variables: &[Var], body: Goal) -> Goal {
        let head = self.parameters(variables);
        let id = self.helpers.reserve(self.name, head.len());
        self.helpers.add(id, head.clone(), body, self.span);
        Goal::Call(id, head.into())
    }
}
