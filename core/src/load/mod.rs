//! From files to a checked program, and from text to a checked query.

mod files;

use crate::check::{LIBRARY, Scope, Unit};
use crate::code::Code;
use crate::compile::{Analysis, Request, compile};
use crate::diagnostic::{Diagnostic, Severity};
use crate::program::{Definitions, Query};
use crate::source::{Sources, normalise};
use crate::symbols::Symbols;
use crate::syntax::{Dialect, Operators, Term, read_query};
use files::Files;
use std::path::PathBuf;
use std::sync::{Arc, OnceLock};

/// One part of a program.
#[derive(Clone, Debug)]
pub enum Input {
    /// A file.
    File(PathBuf),
    /// A text. What it includes is found as if `name` were its path.
    Text {
        /// What messages call it.
        name: String,
        /// The text.
        text: String,
    },
}

/// How to load a program.
#[derive(Clone, Copy, Debug)]
pub struct Settings {
    /// The language of all its parts.
    pub dialect: Dialect,
    /// Whether it may read other files.
    pub allow_include: bool,
    /// Whether to give the warnings that only `check` gives.
    pub thorough: bool,
}

/// The outcome of [`load`].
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
    scope: Scope,
    queries: Vec<Term>,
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

/// Reads and checks `inputs` as one program.
pub fn load(inputs: Vec<Input>, settings: &Settings) -> Loaded {
    match settings.dialect {
        Dialect::Dod => load_typed(inputs, settings),
        Dialect::Prolog => {
            let refusal = Diagnostic::error("unsupported", None, "plain Prolog programs are not supported")
                .hint("write a typed program, in a `.dod` file");
            Loaded { program: None, diagnostics: vec![refusal], sources: Sources::default() }
        }
    }
}

fn load_typed(inputs: Vec<Input>, settings: &Settings) -> Loaded {
    let mut files = Files::new(settings);
    let (mut scope, mut definitions) = (Scope::built_in(&mut files.symbols), Definitions::default());
    let mut diagnostics = Vec::new();
    let library = vec![Input::Text { name: "<library>".to_owned(), text: LIBRARY.to_owned() }];
    for (inputs, thorough) in [(library, false), (inputs, settings.thorough)] {
        let terms = files.read(inputs);
        scope.doubts.names.extend(files.broken_names.drain(..));
        scope.doubts.all = files.incomplete;
        let unit = Unit { scope: &mut scope, definitions: &mut definitions, symbols: &files.symbols, thorough };
        diagnostics.extend(unit.check(&terms));
    }
    let Files { symbols, operators, sources, queries, diagnostics: unreadable, .. } = files;
    diagnostics.extend(unreadable);
    diagnostics.extend(queries.iter().flat_map(|query| scope.query(query, &symbols).1));
    let program = sort_and_pass(&mut diagnostics).then(|| Program {
        dialect: settings.dialect,
        symbols: Arc::new(symbols),
        operators: Arc::new(operators),
        sources: sources.clone(),
        definitions,
        analysis: OnceLock::new(),
        scope,
        queries,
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
        let (mut sources, mut symbols) = (self.sources.clone(), Symbols::extending(self.symbols.clone()));
        let source = sources.add("<query>".to_owned(), normalise(text));
        let term = read_query(&sources.get(source).text, source, self.dialect, &mut symbols, &self.operators);
        let symbols = Arc::new(symbols);
        match term {
            Ok(term) => self.pose(&term, sources, symbols),
            Err(diagnostic) => Posed { query: None, diagnostics: vec![diagnostic], sources, symbols },
        }
    }

    /// The texts of the files' own queries, in order, without `?-` and the full stop.
    pub fn own_queries(&self) -> Vec<&str> {
        let spans = self.queries.iter().map(|query| query.span);
        spans.map(|span| &self.sources.get(span.source).text[span.start as usize..span.end as usize]).collect()
    }

    /// The query at `index` of [`Program::own_queries`], which must exist.
    pub fn own_query(&self, index: usize) -> Posed {
        self.pose(&self.queries[index], self.sources.clone(), self.symbols.clone())
    }

    /// Compiles a query of this program, whose names are `symbols`, for a search with or without a limit on depth.
    pub fn compile(&self, query: &Query, symbols: &Symbols, depth_limit: bool) -> Result<Code, Diagnostic> {
        let (dialect, definitions) = (self.dialect, &self.definitions);
        let analysis = self.analysis.get_or_init(|| Analysis::new(definitions));
        compile(&Request { dialect, definitions, analysis, query, symbols, depth_limit })
    }

    fn pose(&self, term: &Term, sources: Sources, symbols: Arc<Symbols>) -> Posed {
        let (query, mut diagnostics) = self.scope.query(term, &symbols);
        Posed { query: sort_and_pass(&mut diagnostics).then_some(query), diagnostics, sources, symbols }
    }
}
