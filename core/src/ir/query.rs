//! A checked query, and the definitions that it adds to its program's.

use super::{Definitions, Goal, Module, ModuleId, Predicate, PredicateId, Spellings, Var};
use crate::symbols::Atom;
use rustc_hash::FxHashMap;

/// A checked query.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Query {
    /// What to prove.
    pub goal: Goal,
    /// The variables that an answer shows, in order of first occurrence, with their names.
    pub shown: Vec<(String, Var)>,
    /// The variables that hold data from the start. Its code takes them as arguments.
    pub parameters: Vec<Var>,
    /// Predicates that replace the program's or add to them, for this query. In Prolog these are
    /// the library predicates that it can reach, and auxiliary ones.
    pub linked: FxHashMap<PredicateId, Predicate>,
    /// Modules that this query adds to the program's.
    pub modules: FxHashMap<ModuleId, Module>,
    /// The predicates that Prolog's `call/N` reaches, by name and arity.
    pub callable: FxHashMap<(Atom, u32), PredicateId>,
    /// In Prolog, the predicates for which an implication may assume clauses only as terms.
    pub held_as_terms: Option<HeldAsTerms>,
    /// Whether it is the goal of a Prolog directive, which runs once, for its output.
    pub is_directive: bool,
    /// Whether its Prolog program has turned the occurs check off.
    pub skips_occurs_check: bool,
    /// How to show calls of the predicates in `linked`.
    pub spellings: Spellings,
}

impl Query {
    /// Looks a predicate up, among the query's own first and then among the program's.
    pub fn predicate<'p>(&'p self, id: PredicateId, definitions: &'p Definitions) -> &'p Predicate {
        self.linked.get(&id).unwrap_or_else(|| &definitions.predicates[id.0 as usize])
    }

    /// Looks a module up, among the query's own first and then among the program's.
    pub(crate) fn module<'p>(&'p self, id: ModuleId, definitions: &'p Definitions) -> &'p Module {
        self.modules.get(&id).unwrap_or_else(|| &definitions.modules[id.0 as usize])
    }
}

/// Predicates that are unlikely to be assumed, and so share one chain of assumptions. A clause for
/// `p(X)` is assumed as a clause for `holder(p(X))`.
#[derive(Clone, Debug, PartialEq)]
pub struct HeldAsTerms {
    /// A predicate of one argument, without clauses.
    pub holder: PredicateId,
    /// The predicates, in ascending order.
    pub predicates: Vec<PredicateId>,
}
