//! `dodona batch`, run as a user runs it.

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/sample.dod");

fn run(arguments: &[&str], input: impl Into<Vec<u8>>) -> (Vec<Value>, Option<i32>) {
    let mut dodona = cargo_bin_cmd!("dodona");
    let output = dodona
        .args(arguments)
        .write_stdin(input)
        .timeout(Duration::from_secs(120))
        .output()
        .unwrap();
    let events = output.stdout.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap());
    (events.collect(), output.status.code())
}

fn batch(jobs: &[Value], threads: &str) -> (Vec<Value>, Option<i32>) {
    run(
        &["batch", "-", "--threads", threads],
        jobs.iter().map(|job| format!("{job}\n")).collect::<String>(),
    )
}

fn end(id: impl Into<Value>, status: &str, answers: u64) -> Value {
    json!({"id": id.into(), "type": "end", "status": status, "answers": answers})
}

fn ends(events: &[Value]) -> Vec<Value> {
    events.iter().filter(|event| event["type"] == "end").cloned().collect()
}

fn piped() -> Child {
    let mut command = Command::new(env!("CARGO_BIN_EXE_dodona"));
    command.args(["batch", "-"]).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap()
}

#[test]
fn jobs_come_in_order_with_the_events_of_solve() {
    let queries = [
        "digit(A), digit(B), digit(C), digit(D)",
        "join(U, V, [1,2])",
        "digit(X), write(X)",
        "digit(12)",
    ];
    let alone =
        queries.map(|query| run(&["solve", SAMPLE, "-q", query, "--format", "jsonl"], "").0);
    let kinds = [0, 1, 2, 3, 0].into_iter().chain((0..300).map(|number| 1 + number % 3));
    let mut jobs = Vec::new();
    let mut expected = Vec::new();
    for (line, kind) in (1..).zip(kinds) {
        jobs.push(json!({"file": SAMPLE, "query": queries[kind]}));
        for mut event in alone[kind].clone() {
            event["id"] = json!(line);
            expected.push(event);
        }
    }
    for threads in ["1", "4"] {
        assert!(batch(&jobs, threads) == (expected.clone(), Some(0)), "on {threads} threads");
    }
}

#[test]
fn each_job_has_its_own_limits() {
    let jobs = [
        json!({"id": "time", "file": SAMPLE, "query": "spin", "timeout": "50ms"}),
        json!({"id": "memory", "file": SAMPLE, "query": "X = counting(0)", "memory": "4MiB", "search": "depth"}),
        json!({"id": "limit", "file": SAMPLE, "query": "from(0, N)", "limit": 3}),
        json!({"id": "depth", "file": SAMPLE, "query": "spin", "max_depth": 9}),
        json!({"id": 7, "program": "p(1). p(1). p(2).", "query": "p(X)", "count": true, "distinct": true}),
        json!({"id": "halt", "program": "", "dialect": "prolog", "query": "member(X, [a]) ; halt"}),
    ];
    let (events, status) = batch(&jobs, "2");
    let expected = [
        end("time", "timeout", 0),
        end("memory", "memory", 0),
        end("limit", "limit", 3),
        end("depth", "max_depth", 0),
        end(7, "exhausted", 2),
    ];
    assert_eq!((&ends(&events)[..5], status), (&expected[..], Some(0)));
    assert_eq!(ends(&events)[5]["halt"], 0);
}

#[test]
fn waiting_for_earlier_jobs_uses_none_of_a_jobs_time() {
    let wide = format!("between(1, 20000, N), X = {}", "x".repeat(1000));
    let jobs = [
        json!({"file": SAMPLE, "query": "spin", "timeout": "6s"}),
        json!({"program": "", "dialect": "prolog", "query": wide, "timeout": "5s"}),
    ];
    let (events, _) = batch(&jobs, "2");
    assert_eq!(ends(&events), [end(1, "timeout", 0), end(2, "exhausted", 20_000)]);
    assert_eq!(events.len(), 20_002);
}

#[test]
fn a_bad_job_is_named_and_the_rest_go_on() {
    let cases: [(&[u8], &str); 16] = [
        (b"{", "invalid JSON"),
        (b"[1]", "a job is a JSON object"),
        (b"{\"query\":\"\xff}", "invalid JSON"),
        (br#"{"program":"","query":"true"} 1"#, "trailing characters"),
        (br#"{"id":"mine","program":"","query":"true","limt":1}"#, "unknown field `limt`"),
        (br#"{"program":"","query":"true","limit":0}"#, "field `limit`"),
        (
            br#"{"program":"","query":"true","timeout":"soon"}"#,
            "field `timeout`: expected a number and a unit",
        ),
        (br#"{"program":"","query":"true","dialect":"lisp"}"#, "expected `dod` or `prolog`"),
        (br#"{"program":"","query":"true","id":[]}"#, "field `id`"),
        (br#"{"program":"","query":"true","id":18446744073709551617}"#, "fits 64 bits"),
        (br#"{"program":"","query":"true","timeout":5}"#, "such as 300ms"),
        (br#"{"program":""}"#, "missing field `query`"),
        (br#"{"query":"true"}"#, "missing field `program`"),
        (br#"{"program":"","file":"a.dod","query":"true"}"#, "not both"),
        (br#"{"file":"absent.dod","query":"true"}"#, "absent.dod"),
        (br#"{"program":"p(1).","query":"q(X)"}"#, "q/1"),
    ];
    for (line, cause) in cases {
        let (events, status) = run(
            &["batch", "-"],
            [b"\n", line, b"\r\n", br#"{"program":"","query":"fail"}"#].concat(),
        );
        let id = if cause.contains("limt") { json!("mine") } else { json!(2) };
        assert!(
            events[0]["message"].as_str().unwrap().contains(cause) && events[0]["id"] == id,
            "{events:?}"
        );
        assert_eq!(
            (&events[1..], status),
            (&[end(id, "error", 0), end(3, "exhausted", 0)][..], Some(2))
        );
    }
    assert_eq!(run(&["batch", "absent.jsonl"], ""), (Vec::new(), Some(2)));
}

#[test]
fn a_file_is_found_beside_the_jobs() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("facts.pl"), "p(a). p(b) :- !. p(c).").unwrap();
    let jobs = folder.path().join("jobs.jsonl");
    std::fs::write(&jobs, "\u{feff}{\"file\":\"facts.pl\",\"query\":\"p(X)\",\"count\":true}")
        .unwrap();
    assert_eq!(
        run(&["batch", jobs.to_str().unwrap()], ""),
        (vec![end(1, "exhausted", 2)], Some(0))
    );
}

#[test]
fn a_pipe_gets_each_result_before_it_sends_the_next_job() {
    let mut child = piped();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    for number in 1..4 {
        writeln!(input, r#"{{"program":"","query":"fail"}}"#).unwrap();
        assert_eq!(output.next().unwrap().unwrap(), end(number, "exhausted", 0).to_string());
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn a_file_that_changes_between_jobs_is_read_again() {
    let folder = tempfile::tempdir().unwrap();
    let mut child = piped();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    let path = folder.path().join("facts.dod");
    for facts in 1..4 {
        std::fs::write(&path, "p(1). ".repeat(facts)).unwrap();
        writeln!(input, "{}", json!({"file": path, "query": "p(X)", "count": true})).unwrap();
        assert_eq!(
            output.next().unwrap().unwrap(),
            end(facts, "exhausted", facts as u64).to_string()
        );
    }
    drop(input);
    assert!(child.wait().unwrap().success());
}

#[test]
fn an_included_file_that_changes_between_jobs_is_read_again() {
    let folder = tempfile::tempdir().unwrap();
    let mut child = piped();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    let main = folder.path().join("main.dod");
    std::fs::write(&main, ":- include('middle.dod').").unwrap();
    std::fs::write(folder.path().join("middle.dod"), ":- include('facts.dod').").unwrap();
    let versions = [
        ("p(1).", "exhausted", 1),
        ("p(1). p(2).", "exhausted", 2),
        ("p(", "error", 0),
        ("p(1). p(2). p(3).", "exhausted", 3),
    ];
    for (id, (facts, status, answers)) in (1..).zip(versions) {
        std::fs::write(folder.path().join("facts.dod"), facts).unwrap();
        writeln!(input, "{}", json!({"file": main, "query": "p(X)", "count": true})).unwrap();
        let last =
            output.by_ref().map(Result::unwrap).find(|line| line.contains(r#""type":"end""#));
        assert_eq!(last.unwrap(), end(id, status, answers).to_string());
    }
    drop(input);
    child.wait().unwrap();
}

#[cfg(unix)]
#[test]
fn an_interrupt_ends_the_running_job() {
    use rustix::process::{Pid, Signal, kill_process};
    let mut child = piped();
    let mut input = child.stdin.take().unwrap();
    let mut output = BufReader::new(child.stdout.take().unwrap()).lines();
    writeln!(input, "{}", json!({"file": SAMPLE, "query": "lone(X)"})).unwrap();
    output.next().unwrap().unwrap();
    kill_process(Pid::from_child(&child), Signal::INT).unwrap();
    assert_eq!(
        output.map(Result::unwrap).collect::<Vec<_>>(),
        [end(1, "cancelled", 1).to_string()]
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));
}

/// It takes many times as long to compile as the least work that a batch remembers.
fn large_program() -> String {
    let rules = (0..16000)
        .map(|number| format!("p{number}(X) :- {}p{}(X).\n", "q, ".repeat(4), number + 1));
    rules.chain(["q. p16000(_).".into()]).collect()
}

/// The events, and the log on standard error.
fn logged(jobs: &[Value], flags: &str) -> (Vec<Value>, String) {
    let mut dodona = cargo_bin_cmd!("dodona");
    dodona.args(["batch", "-"]).args(flags.split(' ')).env("RUST_LOG", "dodona::reuse=debug");
    let input: String = jobs.iter().map(|job| format!("{job}\n")).collect();
    let output = dodona.write_stdin(input).timeout(Duration::from_secs(120)).output().unwrap();
    let events = output.stdout.lines().map(|line| serde_json::from_str(&line.unwrap()).unwrap());
    (events.collect(), String::from_utf8(output.stderr).unwrap())
}

#[test]
fn jobs_share_one_compile_that_is_not_on_their_clock() {
    let job = |query| json!({"program": large_program(), "dialect": "prolog", "query": query});
    let alike = (0..6).map(|number| job(format!("p0({number})"))).collect();
    // A program does not keep the code of so long a query by itself.
    let long = vec![job(format!("p0(1){}", ", q".repeat(300))); 6];
    for jobs in [alike, long] {
        let (events, log) =
            logged(&jobs, "--threads 3 --phases --timeout 0.001ms --load-timeout 100s");
        let phases: Vec<_> = ends(&events).iter().map(|end| end["phase"].clone()).collect();
        assert_eq!(phases, ["search"; 6]);
        assert_eq!(log.matches("compiling a query").count(), 1, "{log}");
    }
}

#[test]
fn a_limit_before_the_search_is_met_once_and_named() {
    let goals: String = (0..9000).map(|number| format!("q(X{number}), ")).collect();
    let hard = json!({"program": format!("q(1). p :- {goals}{goals}true."), "dialect": "prolog", "query": "p"});
    let (events, log) = logged(
        &[hard.clone(), hard.clone(), hard, json!([])],
        "--threads 2 --phases --memory 40MiB",
    );
    let seen: Vec<_> =
        ends(&events).iter().map(|end| json!([end["status"], end["phase"]])).collect();
    assert_eq!(seen[..3], vec![json!(["memory", "compile"]); 3]);
    assert_eq!(seen[3], json!(["error", "read"]));
    assert_eq!(log.matches("compiling a query").count(), 1, "{log}");
    assert!(log.contains("line 3: compiling its query reached the memory limit"), "{log}");

    let (events, log) =
        logged(&[json!({"file": SAMPLE, "query": "spin"})], "--phases --load-timeout 0.001ms");
    assert_eq!(
        events,
        [json!({"id": 1, "type": "end", "status": "timeout", "answers": 0, "phase": "load"})]
    );
    assert!(log.contains("loading its program reached the time limit (--load-timeout)"), "{log}");
}

#[test]
fn jobs_may_be_an_array_or_indented() {
    let jobs = [
        json!({"program": "p([1]). p([2]).", "query": "p(X)", "count": true}),
        json!({"id": "}\",{[\\", "program": "", "query": "X = '}]{'"}),
        json!({"program": "", "query": "fail"}),
    ];
    let indented = |value: &Value| format!("{value:#}\n");
    for text in [
        indented(&json!(jobs)),
        indented(&json!(jobs)).replace('\n', "\r\n\r\n"),
        json!(jobs).to_string(),
        format!("[{},\n {},\n {},\n]", jobs[0], jobs[1], jobs[2]),
        jobs.iter().map(indented).collect(),
    ] {
        assert_eq!(run(&["batch", "-"], &*text), batch(&jobs, "1"), "{text}");
    }
    assert_eq!(run(&["batch", "-"], "[]"), (Vec::new(), Some(0)));
}

#[test]
fn a_fault_in_an_array_spoils_one_job_and_is_named() {
    let good = r#"{"program": "", "query": "fail"}"#;
    for (bad, cause) in [
        ("{\n\"limit\": 0\n}", "field `limit`"),
        ("{\n\"query\": \"open\n}", "invalid JSON"),
        ("{\n\"query\": \"true\"", "invalid JSON"),
        ("\"a, b\"", "a job is a JSON object"),
        ("[1, {}]", "a job is a JSON object"),
    ] {
        let (events, status) = run(&["batch", "-"], format!("[\n{good},\n{bad},\n{good}\n]"));
        let message = events[1]["message"].as_str().unwrap();
        assert!(message.starts_with("line 3: ") && message.contains(cause), "{message}");
        assert_eq!(
            ends(&events),
            [end(1, "exhausted", 0), end(2, "error", 0), end(3, "exhausted", 0)],
            "{bad}"
        );
        assert_eq!(status, Some(2));
    }
    for (rest, cause) in [("", "has no `]`"), (",\n{\"que", "invalid JSON")] {
        let (events, status) = run(&["batch", "-"], format!("[\n{good}{rest}"));
        assert!(events[1]["message"].as_str().unwrap().contains(cause), "{events:?}");
        assert_eq!((events.len(), status), (3, Some(2)));
    }
}

#[test]
fn remarks_around_an_array_are_one_fault_each() {
    let text = format!(
        "// jobs, of today\n```json\n{:#}\n// one, two\n",
        json!([{"program": "", "query": "fail"}])
    );
    let expected =
        [end(1, "error", 0), end(2, "error", 0), end(3, "exhausted", 0), end(4, "error", 0)];
    assert_eq!(ends(&run(&["batch", "-"], text).0), expected);
}
