//! Lazy evaluation: to the outermost constructor, and to normal form.

use super::store::{Cell, Env, Node};
use super::{Flow, Solver, Stop, Then, scope};
use crate::outcome::Event;
use dodona_core::IBig;
use dodona_core::ir::{Comparison, Expr, Inspection};
use dodona_core::symbols::Atom;
use std::slice::from_ref;

/// The rest of a derivation, given a `bool`.
pub type Decided<'a, 'p> = &'a dyn Fn(&mut Solver<'p>, bool) -> Flow;

fn truth<'p>(value: bool) -> Cell<'p> {
    Cell::Data(if value { Atom::TRUE } else { Atom::FALSE }, Vec::new())
}

impl<'p> Solver<'p> {
    /// Evaluates `node` until it is no call. It may turn out to be an unknown, or another value
    /// than is `wanted`.
    pub(super) fn evaluate(
        &mut self,
        node: Node,
        wanted: Option<&IBig>,
        then: Then<'_, 'p>,
    ) -> Flow {
        let cell = self.look(node)?;
        let call = self.store.resolve(node);
        let result = |s: &mut Self, cell| {
            s.store.set(call, cell);
            s.step(|s| s.evaluate(call, wanted, then))
        };
        let body = |s: &mut Self, body: &'p Expr, env: &Env| {
            let value = s.store.value_of(call, |store| {
                let env = store.extend(env, scope::owned(from_ref(body), &[]));
                store.build(body, &env)
            });
            result(s, Cell::Link(value))
        };
        self.step(|s| match cell {
            Cell::Call(Expr::Call(id, _), arguments) => {
                let rules = &s.program.definitions.functions[id.0 as usize].rules;
                s.select_rule(rules, &arguments, &|s, rule, env| {
                    let env = s.store.within(call, env);
                    let condition = rule.condition.as_slice();
                    if rule.condition.is_some() {
                        s.choose(call);
                    }
                    s.pay((!rule.free).into(), &|s| {
                        let own = scope::owned(from_ref(&rule.value), condition);
                        let env = s.store.value_of(call, |store| store.extend(&env, own));
                        s.prove_all(condition, &env, &|s| body(s, &rule.value, &env))
                    })
                })
            }
            Cell::Call(Expr::Arithmetic(operator, _), operands) => {
                match (wanted, s.store.invertible(call)) {
                    (Some(wanted), Some(sum)) => {
                        s.invert(sum, wanted, &|s| result(s, Cell::Integer(wanted.clone())))
                    }
                    _ => s.calculate(*operator, &operands, &|s, value| {
                        result(s, Cell::Integer(value))
                    }),
                }
            }
            Cell::Call(Expr::Compare(comparison, _), sides) => {
                s.compare(*comparison, sides[0], sides[1], &|s, value| result(s, truth(value)))
            }
            Cell::Call(Expr::If(_), parts) => s.decide(parts[0], &|s, value| {
                result(s, Cell::Link(parts[if value { 1 } else { 2 }]))
            }),
            Cell::Call(Expr::Equal(..), parts) => {
                s.equal(parts[0], parts[1], parts[2], &|s, value| result(s, truth(value)))
            }
            Cell::Call(Expr::Apply(..), parts) => {
                s.evaluate(parts[0], None, &|s| match s.store.get(parts[0]).clone() {
                    Cell::Function(Expr::Lambda { name, parameters, body: value }, mut env) => {
                        env = s.store.within(parts[0], &env);
                        env.extend(parameters.iter().copied().zip(parts[1..].iter().copied()));
                        s.pay(name.is_none().into(), &|s| body(s, &value[0], &env))
                    }
                    _ => s.raise(Event::Error { unsound: false }),
                })
            }
            Cell::Call(Expr::Inspect(inspection, _), terms) => {
                let passes = s.inspect(*inspection, &terms)?;
                result(s, truth(passes))
            }
            // Its cell would be a link to itself.
            Cell::Search(Expr::Let(var, parts), _) if parts[0] == Expr::Variable(*var) => {
                Err(Stop::OutOfReach)
            }
            Cell::Search(Expr::Let(var, parts), env) => {
                let env = s.store.within(call, &env);
                let env = s.store.value_of(call, |store| {
                    let env = store.extend(&env, [*var]);
                    let value = store.build(&parts[0], &env);
                    store.define(env[var], value);
                    env
                });
                body(s, &parts[1], &env)
            }
            Cell::Search(search @ (Expr::Eta(var, goal) | Expr::Solution(var, goal)), env) => {
                s.choose(call);
                let env = s.store.extend(
                    &s.store.within(call, &env),
                    scope::owned(&[], goal).into_iter().chain([*var]),
                );
                if let (Expr::Solution(..), Some(wanted)) = (search, wanted) {
                    s.store.set(env[var], Cell::Integer(wanted.clone()));
                }
                s.prove(&goal[0], &env, &|s| result(s, Cell::Link(env[var])))
            }
            Cell::Search(Expr::Class(template, goal, _), env) => {
                s.class(call, (template, goal), &s.store.within(call, &env), then)
            }
            Cell::Call(other, _) | Cell::Search(other, _) => unreachable!("{other:?} is no call"),
            _ => then(s),
        })
    }

    fn inspect(&mut self, inspection: Inspection, terms: &[Node]) -> Result<bool, Stop> {
        self.tree.inspects = true;
        let mut nodes = terms.to_vec();
        if inspection != Inspection::Bound {
            nodes.extend(self.store.reach(terms, false));
        }
        let cells = nodes.into_iter().map(|node| self.look(node)).collect::<Result<Vec<_>, _>>()?;
        Ok(!cells.iter().any(|cell| {
            matches!(cell, Cell::Unknown) || inspection == Inspection::Evaluated && cell.is_call()
        }))
    }

    fn compare(
        &mut self,
        comparison: Comparison,
        left: Node,
        right: Node,
        then: Decided<'_, 'p>,
    ) -> Flow {
        let outer = self.bounded;
        if !matches!((self.look(left)?, self.look(right)?), (Cell::Integer(_), Cell::Integer(_))) {
            self.enter_bounded();
        }
        self.integer(left, &|s, a| {
            s.integer(right, &|s, b| {
                s.bounded = outer;
                match comparison {
                    Comparison::Less => then(s, a < b),
                    Comparison::AtMost => then(s, a <= b),
                    Comparison::Greater => then(s, a > b),
                    Comparison::AtLeast => then(s, a >= b),
                }
            })
        })
    }

    fn decide(&mut self, condition: Node, then: Decided<'_, 'p>) -> Flow {
        self.evaluate(condition, None, &|s| match *s.store.get(condition) {
            Cell::Data(name, _) => then(s, name == Atom::TRUE),
            _ => [true, false].into_iter().try_for_each(|value| {
                s.branch(|s| {
                    s.store.set(s.store.resolve(condition), truth(value));
                    then(s, value)
                })
            }),
        })
    }

    /// Evaluates terms fully. A pass may bind an unknown that it has left behind to a call, which
    /// takes another.
    pub(super) fn normalise(&mut self, nodes: &[Node], then: Then<'_, 'p>) -> Flow {
        if self.are_normal(nodes)? {
            then(self)
        } else {
            self.pass(nodes, &|s| s.normalise(nodes, then))
        }
    }

    fn pass(&mut self, nodes: &[Node], then: Then<'_, 'p>) -> Flow {
        let Some((&first, rest)) = nodes.split_first() else { return self.step(then) };
        self.evaluate(first, None, &|s| match s.store.get(first).clone() {
            Cell::Data(_, parts) => s.pass(&parts, &|s| s.pass(rest, then)),
            _ => s.pass(rest, then),
        })
    }

    fn are_normal(&mut self, nodes: &[Node]) -> Result<bool, Stop> {
        let mut pending = nodes.to_vec();
        while let Some(node) = pending.pop() {
            self.spend(1)?;
            match self.store.get(node) {
                Cell::Data(_, parts) => pending.extend(parts),
                Cell::Function(..) => return Err(Stop::OutOfReach),
                cell if cell.is_call() => return Ok(false),
                _ => {}
            }
        }
        Ok(true)
    }
}
