//! What is known of variables where the branches of a goal meet again.
//!
//! A variable is still fresh there if it is at the end of every branch. It is then held by each
//! variable that holds it in any branch.
//!
//! ```text
//! ( X > 0 -> Out = [X|Rest] ; Out = Rest ), more(Rest)      Rest is fresh, and Out holds it
//! ```

use crate::code::{Label, Op};
use crate::compile::builder::{Builder, Then};
use crate::ir::{Goal, Var};
use std::collections::BTreeSet;

/// The most variables that are followed through one goal, which keeps the compiler's time linear.
const MOST_FOLLOWED: usize = 32;

/// The point where branches meet.
pub struct Join {
    pub done: Label,
    /// The shared variables that were fresh or templates at the start. Only these can come to hold
    /// another.
    followed: Vec<Var>,
    /// Those that were fresh at the start, and at the end of each branch so far.
    fresh: Vec<Var>,
    /// Pairs of a followed variable and a fresh one that it holds in some branch.
    holds: BTreeSet<(Var, Var)>,
}

impl<'p> Builder<'_, 'p> {
    /// Compiles a goal whose branches meet again. The variables that it shares with the rest of the
    /// clause are made first, so that all branches agree on their registers. A branch that may bind
    /// a variable must be compiled by [`Self::arm`].
    pub fn with_branches(&mut self, goal: &'p Goal, compile: impl FnOnce(&mut Self, &mut Join)) {
        let shared = self.occurrences.shared(goal);
        for &var in &shared {
            self.allocate(var);
        }
        let (mut followed, mut others): (Vec<Var>, Vec<Var>) = shared
            .into_iter()
            .partition(|&var| self.state.is_fresh(var) || self.state.template(var).is_some());
        if followed.len() > MOST_FOLLOWED {
            others.append(&mut followed);
        }
        let fresh = followed.iter().copied().filter(|&var| self.state.is_fresh(var)).collect();
        let mut join = Join { done: self.label(), followed, fresh, holds: BTreeSet::new() };
        self.branch_off(|builder| compile(builder, &mut join));
        self.place(join.done);

        for var in join.followed.into_iter().filter(|var| !join.fresh.contains(var)) {
            self.variable(var);
        }
        for (holder, held) in join.holds {
            self.state.hold(holder, held);
        }
        // These come last. One may hold a followed variable, and so lead to all that it now holds.
        for var in others {
            self.variable(var);
        }
    }

    /// Compiles one branch, which goes on at the join unless it ends the procedure.
    pub fn arm(&mut self, goal: &'p Goal, then: Then, join: &mut Join) {
        self.goal(goal, then);
        if then == Then::Return || goal.conjuncts().last() == Some(&Goal::Fail) {
            return;
        }
        self.emit(Op::Jump(join.done));
        join.fresh.retain(|&var| self.state.is_fresh(var));
        if join.fresh.is_empty() {
            return;
        }
        for &holder in &join.followed {
            let held = self.state.held_by(holder);
            let may_hold = |var: &&Var| held.as_ref().is_none_or(|held| held.contains(var));
            join.holds.extend(join.fresh.iter().filter(may_hold).map(|&var| (holder, var)));
        }
    }
}
