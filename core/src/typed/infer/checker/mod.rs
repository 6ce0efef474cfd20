//! Checks one clause, rule or query and builds its checked form, in one pass from the outside in.
//!
//! This file holds the [`Checker`]'s state and its variables, and the files beside it hold its
//! cases, one for each kind of term. Each case is given the type that its context expects:
//!
//! ```text
//! pred age(atom, int).
//! older(P) :- age(P, N), N > 17.
//!
//! age(P, N)    P is expected to be an `atom` and N an `int`; both are new, so they get those types
//! N > 17       a goal that is no predicate is expected to be a `bool`, and becomes (N > 17) = true
//! ```
//!
//! After a fault the pass goes on with a stand-in, since a program with errors is never run.

mod assume;
mod bound;
mod expression;
mod forms;
mod goal;
mod logic;
mod mismatch;
mod pattern;

use super::bindings::Bound;
use super::draft::{Checked, Draft, Notes};
use super::expected::Expected;
use super::work::Work;
use crate::diagnostic::Diagnostic;
use crate::ir::{Clause, Goal, Query, Rule, Var};
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use crate::syntax::Term;
use crate::typed::declare::items::{Body, Section, Statement};
use crate::typed::declare::scope::{EntryId, Scope};
use crate::typed::declare::types::{Instance, Node, Row, Ty};
use rustc_hash::FxHashMap;
use std::ops::Range;

/// An assumed clause of a predicate that may be polymorphic.
pub struct Assumed {
    /// The site of its head, followed by the sites within the clause.
    sites: Range<usize>,
    /// The variables that `all` makes new at each use.
    own: Box<[Var]>,
}

/// How a variable comes by its value.
#[derive(Clone, Copy, PartialEq)]
pub enum Binding {
    /// By `lambda`, `eta`, `class`, `let` or `all`.
    Binder,
    /// By a rule's head, or by unification.
    Matched,
    /// It has none so far, which in a rule's value is an error.
    None,
}

pub struct Variable {
    /// Its name. The parameters that are made up for a function passed by name have none.
    pub name: Option<Atom>,
    pub ty: Ty,
    /// Its first occurrence.
    pub first: Span,
    pub uses: u32,
    pub binding: Binding,
}

pub struct Checker<'a> {
    pub scope: &'a Scope,
    pub symbols: &'a Symbols,
    pub work: &'a mut Work,
    /// What is being defined; nothing in a query.
    pub owner: Option<EntryId>,
    /// The caller of the calls that are met now: the owner or, within an assumed clause, that
    /// clause's predicate.
    pub caller: Option<EntryId>,
    /// The types that stand for the owner's type parameters.
    pub parameters: Row,
    pub variables: Vec<Variable>,
    /// The variable that each name means here.
    pub visible: FxHashMap<Atom, Var>,
    /// Whether a variable that is met now can be bound by unification. It can everywhere but in a
    /// rule's value, outside any `eta` or `class`.
    pub relational: bool,
    /// The nearest enclosing goal that depends on the failure of its parts.
    pub negation: Option<Span>,
    /// Whether a goal met now may be negated by `neg`, so that an equation needs its type.
    pub two_way: bool,
    pub notes: Option<Box<Notes>>,
    /// The clauses that have been assumed so far, whose predicates may be polymorphic.
    pub assumed: Vec<Assumed>,
}

impl<'a> Checker<'a> {
    pub fn new(scope: &'a Scope, symbols: &'a Symbols, work: &'a mut Work) -> Self {
        Checker {
            scope,
            symbols,
            work,
            owner: None,
            caller: None,
            parameters: Row::default(),
            variables: Vec::new(),
            visible: FxHashMap::default(),
            relational: true,
            negation: None,
            two_way: false,
            notes: None,
            assumed: Vec::new(),
        }
    }

    /// Checks a part of `owner`'s definition with `check`, which is given its signature.
    pub fn draft(mut self, owner: EntryId, check: impl FnOnce(&mut Self, Row) -> Checked) -> Draft {
        let first_site = self.work.sites.len();
        let reported = self.work.diagnostics.len();
        let Instance { parameters, signature } = match self.work.inferring.get(&owner) {
            Some(&instance) => instance,
            None => self.work.types.instantiate(&self.scope[owner].scheme, true),
        };
        self.owner = Some(owner);
        self.caller = Some(owner);
        self.parameters = parameters;
        let checked = check(&mut self, signature);
        let has_errors = self.work.diagnostics.len() > reported;
        self.report_variables();
        self.note_specific_assumptions(signature);
        let variable_count = self.variables.len() as u32;
        let sites = first_site..self.work.sites.len();
        Draft { owner, checked, variable_count, parameters, sites, has_errors, notes: self.notes }
    }

    /// Checks a clause, a definition or a rule of `owner`.
    pub fn statement(self, owner: EntryId, statement: &Statement, modules: &[Section]) -> Draft {
        let arguments = statement.head.arguments;
        let span = statement.term.span;
        self.draft(owner, |checker, signature| {
            let goal = match statement.body {
                Body::Value(value, condition) => {
                    let patterns = checker.patterns(owner, signature, arguments);
                    let condition = condition.map(|goal| checker.goal(goal));
                    checker.relational = false;
                    let value = checker.expression(
                        value,
                        checker.argument_type(owner, signature, arguments.len()),
                    );
                    return Checked::Rule(Rule { patterns, value, condition, free: false, span });
                }
                Body::Goal(goal) | Body::Definition(goal) => Some(goal),
                Body::Fact => None,
            };
            let clause = |checker: &mut Self| {
                let head = checker.arguments(owner, signature, arguments);
                Clause {
                    head,
                    body: goal.map_or(Goal::True, |goal| checker.body(owner, goal)),
                    free: false,
                    span,
                }
            };
            match (statement.body, statement.module) {
                (Body::Definition(_), _) => {
                    Checked::Definition(checker.definition(signature, clause))
                }
                (_, Some(module)) => checker.member(&modules[module as usize], clause),
                (_, None) => Checked::Clause(clause(checker)),
            }
        })
    }

    /// Checks a query. Also returns its number of variables, and the notes for its expansion.
    pub fn query(mut self, term: &Term, bound: &[Bound]) -> (Query, u32, Option<Box<Notes>>) {
        let goal = self.goal(term);
        let goal = self.bind(goal, bound);
        self.note_specific_assumptions(Row::default());
        let shown = self.variables.iter().zip(0..).filter_map(|(variable, number)| {
            let name = self.symbols.text(variable.name?);
            (variable.binding != Binding::Binder && !name.starts_with('_'))
                .then(|| (name.to_owned(), Var(number)))
        });
        (
            Query { goal, shown: shown.collect(), ..Query::default() },
            self.variables.len() as u32,
            self.notes,
        )
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.work.diagnostics.push(diagnostic);
    }

    /// Checks an occurrence of a variable. The first one introduces it.
    pub fn variable(&mut self, name: Atom, span: Span, expected: Expected) -> Var {
        let binding = if self.relational { Binding::Matched } else { Binding::None };
        let Some(&var) = self.visible.get(&name) else {
            return self.introduce(Some(name), span, expected.ty, binding);
        };
        let variable = &mut self.variables[var.0 as usize];
        variable.uses += 1;
        if variable.binding == Binding::None {
            variable.binding = binding;
        }
        let ty = variable.ty;
        self.fit(ty, expected, span, Some(var));
        var
    }

    /// Adds a variable. It does not inherit a faulty type, so that its later uses are still
    /// checked.
    pub fn introduce(
        &mut self,
        name: Option<Atom>,
        first: Span,
        mut ty: Ty,
        binding: Binding,
    ) -> Var {
        if self.work.types.resolve(ty).1 == Node::Faulty {
            ty = self.work.types.fresh();
        }
        let var = Var(self.variables.len() as u32);
        self.variables.push(Variable { name, ty, first, uses: 1, binding });
        if let Some(name) = name.filter(|&name| self.symbols.text(name) != "_") {
            self.visible.insert(name, var);
        }
        var
    }

    /// Runs `body` with new variables of these names. While it runs, they hide others of the same
    /// names.
    pub fn binding<R>(
        &mut self,
        names: &[(Atom, Span, Ty)],
        body: impl FnOnce(&mut Self, &[Var]) -> R,
    ) -> R {
        let hidden: Vec<_> =
            names.iter().map(|&(name, ..)| (name, self.visible.get(&name).copied())).collect();
        let vars: Vec<_> = names
            .iter()
            .map(|&(name, span, ty)| self.introduce(Some(name), span, ty, Binding::Binder))
            .collect();
        let result = body(self, &vars);
        for (name, var) in hidden {
            match var {
                Some(var) => self.visible.insert(name, var),
                None => self.visible.remove(&name),
            };
        }
        result
    }

    /// Reports the variables that nothing gives a value, and those that occur only once.
    fn report_variables(&mut self) {
        let symbols = self.symbols;
        for variable in &self.variables {
            let Some(name) = variable.name.map(|name| symbols.text(name)) else { continue };
            let unbound = variable.binding == Binding::None;
            if !unbound && (variable.uses > 1 || name.starts_with('_')) {
                continue;
            }
            let others = self.variables.iter().filter(|other| other.binding != Binding::None);
            let others = others
                .filter_map(|other| Some(symbols.text(other.name?)))
                .filter(|&other| other != name);
            let others = others.map(|other| (other, (), other));
            // Short names such as `Xs` and `Ys` are all near each other, so they get no suggestion.
            let near =
                if name.len() > 2 { self.work.suggester.nearest(name, others) } else { None };
            let near =
                near.map(|near| format!("did you mean `{near}`? If not, ")).unwrap_or_default();
            self.work.diagnostics.push(if unbound {
                Diagnostic::error(
                    "unbound-variable",
                    variable.first,
                    format!("`{name}` is not in the rule's head"),
                )
                .hint(format!("{near}make it an argument, or choose a value with `eta(X, Goal)`"))
            } else {
                Diagnostic::warning(
                    "singleton-variable",
                    variable.first,
                    format!("`{name}` is used only once"),
                )
                .hint(format!("{near}write `_` or `_{name}` for a value that does not matter"))
            });
        }
    }
}
