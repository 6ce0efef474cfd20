//! From files to a checked program, and from text to a checked query.

pub(crate) mod bound;
mod describe;
mod files;
mod imports;
mod lookup;
mod recording;
mod typed;

pub use crate::compile::Outline;
pub use crate::prolog::Data;
pub use recording::Recording;
pub use typed::Host;

use crate::check::Scope;
use crate::code::{Cell, Code, Limits};
use crate::compile::{Analysis, Request, compile};
use crate::diagnostic::{Diagnostic, Severity};
use crate::program::{Definitions, Query};
use crate::prolog::{self, Knowledge};
use crate::source::{SourceId, Sources, Span, normalise};
use crate::symbols::Symbols;
use crate::syntax::{Dialect, Operators, ReadTerms, Term, TermView, read_query, read_term};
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
    /// All the parts of a program that was loaded before.
    Recording(Recording),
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
    front_end: FrontEnd,
    reads: Vec<Option<SourceId>>,
}

/// What checks a query, and the files' own queries.
#[derive(Debug)]
enum FrontEnd {
    Typed(Scope, Vec<Term>),
    Prolog(Knowledge),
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
    load_hosted(inputs, Vec::new(), settings)
}

/// Likewise, with functions of the host.
pub fn load_hosted(inputs: Vec<Input>, hosts: Vec<Host>, settings: &Settings) -> Loaded {
    match settings.dialect {
        Dialect::Dod => typed::load(inputs, hosts, settings),
        Dialect::Prolog if !hosts.is_empty() => typed::refuse_hosts(),
        Dialect::Prolog => load_prolog(inputs, settings),
    }
}

fn load_prolog(inputs: Vec<Input>, settings: &Settings) -> Loaded {
    let mut files = Files::new(settings);
    let library = prolog::LIBRARY.iter().map(|&(name, text, _)| Input::Text { name: name.into(), text: text.into() });
    let library = library.map(|input| files.read(vec![input])).collect();
    let text = prolog::Text { library, program: files.read(inputs), queries: std::mem::take(&mut files.queries) };
    let (knowledge, definitions, diagnostics) = Knowledge::load(text, &mut files.symbols, settings.thorough);
    finish(files, definitions, FrontEnd::Prolog(knowledge), diagnostics)
}

fn finish(files: Files, definitions: Definitions, front_end: FrontEnd, mut diagnostics: Vec<Diagnostic>) -> Loaded {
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

    /// Likewise, with values for some of its variables. The names that `view` knows are the program's.
    pub fn query_with<V: TermView>(&self, text: &str, view: &V, values: &[(&str, V::Node)]) -> Posed {
        let (mut sources, mut symbols) = (self.sources.clone(), Symbols::extending(self.symbols.clone()));
        let source = sources.add("<query>".to_owned(), normalise(text));
        let term = read_query(&sources.get(source).text, source, self.dialect, &mut symbols, &self.operators);
        let checked = term.and_then(|term| {
            self.expect_goal(&term, &symbols)?;
            let mut bound = bound::copy(&term, view, values, &mut symbols)?;
            let (mut query, diagnostics) = match &self.front_end {
                FrontEnd::Typed(scope, _) => self.check_query(scope, &term, &bound, &symbols),
                FrontEnd::Prolog(knowledge) => {
                    let whole = bound::conjoin(&mut bound, term.clone());
                    (Some(knowledge.query(&whole, &self.definitions, &mut symbols)), Vec::new())
                }
            };
            query.iter_mut().for_each(|query| bound::arrange_shown(query, &term, &bound, &symbols));
            Ok((query, diagnostics))
        });
        let checked = checked.unwrap_or_else(|diagnostic| (None, vec![diagnostic]));
        Posed { query: checked.0, diagnostics: checked.1, sources, symbols: Arc::new(symbols) }
    }

    /// The texts of the files' own queries, in order, without `?-` and the full stop. In Prolog the goals that
    /// directives run come first.
    pub fn own_queries(&self) -> Vec<&str> {
        let text = |span: Span| &self.sources.get(span.source).text[span.start as usize..span.end as usize];
        match &self.front_end {
            FrontEnd::Typed(_, queries) => queries.iter().map(|query| text(query.span)).collect(),
            FrontEnd::Prolog(knowledge) => knowledge.queries.iter().map(|query| text(query.span)).collect(),
        }
    }

    /// The query at `index` of [`Program::own_queries`], which must exist.
    pub fn own_query(&self, index: usize) -> Posed {
        let (query, diagnostics) = match &self.front_end {
            FrontEnd::Typed(scope, queries) => self.check_query(scope, &queries[index], &[], &self.symbols),
            FrontEnd::Prolog(knowledge) => {
                (Some(knowledge.own_query(index, &self.definitions, &self.symbols)), Vec::new())
            }
        };
        Posed { query, diagnostics, sources: self.sources.clone(), symbols: self.symbols.clone() }
    }

    /// Reads a term while a Prolog program runs. Its new names are added to `symbols`.
    pub fn read_data(&self, text: &str, symbols: &mut Symbols) -> Result<Data, Diagnostic> {
        let FrontEnd::Prolog(knowledge) = &self.front_end else { unreachable!("only Prolog reads terms") };
        let term = read_term(text, self.dialect, symbols, &self.operators)?;
        Ok(knowledge.data(&term, symbols))
    }

    /// Whether a place lies in the library, whose texts are read first.
    pub fn is_library(&self, span: Span) -> bool {
        (span.source.0 as usize) < self.library_texts()
    }

    /// How many of its texts are the library's.
    pub fn library_texts(&self) -> usize {
        if self.dialect == Dialect::Prolog { prolog::LIBRARY.len() } else { 1 }
    }

    /// Compiles a query of this program, whose names are `symbols`, for a search with or without a limit on depth.
    pub fn compile(
        &self,
        query: &Query,
        symbols: &Symbols,
        depth_limit: bool,
        limits: Limits,
    ) -> Result<Code, Diagnostic> {
        let (dialect, definitions, analysis) = (self.dialect, &self.definitions, self.analysis());
        compile(&Request { dialect, definitions, analysis, query, symbols, depth_limit, limits })
    }

    /// What a query shares with those that differ only in their data, and that data. A long query has no outline.
    pub fn outline(&self, query: &Query, symbols: &Symbols) -> Option<(Outline, Vec<Cell>)> {
        Outline::new(query, (symbols, self.symbols.count()), &self.definitions, self.analysis())
    }

    fn analysis(&self) -> &Analysis {
        self.analysis.get_or_init(|| Analysis::new(&self.definitions))
    }
}
