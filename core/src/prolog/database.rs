//! A loaded Prolog program, and the passes that load it.

use super::consult::Consulter;
use super::library::Library;
use super::lint;
use super::lower::Lowerer;
use super::names::{Key, Names, Namespace};
use super::reach::Summary;
use super::terms::{Converter, Data, WrittenQuery};
use super::written::{Flags, WrittenClause, WrittenModule};
use crate::diagnostic::Diagnostic;
use crate::ir::{Clause, Definitions, Expr, Predicate, PredicateId};
use crate::symbols::Symbols;
use crate::syntax::Term;
use rustc_hash::{FxHashMap, FxHashSet};
use std::collections::BTreeSet;
use std::sync::OnceLock;

/// What queries need to know of a loaded program, besides its definitions.
#[derive(Debug)]
pub(crate) struct Database {
    pub(super) names: Names,
    pub(super) library: Library,
    /// The body of each of the program's clauses that is no fact, by predicate and clause.
    pub(super) bodies: FxHashMap<(PredicateId, usize), Body>,
    pub(super) modules: Vec<WrittenModule>,
    /// The predicates for the names that the program's clauses assume, but that it does not define.
    pub(super) borrowed: FxHashMap<Key, PredicateId>,
    pub(super) dynamic: FxHashSet<PredicateId>,
    pub(super) flags: Flags,
    /// What each predicate leads to, worked out when a query first reaches it.
    pub(super) summaries: Vec<OnceLock<Summary>>,
    /// The goals of directives, then those after `?-`.
    pub queries: Vec<WrittenQuery>,
}

/// A rule's body as it was written, for `clause/2` to show, and for a query that must lower it
/// anew.
#[derive(Debug)]
pub(super) struct Body {
    pub(super) term: Expr,
    pub(super) variables: u32,
    pub(super) namespace: Namespace,
}

/// A program's terms, as they were read, and the library.
pub(crate) struct Text {
    pub library: Library,
    pub program: Vec<Term>,
    pub queries: Vec<Term>,
}

impl Database {
    /// Lowers a program. `thorough` asks for the warnings that only `check` gives.
    pub fn load(
        text: Text,
        symbols: &mut Symbols,
        thorough: bool,
    ) -> (Database, Definitions, Vec<Diagnostic>) {
        let mut names = Names::new(symbols);
        let library = text.library;
        library.define(&mut names, symbols);
        let library_size = library.predicates().len();
        let mut consulter = Consulter::new(symbols, &mut names, library_size);
        consulter.program(text.program, &text.queries, thorough);
        let Consulter { predicates: own, modules, flags, queries, mut diagnostics, .. } = consulter;
        if flags.skips_occurs_check {
            names.allow_cycles(symbols);
        }
        let count = library_size + own.len();
        let mut bodies = FxHashMap::default();
        let mut dynamic = FxHashSet::default();

        // Lowering may find that a name must be borrowed after calls of it were lowered. It then
        // starts again.
        let mut to_borrow = BTreeSet::new();
        let (lowerer, mut goals, lowered_modules) = loop {
            let mut lowerer = Lowerer::new(&names, &library, symbols, count);
            lowerer.borrow(to_borrow.iter().copied());
            let mut goals = Vec::new();
            for written in &own {
                let rules = written.clauses.iter().filter(|clause| clause.body.is_some());
                goals.extend(rules.map(|clause| lowerer.body(clause, written.namespace())));
            }
            let modules = modules.iter().map(|module| lowerer.module(module)).collect();
            if lowerer.to_borrow.is_empty() {
                break (lowerer, goals.into_iter(), modules);
            }
            to_borrow.append(&mut lowerer.to_borrow);
        };
        // The library's predicates keep their numbers, and get clauses only when a query is linked.
        let mut predicates: Vec<Predicate> =
            library.predicates().iter().map(|written| written.with(Vec::new())).collect();
        for (id, mut written) in (library_size as u32..).map(PredicateId).zip(own) {
            let clauses = std::mem::take(&mut written.clauses).into_iter().enumerate().map(
                |(index, clause)| {
                    let WrittenClause { head, body, variables, span } = clause;
                    let goal = body.as_ref().and_then(|_| goals.next()).unwrap_or_default();
                    if let Some(term) = body {
                        bodies.insert(
                            (id, index),
                            Body { term, variables, namespace: written.namespace() },
                        );
                    }
                    Clause { head, body: goal, free: false, span }
                },
            );
            predicates.push(written.with(clauses.collect()));
            if written.is_dynamic {
                dynamic.insert(id);
            }
        }
        let Lowerer { added, spellings, mut unknown, borrowed, .. } = lowerer;
        predicates.extend(added);
        if thorough && !flags.unknown_fails {
            let mut lowerer = Lowerer::new(&names, &library, symbols, predicates.len());
            lowerer.borrowed = borrowed.clone();
            // The queries are lowered only to find the unknown predicates that they call.
            for query in &queries {
                lowerer.question(query);
            }
            unknown.extend(lowerer.unknown);
            unknown.retain(|(key, _)| !lowerer.to_borrow.contains(key));
            diagnostics.extend(lint::unknown_predicates(unknown, &names, &library, symbols));
        }
        let summaries = predicates.iter().map(|_| OnceLock::new()).collect();
        let database = Database {
            names,
            library,
            bodies,
            modules,
            borrowed,
            dynamic,
            flags,
            summaries,
            queries,
        };
        (
            database,
            Definitions {
                predicates,
                modules: lowered_modules,
                spellings,
                ..Definitions::default()
            },
            diagnostics,
        )
    }

    /// A term as data, with the program's meaning for double quotes.
    pub fn data(&self, term: &Term, symbols: &mut Symbols) -> Data {
        Converter::new(symbols).data(term, self.flags.quotes, symbols)
    }
}
