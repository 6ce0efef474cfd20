//! Durable jobs on a server that stays up.

use super::*;

#[test]
fn events_are_read_from_any_number() {
    let (_data, server) = fresh("");
    let request = job("from(0, N)", json!({"limit": 12_000}));
    let path = server.submit(&request);
    let all = server.events(&path);
    for after in [1, 2, 5000, 11_999, 12_000, 12_001, u64::MAX] {
        let rest: String = all.split_inclusive('\n').skip(after as usize).collect();
        assert!(
            server.expect(200, &format!("GET {path}/events?after={after}"), "") == rest,
            "after {after}"
        );
    }
    let status = server.get(&path);
    let expected = [json!("done"), json!(12_001), end("limit", 12_000), request];
    assert_eq!(["state", "events", "end", "request"].map(|field| status[field].clone()), expected);
}

#[test]
fn jobs_queue_and_are_cancelled_then_removed() {
    let (_data, server) = fresh("--max-running 1 --max-queue 2");
    let [first, second, third] =
        ["lone(X)", "spin", "digit(1)"].map(|query| server.submit(&job(query, json!({}))));
    server
        .ask("POST /v1/jobs", "", &job("true", json!({})).to_string())
        .assert_problem(429, "queue is full");
    let mut follower = server.ask(&format!("GET {first}/events"), "", "");
    let answer = follower.piece().unwrap();
    eventually("progress shows", || server.get(&first)["progress"]["steps"].as_u64() > Some(0));
    assert_eq!(
        [&server.get(&first)["state"], &server.get(&second)["state"]],
        ["running", "queued"]
    );

    for (path, answers) in [(&second, 0), (&first, 1)] {
        assert_eq!(
            parse(&server.expect(200, &format!("DELETE {path}"), ""))[0]["end"],
            end("cancelled", answers)
        );
    }
    assert_eq!(parse(&unnumbered(&(answer + &follower.text())))[1..], [end("cancelled", 1)]);
    assert!(server.events(&third).contains("exhausted"));
    server.expect(204, &format!("DELETE {first}"), "");
    server.expect(404, &format!("GET {first}"), "");
}

#[test]
fn cancelling_with_keep_never_removes() {
    let (_data, server) = fresh("");
    let [endless, finished] =
        ["spin", "digit(1)"].map(|query| server.submit(&job(query, json!({}))));
    server.events(&finished);
    for (path, expected) in [(&endless, end("cancelled", 0)), (&finished, end("exhausted", 1))] {
        for _ in 0..3 {
            assert_eq!(
                parse(&server.expect(200, &format!("DELETE {path}?keep=true"), ""))[0]["end"],
                expected
            );
        }
        server.ask(&format!("DELETE {path}?keep=yes"), "", "").assert_problem(400, "keep");
        server.expect(204, &format!("DELETE {path}?keep=false"), "");
    }
}

#[test]
fn a_number_without_a_fraction_is_an_integer() {
    let (_data, server) = fresh("");
    let with =
        |field: &str| format!(r#"{{"program":"","dialect":"prolog","query":"repeat",{field}}}"#);
    let last =
        |field: &str| parse(&server.expect(200, "POST /v1/solve", &with(field))).pop().unwrap();
    for (written, plain) in [("2.0", 2), ("1e1", 10), ("30E-1", 3)] {
        assert_eq!(last(&format!(r#""limit":{written}"#)), end("limit", plain));
        assert_eq!(
            last(&format!(r#""max_depth":{written}"#)),
            last(&format!(r#""max_depth":{plain}"#))
        );
    }
    assert_eq!(last(r#""max_depth":-0.0,"limit":null"#), last(r#""max_depth":0"#));
    for bad in ["2.5", "0.0", "-1.0", "1e20", r#""2""#] {
        let mut reply = server.ask("POST /v1/solve", "", &with(&format!(r#""limit":{bad}"#)));
        reply.assert_problem(400, "field `limit`: expected a whole number from 1");
    }
    server.expect(202, "POST /v1/jobs", &with(r#""limit":2.0"#));
    assert_eq!(parse(&server.expect(200, "GET /v1/jobs/1/events?after=2.0", ""))[0]["seq"], 3);
    assert_eq!(server.get("/v1/jobs?limit=1.0&before=2.0")["jobs"][0]["id"], "1");
    server.ask("GET /v1/jobs?limit=1.5", "", "").assert_problem(400, "limit");
}

#[test]
fn a_job_may_start_with_a_byte_order_mark() {
    let (_data, server) = fresh("");
    let request = job("true", json!({}));
    server.expect(202, "POST /v1/jobs", &format!("\u{feff}{request}"));
    assert!(server.events("/v1/jobs/1").contains("exhausted"));
    assert_eq!(server.get("/v1/jobs/1")["request"], request);
}

#[test]
fn the_list_comes_in_pages() {
    let (_data, server) = fresh("");
    for number in 1..=5 {
        server.submit(&job(&format!("X = {number}"), json!({})));
    }
    let mut page = server.get("/v1/jobs?limit=2");
    let mut queries = Vec::new();
    loop {
        queries.extend(page["jobs"].as_array().unwrap().iter().map(|job| job["query"].clone()));
        let Some(next) = page["next"].as_str() else { break };
        page = server.get(&format!("/v1/jobs?limit=2&before={next}"));
    }
    assert_eq!(queries, ["X = 5", "X = 4", "X = 3", "X = 2", "X = 1"]);
}

#[test]
fn a_key_names_one_job_even_after_a_crash() {
    let (data, server) = fresh("");
    let post = |server: &Server, query| {
        server.ask(
            "POST /v1/jobs",
            "Idempotency-Key: '; --\r\n",
            &job(query, json!({})).to_string(),
        )
    };
    let replies: Vec<_> = std::thread::scope(|scope| {
        [(); 4]
            .map(|()| scope.spawn(|| post(&server, "true").text()))
            .map(|thread| thread.join().unwrap())
            .into()
    });
    assert_eq!(replies, [r#"{"id":"1"}"#; 4]);
    drop(server);
    let server = serve(data.path(), "");
    assert_eq!(post(&server, "true").text(), replies[0]);
    post(&server, "fail").assert_problem(422, "another body");
    assert_eq!(server.get("/v1/jobs")["jobs"].as_array().unwrap().len(), 1);
}
