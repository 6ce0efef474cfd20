//! `D => G`. A `D` that is written out is compiled; any other goes to the library's `'$extend'/2`.
//!
//! Only a predicate with a number can be assumed. So a name that the program does not define
//! is *borrowed*: it gets a predicate that calls the built-in or library one, or else has no
//! clauses. Calls of it may have been lowered by the time that this turns out to be needed, and
//! lowering then starts again.

use super::lambda_depths::enclosing_lambdas;
use super::{ClauseContext, Lowerer};
use crate::ir::trees::{compound, variables};
use crate::ir::{Assumption, Clause, Expr, Goal, Module, Predicate, PredicateId, Var};
use crate::nested::descend;
use crate::prolog::names::{Control, Key, Meaning, Namespace};
use crate::prolog::terms::{is_number, items, leaves, spelled, unqualified};
use crate::prolog::written::WrittenModule;
use crate::symbols::Symbols;
use rustc_hash::FxHashSet;

/// One conjunct of a `D` that is written out.
enum Hypothesis<'e> {
    /// A module or a saved record, which needs no lowering.
    Whole(Assumption),
    /// A clause, with the variables that `all` makes new at each use.
    Clause { key: Key, head: &'e [Expr], body: Option<&'e Expr>, own: Vec<Var> },
}

impl Lowerer<'_> {
    /// Lowers `assumed => goal`.
    pub fn implication(&mut self, assumed: &Expr, goal: &Expr) -> Goal {
        let Some(parts) = self.written_parts(assumed) else {
            let record = self.variable();
            let extend = self.call_library("$extend", vec![assumed.clone(), record.clone()]);
            return Goal::all([
                extend,
                Goal::Assume([Assumption::Saved(record)].into(), [self.goal(goal)].into()),
            ]);
        };
        let assumptions = parts.into_iter().filter_map(|part| self.assumption(part)).collect();
        Goal::Assume(assumptions, [self.goal(goal)].into())
    }

    /// The conjuncts of a `D`. Gives `None` if one is known only at run time, or is malformed,
    /// which is an error only then.
    fn written_parts<'e>(&self, assumed: &'e Expr) -> Option<Vec<Hypothesis<'e>>> {
        let mut parts = Vec::new();
        let mut pending = vec![(assumed, Vec::new())];
        while let Some((term, mut own)) = pending.pop() {
            let term = unqualified(term, self.symbols);
            match spelled(term, self.symbols)? {
                (",", [left, right]) => pending.extend([(right, own.clone()), (left, own)]),
                ("all", [bound, inner]) => {
                    own.extend(binders(bound)?);
                    pending.push((inner, own));
                }
                ("true", []) => {}
                ("$saved", [record]) if self.context.goals == Namespace::Library => {
                    parts.push(Hypothesis::Whole(Assumption::Saved(record.clone())));
                }
                (":-", [head, body]) | ("=>", [body, head]) => {
                    parts.push(self.written_clause(head, Some(body), own)?)
                }
                ("-->", [_, _]) => return None,
                _ => parts.push(match self.as_module(term) {
                    Some(_) if mentions(term, &own) => return None,
                    Some(module) => Hypothesis::Whole(module),
                    None => self.written_clause(term, None, own)?,
                }),
            }
        }
        Some(parts)
    }

    fn written_clause<'e>(
        &self,
        head: &'e Expr,
        body: Option<&'e Expr>,
        own: Vec<Var>,
    ) -> Option<Hypothesis<'e>> {
        let Expr::Construct(name, head) = unqualified(head, self.symbols) else { return None };
        let key = (*name, head.len() as u32);
        let is_form = |control: Control| control.is_form() || control == Control::Implies;
        // A goal that is passed in may hold the very variables that `all` binds.
        let is_passed = |goal: &Expr| matches!(goal, Expr::Variable(var) if !own.is_empty() && !own.contains(var));
        let is_fit = !matches!(self.meaning(key), Some(Meaning::Control(control)) if is_form(control))
            && body.is_none_or(|body| {
                !leaves(body, self.symbols).any(|goal| is_number(goal) || is_passed(goal))
            });
        is_fit.then_some(Hypothesis::Clause { key, head, body, own })
    }

    pub fn as_module(&self, term: &Expr) -> Option<Assumption> {
        let Expr::Construct(name, arguments) = term else { return None };
        Some(Assumption::Module(
            *self.names.modules.get(&(*name, arguments.len() as u32))?,
            arguments.clone(),
        ))
    }

    /// Lowers a hypothesis. Gives `None` if its predicate has yet to be borrowed.
    fn assumption(&mut self, part: Hypothesis) -> Option<Assumption> {
        let (key, head, body, mut own) = match part {
            Hypothesis::Whole(assumption) => return Some(assumption),
            Hypothesis::Clause { key, head, body, own } => (key, head, body, own),
        };
        let first_new = self.context.variables;
        let body = body.map_or(Goal::True, |body| self.goal(body));
        own.extend((first_new..self.context.variables).map(Var));
        let Some(Meaning::Own(predicate)) = self.meaning(key) else {
            self.to_borrow.insert(key);
            return None;
        };
        let clause = Clause { head: head.to_vec(), body, free: false, span: self.context.span };
        Some(Assumption::Clause { predicate, own: own.into(), clause })
    }

    /// Lets the program assume clauses for names that it does not define.
    pub fn borrow(&mut self, keys: impl Iterator<Item = Key>) {
        for key @ (name, arity) in keys {
            let head = variables(0..arity);
            self.context = ClauseContext { variables: arity, ..ClauseContext::default() };
            let body = self.meaning(key).map(|_| self.goal(&compound(name, head.clone())));
            let clauses =
                body.map(|body| Clause { head, body, free: true, span: self.context.span });
            let id: PredicateId =
                self.add(Predicate { name, arity, clauses: Vec::from_iter(clauses) });
            self.borrowed.insert(key, id);
        }
    }

    /// Lowers a module's clauses, each with the module's imports assumed around its body.
    pub fn module(&mut self, module: &WrittenModule) -> Module {
        let mut clauses = Vec::new();
        for written in &module.clauses {
            let head = written.clause.head.clone();
            let span = written.clause.span;
            let context = ClauseContext {
                span,
                variables: written.clause.variables,
                ..ClauseContext::default()
            };
            let mut body = match &written.clause.body {
                Some(body) => {
                    self.lower_at(context, enclosing_lambdas(&head, body, self.symbols), body)
                }
                None => Goal::True,
            };
            if body != Goal::True && !written.imports.is_empty() {
                let imports =
                    written.imports.iter().filter_map(|import| self.as_module(import)).collect();
                body = Goal::Assume(imports, [body].into());
            }
            clauses.push((written.predicate, Clause { head, body, free: false, span }));
        }
        Module { parameters: module.parameters, clauses }
    }
}

/// What `all` binds: a variable, or a list of them.
fn binders(bound: &Expr) -> Option<Vec<Var>> {
    let variable = |term: &Expr| if let Expr::Variable(var) = term { Some(*var) } else { None };
    items(bound).unwrap_or_else(|| vec![bound]).into_iter().map(variable).collect()
}

fn mentions(term: &Expr, variables: &[Var]) -> bool {
    match term {
        Expr::Variable(var) => variables.contains(var),
        _ => descend(|| term.parts().0.iter().any(|part| mentions(part, variables))),
    }
}

/// The variables of a query that occur where no `all` of an implication binds them.
pub fn unbound_by_all(query: &Expr, symbols: &Symbols) -> FxHashSet<Var> {
    fn walk(
        term: &Expr,
        is_assumed: bool,
        bound: &mut Vec<Var>,
        found: &mut FxHashSet<Var>,
        symbols: &Symbols,
    ) {
        descend(|| match (term, spelled(term, symbols)) {
            (Expr::Variable(var), _) => {
                if !bound.contains(var) {
                    found.insert(*var);
                }
            }
            (_, Some(("=>", [assumed, goal]))) => {
                walk(assumed, true, bound, found, symbols);
                walk(goal, false, bound, found, symbols);
            }
            (_, Some(("all", [binder, inner]))) if is_assumed && binders(binder).is_some() => {
                let outer = bound.len();
                bound.extend(binders(binder).unwrap_or_default());
                walk(inner, true, bound, found, symbols);
                bound.truncate(outer);
            }
            (_, name) => {
                let is_assumed = is_assumed && matches!(name, Some((",", _)));
                for part in term.parts().0.iter() {
                    walk(part, is_assumed, bound, found, symbols);
                }
            }
        })
    }
    let mut found = FxHashSet::default();
    walk(query, false, &mut Vec::new(), &mut found, symbols);
    found
}
