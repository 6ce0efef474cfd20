//! Where a variable is made: in the innermost clause, rule, query, `\+`, `eta` or `class` that
//! holds all its occurrences.

use dodona_core::ir::{Assumption, Expr, Goal, Var};
use std::collections::BTreeSet;

/// The variables of a scope that are not confined to one scope within it.
pub fn owned(expressions: &[Expr], goals: &[Goal]) -> BTreeSet<Var> {
    Occurrences::of(expressions, goals).owned
}

/// All their variables, but for those that something within them binds.
pub fn mentioned(expressions: &[Expr], goals: &[Goal]) -> BTreeSet<Var> {
    Occurrences::of(expressions, goals).all
}

#[derive(Default)]
struct Occurrences {
    all: BTreeSet<Var>,
    owned: BTreeSet<Var>,
}

impl Occurrences {
    fn of(expressions: &[Expr], goals: &[Goal]) -> Self {
        let mut occurrences = Occurrences::default();
        occurrences.add(expressions, goals);
        occurrences
    }

    fn add_inner_scope(&mut self, expressions: &[Expr], goals: &[Goal]) {
        for var in Occurrences::of(expressions, goals).all {
            if !self.all.insert(var) {
                self.owned.insert(var);
            }
        }
    }

    fn forget(&mut self, bound: &[Var]) {
        for var in bound {
            self.all.remove(var);
            self.owned.remove(var);
        }
    }

    fn add(&mut self, expressions: &[Expr], goals: &[Goal]) {
        for expression in expressions {
            match expression {
                Expr::Variable(var) => {
                    self.all.insert(*var);
                    self.owned.insert(*var);
                }
                Expr::Integer(_) => {}
                Expr::Construct(_, parts)
                | Expr::List(parts)
                | Expr::Call(_, parts)
                | Expr::Arithmetic(_, parts)
                | Expr::Compare(_, parts)
                | Expr::If(parts)
                | Expr::Equal(parts, _)
                | Expr::Type(_, parts)
                | Expr::Apply(parts, _)
                | Expr::Inspect(_, parts) => self.add(parts, &[]),
                Expr::Lambda { parameters, body, .. } => {
                    self.add(body, &[]);
                    self.forget(parameters);
                }
                Expr::Let(var, parts) => {
                    self.add(parts, &[]);
                    self.forget(&[*var]);
                }
                Expr::Eta(var, goal) | Expr::Solution(var, goal) => {
                    self.add_inner_scope(&[], goal);
                    self.forget(&[*var]);
                }
                Expr::Class(template, goal, _) => self.add_inner_scope(template, goal),
                other => unreachable!("a typed program has no {other:?}"),
            }
        }
        for goal in goals {
            match goal {
                Goal::True | Goal::Fail | Goal::Newline => {}
                Goal::And(goals) | Goal::Or(goals) | Goal::If(goals) | Goal::Unless(goals, _) => {
                    self.add(&[], goals)
                }
                Goal::Call(_, parts)
                | Goal::Unify(parts)
                | Goal::Is(parts)
                | Goal::Write(parts) => self.add(parts, &[]),
                Goal::Assume(assumptions, goal) => {
                    for assumption in assumptions.iter() {
                        match assumption {
                            Assumption::Clause { own, clause, .. } => {
                                self.add(&clause.head, std::slice::from_ref(&clause.body));
                                self.forget(own);
                            }
                            Assumption::Module(_, arguments) => self.add(arguments, &[]),
                            Assumption::Saved(_) => {
                                unreachable!("a typed program saves no assumptions")
                            }
                        }
                    }
                    self.add(&[], goal);
                }
                Goal::Not(goal, _) => self.add_inner_scope(&[], goal),
                other => unreachable!("a typed program has no {other:?}"),
            }
        }
    }
}
