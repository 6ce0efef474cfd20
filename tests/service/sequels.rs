//! Jobs that continue one which was cut short.

use super::*;

fn continuing(path: &str) -> String {
    format!("POST /v1/jobs?continues={}", path.trim_start_matches("/v1/jobs/"))
}

fn sequel(server: &Server, path: &str, request: &Value) -> String {
    format!(
        "/v1/jobs/{}",
        parse(&server.expect(202, &continuing(path), &request.to_string()))[0]["id"]
            .as_str()
            .unwrap()
    )
}

#[test]
fn a_chain_of_jobs_that_run_out_of_time_gives_the_events_of_one_run() {
    let (_data, server) = fresh("");
    let program = "work(0) :- !. work(N) :- M is N - 1, work(M).
                   step(N, Unused) :- between(1, 4000, N), work(20000), write(N),
                       (N mod 7 =:= 0 -> nl ; true), N mod 3 =:= 0.";
    for count in [false, true] {
        let mut request = prolog(program, "step(N, _)");
        request["count"] = json!(count);
        let unbroken = server.solve(&request);
        let mut milliseconds = 1;
        request["timeout"] = json!("1ms");
        let mut path = server.submit(&request);
        while server.events(&path).contains(r#""status":"timeout""#) {
            milliseconds *= 2;
            request["timeout"] = json!(format!("{milliseconds}ms"));
            let next = sequel(&server, &path, &request);
            server.expect(204, &format!("DELETE {path}"), "");
            path = next;
        }
        assert!(
            milliseconds > 1 && unnumbered(&server.events(&path)) == unbroken,
            "{path} differs from an unbroken run"
        );
    }
}

#[test]
fn a_sequel_has_the_earlier_events_and_checkpoint_before_it_runs() {
    let (data, server) = fresh("--max-running 1");
    let request = prolog("", "between(1, 20000, N) ; repeat, fail");
    let first = server.submit(&request);
    eventually("the answers are stored", || server.get(&first)["events"] == 20_000);
    server
        .ask(&continuing(&first), "", &request.to_string())
        .assert_problem(409, "did not run out of time");
    server.expect(200, &format!("DELETE {first}"), "");
    server
        .ask(&continuing(&first), "", &prolog("", "true").to_string())
        .assert_problem(422, "another `query`");
    server.ask(&continuing("9"), "", &request.to_string()).assert_problem(404, "no job");

    server.submit(&job("spin", json!({})));
    let second = sequel(&server, &first, &request);
    let status = server.get(&second);
    assert_eq!(
        [&status["state"], &status["progress"]["answers"]],
        [&json!("queued"), &json!(20_000)]
    );
    server.expect(200, &format!("DELETE {second}"), "");
    assert!(server.events(&second) == server.events(&first));
    let database = rusqlite::Connection::open(data.path().join("jobs.sqlite")).unwrap();
    let sql = "SELECT count(*) FROM checkpoints JOIN jobs ON id = job WHERE job IN (1, 3) GROUP BY state, bytes";
    assert_eq!(database.query_row(sql, [], |row| row.get(0)), Ok(2));
}
