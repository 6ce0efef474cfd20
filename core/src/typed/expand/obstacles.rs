//! Finds out which obstacles to a negation are errors.
//!
//! A definition may well have no dual, so long as nothing negates it. So a helper that stands for
//! an obstacle has a *fault*, which spreads to each helper and dual that calls it. It is an error
//! once it reaches a caller that the program itself wrote.
//!
//! In the same way, a helper that ranges over a type which it is passed *demands* a finite type of
//! its callers.
//!
//! ```text
//! p(X) <-> q(X).      q is not defined by `<->`, so the dual of p has a fault
//! ?- p(a).            no error
//! ?- neg(p(a)).       an error here, which also points to the definition of p
//! ```

use super::cause::{Cause, Obstacle};
use super::expansions::{Callee, Expansions, Obstacles};
use super::finite::Size;
use super::helpers::Helpers;
use super::walk::{self, Subtree};
use crate::ir::{Clause, Definitions, Expr, FunctionId, Goal, Pattern, PredicateId, Var};
use crate::source::Span;
use std::collections::BTreeMap;
use std::collections::hash_map::Entry;
use std::slice::from_ref;

/// A clause, rule or query that makes calls.
struct Caller {
    /// The predicate or function that it is part of, or `None` for a query.
    owner: Option<Callee>,
    /// The variables that end its head, last first. The types that it receives are among them.
    last: Vec<Var>,
    span: Span,
    /// Whether the program asks for it to run, so that a fault which reaches it is an error.
    is_written: bool,
}

/// The calls of a program or a query.
#[derive(Default)]
struct Graph<'p> {
    callers: Vec<Caller>,
    /// The calls of each callee: an index among the callers, and the arguments.
    calls: BTreeMap<Callee, Vec<(usize, &'p [Expr])>>,
}

impl Expansions {
    /// Whether a query without marks needs no expansion.
    pub fn is_idle(&self) -> bool {
        self.equivalents.is_empty() && self.obstacles.demands.is_empty()
    }

    /// Records the obstacles of a program, and returns its errors. The helpers must not be among
    /// `definitions` yet.
    pub fn settle_program(
        &mut self,
        helpers: &mut Helpers,
        definitions: &Definitions,
    ) -> Vec<(Span, Cause)> {
        if helpers.faults.is_empty() && !helpers.generators.contains_key(&None) {
            return Vec::new();
        }
        let mut graph = Graph::default();
        let plain = (0..).map(PredicateId).zip(&definitions.predicates);
        let plain = plain
            .flat_map(|(id, predicate)| predicate.clauses.iter().map(move |clause| (id, clause)));
        let members = definitions
            .modules
            .iter()
            .flat_map(|module| &module.clauses)
            .map(|(id, clause)| (*id, clause));
        for (id, clause) in plain.chain(members) {
            graph.add_clause(id, clause, true);
        }
        for (id, function) in (0..).map(FunctionId).zip(&definitions.functions) {
            for rule in &function.rules {
                let last = rule.patterns.iter().rev().map_while(|pattern| match pattern {
                    Pattern::Variable(var) => Some(*var),
                    _ => None,
                });
                let owner = Some(Callee::Function(id));
                let last = last.collect();
                let caller = Caller { owner, last, span: rule.span, is_written: true };
                graph.add(caller, (from_ref(&rule.value), rule.condition.as_slice()));
            }
        }
        let (obstacles, errors) = graph.settle(helpers, &Obstacles::default());
        self.obstacles = obstacles;
        errors
    }

    /// The errors of the query at `span`.
    pub fn settle_query(
        &self,
        helpers: &mut Helpers,
        goal: &Goal,
        span: Span,
    ) -> Vec<(Span, Cause)> {
        let mut graph = Graph::default();
        graph.add(
            Caller { owner: None, last: Vec::new(), span, is_written: true },
            (&[], from_ref(goal)),
        );
        graph.settle(helpers, &self.obstacles).1
    }
}

impl<'p> Graph<'p> {
    fn add_clause(&mut self, id: PredicateId, clause: &'p Clause, is_written: bool) {
        let last = clause
            .head
            .iter()
            .rev()
            .map_while(|part| if let Expr::Variable(var) = part { Some(*var) } else { None });
        let caller = Caller {
            owner: Some(Callee::Predicate(id)),
            last: last.collect(),
            span: clause.span,
            is_written,
        };
        self.add(caller, (&clause.head, from_ref(&clause.body)));
    }

    fn add(&mut self, caller: Caller, parts: (&'p [Expr], &'p [Goal])) {
        walk::for_subtrees(parts, &mut |part| {
            let (callee, arguments) = match part {
                Subtree::Expression(Expr::Call(id, arguments)) => {
                    (Callee::Function(*id), arguments)
                }
                Subtree::Goal(Goal::Call(id, arguments)) => (Callee::Predicate(*id), arguments),
                _ => return,
            };
            self.calls.entry(callee).or_default().push((self.callers.len(), arguments));
        });
        self.callers.push(caller);
    }

    /// Spreads the helpers' faults and demands, and those that are `known` from the program, from
    /// callees to callers. Returns all that were found, and the errors.
    fn settle(self, helpers: &mut Helpers, known: &Obstacles) -> (Obstacles, Vec<(Span, Cause)>) {
        let mut graph = self;
        let predicates = std::mem::take(&mut helpers.predicates);
        for (id, predicate) in (helpers.first..).map(PredicateId).zip(&predicates) {
            for clause in predicate.clauses.iter() {
                graph.add_clause(id, clause, helpers.roots.contains(&id));
            }
        }
        let mut faults: Vec<_> =
            helpers.faults.drain(..).map(|(id, cause)| (Callee::Predicate(id), cause)).collect();
        let mut demands =
            Vec::from_iter(helpers.generators.get(&None).map(|&id| (Callee::Predicate(id), 0)));
        for &callee in graph.calls.keys() {
            faults.extend(known.faults.get(&callee).map(|cause| (callee, cause.clone())));
            demands.extend(known.demands.range((callee, 0)..=(callee, usize::MAX)));
        }
        let mut found = Obstacles::default();
        let mut errors = BTreeMap::new();
        let mut blame = |caller: &Caller, cause: Cause, faults: &mut Vec<_>| match caller.owner {
            Some(owner) if !caller.is_written => faults.push((owner, cause)),
            _ => {
                errors.entry(caller.span).or_insert(cause);
            }
        };
        let calls = |callee| {
            graph
                .calls
                .get(&callee)
                .into_iter()
                .flatten()
                .map(|&(at, parts)| (&graph.callers[at], parts))
        };
        while let Some((callee, place)) = demands.pop() {
            if !found.demands.insert((callee, place)) {
                continue;
            }
            for (caller, arguments) in calls(callee) {
                let Some(ty) = arguments.iter().nth_back(place) else { continue };
                if helpers.size(ty) == Size::Infinite {
                    blame(
                        caller,
                        Cause { obstacle: Obstacle::Infinite(None, ty.clone()), span: caller.span },
                        &mut faults,
                    );
                }
                // The types that the caller received, and passes on within this one, must be finite
                // too.
                let variables = walk::variables(&mut [ty.clone()], &mut Goal::True);
                let places = variables
                    .iter()
                    .filter_map(|var| caller.last.iter().position(|last| last == var));
                demands.extend(places.filter_map(|place| Some((caller.owner?, place))));
            }
        }
        while let Some((callee, cause)) = faults.pop() {
            if let Entry::Vacant(entry) = found.faults.entry(callee) {
                for (caller, _) in calls(callee) {
                    blame(caller, cause.clone(), &mut faults);
                }
                entry.insert(cause);
            }
        }
        drop(graph);
        helpers.predicates = predicates;
        (found, errors.into_iter().collect())
    }
}
