//! Finds the very predicates that `call/N` is given, where each is a closure that was written out
//! and then only handed from parameter to parameter.
//!
//! ```text
//! twice(P, X, Z) :- call(P, X, Y), call(P, Y, Z).
//! ?- twice(plus(1), 0, N), atom_concat(a, N, A).
//!
//! twice/3     calls its first parameter, with two more arguments
//! the query   passes plus(1) there, so only plus/3 is callable, whatever atoms are made
//! ```
//!
//! This is a simple form of the control-flow analysis in Shivers, "Control-Flow Analysis of
//! Higher-Order Languages" (1991). It gives up at the first goal that comes from anywhere else,
//! such as a list or a result, and at the first implication.

use crate::ir::{Builtin, Expr, Goal, PredicateId};
use crate::prolog::names::Key;
use crate::prolog::terms::items;
use rustc_hash::FxHashMap;

/// Where a term comes from.
#[derive(Clone, Copy)]
enum Origin {
    /// It is written out, with this name and so many arguments.
    Written(Key),
    /// It is the argument at this position of the predicate that it stands in.
    Parameter(PredicateId, usize),
    Unknown,
}

/// What is known of the calls of one predicate.
#[derive(Default)]
struct Callee {
    /// For each call, the origins of its arguments.
    calls: Vec<Box<[Origin]>>,
    /// The positions of the parameters that it calls, each with a number of arguments that it adds.
    called: Vec<(usize, u32)>,
}

/// The analysis of the clauses that have been reached so far.
#[derive(Default)]
pub struct Closures {
    callees: FxHashMap<PredicateId, Callee>,
    /// The terms that are called and are yet to be traced, each with the number of added arguments.
    pending: Vec<(Origin, u32)>,
}

/// What tracing has found.
pub enum Traced {
    /// A predicate that may be called.
    Goal(Key),
    /// A goal that could be anything.
    Unknown,
    /// No more than was found before.
    Done,
}

impl Closures {
    /// Takes in a body. `owner` has the predicate and the head of its clause, unless it is a query.
    pub fn add_body(&mut self, owner: Option<(PredicateId, &[Expr])>, body: &Goal) {
        let mut parameters = FxHashMap::default();
        if let Some((id, head)) = owner.filter(|_| *body != Goal::True) {
            for (position, argument) in head.iter().enumerate() {
                if let Expr::Variable(var) = argument {
                    parameters.entry(*var).or_insert(Origin::Parameter(id, position));
                }
            }
        }
        let origin = |term: &Expr| match term {
            Expr::Construct(name, arguments) => Origin::Written((*name, arguments.len() as u32)),
            Expr::Variable(var) => parameters.get(var).copied().unwrap_or(Origin::Unknown),
            _ => Origin::Unknown,
        };
        let mut goals = vec![body];
        while let Some(goal) = goals.pop() {
            match goal {
                Goal::Call(id, arguments) => {
                    self.add_call(*id, arguments.iter().map(origin).collect())
                }
                Goal::Builtin(Builtin::CallTerm, arguments) => {
                    self.pending.push(match items(&arguments[1]) {
                        Some(added) => (origin(&arguments[0]), added.len() as u32),
                        None => (Origin::Unknown, 0),
                    })
                }
                Goal::Assume(..) => self.pending.push((Origin::Unknown, 0)),
                _ => goals.extend(goal.parts().1),
            }
        }
    }

    /// Notes that `call/N` may call a predicate, with any arguments.
    pub fn add_callable(&mut self, id: PredicateId, arity: u32) {
        self.add_call(id, vec![Origin::Unknown; arity as usize].into());
    }

    fn add_call(&mut self, id: PredicateId, arguments: Box<[Origin]>) {
        let callee = self.callees.entry(id).or_default();
        let called = callee.called.iter().map(|&(position, added)| (arguments[position], added));
        self.pending.extend(called);
        callee.calls.push(arguments);
    }

    /// Follows the called terms back, as far as the next one that is no parameter.
    pub fn trace(&mut self) -> Traced {
        while let Some((origin, added)) = self.pending.pop() {
            match origin {
                Origin::Written((name, arity)) => return Traced::Goal((name, arity + added)),
                Origin::Unknown => return Traced::Unknown,
                Origin::Parameter(id, position) => {
                    let callee = self.callees.entry(id).or_default();
                    if !callee.called.contains(&(position, added)) {
                        callee.called.push((position, added));
                        let given = callee.calls.iter().map(|call| (call[position], added));
                        self.pending.extend(given);
                    }
                }
            }
        }
        Traced::Done
    }
}
