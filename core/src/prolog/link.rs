//! Gives a query what it can reach: the library's predicates, lowered, and those that `call/N` may find.
//!
//! A goal that is built at run time takes its name from a term of some reachable clause, unless a built-in makes
//! names from text. So usually few predicates need be callable, and only those are compiled.

use super::Knowledge;
use super::goals::{Lowerer, Place};
use super::names::{Key, Meaning, Names, Namespace, known};
use super::reflection;
use super::terms::{Question, compound, variables};
use crate::builtin::Builtin;
use crate::program::{Clause, Definitions, Expr, Goal, Predicate, PredicateId, Query};
use crate::symbols::{Atom, Symbols};
use rustc_hash::FxHashSet;

/// The names of predicates that built-ins give as results, or in their errors.
const GIVEN_NAMES: [&str; 10] = ["<", "=", ">", "atom", "atomic", "callable", "compound", "float", "integer", "number"];

/// What some clauses lead to.
#[derive(Debug, Default)]
pub struct Summary {
    callees: FxHashSet<PredicateId>,
    /// The names of predicates that occur in their terms.
    mentions: FxHashSet<Atom>,
    calls_terms: bool,
    makes_names: bool,
}

impl Summary {
    fn of(predicate: &Predicate, names: &Names) -> Summary {
        let mut summary = Summary::default();
        predicate.clauses.iter().for_each(|clause| summary.add(&clause.head, &clause.body, names));
        summary
    }

    fn add(&mut self, head: &[Expr], body: &Goal, names: &Names) {
        self.mention(head, names);
        let (mut next, mut pending) = (Some(body), Vec::new());
        while let Some(goal) = next {
            let (exprs, goals) = goal.parts();
            match goal {
                Goal::Call(callee, _) => _ = self.callees.insert(*callee),
                Goal::Builtin(builtin, _) => {
                    self.calls_terms |= *builtin == Builtin::CallTerm;
                    self.makes_names |= builtin.makes_names();
                }
                _ => {}
            }
            self.mention(exprs, names);
            pending.extend(goals);
            next = pending.pop();
        }
    }

    fn mention(&mut self, exprs: &[Expr], names: &Names) {
        for expr in exprs {
            if let Expr::Construct(name, _) = expr
                && names.arities.contains_key(name)
            {
                self.mentions.insert(*name);
            }
            if !expr.parts().0.is_empty() {
                crate::nested::descend(|| self.mention(expr.parts().0, names));
            }
        }
    }
}

/// What has been reached so far.
#[derive(Default)]
struct Reach {
    seen: FxHashSet<PredicateId>,
    pending: Vec<PredicateId>,
    mentioned: FxHashSet<Atom>,
    /// The names whose predicates are not yet callable.
    waiting: Vec<Atom>,
    calls_terms: bool,
    makes_names: bool,
}

impl Reach {
    fn add(&mut self, summary: &Summary) {
        summary.callees.iter().for_each(|&callee| self.call(callee));
        self.mention(summary.mentions.iter().copied());
        self.calls_terms |= summary.calls_terms;
        self.makes_names |= summary.makes_names;
    }

    fn call(&mut self, id: PredicateId) {
        self.pending.extend(self.seen.insert(id).then_some(id));
    }

    fn mention(&mut self, names: impl Iterator<Item = Atom>) {
        self.waiting.extend(names.filter(|&name| self.mentioned.insert(name)));
    }
}

pub fn link(knowledge: &Knowledge, definitions: &Definitions, symbols: &Symbols, question: &Question) -> Query {
    let Knowledge { names, library, .. } = knowledge;
    let mut lowerer = Lowerer::new(names, library, symbols, definitions.predicates.len());
    let (goal, shown) = (lowerer.question(question), question.shown.clone());
    let mut query = Query { goal, shown, is_directive: question.runner.is_some(), ..Query::default() };
    let (mut reach, mut summary) = (Reach::default(), Summary::default());
    summary.add(&[], &query.goal, names);
    reach.add(&summary);
    reach.mention(GIVEN_NAMES.iter().map(|name| known(name, symbols)));
    let mut all_mentioned = false;
    loop {
        while let Some(id) = reach.pending.pop() {
            let index = id.0 as usize;
            if index < library.len() {
                let predicate = reflection::table(knowledge, definitions, index, &mut lowerer)
                    .unwrap_or_else(|| lowerer.library_predicate(index));
                reach.add(&Summary::of(&predicate, names));
                query.linked.insert(id, predicate);
            } else if let Some(predicate) = definitions.predicates.get(index) {
                reach.add(knowledge.summaries[index].get_or_init(|| Summary::of(predicate, names)));
            } else {
                reach.add(&Summary::of(&lowerer.added[index - lowerer.first], names));
            }
        }
        if reach.calls_terms && query.callable.is_empty() {
            let other = names.library("$call_other", 2, symbols);
            query.callable.insert((known("$call_other", symbols), 2), other);
            reach.call(other);
        }
        if reach.calls_terms && reach.makes_names && !std::mem::replace(&mut all_mentioned, true) {
            reach.mention(names.arities.keys().copied());
        }
        for name in if reach.calls_terms { std::mem::take(&mut reach.waiting) } else { Vec::new() } {
            for &arity in &names.arities[&name] {
                let id = lowerer.entry((name, arity));
                query.callable.insert((name, arity), id);
                reach.call(id);
            }
        }
        if reach.pending.is_empty() {
            query.linked.extend((lowerer.first as u32..).map(PredicateId).zip(lowerer.added));
            return query;
        }
    }
}

impl Lowerer<'_> {
    fn library_predicate(&mut self, index: usize) -> Predicate {
        let written = &self.library[index];
        let clauses = written.clauses.iter().map(|clause| Clause {
            head: clause.head.clone(),
            body: self.body(clause, Namespace::Library),
            free: written.free,
            span: clause.span,
        });
        written.with(clauses.collect())
    }

    /// The predicate that `call/N` goes to for a name that the program can use.
    fn entry(&mut self, (name, arity): Key) -> PredicateId {
        let goal = compound(name, variables(0..arity));
        self.place = Place { variables: arity, span: Default::default(), ..self.place };
        self.privacy.clear();
        let body = match self.names.find((name, arity), Namespace::Program, self.symbols) {
            Some(Meaning::Own(id) | Meaning::Library(id)) => return id,
            Some(Meaning::Control(control)) if control.is_form() && arity > 0 => {
                Goal::Call(self.names.library("$call_body", 1, self.symbols), [goal].into())
            }
            _ => self.goal(&goal),
        };
        self.add_auxiliary(variables(0..arity), body)
    }
}
