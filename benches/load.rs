//! Measures small jobs in a batch, and small queries of a server on loopback, idle and beside
//! endless searches. It takes about 20 s, and checks every result.
//!
//!     cargo bench --bench load
//!
//! It needs only the standard library, so it can also be built alone and given a binary:
//!
//!     rustc --edition 2024 -O benches/load.rs -o target/load && target/load target/release/dodona

#[path = "../tests/service/client.rs"]
mod client;

use client::{Connection, Server};
use std::path::Path;
use std::process::Command;
use std::time::{Duration, Instant};
use std::{env, fs, process, thread};

const BATCH_JOBS: usize = 10_000;
const PHASE: Duration = Duration::from_secs(4);
const CLIENTS: usize = 8;
const ENDLESS_SEARCHES: usize = 8;
const QUEENS: &str = include_str!("../examples/queens.dod");
const APPEND: &str = "app([], L, L). app([H|T], L, [H|R]) :- app(T, L, R).";

/// Rust quotes these texts as JSON does.
fn job(program: &str, query: &str, more: &str) -> String {
    format!(r#"{{"program":{program:?},"query":{query:?}{more}}}"#)
}

fn main() {
    let given = env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let binary = given
        .as_deref()
        .or(option_env!("CARGO_BIN_EXE_dodona"))
        .expect("give the path of the dodona binary");
    let folder = env::temp_dir().join(format!("dodona-load-{}", process::id()));
    fs::create_dir(&folder).expect("a temporary folder can be made");
    // Each has two answers.
    let small = job(QUEENS, "queens(4, B)", "");
    let prolog = job(APPEND, "app(X, Y, [a])", r#","dialect":"prolog""#);

    batch(binary, &folder, "dod", |_| (small.clone(), 2));
    let board = |number: usize| job(QUEENS, &format!("queens({}, B{number})", 4 + number % 3), "");
    batch(binary, &folder, "dod, 4 to 6 queens, no query twice", |number| {
        (board(number), [2, 10, 4][number % 3])
    });
    batch(binary, &folder, "Prolog", |_| (prolog.clone(), 2));
    let server = Server::run(Command::new(binary).args(["serve", "--data"]).arg(&folder));
    measure("idle, dod", &server, CLIENTS, &small);
    measure("idle, Prolog", &server, CLIENTS, &prolog);
    let start_endless = |_| {
        let mut connection = server.connect();
        connection.send(
            "POST /v1/solve",
            "",
            &job(QUEENS, "queens(40, B)", r#","count":true,"timeout":"30s""#),
        );
        assert_eq!(connection.status, 200);
        connection
    };
    let endless: Vec<Connection> = (0..ENDLESS_SEARCHES).map(start_endless).collect();
    measure(&format!("beside {ENDLESS_SEARCHES} endless searches"), &server, 1, &small);
    let mut metrics = server.connect();
    metrics.send("GET /metrics", "", "");
    assert!(
        metrics.text().contains(&format!("dodona_streams {ENDLESS_SEARCHES}\n")),
        "an endless search has ended"
    );
    drop((endless, server));
    fs::remove_dir_all(&folder).expect("the temporary folder can be removed");
}

/// `job` gives each job, and the number of its answers.
fn batch(binary: &str, folder: &Path, name: &str, job: impl Fn(usize) -> (String, usize)) {
    let jobs = folder.join("jobs.jsonl");
    let (lines, answers) = (0..BATCH_JOBS).map(job).unzip::<_, _, Vec<_>, Vec<_>>();
    fs::write(&jobs, lines.join("\n")).expect("the jobs can be written");
    let started = Instant::now();
    let output = Command::new(binary).arg("batch").arg(&jobs).output().expect("the binary runs");
    let time = started.elapsed();
    assert!(ends(&String::from_utf8_lossy(&output.stdout)) == answers, "a job has gone wrong");
    println!("batch, {name}: {BATCH_JOBS} jobs in {time:.2?}");
}

/// Each client sends its next query as soon as it has the last one's end.
fn measure(name: &str, server: &Server, clients: usize, job: &str) {
    let started = Instant::now();
    let client = || {
        let mut connection = server.connect();
        let mut times = Vec::new();
        while started.elapsed() < PHASE {
            let sent = Instant::now();
            connection.send("POST /v1/solve", "", job);
            assert_eq!(ends(&connection.text()), [2]);
            times.push(sent.elapsed());
        }
        times
    };
    let mut times: Vec<Duration> = thread::scope(|scope| {
        let threads: Vec<_> = (0..clients).map(|_| scope.spawn(client)).collect();
        threads
            .into_iter()
            .flat_map(|thread| thread.join().expect("every query succeeds"))
            .collect()
    });
    let rate = times.len() as f64 / started.elapsed().as_secs_f64();
    times.sort();
    let [median, tail, worst] =
        [50, 99, 100].map(|percent| times[(times.len() - 1) * percent / 100]);
    println!(
        "serve, {name}: {clients} at once, {rate:.0} a second, median {median:.2?}, 99% {tail:.2?}, worst {worst:.2?}"
    );
}

/// The number of answers of each search that was exhausted.
fn ends(events: &str) -> Vec<usize> {
    let counts =
        events.lines().filter_map(|line| line.split_once(r#""status":"exhausted","answers":"#));
    counts.filter_map(|(_, count)| count.strip_suffix('}')?.parse().ok()).collect()
}
