//! Answers, program output and the end of a search, in both formats.

use crate::*;

#[test]
fn text_is_one_answer_a_line() {
    solve("join(U, V, [1,2])", "")
        .code(0)
        .stderr("")
        .stdout("U = [], V = [1,2]\nU = [1], V = [2]\nU = [1,2], V = []\n");
    solve("digit(3).", "").code(0).stdout("yes\n");
    solve("digit(10)", "").code(1).stdout("no\n").stderr("");
}

#[test]
fn bindings_come_in_the_querys_order_with_variables_numbered() {
    solve("Z = pair(_Hidden, A), M = [A]", "").stdout("Z = pair(_1,_2), A = _2, M = [_2]\n");
    let answers =
        [r#"1,"bindings":{"U":"[]","V":"_1"}}"#, r#"2,"bindings":{"U":"[_1]","V":"_2"}}"#];
    let events = answers.map(|rest| format!("{{\"type\":\"answer\",\"depth\":{rest}\n")).concat()
        + &end("limit", 2);
    solve("join(U, V, _)", "--limit 2 --format jsonl").code(0).stdout(events).stderr("");
}

#[test]
fn a_binding_is_written_at_priority_699() {
    let program = "op(699, xfx, <+). op(700, xfx, <*). constructors t => int <+ int, int <* int.\n";
    let program = format!("{program}?- X = (1 <+ 2), Y = (1 <* 2).");
    among(&[("a.dod", &program)], "solve a.dod").stdout("X = 1<+2, Y = (1<*2)\n");
}

#[test]
fn json_carries_any_text() {
    let run = solve(r#"Ü = 'é "q" \\ \n', write(Ü)"#, "--format jsonl");
    let events: Vec<serde_json::Value> =
        stdout(&run).lines().map(|line| line.parse().unwrap()).collect();
    assert_eq!(events[0], serde_json::json!({"type": "output", "text": "é \"q\" \\ \n"}));
    assert_eq!(events[1]["bindings"]["Ü"], r#"'é "q" \\ \n'"#);
}

#[test]
fn a_result_starts_on_a_fresh_line() {
    solve("write(1), X = 2", "").stdout("1\nX = 2\n");
    solve("write(1), nl", "").stdout("1\nyes\n");
    solve("write(1), fail", "").stdout("1\nno\n");
    solve("write(1)", "--count").stdout("1\n1\n");
}

#[test]
fn output_events_are_the_same_on_any_number_of_threads() {
    let query = "digit(A), digit(B), digit(C), digit(D), write(A), write(pair(B, C)), D = 9, nl, write(D), C = 0";
    let first = solve(query, "--format jsonl --threads 1");
    assert_has(stdout(&first), &[r#"{"type":"output","text":"9"}"#, r#"0pair(0,0)0pair(0,0)\n"}"#]);
    for flags in ["--format jsonl --threads 2", "--format jsonl --threads 8"] {
        assert!(stdout(&solve(query, flags)) == stdout(&first), "{flags}");
    }
}

#[test]
fn count_prints_the_number_alone() {
    solve("digit(A), digit(B)", "--count").code(0).stdout("100\n").stderr("");
    solve("digit(10)", "--count").code(1).stdout("0\n");
    solve("digit(A), digit(_)", "--count --distinct").stdout("10\n");
    solve("from(0, N)", "--count --limit 7 --format jsonl").code(0).stdout(end("limit", 7));
}

#[test]
fn the_last_answer_can_meet_the_limit() {
    solve("digit(_)", "--limit 10 --count --format jsonl").stdout(end("limit", 10));
    solve("digit(_)", "--limit 11 --count --format jsonl").stdout(end("exhausted", 10));
}

#[test]
fn a_search_that_is_cut_short_does_not_say_no() {
    let limits = [
        ("spin", "--max-depth 50", "max_depth"),
        ("spin", TIMEOUT, "timeout"),
        ("X = counting(0)", "--memory 8MiB", "memory"),
    ];
    for (query, flag, status) in limits {
        let run = solve(query, flag).code(3).stdout("");
        assert_has(stderr(&run), &[flag.split(' ').next().unwrap(), "after 0 answers"]);
        solve(query, &format!("{flag} --format jsonl")).code(3).stdout(end(status, 0)).stderr("");
    }
}

#[test]
fn a_depth_limit_after_an_answer_is_a_success() {
    let run = solve("lone(X)", "--max-depth 50").code(0).stdout("X = 1\n");
    assert_has(stderr(&run), &["--max-depth", "after 1 answer;"]);
}

#[test]
fn own_queries_run_in_turn_and_the_worst_status_counts() {
    let files = [("a.dod", "p(1).\n?- p(X).\n?- p(2).\n"), ("b.dod", "q(X) :- p(X).\n?- q(Y).\n")];
    among(&files, "solve a.dod b.dod").code(1).stdout("X = 1\nno\nY = 1\n").stderr("");
    among(&files, "solve a.dod b.dod -q q(1)").code(0).stdout("yes\n");
    let ends = end("exhausted", 1) + &end("exhausted", 0);
    among(&files, "solve a.dod --count --format jsonl").stdout(ends);
}

#[test]
fn many_answers_are_the_same_on_any_number_of_threads() {
    let expected: String = (0..100_000).map(|n| format!("N = {n}\n")).collect();
    let query = "digit(_A), digit(_B), digit(_C), digit(_D), digit(_E), N = (((_A*10 + _B)*10 + _C)*10 + _D)*10 + _E";
    for flags in ["--threads 1", "--threads 5", "--threads 5 --search depth"] {
        assert!(stdout(&solve(query, flags)) == expected, "{flags}");
    }
    let run = solve(query, "--threads 5 --unordered");
    let mut lines: Vec<_> = stdout(&run).lines().collect();
    lines.sort_by_key(|line| (line.len(), *line));
    assert!(lines.into_iter().eq(expected.lines()));
}
