//! Definitions by `<->`. Each such predicate has a *dual* with the same arguments, which holds
//! where it does not.
//!
//! A negation makes better code for a call that surely terminates. A set of mutually recursive
//! definitions counts as terminating if, at one and the same position, every recursive call passes
//! a term smaller than the head's.

use super::expander::Expander;
use super::expansions::{Dual, Expansions};
use super::helpers::Helpers;
use crate::ir::trees::variables;
use crate::ir::{Clause, Expr, Goal, PredicateId, Var};
use crate::nested::descend;
use crate::symbols::Atom;
use crate::typed::graph::components;
use crate::typed::marks::{Typing, mark_of};
use rustc_hash::FxHashMap;

/// A predicate's definitions.
pub struct DefinedPredicate {
    pub id: PredicateId,
    pub name: Atom,
    /// The name of its dual.
    pub negated: Atom,
    pub clauses: Vec<(Clause, Typing)>,
}

/// What a predicate's definitions call, as far as `neg` can follow them.
#[derive(Default)]
struct Calls {
    /// Each callee, and the positions at which its argument is smaller than the head's.
    calls: Vec<(PredicateId, Vec<usize>)>,
    /// Whether they have a goal that `neg` cannot follow, or may search an infinite type.
    may_not_end: bool,
}

impl Expansions {
    /// Gives each of these predicates a dual, as yet without a clause, and finds out whether it
    /// terminates.
    pub fn add_duals(&mut self, helpers: &mut Helpers, defined: &[DefinedPredicate]) {
        let indices: FxHashMap<_, _> =
            defined.iter().enumerate().map(|(index, one)| (one.id, index)).collect();
        let calls: Vec<_> = defined.iter().map(|one| self.calls_of(helpers, one)).collect();
        let callees = |calls: &Calls| {
            calls.calls.iter().filter_map(|(id, _)| indices.get(id).copied()).collect()
        };
        for (component, members) in
            components(&calls.iter().map(callees).collect::<Vec<_>>()).iter().enumerate()
        {
            let mut ends = members.iter().all(|&member| !calls[member].may_not_end);
            let mut shrinking: Option<Vec<usize>> = None;
            for (callee, places) in members.iter().flat_map(|&member| &calls[member].calls) {
                match (self.duals.get(callee), indices.contains_key(callee)) {
                    (Some(dual), _) => ends &= dual.ends,
                    // The callee is in this very set, as the earlier sets have their duals.
                    (None, true) => {
                        let shrinking = shrinking.get_or_insert_with(|| places.clone());
                        shrinking.retain(|at| places.contains(at));
                    }
                    (None, false) => ends = false,
                }
            }
            ends &= shrinking.is_none_or(|places| !places.is_empty());
            for one in members.iter().map(|&member| &defined[member]) {
                let id = helpers.reserve(
                    one.negated,
                    one.clauses.first().map_or(0, |(clause, _)| clause.head.len()),
                );
                self.duals.insert(one.id, Dual { id, component, ends });
            }
        }
    }

    /// The predicate that is the negation of a defined one.
    pub fn dual_of(&self, id: PredicateId) -> PredicateId {
        self.duals[&id].id
    }

    fn calls_of(&self, helpers: &mut Helpers, defined: &DefinedPredicate) -> Calls {
        let mut calls = Calls::default();
        for (clause, typing) in &defined.clauses {
            let expander = Expander::new(helpers, self, typing.clone(), defined.name, clause.span);
            calls.may_not_end |= expander.searches_infinite_type(clause);
            calls.add(&clause.body, &mut clause.head.iter().enumerate().collect());
        }
        calls
    }

    /// Expands a predicate's definitions and returns them. Its dual gets one clause, which refutes
    /// each definition in turn. Only that clause adds depth.
    pub fn define(&self, helpers: &mut Helpers, defined: DefinedPredicate) -> Vec<Clause> {
        let dual = self.duals[&defined.id];
        let is_alone = defined.clauses.len() == 1;
        let mut clauses = Vec::new();
        let mut refutations = Vec::new();
        for (mut clause, typing) in defined.clauses {
            let expander = Expander::new(helpers, self, typing, defined.name, clause.span);
            let (head, body) = expander.definition(&mut clause, dual.component);
            let id = if is_alone { dual.id } else { helpers.reserve(defined.name, head.len()) };
            helpers.add(id, head, body, clause.span).free = !is_alone;
            refutations.push(id);
            clauses.push(clause);
        }
        if let [Clause { head, span, .. }, _, ..] = &clauses[..] {
            let head = variables(0..head.len() as u32);
            let body = Goal::And(
                refutations.into_iter().map(|id| Goal::Call(id, head.clone().into())).collect(),
            );
            helpers.add(dual.id, head, body, *span).free = false;
        }
        clauses
    }
}

impl Calls {
    /// Notes the calls in a goal. `shapes` has the terms that the head's arguments are known to
    /// equal here, each with its argument's position.
    fn add<'p>(&mut self, goal: &'p Goal, shapes: &mut Vec<(usize, &'p Expr)>) {
        let outer = shapes.len();
        match goal {
            Goal::True | Goal::Fail | Goal::Unify(_) | Goal::Is(_) => {}
            Goal::Call(id, arguments) => {
                let smaller = |&&(at, shape): &&(usize, &Expr)| {
                    arguments.get(at).is_some_and(|a| is_smaller(a, shape))
                };
                self.calls.push((*id, shapes.iter().filter(smaller).map(|&(at, _)| at).collect()));
            }
            Goal::And(goals) | Goal::Or(goals) => {
                for part in goals.iter() {
                    descend(|| self.add(part, shapes));
                    if let (Goal::And(_), Goal::Unify(sides)) = (goal, part) {
                        for (this, other) in [(&sides[0], &sides[1]), (&sides[1], &sides[0])] {
                            let place = shapes[..outer]
                                .iter()
                                .find(|(_, shape)| *shape == this)
                                .map(|&(at, _)| at);
                            shapes.extend(place.map(|at| (at, other)));
                        }
                    }
                }
            }
            _ if mark_of(goal).is_some() => descend(|| self.add(&goal.parts().1[1], shapes)),
            _ => self.may_not_end = true,
        }
        shapes.truncate(outer);
    }
}

/// Whether one term has fewer parts than another, whatever their variables stand for.
fn is_smaller(term: &Expr, other: &Expr) -> bool {
    let Some((size, variables)) = measure(term) else { return false };
    let Some((other_size, others)) = measure(other) else { return false };
    size < other_size
        && variables.iter().all(|(var, count)| others.get(var).is_some_and(|other| count <= other))
}

/// The size of a term, and how often each variable occurs in it. Gives `None` if it holds a call.
fn measure(term: &Expr) -> Option<(usize, FxHashMap<Var, usize>)> {
    let mut size = 0;
    let mut variables = FxHashMap::default();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        match term {
            Expr::Variable(var) => *variables.entry(*var).or_default() += 1,
            Expr::List(parts) => size += parts.len() - 2,
            _ if term.is_call() => return None,
            _ => {}
        }
        size += 1;
        pending.extend(term.parts().0);
    }
    Some((size, variables))
}
