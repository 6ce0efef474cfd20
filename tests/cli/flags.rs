//! How flags are read, and those that change nothing on standard output.

use crate::*;

#[test]
fn a_bad_flag_is_named_with_what_it_needs() {
    let faults = [
        ("--threads 0", "from 1 to"),
        ("--threads 99999999", "from 1 to"),
        ("--limit 0", "from 1 to"),
        ("--limit -1", "from 1 to"),
        ("--max-depth deep", "from 0 to"),
        ("--memory 12", "such as 64MiB"),
        ("--memory 0MiB", "more than zero"),
        ("--timeout soon", "such as 300ms"),
        ("--timeout -1s", "such as 300ms"),
        ("--search breadth", "deepening, depth"),
        ("--format xml", "text, jsonl"),
        ("--engine jet", "auto, interpreter, native"),
        ("--cuont", "--count"),
    ];
    for (flag, need) in faults {
        let run = solve("true", flag).code(2).stdout("");
        assert_has(stderr(&run), &[flag.split(' ').next().unwrap(), need]);
    }
    assert_has(stderr(&dodona(&["solve", "-q", "true"]).assert().code(2)), &["<FILE>"]);
}

#[test]
fn the_widest_limits_are_no_limits() {
    let flags =
        format!("--limit {0} --max-depth {0} --timeout 100000d --memory 1000000TiB", u64::MAX);
    solve("digit(3)", &flags).code(0).stdout("yes\n");
}

#[test]
fn a_query_may_begin_with_a_minus() {
    solve("-1 = X", "").stdout("X = -1\n");
    solve("-abs(2) = X.", "--limit 1").stdout("X = -2\n");
}

#[test]
fn search_chooses_the_order() {
    let files = [("a.dod", "q.\np(1) :- q.\np(2).\n?- p(X).\n")];
    among(&files, "solve a.dod").stdout("X = 2\nX = 1\n");
    among(&files, "solve a.dod --search deepening").stdout("X = 2\nX = 1\n");
    among(&files, "solve a.dod --search depth").stdout("X = 1\nX = 2\n");
}

#[test]
fn an_output_named_by_a_dash_is_standard_output() {
    let files = [("a.dod", "?- X = 1.")];
    among(&files, "solve a.dod -o -").success().stdout("X = 1\n");
    assert!(stdout(&among(&files, "tree a.dod -o -").success()).starts_with("<svg "));
}

#[test]
fn stats_go_to_standard_error() {
    let run = solve("digit(_), digit(_)", "--count --stats").code(0).stdout("100\n");
    assert_has(
        stderr(&run),
        &["answers       100", "steps", "bands", "steals", "bytes copied", "idle time"],
    );
}

#[test]
fn rust_log_shows_the_spans() {
    let run = dodona(&solving("digit(3)", "")).env("RUST_LOG", "trace").assert().stdout("yes\n");
    assert_has(stderr(&run), &["job", "band"]);
}
