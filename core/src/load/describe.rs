//! A program's names and types in words, for a person who puts queries to it.

use super::loaded::{FrontEnd, Program};
use crate::diagnostic::Diagnostic;
use crate::source::{Sources, normalise};
use crate::symbols::{Atom, Symbols};
use crate::syntax::parts::{application, spelled};
use crate::syntax::{Term, TermKind, read_query};

impl Program {
    /// The names that it, the library and the language define, sorted. The library's helpers are
    /// left out.
    pub fn names(&self) -> Vec<&str> {
        let atoms: Vec<_> = match &self.front_end {
            FrontEnd::Typed(environment, _) => environment.scope.names().collect(),
            FrontEnd::Prolog(database) => database.names().collect(),
        };
        let mut names: Vec<_> = atoms.into_iter().map(|atom| self.symbols.text(atom)).collect();
        names.retain(|name| !name.starts_with('$'));
        names.sort_unstable();
        names.dedup();
        names
    }

    /// Lines that declare the name or `name/arity` in `text`, or else give the type of the
    /// expression in it.
    pub fn describe(&self, text: &str) -> Result<Vec<String>, (Vec<Diagnostic>, Sources)> {
        let mut sources = self.sources.clone();
        let mut symbols = Symbols::extending(self.symbols.clone());
        let source = sources.add("<query>".to_owned(), normalise(text));
        let text = &sources.get(source).text;
        let term = read_query(text, source, self.dialect, &mut symbols, &self.operators);
        let lines = term.map_err(|fault| vec![fault]).and_then(|term| {
            self.describe_term(
                &term,
                &text[term.span.start as usize..term.span.end as usize],
                &symbols,
            )
        });
        lines.map_err(|faults| (faults, sources))
    }

    /// The predicate that a Prolog program can call whose name and arity are nearest to these, if
    /// any is near.
    pub fn nearest_predicate(&self, name: &str, arity: u32) -> Option<(&str, u32)> {
        let FrontEnd::Prolog(database) = &self.front_end else { return None };
        database.nearest(name, arity, &self.symbols).filter(|&nearest| nearest != (name, arity))
    }

    /// Refuses a clause or a declaration in the place of a query, unless the program defines its
    /// operator as a name of its own.
    pub(super) fn expect_goal(&self, term: &Term, symbols: &Symbols) -> Result<(), Diagnostic> {
        let noun = match (spelled(term, symbols), &self.front_end) {
            (Some((":-", [_, _])), _) => "clause",
            (Some((":-", [_])), _) => "directive",
            (Some(("-->", [_, _])), FrontEnd::Prolog(_)) => "grammar rule",
            (Some(("->>", [_, _])), FrontEnd::Typed(..)) => "rule",
            (Some(("pred" | "function" | "constructors", [_])), FrontEnd::Typed(..)) => {
                "declaration"
            }
            _ => return Ok(()),
        };
        if application(term).is_some_and(|(name, _)| !self.declarations(name, symbols).is_empty()) {
            return Ok(());
        }
        let fault =
            Diagnostic::error("malformed", term.span, format!("expected a query, found a {noun}"));
        Err(fault.hint("a query cannot add to the program: put this in one of its files"))
    }

    fn declarations(&self, name: Atom, symbols: &Symbols) -> Vec<(usize, String)> {
        match &self.front_end {
            FrontEnd::Typed(environment, _) => environment.scope.declarations(name, symbols),
            FrontEnd::Prolog(database) => database.declarations(name, symbols),
        }
    }

    fn describe_term(
        &self,
        term: &Term,
        text: &str,
        symbols: &Symbols,
    ) -> Result<Vec<String>, Vec<Diagnostic>> {
        let indicated = indicator(term, symbols);
        if let Some((name, wanted)) = indicated {
            let mut declarations = self.declarations(name, symbols);
            declarations.retain(|&(arity, _)| wanted.is_none_or(|wanted| wanted == arity));
            declarations.sort_by_key(|&(arity, _)| arity);
            if !declarations.is_empty() {
                return Ok(declarations.into_iter().map(|(_, line)| line).collect());
            }
        }
        Err(vec![match (&self.front_end, indicated) {
            (FrontEnd::Typed(environment, _), None | Some((_, None))) => {
                return environment.scope.types_in(term, text, symbols);
            }
            (_, Some(_)) => {
                Diagnostic::error("unknown-name", term.span, format!("nothing is named `{text}`"))
            }
            (_, None) => {
                Diagnostic::error("unsupported", term.span, "a term of plain Prolog has no type")
                    .hint("give a name alone, to see its predicates")
            }
        }])
    }
}

/// The parts of `name` or `name/arity`.
fn indicator(term: &Term, symbols: &Symbols) -> Option<(Atom, Option<usize>)> {
    match (&term.kind, spelled(term, symbols)?) {
        (TermKind::Atom { name, .. }, _) => Some((*name, None)),
        (
            _,
            (
                "/",
                [
                    Term { kind: TermKind::Atom { name, .. }, .. },
                    Term { kind: TermKind::Integer(arity), .. },
                ],
            ),
        ) => Some((*name, Some(usize::try_from(arity).ok()?))),
        _ => None,
    }
}
