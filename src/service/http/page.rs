//! The web page and its examples, built into the binary.

use axum::http::header;
use axum::routing::get;
use axum::{Json, Router};
use serde_json::{Value, json};

/// The page may load nothing from elsewhere, and run no script but its own files. A tree is shown
/// as a blob.
pub const POLICY: &str = "default-src 'self'; img-src 'self' blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const SCRIPT: &str = "text/javascript; charset=utf-8";

macro_rules! files {
    ($($script:literal),* $(,)?) => {
        &[
            ("/", "text/html; charset=utf-8", include_str!("../web/index.html")),
            ("/style.css", "text/css; charset=utf-8", include_str!("../web/style.css")),
            ("/icon.svg", "image/svg+xml", include_str!("../web/icon.svg")),
            $((concat!("/", $script), SCRIPT, include_str!(concat!("../web/", $script)))),*
        ]
    };
}

/// Each with its path and its type.
const FILES: &[(&str, &str, &str)] = files![
    "api.js",
    "app.js",
    "banner.js",
    "checker.js",
    "dom.js",
    "drafts.js",
    "editor.js",
    "form.js",
    "insight.js",
    "job.js",
    "list.js",
    "login.js",
    "plot.js",
    "results.js",
    "storage.js",
    "words.js"
];

macro_rules! examples {
    ($($file:literal),* $(,)?) => { &[$(($file, include_str!(concat!("../../../examples/", $file)))),*] };
}

const EXAMPLES: &[(&str, &str)] = examples![
    "queens.dod",
    "langford.dod",
    "streams.dod",
    "circuits.dod",
    "synthesis.dod",
    "kitchen.dod",
    "lambda.dod",
    "hilbert.dod",
    "sequents.dod",
    "deduction.dod",
    "countdown.pl",
];

pub fn router<S: Clone + Send + Sync + 'static>() -> Router<S> {
    FILES.iter().fold(
        Router::new().route("/examples.json", get(examples)),
        |router, &(path, kind, text)| {
            router.route(path, get(async move || ([(header::CONTENT_TYPE, kind)], text)))
        },
    )
}

async fn examples() -> Json<Vec<Value>> {
    let describe = |&(file, program): &(&str, &str)| {
        let (name, dialect) = file
            .strip_suffix(".pl")
            .map_or((file.trim_end_matches(".dod"), "dod"), |name| (name, "prolog"));
        let query = program.lines().find_map(|line| line.strip_prefix("?- ")?.strip_suffix('.'));
        json!({"name": name, "dialect": dialect, "program": program, "query": query})
    };
    Json(EXAMPLES.iter().map(describe).collect())
}
