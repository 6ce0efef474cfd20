//! The scope of each variable of a clause: the innermost `eta`, `class`, `\+` or `all` that holds
//! all its occurrences, or else the clause.
//!
//! A scope is given by its *level*, the number of such constructs that it lies within.
//!
//! ```text
//! p(X) <-> q(X, Y), all(Z, r(Y, Z, W)).      X and Y have level 0; Z and W have level 1
//! ```

use crate::ir::{Assumption, Expr, Goal, Var};
use crate::nested::descend;
use crate::source::Span;
use crate::typed::marks::{Mark, mark_of};
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;

struct VariableScope {
    level: u32,
    /// How many scopes had been entered before the variable's first occurrence.
    time: u32,
    /// Whether that occurrence may give the variable a value: it is in a head, in an equation or at
    /// a binder.
    is_anchored: bool,
}

#[derive(Default)]
pub struct VariableScopes {
    scopes: FxHashMap<Var, VariableScope>,
    /// The time at which each enclosing scope was entered, outermost first.
    open: Vec<u32>,
    time: u32,
    /// The new variables that an assumed clause has made its own.
    claimed: FxHashSet<Var>,
}

type Marks<'a> = &'a [(Mark, Span)];

/// The variables that an expression binds.
fn binders(expression: &Expr) -> &[Var] {
    match expression {
        Expr::Eta(var, _) | Expr::Let(var, _) => std::slice::from_ref(var),
        Expr::Lambda { parameters, .. } => parameters,
        _ => &[],
    }
}

/// The variables that are new at each use of an assumption.
fn own(assumption: &Assumption) -> &[Var] {
    if let Assumption::Clause { own, .. } = assumption { own } else { &[] }
}

impl VariableScopes {
    /// The scopes within a head and some goals. The variables in `outside` also occur elsewhere, so
    /// they have level 0.
    pub fn new(
        marks: Marks,
        outside: impl IntoIterator<Item = Var>,
        head: &[Expr],
        goals: &[Goal],
    ) -> VariableScopes {
        let mut scopes = VariableScopes::default();
        for var in outside {
            scopes.note(var, true);
        }
        scopes.visit(marks, (head, goals), true);
        scopes
    }

    /// Takes in more expressions at level 0.
    pub fn add(&mut self, marks: Marks, expressions: &[Expr]) {
        self.visit(marks, (expressions, &[]), false);
    }

    pub fn is_anchored(&self, var: Var) -> bool {
        self.scopes.get(&var).is_none_or(|scope| scope.is_anchored)
    }

    /// Makes a variable the own of an assumed clause, unless an inner one has it. Returns whether
    /// it did.
    pub fn claim(&mut self, var: Var) -> bool {
        self.claimed.insert(var)
    }

    /// The variables of some parts at `level` whose scope is not within those parts, sorted.
    pub fn free(&self, expressions: &[Expr], goals: &[Goal], level: u32) -> Vec<Var> {
        let mut free = BTreeSet::new();
        let mut bound = Vec::new();
        let mut pending = vec![(expressions, goals)];
        while let Some((expressions, goals)) = pending.pop() {
            for expression in expressions {
                match expression {
                    Expr::Variable(var) if self.is_outside(*var, level) => {
                        free.insert(*var);
                    }
                    _ => bound.extend(binders(expression)),
                }
                pending.push(expression.parts());
            }
            for assumption in goals.iter().flat_map(Goal::assumptions) {
                bound.extend(own(assumption));
                pending.push(assumption.parts());
            }
            pending.extend(goals.iter().map(Goal::parts));
        }
        for var in bound {
            free.remove(var);
        }
        free.into_iter().collect()
    }

    /// Whether a variable's scope is at `level` or further out.
    pub fn is_outside(&self, var: Var, level: u32) -> bool {
        self.scopes.get(&var).is_some_and(|scope| scope.level <= level)
    }

    fn note(&mut self, var: Var, is_anchored: bool) {
        let scope = self.scopes.entry(var).or_insert(VariableScope {
            level: u32::MAX,
            time: self.time,
            is_anchored,
        });
        // The open scopes that were entered before the first occurrence hold both that one and
        // this.
        scope.level =
            scope.level.min(self.open.partition_point(|&entered| entered <= scope.time) as u32);
    }

    /// Notes the variables of some parts. `anchors` says whether an occurrence there may give a
    /// value.
    fn visit(&mut self, marks: Marks, (expressions, goals): (&[Expr], &[Goal]), anchors: bool) {
        for expression in expressions {
            match expression {
                Expr::Variable(var) => self.note(*var, anchors),
                _ => {
                    let parts = expression.parts();
                    self.within(
                        marks,
                        !parts.1.is_empty(),
                        binders(expression),
                        parts,
                        anchors && !expression.is_call(),
                    );
                }
            }
        }
        for goal in goals {
            for assumption in goal.assumptions() {
                self.within(marks, false, own(assumption), assumption.parts(), false);
            }
            match mark_of(goal).map(|index| &marks[index].0) {
                Some(&Mark::All(var)) => self.within(marks, true, &[var], goal.parts(), false),
                _ => self.within(
                    marks,
                    matches!(goal, Goal::Not(..)),
                    &[],
                    goal.parts(),
                    matches!(goal, Goal::Unify(_)),
                ),
            }
        }
    }

    fn within(
        &mut self,
        marks: Marks,
        is_scope: bool,
        binders: &[Var],
        parts: (&[Expr], &[Goal]),
        anchors: bool,
    ) {
        if is_scope {
            self.time += 1;
            self.open.push(self.time);
        }
        for &var in binders.iter() {
            self.note(var, true);
        }
        descend(|| self.visit(marks, parts, anchors));
        if is_scope {
            self.open.pop();
        }
    }
}
