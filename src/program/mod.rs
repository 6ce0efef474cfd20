//! What is known before a search starts: a checked program, and the queries that are put to it.
//!
//! ```text
//! Loader ─load─▶ Program ─query, bind─▶ Query ─code─▶ Code
//! ```
//!
//! Each of these is immutable and cheap to clone, so one program serves any number of searches at
//! once. The reading, checking and compiling are `core`'s. This folder must not know how a search
//! is scheduled: a query leaves that to `run`.

mod bind;
pub mod code;
mod describe;
pub mod host;
pub mod loader;
pub mod query;

use crate::run::default_pool::DefaultPool;
use crate::run::reuse::KeptCode;
use crate::{Answers, Diagnostic, Dialect, Error, Loader, Options, Query, Severity, Term};
use dodona_core::load;
use loader::SAVED;
use std::fmt;
use std::path::Path;
use std::sync::Arc;

/// A checked program. It never changes, and clones share it.
#[derive(Clone)]
pub struct Program(Arc<Shared>);

struct Shared {
    checked: Arc<load::Program>,
    warnings: Vec<Diagnostic>,
    kept_code: KeptCode,
    pool: DefaultPool,
}

impl Program {
    /// Reads a file, in the dialect that its extension names. [`Loader`] takes several.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Loader::default().file(path).load()
    }

    /// Reads a text, which can `include` no file. Diagnostics call it `<program>`.
    pub fn from_text(text: impl Into<String>, dialect: Dialect) -> Result<Self, Error> {
        Loader::default().text("<program>", text).dialect(dialect).load()
    }

    pub(crate) fn new(
        checked: load::Program,
        warnings: Vec<Diagnostic>,
        has_host_functions: bool,
    ) -> Self {
        let kept_code = KeptCode::new(&checked);
        Program(Arc::new(Shared {
            checked: Arc::new(checked),
            warnings,
            kept_code,
            pool: DefaultPool::new(has_host_functions),
        }))
    }

    /// The language that it is written in.
    pub fn dialect(&self) -> Dialect {
        self.0.checked.dialect
    }

    /// The warnings from loading it.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.0.warnings
    }

    /// What diagnostics call its texts: for a file, included or not, the path.
    pub fn source_names(&self) -> impl Iterator<Item = &str> {
        self.0.checked.source_names()
    }

    /// Its texts, those of included files too, but not its functions of the host, for
    /// [`Loader::from_bytes`].
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = SAVED.to_vec();
        let is_prolog = self.dialect() == Dialect::Prolog;
        borsh::to_writer(&mut bytes, &(is_prolog, self.0.checked.recording()))
            .expect("a vector takes any write");
        bytes
    }

    /// A term as `writeq` would write it under this program's operators.
    pub fn show(&self, term: &Term) -> String {
        term.text(&self.0.checked.symbols, &self.0.checked.operators)
    }

    /// Reads and checks a query. Its full stop is optional.
    pub fn query(&self, text: &str) -> Result<Query, Error> {
        Query::new(self, self.0.checked.query(text), None)
    }

    /// The program's own `?-` queries, in order. In Prolog, the goals of its
    /// [directives](Query::is_directive) come first.
    pub fn queries(&self) -> impl ExactSizeIterator<Item = Result<Query, Error>> {
        (0..self.0.checked.own_queries().len()).map(|index| {
            let mut posed = self.0.checked.own_query(index);
            // Loading has reported them.
            posed.diagnostics.retain(|diagnostic| diagnostic.severity != Severity::Warning);
            Query::new(self, posed, Some(index))
        })
    }

    /// [`query`](Self::query), then [`Query::solve`].
    pub fn solve(&self, query: &str, options: Options) -> Result<Answers, Error> {
        self.query(query)?.solve(options)
    }

    /// [`query`](Self::query), then [`Query::count`].
    pub fn count(&self, query: &str, options: Options) -> Result<u64, Error> {
        self.query(query)?.count(options)
    }

    pub(crate) fn checked(&self) -> &Arc<load::Program> {
        &self.0.checked
    }

    pub(crate) fn kept_code(&self) -> &KeptCode {
        &self.0.kept_code
    }

    pub(crate) fn default_pool(&self) -> &DefaultPool {
        &self.0.pool
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").field("dialect", &self.dialect()).finish_non_exhaustive()
    }
}
