//! From an untrusted request to a search within the server's caps.

use super::settings::Caps;
use crate::request::faults::diagnostic_lines;
use crate::request::job::Request;
use crate::request::programs::{Programs, Source};
use dodona::{Budget, Diagnostic, Dialect, Error, Options, Pool, Query, Severity};
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::Semaphore;
use tokio::task::{JoinError, spawn_blocking};

/// How many requests may be loading or compiling at once, for each of the pool's threads.
const LOADERS_PER_THREAD: usize = 4;
/// The most errors, and the most warnings, that are reported of one program and query.
const MOST_DIAGNOSTICS: usize = 100;
/// What diagnostics call the text of a query.
const QUERY: &str = "<query>";

pub struct Solver {
    pool: Pool,
    caps: Caps,
    programs: Programs,
    loaders: Arc<Semaphore>,
}

impl Solver {
    pub fn new(pool: Pool, caps: Caps) -> Self {
        let loaders = Arc::new(Semaphore::new(LOADERS_PER_THREAD * pool.threads()));
        Solver { pool, caps, programs: Programs::default(), loaders }
    }

    /// The events of a job's warnings, and its query.
    pub fn prepare(&self, request: &Request, budget: &Budget) -> (String, Result<Query, Error>) {
        let program = match self.programs.load(&source(request), budget) {
            Ok(program) => program,
            Err(error) => return (String::new(), Err(abridged_error(error))),
        };
        let query = budget.run(|| program.query(request.query.as_deref().unwrap_or_default()));
        let warnings = program.warnings().iter().chain(query.iter().flat_map(Query::warnings));
        (diagnostic_lines(&abridged(warnings)), query.map_err(abridged_error))
    }

    /// The events of all that is wrong with a program, and with its query if the program has no
    /// error.
    pub fn check(&self, request: &Request, budget: &Budget) -> String {
        let mut diagnostics = self.diagnose(request, budget).unwrap_or_else(|error| {
            let limit = if matches!(error, Error::Memory) { "memory" } else { "time" };
            vec![Diagnostic::error(
                "too-large",
                format!("checking the program takes more {limit} than the job has"),
            )]
        });
        let error = diagnostics.iter().find(|diagnostic| diagnostic.severity() == Severity::Error);
        let is_in_query = error.and_then(Diagnostic::place).map(|place| place.file == QUERY);
        diagnostics = abridged(&diagnostics);
        // A program that is at fault is judged alone, as the query may be left over from another.
        if let Some(is_in_query) = is_in_query
            && request.dialect() != Some(Dialect::Prolog)
            && is_sound_prolog(request, request.query.as_deref().filter(|_| is_in_query), budget)
        {
            let warning = Diagnostic::warning(
                "other-dialect",
                "this has errors as `dod`, but none as plain Prolog",
            );
            diagnostics.push(warning.with_hint("if it is Prolog, set the dialect to `prolog`"));
        }
        diagnostic_lines(&diagnostics)
    }

    fn diagnose(&self, request: &Request, budget: &Budget) -> Result<Vec<Diagnostic>, Error> {
        let mut diagnostics = budget.run(|| Ok(source(request).loader().check()))?;
        if let Some(query) = &request.query
            && diagnostics.iter().all(|diagnostic| diagnostic.severity() != Severity::Error)
        {
            let program = self.programs.load(&source(request), budget)?;
            match budget.run(|| program.query(query)) {
                Ok(query) => diagnostics.extend_from_slice(query.warnings()),
                Err(Error::Refused(faults)) => diagnostics.extend(faults),
                Err(exceeded) => return Err(exceeded),
            }
        }
        Ok(diagnostics)
    }

    /// A job's budget for loading, checking and compiling. Its time starts now.
    pub fn budget(&self, request: &Request) -> Budget {
        Budget::new(self.timeout(request), self.memory(request))
    }

    fn memory(&self, request: &Request) -> usize {
        request.memory.unwrap_or(usize::MAX).min(self.caps.max_memory)
    }

    pub fn timeout(&self, request: &Request) -> Duration {
        request.timeout.unwrap_or(Duration::MAX).min(self.caps.max_timeout)
    }

    /// The options of a job that has already `spent` some of its time.
    pub fn options(&self, request: &Request, spent: Duration) -> Options {
        let timeout = self.timeout(request).saturating_sub(spent);
        request
            .options()
            .pool(&self.pool)
            .confined(true)
            .memory(self.memory(request))
            .timeout(timeout)
    }

    /// Loads or compiles off the network's threads, with a budget that is cancelled once nobody
    /// waits for the result.
    pub async fn aside<T: Send + 'static>(
        &self,
        budget: Budget,
        work: impl FnOnce(&Budget) -> T + Send + 'static,
    ) -> Result<T, JoinError> {
        let place = self.loaders.clone().acquire_owned().await;
        let waiting = Arc::new(());
        let waiter = Arc::downgrade(&waiting);
        let budget = budget.cancel_when(move || waiter.strong_count() == 0);
        spawn_blocking(move || {
            // The permit is held until the work ends, even if the client has left by then.
            let _place = place;
            work(&budget)
        })
        .await
    }

    /// What ends a job whose next event would pass the cap on output.
    pub fn too_much_output(&self) -> Error {
        let message =
            format!("the job's events exceed the server's limit of {} bytes", self.caps.max_output);
        let hint = "set `limit` or `count`, or start the server with a larger --max-output";
        Error::Refused(vec![Diagnostic::error("output-limit", message).with_hint(hint)])
    }
}

/// Whether the program and this query load as Prolog, and call only predicates that there are.
/// Without the second condition, a mere misspelling would pass for Prolog.
fn is_sound_prolog(request: &Request, query: Option<&str>, budget: &Budget) -> bool {
    let mut loader =
        Source::text(request.program.as_deref().unwrap_or_default(), Some(Dialect::Prolog))
            .loader();
    if let Some(query) = query {
        // Only a query that is part of the program has its predicates looked up.
        let goal = query.trim().trim_start_matches("?-");
        loader = loader.text(QUERY, format!("?- {}\n.", goal.strip_suffix('.').unwrap_or(goal)));
    }
    let is_fault = |fault: &Diagnostic| {
        fault.severity() == Severity::Error
            || matches!(fault.code(), "unknown-name" | "unsupported")
    };
    budget.run(|| Ok(loader.check())).is_ok_and(|diagnostics| !diagnostics.iter().any(is_fault))
}

fn abridged<'d>(all: impl IntoIterator<Item = &'d Diagnostic>) -> Vec<Diagnostic> {
    let mut kept = Vec::new();
    let mut errors = 0;
    let mut warnings = 0;
    for diagnostic in all {
        let count =
            if diagnostic.severity() == Severity::Error { &mut errors } else { &mut warnings };
        *count += 1;
        if *count <= MOST_DIAGNOSTICS {
            kept.push(diagnostic.clone());
        }
    }
    let omitted = errors + warnings - kept.len();
    if omitted > 0 {
        kept.push(Diagnostic::warning("omitted", format!("{omitted} more are not shown")));
    }
    kept
}

fn abridged_error(error: Error) -> Error {
    match error {
        Error::Refused(diagnostics) => Error::Refused(abridged(&diagnostics)),
        other => other,
    }
}

fn source(request: &Request) -> Source {
    Source::text(request.program.as_deref().unwrap_or_default(), request.dialect())
}
