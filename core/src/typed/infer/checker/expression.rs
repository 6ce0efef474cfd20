//! Expressions: constants, lists, calls, and functions passed by name.

use super::{Binding, Checker};
use crate::diagnostic::Diagnostic;
use crate::ir::trees::{atom, compound};
use crate::ir::{Expr, TypeName};
use crate::nested::descend;
use crate::source::Span;
use crate::symbols::Atom;
use crate::syntax::parts::{application, subterms};
use crate::syntax::{Term, TermKind};
use crate::typed::declare::builtins::Primitive;
use crate::typed::declare::items::unsupported;
use crate::typed::declare::scope::{EntryId, Meaning, Origin};
use crate::typed::declare::show::{indicator, listed};
use crate::typed::declare::types::{Node, Row, SMALL_TYPE, Scheme, Ty};
use crate::typed::declare::unknown::Role;
use crate::typed::infer::expected::{Expected, Reason};
use crate::typed::infer::work::{Call, Site, placeholder, too_large};

/// Stands in for an expression that has been reported.
pub fn faulty() -> Expr {
    atom(Atom::NIL)
}

impl Checker<'_> {
    pub fn expression(&mut self, term: &Term, expected: Expected) -> Expr {
        let span = term.span;
        match &term.kind {
            TermKind::Variable(name) => Expr::Variable(self.variable(*name, span, expected)),
            TermKind::Integer(value) => {
                self.fit(Ty::INT, expected, span, None);
                Expr::Integer(value.clone())
            }
            TermKind::Float(_) => {
                self.report(*unsupported(
                    span,
                    "floating-point numbers are",
                    "`int` is unbounded; scale the numbers",
                ));
                faulty()
            }
            TermKind::Text(_) => {
                self.report(*unsupported(
                    span,
                    "strings are",
                    "text in single quotes is a value of type `atom`",
                ));
                faulty()
            }
            TermKind::Atom { name, quoted: true } if self.scope.constructor(*name, 0).is_none() => {
                self.fit(Ty::ATOM, expected, span, None);
                atom(*name)
            }
            TermKind::Atom { name, .. } => self.named(*name, &[], span, expected),
            TermKind::Compound(name, arguments) => {
                descend(|| self.named(*name, arguments, span, expected))
            }
            TermKind::List(parts) => {
                descend(|| Expr::List(self.list(parts, span, expected, Self::expression).1.into()))
            }
        }
    }

    /// Checks a list's items and tail with `check`. Also returns the constructor of its cells.
    pub fn list<T>(
        &mut self,
        parts: &[Term],
        span: Span,
        mut expected: Expected,
        check: fn(&mut Self, &Term, Expected) -> T,
    ) -> (EntryId, Vec<T>) {
        let cell = self
            .scope
            .constructor(Atom::CONS, 2)
            .expect("only a constructor can hide the list cell");
        let mut checked = Vec::with_capacity(parts.len());
        let mut cell_types = None;
        let (tail, items) = parts.split_last().expect("a list has a tail");
        for item in items {
            let (item_type, tail_type) = match cell_types {
                Some(types) => types,
                None => {
                    let signature = self.mention(cell, span).0;
                    let [item, tail, whole] =
                        std::array::from_fn(|index| self.work.types.items(signature)[index]);
                    self.fit(whole, expected, span, None);
                    // Unless a program declares cells of another kind, one instance serves them
                    // all.
                    if self.work.types.resolve(tail) == self.work.types.resolve(whole) {
                        cell_types = Some((item, tail));
                    }
                    (item, tail)
                }
            };
            checked.push(check(self, item, Expected { ty: item_type, ..expected }));
            expected.ty = tail_type;
        }
        checked.push(check(self, tail, expected));
        (cell, checked)
    }

    /// Checks a name with its arguments, if it has any.
    fn named(&mut self, name: Atom, arguments: &[Term], span: Span, expected: Expected) -> Expr {
        let Some(id) = self.scope.find(name, arguments.len()) else {
            return match arguments {
                [] => self.passed_by_name(name, span, expected),
                _ => self.unknown(name, arguments, Role::Value, span),
            };
        };
        let meaning = self.scope[id].meaning;
        match meaning {
            Meaning::Form(form) => return self.form(form, arguments, span, expected),
            Meaning::Predicate(_) | Meaning::Control(_) => {
                return self.goal_as_value(id, arguments, span);
            }
            _ => {}
        }
        let (signature, types) = self.mention(id, span);
        self.fit_result(id, signature, expected, span);
        let arguments = if meaning == Meaning::Primitive(Primitive::If) {
            // A branch inherits the reason for the whole's type, which makes a better message than
            // naming an argument of `if`.
            let mut parts = self.arguments(id, signature, &arguments[..1]);
            let branch = Expected { ty: self.work.types.items(signature)[1], ..expected };
            parts.extend(arguments[1..].iter().map(|term| self.expression(term, branch)));
            parts
        } else {
            self.arguments(id, signature, arguments)
        };
        self.call(id, arguments, types, span)
    }

    pub fn fit_result(&mut self, id: EntryId, signature: Row, expected: Expected, span: Span) {
        self.fit(self.work.types.items(signature)[self.scope[id].arity], expected, span, None);
    }

    pub fn argument_type(&self, id: EntryId, signature: Row, index: usize) -> Expected {
        Expected::new(self.work.types.items(signature)[index], Reason::Signature(id, index))
    }

    pub fn arguments(&mut self, id: EntryId, signature: Row, terms: &[Term]) -> Vec<Expr> {
        let terms = terms.iter().enumerate();
        terms
            .map(|(index, term)| self.expression(term, self.argument_type(id, signature, index)))
            .collect()
    }

    /// Notes a use of an entry. Returns its signature at that use and, if the use may have to pass
    /// types, a placeholder for them.
    pub fn mention(&mut self, id: EntryId, span: Span) -> (Row, Option<Expr>) {
        let entry = &self.scope[id];
        let work = &mut *self.work;
        let is_defined = matches!(entry.meaning, Meaning::Function(_) | Meaning::Predicate(_));
        // Which types the unit's own definitions need is not known until all are checked.
        let is_open = is_defined && self.owner.is_some() && self.scope.is_own(id);
        if let Some(caller) = self.caller.filter(|_| is_open) {
            work.calls.push(Call { caller, callee: id, span, negation: self.negation });
        }
        let is_generic = matches!(entry.meaning, Meaning::Predicate(_)) && !entry.passed.is_empty();
        if is_generic && self.owner != Some(id) {
            work.generic_callees.push(id);
        }
        let is_watched = entry.traits.watched || is_generic && self.owner.is_none();
        let is_inferred = matches!(entry.origin, Origin::Inferred(_));
        let (signature, types) = if is_inferred && let Some(instance) = work.inferring.get(&id) {
            (instance.signature, None)
        } else {
            let was_over = work.types.over_budget();
            if is_inferred
                && entry.scheme.size() > SMALL_TYPE
                && !work.types.afford(entry.scheme.size())
            {
                if !was_over {
                    work.diagnostics.push(too_large(span));
                }
                return (
                    work.types
                        .instantiate(&Scheme::faulty(entry.signature_length()), false)
                        .signature,
                    None,
                );
            }
            let instance = work.types.instantiate(&entry.scheme, false);
            if !entry.passed.iter().any(|&passed| passed || is_open || is_watched) {
                return (instance.signature, None);
            }
            (instance.signature, Some(instance.parameters))
        };
        work.sites.push(Site { callee: id, types, span, lenient: false });
        (signature, Some(placeholder(work.sites.len() - 1)))
    }

    fn call(&self, id: EntryId, mut arguments: Vec<Expr>, types: Option<Expr>, span: Span) -> Expr {
        arguments.extend(types);
        let entry = &self.scope[id];
        match entry.meaning {
            Meaning::Function(function) => Expr::Call(function, arguments.into()),
            Meaning::Primitive(primitive) => primitive.call(arguments, span),
            _ => compound(entry.name, arguments),
        }
    }

    /// Checks a name that stands without the arguments that it takes, and makes a `lambda` of it.
    /// Among its arities, the expected type chooses, and then the program's own beats the
    /// library's.
    fn passed_by_name(&mut self, name: Atom, span: Span, expected: Expected) -> Expr {
        let scope = self.scope;
        let mut candidates = scope.namesakes(name).to_vec();
        candidates.retain(|&id| scope[id].meaning.is_applicable());
        let mut prefer = |test: &dyn Fn(EntryId) -> bool| {
            if candidates.iter().any(|&id| test(id)) {
                candidates.retain(|&id| test(id));
            }
        };
        let wanted = self.work.types.resolve(expected.ty).1;
        prefer(
            &|id| matches!(wanted, Node::Named(TypeName::Function, row) if row.len() == scope[id].arity + 1),
        );
        prefer(&|id| scope.is_own(id));
        let id = match (&candidates[..], wanted) {
            // The name of a library function where none can stand is more likely an undeclared
            // constructor.
            (&[id, ..], Node::Named(TypeName::Data(_) | TypeName::Atom, _))
                if !scope.is_own(id) =>
            {
                return self.unknown(name, &[], Role::Value, span);
            }
            _ if scope.doubts.cover(name) => return faulty(),
            ([], _) => {
                match scope.namesakes(name).iter().find(|&&id| scope[id].meaning.is_goal()) {
                    Some(&id) => return self.goal_as_value(id, &[], span),
                    None => return self.unknown(name, &[], Role::Value, span),
                }
            }
            ([_, _, ..], Node::Faulty) => return faulty(),
            ([_, _, ..], Node::Free(_)) => {
                let names = candidates
                    .iter()
                    .map(|&id| format!("`{}`", indicator(self.symbols, name, scope[id].arity)));
                let message = format!("this could be {}", listed(names.collect(), "or"));
                let hint = "write a `lambda` that gives it its arguments";
                self.report(Diagnostic::error("ambiguous-name", span, message).hint(hint));
                return faulty();
            }
            (&[id, ..], _) => id,
        };
        let (signature, types) = self.mention(id, span);
        let ty = self.work.types.add(Node::Named(TypeName::Function, signature));
        self.fit(ty, expected, span, None);
        let parameters: Box<[_]> = (0..scope[id].arity)
            .map(|index| {
                self.introduce(None, span, self.work.types.items(signature)[index], Binding::Binder)
            })
            .collect();
        let body =
            self.call(id, parameters.iter().copied().map(Expr::Variable).collect(), types, span);
        Expr::Lambda { name: Some(name), parameters, body: [body].into() }
    }

    /// Reports a predicate that stands where a value must.
    pub fn goal_as_value(&mut self, id: EntryId, arguments: &[Term], span: Span) -> Expr {
        let entry = &self.scope[id];
        if !self.work.disputed.contains(&(entry.name, entry.arity))
            && !self.scope.doubts.cover(entry.name)
        {
            let hint = match self.symbols.text(entry.name) {
                "," => "join `bool` values with `and`; make a pair with `pair(A, B)`",
                ";" => "join `bool` values with `or`",
                "->" => "choose between values with `if ... then ... else ...`",
                "=" | "is" => "compare values with `eq`",
                "\\+" | "neg" => "negate a `bool` with `not(B)`",
                _ => "`eta(X, Goal)` is a value that satisfies a goal, and `\\+ Goal` negates one",
            };
            let name = indicator(self.symbols, entry.name, entry.arity);
            let message = format!("expected a value, found the predicate `{name}`");
            let mut diagnostic = Diagnostic::error("type-mismatch", span, message).hint(hint);
            let place = entry.place().filter(|_| self.scope.is_own(id));
            diagnostic
                .labels
                .extend(place.map(|span| (span, "this makes it a predicate".to_owned())));
            self.report(diagnostic);
        }
        self.salvage(arguments)
    }

    /// Reports a name that is not in scope.
    pub fn unknown(&mut self, name: Atom, arguments: &[Term], role: Role, span: Span) -> Expr {
        if !self.scope.doubts.cover(name) {
            let key = (name, arguments.len());
            let diagnostic = self.work.suggester.unknown(self.scope, self.symbols, key, role, span);
            self.report(diagnostic);
        }
        self.salvage(arguments)
    }

    /// Checks the arguments of something faulty, so that their own faults are found and their
    /// variables count as used. Each is taken as a goal or as a value, whichever it looks like.
    pub fn salvage(&mut self, terms: &[Term]) -> Expr {
        let outer = std::mem::replace(&mut self.relational, true);
        for term in terms {
            let scope = self.scope;
            let named = application(term)
                .map(|(name, arguments)| (name, arguments, scope.find(name, arguments.len())));
            match named {
                Some((_, _, Some(id))) if scope[id].meaning.is_goal() => drop(self.goal(term)),
                Some((name, [], None)) if !scope.namesakes(name).is_empty() => {}
                _ if matches!(term.kind, TermKind::Text(_)) => {}
                _ if let TermKind::List(parts) = &term.kind => {
                    drop(descend(|| self.salvage(parts)))
                }
                _ => drop(self.expression(term, Expected::ANYTHING)),
            }
        }
        self.relational = outer;
        faulty()
    }

    /// Counts a term's variables as used, and checks nothing.
    pub fn skim(&mut self, term: &Term) {
        let outer = std::mem::replace(&mut self.relational, true);
        for part in subterms(term) {
            if let TermKind::Variable(name) = part.kind {
                self.variable(name, part.span, Expected::ANYTHING);
            }
        }
        self.relational = outer;
    }
}
