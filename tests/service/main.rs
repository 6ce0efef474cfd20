//! `dodona serve`: the real binary with a real database, on loopback.
#![cfg(all(unix, feature = "service"))]

mod client;
mod crashes;
mod insight;
mod jobs;
mod limits;
mod log;
mod refusals;
mod sequels;
mod solving;
mod storage;
mod streams;

use client::{Connection, PATIENCE, Server};
use serde_json::{Value, json};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use tempfile::TempDir;

const DODONA: &str = env!("CARGO_BIN_EXE_dodona");
const SAMPLE: &str = include_str!("../programs/sample.dod");

fn serve(data: &Path, flags: &str) -> Server {
    Server::run(
        Command::new(DODONA).args(["serve", "--data"]).arg(data).args(flags.split_whitespace()),
    )
}

/// A server with a folder of its own.
fn fresh(flags: &str) -> (TempDir, Server) {
    let data = TempDir::new().unwrap();
    let server = serve(data.path(), flags);
    (data, server)
}

/// A query of the sample program, with more fields.
fn job(query: &str, mut fields: Value) -> Value {
    fields["program"] = json!(SAMPLE);
    fields["query"] = json!(query);
    fields
}

fn prolog(program: &str, query: &str) -> Value {
    json!({"program": program, "dialect": "prolog", "query": query})
}

fn end(status: &str, answers: u64) -> Value {
    json!({"type": "end", "status": status, "answers": answers})
}

fn parse(lines: &str) -> Vec<Value> {
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The events without their numbers, which must count up from 1.
#[track_caller]
fn unnumbered(lines: &str) -> String {
    let strip = |(seq, line): (u64, &str)| match line
        .trim_start()
        .strip_prefix(&format!("{{\"seq\":{seq},"))
    {
        Some(rest) => format!("{{{rest}\n"),
        None => panic!("event {seq} is {line}"),
    };
    (1..).zip(lines.lines()).map(strip).collect()
}

#[track_caller]
fn eventually(what: &str, mut holds: impl FnMut() -> bool) {
    let started = Instant::now();
    while !holds() {
        assert!(started.elapsed() < PATIENCE, "it never happens that {what}");
        std::thread::sleep(Duration::from_millis(10));
    }
}

impl Server {
    fn ask(&self, request: &str, headers: &str, body: &str) -> Connection {
        let mut connection = self.connect();
        connection.send(request, headers, body);
        connection
    }

    #[track_caller]
    fn expect(&self, status: u16, request: &str, body: &str) -> String {
        let mut response = self.ask(request, "", body);
        let text = response.text();
        assert_eq!(response.status, status, "{request}: {text}");
        text
    }

    fn get(&self, path: &str) -> Value {
        serde_json::from_str(&self.expect(200, &format!("GET {path}"), "")).unwrap()
    }

    fn solve(&self, job: &Value) -> String {
        let lines = self.expect(200, "POST /v1/solve", &job.to_string());
        // On a slow machine there may be signs of life.
        lines.split_inclusive('\n').map(str::trim_start).collect()
    }

    /// The new job's path.
    fn submit(&self, job: &Value) -> String {
        format!(
            "/v1/jobs/{}",
            parse(&self.expect(202, "POST /v1/jobs", &job.to_string()))[0]["id"].as_str().unwrap()
        )
    }

    fn events(&self, path: &str) -> String {
        self.expect(200, &format!("GET {path}/events"), "")
    }

    /// A job's events, which must be the same as a stream and as a durable job.
    #[track_caller]
    fn both_ways(&self, job: &Value) -> Vec<Value> {
        let streamed = self.solve(job);
        assert_eq!(unnumbered(&self.events(&self.submit(job))), streamed);
        parse(&streamed)
    }

    fn reports(&self, metric: &str) -> bool {
        self.expect(200, "GET /metrics", "").lines().any(|line| line == metric)
    }
}

impl Connection {
    #[track_caller]
    fn assert_problem(&mut self, status: u16, cause: &str) {
        let problem: Value = serde_json::from_str(&self.text()).unwrap();
        assert!(self.head.contains("content-type: application/problem+json\r\n"), "{}", self.head);
        assert_eq!((self.status, &problem["status"]), (status, &json!(status)), "{problem}");
        assert!(problem["detail"].as_str().unwrap().contains(cause), "{problem}");
    }
}
