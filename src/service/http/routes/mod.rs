//! The routes, what all of them share, and those that need no store. Their doc comments become
//! `/openapi.json`.

mod durable;
mod tree;

use super::pace::PATIENCE;
use super::problem::Problem;
use super::{page, stream};
use crate::request::job::Request;
use crate::service::state::Service;
use axum::body::{Body, Bytes, HttpBody};
use axum::extract::{self, State};
use axum::http::{HeaderValue, Method, StatusCode, Uri, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use axum::routing::{get, post};
use axum::{Json, Router};
use futures_util::StreamExt;
use std::sync::Arc;
use tokio::sync::OwnedSemaphorePermit;
use tokio::time::timeout;
use utoipa::OpenApi;
use utoipa::openapi::security::{Http, HttpAuthScheme, SecurityScheme};

/// How much of a body that is too large is read and dropped, so that a client that is still sending
/// hears the refusal.
const MOST_DROPPED: usize = 64 << 20;
/// A body that was saved as a file may start with it.
const BYTE_ORDER_MARK: &[u8] = "\u{feff}".as_bytes();

type Shared = State<Arc<Service>>;
type Reply<T = Response> = Result<T, Problem>;

#[derive(OpenApi)]
#[openapi(
    info(title = "Dodona"),
    paths(
        solve, check, tree::tree, durable::submit, durable::list, durable::show, durable::delete, durable::events,
        health, counts
    ),
    security((), ("token" = []))
)]
struct Api;

pub fn router(service: &Arc<Service>) -> Router {
    Router::new()
        .route("/v1/solve", post(solve))
        .route("/v1/check", post(check))
        .route("/v1/tree", post(tree::tree))
        .route("/v1/jobs", post(durable::submit).get(durable::list))
        .route("/v1/jobs/{id}", get(durable::show).delete(durable::delete))
        .route("/v1/jobs/{id}/events", get(durable::events))
        .route("/metrics", get(counts))
        .route_layer(from_fn_with_state(service.clone(), authorise))
        .route("/healthz", get(health))
        .route("/openapi.json", get(description))
        .merge(page::router())
        .fallback(async |uri: Uri| {
            Problem::new(StatusCode::NOT_FOUND, format!("there is nothing at {}", uri.path()))
        })
        .method_not_allowed_fallback(async |method: Method, uri: Uri| {
            Problem::new(
                StatusCode::METHOD_NOT_ALLOWED,
                format!("{} does not take {method}", uri.path()),
            )
        })
        .layer(from_fn_with_state(service.clone(), admit))
        .with_state(service.clone())
}

async fn admit(State(service): Shared, request: extract::Request, next: Next) -> Response {
    let method = request.method().clone();
    let uri = request.uri().clone();
    let mut response = match service.guard.check_site(request.headers()) {
        Ok(()) => next.run(request).await,
        Err(problem) => problem.into_response(),
    };
    tracing::debug!(target: "dodona::cli::serve::routes", %method, %uri, status = response.status().as_u16(), "request");
    service.metrics.count_response(response.status());
    response.headers_mut().extend([
        (header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(page::POLICY)),
        (header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff")),
        (header::CACHE_CONTROL, HeaderValue::from_static("no-store")),
    ]);
    response
}

async fn authorise(State(service): Shared, request: extract::Request, next: Next) -> Reply {
    service.guard.check_token(request.headers())?;
    Ok(next.run(request).await)
}

/// Streams a job's events. A client that leaves cancels it.
#[utoipa::path(post, path = "/v1/solve", request_body = Request, responses(
    (status = 200, description = "One event a line; the last is the end", content_type = "application/x-ndjson"),
    (status = "default", description = "Refused", body = Problem, content_type = "application/problem+json"),
))]
async fn solve(State(service): Shared, body: Body) -> Reply {
    let request = job(&read(&service, body).await?)?;
    query(&request)?;
    let place = stream_place(&service)?;
    Ok(lines(stream::events(service, request, place).await))
}

/// Gives the errors and warnings of a program, and of its query if it has one.
#[utoipa::path(post, path = "/v1/check", request_body = Request, responses(
    (status = 200, description = "One diagnostic a line", content_type = "application/x-ndjson"),
    (status = "default", description = "Refused", body = Problem, content_type = "application/problem+json"),
))]
async fn check(State(service): Shared, body: Body) -> Reply {
    let request = job(&read(&service, body).await?)?;
    let _place = stream_place(&service)?;
    let shared = service.clone();
    let budget = service.solver.budget(&request);
    Ok(lines(
        service
            .solver
            .aside(budget, move |budget| shared.solver.check(&request, budget))
            .await?
            .into(),
    ))
}

/// Says whether the server can store jobs.
#[utoipa::path(get, path = "/healthz", responses(
    (status = 200, description = "`ok`", body = str),
    (status = 503, description = "The disk is full, or the database is locked or cannot be written", body = Problem,
        content_type = "application/problem+json"),
))]
async fn health(State(service): Shared) -> Reply<&'static str> {
    match tokio::task::spawn_blocking(move || service.store.fault()).await? {
        None => Ok("ok\n"),
        Some(fault) => Err(Problem::new(StatusCode::SERVICE_UNAVAILABLE, fault)),
    }
}

/// Gives counts in Prometheus's text format.
#[utoipa::path(get, path = "/metrics", responses((status = 200, description = "The counts", body = str)))]
async fn counts(State(service): Shared) -> impl IntoResponse {
    let (running, queued) = service.jobs.counts();
    let streams = service.caps.max_streams - service.streams.available_permits();
    let text = service.metrics.text(running, queued, streams);
    ([(header::CONTENT_TYPE, "text/plain; version=0.0.4; charset=utf-8")], text)
}

async fn description() -> impl IntoResponse {
    let mut api = Api::openapi();
    let bearer = SecurityScheme::Http(Http::new(HttpAuthScheme::Bearer));
    api.components.get_or_insert_default().add_security_scheme("token", bearer);
    Json(api)
}

async fn read(service: &Service, body: Body) -> Reply<Bytes> {
    let most = service.caps.max_body;
    let too_large = || {
        Problem::new(
            StatusCode::PAYLOAD_TOO_LARGE,
            format!("the body exceeds {most} bytes (--max-body)"),
        )
    };
    let hopeless = most.saturating_add(MOST_DROPPED);
    if body.size_hint().lower() > hopeless as u64 {
        return Err(too_large());
    }
    let gather = async {
        let mut pieces = body.into_data_stream();
        let mut bytes = Vec::new();
        let mut length = 0;
        while length <= hopeless
            && let Some(piece) = pieces.next().await
        {
            let piece =
                piece.map_err(|error| Problem::bad(format!("cannot read the body: {error}")))?;
            length += piece.len();
            if length <= most {
                bytes.extend_from_slice(&piece);
            }
        }
        if bytes.starts_with(BYTE_ORDER_MARK) {
            bytes.drain(..BYTE_ORDER_MARK.len());
        }
        if length <= most { Ok(bytes.into()) } else { Err(too_large()) }
    };
    let too_slow = |_| {
        Problem::new(
            StatusCode::REQUEST_TIMEOUT,
            format!("the body took over {PATIENCE:?} to arrive"),
        )
    };
    timeout(PATIENCE, gather).await.map_err(too_slow)?
}

fn job(body: &[u8]) -> Reply<Request> {
    match Request::read(body)? {
        Request { file: Some(_), .. } => {
            Err(Problem::bad("field `file`: the service reads no files; send `program`"))
        }
        Request { program: None, .. } => Err(Problem::bad("missing field `program`")),
        request => Ok(request),
    }
}

fn query(request: &Request) -> Reply<&str> {
    request.query.as_deref().ok_or_else(|| Problem::bad("missing field `query`"))
}

fn stream_place(service: &Service) -> Reply<OwnedSemaphorePermit> {
    service.streams.clone().try_acquire_owned().map_err(|_| {
        let detail = format!(
            "{} requests are being served already (--max-streams)",
            service.caps.max_streams
        );
        Problem::new(StatusCode::TOO_MANY_REQUESTS, detail)
    })
}

fn lines(body: Body) -> Response {
    // Without `x-accel-buffering`, nginx holds events back until its buffer is full.
    ([("content-type", "application/x-ndjson"), ("x-accel-buffering", "no")], body).into_response()
}
