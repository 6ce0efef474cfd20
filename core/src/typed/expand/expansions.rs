//! What a program's expansion leaves for its queries.

use super::cause::Cause;
use crate::ir::{FunctionId, PredicateId};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// What a program's expansion leaves for its queries.
#[derive(Debug, Default)]
pub struct Expansions {
    /// The dual of each predicate that is defined by `<->`.
    pub(super) duals: FxHashMap<PredicateId, Dual>,
    pub(super) equivalents: FxHashMap<FunctionId, Equivalent>,
    pub(super) obstacles: Obstacles,
}

/// The predicate that holds where a defined one does not.
#[derive(Clone, Copy, Debug)]
pub struct Dual {
    pub id: PredicateId,
    /// The number of the set of mutually recursive definitions that it belongs to.
    pub component: usize,
    /// Whether a call without unbound variables surely terminates, provided that functions do.
    pub ends: bool,
}

/// What is known of a function that is equivalent to a predicate.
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

/// What a query may run into when it negates the program's definitions.
#[derive(Debug, Default)]
pub struct Obstacles {
    /// The duals and helpers that cannot run, each with the reason.
    pub faults: FxHashMap<Callee, Cause>,
    /// The type arguments that must be finite types. Each is counted from the callee's last
    /// argument.
    pub demands: BTreeSet<(Callee, usize)>,
}
