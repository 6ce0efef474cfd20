//! The thread that follows one durable job's search, from wherever the store says that it stands.

use super::journal::Journal;
use super::table::Live;
use crate::request::faults::{internal_fault, refusal};
use crate::request::job::Request;
use crate::service::state::Service;
use crate::service::store::is_locked;
use dodona::{Checkpoint, End, Error, Event, Search, Status};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::task::Poll;
use std::thread;
use std::time::{Duration, Instant};

const LOG: &str = "dodona::cli::serve::runner";

const TICK: Duration = Duration::from_millis(25);
const CHECKPOINTS: Duration = Duration::from_secs(1);
const RETRY: Duration = Duration::from_millis(500);

/// Why a run is over.
enum Stop {
    Ended(End),
    /// An error from outside the search ended the job.
    Failed(Error),
    /// The server is stopping, and the job goes on at its next start.
    Suspended,
    /// Time ran out, but some of it went on waiting for the database.
    Delayed,
}

/// What follows a run.
enum Next {
    Nothing,
    /// Another run, from the last checkpoint.
    Again,
}

/// Returns when the job's end is stored, or the server is stopping.
pub fn run(service: &Arc<Service>, job: &Arc<Live>) {
    let _span = tracing::info_span!(target: LOG, "durable", job.id).entered();
    let fault = loop {
        match catch_unwind(AssertUnwindSafe(|| attempt(service, job))) {
            Ok(Ok(Next::Nothing)) => return,
            Ok(Ok(Next::Again)) => {}
            Ok(Err(error)) if is_locked(&error) && service.is_stopping() => return,
            Ok(Err(error)) if is_locked(&error) => thread::sleep(RETRY),
            Ok(Err(error)) => {
                break refusal("storage", format!("cannot store the job's events: {error}"));
            }
            Err(_) => break internal_fault(),
        }
    };
    let message = fault.diagnostics()[0].message();
    tracing::error!(target: LOG, "{message}");
    // An end that is not on the disk is shown to nobody, as a restart would contradict it.
    while Journal::open(service, job)
        .and_then(|journal| journal.map_or(Ok(()), |it| fail(it, &fault)))
        .is_err()
    {
        job.news.send_modify(|news| news.fault = Some(message.to_owned()));
        if service.is_stopping() {
            return;
        }
        thread::sleep(RETRY);
    }
}

fn attempt(service: &Arc<Service>, job: &Arc<Live>) -> rusqlite::Result<Next> {
    let Some(mut journal) = Journal::open(service, job)? else { return Ok(Next::Nothing) };
    match start_and_follow(service, job, &mut journal)? {
        Stop::Delayed => {
            journal.flush()?;
            return Ok(Next::Again);
        }
        Stop::Ended(end) => journal.close(end.error.clone().as_slice(), end)?,
        Stop::Failed(Error::Cancelled) if !job.is_cancelled() => journal.flush()?,
        Stop::Failed(error) => fail(journal, &error)?,
        Stop::Suspended => journal.flush()?,
    }
    Ok(Next::Nothing)
}

fn fail(journal: Journal, error: &Error) -> rusqlite::Result<()> {
    journal.close(error.diagnostics(), End::before_start(error))
}

fn start_and_follow(
    service: &Arc<Service>,
    job: &Arc<Live>,
    journal: &mut Journal,
) -> rusqlite::Result<Stop> {
    let started = Instant::now();
    let request = match Request::parse(&service.store.request(job.id)?.unwrap_or_default()) {
        _ if job.is_cancelled() => return Ok(Stop::Failed(Error::Cancelled)),
        Ok(request) => request,
        Err(why) => return Ok(Stop::Failed(refusal("bad-job", why))),
    };
    let server = service.clone();
    let live = job.clone();
    let budget = service
        .solver
        .budget(&request)
        .cancel_when(move || live.is_cancelled() || server.is_stopping());
    let (warnings, query) = service.solver.prepare(&request, &budget);
    // A run that is suspended now may lack the query's warnings, and the next one would not add
    // them.
    if !matches!(query, Err(Error::Cancelled)) {
        journal.begin(&warnings);
    }
    let query = match query {
        Ok(query) => query,
        Err(error) => return Ok(Stop::Failed(error)),
    };
    let search = |checkpoint: Option<Checkpoint>, spent: Duration| {
        let options = service.solver.options(&request, spent + started.elapsed());
        budget.run(|| query.search(options.checkpoints(CHECKPOINTS).resume(checkpoint)))
    };
    if let Some(saved) = service.store.checkpoint(job.id)? {
        match Checkpoint::from_bytes(&saved.state)
            .and_then(|checkpoint| search(Some(checkpoint), saved.spent))
        {
            Ok(search) => {
                tracing::info!(target: LOG, after = saved.found, "resumed");
                journal.resume_at(&saved);
                return follow(service, job, journal, search, || saved.spent + started.elapsed());
            }
            Err(error @ (Error::Timeout | Error::Memory | Error::Cancelled)) => {
                return Ok(Stop::Failed(error));
            }
            Err(error) => tracing::warn!(target: LOG, %error, "the job runs again from its start"),
        }
    }
    match search(None, Duration::ZERO) {
        Ok(search) => follow(service, job, journal, search, || started.elapsed()),
        Err(error) => Ok(Stop::Failed(error)),
    }
}

fn follow(
    service: &Service,
    job: &Live,
    journal: &mut Journal,
    mut search: Search,
    spent: impl Fn() -> Duration,
) -> rusqlite::Result<Stop> {
    // A search that is cut short leaves its unfinished line of output in its last checkpoint.
    let mut unfinished = String::new();
    loop {
        match search.poll(TICK) {
            Poll::Ready(Some(Event::Checkpoint(checkpoint))) => {
                journal.save(checkpoint.to_bytes(), spent())?;
                unfinished = checkpoint.unfinished_output();
            }
            Poll::Ready(Some(Event::End(end)))
                if end.status == Status::Cancelled && !job.is_cancelled() =>
            {
                return Ok(Stop::Suspended);
            }
            // The search's clock ran on while the database was locked, so the job has that much
            // time left.
            Poll::Ready(Some(Event::End(end)))
                if end.status == Status::Timeout && !journal.waited.is_zero() =>
            {
                return Ok(Stop::Delayed);
            }
            Poll::Ready(Some(Event::End(end))) => {
                let fits = unfinished.is_empty() || journal.add(&Event::Output(unfinished));
                return Ok(if fits {
                    Stop::Ended(end)
                } else {
                    Stop::Failed(service.solver.too_much_output())
                });
            }
            Poll::Ready(Some(event @ (Event::Answer(_) | Event::Output(_)))) => {
                unfinished.clear();
                if !journal.add(&event) {
                    return Ok(Stop::Failed(service.solver.too_much_output()));
                }
            }
            // A run-time error comes again with the end, and the two are stored together.
            Poll::Ready(Some(Event::Diagnostic(_)) | None) | Poll::Pending => {}
        }
        if journal.is_due() {
            journal.flush()?;
            job.report(search.progress());
            if job.is_cancelled() || service.is_stopping() {
                search.canceller().cancel();
            }
        }
    }
}
