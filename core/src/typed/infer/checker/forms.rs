//! `apply`, and the expressions that bind variables: `lambda`, `eta`, `class` and `let`.

use super::Checker;
use super::expression::faulty;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, TypeName};
use crate::source::Span;
use crate::syntax::parts::{closed_list, subterms};
use crate::syntax::{Term, TermKind};
use crate::typed::declare::builtins::Form;
use crate::typed::declare::types::{LIST_ID, Node};
use crate::typed::infer::expected::{Expected, Reason};
use rustc_hash::FxHashSet;

impl Checker<'_> {
    /// Checks one of these forms. Each case gives `None` if its form is malformed.
    pub fn form(&mut self, form: Form, arguments: &[Term], span: Span, expected: Expected) -> Expr {
        let first = &arguments[0];
        let second = &arguments[1];
        let checked = match form {
            Form::Apply => self.apply(first, second, span, expected).ok_or((
                second,
                "the arguments of `apply` must be a list that is written out",
                "apply(F, [X, Y])",
            )),
            Form::Lambda => self.lambda(first, second, span, expected).ok_or((
                first,
                "the parameters of `lambda` must be a list of distinct variables",
                "lambda([X, Y], X + Y)",
            )),
            Form::Eta => self.eta(first, second, expected).ok_or((
                first,
                "the first argument of `eta` must be a variable",
                "eta(X, member(X, [1,2]))",
            )),
            Form::Let => self.shared(first, second, &arguments[2], expected).ok_or((
                first,
                "the first argument of `let` must be a variable",
                "let(Ones, [1|Ones], take(3, Ones))",
            )),
            Form::Class => Ok(self.class(first, second, span, expected)),
        };
        checked.unwrap_or_else(|(culprit, message, example)| {
            self.report(
                Diagnostic::error("malformed", culprit.span, message)
                    .hint(format!("the form is `{example}`")),
            );
            for argument in arguments.iter() {
                self.skim(argument);
            }
            faulty()
        })
    }

    fn apply(
        &mut self,
        function: &Term,
        arguments: &Term,
        span: Span,
        expected: Expected,
    ) -> Option<Expr> {
        let arguments = closed_list(arguments)?;
        let mut signature: Vec<_> = arguments.iter().map(|_| self.work.types.fresh()).collect();
        signature.push(expected.ty);
        let ty = self.work.types.named(TypeName::Function, signature.iter().copied());
        let mut parts = vec![self.expression(function, Expected::new(ty, Reason::Applied))];
        for (argument, ty) in arguments.iter().zip(signature) {
            parts.push(
                self.expression(argument, Expected::new(ty, Reason::ArgumentOf(function.span))),
            );
        }
        Some(Expr::Apply(parts.into(), span))
    }

    fn lambda(
        &mut self,
        parameters: &Term,
        body: &Term,
        span: Span,
        expected: Expected,
    ) -> Option<Expr> {
        let parameters = closed_list(parameters)?;
        let signature = self.work.types.fresh_row(parameters.len() + 1);
        let mut seen = FxHashSet::default();
        let names = parameters.iter().zip(self.work.types.items(signature)).map(|(term, &ty)| {
            match term.kind {
                TermKind::Variable(name) if seen.insert(name) || self.symbols.text(name) == "_" => {
                    Some((name, term.span, ty))
                }
                _ => None,
            }
        });
        let names = names.collect::<Option<Vec<_>>>()?;
        let ty = self.work.types.add(Node::Named(TypeName::Function, signature));
        self.fit(ty, expected, span, None);
        let result = Expected { ty: self.work.types.items(signature)[names.len()], ..expected };
        Some(self.binding(&names, |checker, vars| Expr::Lambda {
            name: None,
            parameters: vars.into(),
            body: [checker.expression(body, result)].into(),
        }))
    }

    fn eta(&mut self, variable: &Term, goal: &Term, expected: Expected) -> Option<Expr> {
        let TermKind::Variable(name) = variable.kind else { return None };
        let outer = std::mem::replace(&mut self.relational, true);
        let names = [(name, variable.span, expected.ty)];
        let eta =
            self.binding(&names, |checker, vars| Expr::Eta(vars[0], [checker.goal(goal)].into()));
        self.relational = outer;
        Some(eta)
    }

    /// Checks `let(variable, value, body)`.
    fn shared(
        &mut self,
        variable: &Term,
        value: &Term,
        body: &Term,
        expected: Expected,
    ) -> Option<Expr> {
        let TermKind::Variable(name) = variable.kind else { return None };
        let ty = self.work.types.fresh();
        Some(self.binding(&[(name, variable.span, ty)], |checker, vars| {
            let value = checker.expression(value, Expected::new(ty, Reason::None));
            Expr::Let(vars[0], [value, checker.expression(body, expected)].into())
        }))
    }

    /// Checks `class(template, goal)`, which binds the template's variables.
    fn class(&mut self, template: &Term, goal: &Term, span: Span, expected: Expected) -> Expr {
        let item = self.work.types.fresh();
        let list = self.work.types.named(TypeName::Data(LIST_ID), [item]);
        self.fit(list, expected, span, None);
        let mut seen = FxHashSet::default();
        let mut names = Vec::new();
        for part in subterms(template) {
            if let TermKind::Variable(name) = part.kind
                && self.symbols.text(name) != "_"
                && seen.insert(name)
            {
                names.push((name, part.span, self.work.types.fresh()));
            }
        }
        let outer = std::mem::replace(&mut self.relational, true);
        let class = self.binding(&names, |checker, vars| {
            // Checking the template counts these occurrences again.
            for var in vars.iter() {
                checker.variables[var.0 as usize].uses = 0;
            }
            let template = checker.expression(template, Expected { ty: item, ..expected });
            Expr::Class([template].into(), [checker.negated(goal, span)].into(), span)
        });
        self.relational = outer;
        class
    }
}
