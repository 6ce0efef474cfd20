//! Derivations and trees.

use super::*;

#[test]
fn a_job_can_be_explained() {
    let (_data, server) = fresh("");
    let events = server.both_ways(&job("join(U, [2], [1,2])", json!({"explain": true})));
    let steps = events[0]["derivation"]["steps"].as_array().unwrap();
    assert_eq!(
        Vec::from_iter(steps.iter().map(|step| &step["goal"])),
        ["join([1],[2],[1,2])", "join([],[2],[2])"]
    );
    assert!(
        server.get("/openapi.json")["components"]["schemas"]["Job"]["properties"]["explain"]
            .is_object()
    );
}

#[test]
fn a_tree_keeps_within_the_servers_limits() {
    let (_data, server) = fresh("--max-memory 2MiB");
    let greedy = prolog("grow(L) :- grow([a|L]) ; true.", "grow([])").to_string();
    let tree = &parse(&server.expect(200, "POST /v1/tree", &greedy))[0];
    assert!(
        ["svg", "text"].iter().all(|form| tree[form].as_str().unwrap().contains("memory ran out")),
        "{tree}"
    );
    server
        .ask("POST /v1/tree", "", &job("nothing", json!({})).to_string())
        .assert_problem(422, "nothing");
    server
        .ask("POST /v1/tree", "", &prolog(":- include('other.pl').", "true").to_string())
        .assert_problem(422, "file");
}
