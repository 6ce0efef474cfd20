//! The route that draws a search tree.

use super::{Problem, Reply, Shared, job, query, read, stream_place};
use crate::request::job::Request;
use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use dodona::{Error, SearchTree, Severity};
use serde::Serialize;
use std::time::Instant;

/// The top of a search tree, in two forms.
#[derive(Serialize, utoipa::ToSchema)]
pub struct Tree {
    /// A picture.
    svg: String,
    /// A line for each row of that.
    text: String,
}

/// Searches for a bounded while, and gives the top of the tree. `count`, `distinct` and `explain`
/// have no effect.
#[utoipa::path(post, path = "/v1/tree", request_body = Request, responses(
    (status = 200, description = "The tree", body = Tree),
    (status = 422, description = "The program has an error, or cannot be compiled within the job's limits", body = Problem,
        content_type = "application/problem+json"),
    (status = "default", description = "Refused", body = Problem, content_type = "application/problem+json"),
))]
pub async fn tree(State(service): Shared, body: Body) -> Reply<Json<Tree>> {
    let request = job(&read(&service, body).await?)?;
    query(&request)?;
    let _place = stream_place(&service)?;
    let shared = service.clone();
    let started = Instant::now();
    let drawn = service.solver.aside(service.solver.budget(&request), move |budget| {
        let query = shared.solver.prepare(&request, budget).1?;
        let tree = budget.run(|| {
            query.tree(SearchTree::ROWS, shared.solver.options(&request, started.elapsed()))
        })?;
        Ok(Json(Tree { svg: tree.to_svg(), text: tree.to_string() }))
    });
    drawn.await?.map_err(|error: Error| {
        let first =
            error.diagnostics().iter().find(|diagnostic| diagnostic.severity() == Severity::Error);
        let detail =
            first.map_or_else(|| error.to_string(), |diagnostic| diagnostic.message().to_owned());
        Problem::new(StatusCode::UNPROCESSABLE_ENTITY, detail)
    })
}
