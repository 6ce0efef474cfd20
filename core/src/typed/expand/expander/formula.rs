//! Takes a goal apart into a formula, and makes the goals that prove one.
//!
//! A negation may prove a part of a formula several times over. So a compound part becomes a
//! helper, once, and the code stays in proportion to the source.

use super::Expander;
use super::node::{Formula, Kind, Node};
use crate::ir::{Expr, Goal, Inspection, Var};
use crate::nested::descend;
use crate::source::Span;
use crate::typed::expand::finite::Size;
use crate::typed::expand::goals::{both, choose, inspect};
use crate::typed::expand::walk;
use crate::typed::marks::{Mark, mark_of, unmarked};
use std::rc::Rc;
use std::slice::from_ref;

/// Whether these expressions have no goal or binder within them, and so may stand twice in a
/// clause.
fn is_plain(expressions: &[Expr]) -> bool {
    expressions.iter().all(|expression| {
        !matches!(expression, Expr::Lambda { .. } | Expr::Let(..) | Expr::Eta(..) | Expr::Class(..))
            && descend(|| is_plain(expression.parts().0))
    })
}

impl Expander<'_, '_> {
    /// Takes apart a goal that stands at `level`.
    pub(super) fn formula(&mut self, mut goal: Goal, level: u32) -> Formula {
        let mark = mark_of(&goal).map(|index| (index, &self.helpers.marks[index]));
        let mut part = |goal, level| descend(|| self.formula(goal, level));
        let mut parts =
            |goals: Vec<Goal>| goals.into_iter().map(|goal| part(goal, level)).collect();
        let kind = match (mark, goal) {
            (None, Goal::And(goals)) => Kind::And(parts(goals.into_vec()), None),
            (None, Goal::Or(goals)) => Kind::Or(parts(goals.into_vec())),
            (None, Goal::Unify(mut sides)) => {
                Kind::Equation(self.sides(&mut sides, level), sides.get(2).cloned())
            }
            (None, other) => {
                goal = other;
                match &mut goal {
                    Goal::Is(sides) if sides.len() == 3 => return self.evaluation(sides, level),
                    _ => self.goal(&mut goal, level),
                }
                Kind::Atom(goal)
            }
            (Some((index, (mark, span))), mut goal) => match (mark, unmarked(&mut goal)) {
                (Mark::Reorder(_), Goal::And(goals)) => {
                    Kind::And(parts(goals.into_vec()), Some(index))
                }
                (&Mark::All(var), inner) => Kind::All(var, part(inner, level + 1), *span),
                (_, inner) => Kind::Neg(part(inner, level), *span),
            },
        };
        self.node(kind, level)
    }

    /// The formula for `A is B`. It is proved as written, and refuted as `A = B`.
    fn evaluation(&mut self, parts: &mut [Expr], level: u32) -> Formula {
        let sides = self.sides(parts, level);
        let node = self.node(Kind::Equation(sides.clone(), parts.get(2).cloned()), level);
        let goal = self.outline(&self.nodes[node].free.clone(), Goal::Is(sides.into()));
        self.nodes[node].outlined = Some(goal);
        node
    }

    /// Adds a node, and works out its properties from those of its parts.
    pub(super) fn node(&mut self, kind: Kind, level: u32) -> Formula {
        let mut free = Vec::new();
        let mut ends = true;
        let mut recurs = false;
        let parts = match &kind {
            Kind::And(parts, _) | Kind::Or(parts) => parts,
            Kind::Neg(part, _) | Kind::All(_, part, _) => from_ref(part),
            Kind::Equation(sides, _) => {
                free = self.scopes.free(sides, &[], level);
                &[]
            }
            Kind::Atom(goal) => {
                let dual =
                    if let Goal::Call(id, _) = goal { self.expansions.duals.get(id) } else { None };
                ends = dual.map_or(matches!(goal, Goal::True | Goal::Fail), |dual| dual.ends);
                recurs = dual.is_some_and(|dual| Some(dual.component) == self.component);
                free = self.scopes.free(&[], from_ref(goal), level);
                &[]
            }
        };
        ends &= !free.iter().any(|&var| self.is_unbounded(var));
        for part in parts.iter().map(|&part| &self.nodes[part]) {
            free.extend(part.free.iter().filter(|&&var| self.scopes.is_outside(var, level)));
            ends = ends && part.ends;
            recurs = recurs || part.recurs;
        }
        free.retain(|var| !self.typing.received.contains(var));
        free.sort_unstable();
        free.dedup();
        self.add_node(kind, free.into(), ends, recurs)
    }

    pub(super) fn add_node(
        &mut self,
        kind: Kind,
        free: Rc<[Var]>,
        ends: bool,
        recurs: bool,
    ) -> Formula {
        self.nodes.push(Node {
            kind: Rc::new(kind),
            free,
            ends,
            recurs,
            outlined: None,
            refuted: None,
        });
        self.nodes.len() - 1
    }

    /// Whether a proof may have to search an infinite type for a variable's value.
    pub(super) fn is_unbounded(&mut self, var: Var) -> bool {
        let ty = self.typing.ranging.get(&var).filter(|_| !self.scopes.is_anchored(var));
        ty.is_some_and(|(_, ty)| self.helpers.size(ty) != Size::Finite)
    }

    /// The goal that proves a formula, in line as it was written.
    pub(super) fn written(&mut self, formula: Formula) -> Goal {
        match self.nodes[formula].outlined.clone() {
            Some(call) => call,
            None => self.layer(formula, |expander, part| descend(|| expander.written(part))),
        }
    }

    /// A goal that proves a formula, and is short enough to be copied.
    pub(super) fn holds(&mut self, formula: Formula) -> Goal {
        if let Some(call) = &self.nodes[formula].outlined {
            return call.clone();
        }
        let kind = self.nodes[formula].kind.clone();
        let free = self.nodes[formula].free.clone();
        let call = match &*kind {
            Kind::Atom(goal @ (Goal::True | Goal::Fail | Goal::Call(..)))
                if is_plain(goal.parts().0) =>
            {
                return goal.clone();
            }
            Kind::Equation([left, right], _)
                if is_plain(from_ref(left)) && is_plain(from_ref(right)) =>
            {
                return self.equate(left.clone(), right.clone());
            }
            &Kind::Neg(part, span) => self.root(&free, span, |expander| expander.fails(part)),
            &Kind::All(var, part, span) => self.root(&free, span, |expander| {
                expander.for_values(var, |expander| (None, Some(expander.holds_once(part, false))))
            }),
            _ => {
                let body = self.layer(formula, |expander, part| descend(|| expander.holds(part)));
                self.outline(&free, body)
            }
        };
        self.nodes[formula].outlined = Some(call.clone());
        call
    }

    /// The goal for a formula's outermost connective. `part` makes the goals for its parts.
    fn layer(&mut self, formula: Formula, part: fn(&mut Self, Formula) -> Goal) -> Goal {
        match &*self.nodes[formula].kind.clone() {
            Kind::Atom(goal) => goal.clone(),
            Kind::Equation([left, right], _) => self.equate(left.clone(), right.clone()),
            Kind::Or(parts) => Goal::Or(parts.iter().map(|&formula| part(self, formula)).collect()),
            Kind::And(parts, mark) => {
                let goal = Goal::And(parts.iter().map(|&formula| part(self, formula)).collect());
                match mark.map(|index| &self.helpers.marks[index].0) {
                    Some(Mark::Reorder(ranks)) => {
                        self.reorder(goal, ranks, &self.nodes[formula].free.clone())
                    }
                    _ => goal,
                }
            }
            Kind::Neg(..) | Kind::All(..) => self.holds(formula),
        }
    }

    /// Makes the helper for a `neg` or an `all`, and returns its call. Within it, exactly the
    /// variables in `free` count as known.
    fn root(&mut self, free: &[Var], span: Span, body: impl FnOnce(&mut Self) -> Goal) -> Goal {
        let known = std::mem::replace(&mut self.known, free.iter().copied().collect());
        let outer = std::mem::replace(&mut self.span, span);
        let body = descend(|| body(self));
        let call = self.outline(free, body);
        self.known = known;
        self.span = outer;
        if let (Goal::Call(id, _), false) = (&call, self.in_dual) {
            self.helpers.roots.insert(*id);
        }
        call
    }

    /// Like [`Expander::holds`], but a formula that binds nothing and surely terminates succeeds
    /// only once. `is_negated` says that the formula is also refuted here, so that refuting its
    /// branches meets no new obstacle.
    pub(super) fn holds_once(&mut self, formula: Formula, is_negated: bool) -> Goal {
        let kind = self.nodes[formula].kind.clone();
        let Kind::Or(branches) = &*kind else { return self.or_else(formula, Goal::Fail, false) };
        branches.iter().rev().fold(Goal::Fail, |rest, &branch| {
            let rest = if rest == Goal::Fail { rest } else { self.outline_known(rest) };
            self.or_else(branch, rest, is_negated)
        })
    }

    /// `(Formula ; Rest)`, made so that `rest` repeats as few of the formula's solutions as it can.
    /// If the formula's variables turn out to have values, it is `(Formula -> true ; Rest)`.
    fn or_else(&mut self, formula: Formula, rest: Goal, is_negated: bool) -> Goal {
        let goal = self.holds(formula);
        let node = &self.nodes[formula];
        let outside: Vec<_> =
            node.free.iter().copied().filter(|var| self.known.contains(var)).collect();
        let is_closed = outside.len() == node.free.len();
        let is_single =
            is_closed && matches!(*node.kind, Kind::Equation(..) | Kind::Neg(..) | Kind::All(..));
        let is_refutable = is_closed && (is_negated || matches!(*node.kind, Kind::Neg(..)));
        let first = Goal::If([goal.clone(), Goal::True, rest.clone()].into());
        let every = match rest {
            Goal::Fail if !node.ends || is_single => return goal,
            _ if !node.ends => return Goal::Or([goal, rest].into()),
            _ if outside.is_empty() => return first,
            Goal::Fail => goal,
            _ if is_refutable => Goal::Or([goal, both(self.refuted(formula), rest)].into()),
            _ => Goal::Or([goal, rest].into()),
        };
        choose(inspect(Inspection::Evaluated, &outside), first, every)
    }

    /// Moves a goal to a helper that takes its known variables.
    pub(super) fn outline_known(&mut self, mut goal: Goal) -> Goal {
        let mut variables = walk::variables(&mut [], &mut goal);
        variables.retain(|var| self.known.contains(var));
        self.outline(&variables, goal)
    }

    /// Runs `make` with more variables known.
    pub(super) fn knowing<R>(&mut self, variables: &[Var], make: impl FnOnce(&mut Self) -> R) -> R {
        self.known.extend(variables);
        let result = make(self);
        for var in variables {
            self.known.remove(var);
        }
        result
    }
}
