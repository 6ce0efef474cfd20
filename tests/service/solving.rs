//! Searches that last for one request, checks, and the routes that describe the server.

use super::*;

#[test]
fn events_are_those_of_the_command_line() {
    let (_data, server) = fresh("");
    let sample = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/sample.dod");
    for query in [
        "join(U, V, [1,2])",
        "digit(X), write(X)",
        "digit(A), digit(B), digit(C), digit(D)",
        "nothing(X)",
    ] {
        let run = Command::new(DODONA)
            .args(["solve", sample, "--format", "jsonl", "-q", query])
            .output()
            .unwrap();
        assert_eq!(
            server.both_ways(&job(query, json!({}))),
            parse(str::from_utf8(&run.stdout).unwrap()),
            "{query}"
        );
    }
}

#[test]
fn a_fault_or_a_halt_ends_its_job_alone() {
    let (_data, server) = fresh("");
    let events = server.both_ways(&job("faulty(_, X)", json!({})));
    assert_eq!((&events[1]["type"], &events[2]), (&json!("diagnostic"), &end("error", 1)));
    assert_eq!(server.both_ways(&prolog("", "halt(3)"))[0]["halt"], 3);
    let events = server.both_ways(&json!({"program": "p(Once).", "query": "p(1)"}));
    assert_eq!((&events[0]["severity"], &events[2]), (&json!("warning"), &end("exhausted", 1)));
}

#[test]
fn a_client_that_leaves_cancels_its_search_and_frees_its_place() {
    let (_data, server) = fresh("--max-streams 1");
    let mut response = server.ask("POST /v1/solve", "", &job("lone(X)", json!({})).to_string());
    assert_eq!(parse(&response.piece().unwrap())[0]["bindings"]["X"], "1");
    server
        .ask("POST /v1/solve", "", &job("true", json!({})).to_string())
        .assert_problem(429, "--max-streams");
    drop(response);
    eventually("the search is dropped", || server.reports("dodona_streams 0"));
    assert!(server.solve(&job("true", json!({}))).contains("exhausted"));
}

#[test]
fn endless_searches_and_a_client_that_does_not_read_hold_up_nobody() {
    let (_data, server) = fresh("--threads 1");
    let _unread = server.ask(
        "POST /v1/solve",
        "",
        &job("from(0, N)", json!({"search": "depth"})).to_string(),
    );
    let _endless = server.ask("POST /v1/solve", "", &job("spin", json!({})).to_string());
    for _ in 0..20 {
        assert_eq!(
            parse(&server.solve(&job("digit(X)", json!({"count": true})))),
            [end("exhausted", 10)]
        );
    }
    assert!(server.reports("dodona_searches_ended_total{status=\"exhausted\"} 20"));
}

#[test]
fn a_check_gives_diagnostics_with_their_places() {
    let (_data, server) = fresh("");
    let check = |job: Value| parse(&server.expect(200, "POST /v1/check", &job.to_string()));
    assert!(check(json!({"program": "p(1)."})).is_empty());
    let fault = &check(json!({"program": "p(1).\nq :- r.", "query": "q"}))[0];
    assert_eq!(
        [&fault["file"], &fault["line"], &fault["code"]],
        [&json!("<program>"), &json!(2), &json!("unknown-name")]
    );
    assert_eq!(check(json!({"program": "p(1).", "query": "q"}))[0]["file"], "<query>");
}

#[test]
fn a_check_says_when_a_faulty_dod_program_is_sound_prolog() {
    let (_data, server) = fresh("");
    let hints = |program: &str, query: &str| {
        server
            .expect(200, "POST /v1/check", &json!({"program": program, "query": query}).to_string())
            .contains("other-dialect")
    };
    assert!(hints("parent(tom, bob).", "parent(X, _)."));
    assert!(hints("parent(tom, bob).", "left_over(X)"));
    assert!(hints("first(X, [X|_]) :- !.", "first(X, [1])"));
    assert!(hints("", "findall(X, member(X, [1]), L) % a comment"));
    assert!(!hints("p(1).", "p(X)"));
    assert!(!hints("p(1).", "pp(X)"));
    assert!(!hints("p(1). q :- pp(1).", "q"));
    assert!(!hints("f(X) ->> X + nothing.", "true"));
    assert!(!hints(SAMPLE, "digit(a)"));
}

#[test]
fn every_described_route_exists_and_every_example_runs() {
    let (_data, server) = fresh("");
    let api = server.get("/openapi.json");
    let path = server.submit(&job("spin", json!({})));
    assert!(api["components"]["schemas"]["Job"]["properties"]["max_depth"].is_object());
    assert_eq!(api["paths"].as_object().unwrap().len(), 8);
    for (route, methods) in api["paths"].as_object().unwrap() {
        for method in methods.as_object().unwrap().keys() {
            let request =
                format!("{} {}", method.to_uppercase(), route.replace("/v1/jobs/{id}", &path));
            let body =
                if method == "post" { job("true", json!({})).to_string() } else { String::new() };
            assert!(matches!(server.ask(&request, "", &body).status, 200 | 202), "{request}");
        }
    }
    for example in server.get("/examples.json").as_array().unwrap() {
        let [program, dialect, query] =
            ["program", "dialect", "query"].map(|field| &example[field]);
        let events = server
            .solve(&json!({"program": program, "dialect": dialect, "query": query, "limit": 1}));
        assert_eq!(parse(&events).last(), Some(&end("limit", 1)), "{}", example["name"]);
    }
}
