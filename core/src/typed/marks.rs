//! What type inference leaves in a clause for the expansion to find.

use crate::program::{Expr, Goal, PredicateId, Var};
use crate::symbols::Atom;
use rustc_hash::FxHashMap;

/// What a marked goal stands for.
pub enum Mark {
    Neg,
    All(Var),
    /// A conjunction, with a rank for each of its goals.
    Reorder(Vec<Rank>),
}

/// The arguments of a goal.
#[derive(Default)]
pub struct Rank {
    pub variables: Vec<Var>,
    /// How many are no variables.
    pub others: usize,
}

/// A goal with the mark at `index` of the marks. No other [`Goal::If`] has two parts.
pub fn marked(index: usize, goal: Goal) -> Goal {
    Goal::If([Goal::Call(PredicateId(index as u32), [].into()), goal].into())
}

pub fn mark_of(goal: &Goal) -> Option<usize> {
    match goal {
        Goal::If(parts) if let [Goal::Call(PredicateId(index), _), _] = parts[..] => Some(index as usize),
        _ => None,
    }
}

/// Takes out what a marked goal holds.
pub fn unmarked(goal: &mut Goal) -> Goal {
    std::mem::take(&mut goal.parts_mut().1[1])
}

/// The variables and types of one clause, rule or query.
#[derive(Clone)]
pub struct Typing {
    /// The name and type of each variable that may have to range over its values.
    pub ranging: FxHashMap<Var, (Option<Atom>, Expr)>,
    /// The types of a definition's arguments.
    pub arguments: Vec<Expr>,
    /// The variables that hold the types which the caller passed. Every helper gets them, last.
    pub received: Vec<Var>,
    pub variable_count: u32,
}
