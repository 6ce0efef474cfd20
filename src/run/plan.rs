//! What the options mean for a query: its strategy, the code that it needs, its first task and its
//! pool. Jobs, cluster workers and search trees all decide these alike, so they ask here.

use super::default_pool::Lease;
use super::encoding::{Encoder, Form};
use super::reuse::Purpose;
use super::task::QueryTask;
use crate::insight::Explaining;
use crate::program::host;
use crate::{Code, Diagnostic, Dialect, Engine, Error, Options, Pool, Query, Strategy};
use dodona_worker::{self as worker, Image};
use std::sync::Arc;

pub(crate) fn strategy(query: &Query, options: &Options) -> Strategy {
    options.search.unwrap_or(match query.program.dialect() {
        Dialect::Dod => Strategy::Deepening,
        Dialect::Prolog => Strategy::Depth,
    })
}

pub(crate) fn explains(query: &Query, options: &Options) -> bool {
    options.explain && !options.count && !query.is_directive()
}

/// Whether the machines must log their paths, by which open work is saved or sent elsewhere.
pub(crate) fn needs_paths(options: &Options) -> bool {
    options.checkpoints.is_some() || options.resume.is_some() || options.cluster.is_some()
}

/// All that the code depends on besides the query.
pub(crate) fn purpose(
    query: &Query,
    options: &Options,
    memory: usize,
    keeps_paths: bool,
) -> Purpose {
    Purpose {
        depth_limit: strategy(query, options) == Strategy::Deepening || options.max_depth.is_some(),
        confined: options.confined,
        keeps_paths,
        engine: match options.engine {
            _ if options.profile => worker::Engine::Interpreter,
            Engine::Auto => {
                options.compile_after.map_or(worker::Engine::Auto, worker::Engine::Hasty)
            }
            Engine::Interpreter => worker::Engine::Interpreter,
            Engine::Native => worker::Engine::Native,
        },
        // Rounded down to a power of two, so that searches with similar limits share their code.
        memory: 1 << memory.max(1).ilog2(),
    }
}

/// The task that searches all of a query's tree.
pub(crate) fn compile(
    query: &Query,
    form: Form,
    options: &Options,
    memory: usize,
    keeps_paths: bool,
) -> Result<QueryTask, Error> {
    compile_for(None, query, form, options, memory, keeps_paths)
}

fn compile_for(
    pool: Option<&Pool>,
    query: &Query,
    form: Form,
    options: &Options,
    memory: usize,
    keeps_paths: bool,
) -> Result<QueryTask, Error> {
    let own = Code::new(query, purpose(query, options, memory, keeps_paths));
    let code = options.code.as_ref().filter(|&given| *given == own).unwrap_or(&own);
    let (compiled, data) = code
        .for_query(query)
        .map_err(|fault| Error::Refused(vec![Diagnostic::new(fault, &query.sources)]))?;
    let quiet = !compiled.code().uses.effects;
    let settings = worker::Settings {
        deepening: strategy(query, options) == Strategy::Deepening,
        memory,
        collect_always: options.collect_always,
    };
    let program = query.program.checked().clone();
    let symbols = query.vocabulary.symbols.clone();
    let mut image = Image::new((compiled, data), program, symbols, settings);
    if let Some(pool) = pool {
        image.compile_in(&pool.compilers);
    }
    if options.profile {
        image.count_steps();
    }
    let encoder = Encoder::new(form, query.vocabulary.clone());
    Ok(QueryTask::new(Arc::new(image), encoder, memory, quiet))
}

/// As [`compile`], for a task that will run on a pool. It also explains its answers if the options
/// ask for that.
pub(crate) fn root(
    pool: &Pool,
    query: &Query,
    form: Form,
    options: &Options,
    memory: usize,
    keeps_paths: bool,
) -> Result<QueryTask, Error> {
    let explains = explains(query, options);
    let mut root = compile_for(Some(pool), query, form, options, memory, keeps_paths || explains)?;
    if explains {
        root.explaining = Some(Explaining::new(form, &query.sources));
    }
    Ok(root)
}

/// The threads for a search. One that a host function starts gets a thread of its own, since the
/// default pool may be waiting for that very function.
pub(crate) fn pool(query: &Query, options: &Options) -> Result<Arc<Lease>, Error> {
    match (options.pool.clone(), options.threads) {
        (Some(pool), _) => Ok(Lease::new(pool)),
        (None, Some(threads)) => Pool::new(threads).map(Lease::new),
        (None, None) if host::is_calling() => Pool::new(1).map(Lease::new),
        (None, None) => query.program.default_pool().lease(),
    }
}
