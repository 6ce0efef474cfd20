//! What the server logs, and under which targets.

use super::*;
use std::fs::{self, File};

/// The log of a server that has run one durable job.
fn log_of_a_job(filter: &str) -> String {
    let data = TempDir::new().unwrap();
    let path = data.path().join("log");
    let mut command = Command::new(DODONA);
    command.args(["serve", "--data"]).arg(data.path()).stderr(File::create(&path).unwrap());
    let server = Server::run_logging(&mut command, filter);
    server.both_ways(&prolog("p(1).", "p(X)"));
    let log = || fs::read_to_string(&path).unwrap();
    eventually("the job's end is logged", || log().contains(": done "));
    log()
}

#[test]
fn the_documented_filter_shows_requests_and_jobs_and_no_more() {
    let log = log_of_a_job("dodona::cli=debug");
    for line in [
        "dodona::cli::serve::routes: request method=POST",
        "dodona::cli::serve::jobs: accepted job.id=1",
        "durable{job.id=1}: dodona::cli::serve::journal: done",
    ] {
        assert!(log.contains(line), "{line} is not in {log}");
    }
    assert!(!log.contains("starting a query"), "{log}");
}

#[test]
fn no_line_of_the_service_escapes_that_filter() {
    let log = log_of_a_job("dodona=trace");
    assert!(log.contains("dodona::job: starting a query"), "{log}");
    assert!(!log.contains("dodona::service"), "{log}");
}
