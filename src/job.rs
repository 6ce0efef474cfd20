//! A query handed to the scheduler: options become its settings, and its end becomes ours.

use crate::encoding::{Encoder, Form};
use crate::pool::checked_threads;
use crate::task::{self, Ending, Setup};
use crate::{Diagnostic, Dialect, End, Error, Options, Pool, Query, Status, Strategy};
use dodona_core::source::Sources;
use dodona_scheduler::{self as scheduler, Chunk, Received, Settings};
use std::time::Duration;

pub(crate) struct Job {
    pub search: scheduler::Search,
    /// What a run-time error points into.
    sources: Sources,
}

/// The next thing that a job has to say.
pub(crate) enum Report {
    Events(Chunk),
    End(End),
}

impl Job {
    pub fn start(query: &Query, form: Form, options: Options) -> Result<Self, Error> {
        let Options { limit, max_depth, timeout, count, distinct, unordered, engine, collect_always, .. } = options;
        let threads = options.threads.map(checked_threads).transpose()?;
        let strategy = options.search.unwrap_or(match query.program.dialect() {
            Dialect::Dod => Strategy::Deepening,
            Dialect::Prolog => Strategy::Depth,
        });
        let pool = match (options.pool, threads) {
            (Some(pool), _) => pool,
            (None, Some(threads)) => Pool::new(threads)?,
            (None, None) => query.program.own_pool()?,
        };
        let memory = options.memory.unwrap_or(pool.default_memory);
        let setup = Setup {
            memory,
            deepening: strategy == Strategy::Deepening,
            has_max_depth: max_depth.is_some(),
            encoder: Encoder::new(form, query.vocabulary.clone()),
            collect_always,
            engine,
        };
        tracing::debug!(?strategy, engine = ?setup.engine, memory, threads = pool.threads(), "starting a query");
        let root = task::root(query.program.checked(), &query.checked, query.vocabulary.symbols.clone(), setup)
            .map_err(|fault| Error::Refused(vec![Diagnostic::new(fault, &query.sources)]))?;
        let settings = Settings {
            strategy,
            limit,
            max_depth,
            timeout,
            memory: Some(memory),
            count,
            distinct,
            unordered,
            quiet: root.is_quiet(),
            threads,
            tuning: options.tuning,
        };
        Ok(Job { search: pool.threads.start(root, settings), sources: query.sources.clone() })
    }

    /// Waits for a report, for ever if `patience` is `None`. The end is given as often as it is asked for.
    pub fn receive(&mut self, patience: Option<Duration>) -> Option<Report> {
        let received = match patience {
            Some(patience) => self.search.recv_timeout(patience)?,
            None => self.search.recv(),
        };
        Some(match received {
            Received::Events(chunk) => Report::Events(chunk),
            Received::End(end) => Report::End(self.end(end)),
        })
    }

    fn end(&self, scheduler::End { status, answers, stats }: scheduler::End) -> End {
        let (status, error) = match status {
            scheduler::Status::Exhausted => (Status::Exhausted, None),
            scheduler::Status::Limit => (Status::Limit, None),
            scheduler::Status::MaxDepth => (Status::MaxDepth, None),
            scheduler::Status::Timeout => (Status::Timeout, None),
            scheduler::Status::Memory => (Status::Memory, None),
            scheduler::Status::Cancelled => (Status::Cancelled, None),
            scheduler::Status::Last(payload) => match task::decode_ending(&payload) {
                Ending::Error(fault) => (Status::Error, Some(Diagnostic::new(fault, &self.sources))),
                Ending::Halt(status) => (Status::Halted(status), None),
            },
            scheduler::Status::Panicked(message) => {
                let fault = Diagnostic::error("internal", format!("the search failed: {message}"));
                (Status::Error, Some(fault.with_hint("this is a fault in Dodona, not in the program")))
            }
        };
        End { status, answers, error, stats }
    }
}
