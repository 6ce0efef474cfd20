//! A query handed to the scheduler: options become its settings, and its end becomes ours.

use super::default_pool::Lease;
use super::encoding::Form;
use super::ledger::Ledger;
use super::plan;
use super::task::{self, Ending};
use crate::cluster::Failure;
use crate::insight::bindings_of;
use crate::search::pool::checked_threads;
use crate::{Budget, Checkpoint, Diagnostic, End, Error, Options, Profile, Query, Status};
use dodona_core::source::Sources;
use dodona_scheduler::{self as scheduler, Chunk, Received, Resume, Settings};
use dodona_worker::Image;
use std::sync::Arc;
use std::time::Duration;

pub(crate) struct Job {
    pub search: scheduler::Search,
    /// What a run-time error points into.
    sources: Sources,
    /// Whether its answers come with derivations.
    pub explains: bool,
    /// The image in which its steps are counted, if it is profiled.
    profiled: Option<Arc<Image>>,
    /// The checkpoint that it resumed from, without the work, or an empty one.
    pub start: Checkpoint,
    /// Kept if it gives checkpoints, or started from one.
    ledger: Option<Ledger>,
    /// How often it is to give a checkpoint.
    interval: Option<Duration>,
    /// Whether its last report was a checkpoint.
    at_checkpoint: bool,
    /// Whether its last report was a chunk of events.
    has_new_events: bool,
    suspended: bool,
    /// Whether the work in hand at the latest snapshot was saved.
    has_saved_work: bool,
    failure: Failure,
    /// Lets the program's other searches find the same threads.
    _lease: Arc<Lease>,
}

/// The next thing that a job has to say.
pub(crate) enum Report {
    Events(Chunk),
    Checkpoint(Checkpoint),
    End(End),
}

impl Job {
    pub fn start(query: &Query, form: Form, options: Options) -> Result<Self, Error> {
        let Options { limit, max_depth, timeout, count, distinct, unordered, .. } = options;
        let threads = options.threads.map(checked_threads).transpose()?;
        let strategy = plan::strategy(query, &options);
        let lease = plan::pool(query, &options)?;
        let pool = &lease.pool;
        let memory = options.memory.unwrap_or(pool.default_memory);
        let keeps_ledger = options.checkpoints.is_some() || options.resume.is_some();
        tracing::debug!(target: "dodona::job", ?strategy, engine = ?options.engine, memory, threads = pool.threads(), "starting a query");
        let budget = Budget::new(timeout, memory);
        let keeps_paths = plan::needs_paths(&options);
        let root = budget.run(|| plan::root(pool, query, form, &options, memory, keeps_paths))?;
        let explains = root.explaining.is_some();
        let profiled = options.profile.then(|| root.image());
        let mut ledger = None;
        let mut resume = Resume::default();
        if keeps_ledger {
            let (opened, from) = Ledger::open(query, &options, strategy, root.image(), form)?;
            ledger = Some(opened);
            resume = from;
        }
        let settings = Settings {
            strategy,
            limit,
            max_depth,
            timeout: budget.time_left(),
            memory: Some(memory),
            count,
            distinct,
            identity: explains.then(|| bindings_of(form)),
            // What was delivered must be a prefix of the order.
            unordered: unordered && !keeps_ledger,
            quiet: root.is_quiet(),
            threads,
            snapshots: options.checkpoints,
            resume,
            tuning: options.tuning.clone(),
        };
        let failure = Failure::default();
        let search = match &options.cluster {
            Some(cluster) => {
                cluster.start((query, form, &options), (pool, root, settings), failure.clone())?
            }
            None => pool.threads.start(root, settings),
        };
        Ok(Job {
            explains,
            profiled,
            search,
            failure,
            sources: query.sources.clone(),
            start: options
                .resume
                .map(|from| Checkpoint { work: Default::default(), ..from })
                .unwrap_or_default(),
            ledger,
            interval: options.checkpoints,
            at_checkpoint: false,
            has_new_events: false,
            suspended: false,
            has_saved_work: false,
            _lease: lease,
        })
    }

    /// Waits for a report, for ever if `patience` is `None`. The end is given as often as it is
    /// asked for.
    pub fn receive(&mut self, patience: Option<Duration>) -> Option<Report> {
        if std::mem::take(&mut self.has_new_events)
            && let (Some(ledger), Some(interval)) = (&mut self.ledger, self.interval)
            && ledger.is_overdue(interval)
        {
            self.at_checkpoint = true;
            let has_saved_work = self.has_saved_work;
            return Some(Report::Checkpoint(Checkpoint {
                has_saved_work,
                ..ledger.checkpoint(None)
            }));
        }
        let received = match patience {
            Some(patience) => self.search.recv_timeout(patience)?,
            None => self.search.recv(),
        };
        let report = match received {
            Received::Events(chunk) => {
                if let Some(ledger) = &mut self.ledger {
                    ledger.add(&chunk);
                }
                self.has_new_events = true;
                Report::Events(chunk)
            }
            Received::Snapshot { work, answers, within_guards } => {
                self.has_saved_work = work.is_some() && !within_guards;
                let ledger = self.ledger.as_mut()?;
                ledger.answers(answers);
                Report::Checkpoint(Checkpoint {
                    has_saved_work: self.has_saved_work,
                    is_behind: work.is_none() && ledger.is_behind(),
                    ..ledger.checkpoint(work)
                })
            }
            Received::End(end) => {
                let mut end = self.end(end);
                self.suspended = end.is_cut_short() && self.interval.is_some();
                if let Some(ledger) = &mut self.ledger {
                    end.answers = ledger.answers(end.answers);
                }
                // A suspended search gives a last checkpoint first. Its end comes with the next
                // call.
                match &mut self.ledger {
                    Some(ledger) if self.suspended && !self.at_checkpoint => {
                        Report::Checkpoint(Checkpoint {
                            has_saved_work: self.has_saved_work,
                            ..ledger.checkpoint(None)
                        })
                    }
                    _ => return Some(Report::End(end)),
                }
            }
        };
        self.at_checkpoint = matches!(report, Report::Checkpoint(_));
        Some(report)
    }

    /// The point at which it started, if it keeps a ledger.
    pub fn origin(&self) -> Option<Checkpoint> {
        self.ledger
            .as_ref()
            .map(|ledger| Checkpoint { search: ledger.search(), ..self.start.clone() })
    }

    /// Whether it has ended early with a checkpoint, which holds the line of output that is
    /// unfinished.
    pub fn is_suspended(&self) -> bool {
        self.suspended
    }

    fn end(&self, scheduler::End { status, answers, stats }: scheduler::End) -> End {
        let (status, error) = match status {
            scheduler::Status::Exhausted => (Status::Exhausted, None),
            scheduler::Status::Limit => (Status::Limit, None),
            scheduler::Status::MaxDepth => (Status::MaxDepth, None),
            scheduler::Status::Timeout => (Status::Timeout, None),
            scheduler::Status::Memory => (Status::Memory, None),
            scheduler::Status::Cancelled if let Some(fault) = self.failure.get() => {
                (Status::Error, Some(fault.clone()))
            }
            scheduler::Status::Cancelled => (Status::Cancelled, None),
            scheduler::Status::Last(payload) => {
                match task::decode_ending(&payload, &self.sources) {
                    Ending::Error(fault) => {
                        (Status::Error, Some(Diagnostic::new(fault, &self.sources)))
                    }
                    Ending::Halt(status) => (Status::Halted(status), None),
                }
            }
            scheduler::Status::Panicked(message) => {
                let fault = Diagnostic::error("internal", format!("the search failed: {message}"));
                (
                    Status::Error,
                    Some(fault.with_hint("this is a fault in Dodona, not in the program")),
                )
            }
        };
        let profile = self.profiled.as_ref().map(|image| Profile::new(image, &self.sources));
        End { status, answers, error, stats, profile }
    }
}
