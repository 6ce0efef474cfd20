//! The web page and its examples, built into the binary.

use axum::http::header;
use axum::routing::get;
use axum::{Json, Router};
use serde_json::{Value, json};

/// The page may load nothing from elsewhere, and run no script but its own files. A tree is shown as a blob.
pub const POLICY: &str =
    "default-src 'self'; img-src 'self' blob:; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";
const SCRIPT: &str = "text/javascript; charset=utf-8";

const FILES: [(&str, &str, &str); 10] = [
    ("/", "text/html; charset=utf-8", include_str!("web/index.html")),
    ("/style.css", "text/css; charset=utf-8", include_str!("web/style.css")),
    ("/icon.svg", "image/svg+xml", include_str!("web/icon.svg")),
    ("/app.js", SCRIPT, include_str!("web/app.js")),
    ("/api.js", SCRIPT, include_str!("web/api.js")),
    ("/dom.js", SCRIPT, include_str!("web/dom.js")),
    ("/editor.js", SCRIPT, include_str!("web/editor.js")),
    ("/insight.js", SCRIPT, include_str!("web/insight.js")),
    ("/plot.js", SCRIPT, include_str!("web/plot.js")),
    ("/results.js", SCRIPT, include_str!("web/results.js")),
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
    FILES.into_iter().fold(Router::new().route("/examples.json", get(examples)), |router, (path, kind, text)| {
        router.route(path, get(async move || ([(header::CONTENT_TYPE, kind)], text)))
    })
}

async fn examples() -> Json<Vec<Value>> {
    let describe = |&(file, program): &(&str, &str)| {
        let (name, dialect) =
            file.strip_suffix(".pl").map_or((file.trim_end_matches(".dod"), "dod"), |name| (name, "prolog"));
        let query = program.lines().find_map(|line| line.strip_prefix("?- ")?.strip_suffix('.'));
        json!({"name": name, "dialect": dialect, "program": program, "query": query})
    };
    Json(EXAMPLES.iter().map(describe).collect())
}
