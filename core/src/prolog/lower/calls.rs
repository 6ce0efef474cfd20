//! Goals that are passed as arguments, and known before the program runs.
//!
//! A predicate of the library that is given such a goal is *specialised*: copied, with the goal in
//! place of the parameter, and the goal's variables as further parameters. So `findall/3` and
//! `maplist/2` are written once, in Prolog, and run with no lookup and no interpreter.
//!
//! ```text
//! maplist(plus(N), Xs, Ys)      becomes      copy(Xs, Ys, N)
//!
//! copy([], [], _).
//! copy([A|As], [B|Bs], N) :- plus(N, A, B), copy(As, Bs, N).
//! ```

use super::{ClauseContext, Lowerer, Specialisation};
use crate::ir::Builtin;
use crate::ir::trees::{compound, variables};
use crate::ir::{Clause, Expr, Goal, PredicateId, Var};
use crate::nested::descend;
use crate::prolog::names::{Meaning, Namespace};
use crate::prolog::terms::{Abstraction, leaves, list, spelled, substitute, unqualified};
use crate::prolog::written::WrittenClause;
use std::borrow::Cow;
use std::collections::BTreeSet;

/// Goals that are nested deeper are interpreted, which keeps loading linear.
const MOST_NESTING: usize = 12;

impl Lowerer<'_> {
    /// Lowers `call/N`, in line if the goal is known.
    pub fn call(&mut self, closure: &Expr, extra: &[Expr]) -> Goal {
        let goal = match unqualified(closure, self.symbols) {
            goal if extra.is_empty() => Cow::Borrowed(goal),
            Expr::Construct(name, arguments) => {
                Cow::Owned(compound(*name, [&arguments[..], extra].concat()))
            }
            _ => return self.call_term(closure, extra),
        };
        // A variable in a body may have become a cut by the time of the call.
        if !leaves(&goal, self.symbols).all(|leaf| matches!(leaf, Expr::Construct(..))) {
            return self.call_term(closure, extra);
        }
        let outer = std::mem::replace(&mut self.context.goals, self.context.closures);
        let goal = self.goal(&goal);
        self.context.goals = outer;
        self.opaque(goal)
    }

    /// `call/N` of a goal that is known only when it runs.
    pub fn call_term(&self, closure: &Expr, extra: &[Expr]) -> Goal {
        Goal::Builtin(Builtin::CallTerm, [closure.clone(), list(extra.iter().cloned())].into())
    }

    /// Keeps a goal's cuts local to it, by moving it to a predicate of its own if it has any.
    pub fn opaque(&mut self, goal: Goal) -> Goal {
        if !goal.has_cut() {
            return goal;
        }
        // The variables that hold the levels of a `*->` stay local, since the compiler must see
        // their first occurrence.
        let mut all = BTreeSet::new();
        let mut levels = BTreeSet::new();
        collect_variables(&goal, &mut all, &mut levels);
        let parameters: Vec<Expr> = all.difference(&levels).copied().map(Expr::Variable).collect();
        Goal::Call(self.add_auxiliary(parameters.clone(), goal), parameters.into())
    }

    pub fn call_library(&mut self, name: &str, arguments: Vec<Expr>) -> Goal {
        self.library_goal(
            self.names.library(name, arguments.len() as u32, self.symbols),
            &arguments,
        )
    }

    /// Lowers a call of a predicate of the library, and specialises it where that is possible.
    pub fn library_goal(&mut self, id: PredicateId, arguments: &[Expr]) -> Goal {
        let name = self.symbols.text(self.library[id].key.0);
        let expanded = match (name, arguments) {
            (">>", [parameters, body, arguments @ ..]) => self.lambda(parameters, body, arguments),
            ("aggregate_all", [kind, rest @ ..])
                if rest.len() == 2 && spelled(kind, self.symbols) == Some(("count", &[])) =>
            {
                Some(self.call_library("$count", rest.to_vec()))
            }
            _ => self.specialised(id, arguments),
        };
        expanded.unwrap_or_else(|| Goal::Call(id, arguments.to_vec().into()))
    }

    /// The call of a copy of a library predicate for its known goals. Gives `None` if no goal is
    /// known, or if copies are nested too deeply.
    fn specialised(&mut self, predicate: PredicateId, arguments: &[Expr]) -> Option<Goal> {
        let goals = self.library[predicate].goals;
        let namespace = self.context.closures;
        let mut abstraction = Abstraction::default();
        let mut passed = Vec::new();
        let mut closures = Vec::new();
        let is_known = |index: usize| {
            goals >> index & 1 == 1 && matches!(arguments[index], Expr::Construct(..))
        };
        if !(0..arguments.len()).any(is_known)
            || self.specialising.len() > MOST_NESTING && namespace == Namespace::Program
        {
            return None;
        }
        for (index, argument) in arguments.iter().enumerate() {
            if is_known(index) {
                closures.push(Some(self.skeleton(argument, &mut abstraction)));
            } else {
                closures.push(None);
                passed.push(argument.clone());
            }
        }
        let private = |(new, taken): (u32, &Expr)| match taken {
            Expr::Variable(var) => Some((Var(new), *self.lambda_depths.get(var)?)),
            _ => None,
        };
        let lambda_depths = (0..).zip(&abstraction.taken).filter_map(private).collect();
        let wanted = Specialisation {
            predicate,
            closures,
            variables: abstraction.count(),
            lambda_depths,
            namespace,
        };
        let id = match self.specialising.iter().find(|(begun, _)| *begun == wanted) {
            Some(&(_, id)) => id,
            None => self.specialise(wanted, (passed.len() + abstraction.taken.len()) as u32),
        };
        Some(Goal::Call(id, passed.into_iter().chain(abstraction.taken).collect()))
    }

    /// The part of a closure that is built into a specialisation. Its arguments are passed in
    /// instead, so that a loop does not build them again and again. If they may be goals
    /// themselves, only their variables are passed.
    fn skeleton(&self, closure: &Expr, abstraction: &mut Abstraction) -> Expr {
        let takes_goals = |&(name, arity): &(_, u32)| {
            let arities =
                self.names.arities.get(&name).into_iter().flatten().filter(|&&full| full >= arity);
            let mut meanings = arities
                .map(|&full| self.names.find((name, full), self.context.closures, self.symbols));
            meanings.any(|meaning| match meaning {
                Some(Meaning::Own(_)) => false,
                Some(Meaning::Library(id)) => {
                    self.library[id].goals != 0 || self.symbols.text(name) == ">>"
                }
                _ => true,
            })
        };
        match closure {
            Expr::Construct(name, arguments) if !takes_goals(&(*name, arguments.len() as u32)) => {
                Expr::Construct(
                    *name,
                    arguments.iter().map(|argument| abstraction.whole(argument)).collect(),
                )
            }
            _ => abstraction.variables(closure),
        }
    }

    /// Makes the copy, and notes how a call of it is shown.
    fn specialise(&mut self, wanted: Specialisation, arity: u32) -> PredicateId {
        let written = &self.library[wanted.predicate];
        let id = self.add(crate::ir::Predicate { arity, ..written.with(Vec::new()) });
        let mut passed = variables(0..arity).into_iter();
        let taken = arity - wanted.variables;
        let arguments = wanted.closures.iter().filter_map(|closure| match closure {
            Some(closure) => {
                Some(substitute(closure, &mut |var| Expr::Variable(Var(taken + var.0))))
            }
            None => passed.next(),
        });
        self.spellings.calls.insert(id, compound(written.key.0, arguments.collect()));
        self.specialising.push((wanted.clone(), id));
        let clauses = self
            .library
            .clauses(wanted.predicate, self.symbols)
            .iter()
            .map(|clause| self.specialised_clause(clause, &wanted))
            .collect();
        self.specialising.pop();
        self.added[id.0 as usize - self.first].clauses = clauses;
        id
    }

    /// One clause of the copy. The closures' variables keep their numbers, and the clause's own
    /// come after those.
    fn specialised_clause(&mut self, clause: &WrittenClause, wanted: &Specialisation) -> Clause {
        let mut replace = |var: Var| {
            let position =
                clause.head.iter().position(|parameter| *parameter == Expr::Variable(var));
            let closure = position.and_then(|position| wanted.closures[position].clone());
            closure.unwrap_or(Expr::Variable(Var(wanted.variables + var.0)))
        };
        let kept =
            clause.head.iter().zip(&wanted.closures).filter(|(_, closure)| closure.is_none());
        let mut head: Vec<Expr> =
            kept.map(|(parameter, _)| substitute(parameter, &mut replace)).collect();
        head.extend(variables(0..wanted.variables));
        let context = ClauseContext {
            variables: wanted.variables + clause.variables,
            goals: Namespace::Library,
            ..self.context
        };
        let body = clause.body.as_ref().map(|body| substitute(body, &mut replace));
        let body = body
            .map_or(Goal::True, |body| self.lower_at(context, wanted.lambda_depths.clone(), &body));
        Clause { head, body, free: self.library[wanted.predicate].free, span: context.span }
    }
}

/// Adds a goal's variables to `all`, except that those of an `OpenGuard` go to `levels`.
fn collect_variables(goal: &Goal, all: &mut BTreeSet<Var>, levels: &mut BTreeSet<Var>) {
    let found =
        if matches!(goal, Goal::Builtin(Builtin::OpenGuard, _)) { &mut *levels } else { &mut *all };
    let mut pending: Vec<&Expr> = goal.all_parts().flat_map(|(exprs, _)| exprs).collect();
    while let Some(expr) = pending.pop() {
        if let Expr::Variable(var) = expr {
            found.insert(*var);
        }
        pending.extend(expr.parts().0);
    }
    descend(|| {
        for goal in goal.all_parts().flat_map(|(_, goals)| goals) {
            collect_variables(goal, all, levels);
        }
    });
}
