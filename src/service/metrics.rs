//! Counts of what the service has done, in Prometheus's text format.

use axum::http::StatusCode;
use dodona::Status;
use parking_lot::Mutex;
use std::collections::BTreeMap;
use std::fmt::Display;

#[derive(Default)]
pub struct Metrics {
    responses: Counter<u16>,
    ends: Counter<&'static str>,
}

/// A count for each value of one label.
#[derive(Default)]
struct Counter<Label>(Mutex<BTreeMap<Label, u64>>);

impl<Label: Ord + Display> Counter<Label> {
    fn count(&self, value: Label) {
        *self.0.lock().entry(value).or_default() += 1;
    }

    fn text(&self, name: &str, label: &str, help: &str) -> String {
        let counts = self.0.lock();
        let rows = counts
            .iter()
            .map(|(value, count)| format!("dodona_{name}{{{label}=\"{value}\"}} {count}\n"));
        heading(name, "counter", help) + &rows.collect::<String>()
    }
}

impl Metrics {
    pub fn count_response(&self, status: StatusCode) {
        self.responses.count(status.as_u16());
    }

    pub fn count_end(&self, status: Status) {
        self.ends.count(status.name());
    }

    /// `running` and `queued` count durable jobs, and `streams` the requests being served.
    pub fn text(&self, running: usize, queued: usize, streams: usize) -> String {
        let gauge = |name, value: usize, help| {
            format!("{}dodona_{name} {value}\n", heading(name, "gauge", help))
        };

        [
            self.responses.text("http_responses_total", "code", "Responses, by status code."),
            self.ends.text(
                "searches_ended_total",
                "status",
                "Jobs of either kind that reached their end.",
            ),
            gauge("jobs_running", running, "Durable jobs that are running."),
            gauge("jobs_queued", queued, "Durable jobs that wait to run."),
            gauge("streams", streams, "Requests to solve or check that are being served."),
        ]
        .concat()
    }
}

fn heading(name: &str, kind: &str, help: &str) -> String {
    format!("# HELP dodona_{name} {help}\n# TYPE dodona_{name} {kind}\n")
}
