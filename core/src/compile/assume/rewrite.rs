//! Passes the record through clauses and rules, and turns each `D => G` into goals that make a new
//! one.
//!
//! A clause is copied and then changed in place. Its variables are numbered afresh, so that one
//! which is lifted out of a `D` has only its own.

use super::chains::{Chains, FIRST_FREE, GIVEN, Source, link};
use super::record::{Change, Variables};
use super::survey::{CallGraphNode, Survey};
use crate::compile::variables::Occurrences;
use crate::ir::Builtin;
use crate::ir::{
    Assumption, Clause, Expr, Goal, Module, ModuleId, Pattern, PredicateId, Query, Rule, Var,
};
use crate::nested::{Nested, descend};
use crate::symbols::Atom;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeMap;
use std::mem::{replace, take};
use std::rc::Rc;
use std::slice::from_ref;

/// The clause that is being rewritten.
struct ClauseState {
    /// The occurrences in the clause as it was written. For an assumed clause, those in the
    /// outermost clause around it.
    occurrences: Rc<Occurrences>,
    renamed: FxHashMap<Var, Var>,
    variables: Variables,
    /// The record that is in force.
    record: Expr,
    /// How often the clause has used a record so far.
    uses: usize,
    /// The goals that build the record. They are held back until it is needed, so that leading
    /// tests stay in front.
    waiting: Vec<Goal>,
}

impl ClauseState {
    fn new(occurrences: Rc<Occurrences>) -> ClauseState {
        ClauseState {
            occurrences,
            renamed: FxHashMap::default(),
            variables: Variables(FIRST_FREE),
            record: Expr::Variable(GIVEN),
            uses: 0,
            waiting: Vec::new(),
        }
    }

    fn rename(&mut self, var: &mut Var) {
        *var = *self.renamed.entry(*var).or_insert_with(|| self.variables.var());
    }

    fn record(&mut self) -> Expr {
        self.uses += 1;
        self.record.clone()
    }

    fn pass_record(&mut self, arguments: &mut Nested<Expr>) {
        *arguments = take(arguments).into_vec().into_iter().chain([self.record()]).collect();
    }
}

/// The clauses that one implication assumes, by predicate, each with the variables that it shares
/// with the goal. The clause to be tried last comes first.
type Batch = BTreeMap<PredicateId, Vec<(Vec<Var>, Clause)>>;

pub struct Rewriter<'t> {
    survey: &'t Survey,
    pub chains: Chains<'t>,
    current: ClauseState,
}

impl<'t> Rewriter<'t> {
    pub fn new(survey: &'t Survey, chains: Chains<'t>) -> Self {
        Rewriter { survey, chains, current: ClauseState::new(Rc::default()) }
    }

    /// Rewrites the query, which starts with the empty record.
    pub fn query(&mut self, query: &Query) -> Query {
        self.current = ClauseState::new(Rc::new(Occurrences::of_query(query)));
        let mut goals = Vec::new();
        let mut shown = query.shown.clone();
        let mut parameters = query.parameters.clone();
        self.current
            .waiting
            .push(Goal::Unify([Expr::Variable(GIVEN), self.chains.record.empty()].into()));
        self.conjuncts(query.goal.clone(), &mut goals);
        for var in shown.iter_mut().map(|(_, var)| var).chain(&mut parameters) {
            self.current.rename(var);
        }
        let goal = Goal::all(goals.into_iter().chain(take(&mut self.current.waiting)));
        Query { goal, shown, parameters, spellings: query.spellings.clone(), ..Query::default() }
    }

    /// Rewrites a clause of a predicate that takes the record.
    pub fn clause(&mut self, clause: &Clause) -> Clause {
        let (mut clause, _) = self.apart(clause.clone(), occurrences(clause));
        clause.head.push(Expr::Variable(GIVEN));
        clause
    }

    /// Rewrites a rule of a function that takes the record.
    pub fn rule(&mut self, rule: &Rule) -> Rule {
        let occurrences =
            Occurrences::new(&rule.patterns, from_ref(&rule.value), rule.condition.as_slice(), &[]);
        self.current = ClauseState::new(Rc::new(occurrences));
        let mut rule = rule.clone();
        self.patterns(&mut rule.patterns);
        rule.patterns.push(Pattern::Variable(GIVEN));
        self.parts((std::slice::from_mut(&mut rule.value), rule.condition.as_mut_slice()));
        rule
    }

    /// Rewrites a module's clauses, and makes them a source for each of their predicates.
    pub fn module(&mut self, id: ModuleId, module: &Module) {
        let mut predicates: BTreeMap<PredicateId, Vec<(Clause, bool)>> = BTreeMap::new();
        for (predicate, clause) in &module.clauses {
            predicates
                .entry(*predicate)
                .or_default()
                .push(self.apart(clause.clone(), occurrences(clause)));
        }
        for (predicate, clauses) in predicates {
            self.chains.add_source(
                predicate,
                source(self.chains.adders[&id].name, module.parameters, clauses),
            );
        }
    }

    /// Rewrites a clause with a numbering of its own. Also returns whether it uses the record.
    fn apart(&mut self, mut clause: Clause, occurrences: Rc<Occurrences>) -> (Clause, bool) {
        let outer = replace(&mut self.current, ClauseState::new(occurrences));
        self.parts((&mut clause.head, std::slice::from_mut(&mut clause.body)));
        let inner = replace(&mut self.current, outer);
        (clause, inner.uses > 0)
    }

    fn patterns(&mut self, patterns: &mut [Pattern]) {
        for pattern in patterns {
            match pattern {
                Pattern::Variable(var) => self.current.rename(var),
                Pattern::Constructor(_, _, fields) => descend(|| self.patterns(fields)),
                Pattern::Integer(_) | Pattern::Atom(_) => {}
            }
        }
    }

    fn parts(&mut self, (exprs, goals): (&mut [Expr], &mut [Goal])) {
        descend(|| {
            for expr in exprs.iter_mut() {
                self.expr(expr);
            }
            for goal in goals {
                let outer = take(&mut self.current.waiting);
                let mut conjuncts = Vec::new();
                self.conjuncts(take(goal), &mut conjuncts);
                let still_waiting = replace(&mut self.current.waiting, outer);
                *goal = Goal::all(conjuncts.into_iter().chain(still_waiting));
            }
        })
    }

    fn expr(&mut self, expr: &mut Expr) {
        self.parts(expr.parts_mut());
        match expr {
            Expr::Variable(var)
            | Expr::Eta(var, _)
            | Expr::Solution(var, _)
            | Expr::Let(var, _) => self.current.rename(var),
            Expr::Lambda { parameters, .. } => {
                for var in parameters.iter_mut() {
                    self.current.rename(var);
                }
            }
            Expr::Call(id, arguments)
                if self.survey.takers.contains(&CallGraphNode::Function(*id)) =>
            {
                self.current.pass_record(arguments)
            }
            _ => {}
        }
    }

    /// Adds to `out` the goals that stand for this one.
    fn conjuncts(&mut self, mut goal: Goal, out: &mut Vec<Goal>) {
        match goal {
            Goal::And(goals) => descend(|| {
                for goal in goals.into_vec() {
                    self.conjuncts(goal, out);
                }
            }),
            Goal::Assume(..) => {
                let outer = self.current.record.clone();
                let mut assumed = Vec::new();
                while let Goal::Assume(assumptions, mut inner) = goal {
                    assumed.extend(without_repeats(assumptions).into_iter().rev());
                    goal = take(&mut inner[0]);
                }
                self.assume(assumed);
                descend(|| self.conjuncts(goal, out));
                self.current.record = outer;
            }
            _ => {
                let uses = self.current.uses;
                self.simple_goal(&mut goal);
                if uses != self.current.uses
                    || !matches!(goal, Goal::Unify(_) | Goal::Builtin(..) | Goal::Cut)
                {
                    out.append(&mut self.current.waiting);
                }
                out.push(goal);
            }
        }
    }

    /// Rewrites a goal that is neither a conjunction nor an implication.
    fn simple_goal(&mut self, goal: &mut Goal) {
        self.parts(goal.parts_mut());
        match goal {
            Goal::Call(id, arguments) => {
                let entry = self.chains.entry(*id);
                if entry.is_some() || self.survey.takers.contains(&CallGraphNode::Predicate(*id)) {
                    self.current.pass_record(arguments);
                }
                *id = entry.unwrap_or(*id);
            }
            Goal::Builtin(Builtin::CallTerm, arguments) => {
                // `call/N` gets the record in front of its list of extra arguments.
                arguments[1] = Expr::List([self.current.record(), arguments[1].clone()].into());
            }
            Goal::Builtin(Builtin::Assumptions, arguments) => {
                self.current.pass_record(arguments);
                *goal = Goal::Unify(take(arguments));
            }
            _ => {}
        }
    }

    /// Adds each assumption in turn, so that the last is tried first.
    fn assume(&mut self, assumptions: Vec<Assumption>) {
        let mut written = Batch::new();
        for assumption in assumptions {
            match assumption {
                Assumption::Clause { predicate, own, clause } => {
                    let mut shared = self.current.occurrences.of_assumed(&clause);
                    for var in own.iter() {
                        shared.remove(var);
                    }
                    written
                        .entry(predicate)
                        .or_default()
                        .push((shared.into_keys().collect(), clause));
                }
                Assumption::Module(id, arguments) => {
                    self.add_clauses(take(&mut written));
                    self.add_module(id, arguments.into_vec());
                }
                Assumption::Saved(mut record) => {
                    self.add_clauses(take(&mut written));
                    self.expr(&mut record);
                    self.current.record = record;
                }
            }
        }
        self.add_clauses(written);
    }

    fn add_module(&mut self, id: ModuleId, mut arguments: Vec<Expr>) {
        let adder = self.chains.adders[&id];
        let next = self.current.variables.one();
        self.parts((&mut arguments, &mut []));
        if let Some(slot) = adder.flag {
            let flag = self.current.variables.one();
            let pattern =
                self.chains.record.reading(slot, flag.clone(), &mut self.current.variables);
            let read = Goal::Unify([self.current.record(), pattern].into());
            self.current.waiting.push(read);
            arguments.push(flag);
        }
        arguments.extend([self.current.record(), next.clone()]);
        self.current.waiting.push(Goal::Call(adder.predicate, arguments.into()));
        self.current.record = next;
    }

    /// Makes the record that also holds these clauses. Neighbours that share the same variables
    /// share a link.
    fn add_clauses(&mut self, written: Batch) {
        if written.is_empty() {
            return;
        }
        let mut changes = Vec::new();
        for (predicate, clauses) in written {
            let older = self.current.variables.one();
            let mut chain = older.clone();
            let mut clauses = clauses.into_iter().peekable();
            while let Some((shared, first)) = clauses.next() {
                let mut run = vec![first];
                while let Some((_, clause)) = clauses.next_if(|(next, _)| *next == shared) {
                    run.push(clause);
                }
                chain = self.add_link(predicate, &shared, run, chain);
            }
            changes.push(Change { slot: self.chains.slot(predicate), terms: [older, chain] });
        }
        let [before, after] = self.chains.record.changing(changes, &mut self.current.variables);
        let record = self.current.record();
        let next = self.current.variables.one();
        self.current.waiting.extend([
            Goal::Unify([record, before].into()),
            Goal::Unify([next.clone(), after].into()),
        ]);
        self.current.record = next;
    }

    /// Makes a source of clauses that share the same variables, and are given last first. Returns
    /// its link.
    fn add_link(
        &mut self,
        predicate: PredicateId,
        shared: &[Var],
        clauses: Vec<Clause>,
        older: Expr,
    ) -> Expr {
        let mut shared: Vec<Expr> = shared.iter().copied().map(Expr::Variable).collect();
        let lift = |mut clause: Clause| {
            clause.head.splice(0..0, shared.iter().cloned());
            self.apart(clause, self.current.occurrences.clone())
        };
        let clauses = clauses.into_iter().rev().map(lift).collect();
        let name = self.chains.new_name();
        self.chains.add_source(predicate, source(name, shared.len() as u32, clauses));
        self.parts((&mut shared, &mut []));
        link(name, shared, older)
    }
}

/// Drops each later mention of a module without parameters, which would add nothing.
fn without_repeats(assumptions: Nested<Assumption>) -> Vec<Assumption> {
    let mut assumptions = assumptions.into_vec();
    let mut seen = FxHashSet::default();
    assumptions.retain(|assumption| match assumption {
        Assumption::Module(id, arguments) => !arguments.is_empty() || seen.insert(*id),
        _ => true,
    });
    assumptions
}

fn occurrences(clause: &Clause) -> Rc<Occurrences> {
    Rc::new(Occurrences::new(&[], &clause.head, from_ref(&clause.body), &[]))
}

fn source(name: Atom, parameters: u32, clauses: Vec<(Clause, bool)>) -> Source {
    let takes_record = clauses.iter().any(|&(_, uses)| uses);
    Source {
        name,
        parameters,
        clauses: clauses.into_iter().map(|(clause, _)| clause).collect(),
        takes_record,
    }
}
