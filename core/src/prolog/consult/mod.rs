//! Sorts a text's terms into predicates, as `consult/1` does, except that no goal runs.
//!
//! Grammar rules become clauses. Declarations and flags take effect at once, and any other
//! directive becomes a query, to be run later.
//!
//! ```text
//! :- dynamic seen/1.        seen/1 is a predicate without clauses
//! greeting --> [hello].     greeting/2 gains the fact greeting([hello|S], S)
//! :- write(hi).             the file's first query
//! ```
//!
//! This pass must not know what the goals of a body mean, since a later clause may still define
//! them.

mod directives;
mod modules;

use super::lint;
use super::names::{Key, Meaning, Names, Namespace};
use super::terms::{Converter, WrittenQuery, is_number, leaves, spelled, unqualified};
use super::written::{Flags, WrittenClause, WrittenModule, WrittenPredicate, head_and_body};
use crate::diagnostic::Diagnostic;
use crate::ir::trees::atom;
use crate::ir::{Expr, ModuleId, PredicateId};
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use crate::syntax::{Term, parts as read};
use std::iter::repeat;

/// Where a term stands with regard to the modules.
#[derive(Clone, Copy, PartialEq)]
pub enum Placement {
    Outside,
    /// A `module` or `import` line.
    Line,
    Within(ModuleId),
}

pub struct Consulter<'c> {
    pub symbols: &'c mut Symbols,
    pub names: &'c mut Names,
    pub converter: Converter,
    /// The number of the first of `predicates`. The library's come before.
    first: usize,
    pub predicates: Vec<WrittenPredicate>,
    pub modules: Vec<WrittenModule>,
    pub flags: Flags,
    pub queries: Vec<WrittenQuery>,
    /// The goals of `initialization`, which wait for the other directives.
    pub postponed: Vec<WrittenQuery>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'c> Consulter<'c> {
    pub fn new(symbols: &'c mut Symbols, names: &'c mut Names, first: usize) -> Self {
        Consulter {
            converter: Converter::new(symbols),
            symbols,
            names,
            first,
            predicates: Vec::new(),
            modules: Vec::new(),
            flags: Flags::default(),
            queries: Vec::new(),
            postponed: Vec::new(),
            diagnostics: Vec::new(),
        }
    }

    /// Takes the program's terms, and then its `?-` queries.
    pub fn program(&mut self, terms: Vec<Term>, queries: &[Term], thorough: bool) {
        let (placements, headings) = self.find_modules(&terms);
        for (term, placement) in
            terms.into_iter().zip(placements.into_iter().chain(repeat(Placement::Outside)))
        {
            match placement {
                Placement::Line => {}
                Placement::Within(id)
                    if !matches!(read::spelled(&term, self.symbols), Some((":-", [_]))) =>
                {
                    self.module_clause(id, &headings[id.0 as usize], term, thorough);
                }
                _ => {
                    let is_clause = self.term(&term);
                    if is_clause && thorough {
                        self.diagnostics.extend(lint::singletons(&term, self.symbols));
                    }
                }
            }
        }
        self.refuse_tabled_predicates();
        self.queries.append(&mut self.postponed);
        for query in queries {
            self.queries.push(self.converter.question(query, self.flags.quotes, self.symbols));
        }
    }

    /// Takes a clause or a directive. Says whether a predicate gained a clause.
    fn term(&mut self, term: &Term) -> bool {
        if let Some((":-", [directive])) = read::spelled(term, self.symbols) {
            self.directive(directive);
            return false;
        }
        let clause = self.converter.clause(term, self.flags.quotes, self.symbols);
        let Some((index, clause)) = self.clause(clause, term.span) else { return false };
        self.predicates[index].clauses.push(clause);
        true
    }

    /// Splits the term that was converted last into head and body, and finds the index of its
    /// predicate. A malformed clause is reported.
    pub fn clause(&mut self, clause: Expr, span: Span) -> Option<(usize, WrittenClause)> {
        match self.take_apart(clause, span) {
            Ok(parts) => Some(parts),
            Err(message) => {
                self.diagnostics.push(Diagnostic::error("malformed", span, message));
                None
            }
        }
    }

    fn take_apart(&mut self, clause: Expr, span: Span) -> Result<(usize, WrittenClause), String> {
        let mut variables = self.converter.variables;
        let (mut head, body) = head_and_body(clause, &mut variables, self.symbols)?;
        if let Some((":", [_, _])) = spelled(&head, self.symbols) {
            head = unqualified(&head, self.symbols).clone();
        }
        let Expr::Construct(name, head) = head else {
            return Err("a clause's head must be an atom or a compound term".to_owned());
        };
        let body = (body != atom(Atom::TRUE)).then_some(body);
        if body.as_ref().is_some_and(|body| leaves(body, self.symbols).any(is_number)) {
            return Err("a number is not a goal".to_owned());
        }
        let index = self.predicate((name, head.len() as u32), span)?;
        Ok((index, WrittenClause { head: head.into_vec(), body, variables, span }))
    }

    /// The number of the predicate at an index of `predicates`.
    fn id(&self, index: usize) -> PredicateId {
        PredicateId((self.first + index) as u32)
    }

    /// The index of a predicate, which is made if it is new.
    pub fn predicate(&mut self, key: Key, span: Span) -> Result<usize, String> {
        let index = self.predicates.len();
        let name = self.symbols.text(key.0);
        match self.names.find(key, Namespace::Program, self.symbols) {
            Some(Meaning::Own(id)) => return Ok(id.0 as usize - self.first),
            Some(Meaning::Control(control)) if control.is_form() => {
                return Err(format!(
                    "`{name}` is a control construct, and cannot be defined; is a `:-` missing?"
                ));
            }
            _ => self.names.define(key, Meaning::Own(self.id(index)), self.symbols),
        }
        if matches!((name, key.1), ("term_expansion" | "goal_expansion", 2)) {
            let message = format!("`{name}/2` is not applied: no goal runs while a program loads");
            self.diagnostics.push(Diagnostic::warning("unsupported", span, message));
        }
        let clauses = Vec::new();
        self.predicates.push(WrittenPredicate {
            key,
            clauses,
            is_dynamic: false,
            is_tabled: false,
        });
        Ok(index)
    }
}
