//! The routes under `/v1/jobs`.

use super::{Reply, Shared, job, lines, query, read};
use crate::request::job::{Request, integer_in_text};
use crate::service::http::heartbeat;
use crate::service::http::problem::Problem;
use crate::service::jobs::table::News;
use crate::service::state::Service;
use crate::service::store::{Id, Summary};
use axum::Json;
use axum::body::Body;
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{Path, Query, State};
use axum::http::{HeaderMap, StatusCode, header};
use axum::response::IntoResponse;
use futures_util::stream;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::sync::Arc;
use std::time::Duration;
use tokio::sync::watch;
use tokio::task::spawn_blocking;
use utoipa::{IntoParams, ToSchema};

const LONGEST_KEY: usize = 255;
/// Only an `end` event has this, as a quote within a text is escaped.
const END: &str = r#","type":"end","#;
const PAGE: u32 = 50;
const LONGEST_PAGE: u32 = 1000;

type IdInPath = Result<Path<String>, PathRejection>;

/// A job that is on the disk.
#[derive(Serialize, ToSchema)]
struct Accepted {
    id: String,
}

/// How a job stands.
#[derive(Serialize, ToSchema)]
pub struct JobStatus {
    id: String,
    state: JobState,
    /// When it was accepted, in seconds since 1970.
    created: u64,
    /// The start of its query.
    query: String,
    /// The `seq` of its latest event.
    events: u64,
    progress: JobProgress,
    /// Its `end` event, once it is done.
    end: Option<Value>,
    /// Why it cannot go on, if the disk has no room even for its end.
    #[serde(skip_serializing_if = "Option::is_none")]
    fault: Option<String>,
    /// The job as it was sent. A list leaves it out.
    #[serde(skip_serializing_if = "Option::is_none")]
    request: Option<Value>,
}

#[derive(Serialize, ToSchema)]
#[serde(rename_all = "lowercase")]
enum JobState {
    Queued,
    Running,
    Done,
}

/// All but `answers` are null unless the job is searching.
#[derive(Serialize, ToSchema)]
struct JobProgress {
    answers: u64,
    band: Option<u64>,
    from_depth: Option<u64>,
    to_depth: Option<u64>,
    /// About how much of the band is done, if that can be estimated.
    percent: Option<u8>,
    steps: Option<u64>,
}

/// Jobs, the newest first.
#[derive(Serialize, ToSchema)]
pub struct JobPage {
    jobs: Vec<JobStatus>,
    /// The `before` of the next page, if there is one.
    next: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Paging {
    /// Only jobs older than the one with this id.
    #[serde(default, deserialize_with = "integer_in_text")]
    before: Option<i64>,
    /// The most to list, from 1 to 1000. The default is 50.
    #[serde(default, deserialize_with = "integer_in_text")]
    limit: Option<u32>,
}

#[derive(Deserialize, IntoParams)]
#[serde(deny_unknown_fields)]
#[into_params(parameter_in = Query)]
pub struct Following {
    /// The `seq` of the last event that the client has.
    #[serde(default, deserialize_with = "integer_in_text")]
    after: Option<u64>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Submitting {
    /// The id of a job that ran out of time or memory, or was cancelled. The new job starts with
    /// its events, and goes on where it stopped. Only `timeout` and `memory` may differ.
    continues: Option<String>,
}

#[derive(Deserialize, IntoParams)]
#[into_params(parameter_in = Query)]
pub struct Deleting {
    /// Only cancel: a job that is done is left as it is.
    keep: Option<bool>,
}

/// Accepts a job that survives the client and the server.
#[utoipa::path(post, path = "/v1/jobs", request_body = Request,
    params(
        Submitting,
        ("Idempotency-Key" = Option<String>, Header, description = "Makes a repeat of this request find its job"),
    ),
    responses(
        (status = 202, description = "The job is on the disk", body = Accepted),
        (status = "default", description = "Refused", body = Problem, content_type = "application/problem+json"),
    ),
)]
pub async fn submit(
    State(service): Shared,
    options: Result<Query<Submitting>, QueryRejection>,
    headers: HeaderMap,
    body: Body,
) -> Reply {
    let body = read(&service, body).await?;
    let earlier =
        options?.0.continues.map(|id| id.parse().map_err(|_| Problem::no_job(id))).transpose()?;
    let key = headers.get("idempotency-key").map(|key| key.to_str().unwrap_or_default().to_owned());
    if key.as_ref().is_some_and(|key| !(1..=LONGEST_KEY).contains(&key.len())) {
        return Err(Problem::bad(format!(
            "an Idempotency-Key has 1 to {LONGEST_KEY} ASCII characters"
        )));
    }
    let submit = move |service: &Arc<Service>| {
        service.submit(key.as_deref(), query(&job(&body)?)?, &body, earlier)
    };
    let id = with_store(&service, submit).await?;
    let location = [(header::LOCATION, format!("/v1/jobs/{id}"))];
    Ok((StatusCode::ACCEPTED, location, Json(Accepted { id: id.to_string() })).into_response())
}

/// Lists jobs.
#[utoipa::path(get, path = "/v1/jobs", params(Paging), responses(
    (status = 200, description = "A page of jobs", body = JobPage),
    (status = "default", description = "Refused", body = Problem, content_type = "application/problem+json"),
))]
pub async fn list(
    State(service): Shared,
    paging: Result<Query<Paging>, QueryRejection>,
) -> Reply<Json<JobPage>> {
    let Query(Paging { before, limit }) = paging?;
    let limit = limit.unwrap_or(PAGE);
    if !(1..=LONGEST_PAGE).contains(&limit) {
        return Err(Problem::bad(format!("`limit` must be from 1 to {LONGEST_PAGE}")));
    }
    with_store(&service, move |service| {
        let page = service.store.page(before.unwrap_or(Id::MAX), limit + 1)?;
        let mut jobs: Vec<_> = page.into_iter().map(|summary| status(service, summary)).collect();
        let has_more = jobs.len() > limit as usize;
        jobs.truncate(limit as usize);
        Ok(Json(JobPage { next: jobs.last().filter(|_| has_more).map(|job| job.id.clone()), jobs }))
    })
    .await
}

/// Tells how a job stands.
#[utoipa::path(get, path = "/v1/jobs/{id}", params(("id" = String, Path)), responses(
    (status = 200, description = "The job", body = JobStatus),
    (status = "default", description = "Refused", body = Problem, content_type = "application/problem+json"),
))]
pub async fn show(State(service): Shared, id: IdInPath) -> Reply<Json<JobStatus>> {
    describe(&service, parse(id)?).await
}

/// Cancels a job, or removes one that is done.
#[utoipa::path(delete, path = "/v1/jobs/{id}", params(("id" = String, Path), Deleting), responses(
    (status = 200, description = "The job is now done", body = JobStatus),
    (status = 204, description = "The job is removed"),
    (status = "default", description = "Refused", body = Problem, content_type = "application/problem+json"),
))]
pub async fn delete(
    State(service): Shared,
    id: IdInPath,
    options: Result<Query<Deleting>, QueryRejection>,
) -> Reply {
    let id = parse(id)?;
    let keeps = options?.keep.unwrap_or_default();
    let summary =
        with_store(&service, move |service| service.store.summary(id)?.ok_or(Problem::no_job(id)))
            .await?;
    if summary.end.is_some() && !keeps {
        let removed = with_store(&service, move |service| Ok(service.store.remove(id)?)).await?;
        return if removed {
            Ok(StatusCode::NO_CONTENT.into_response())
        } else {
            Err(Problem::no_job(id))
        };
    }
    let mut news = service.cancel(id);
    while news.is_some() {
        await_news(&service, &mut news).await?;
    }
    match describe(&service, id).await? {
        Json(JobStatus { end: None, .. }) => Err(stopping()),
        done => Ok(done.into_response()),
    }
}

/// Streams a job's events, each with its `seq`, and follows it until its end.
#[utoipa::path(get, path = "/v1/jobs/{id}/events", params(("id" = String, Path), Following), responses(
    (status = 200, description = "One event a line", content_type = "application/x-ndjson"),
    (status = "default", description = "Refused", body = Problem, content_type = "application/problem+json"),
))]
pub async fn events(
    State(service): Shared,
    id: IdInPath,
    from: Result<Query<Following>, QueryRejection>,
) -> Reply {
    let id = parse(id)?;
    let after = from?.after.unwrap_or_default();
    let news = service.jobs.watch(id);
    let summary =
        with_store(&service, move |service| service.store.summary(id)?.ok_or(Problem::no_job(id)))
            .await?;
    if let Some(news) = news.as_ref().filter(|_| summary.tally.events <= after) {
        check_fault(&news.borrow())?;
    }
    // A space that no line follows would be a line that is no JSON, so a client that is ahead of
    // the job gets none.
    let has_more =
        summary.tally.events > after || summary.tally.events == after && summary.end.is_none();
    let interval = if has_more { service.caps.heartbeat } else { Duration::MAX };
    let pieces = stream::unfold(
        Follower { service, id, after, news, has_ended: false },
        |mut follower| async {
            // An error breaks the connection, so that the client cannot take the events for
            // complete.
            let next = follower
                .next()
                .await
                .map_err(|_| "the job cannot be followed to its end")
                .transpose()?;
            Some((next.map(String::into_bytes), follower))
        },
    );
    Ok(lines(Body::from_stream(heartbeat::between(pieces, interval))))
}

struct Follower {
    service: Arc<Service>,
    id: Id,
    after: u64,
    /// `None` once the store has all that it will get.
    news: Option<watch::Receiver<News>>,
    /// Once the `end` is sent there is no more waiting, so neither a space nor a failure can follow
    /// it.
    has_ended: bool,
}

impl Follower {
    async fn next(&mut self) -> Reply<Option<String>> {
        while !self.has_ended {
            let Follower { id, after, .. } = *self;
            match with_store(&self.service, move |service| Ok(service.store.events(id, after)?))
                .await?
            {
                Some((lines, last)) => {
                    self.after = last;
                    self.has_ended =
                        lines.lines().next_back().is_some_and(|line| line.contains(END));
                    return Ok(Some(lines));
                }
                None if self.news.is_some() => await_news(&self.service, &mut self.news).await?,
                None => {
                    let summary =
                        with_store(&self.service, move |service| Ok(service.store.summary(id)?))
                            .await?;
                    return summary
                        .and_then(|job| job.end)
                        .map(|_| None)
                        .ok_or(Problem::no_job(id));
                }
            }
        }
        Ok(None)
    }
}

/// Waits until a job has stored more, and takes `news` away if it has left the table.
async fn await_news(service: &Service, news: &mut Option<watch::Receiver<News>>) -> Reply<()> {
    let Some(receiver) = news else { return Ok(()) };
    check_fault(&receiver.borrow())?;
    tokio::select! {
        changed = receiver.changed() => {
            if changed.is_err() {
                *news = None;
            }
        }
        () = service.stopped() => return Err(stopping()),
    }
    Ok(())
}

fn check_fault(news: &News) -> Reply<()> {
    news.fault
        .as_ref()
        .map_or(Ok(()), |fault| Err(Problem::new(StatusCode::INSUFFICIENT_STORAGE, fault)))
}

fn stopping() -> Problem {
    Problem::new(StatusCode::SERVICE_UNAVAILABLE, "the server is stopping")
}

async fn describe(service: &Arc<Service>, id: Id) -> Reply<Json<JobStatus>> {
    with_store(service, move |service| {
        let status = status(service, service.store.summary(id)?.ok_or(Problem::no_job(id))?);
        let request =
            service.store.request(id)?.and_then(|body| serde_json::from_slice(&body).ok());
        Ok(Json(JobStatus { request, ..status }))
    })
    .await
}

fn status(service: &Service, Summary { id, created, query, tally, end }: Summary) -> JobStatus {
    // A job that has left the table since it was read was running then.
    let news = service
        .jobs
        .watch(id)
        .map_or(News { running: true, ..News::default() }, |news| news.borrow().clone());
    let (state, search) = match news.running {
        _ if end.is_some() => (JobState::Done, None),
        true => (JobState::Running, news.progress),
        false => (JobState::Queued, None),
    };
    let progress = JobProgress {
        answers: search.map_or(0, |search| search.answers).max(tally.answers),
        band: search.map(|search| search.band),
        from_depth: search.map(|search| search.from_depth),
        to_depth: search.and_then(|search| search.to_depth),
        percent: search.and_then(|search| search.percent),
        steps: search.map(|search| search.steps),
    };
    let fault = news.fault.filter(|_| end.is_none());
    let end = end.and_then(|end| serde_json::from_str(&end).ok());
    JobStatus {
        id: id.to_string(),
        state,
        created,
        query,
        events: tally.events,
        progress,
        end,
        fault,
        request: None,
    }
}

fn parse(id: IdInPath) -> Reply<Id> {
    let Path(id) = id?;
    id.parse().map_err(|_| Problem::no_job(id))
}

/// Does work that waits for the disk. It goes on to its end even if the client leaves.
async fn with_store<T: Send + 'static>(
    service: &Arc<Service>,
    work: impl FnOnce(&Arc<Service>) -> Reply<T> + Send + 'static,
) -> Reply<T> {
    let service = service.clone();
    spawn_blocking(move || work(&service)).await?
}
