//! Goals and guards.

use super::store::{ASSUMED, Cell, Env, Node, Store};
use super::{Flow, Solver, Stop, Then, scope};
use crate::outcome::Event;
use dodona_core::IBig;
use dodona_core::ir::{Expr, Goal};
use dodona_core::symbols::Atom;
use dodona_core::syntax::WriteOptions;
use std::cell::RefCell;

impl<'p> Solver<'p> {
    pub(super) fn prove(&mut self, goal: &'p Goal, env: &Env, then: Then<'_, 'p>) -> Flow {
        match goal {
            Goal::True => then(self),
            Goal::Fail => Ok(()),
            Goal::And(goals) => self.prove_all(goals, env, then),
            Goal::Or(goals) => {
                goals.iter().try_for_each(|goal| self.branch(|s| s.prove(goal, env, then)))
            }
            Goal::Call(id, arguments) => {
                let arguments = self.store.build_all(arguments, env);
                self.call(*id, &arguments, env[&ASSUMED], then)
            }
            Goal::Assume(assumptions, goal) => {
                self.tree.assumes = true;
                let env = self.assume(assumptions, env);
                self.prove(&goal[0], &env, then)
            }
            Goal::Unify(sides) => {
                let sides = self.store.build_all(sides, env);
                self.unify(sides[0], sides[1], then)
            }
            Goal::Is(sides) => {
                let sides = self.store.build_all(sides, env);
                self.normalise(&sides[1..], &|s| s.unify(sides[0], sides[1], then))
            }
            Goal::Write(argument) => {
                let argument = self.store.build_all(argument, env);
                self.normalise(&argument, &|s| {
                    s.emit(Event::Output(s.texts(&argument, WriteOptions::WRITE).concat()));
                    then(s)
                })
            }
            Goal::Newline => {
                self.emit(Event::Output("\n".to_owned()));
                then(self)
            }
            Goal::If(parts) => self
                .guard(&|s| s.prove(&parts[0], env, &|_| Err(Stop::Solved)), &|s, solved| {
                    s.prove(&parts[if solved { 1 } else { 2 }], env, then)
                }),
            Goal::Not(goal, _) => {
                let outside = self.store.mark();
                let env = self.store.extend(env, scope::owned(&[], goal));
                let solved = |s: &mut Self| match s.store.bound_since(outside) {
                    true => s.raise(Event::Error { unsound: true }),
                    false => Err(Stop::Solved),
                };
                self.unless(&|s| s.prove(&goal[0], &env, &solved), then)
            }
            Goal::Unless(goal, _) => {
                self.unless(&|s| s.prove(&goal[0], env, &|_| Err(Stop::Solved)), then)
            }
            other => unreachable!("a typed program has no {other:?}"),
        }
    }

    pub(super) fn prove_all(&mut self, goals: &'p [Goal], env: &Env, then: Then<'_, 'p>) -> Flow {
        let Some((first, rest)) = goals.split_first() else { return then(self) };
        self.prove(first, env, &|s| s.prove_all(rest, env, then))
    }

    fn unless(&mut self, search: Then<'_, 'p>, then: Then<'_, 'p>) -> Flow {
        self.guard(&|s| s.encapsulate(search), &|s, solved| if solved { Ok(()) } else { then(s) })
    }

    /// Runs a search whose work is all taken back.
    fn encapsulate(&mut self, search: Then<'_, 'p>) -> Flow {
        let outer = self.encapsulated.replace(self.store.mark());
        let result = search(self);
        self.encapsulated = outer;
        result
    }

    /// Notes that the call at `node` makes a choice.
    pub(super) fn choose(&mut self, node: Node) {
        self.tree.chooses_outside |=
            self.encapsulated.is_some_and(|mark| self.store.is_outside(node, mark));
    }

    /// Runs a search of its own. `then` learns whether it stopped at a solution, whose bindings are
    /// kept.
    fn guard(&mut self, search: Then<'_, 'p>, then: &dyn Fn(&mut Self, bool) -> Flow) -> Flow {
        let outer_deepest = self.deepest;
        let first_visit = self.tree.visits.len();
        self.deepest = self.depth;
        self.guards += 1;
        let result = self.branch(search);
        self.guards -= 1;
        if self.max_depth.is_some() {
            self.depth = self.deepest;
        }
        self.deepest = self.deepest.max(outer_deepest);
        for visit in &mut self.tree.visits[first_visit..] {
            visit.depth = (!matches!(result, Err(Stop::CutOff))).then_some(self.depth);
        }
        match result {
            Ok(()) => then(self, false),
            Err(Stop::Solved) => then(self, true),
            Err(Stop::CutOff) => self.refuse(),
            Err(Stop::Error(error)) => self.raise(error),
            Err(Stop::OutOfReach) => result,
        }
    }

    /// Gives the `class` at `call` its value.
    pub(super) fn class(
        &mut self,
        call: Node,
        parts: (&'p [Expr], &'p [Goal]),
        env: &Env,
        then: Then<'_, 'p>,
    ) -> Flow {
        let (template, goal) = parts;
        let env = self.store.extend(env, scope::owned(template, goal));
        let template = self.store.build_all(template, &env);
        let found = RefCell::new(Vec::new());
        let collect = |s: &mut Self| {
            let copy = Copied::of(&s.store, template[0], &mut Vec::new());
            if !found.borrow().contains(&copy) {
                found.borrow_mut().push(copy);
            }
            Ok(())
        };
        let search = |s: &mut Self| s.prove(&goal[0], &env, &|s| s.normalise(&template, &collect));
        self.guard(&|s| s.encapsulate(&search), &|s, _| {
            let list = s.store.value_of(call, |store| {
                let items: Vec<_> = found
                    .borrow()
                    .iter()
                    .map(|copy| copy.restore(store, &mut Vec::new()))
                    .collect();
                let end = store.add(Cell::Data(Atom::NIL, Vec::new()));
                store.list(&items, end)
            });
            s.store.set(call, Cell::Link(list));
            then(s)
        })
    }
}

/// A normal form outside the store. Variables are numbered by first occurrence, so variants are
/// equal.
#[derive(PartialEq)]
enum Copied {
    Unknown(usize),
    Integer(IBig),
    Data(Atom, Vec<Copied>),
}

impl Copied {
    fn of(store: &Store, node: Node, unknowns: &mut Vec<Node>) -> Self {
        match store.get(node) {
            Cell::Integer(value) => Copied::Integer(value.clone()),
            Cell::Data(name, parts) => {
                Copied::Data(*name, parts.iter().map(|&n| Self::of(store, n, unknowns)).collect())
            }
            Cell::Unknown => {
                let node = store.resolve(node);
                Copied::Unknown(unknowns.iter().position(|&seen| seen == node).unwrap_or_else(
                    || {
                        unknowns.push(node);
                        unknowns.len() - 1
                    },
                ))
            }
            other => panic!("the reference collects only data, not {other:?}"),
        }
    }

    fn restore(&self, store: &mut Store, unknowns: &mut Vec<Node>) -> Node {
        match self {
            Copied::Integer(value) => store.add(Cell::Integer(value.clone())),
            Copied::Data(name, parts) => {
                let parts = parts.iter().map(|part| part.restore(store, unknowns)).collect();
                store.add(Cell::Data(*name, parts))
            }
            Copied::Unknown(number) => {
                if *number == unknowns.len() {
                    unknowns.push(store.add(Cell::Unknown));
                }
                unknowns[*number]
            }
        }
    }
}
