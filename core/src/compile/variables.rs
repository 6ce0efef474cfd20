//! Which variables occur where, and so which are local to a branch, a guard or an `eta`.

use crate::ir::trees::pattern_variables;
use crate::ir::{Assumption, Clause, Expr, Goal, Pattern, Query, Var};
use crate::nested::descend;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

/// Most clauses have fewer variables than this.
const USUAL_VARIABLES: usize = 32;

/// How often each variable occurs in some part of a clause.
pub type Counts = BTreeMap<Var, u32>;

/// The address of an expression or a goal, which identifies it within its clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum NodeAddress {
    Expr(*const Expr),
    Goal(*const Goal),
}

/// How often each variable occurs in a whole clause, rule or query.
#[derive(Debug, Default)]
pub struct Occurrences {
    counts: Vec<u32>,
    /// How many terms and goals the walks have visited. It counts toward the compiler's limit on
    /// effort.
    visits: Cell<usize>,
    /// The free variables of each nested construct that has been walked. Without this, asking about
    /// each of many nested constructs would take quadratic time.
    known: RefCell<FxHashMap<NodeAddress, Counts>>,
}

impl Occurrences {
    /// Counts the occurrences in a clause's head and body, or in a rule's patterns, value and
    /// condition. The variables in `shown` occur once more, in the answer.
    pub fn new(
        patterns: &[Pattern],
        exprs: &[Expr],
        goals: &[Goal],
        shown: &[(String, Var)],
    ) -> Occurrences {
        let counts = Vec::with_capacity(USUAL_VARIABLES);
        let mut occurrences = Occurrences { counts, ..Occurrences::default() };
        occurrences.count_within((exprs, goals));
        for var in pattern_variables(patterns) {
            occurrences.count(var);
        }
        for &(_, var) in shown {
            occurrences.count(var);
        }
        occurrences
    }

    fn count(&mut self, var: Var) {
        let index = var.0 as usize;
        if index >= self.counts.len() {
            self.counts.resize(index + 1, 0);
        }
        self.counts[index] += 1;
    }

    /// Counts every occurrence within these parts, those that bind a variable included.
    fn count_within(&mut self, (exprs, goals): (&[Expr], &[Goal])) {
        for expr in exprs {
            match expr {
                Expr::Variable(var) => self.count(*var),
                Expr::Construct(_, arguments) if arguments.is_empty() => {}
                _ => {
                    for &var in bound_by(expr) {
                        self.count(var);
                    }
                    descend(|| self.count_within(expr.parts()));
                }
            }
        }
        for goal in goals {
            descend(|| {
                for assumption in goal.assumptions() {
                    self.count_within(assumption.parts());
                }
                self.count_within(goal.parts());
            });
        }
    }

    /// Counts the occurrences in a query. Its parameters occur once more, as if in a head.
    pub fn of_query(query: &Query) -> Occurrences {
        let parameters: Vec<Pattern> =
            query.parameters.iter().copied().map(Pattern::Variable).collect();
        Occurrences::new(&parameters, &[], std::slice::from_ref(&query.goal), &query.shown)
    }

    /// One more than the highest variable.
    pub fn len(&self) -> usize {
        self.counts.len()
    }

    /// The work of the walks since this was last asked.
    pub fn take_visits(&self) -> usize {
        self.visits.take()
    }

    /// How often a variable occurs.
    pub fn of(&self, var: Var) -> u32 {
        self.counts[var.0 as usize]
    }

    /// The free variables of these parts. A variable is not free if a `lambda`, `let` or `eta`
    /// within them binds it, or if it occurs only within one `eta`, `class`, disjunction,
    /// conditional or negation. Results are remembered by address, so the parts must neither move
    /// nor change.
    pub fn free(&self, exprs: &[Expr], goals: &[Goal]) -> Counts {
        let mut counts = Counts::new();
        Walk { occurrences: self, remembers: true }.parts(exprs, goals, &mut counts);
        counts
    }

    /// The free variables of an assumed clause. Unlike with [`Self::free`], the clause may be a
    /// copy, and a variable that occurs in only one of its branches is free too.
    pub fn of_assumed(&self, clause: &Clause) -> Counts {
        let mut counts = Counts::new();
        Walk { occurrences: self, remembers: false }.parts(
            &clause.head,
            std::slice::from_ref(&clause.body),
            &mut counts,
        );
        counts
    }

    /// The variables of a goal that also occur outside it.
    pub fn shared(&self, goal: &Goal) -> Vec<Var> {
        let counts = self.free(&[], std::slice::from_ref(goal));
        counts
            .into_iter()
            .filter(|&(var, count)| count < self.of(var))
            .map(|(var, _)| var)
            .collect()
    }
}

/// The variables that an expression binds.
fn bound_by(expr: &Expr) -> &[Var] {
    match expr {
        Expr::Lambda { parameters, .. } => parameters,
        Expr::Eta(var, _) | Expr::Solution(var, _) | Expr::Let(var, _) => std::slice::from_ref(var),
        _ => &[],
    }
}

/// Counts the occurrences of free variables.
#[derive(Clone, Copy)]
struct Walk<'t> {
    /// Those of the whole clause, which tell which variables are local.
    occurrences: &'t Occurrences,
    /// Whether results may be looked up by address, and a goal's branches have local variables.
    remembers: bool,
}

impl Walk<'_> {
    fn parts(self, exprs: &[Expr], goals: &[Goal], counts: &mut Counts) {
        self.occurrences.visits.update(|visits| visits + exprs.len() + goals.len());
        descend(|| {
            for expr in exprs.iter() {
                self.expr(expr, counts);
            }
            for goal in goals.iter() {
                self.goal(goal, counts);
            }
        })
    }

    fn goal(self, goal: &Goal, counts: &mut Counts) {
        for assumption in goal.assumptions().iter() {
            self.assumption(assumption, counts);
        }
        match goal {
            Goal::Or(_) | Goal::If(_) | Goal::Not(..) | Goal::Unless(..) if self.remembers => {
                self.enclosed(NodeAddress::Goal(goal), &[], goal.parts(), counts)
            }
            _ => self.parts(goal.parts().0, goal.parts().1, counts),
        }
    }

    fn assumption(self, assumption: &Assumption, counts: &mut Counts) {
        let (exprs, goals) = assumption.parts();
        let mut inner = Counts::new();
        self.parts(exprs, goals, &mut inner);
        if let Assumption::Clause { own, .. } = assumption {
            for var in own.iter() {
                inner.remove(var);
            }
        }
        for (var, count) in inner {
            *counts.entry(var).or_default() += count;
        }
    }

    fn expr(self, expr: &Expr, counts: &mut Counts) {
        let (exprs, goals) = expr.parts();
        match expr {
            Expr::Variable(var) => *counts.entry(*var).or_default() += 1,
            Expr::Lambda { .. }
            | Expr::Eta(..)
            | Expr::Solution(..)
            | Expr::Let(..)
            | Expr::Class(..)
            | Expr::If(_) => {
                self.enclosed(NodeAddress::Expr(expr), bound_by(expr), (exprs, goals), counts)
            }
            _ if exprs.is_empty() && goals.is_empty() => {}
            _ => self.parts(exprs, goals, counts),
        }
    }

    /// Counts within a construct that has local variables. Those are the ones that it binds and, if
    /// it has goals, any that occur nowhere else.
    fn enclosed(
        self,
        address: NodeAddress,
        bound: &[Var],
        (exprs, goals): (&[Expr], &[Goal]),
        counts: &mut Counts,
    ) {
        let occurrences = self.occurrences;
        if !self.remembers || !occurrences.known.borrow().contains_key(&address) {
            let mut inner = Counts::new();
            self.parts(exprs, goals, &mut inner);
            for var in bound.iter() {
                inner.remove(var);
            }
            inner.retain(|&var, count| goals.is_empty() || *count < occurrences.of(var));
            occurrences.known.borrow_mut().insert(address, inner);
        }
        let known = &occurrences.known.borrow()[&address];
        occurrences.visits.update(|visits| visits + known.len());
        for (&var, count) in known.iter() {
            *counts.entry(var).or_default() += count;
        }
    }
}
