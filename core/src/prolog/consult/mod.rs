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

use super::grammar::Grammar;
use super::lint;
use super::names::{Key, Meaning, Names, Namespace};
use super::terms::{Converter, WrittenQuery, is_number, leaves, spelled, unqualified};
use super::written::{Flags, WrittenClause, WrittenModule, WrittenPredicate};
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
    /// Whether the library or the program is being read.
    namespace: Namespace,
    /// Whether the clauses that are read now add no depth.
    free: bool,
    pub predicates: Vec<WrittenPredicate>,
    pub modules: Vec<WrittenModule>,
    pub flags: Flags,
    pub queries: Vec<WrittenQuery>,
    /// The goals of `initialization`, which wait for the other directives.
    pub postponed: Vec<WrittenQuery>,
    pub diagnostics: Vec<Diagnostic>,
}

impl<'c> Consulter<'c> {
    pub fn new(symbols: &'c mut Symbols, names: &'c mut Names) -> Self {
        Consulter {
            converter: Converter::new(symbols),
            symbols,
            names,
            namespace: Namespace::Library,
            free: false,
            predicates: Vec::new(),
            modules: Vec::new(),
            flags: Flags::default(),
            queries: Vec::new(),
            postponed: Vec::new(),
            diagnostics: Vec::new(),
        }
    }

    /// Takes one file of the library, and notes which arguments of its predicates are goals.
    pub fn library(&mut self, terms: Vec<Term>, free: bool) {
        self.free = free;
        for term in terms {
            let Some(index) = self.term(&term) else { continue };
            let written = &mut self.predicates[index];
            let head = &written.clauses[written.clauses.len() - 1].head;
            for (_, var) in self
                .converter
                .named()
                .filter(|&(name, _)| self.symbols.text(name).starts_with("Goal"))
            {
                let position = head.iter().position(|argument| *argument == Expr::Variable(var));
                written.goals |= position.map_or(0, |position| 1 << position);
            }
        }
    }

    /// Takes the program's terms, and then its `?-` queries.
    pub fn program(&mut self, terms: Vec<Term>, queries: &[Term], thorough: bool) {
        self.namespace = Namespace::Program;
        self.free = false;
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
                    let is_clause = self.term(&term).is_some();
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

    /// Takes a clause or a directive. Returns the index of the predicate that gained a clause.
    fn term(&mut self, term: &Term) -> Option<usize> {
        if let Some((":-", [directive])) = read::spelled(term, self.symbols) {
            self.directive(directive);
            return None;
        }
        let clause = self.converter.clause(term, self.flags.quotes, self.symbols);
        let (index, clause) = self.clause(clause, term.span)?;
        self.predicates[index].clauses.push(clause);
        Some(index)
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
        let (mut head, body) = match spelled(unqualified(&clause, self.symbols), self.symbols) {
            Some(("-->", [head, body])) => {
                Grammar { symbols: self.symbols, variables: &mut variables }.rule(head, body)?
            }
            Some((":-", [head, body])) => (head.clone(), body.clone()),
            _ => (clause, atom(Atom::TRUE)),
        };
        if let Some((":", [_, _])) =
            spelled(&head, self.symbols).filter(|_| self.namespace == Namespace::Program)
        {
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

    /// The index of a predicate, which is made if it is new.
    pub fn predicate(&mut self, key: Key, span: Span) -> Result<usize, String> {
        let id = PredicateId(self.predicates.len() as u32);
        let name = self.symbols.text(key.0);
        match (self.names.find(key, self.namespace, self.symbols), self.namespace) {
            (Some(Meaning::Own(id)), _) | (Some(Meaning::Library(id)), Namespace::Library) => {
                return Ok(id.0 as usize);
            }
            (Some(Meaning::Control(control)), _) if control.is_form() => {
                return Err(format!(
                    "`{name}` is a control construct, and cannot be defined; is a `:-` missing?"
                ));
            }
            (_, Namespace::Library) => self.names.define(key, Meaning::Library(id), self.symbols),
            (_, Namespace::Program) => self.names.define(key, Meaning::Own(id), self.symbols),
        }
        if matches!((name, key.1), ("term_expansion" | "goal_expansion", 2)) {
            let message = format!("`{name}/2` is not applied: no goal runs while a program loads");
            self.diagnostics.push(Diagnostic::warning("unsupported", span, message));
        }
        let clauses = Vec::new();
        let free = self.free;
        self.predicates.push(WrittenPredicate {
            key,
            clauses,
            free,
            goals: 0,
            is_dynamic: false,
            is_tabled: false,
        });
        Ok(id.0 as usize)
    }
}
