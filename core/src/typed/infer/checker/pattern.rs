//! Checks the arguments of a rule's head, which may hold only constructors, constants and distinct
//! variables.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Pattern};
use crate::nested::descend;
use crate::symbols::Atom;
use crate::syntax::{Term, TermKind};
use crate::typed::declare::scope::{EntryId, Meaning};
use crate::typed::declare::show::indicator;
use crate::typed::declare::types::Row;
use crate::typed::declare::unknown::Role;
use crate::typed::infer::expected::Expected;

/// Stands in for a pattern that has been reported.
const FAULTY: Pattern = Pattern::Atom(Atom::NIL);

impl Checker<'_> {
    pub fn patterns(&mut self, id: EntryId, signature: Row, terms: &[Term]) -> Vec<Pattern> {
        let terms = terms.iter().enumerate();
        terms
            .map(|(index, term)| self.pattern(term, self.argument_type(id, signature, index)))
            .collect()
    }

    fn pattern(&mut self, term: &Term, expected: Expected) -> Pattern {
        descend(|| match &term.kind {
            TermKind::Variable(name) if let Some(var) = self.visible.get(name) => {
                let first = self.variables[var.0 as usize].first;
                let text = self.symbols.text(*name);
                self.report(
                    Diagnostic::error(
                        "repeated-variable",
                        term.span,
                        format!("`{text}` occurs twice in a rule's head"),
                    )
                    .label(first, "first here")
                    .hint("use two variables, and compare them with `eq` on the right side"),
                );
                self.skim(term);
                FAULTY
            }
            TermKind::List(parts) => {
                let (cell, parts) = self.list(parts, term.span, expected, Self::pattern);
                let cells = parts
                    .into_iter()
                    .rev()
                    .reduce(|tail, item| self.constructed(cell, vec![item, tail]));
                cells.unwrap_or(FAULTY)
            }
            TermKind::Compound(name, arguments) => {
                self.named_pattern(*name, arguments, term, expected)
            }
            TermKind::Atom { name, quoted }
                if !quoted || self.scope.constructor(*name, 0).is_some() =>
            {
                self.named_pattern(*name, &[], term, expected)
            }
            _ => match self.expression(term, expected) {
                Expr::Variable(var) => Pattern::Variable(var),
                Expr::Integer(value) => Pattern::Integer(value),
                Expr::Construct(name, _) => Pattern::Atom(name),
                _ => FAULTY,
            },
        })
    }

    fn constructed(&self, id: EntryId, arguments: Vec<Pattern>) -> Pattern {
        match self.scope[id].meaning {
            Meaning::Constructor(data, index) => {
                Pattern::Constructor(data, index, arguments.into())
            }
            _ => FAULTY,
        }
    }

    /// Checks a constructor with its arguments. Any other name is reported as what it is.
    fn named_pattern(
        &mut self,
        name: Atom,
        arguments: &[Term],
        term: &Term,
        expected: Expected,
    ) -> Pattern {
        let scope = self.scope;
        if let Some(id) = self.scope.constructor(name, arguments.len()) {
            let signature = self.mention(id, term.span).0;
            self.fit_result(id, signature, expected, term.span);
            let arguments = self.patterns(id, signature, arguments);
            return self.constructed(id, arguments);
        }
        let passed_by_name =
            |&id: &EntryId| matches!(scope[id].meaning, Meaning::Function(_)) && scope.is_own(id);
        let bare = || {
            scope
                .namesakes(name)
                .iter()
                .copied()
                .find(passed_by_name)
                .filter(|_| arguments.is_empty())
        };
        match scope.find(name, arguments.len()).or_else(bare) {
            None => drop(self.unknown(name, arguments, Role::Pattern, term.span)),
            Some(id) if scope[id].meaning.is_goal() => {
                drop(self.goal_as_value(id, arguments, term.span))
            }
            Some(id) => {
                if !scope.doubts.cover(name) {
                    let name = indicator(self.symbols, name, scope[id].arity);
                    let message = format!("the function `{name}` stands in a rule's head");
                    self.report(Diagnostic::error("function-in-pattern", term.span, message).hint(
                        "a rule matches only constructors, constants and variables; a clause's head may hold calls",
                    ));
                }
                self.skim(term);
            }
        }
        FAULTY
    }
}
