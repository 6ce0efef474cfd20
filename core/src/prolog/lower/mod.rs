//! Lowers a body from a term to a [`Goal`].
//!
//! Each name is resolved to a predicate, a built-in or a control construct. The many control
//! constructs become the few goals that the compiler knows, and a goal that is passed as an
//! argument is lowered in place where it is known (`calls`, `lambdas`). That is a simple partial
//! evaluation, in the sense of Lloyd and Shepherdson, "Partial Evaluation in Logic Programming"
//! (1991).
//!
//! ```text
//! \+ p(X)             ( p(X) -> fail ; true )
//! once(p(X))          ( p(X) -> true ; fail )
//! call(p, X)          p(X)
//! call((p(X), !))     aux(X), with the new clause  aux(X) :- p(X), !.
//! call(G, X)          a lookup of G's name at run time
//! ```
//!
//! Lowering must not know what a query can reach. It only notes what it could not resolve.

mod calls;
pub mod implications;
pub mod lambda_depths;
mod lambdas;

use super::grammar::Grammar;
use super::library::Library;
use super::names::{Control, Key, Meaning, Names, Namespace};
use super::terms::{WrittenQuery, is_number, leaves, spelled};
use super::written::WrittenClause;
use crate::ir::Builtin;
use crate::ir::trees::{atom, unless};
use crate::ir::{Clause, Expr, Goal, Predicate, PredicateId, Spellings, Var};
use crate::nested::descend;
use crate::source::Span;
use crate::symbols::Symbols;
use lambda_depths::{LambdaDepths, enclosing_lambdas};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;

/// A predicate of the library, and what is known of its arguments.
#[derive(Clone, PartialEq)]
pub struct Specialisation {
    predicate: PredicateId,
    /// The known goals, over variables that count from 0.
    closures: Vec<Option<Expr>>,
    variables: u32,
    lambda_depths: LambdaDepths,
    namespace: Namespace,
}

/// The clause that is being lowered.
#[derive(Clone, Copy, Default)]
pub struct ClauseContext {
    pub span: Span,
    /// How many variables it has so far.
    pub variables: u32,
    /// Whose names its goals use.
    pub goals: Namespace,
    /// Whose names are meant in the goals that it passes as arguments. In a specialised clause of
    /// the library, those goals come from its caller.
    pub closures: Namespace,
}

/// Lowers the clauses of one program, or of one query and the library that it reaches.
pub struct Lowerer<'l> {
    pub names: &'l Names,
    pub library: &'l Library,
    pub symbols: &'l Symbols,
    pub context: ClauseContext,
    pub lambda_depths: LambdaDepths,
    /// The number of the first of `added`.
    pub first: usize,
    /// The auxiliary predicates that lowering has made.
    pub added: Vec<Predicate>,
    pub spellings: Spellings,
    /// The specialisations that are being made, outermost first. A recursive call finds its own
    /// here.
    pub specialising: Vec<(Specialisation, PredicateId)>,
    /// The calls of predicates that nothing defines, each with its clause.
    pub unknown: Vec<(Key, Span)>,
    /// The predicate that stands for each borrowed name; see [`implications`].
    pub borrowed: FxHashMap<Key, PredicateId>,
    /// The names that were found to be assumed, but are not borrowed. If there are any, lowering
    /// must start again.
    pub to_borrow: BTreeSet<Key>,
    /// The borrowed names that nothing defines, and that may just be misspelt. A call of one is an
    /// error until its branch has run an implication.
    pub doubtful: BTreeSet<Key>,
}

impl<'l> Lowerer<'l> {
    pub fn new(names: &'l Names, library: &'l Library, symbols: &'l Symbols, first: usize) -> Self {
        Lowerer {
            names,
            library,
            symbols,
            context: ClauseContext::default(),
            lambda_depths: LambdaDepths::default(),
            first,
            added: Vec::new(),
            spellings: Spellings::default(),
            specialising: Vec::new(),
            unknown: Vec::new(),
            borrowed: FxHashMap::default(),
            to_borrow: BTreeSet::new(),
            doubtful: BTreeSet::new(),
        }
    }

    /// What a name means to the goals of the clause at hand.
    pub fn meaning(&self, key: Key) -> Option<Meaning> {
        let borrowed = self.borrowed.get(&key).filter(|_| self.context.goals == Namespace::Program);
        borrowed
            .map(|&id| Meaning::Own(id))
            .or_else(|| self.names.find(key, self.context.goals, self.symbols))
    }

    pub fn body(&mut self, clause: &WrittenClause, namespace: Namespace) -> Goal {
        let Some(body) = &clause.body else { return Goal::True };
        let context = ClauseContext {
            span: clause.span,
            variables: clause.variables,
            goals: namespace,
            closures: namespace,
        };
        self.lower_at(context, enclosing_lambdas(&clause.head, body, self.symbols), body)
    }

    pub fn question(&mut self, question: &WrittenQuery) -> Goal {
        self.context = ClauseContext {
            span: question.span,
            variables: question.variables,
            ..ClauseContext::default()
        };
        self.lambda_depths = enclosing_lambdas(&[], &question.goal, self.symbols);
        match question.runner {
            Some(runner) => {
                self.call_library(self.symbols.text(runner), vec![question.goal.clone()])
            }
            None => self.enclosed(&question.goal),
        }
    }

    /// Lowers the body of another clause, and then returns to the clause at hand.
    pub fn lower_at(
        &mut self,
        context: ClauseContext,
        lambda_depths: LambdaDepths,
        body: &Expr,
    ) -> Goal {
        let outer_context = std::mem::replace(&mut self.context, context);
        let outer_depths = std::mem::replace(&mut self.lambda_depths, lambda_depths);
        let goal = self.goal(body);
        self.context = outer_context;
        self.lambda_depths = outer_depths;
        goal
    }

    /// A new variable of the clause at hand.
    pub fn variable(&mut self) -> Expr {
        self.context.variables += 1;
        Expr::Variable(Var(self.context.variables - 1))
    }

    /// The number that the next auxiliary predicate gets.
    pub fn next_id(&self) -> PredicateId {
        PredicateId((self.first + self.added.len()) as u32)
    }

    pub fn add(&mut self, predicate: Predicate) -> PredicateId {
        let id = self.next_id();
        self.added.push(predicate);
        id
    }

    /// Adds a predicate of one clause, which adds no depth.
    pub fn add_auxiliary(&mut self, head: Vec<Expr>, body: Goal) -> PredicateId {
        let name = self.names.call;
        let arity = head.len() as u32;
        self.add(Predicate {
            name,
            arity,
            clauses: vec![Clause { head, body, free: true, span: self.context.span }],
        })
    }

    pub fn goal(&mut self, goal: &Expr) -> Goal {
        let Expr::Construct(name, arguments) = goal else { return self.call_term(goal, &[]) };
        let key = (*name, arguments.len() as u32);
        descend(|| match self.meaning(key) {
            Some(Meaning::Own(id)) if self.doubtful.contains(&key) => {
                let check = self.call_library(
                    "$expect_implied",
                    vec![atom(*name), Expr::Integer(key.1.into())],
                );
                Goal::all([check, Goal::Call(id, arguments.clone())])
            }
            Some(Meaning::Own(id)) => Goal::Call(id, arguments.clone()),
            Some(Meaning::Library(id)) => self.library_goal(id, arguments),
            Some(Meaning::Builtin(builtin)) => Goal::Builtin(builtin, arguments.clone()),
            Some(Meaning::Control(control)) => self.control(control, goal, arguments),
            None => {
                self.unknown.push((key, self.context.span));
                // The `fail` keeps this from being a last call, so that the error can name the
                // caller.
                Goal::all([
                    self.call_library("$unknown", vec![atom(*name), Expr::Integer(key.1.into())]),
                    Goal::Fail,
                ])
            }
        })
    }

    /// Lowers a goal that is an argument, as of `\+`. If it has a number for a goal, the error must
    /// wait until it is called.
    fn enclosed(&mut self, goal: &Expr) -> Goal {
        if leaves(goal, self.symbols).any(is_number) {
            self.call_term(goal, &[])
        } else {
            self.goal(goal)
        }
    }

    fn control(&mut self, control: Control, goal: &Expr, arguments: &[Expr]) -> Goal {
        match control {
            Control::And => {
                let mut goals = Vec::new();
                let mut pending = vec![goal];
                while let Some(goal) = pending.pop() {
                    match spelled(goal, self.symbols) {
                        Some((",", [left, right])) => pending.extend([right, left]),
                        _ => goals.push(self.goal(goal)),
                    }
                }
                Goal::all(goals)
            }
            Control::Or | Control::IfThen | Control::SoftIfThen => self.alternatives(goal),
            Control::Cut => Goal::Cut,
            Control::True => Goal::True,
            Control::Fail => Goal::Fail,
            Control::Unify => Goal::Unify(arguments.to_vec().into()),
            Control::NotUnify => unless(Goal::Unify(arguments.to_vec().into())),
            Control::Not => unless(self.enclosed(&arguments[0])),
            Control::Once => {
                Goal::If([self.enclosed(&arguments[0]), Goal::True, Goal::Fail].into())
            }
            Control::Ignore => {
                Goal::If([self.enclosed(&arguments[0]), Goal::True, Goal::True].into())
            }
            Control::ForAll => unless(Goal::all([
                self.enclosed(&arguments[0]),
                unless(self.enclosed(&arguments[1])),
            ])),
            Control::Call => self.call(&arguments[0], &arguments[1..]),
            Control::Implies => self.implication(&arguments[0], &arguments[1]),
            Control::Phrase => {
                let mut grammar =
                    Grammar { symbols: self.symbols, variables: &mut self.context.variables };
                let is_known = leaves(&arguments[0], self.symbols)
                    .all(|leaf| !matches!(leaf, Expr::Variable(_)));
                match grammar.body(&arguments[0], &arguments[1], &arguments[2]) {
                    Ok(goal) if is_known => self.call(&goal, &[]),
                    _ => self.call_library("$phrase_term", arguments.to_vec()),
                }
            }
        }
    }

    /// Lowers a chain of `;`. A branch with `->` or `*->` takes all the later ones as its else
    /// branch.
    fn alternatives(&mut self, mut rest: &Expr) -> Goal {
        let mut branches = Vec::new();
        loop {
            let (first, others) = match spelled(rest, self.symbols) {
                Some((";" | "|", [first, others])) => (first, Some(others)),
                _ => (rest, None),
            };
            if let Some((arrow @ ("->" | "*->"), [condition, then])) = spelled(first, self.symbols)
            {
                let condition = self.goal(condition);
                let then = self.goal(then);
                let otherwise = others.map_or(Goal::Fail, |others| self.goal(others));
                let parts = [condition, then, otherwise];
                branches.push(if arrow == "->" {
                    Goal::If(parts.into())
                } else {
                    self.soft_if(parts)
                });
                break;
            }
            branches.push(self.goal(first));
            let Some(others) = others else { break };
            rest = others;
        }
        if branches.len() == 1 { branches.remove(0) } else { Goal::Or(branches.into()) }
    }

    /// Lowers `(Condition *-> Then ; Else)`. The condition's search may be split among tasks, so
    /// the else branch waits for them all, and runs only if none has found a solution.
    fn soft_if(&mut self, [condition, then, otherwise]: [Goal; 3]) -> Goal {
        let level = self.variable();
        let saved = self.variable();
        let step = |builtin, arguments: &[&Expr]| {
            Goal::Builtin(builtin, arguments.iter().copied().cloned().collect())
        };
        let holds = Goal::all([
            self.opaque(condition),
            step(Builtin::NoteProof, &[&level]),
            step(Builtin::LeaveGuard, &[&level, &saved]),
            then,
        ]);
        let ended = Goal::all([
            step(Builtin::Gather, &[&level]),
            step(Builtin::CloseGuard, &[&saved]),
            step(Builtin::NoProof, &[&level]),
            otherwise,
        ]);
        Goal::all([
            step(Builtin::Level, &[&level]),
            step(Builtin::OpenGuard, &[&level, &saved]),
            step(Builtin::OpenBag, &[&level]),
            Goal::Or([holds, ended].into()),
        ])
    }
}
