//! The predicates that an expansion adds, numbered on from those that exist.

use super::cause::Cause;
use super::walk;
use crate::ir::{Clause, DataType, Expr, Goal, Predicate, PredicateId, TypeId, Var};
use crate::source::Span;
use crate::symbols::Atom;
use crate::typed::marks::Mark;
use rustc_hash::{FxHashMap, FxHashSet};

/// The helpers of one program or query.
pub struct Helpers<'a> {
    pub(super) types: &'a [DataType],
    pub(super) marks: &'a [(Mark, Span)],
    /// The number of the first helper.
    pub(super) first: u32,
    pub(super) predicates: Vec<Predicate>,
    /// The helpers for a `neg` or an `all` that the program may run. An obstacle is an error only
    /// if one of these reaches it.
    pub(super) roots: FxHashSet<PredicateId>,
    /// The helpers that stand for an obstacle. They have no clauses.
    pub(super) faults: Vec<(PredicateId, Cause)>,
    /// Whether each type that has been asked about is finite, given that its parameters are.
    pub(super) finite: FxHashMap<TypeId, bool>,
    /// The helper that enumerates each type. The one under `None` enumerates the type that it is
    /// passed.
    pub(super) generators: FxHashMap<Option<TypeId>, PredicateId>,
    /// For a type and a constructor's index, the helper that matches all its other constructors.
    pub(super) complements: FxHashMap<(TypeId, usize), PredicateId>,
}

impl<'a> Helpers<'a> {
    pub fn new(types: &'a [DataType], marks: &'a [(Mark, Span)], first: usize) -> Self {
        Helpers {
            types,
            marks,
            first: first as u32,
            predicates: Vec::new(),
            roots: FxHashSet::default(),
            faults: Vec::new(),
            finite: FxHashMap::default(),
            generators: FxHashMap::default(),
            complements: FxHashMap::default(),
        }
    }

    /// Adds a helper without clauses, so that it can be called before it is defined.
    pub fn reserve(&mut self, name: Atom, arity: usize) -> PredicateId {
        self.predicates.push(Predicate { name, arity: arity as u32, clauses: Vec::new() });
        PredicateId(self.first + self.predicates.len() as u32 - 1)
    }

    /// Adds a clause that adds no depth, with its variables numbered afresh.
    pub(super) fn add(
        &mut self,
        id: PredicateId,
        mut head: Vec<Expr>,
        mut body: Goal,
        span: Span,
    ) -> &mut Clause {
        let mut numbers = FxHashMap::default();
        walk::for_variables((&mut head, std::slice::from_mut(&mut body)), &mut |var| {
            let next = Var(numbers.len() as u32);
            *var = *numbers.entry(*var).or_insert(next);
        });
        let clauses = &mut self.predicates[(id.0 - self.first) as usize].clauses;
        clauses.push(Clause { head, body, free: true, span });
        clauses.last_mut().expect("one was just added")
    }

    pub fn into_predicates(self) -> Vec<Predicate> {
        self.predicates
    }
}
