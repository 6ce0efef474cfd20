//! Durable jobs through kills, signals, a full disk and a change of version.

use super::*;
use rustix::process::{Pid, Signal, kill_process};

/// Answers among lines of output, some unfinished and some too long for one event, with work
/// between them.
const CHATTY: &str = "
    work(0) :- !.
    work(N) :- M is N - 1, work(M).
    step(N, Unused) :- between(1, 1500, N), work(WORK), write(N), (N mod 100 =:= 0 -> tab(5000) ; true),
        (N mod 5 =:= 0 -> nl ; true), N mod 3 =:= 0.";

fn assert_sound(data: &Path) {
    let database = rusqlite::Connection::open(data.join("jobs.sqlite")).unwrap();
    assert_eq!(
        database
            .pragma_query_value(None, "integrity_check", |row| row.get::<_, String>(0))
            .unwrap(),
        "ok"
    );
}

#[test]
fn each_event_comes_once_however_often_the_server_is_killed() {
    let (data, server) = fresh("");
    let requests = [
        prolog(&CHATTY.replace("WORK", "300000"), "step(N, _)"),
        job("digit(A), digit(B), digit(C), digit(D), digit(E)", json!({})),
        job("from(0, N), digit(D), M = N mod 7 + D, write(M)", json!({"limit": 20_000})),
        json!({"program": include_str!("../../examples/queens.dod"), "query": "queens(11, B)", "count": true}),
    ];
    let unbroken = requests.each_ref().map(|request| server.solve(request));
    let mut random = fastrand::Rng::with_seed(6);
    let mut jobs = Vec::new();
    let mut server = Some(server);
    for round in 0..24 {
        let running = server
            .take()
            .unwrap_or_else(|| serve(data.path(), &format!("--threads {}", random.u8(1..5))));
        if round % 2 == 0 {
            jobs.push((running.submit(&requests[round / 2 % 4]), round / 2 % 4, String::new()));
        }
        // Some rounds are long enough for a checkpoint.
        std::thread::sleep(Duration::from_millis(random.u64(if round % 6 == 1 {
            1100..1400
        } else {
            0..150
        })));
        // A client takes a little of what there is, to go on from there after the crash.
        for (path, _, seen) in &mut jobs {
            let after = seen.lines().count() as u64;
            if running.get(path)["events"].as_u64() > Some(after) {
                *seen += &running
                    .ask(&format!("GET {path}/events?after={after}"), "", "")
                    .piece()
                    .unwrap();
            }
        }
    }
    let server = serve(data.path(), "");
    for (path, kind, seen) in jobs {
        let rest =
            server.expect(200, &format!("GET {path}/events?after={}", seen.lines().count()), "");
        assert!(
            unnumbered(&(seen + &rest)) == unbroken[kind],
            "{path} differs from an unbroken run"
        );
    }
    assert_sound(data.path());
}

#[test]
fn a_signal_ends_streams_and_suspends_jobs() {
    let (data, mut server) = fresh("");
    let path = server.submit(&job("lone(X)", json!({})));
    let mut follower = server.ask(&format!("GET {path}/events"), "", "");
    let mut stream = server.ask("POST /v1/solve", "", &job("spin", json!({})).to_string());
    follower.piece().unwrap();
    kill_process(Pid::from_child(&server.process), Signal::TERM).unwrap();
    assert_eq!(parse(&stream.text()), [end("cancelled", 0)]);
    assert!(follower.piece().is_err(), "events without their end must not look complete");
    assert!(server.process.wait().unwrap().success());

    let server = serve(data.path(), "");
    eventually("the job runs again", || server.get(&path)["state"] == "running");
    server.expect(200, &format!("DELETE {path}"), "");
    assert_eq!(parse(&unnumbered(&server.events(&path)))[1..], [end("cancelled", 1)]);
}

#[test]
fn a_full_disk_fails_the_job_or_the_request_and_damages_nothing() {
    let data = TempDir::new().unwrap();
    let mut limited = Command::new("sh");
    limited
        .args(["-c", r#"ulimit -f 2048 && exec "$@""#, "sh", DODONA, "serve", "--data"])
        .arg(data.path());
    let server = Server::run(&mut limited);
    let path = server.submit(&job("from(0, N)", json!({})));
    let mut status = Value::Null;
    eventually("the job fails", || {
        status = server.get(&path);
        status["state"] == "done" || status["fault"].is_string()
    });
    if status["state"] == "done" {
        let events = parse(&unnumbered(&server.events(&path)));
        let [answers @ .., fault, last] = &events[..] else { panic!() };
        assert_eq!(
            (&fault["code"], last),
            (&json!("storage"), &end("error", answers.len() as u64))
        );
    }

    let bulky = json!({"program": " ".repeat(200_000), "query": "true"}).to_string();
    let mut replies =
        std::iter::repeat_with(|| server.ask("POST /v1/jobs", "", &bulky)).take(100).enumerate();
    let (accepted, mut refusal) = replies.find(|(_, reply)| reply.status != 202).unwrap();
    refusal.assert_problem(507, "the job database failed");
    assert!(server.solve(&job("true", json!({}))).contains("exhausted"));
    drop(server);
    assert_sound(data.path());

    let server = serve(data.path(), "--max-output 3MB");
    assert_eq!(server.get("/v1/jobs")["jobs"].as_array().unwrap().len(), 1 + accepted);
    let events = parse(&unnumbered(&server.events(&path)));
    assert!(
        (0..)
            .zip(&events[..events.len() - 2])
            .all(|(number, event)| event["bindings"]["N"] == format!("{number}"))
    );
}

#[test]
fn a_job_goes_on_from_its_checkpoint_or_without_a_damaged_one() {
    let (data, server) = fresh("");
    let path = server.submit(&prolog("", "between(1, 3, N) ; repeat, fail"));
    let database = rusqlite::Connection::open(data.path().join("jobs.sqlite")).unwrap();
    let saved = || -> Option<(i64, i64)> {
        database
            .query_row("SELECT found, milliseconds FROM checkpoints", [], |row| row.try_into())
            .ok()
    };
    eventually("the answers are saved", || matches!(saved(), Some((3, _))));
    drop(server);

    // Only a job that resumes carries on the time that it had spent.
    let hour: i64 = 3_600_000;
    database.execute("UPDATE checkpoints SET milliseconds = ?", [hour]).unwrap();
    let server = serve(data.path(), "");
    eventually("the job resumes", || matches!(saved(), Some((3, spent)) if spent > hour));
    drop(server);
    database.execute("UPDATE checkpoints SET state = x'00'", []).unwrap();
    let server = serve(data.path(), "");
    eventually("the job runs again", || matches!(saved(), Some((3, spent)) if spent < hour));
    server.expect(200, &format!("DELETE {path}"), "");
    assert_eq!(parse(&unnumbered(&server.events(&path)))[3..], [end("cancelled", 3)]);
}

/// The sample has a job that is done, one that was suspended after two of its three answers, and
/// one that was queued.
#[test]
fn a_database_of_format_1_still_opens() {
    let data = TempDir::new().unwrap();
    std::fs::write(data.path().join("jobs.sqlite"), include_bytes!("format-1.sqlite")).unwrap();
    let server = serve(data.path(), "");
    for (id, expected) in [(1, &["a", "b"][..]), (2, &["1", "2", "3"]), (3, &["queued"])] {
        let events = parse(&unnumbered(&server.events(&format!("/v1/jobs/{id}"))));
        let (last, answers) = events.split_last().unwrap();
        assert_eq!(
            answers.iter().map(|answer| &answer["bindings"]["X"]).collect::<Vec<_>>(),
            expected
        );
        assert_eq!(last, &end("exhausted", expected.len() as u64));
    }
    assert_eq!(server.submit(&job("true", json!({}))), "/v1/jobs/4");
}
