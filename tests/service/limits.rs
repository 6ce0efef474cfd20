//! What a program that is not trusted cannot do.

use super::*;

#[test]
fn no_program_reads_a_file() {
    let (data, server) = fresh("");
    let file = data.path().join("facts.pl");
    std::fs::write(&file, "hidden(1).").unwrap();
    let ways = [
        "include(F)",
        "consult(F)",
        "ensure_loaded(F)",
        "use_module(F)",
        "[F]",
        "initialization(consult(F))",
    ];
    for (dialect, way) in ways.map(|way| ("prolog", way)).into_iter().chain([("dod", "include(F)")])
    {
        let program = format!(":- {}.", way.replace('F', &format!("'{}'", file.display())));
        let events = server
            .both_ways(&json!({"program": program, "dialect": dialect, "query": "hidden(X)"}));
        assert_eq!(events.last(), Some(&end("error", 0)), "{program}");
    }
    server
        .ask("POST /v1/solve", "", &json!({"file": file, "query": "true"}).to_string())
        .assert_problem(400, "no files");
}

#[test]
fn the_server_caps_time_and_memory() {
    let (_data, server) = fresh("--max-timeout 200ms");
    assert_eq!(server.both_ways(&job("spin", json!({"timeout": "1d"}))), [end("timeout", 0)]);
    let (_data, server) = fresh("--max-timeout 2s");
    assert_eq!(
        server.both_ways(&prolog("", "write(unfinished), repeat, fail"))[0]["text"],
        "unfinished"
    );
    let (_data, server) = fresh("--max-memory 4MiB");
    let hungry = job("X = upto(1, 1000000)", json!({"memory": "1GiB", "search": "depth"}));
    assert_eq!(server.both_ways(&hungry), [end("memory", 0)]);
}

#[test]
fn output_is_cut_at_the_same_event_every_time() {
    let (_data, server) = fresh("--max-output 100kB");
    let events = server.both_ways(&job("from(0, N)", json!({})));
    let [answers @ .., fault, last] = &events[..] else { panic!() };
    assert_eq!(
        (&fault["code"], last),
        (&json!("output-limit"), &end("error", answers.len() as u64))
    );
    let bytes: usize = answers.iter().map(|answer| answer.to_string().len() + 1).sum();
    assert!((99_900..=100_000).contains(&bytes), "{bytes}");
    assert_eq!(
        server.both_ways(&prolog("", "repeat, write(x), fail")).last(),
        Some(&end("error", 0))
    );
}

#[test]
fn work_that_cannot_be_interrupted_is_bounded() {
    let (_data, server) = fresh("");
    let says =
        |job: Value, cause: &str| assert!(server.solve(&job).contains(cause), "{}", job["query"]);
    let helpers = "tower(0, X, X) :- !. tower(N, X, gcd(X, T)) :- M is N - 1, tower(M, X, T).
                   long(0, '1') :- !. long(N, A) :- M is N - 1, long(M, B), atom_concat(B, B, A).";
    says(prolog("", "X is 3 ** 100000 mod 1000"), r#""X":"1""#);
    says(prolog("", "_ is 3 ** 10000000"), "integer_too_large");
    says(prolog("", "_ is 1 << 10000000"), "integer_too_large");
    says(prolog(helpers, "_X is 1 << 1000000, tower(100, _X, _T), _ is _T"), "integer_too_large");
    says(prolog(helpers, "long(20, _A), atom_number(_A, _)"), "text_too_long");
    says(prolog(helpers, "long(20, _A), term_to_atom(_, _A)"), "text_too_long");
    let squares = "function big(int) =>> int. big(N) ->> if N > 0 then square(big(N - 1)) else 3.
                   function square(int) =>> int. square(X) ->> X * X.";
    says(json!({"program": squares, "query": "big(22) > 0"}), r#""status":"memory""#);
}

#[test]
fn a_small_program_cannot_make_compiling_or_reporting_long() {
    let (_data, server) = fresh("");
    let goals: String = (0..8000).map(|number| format!("q(X{number}), ")).collect();
    let all_live = prolog(&format!("p :- {goals}{goals}true. q(a). q(b)."), "p");
    let nested = json!({"program": format!("p :- {}true{}.", "once(".repeat(8000), ")".repeat(8000)), "query": "p"});
    for job in [all_live, nested] {
        assert_eq!(server.both_ways(&job)[0]["code"], "too-large");
    }
    let events = server.both_ways(&json!({"program": "). ".repeat(5000), "query": "true"}));
    assert_eq!((events.len(), &events[100]["message"]), (102, &json!("4900 more are not shown")));
}

#[test]
fn the_limits_hold_while_loading_and_checking() {
    let (_data, server) = fresh("--max-memory 40MiB");
    let nested = format!("p :- _ = {}1{}.", "[".repeat(500_000), "]".repeat(500_000));
    let job = json!({"program": nested, "query": "p"});
    assert_eq!(server.both_ways(&job), [end("memory", 0)]);
    assert!(
        server
            .expect(200, "POST /v1/check", &job.to_string())
            .contains("more memory than the job has")
    );
    let hasty = json!({"program": nested, "query": "p", "timeout": "1ms"});
    assert_eq!(server.both_ways(&hasty), [end("timeout", 0)]);
}
