//! A refused request, as `application/problem+json` (RFC 9457).

use crate::request::job::Fault;
use crate::service::store::{is_locked, lacks_room};
use axum::Json;
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use serde::Serialize;

/// Why a request was refused.
#[derive(Debug, Serialize, utoipa::ToSchema)]
pub struct Problem {
    /// The name of the status.
    title: &'static str,
    status: u16,
    /// The cause.
    detail: String,
    /// The job's field whose value is refused, if that is the cause.
    #[serde(skip_serializing_if = "Option::is_none")]
    field: Option<String>,
    /// What is wrong with that value, in words that a form can show beside it.
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<String>,
}

impl Problem {
    pub fn new(status: StatusCode, detail: impl Into<String>) -> Self {
        let title = status.canonical_reason().unwrap_or_default();
        Problem { title, status: status.as_u16(), detail: detail.into(), field: None, reason: None }
    }

    pub fn bad(detail: impl Into<String>) -> Self {
        Problem::new(StatusCode::BAD_REQUEST, detail)
    }

    pub fn no_job(id: impl std::fmt::Display) -> Self {
        Problem::new(StatusCode::NOT_FOUND, format!("there is no job `{id}`"))
    }
}

impl IntoResponse for Problem {
    fn into_response(self) -> Response {
        let status = StatusCode::from_u16(self.status).unwrap_or(StatusCode::INTERNAL_SERVER_ERROR);
        let mut response =
            (status, [(header::CONTENT_TYPE, "application/problem+json")], Json(self))
                .into_response();
        let headers = response.headers_mut();
        match status {
            StatusCode::UNAUTHORIZED => {
                headers.insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("Bearer"));
            }
            StatusCode::TOO_MANY_REQUESTS | StatusCode::SERVICE_UNAVAILABLE => {
                headers.insert(header::RETRY_AFTER, HeaderValue::from_static("1"));
            }
            _ => {}
        }
        response
    }
}

impl From<rusqlite::Error> for Problem {
    fn from(error: rusqlite::Error) -> Self {
        tracing::error!(target: "dodona::cli::serve::problem", %error, "the job database failed");
        if is_locked(&error) {
            return Problem::new(
                StatusCode::SERVICE_UNAVAILABLE,
                "another program has locked the job database",
            );
        }
        let status = if lacks_room(&error) {
            StatusCode::INSUFFICIENT_STORAGE
        } else {
            StatusCode::INTERNAL_SERVER_ERROR
        };
        Problem::new(status, format!("the job database failed: {error}"))
    }
}

impl From<Fault> for Problem {
    fn from(fault: Fault) -> Self {
        let (field, reason) = fault.value.unzip();
        Problem { field, reason, ..Problem::bad(fault.message) }
    }
}

impl From<tokio::task::JoinError> for Problem {
    fn from(error: tokio::task::JoinError) -> Self {
        Problem::new(
            StatusCode::INTERNAL_SERVER_ERROR,
            format!("this is a fault in Dodona: {error}"),
        )
    }
}

impl From<QueryRejection> for Problem {
    fn from(rejection: QueryRejection) -> Self {
        Problem::bad(rejection.body_text())
    }
}

impl From<PathRejection> for Problem {
    fn from(rejection: PathRejection) -> Self {
        Problem::bad(rejection.body_text())
    }
}
