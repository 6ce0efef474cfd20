//! Translates assumptions away, so that the machine knows nothing of them.
//!
//! What is in force is a term, the [record]. Whatever can reach an assumable predicate takes it as
//! a hidden last argument, and `D => G` gives `G` a changed copy. So it belongs to a branch like
//! any other term, and an `eta` keeps it as it keeps a variable.
//!
//! Clauses are compiled once, where they are written. The record holds only a chain of *links*,
//! newest first: each names a *source* of clauses, which is a module or a place in some `D`, and
//! has the terms that it shares with the goal. A call walks its predicate's chain:
//!
//! ```text
//! p(X, Record) :- Record = record(_, Chain), scan(Chain, X, Record).
//! scan(source(Shared, _), Head, Record) :- Body.                      % each clause of each source
//! scan(source(_, Older), X, Record) :- scan(Older, X, Record).
//! scan([], X, Record) :- the program's own p(X, Record).
//! ```
//!
//! Only the assumed clauses add depth, and a cut in one removes all the later ones, as it should.
//!
//! Implications as goals, and modules by means of them, are from Miller, "A Theory of Modules for
//! Logic Programming" (1986).
//!
//! `survey` finds what needs the record, `rewrite` passes it along, and `chains` makes the
//! predicates above. The translation must not know instructions: it takes a checked query and gives
//! another.

pub mod chains;
mod record;
mod rewrite;
mod survey;

use crate::ir::{Definitions, Function, FunctionId, Predicate, PredicateId, Query};
use chains::{Chains, WrittenAs};
use rewrite::Rewriter;
use rustc_hash::FxHashMap;
use survey::{CallGraphNode, Survey};

/// A query that assumes nothing, and means the same as one that does.
pub struct Translation {
    /// The query, with all the predicates that have changed or are new.
    pub query: Query,
    /// The functions that have changed.
    pub functions: FxHashMap<FunctionId, Function>,
    /// How each predicate with hidden arguments was written.
    pub written: FxHashMap<PredicateId, WrittenAs>,
}

/// Translates a query, and all that it can reach, into one without implications.
pub fn translate(definitions: &Definitions, query: &Query) -> Translation {
    let survey = Survey::new(definitions, query);
    let mut rewriter = Rewriter::new(&survey, Chains::new(definitions, query, &survey));
    let own = rewriter.query(query);
    let is_unchanged = |id: PredicateId| !survey.takers.contains(&CallGraphNode::Predicate(id));
    let unchanged = query.linked.iter().filter(|&(&id, _)| is_unchanged(id));
    let mut linked: FxHashMap<_, _> =
        unchanged.map(|(&id, predicate)| (id, predicate.clone())).collect();
    let mut functions = FxHashMap::default();
    let mut written = FxHashMap::default();
    for &part in &survey.takers {
        match part {
            CallGraphNode::Predicate(id) => {
                let Predicate { name, arity, clauses } = query.predicate(id, definitions);
                let clauses = clauses.iter().map(|clause| rewriter.clause(clause)).collect();
                linked.insert(id, Predicate { name: *name, arity: arity + 1, clauses });
                written.insert(id, WrittenAs { predicate: id, first: 0, arity: *arity });
            }
            CallGraphNode::Function(id) => {
                let Function { name, arity, rules } = &definitions.functions[id.0 as usize];
                let rules = rules.iter().map(|rule| rewriter.rule(rule)).collect();
                functions.insert(id, Function { name: *name, arity: arity + 1, rules });
            }
            CallGraphNode::Module(_) | CallGraphNode::Query => {}
        }
    }
    for &id in &survey.modules {
        rewriter.module(id, query.module(id, definitions));
    }
    let chains = rewriter.chains;
    let callable =
        query.callable.iter().map(|(&key, &id)| (key, chains.entry(id).unwrap_or(id))).collect();
    chains.finish(&mut linked, &mut written);
    Translation { query: Query { linked, callable, ..own }, functions, written }
}
