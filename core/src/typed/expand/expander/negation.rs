//! The goals that find where a formula is false.
//!
//! A variable that is not [known](Expander::known) is *open*. It is the formula's own, so the
//! formula must be false for all its values. A conjunction is refuted one conjunct at a time:
//!
//! - A conjunct without open variables is false, or else it holds and the rest is false. So no case
//!   is found twice.
//! - An equation such as `X = s(Y)`, with `X` known, fixes the open `Y`: either `X` has another
//!   constructor, or `Y` is its argument and the rest is false.
//! - Failing that, an open variable ranges over all the values of its type, which must be finite.

use super::Expander;
use super::node::{Formula, Kind};
use crate::ir::trees::{compound, truth};
use crate::ir::{Expr, Goal, TypeName, Var};
use crate::nested::descend;
use crate::symbols::Atom;
use crate::typed::expand::cause::Obstacle;
use crate::typed::expand::finite::{Size, field_type};
use crate::typed::expand::goals::{both, either, unify};
use crate::typed::expand::walk;
use std::collections::VecDeque;

/// The most conjuncts whose cases are nested within one helper.
const LONGEST_CHAIN: usize = 16;

/// What is left of a conjunction.
pub struct Rest {
    conjuncts: VecDeque<Formula>,
    /// A call that refutes the conjuncts after these, and the variables that must have values for
    /// it.
    beyond: Option<(Goal, Vec<Var>)>,
}

impl Rest {
    pub fn of(conjuncts: impl IntoIterator<Item = Formula>) -> Rest {
        Rest { conjuncts: conjuncts.into_iter().collect(), beyond: None }
    }

    fn is_empty(&self) -> bool {
        self.conjuncts.is_empty() && self.beyond.is_none()
    }
}

fn has_functions(ty: &Expr) -> bool {
    matches!(ty, Expr::Type(TypeName::Function, _))
        || descend(|| ty.parts().0.iter().any(has_functions))
}

impl Expander<'_, '_> {
    /// The goal that refutes a formula.
    pub(super) fn fails(&mut self, formula: Formula) -> Goal {
        self.refute(Rest::of([formula]))
    }

    /// A short goal that refutes a formula whose free variables are all known.
    pub(super) fn refuted(&mut self, formula: Formula) -> Goal {
        if let Some(call) = &self.nodes[formula].refuted {
            return call.clone();
        }
        let body = self.fails(formula);
        let call = self.outline(&self.nodes[formula].free.clone(), body);
        self.nodes[formula].refuted.insert(call).clone()
    }

    /// The goal that refutes a conjunction, for all values of its open variables.
    pub(super) fn refute(&mut self, mut rest: Rest) -> Goal {
        descend(|| {
            let Some(first) = rest.conjuncts.pop_front() else { return self.conclude(rest.beyond) };
            if let Kind::And(parts, _) = &*self.nodes[first].kind {
                for &part in parts.iter().rev() {
                    rest.conjuncts.push_front(part);
                }
                return self.refute(rest);
            }
            let open = self.open(first);
            if open.is_empty() {
                let fails = self.closed_fails(first);
                return self.split(first, fails, rest);
            }
            rest.conjuncts.push_front(first);
            if let Some((index, side)) = self.fixing_equation(&rest) {
                let equation = rest.conjuncts.remove(index).expect("it was found there");
                return self.solve(equation, side, rest);
            }
            rest.conjuncts.pop_front();
            if rest.is_empty() && matches!(*self.nodes[first].kind, Kind::Or(_)) {
                return self.distribute(first, rest);
            }
            if !rest.is_empty() && !open.iter().any(|&var| self.mentions(&rest, var)) {
                let fails = self.fails(first);
                return self.split(first, fails, rest);
            }
            rest.conjuncts.push_front(first);
            self.range(&open, rest)
        })
    }

    /// The variables of a formula that have no value yet.
    fn open(&self, formula: Formula) -> Vec<Var> {
        self.nodes[formula].free.iter().copied().filter(|var| !self.known.contains(var)).collect()
    }

    fn mentions(&self, rest: &Rest, var: Var) -> bool {
        rest.conjuncts.iter().any(|&formula| self.nodes[formula].free.binary_search(&var).is_ok())
            || rest.beyond.as_ref().is_some_and(|(_, needed)| needed.contains(&var))
    }

    /// Ends a refutation whose conjuncts have all held. Only what lies `beyond` them can still be
    /// false.
    fn conclude(&mut self, beyond: Option<(Goal, Vec<Var>)>) -> Goal {
        let Some((call, needed)) = beyond else { return Goal::Fail };
        match needed.iter().find(|var| !self.known.contains(var)) {
            Some(&var) => self
                .for_values(var, |expander| (None, Some(expander.conclude(Some((call, needed)))))),
            None => call,
        }
    }

    /// The goal that either `first` is false, which `fails` shows, or it holds and the rest is
    /// false. If proving `first` may not terminate, that proof is left out, and the two cases
    /// overlap.
    fn split(&mut self, first: Formula, fails: Goal, rest: Rest) -> Goal {
        if rest.is_empty() {
            return fails;
        }
        let is_far = rest.conjuncts.len() % LONGEST_CHAIN == LONGEST_CHAIN - 1;
        let later = self.refute(rest);
        let node = &self.nodes[first];
        if !node.ends || matches!(*node.kind, Kind::Equation(..)) {
            let later = if is_far { self.outline_known(later) } else { later };
            let later = if self.nodes[first].ends {
                both(self.holds_once(first, true), later)
            } else {
                later
            };
            return Goal::Or([fails, later].into());
        }
        // To prove and refute a recursion through `neg` would double the work at each level.
        let alternates = node.recurs && matches!(*node.kind, Kind::Neg(..));
        let outside: Vec<_> =
            node.free.iter().copied().filter(|var| self.known.contains(var)).collect();
        let holds = if alternates { Goal::True } else { self.holds_once(first, true) };
        either(&outside, self.outline_known(fails), holds, self.outline_known(later))
    }

    /// Negates a formula whose free variables are all known.
    fn closed_fails(&mut self, formula: Formula) -> Goal {
        match &*self.nodes[formula].kind.clone() {
            Kind::Atom(Goal::True) => Goal::Fail,
            Kind::Atom(Goal::Fail) => Goal::True,
            Kind::Atom(Goal::Call(id, arguments)) => match self.expansions.duals.get(id) {
                Some(dual) => Goal::Call(dual.id, arguments.clone()),
                None => self.obstacle(Obstacle::OneWay(*id)),
            },
            Kind::Atom(Goal::Write(_) | Goal::Newline) => {
                self.obstacle(Obstacle::Procedural("output"))
            }
            Kind::Atom(Goal::Assume(..)) => self.obstacle(Obstacle::Procedural("an implication")),
            Kind::Atom(_) => self.obstacle(Obstacle::Procedural("a guard")),
            Kind::Equation([left, right], ty) => match (right.as_boolean(), ty) {
                (Some(value), _) => unify(left.clone(), truth(!value)),
                (None, Some(ty)) if !has_functions(ty) => unify(
                    Expr::Equal([left, right, ty].map(Expr::clone).into(), self.span),
                    truth(false),
                ),
                _ => self.obstacle(Obstacle::Procedural("an equation between functions")),
            },
            Kind::And(..) => self.fails(formula),
            Kind::Or(branches) => {
                Goal::And(branches.iter().map(|&branch| self.refuted(branch)).collect())
            }
            // Testing the arguments at each level of a recursion would take quadratic time.
            &Kind::Neg(part, _) if self.nodes[part].recurs => self.holds(part),
            &Kind::Neg(part, _) => self.holds_once(part, false),
            &Kind::All(var, part, _) => self.for_values(var, |expander| {
                let fails = expander.fails(part);
                let holds = expander.nodes[part].ends.then(|| expander.holds_once(part, true));
                (Some(expander.outline_known(fails)), holds)
            }),
        }
    }

    /// Refutes a conjunction when no equation fixes the `open` variables of its first conjunct: it
    /// splits a disjunction, or else goes through the values of one variable.
    fn range(&mut self, open: &[Var], mut rest: Rest) -> Goal {
        let (size, mut chosen) = self.smallest(open.iter().copied());
        if size != Size::Finite {
            let is_open_or = |&formula: &Formula| {
                matches!(*self.nodes[formula].kind, Kind::Or(_)) && !self.open(formula).is_empty()
            };
            if let Some(branches) =
                rest.conjuncts.iter().position(is_open_or).and_then(|at| rest.conjuncts.remove(at))
            {
                return self.distribute(branches, rest);
            }
            // Another variable's value may let an equation fix these.
            let others: Vec<_> =
                rest.conjuncts.iter().flat_map(|&formula| self.open(formula)).collect();
            chosen = self.smallest([chosen].into_iter().chain(others)).1;
        }
        self.for_values(chosen, |expander| (None, Some(expander.refute(rest))))
    }

    /// The first of the variables whose type is surest to be finite.
    fn smallest(&mut self, variables: impl Iterator<Item = Var>) -> (Size, Var) {
        let mut size = |var| {
            self.typing.ranging.get(&var).map_or(Size::Infinite, |(_, ty)| self.helpers.size(ty))
        };
        variables
            .map(|var| (size(var), var))
            .min_by_key(|&(size, _)| size)
            .expect("a variable is open")
    }

    /// Refutes each branch of a disjunction, together with the rest. Each may fix the variables in
    /// its own way.
    fn distribute(&mut self, disjunction: Formula, rest: Rest) -> Goal {
        let beyond = (!rest.is_empty()).then(|| {
            let mut needed = self.open(disjunction);
            needed.retain(|&var| self.mentions(&rest, var));
            let call = self.knowing(&needed, |expander| {
                let goal = expander.refute(rest);
                expander.outline_known(goal)
            });
            (call, needed)
        });
        let kind = self.nodes[disjunction].kind.clone();
        let Kind::Or(branches) = &*kind else { unreachable!("only a disjunction is distributed") };
        let refuted = |&branch: &Formula| {
            let goal = self.refute(Rest { conjuncts: [branch].into(), beyond: beyond.clone() });
            self.outline_known(goal)
        };
        Goal::And(branches.iter().map(refuted).collect())
    }

    /// Finds the first equation that has open variables on one side only, where that side is a
    /// variable or a constructor term. Returns its index among the conjuncts, and that side's
    /// index.
    fn fixing_equation(&self, rest: &Rest) -> Option<(usize, usize)> {
        rest.conjuncts.iter().enumerate().find_map(|(index, &formula)| {
            let Kind::Equation(sides, ty) = &*self.nodes[formula].kind else { return None };
            let open = self.open(formula);
            let side = match [&sides[0], &sides[1]]
                .map(|side| !open.is_empty() && holds_any(side, &open))
            {
                [true, false] => 0,
                [false, true] => 1,
                _ => return None,
            };
            let fixes = match sides[side] {
                Expr::Variable(_) => true,
                Expr::Construct(..) | Expr::List(_) => {
                    matches!(ty, Some(Expr::Type(TypeName::Data(_), _)))
                }
                _ => false,
            };
            fixes.then_some((index, side))
        })
    }

    /// Refutes an equation and the rest, where `side` has the open variables. The other side either
    /// has another constructor, or has the same one, and then an equation for each field joins the
    /// rest.
    fn solve(&mut self, equation: Formula, side: usize, mut rest: Rest) -> Goal {
        let kind = self.nodes[equation].kind.clone();
        let Kind::Equation(sides, ty) = &*kind else { unreachable!("only an equation is solved") };
        let value = sides[1 - side].clone();
        let open = self.open(equation);
        let (name, patterns) = match &sides[side] {
            &Expr::Variable(var) => {
                return both(
                    unify(Expr::Variable(var), value),
                    self.knowing(&[var], |expander| expander.refute(rest)),
                );
            }
            Expr::Construct(name, parts) => (*name, parts.to_vec()),
            list => match list.parts().0 {
                parts @ [_, _] => (Atom::CONS, parts.to_vec()),
                parts => {
                    (Atom::CONS, vec![parts[0].clone(), Expr::List(parts[1..].to_vec().into())])
                }
            },
        };
        let Some(Expr::Type(TypeName::Data(id), types)) = ty else {
            unreachable!("it was chosen for its type")
        };
        let mut constructors = self.helpers.types[id.0 as usize].constructors.iter().enumerate();
        let Some((index, constructor)) =
            constructors.find(|(_, c)| (c.name, c.fields.len()) == (name, patterns.len()))
        else {
            // Only a program with errors gets here.
            return Goal::Fail;
        };
        let fields: Vec<_> = patterns.iter().map(|_| self.fresh()).collect();
        for ((mut pattern, &var), field) in
            patterns.into_iter().zip(&fields).zip(&constructor.fields).rev()
        {
            let mut free = walk::variables(std::slice::from_mut(&mut pattern), &mut Goal::True);
            free.retain(|var| open.binary_search(var).is_ok() || self.known.contains(var));
            free.push(var);
            let kind =
                Kind::Equation([Expr::Variable(var), pattern], Some(field_type(field, types)));
            rest.conjuncts.push_front(self.add_node(kind, free.into(), true, false));
        }
        let subject = Expr::Variable(self.fresh());
        let layer = compound(name, fields.iter().copied().map(Expr::Variable).collect());
        let same = both(
            unify(subject.clone(), layer),
            self.knowing(&fields, |expander| expander.refute(rest)),
        );
        let other = self.helpers.complement(subject.clone(), *id, index, self.span);
        both(unify(subject, value), Goal::Or([other, same].into()))
    }
}

/// Whether an expression holds one of some sorted variables.
fn holds_any(expression: &Expr, variables: &[Var]) -> bool {
    let mut found = false;
    walk::for_subtrees((std::slice::from_ref(expression), &[]), &mut |part| {
        found |= matches!(part, walk::Subtree::Expression(Expr::Variable(var)) if variables.binary_search(var).is_ok());
    });
    found
}
