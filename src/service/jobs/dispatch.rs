//! Takes durable jobs in, and starts each on a thread of its own when there is room.

use super::table::{Live, News};
use super::{runner, sequel};
use crate::service::http::problem::Problem;
use crate::service::state::Service;
use crate::service::store::{Id, LOCK_WAIT, while_locked};
use axum::http::StatusCode;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::thread;
use std::time::Instant;
use tokio::sync::watch;

const LOG: &str = "dodona::cli::serve::jobs";

impl Service {
    /// Stores and queues a job, which may continue an `earlier` one, or finds the one that has its
    /// key.
    pub fn submit(
        self: &Arc<Self>,
        key: Option<&str>,
        query: &str,
        body: &[u8],
        earlier: Option<Id>,
    ) -> Result<Id, Problem> {
        let started = Instant::now();
        let mut last_id = self.jobs.last_id.lock();
        if let Some(id) = key.map(|key| self.store.with_key(key)).transpose()?.flatten() {
            if self.store.request(id)?.is_some_and(|known| known == body) {
                return Ok(id);
            }
            let detail = format!("job {id} has this Idempotency-Key, and another body");
            return Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, detail));
        }
        if let Some(earlier) = earlier {
            sequel::admit(&self.store, earlier, body)?;
        }
        let (running, queued) = self.jobs.counts();
        if running >= self.caps.max_running && queued >= self.caps.max_queue {
            let detail =
                format!("the queue is full: {running} jobs run and {queued} wait (--max-queue)");
            return Err(Problem::new(StatusCode::TOO_MANY_REQUESTS, detail));
        }
        *last_id += 1;
        let id = *last_id;
        let job = self.jobs.table().add(id);
        if let Err(error) = while_locked(
            || self.store.insert(id, key, query, body),
            || started.elapsed() < LOCK_WAIT,
        ) {
            self.jobs.table().live.remove(&id);
            return Err(error.into());
        }
        tracing::info!(target: LOG, { job.id }, "accepted");
        if let Some(earlier) = earlier {
            // Other jobs need not wait for the copying.
            drop(last_id);
            if let Err(error) = sequel::inherit(&self.store, earlier, id) {
                tracing::warn!(target: LOG, { job.id, %error }, "the job cannot take over the earlier one's work, and repeats it");
            }
        }
        self.jobs.table().queue.push_back(job);
        self.dispatch();
        Ok(id)
    }

    /// Asks a job to end. `None` if it is done, or there is none.
    pub fn cancel(self: &Arc<Self>, id: Id) -> Option<watch::Receiver<News>> {
        let job = self.jobs.table().live.get(&id)?.clone();
        job.cancelled.store(true, Relaxed);
        self.dispatch();
        Some(job.news.subscribe())
    }

    /// Starts the jobs for which there is room, and any that is cancelled, which needs only to
    /// store its end.
    pub fn dispatch(self: &Arc<Self>) {
        let mut table = self.jobs.table();
        table.queue.retain(|job| {
            let has_room = *self.jobs.running.borrow() < self.caps.max_running;
            let may_start = (has_room || job.is_cancelled()) && !self.is_stopping();
            if !may_start {
                return true;
            }
            let has_started = self.start(job);
            !has_started
        });
    }

    fn start(self: &Arc<Self>, job: &Arc<Live>) -> bool {
        let service = self.clone();
        let job = job.clone();
        let thread = thread::Builder::new().name(format!("job-{}", job.id)).spawn(move || {
            job.news.send_modify(|news| news.running = true);
            runner::run(&service, &job);
            let mut table = service.jobs.table();
            table.live.remove(&job.id);
            service.jobs.running.send_modify(|running| *running -= 1);
            drop(table);
            // This closes its news, which tells its followers that it is done.
            drop(job);
            service.dispatch();
        });
        match &thread {
            Ok(_) => self.jobs.running.send_modify(|running| *running += 1),
            Err(error) => {
                tracing::error!(target: LOG, %error, "a job stays queued, as there is no thread for it")
            }
        }
        thread.is_ok()
    }
}
