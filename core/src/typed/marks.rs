//! What type inference leaves in a clause for the expansion to find.
//!
//! A marked goal is an ordinary [`Goal`], so that the passes in between can walk through it. It is
//! an `If` of two parts: a call whose predicate's number is the index of the mark, and the goal.

use crate::ir::{Expr, Goal, PredicateId, Var};
use crate::symbols::Atom;
use rustc_hash::FxHashMap;

/// What a marked goal stands for.
pub enum Mark {
    /// `neg(Goal)`.
    Neg,
    /// `all(Var, Goal)`.
    All(Var),
    /// A conjunction, with a rank for each of its goals.
    Reorder(Vec<Rank>),
}

/// The arguments of one goal of a reordered body. The goal with the most bound ones runs next.
#[derive(Default)]
pub struct Rank {
    /// The arguments that are variables.
    pub variables: Vec<Var>,
    /// How many arguments are not variables, and so always count as bound.
    pub others: usize,
}

/// Puts the mark with this index around a goal. No other [`Goal::If`] has two parts.
pub fn marked(index: usize, goal: Goal) -> Goal {
    Goal::If([Goal::Call(PredicateId(index as u32), [].into()), goal].into())
}

/// The index of a goal's mark, if it has one.
pub fn mark_of(goal: &Goal) -> Option<usize> {
    match goal {
        Goal::If(parts) if let [Goal::Call(PredicateId(index), _), _] = parts[..] => {
            Some(index as usize)
        }
        _ => None,
    }
}

/// Takes out what a marked goal holds.
pub fn unmarked(goal: &mut Goal) -> Goal {
    std::mem::take(&mut goal.parts_mut().1[1])
}

/// What the expansion needs to know of the variables and types of one clause, rule or query.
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
