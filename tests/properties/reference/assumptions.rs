//! Calls of predicates, and the assumptions that they try before the program's clauses.
//!
//! What is in force is a chain of cells, newest first. An environment holds its start under
//! [`ASSUMED`].

use super::store::{ASSUMED, Cell, Env, Node};
use super::{Flow, Solver, Then, scope};
use dodona_core::ir::{Assumption, Clause, PredicateId};
use std::slice::from_ref;

impl<'p> Solver<'p> {
    /// `env`, with more in force.
    pub(super) fn assume(&mut self, assumptions: &'p [Assumption], env: &Env) -> Env {
        let mut chain = env[&ASSUMED];
        for assumption in assumptions.iter().rev() {
            let (shared, arguments) = match assumption {
                Assumption::Clause { own, clause, .. } => {
                    let mut shared = scope::mentioned(&clause.head, from_ref(&clause.body));
                    shared.retain(|var| !own.contains(var));
                    (
                        shared.iter().filter_map(|var| Some((*var, *env.get(var)?))).collect(),
                        Vec::new(),
                    )
                }
                Assumption::Module(_, arguments) if arguments.is_empty() => {
                    if self.in_force(chain).iter().any(|(other, ..)| *other == assumption) {
                        continue;
                    }
                    Default::default()
                }
                Assumption::Module(_, arguments) => {
                    (Env::new(), self.store.build_all(arguments, env))
                }
                Assumption::Saved(_) => unreachable!("a typed program saves no assumptions"),
            };
            chain = self.store.add(Cell::Assumed { assumption, shared, arguments, older: chain });
        }
        env.iter().map(|(&var, &node)| (var, if var == ASSUMED { chain } else { node })).collect()
    }

    fn in_force(&self, mut chain: Node) -> Vec<(&'p Assumption, Env, Vec<Node>)> {
        let mut found = Vec::new();
        while let Cell::Assumed { assumption, shared, arguments, older } = self.store.get(chain) {
            found.push((*assumption, shared.clone(), arguments.clone()));
            chain = *older;
        }
        found
    }

    pub(super) fn call(
        &mut self,
        id: PredicateId,
        arguments: &[Node],
        chain: Node,
        then: Then<'_, 'p>,
    ) -> Flow {
        let attempt = |s: &mut Self, clause: &'p Clause, mut env: Env, parameters: &[Node]| {
            s.branch(|s| {
                env.insert(ASSUMED, chain);
                let env = s.store.extend(&env, scope::owned(&clause.head, from_ref(&clause.body)));
                let head = s.store.build_all(&clause.head, &env);
                let body = |s: &mut Self| {
                    s.pay((!clause.free).into(), &|s| s.prove(&clause.body, &env, then))
                };
                // The types go first, since a call in the head may need them.
                let mut pairs: Vec<_> =
                    parameters.iter().chain(arguments).copied().zip(head).collect();
                pairs
                    .sort_by_key(|&(argument, _)| !matches!(s.store.get(argument), Cell::Type(..)));
                let (arguments, head): (Vec<_>, Vec<_>) = pairs.into_iter().unzip();
                s.unify_all(&arguments, &head, &body)
            })
        };
        for (assumption, shared, parameters) in self.in_force(chain) {
            match assumption {
                Assumption::Clause { predicate, clause, .. } if *predicate == id => {
                    attempt(self, clause, shared, &[])?
                }
                Assumption::Module(module, _) => {
                    let clauses =
                        self.program.definitions.modules[module.0 as usize].clauses.iter();
                    for (_, clause) in clauses.filter(|(predicate, _)| *predicate == id) {
                        attempt(self, clause, Env::new(), &parameters)?;
                    }
                }
                _ => {}
            }
        }
        let clauses = &self.query.predicate(id, &self.program.definitions).clauses;
        clauses.iter().try_for_each(|clause| attempt(self, clause, Env::new(), &[]))
    }
}
