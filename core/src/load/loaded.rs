//! A loaded program, and the queries that are put to it.

use super::bound;
use super::files::Files;
use crate::code::{Cell, Code, Limits};
use crate::compile::{Analysis, Outline, Request, compile};
use crate::diagnostic::{Diagnostic, Severity};
use crate::ir::{Definitions, Query};
use crate::prolog::{self, Data, Database};
use crate::source::{SourceId, Sources, Span, normalise};
use crate::symbols::Symbols;
use crate::syntax::{Dialect, Operators, ReadTerms, Term, TermView, read_query, read_term};
use crate::typed::{Bound, Environment};
use std::sync::{Arc, OnceLock};

/// The outcome of [`load`](super::load).
#[derive(Debug)]
pub struct Loaded {
    /// The program, unless there are errors.
    pub program: Option<Program>,
    /// The errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
    /// The texts that they point into.
    pub sources: Sources,
}

/// A checked program, with the library.
#[derive(Debug)]
pub struct Program {
    /// Its language.
    pub dialect: Dialect,
    /// Its names.
    pub symbols: Arc<Symbols>,
    /// The operators in force at its end.
    pub operators: Arc<Operators>,
    /// Its texts.
    pub sources: Sources,
    /// What it defines.
    pub definitions: Definitions,
    analysis: OnceLock<Analysis>,
    pub(super) front_end: FrontEnd,
    /// The outcome of each request for a text while it was read, from which a recording is made.
    pub(super) reads: Vec<Option<SourceId>>,
}

/// What the program's front end keeps in order to check queries, with the files' own queries.
#[derive(Debug)]
pub(super) enum FrontEnd {
    Typed(Environment, Vec<Term>),
    Prolog(Database),
}

/// The outcome of checking a query.
#[derive(Debug)]
pub struct Posed {
    /// The query, unless there are errors.
    pub query: Option<Query>,
    /// The errors and warnings, in source order.
    pub diagnostics: Vec<Diagnostic>,
    /// The program's texts, and the query's.
    pub sources: Sources,
    /// The program's names, and the query's.
    pub symbols: Arc<Symbols>,
}

/// The outcome of loading, which has a program unless reading or checking found an error.
pub(super) fn finish(
    files: Files,
    definitions: Definitions,
    front_end: FrontEnd,
    mut diagnostics: Vec<Diagnostic>,
) -> Loaded {
    let Files { settings, symbols, operators, sources, diagnostics: unreadable, reads, .. } = files;
    diagnostics.extend(unreadable);
    let program = sort_and_pass(&mut diagnostics).then(|| Program {
        dialect: settings.dialect,
        symbols: Arc::new(symbols),
        operators: Arc::new(operators),
        sources: sources.clone(),
        definitions,
        analysis: OnceLock::new(),
        front_end,
        reads,
    });
    Loaded { program, diagnostics, sources }
}

/// Puts diagnostics in source order, and says whether none is an error.
fn sort_and_pass(diagnostics: &mut [Diagnostic]) -> bool {
    diagnostics.sort_by_key(|diagnostic| diagnostic.span.map(|span| (span.source, span.start)));
    diagnostics.iter().all(|diagnostic| diagnostic.severity != Severity::Error)
}

impl Program {
    /// Reads and checks a query.
    pub fn query(&self, text: &str) -> Posed {
        self.query_with(text, &ReadTerms(&self.symbols), &[])
    }

    /// Reads and checks a query, with values for some of its variables. The names that `view` knows
    /// are the program's.
    pub fn query_with<V: TermView>(
        &self,
        text: &str,
        view: &V,
        values: &[(&str, V::Node)],
    ) -> Posed {
        let mut sources = self.sources.clone();
        let mut symbols = Symbols::extending(self.symbols.clone());
        let source = sources.add("<query>".to_owned(), normalise(text));
        let term = read_query(
            &sources.get(source).text,
            source,
            self.dialect,
            &mut symbols,
            &self.operators,
        );
        let checked = term.and_then(|term| {
            self.expect_goal(&term, &symbols)?;
            let mut bound = bound::copy(&term, view, values, &mut symbols)?;
            let (mut query, diagnostics) = match &self.front_end {
                FrontEnd::Typed(environment, _) => {
                    self.check_query(environment, &term, &bound, &symbols)
                }
                FrontEnd::Prolog(database) => {
                    let whole = bound::conjoin(&mut bound, term.clone());
                    (Some(database.query(&whole, &self.definitions, &mut symbols)), Vec::new())
                }
            };
            if let Some(query) = &mut query {
                bound::arrange_shown(query, &term, &bound, &symbols);
            }
            Ok((query, diagnostics))
        });
        let (query, diagnostics) = checked.unwrap_or_else(|diagnostic| (None, vec![diagnostic]));
        Posed { query, diagnostics, sources, symbols: Arc::new(symbols) }
    }

    /// The texts of the files' own queries, in order, without `?-` and the full stop. In Prolog the
    /// goals that directives run come first.
    pub fn own_queries(&self) -> Vec<&str> {
        let text = |span: Span| {
            &self.sources.get(span.source).text[span.start as usize..span.end as usize]
        };
        match &self.front_end {
            FrontEnd::Typed(_, queries) => queries.iter().map(|query| text(query.span)).collect(),
            FrontEnd::Prolog(database) => {
                database.queries.iter().map(|query| text(query.span)).collect()
            }
        }
    }

    /// The query at `index` of [`Program::own_queries`], which must exist.
    pub fn own_query(&self, index: usize) -> Posed {
        let (query, diagnostics) = match &self.front_end {
            FrontEnd::Typed(environment, queries) => {
                self.check_query(environment, &queries[index], &[], &self.symbols)
            }
            FrontEnd::Prolog(database) => {
                (Some(database.own_query(index, &self.definitions, &self.symbols)), Vec::new())
            }
        };
        Posed { query, diagnostics, sources: self.sources.clone(), symbols: self.symbols.clone() }
    }

    /// Reads a term while a Prolog program runs. Its new names are added to `symbols`.
    pub fn read_data(&self, text: &str, symbols: &mut Symbols) -> Result<Data, Diagnostic> {
        let FrontEnd::Prolog(database) = &self.front_end else {
            unreachable!("only Prolog reads terms")
        };
        let term = read_term(text, self.dialect, symbols, &self.operators)?;
        Ok(database.data(&term, symbols))
    }

    /// Whether a place lies in the library, whose texts are read first.
    pub fn is_library(&self, span: Span) -> bool {
        (span.source.0 as usize) < self.library_texts()
    }

    /// How many of its texts are the library's.
    pub fn library_texts(&self) -> usize {
        if self.dialect == Dialect::Prolog { prolog::library_files().len() } else { 1 }
    }

    /// Compiles a query of this program, whose names are `symbols`, for a search with or without a
    /// limit on depth.
    pub fn compile(
        &self,
        query: &Query,
        symbols: &Symbols,
        depth_limit: bool,
        limits: Limits,
    ) -> Result<Code, Diagnostic> {
        let dialect = self.dialect;
        let definitions = &self.definitions;
        let analysis = self.analysis();
        compile(&Request { dialect, definitions, analysis, query, symbols, depth_limit, limits })
    }

    /// Splits a query into its outline, which it shares with the queries that differ from it only
    /// in data, and that data. A long query has no outline.
    pub fn outline(&self, query: &Query, symbols: &Symbols) -> Option<(Outline, Vec<Cell>)> {
        Outline::new(query, (symbols, self.symbols.count()), &self.definitions, self.analysis())
    }

    fn check_query(
        &self,
        environment: &Environment,
        term: &Term,
        bound: &[Bound],
        symbols: &Symbols,
    ) -> (Option<Query>, Vec<Diagnostic>) {
        let (query, mut diagnostics) = environment.query(term, bound, &self.definitions, symbols);
        (sort_and_pass(&mut diagnostics).then_some(query), diagnostics)
    }

    fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| Analysis::new(&self.definitions))
    }
}
