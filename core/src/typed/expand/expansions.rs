//! What a program's expansion leaves for its queries.

use super::cause::Cause;
use crate::program::{FunctionId, PredicateId};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// What a program's expansion leaves for its queries.
#[derive(Debug, Default)]
pub struct Expansions {
    /// For each predicate that is defined by `<->`.
    pub(super) duals: FxHashMap<PredicateId, Dual>,
    pub(super) equivalents: FxHashMap<FunctionId, Equivalent>,
    pub(super) obstacles: Obstacles,
}

#[derive(Clone, Copy, Debug)]
pub struct Dual {
    pub id: PredicateId,
    /// The number of its set of mutually recursive definitions.
    pub component: usize,
    /// Whether a call on values surely ends, given that functions do.
    pub ends: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Equivalent {
    /// A helper for `Result = f(Arguments)`, which takes the result first.
    pub equation: PredicateId,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Callee {
    Predicate(PredicateId),
    Function(FunctionId),
}

#[derive(Debug, Default)]
pub struct Obstacles {
    pub faults: FxHashMap<Callee, Cause>,
    /// The places of the types that must be finite, counted from the last argument.
    pub demands: BTreeSet<(Callee, usize)>,
}
