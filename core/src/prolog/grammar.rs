//! Grammar rules as clauses, by the translation of Pereira and Warren, "Definite Clause Grammars
//! for Language Analysis" (1980).
//!
//! ```text
//! greeting --> [hello], name.      becomes      greeting([hello|S1], S) :- name(S1, S).
//! ```

use super::names::known;
use super::terms::{items, list_onto, spelled, unqualified};
use crate::ir::trees::compound;
use crate::ir::{Expr, Var};
use crate::nested::descend;
use crate::symbols::{Atom, Symbols};

/// Why a rule has no meaning.
pub type Fault = &'static str;

pub struct Grammar<'g> {
    pub symbols: &'g Symbols,
    /// How many variables the clause has so far.
    pub variables: &'g mut u32,
}

impl Grammar<'_> {
    /// The head and the body of `head --> body`.
    pub fn rule(&mut self, head: &Expr, body: &Expr) -> Result<(Expr, Expr), Fault> {
        let mut start = self.variable();
        let end = self.variable();
        let (head, body) = match spelled(head, self.symbols) {
            Some((",", [head, pushed_back])) => {
                let rest = self.variable();
                let pushed_back = self.equal(&end, terminals(pushed_back, &rest)?);
                (head, and(self.body(body, &start, &rest)?, pushed_back))
            }
            // Leading terminals go in the head, where they tell the clauses apart.
            _ => match (body, spelled(body, self.symbols)) {
                (Expr::List(_), _) | (_, Some(("[]", []))) => {
                    start = terminals(body, &end)?;
                    (head, compound(Atom::TRUE, Vec::new()))
                }
                (_, Some((",", [first @ Expr::List(_), others]))) => {
                    let rest = std::mem::replace(&mut start, end.clone());
                    start = terminals(first, &rest)?;
                    (head, self.body(others, &rest, &end)?)
                }
                _ => (head, self.body(body, &start, &end)?),
            },
        };
        match unqualified(head, self.symbols) {
            Expr::Construct(name, arguments) => {
                Ok((compound(*name, [&arguments[..], &[start, end]].concat()), body))
            }
            _ => Err("a grammar rule's head must be an atom or a compound term"),
        }
    }

    /// The goal that parses `body` from the list `start`, and leaves the list `end`.
    pub fn body(&mut self, body: &Expr, start: &Expr, end: &Expr) -> Result<Expr, Fault> {
        let extended = |name, arguments: &[Expr]| {
            compound(name, [arguments, &[start.clone(), end.clone()]].concat())
        };
        let (name, arguments) = match unqualified(body, self.symbols) {
            Expr::Variable(_) => {
                return Ok(extended(known("phrase", self.symbols), std::slice::from_ref(body)));
            }
            list @ Expr::List(_) => return Ok(self.equal(start, terminals(list, end)?)),
            Expr::Construct(name, arguments) => (*name, &arguments[..]),
            _ => return Err("a number is neither a terminal nor a non-terminal"),
        };
        let consumes_nothing = |grammar: &Self, goal| and(goal, grammar.equal(start, end.clone()));
        descend(|| {
            Ok(match (self.symbols.text(name), arguments) {
                ("," | "->" | "*->", [left, right]) => {
                    let middle = self.variable();
                    compound(
                        name,
                        vec![self.body(left, start, &middle)?, self.body(right, &middle, end)?],
                    )
                }
                (";" | "|", [left, right]) => compound(
                    known(";", self.symbols),
                    vec![self.body(left, start, end)?, self.body(right, start, end)?],
                ),
                ("\\+", [inner]) => {
                    let ignored = self.variable();
                    let negation = compound(name, vec![self.body(inner, start, &ignored)?]);
                    consumes_nothing(self, negation)
                }
                ("{}", [goal]) => consumes_nothing(self, goal.clone()),
                ("!", []) => consumes_nothing(self, compound(name, Vec::new())),
                ("[]" | "{}", []) => self.equal(start, end.clone()),
                _ => extended(name, arguments),
            })
        })
    }

    fn variable(&mut self) -> Expr {
        *self.variables += 1;
        Expr::Variable(Var(*self.variables - 1))
    }

    fn equal(&self, left: &Expr, right: Expr) -> Expr {
        compound(known("=", self.symbols), vec![left.clone(), right])
    }
}

fn and(left: Expr, right: Expr) -> Expr {
    compound(Atom::COMMA, vec![left, right])
}

fn terminals(list: &Expr, tail: &Expr) -> Result<Expr, Fault> {
    let items = items(list).ok_or("terminals must be a list that is written out to its end")?;
    Ok(list_onto(items.into_iter().cloned(), tail.clone()))
}
