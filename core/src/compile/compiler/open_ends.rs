//! Which Prolog predicates make a difference list, and leave its tail alone.
//!
//! Suppose that the list and the tail are both passed fresh. If each clause only threads one to the
//! other, the tail is still unbound when the call returns, and only the list leads to it. So the
//! caller may take it as fresh again.
//!
//! ```text
//! pair(X, [X|S1], S) :- item(X, S1, S2), S2 = [end|S].      the links are S1, S2 and S
//! ```
//!
//! This holds for `pair/3` if it does for `item/3`. Recursive calls are taken to have the property
//! unless some clause that they reach breaks it, which is sound by induction on the proof.

use super::Compiler;
use crate::compile::analysis::shapes::any_within;
use crate::ir::{Clause, Expr, Goal, PredicateId, Var};
use crate::nested::descend;
use rustc_hash::{FxHashMap, FxHashSet};

/// The most links on one path through a clause, which keeps the analysis linear.
const MOST_LINKS: usize = 64;

/// Two neighbouring arguments of a predicate, taken as a difference list.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Ends {
    pub predicate: PredicateId,
    pub list: usize,
    pub tail: usize,
}

impl Compiler<'_> {
    /// Whether a call that passes both ends fresh leaves the tail unbound, and within the list
    /// alone.
    pub fn leaves_open(&mut self, asked: Ends) -> bool {
        let mut callers: FxHashMap<Ends, Vec<Ends>> = FxHashMap::default();
        let mut broken = Vec::new();
        let mut waiting = vec![asked];
        while let Some(ends) = waiting.pop() {
            crate::budget::poll();
            if let Some(&is_open) = self.open_ends.get(&ends) {
                if !is_open {
                    broken.push(ends);
                }
                continue;
            }
            let clauses = &self.query.predicate(ends.predicate, self.definitions).clauses;
            let mut callees = Vec::new();
            let is_open = clauses.iter().all(|clause| threads(clause, ends, &mut callees));
            self.open_ends.insert(ends, is_open);
            if !is_open {
                broken.push(ends);
                continue;
            }
            for callee in callees {
                callers.entry(callee).or_default().push(ends);
                waiting.push(callee);
            }
        }
        while let Some(ends) = broken.pop() {
            self.open_ends.insert(ends, false);
            broken.extend(callers.remove(&ends).unwrap_or_default());
        }
        self.open_ends[&asked]
    }
}

/// Whether a clause threads the list to the tail, provided that the calls which it adds to
/// `callees` do.
fn threads(clause: &Clause, ends: Ends, callees: &mut Vec<Ends>) -> bool {
    let Expr::Variable(tail) = clause.head[ends.tail] else { return false };
    let mut walk =
        Walk { tail, links: FxHashSet::default(), others: FxHashSet::default(), callees };
    walk.note_others(&clause.head, [ends.list, ends.tail]);
    let Some(end) = walk.last_variable(&clause.head[ends.list]) else { return false };
    walk.links.extend([end, tail]);
    let mut path = Path { end, passed: Vec::new() };
    walk.goal(&clause.body, &mut path).is_some()
        && path.end == tail
        && walk.links.is_disjoint(&walk.others)
}

/// How far the list has come on one path through a clause.
#[derive(Clone)]
struct Path {
    /// The unbound variable that it ends in.
    end: Var,
    /// The links before that.
    passed: Vec<Var>,
}

/// Follows the list through a clause. A method gives `None` where it loses track.
struct Walk<'c> {
    tail: Var,
    /// The variables that the list has ended in, on any path.
    links: FxHashSet<Var>,
    /// The variables that occur other than as links.
    others: FxHashSet<Var>,
    callees: &'c mut Vec<Ends>,
}

impl Walk<'_> {
    fn goal(&mut self, goal: &Goal, path: &mut Path) -> Option<()> {
        let is_end = |expr: &Expr| path.end != self.tail && *expr == Expr::Variable(path.end);
        match (goal, goal.parts().0.iter().position(is_end)) {
            (Goal::And(goals), _) => self.goals(goals, path),
            (Goal::Or(branches), _) => self.branches(branches.chunks(1), path),
            (Goal::If(parts), _) => self.branches(parts.chunks(2), path),
            (Goal::Unify(sides), Some(side)) => {
                let next = self.last_variable(&sides[1 - side])?;
                self.link(next, path)
            }
            (Goal::Call(predicate, arguments), Some(list)) => {
                let tail = if list + 1 < arguments.len() { list + 1 } else { list.checked_sub(1)? };
                let Expr::Variable(next) = arguments[tail] else { return None };
                self.note_others(arguments, [list, tail]);
                self.callees.push(Ends { predicate: *predicate, list, tail });
                self.link(next, path)
            }
            _ => {
                let (exprs, goals) = goal.parts();
                self.note_others(exprs, []);
                goals.is_empty().then_some(())
            }
        }
    }

    fn goals(&mut self, goals: &[Goal], path: &mut Path) -> Option<()> {
        descend(|| goals.iter().try_for_each(|goal| self.goal(goal, path)))
    }

    /// Follows branches, which must all leave the list ending in the same variable.
    fn branches<'g>(
        &mut self,
        branches: impl Iterator<Item = &'g [Goal]>,
        path: &mut Path,
    ) -> Option<()> {
        let start = path.clone();
        for (index, goals) in branches.enumerate() {
            let mut branch = start.clone();
            self.goals(goals, &mut branch)?;
            if index > 0 && branch.end != path.end {
                return None;
            }
            path.end = branch.end;
            for link in branch.passed {
                if !path.passed.contains(&link) {
                    path.passed.push(link);
                }
            }
            if path.passed.len() > MOST_LINKS {
                return None;
            }
        }
        Some(())
    }

    /// Makes the list end in `next`, which must be new to it.
    fn link(&mut self, next: Var, path: &mut Path) -> Option<()> {
        path.passed.push(path.end);
        path.end = next;
        self.links.insert(next);
        (path.passed.len() <= MOST_LINKS && !path.passed.contains(&next)).then_some(())
    }

    /// The variable that a term's last arguments lead to. Its other variables are noted as such.
    fn last_variable(&mut self, mut term: &Expr) -> Option<Var> {
        loop {
            if let Expr::Variable(var) = *term {
                return Some(var);
            }
            let (last, others) = term.parts().0.split_last()?;
            self.note_others(others, []);
            term = last;
        }
    }

    /// Notes the variables of terms, but for the terms at the `skipped` indices.
    fn note_others<const N: usize>(&mut self, terms: &[Expr], skipped: [usize; N]) {
        for (_, term) in terms.iter().enumerate().filter(|(index, _)| !skipped.contains(index)) {
            any_within(term, &mut |expr| {
                if let Expr::Variable(var) = *expr {
                    self.others.insert(var);
                }
                false
            });
        }
    }
}
