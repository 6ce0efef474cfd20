//! A query's code as a value, so that it can be compiled apart from any search, and held for as
//! long as it is useful.

use crate::limits::memory;
use crate::run::plan;
use crate::run::reuse::Purpose;
use crate::{Options, Query};
use dodona_core::code::Cell;
use dodona_core::diagnostic::Diagnostic;
use dodona_worker::Compiled;
use std::fmt;
use std::sync::{Arc, OnceLock};

/// The code of a query under some options, which is compiled at most once. Clones share it.
///
/// Two are equal if either would serve the other's searches, as for queries that differ only in
/// their data.
///
/// ```
/// use dodona::{Dialect, Options, Program};
///
/// let program = Program::from_text("p(1, 2). p(3, 4). p(3, 5).", Dialect::Dod)?;
/// let code = program.query("p(1, X)")?.code(&Options::default());
/// code.compile();
/// let other = program.query("p(3, Y)")?;
/// assert_eq!(other.code(&Options::default()), code);
/// assert_eq!(other.count(Options::default().code(&code))?, 2);
/// # Ok::<(), dodona::Error>(())
/// ```
#[derive(Clone)]
pub struct Code(Arc<Shared>);

struct Shared {
    query: Query,
    purpose: Purpose,
    compiled: OnceLock<Result<Compiled, Diagnostic>>,
}

impl Query {
    /// The code that a search with these options needs. It is not compiled yet.
    pub fn code(&self, options: &Options) -> Code {
        let default_memory = || {
            options.pool.as_ref().map_or_else(|| memory::available() / 2, |it| it.default_memory)
        };
        let memory = options.memory.unwrap_or_else(default_memory);
        let keeps_paths = plan::needs_paths(options) || plan::explains(self, options);
        Code::new(self, plan::purpose(self, options, memory, keeps_paths))
    }
}

impl Code {
    pub(crate) fn new(query: &Query, purpose: Purpose) -> Self {
        // The outline is made here, under the caller's budget, so that `eq` never has to make it.
        query.outline();
        Code(Arc::new(Shared { query: query.clone(), purpose, compiled: OnceLock::new() }))
    }

    /// Compiles it, unless that has been done. A [`Budget`](crate::Budget) can stop this. If the
    /// query is too large, each search that is given this code is refused.
    pub fn compile(&self) {
        self.compiled();
    }

    /// The instructions, and the values that `query` gives their parameters.
    pub(crate) fn for_query(&self, query: &Query) -> Result<(Compiled, Vec<Cell>), Diagnostic> {
        let data = query.outline().map(|outlined| outlined.data.clone());
        Ok((self.compiled().clone()?, data.unwrap_or_default()))
    }

    fn compiled(&self) -> &Result<Compiled, Diagnostic> {
        let Shared { query, purpose, compiled } = &*self.0;
        compiled.get_or_init(|| query.program.kept_code().compile(query, *purpose))
    }
}

impl PartialEq for Code {
    fn eq(&self, other: &Self) -> bool {
        let one = &self.0.query;
        let two = &other.0.query;
        if self.0.purpose != other.0.purpose
            || !Arc::ptr_eq(one.program.checked(), two.program.checked())
        {
            return false;
        }
        match (one.outline(), two.outline()) {
            (Some(one), Some(two)) => one.outline == two.outline,
            (None, None) => {
                one.own == two.own && one.bound == two.bound && one.text() == two.text()
            }
            _ => false,
        }
    }
}

impl fmt::Debug for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Code")
            .field("is_compiled", &self.0.compiled.get().is_some())
            .finish_non_exhaustive()
    }
}
