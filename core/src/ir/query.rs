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
    /// The predicates that it brings along, in place of the program's or beyond them: in Prolog,
    /// those of the library that it can reach, and auxiliary ones.
    pub linked: FxHashMap<PredicateId, Predicate>,
    /// Likewise, the modules that it brings along, beyond the program's.
    pub modules: FxHashMap<ModuleId, Module>,
    /// The predicates that Prolog's `call/N` reaches, by name and arity.
    pub callable: FxHashMap<(Atom, u32), PredicateId>,
    /// In Prolog, the predicates for which an implication may assume clauses only as terms.
    pub held_as_terms: Option<HeldAsTerms>,
    /// Whether it is the goal of a Prolog directive, which runs once, for its output.
    pub is_directive: bool,
    /// How some of the predicates that it brings along were written.
    pub spellings: Spellings,
}

impl Query {
    /// A predicate that it can reach.
    pub fn predicate<'p>(&'p self, id: PredicateId, definitions: &'p Definitions) -> &'p Predicate {
        self.linked.get(&id).unwrap_or_else(|| &definitions.predicates[id.0 as usize])
    }

    /// A module that it can reach.
    pub(crate) fn module<'p>(&'p self, id: ModuleId, definitions: &'p Definitions) -> &'p Module {
        self.modules.get(&id).unwrap_or_else(|| &definitions.modules[id.0 as usize])
    }
}

/// Predicates that are unlikely to be assumed, and so share one chain of assumptions: that of
/// `holder`, for which a clause of `p(X)` is assumed as one of `holder(p(X))`.
#[derive(Clone, Debug, PartialEq)]
pub struct HeldAsTerms {
    /// A predicate of one argument, without clauses.
    pub holder: PredicateId,
    /// The predicates, in ascending order.
    pub predicates: Vec<PredicateId>,
}
