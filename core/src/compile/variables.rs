//! Which variables occur where, and so which are local to a branch, a guard or an `eta`.

use crate::nested::descend;
use crate::program::{Assumption, Clause, Expr, Goal, Pattern, Query, Var};
use crate::trees::pattern_variables;
use rustc_hash::FxHashMap;
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;

/// How often each variable occurs in some part of a clause.
pub type Counts = BTreeMap<Var, u32>;

/// The address of a part of the clause.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum NodeAddress {
    Expr(*const Expr),
    Goal(*const Goal),
}

/// How often each variable occurs in a whole clause, rule or query.
#[derive(Debug, Default)]
pub struct Occurrences {
    counts: Vec<u32>,
    /// The terms and goals that walks for free variables have passed.
    visits: Cell<usize>,
    /// The free variables of the parts that are asked about one within another, so that each is walked once.
    known: RefCell<FxHashMap<NodeAddress, Counts>>,
}

impl Occurrences {
    /// Of a clause with this head and body, or a rule with these patterns and value. The variables in `shown`
    /// occur once more, in the answer.
    pub fn new(patterns: &[Pattern], exprs: &[Expr], goals: &[Goal], shown: &[(String, Var)]) -> Occurrences {
        let mut counts = Counts::new();
        Walk { occurrences: None, remembers: false }.parts(exprs, goals, &mut counts);
        let mut note = |var: Var| *counts.entry(var).or_default() += 1;
        pattern_variables(patterns).into_iter().for_each(&mut note);
        shown.iter().for_each(|&(_, var)| note(var));
        let mut occurrences = vec![0; counts.last_key_value().map_or(0, |(var, _)| var.0 as usize + 1)];
        for (var, count) in counts {
            occurrences[var.0 as usize] = count;
        }
        Occurrences { counts: occurrences, ..Occurrences::default() }
    }

    /// Of a query. Its parameters occur once more, like a head's.
    pub fn of_query(query: &Query) -> Occurrences {
        let parameters: Vec<Pattern> = query.parameters.iter().copied().map(Pattern::Variable).collect();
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

    /// The variables of these parts, but for those local to a `lambda`, a `let`, an `eta` or a `class` within them.
    /// Those of a goal's branch or guard alone are local too. The parts must neither move nor change.
    pub fn free(&self, exprs: &[Expr], goals: &[Goal]) -> Counts {
        let mut counts = Counts::new();
        Walk { occurrences: Some(self), remembers: true }.parts(exprs, goals, &mut counts);
        counts
    }

    /// Likewise for a clause that is assumed, which may be a copy. It shares the variables of its branches too.
    pub fn of_assumed(&self, clause: &Clause) -> Counts {
        let mut counts = Counts::new();
        Walk { occurrences: Some(self), remembers: false }.parts(
            &clause.head,
            std::slice::from_ref(&clause.body),
            &mut counts,
        );
        counts
    }

    /// The variables of a goal that also occur outside it.
    pub fn shared(&self, goal: &Goal) -> Vec<Var> {
        let counts = self.free(&[], std::slice::from_ref(goal));
        counts.into_iter().filter(|&(var, count)| count < self.of(var)).map(|(var, _)| var).collect()
    }
}

/// Counts occurrences; given the totals, it leaves local variables out.
#[derive(Clone, Copy)]
struct Walk<'t> {
    occurrences: Option<&'t Occurrences>,
    remembers: bool,
}

impl Walk<'_> {
    fn parts(self, exprs: &[Expr], goals: &[Goal], counts: &mut Counts) {
        self.occurrences.inspect(|occurrences| occurrences.visits.update(|visits| visits + exprs.len() + goals.len()));
        descend(|| {
            exprs.iter().for_each(|expr| self.expr(expr, counts));
            goals.iter().for_each(|goal| self.goal(goal, counts));
        })
    }

    fn goal(self, goal: &Goal, counts: &mut Counts) {
        goal.assumptions().iter().for_each(|assumption| self.assumption(assumption, counts));
        match goal {
            Goal::Or(_) | Goal::If(_) | Goal::Not(..) | Goal::Unless(..) if self.remembers => {
                self.enclosed(NodeAddress::Goal(goal), &[], goal.parts(), counts)
            }
            _ => self.parts(goal.parts().0, goal.parts().1, counts),
        }
    }

    fn assumption(self, assumption: &Assumption, counts: &mut Counts) {
        let ((exprs, goals), mut inner) = (assumption.parts(), Counts::new());
        self.parts(exprs, goals, &mut inner);
        if let (Assumption::Clause { own, .. }, Some(_)) = (assumption, self.occurrences) {
            own.iter().for_each(|var| _ = inner.remove(var));
        }
        inner.into_iter().for_each(|(var, count)| *counts.entry(var).or_default() += count);
    }

    fn expr(self, expr: &Expr, counts: &mut Counts) {
        let (exprs, goals) = expr.parts();
        let bound = match expr {
            Expr::Variable(var) => return *counts.entry(*var).or_default() += 1,
            Expr::Lambda { parameters, .. } => parameters,
            Expr::Eta(var, _) | Expr::Solution(var, _) | Expr::Let(var, _) => std::slice::from_ref(var),
            Expr::Class(..) | Expr::If(_) => &[],
            _ => return self.parts(exprs, goals, counts),
        };
        self.enclosed(NodeAddress::Expr(expr), bound, (exprs, goals), counts);
    }

    /// Counts within a part that has variables of its own: those that it binds and, if it has goals, all that occur
    /// nowhere else.
    fn enclosed(self, address: NodeAddress, bound: &[Var], (exprs, goals): (&[Expr], &[Goal]), counts: &mut Counts) {
        let Some(occurrences) = self.occurrences else {
            bound.iter().for_each(|&var| *counts.entry(var).or_default() += 1);
            return self.parts(exprs, goals, counts);
        };
        if !self.remembers || !occurrences.known.borrow().contains_key(&address) {
            let mut inner = Counts::new();
            self.parts(exprs, goals, &mut inner);
            bound.iter().for_each(|var| _ = inner.remove(var));
            inner.retain(|&var, count| goals.is_empty() || *count < occurrences.of(var));
            occurrences.known.borrow_mut().insert(address, inner);
        }
        let known = &occurrences.known.borrow()[&address];
        occurrences.visits.update(|visits| visits + known.len());
        known.iter().for_each(|(&var, count)| *counts.entry(var).or_default() += count);
    }
}
