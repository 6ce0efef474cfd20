//! Makes a recursion through a clause's head cost depth.
//!
//! A clause costs 1 once its head has unified. In `p(eta(X, p(0)))`, unifying the head calls `p`
//! again, so the search would go round for ever at one depth and hide every other answer. Such an
//! argument, and those after it, are unified at the start of the body instead:
//! `p(A) :- A = eta(X, p(0))`. A derivation has the same steps as before, and each round is paid
//! for before the next begins.

use super::expand::walk::{self, Subtree, for_subtrees, for_variables};
use super::graph::components;
use crate::ir::trees::pattern_variables;
use crate::ir::{Assumption, Clause, Definitions, Expr, Goal, PredicateId, Query, Var};
use crate::nested::descend;
use rustc_hash::FxHashMap;
use std::slice::{from_mut, from_ref};

/// Moves the recursive arguments out of the heads of a program's clauses, assumed ones included.
pub fn pay_in_program(definitions: &mut Definitions) {
    let Some(cycles) = Cycles::new(definitions, None) else { return };
    for (id, predicate) in (0..).map(PredicateId).zip(&mut definitions.predicates) {
        for clause in predicate.clauses.iter_mut() {
            cycles.clause(id, clause);
        }
    }
    for (id, clause) in definitions.modules.iter_mut().flat_map(|module| &mut module.clauses) {
        cycles.clause(*id, clause);
    }
    for rule in definitions.functions.iter_mut().flat_map(|function| &mut function.rules) {
        let matched = pattern_variables(&rule.patterns);
        cycles.assumed_within((from_mut(&mut rule.value), rule.condition.as_mut_slice()), &matched);
    }
}

/// Moves the recursive arguments out of the heads of the clauses that a query assumes.
pub fn pay_in_query(query: &mut Query, definitions: &Definitions) {
    let mut assumes = false;
    let mut look = |part| assumes |= matches!(part, Subtree::Goal(Goal::Assume(..)));
    for_subtrees((&[], from_ref(&query.goal)), &mut look);
    for it in query.linked.values().flat_map(|it| &it.clauses) {
        for_subtrees((&[], from_ref(&it.body)), &mut look);
    }
    if !assumes {
        return;
    }
    let Some(cycles) = Cycles::new(definitions, Some(query)) else { return };
    let outside: Vec<Var> =
        query.shown.iter().map(|shown| shown.1).chain(query.parameters.iter().copied()).collect();
    cycles.assumed_within((&mut [], from_mut(&mut query.goal)), &outside);
    for (&id, predicate) in &mut query.linked {
        for clause in predicate.clauses.iter_mut() {
            cycles.clause(id, clause);
        }
    }
}

/// What can be called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Callee {
    Predicate(PredicateId),
    Function(u32),
    /// Any function value.
    Closure,
}

fn callees(parts: (&[Expr], &[Goal])) -> Vec<Callee> {
    let mut found = Vec::new();
    for_subtrees(parts, &mut |part| match part {
        Subtree::Goal(Goal::Call(id, _)) => found.push(Callee::Predicate(*id)),
        Subtree::Expression(Expr::Call(id, _)) => found.push(Callee::Function(id.0)),
        Subtree::Expression(Expr::Apply(..)) => found.push(Callee::Closure),
        _ => {}
    });
    found
}

/// The graph of the calls that can be made before any depth is added: those in a head, and those in
/// the body of a clause or rule that adds no depth.
#[derive(Default)]
struct FreeCalls {
    numbers: FxHashMap<Callee, usize>,
    edges: Vec<Vec<usize>>,
    /// Whether any of the calls is made from a head.
    from_heads: bool,
}

impl FreeCalls {
    fn number(&mut self, callee: Callee) -> usize {
        *self.numbers.entry(callee).or_insert_with(|| {
            self.edges.push(Vec::new());
            self.edges.len() - 1
        })
    }

    fn add(&mut self, caller: Callee, callees: Vec<Callee>) {
        for callee in callees {
            let from = self.number(caller);
            let to = self.number(callee);
            self.edges[from].push(to);
        }
    }

    fn clause(&mut self, id: PredicateId, clause: &Clause) {
        self.own_calls(id, clause);
        self.assumed_within((&clause.head, from_ref(&clause.body)));
    }

    fn own_calls(&mut self, id: PredicateId, clause: &Clause) {
        let from_head = callees((&clause.head, &[]));
        self.from_heads |= !from_head.is_empty();
        self.add(Callee::Predicate(id), from_head);
        if clause.free {
            self.add(Callee::Predicate(id), callees((&[], from_ref(&clause.body))));
        }
    }

    fn assumed_within(&mut self, parts: (&[Expr], &[Goal])) {
        for_subtrees(parts, &mut |part| {
            let Subtree::Goal(goal) = part else { return };
            for assumption in goal.assumptions() {
                if let Assumption::Clause { predicate, clause, .. } = assumption {
                    self.own_calls(*predicate, clause);
                }
            }
        });
    }
}

/// The strongly connected components of the [`FreeCalls`].
struct Cycles {
    component: FxHashMap<Callee, usize>,
    /// How many types each predicate takes after its own arguments.
    types: FxHashMap<PredicateId, u32>,
}

impl Cycles {
    /// Gives `None` if no head holds a call, as then nothing needs to move.
    fn new(definitions: &Definitions, query: Option<&Query>) -> Option<Cycles> {
        let mut calls = FreeCalls::default();
        let linked = query
            .into_iter()
            .flat_map(|query| &query.linked)
            .map(|(&id, predicate)| (id, predicate));
        for (id, predicate) in (0..).map(PredicateId).zip(&definitions.predicates).chain(linked) {
            for clause in predicate.clauses.iter() {
                calls.clause(id, clause);
            }
        }
        for (id, clause) in definitions.modules.iter().flat_map(|module| &module.clauses) {
            calls.clause(*id, clause);
        }
        for (id, function) in (0..).map(Callee::Function).zip(&definitions.functions) {
            for rule in &function.rules {
                let parts = (from_ref(&rule.value), rule.condition.as_slice());
                calls.assumed_within(parts);
                if rule.free {
                    calls.add(id, callees(parts));
                    calls.add(Callee::Closure, vec![id]);
                }
            }
        }
        if let Some(query) = query {
            calls.assumed_within((&[], from_ref(&query.goal)));
        }
        if !calls.from_heads {
            return None;
        }
        let mut of_number = vec![0; calls.edges.len()];
        for (component, members) in components(&calls.edges).into_iter().enumerate() {
            for member in members {
                of_number[member] = component;
            }
        }
        let component =
            calls.numbers.into_iter().map(|(callee, number)| (callee, of_number[number])).collect();
        Some(Cycles { component, types: definitions.spellings.predicate_types.clone() })
    }

    fn clause(&self, id: PredicateId, clause: &mut Clause) {
        let last = walk::variables(&mut clause.head, &mut clause.body).pop();
        let mut next = last.map_or(0, |var| var.0 + 1);
        self.nested((&mut clause.head, from_mut(&mut clause.body)), &mut next);
        self.move_arguments(id, clause, &mut next);
    }

    /// Changes the assumed clauses within a rule or a query, which also has the variables
    /// `outside`.
    fn assumed_within(&self, (exprs, goals): (&mut [Expr], &mut [Goal]), outside: &[Var]) {
        let mut next = outside.iter().map(|var| var.0 + 1).max().unwrap_or(0);
        for_variables((exprs, goals), &mut |var| next = next.max(var.0 + 1));
        self.nested((exprs, goals), &mut next);
    }

    /// Changes each assumed clause within these parts. New variables are numbered from `next`.
    fn nested(&self, (exprs, goals): (&mut [Expr], &mut [Goal]), next: &mut u32) {
        descend(|| {
            for expr in exprs.iter_mut() {
                self.nested(expr.parts_mut(), next);
            }
            for goal in goals {
                if let Goal::Assume(assumptions, _) = goal {
                    for assumption in assumptions.iter_mut() {
                        self.assumption(assumption, next);
                    }
                }
                self.nested(goal.parts_mut(), next);
            }
        })
    }

    fn assumption(&self, assumption: &mut Assumption, next: &mut u32) {
        self.nested(assumption.parts_mut(), next);
        if let Assumption::Clause { predicate, own, clause } = assumption {
            let first = *next;
            self.move_arguments(*predicate, clause, next);
            *own = own.iter().copied().chain((first..*next).map(Var)).collect();
        }
    }

    /// Moves the first argument that leads back to the predicate, and those after it, to the body.
    /// New variables are numbered from `next`.
    fn move_arguments(&self, id: PredicateId, clause: &mut Clause, next: &mut u32) {
        let Some(own) = self.component.get(&Callee::Predicate(id)).filter(|_| !clause.free) else {
            return;
        };
        let leads_back = |argument: &Expr| {
            callees((from_ref(argument), &[]))
                .iter()
                .any(|callee| self.component.get(callee) == Some(own))
        };
        let Some(first) = clause.head.iter().position(leads_back) else { return };
        let end = clause.head.len() - self.types.get(&id).map_or(0, |&types| types as usize);
        let mut goals = Vec::new();
        for argument in &mut clause.head[first..end] {
            let variable = Expr::Variable(Var(*next));
            *next += 1;
            let written = std::mem::replace(argument, variable.clone());
            goals.push(Goal::Unify([variable, written].into()));
        }
        goals.push(std::mem::take(&mut clause.body));
        clause.body = Goal::all(goals);
    }
}
