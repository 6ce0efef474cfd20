//! Finds, in what a query can reach, which predicates can be assumed and what must be given the
//! record.

use crate::ir::Builtin;
use crate::ir::{
    Assumption, Clause, Definitions, Expr, FunctionId, Goal, ModuleId, PredicateId, Query,
};
use crate::nested::descend;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};
use std::slice::from_ref;

/// Something that can call, or be called or assumed.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum CallGraphNode {
    #[default]
    Query,
    Predicate(PredicateId),
    Function(FunctionId),
    Module(ModuleId),
}

/// Where a predicate's assumed clauses come from. Predicates for which this is equal can share a
/// chain.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Sources {
    pub modules: Vec<ModuleId>,
    /// The predicate itself, if some implication spells out a clause of it. It then shares its
    /// chain with no other.
    pub written: Option<PredicateId>,
}

#[derive(Default)]
pub struct Survey {
    /// The predicates that may gain clauses.
    pub assumable: BTreeMap<PredicateId, Sources>,
    /// The predicates of [`Query::held_as_terms`] that the query can reach. It is empty unless
    /// something can be assumed for their holder.
    pub held: Vec<PredicateId>,
    pub modules: Vec<ModuleId>,
    /// The nodes that take the record: those that use it, and all their callers.
    pub takers: BTreeSet<CallGraphNode>,
}

impl Survey {
    pub fn new(definitions: &Definitions, query: &Query) -> Survey {
        let mut walk = Walk::default();
        walk.parts((&[], from_ref(&query.goal)));
        for &id in query.callable.values() {
            walk.reach(CallGraphNode::Predicate(id));
        }
        while let Some(part) = walk.pending.pop() {
            walk.part = part;
            match part {
                CallGraphNode::Predicate(id) => {
                    for c in query.predicate(id, definitions).clauses.iter() {
                        walk.clause(c);
                    }
                }
                CallGraphNode::Function(id) => {
                    for rule in &definitions.functions[id.0 as usize].rules {
                        walk.parts((from_ref(&rule.value), rule.condition.as_slice()));
                    }
                }
                CallGraphNode::Module(id) => {
                    walk.module(id, &query.module(id, definitions).clauses)
                }
                CallGraphNode::Query => unreachable!("nothing calls the query"),
            }
        }
        let Walk { mut survey, callers, mut users, .. } = walk;
        let callers_of = |part| callers.get(&part).into_iter().flatten().copied();
        if let Some(held) =
            query.held_as_terms.as_ref().filter(|held| survey.assumable.contains_key(&held.holder))
        {
            let is_reached =
                |id: &PredicateId| callers.contains_key(&CallGraphNode::Predicate(*id));
            survey.held = held.predicates.iter().copied().filter(is_reached).collect();
        }
        let open = survey.assumable.keys().chain(&survey.held);
        users.extend(open.flat_map(|&id| callers_of(CallGraphNode::Predicate(id))));
        while let Some(part) = users.pop() {
            if survey.takers.insert(part) {
                users.extend(callers_of(part));
            }
        }
        survey
    }
}

#[derive(Default)]
struct Walk {
    survey: Survey,
    /// The node whose clauses or rules are being walked.
    part: CallGraphNode,
    /// The callers of each node that has been reached.
    callers: FxHashMap<CallGraphNode, Vec<CallGraphNode>>,
    pending: Vec<CallGraphNode>,
    /// The nodes that use the record themselves.
    users: Vec<CallGraphNode>,
}

impl Walk {
    fn reach(&mut self, callee: CallGraphNode) {
        let callers = self.callers.entry(callee).or_default();
        if callers.is_empty() {
            self.pending.push(callee);
        }
        if callers.last() != Some(&self.part) {
            callers.push(self.part);
        }
    }

    fn module(&mut self, id: ModuleId, clauses: &[(PredicateId, Clause)]) {
        self.survey.modules.push(id);
        for (predicate, clause) in clauses {
            let modules = &mut self.survey.assumable.entry(*predicate).or_default().modules;
            if modules.last() != Some(&id) {
                modules.push(id);
            }
            self.clause(clause);
        }
    }

    fn clause(&mut self, clause: &Clause) {
        self.parts((&clause.head, from_ref(&clause.body)));
    }

    fn parts(&mut self, (exprs, goals): (&[Expr], &[Goal])) {
        descend(|| {
            for expr in exprs {
                if let Expr::Call(function, _) = expr {
                    self.reach(CallGraphNode::Function(*function));
                }
                self.parts(expr.parts());
            }
            for goal in goals.iter() {
                self.goal(goal);
            }
        })
    }

    fn goal(&mut self, goal: &Goal) {
        match goal {
            Goal::Call(predicate, _) => self.reach(CallGraphNode::Predicate(*predicate)),
            Goal::Assume(..) | Goal::Builtin(Builtin::CallTerm | Builtin::Assumptions, _) => {
                self.users.push(self.part)
            }
            _ => {}
        }
        for assumption in goal.assumptions() {
            match assumption {
                Assumption::Clause { predicate, .. } => {
                    self.survey.assumable.entry(*predicate).or_default().written = Some(*predicate);
                }
                Assumption::Module(module, _) => self.reach(CallGraphNode::Module(*module)),
                Assumption::Saved(_) => {}
            }
            self.parts(assumption.parts());
        }
        self.parts(goal.parts());
    }
}
