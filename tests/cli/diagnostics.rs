//! Faults in programs and queries, from `solve` and from `check`.

use crate::*;
use serde_json::Value;

const MISTYPED: [(&str, &str); 1] = [("a.dod", "pred p(int).\np(1).\np(true).\n")];
const SINGLETON: [(&str, &str); 1] = [("a.dod", "p(1, Unused).\n")];

/// The one diagnostic of a run whose only other event is its `end`.
#[track_caller]
fn refusal(run: Assert) -> Value {
    let run = run.code(2).stderr("");
    let (first, rest) = stdout(&run).split_once('\n').unwrap();
    assert_eq!(rest, end("error", 0));
    first.parse().unwrap()
}

#[test]
fn text_shows_the_source_line_on_standard_error() {
    for arguments in ["solve a.dod -q p(X)", "check a.dod"] {
        let run = among(&MISTYPED, arguments).code(2).stdout("");
        assert_has(stderr(&run), &["error[type-mismatch]", "a.dod:3:3", "3 | p(true).", "^^^^"]);
        assert!(!stderr(&run).contains('\u{1b}'));
    }
}

#[test]
fn jsonl_gives_the_diagnostic_and_one_end() {
    let diagnostic = refusal(among(&MISTYPED, "solve a.dod -q p(X) --format jsonl")).to_string();
    let head = r#"{"type":"diagnostic","severity":"error","code":"type-mismatch","file":"a.dod","line":3,"column":3,"message":""#;
    assert!(diagnostic.starts_with(head), "{diagnostic}");
    among(&MISTYPED, "check a.dod --format jsonl").code(2).stdout(diagnostic + "\n");
}

#[test]
fn a_fault_in_the_query_has_its_place() {
    for (query, code, column) in
        [("digit(X), digti(X)", "unknown-name", 11), ("digit(X) X", "syntax", 10)]
    {
        let diagnostic = refusal(solve(query, "--format jsonl"));
        assert_eq!((&diagnostic["code"], &diagnostic["file"]), (&code.into(), &"<query>".into()));
        assert_eq!(diagnostic["column"], column);
    }
    assert_eq!(refusal(solve("", "--format jsonl"))["code"], "syntax");
}

#[test]
fn a_missing_file_is_named() {
    assert_has(stderr(&among(&[], "check absent.dod").code(2)), &["absent.dod"]);
    let diagnostic = refusal(among(&[], "solve absent.dod -q true --format jsonl"));
    assert_has(diagnostic["message"].as_str().unwrap(), &["absent.dod"]);
}

#[test]
fn a_program_without_queries_needs_one() {
    assert_has(
        stderr(&dodona(&["solve", SAMPLE]).assert().code(2).stdout("")),
        &["no `?-` query", "-q"],
    );
    assert_eq!(
        refusal(dodona(&["solve", SAMPLE, "--format", "jsonl"]).assert())["code"],
        "no-query"
    );
}

#[test]
fn dialects_do_not_mix() {
    for other in ["b.pl", "b.PL", "b.pro", "b.Prolog"] {
        let run =
            among(&[("a.DOD", "p(1)."), (other, "q(1).")], &format!("check a.DOD {other}")).code(2);
        assert_has(stderr(&run), &["mixed-dialects", "a.DOD", other]);
    }
}

#[test]
fn a_warning_stops_nothing() {
    let run = among(&SINGLETON, "solve a.dod -q p(X,2)").code(0).stdout("X = 1\n");
    assert_has(stderr(&run), &["warning[singleton-variable]", "a.dod:1:6"]);
    assert_has(
        stdout(&among(&SINGLETON, "check a.dod --format jsonl").code(0)),
        &[r#""severity":"warning""#],
    );
    dodona(&["check", SAMPLE]).assert().code(0).stdout("").stderr("");
}

#[test]
fn only_check_looks_for_missing_cases() {
    let files = [("a.dod", "first([X|_]) ->> X.\n?- X = first([1]).\n")];
    assert_has(stderr(&among(&files, "check a.dod").code(0)), &["warning[missing-case]"]);
    among(&files, "solve a.dod").code(0).stdout("X = 1\n").stderr("");
}

#[test]
fn own_queries_are_checked_with_the_program() {
    let files = [("a.dod", "p(1).\n?- p(1).\n?- p(true).\n")];
    assert_eq!(refusal(among(&files, "solve a.dod --format jsonl"))["line"], 3);
    assert_has(stderr(&among(&files, "check a.dod").code(2)), &["a.dod:3:6"]);
}

#[test]
fn a_run_time_error_does_not_stop_later_queries() {
    let files = [("a.dod", "?- 1 is apply(_, [1]).\n?- true.\n")];
    let run = among(&files, "solve a.dod --count --format jsonl").code(2);
    assert_eq!(stdout(&run).split_once('\n').unwrap().1, end("error", 0) + &end("exhausted", 1));
}

#[test]
fn a_run_time_error_follows_the_answers_before_it() {
    let run = solve("faulty(_, X)", "--search depth").code(2).stdout("X = 1\n");
    assert_has(stderr(&run), &["error[", "X is apply(F, [1])"]);
    let run = solve("faulty(_, X)", "--search depth --format jsonl").code(2).stderr("");
    let kinds: Vec<_> =
        stdout(&run).lines().map(|line| line.parse::<Value>().unwrap()["type"].clone()).collect();
    assert_eq!(kinds, ["answer", "diagnostic", "end"]);
    assert!(stdout(&run).ends_with(&end("error", 1)));
}

#[test]
fn a_very_long_line_does_not_flood_the_terminal() {
    let items = "1,".repeat(250_000);
    let run = among(
        &[("a.dod", &format!("pred p(list(int)).\np([{items}true,{items}1]).\n"))],
        "check a.dod",
    )
    .code(2);
    assert_has(stderr(&run), &["a.dod:2:500004", "1,true,1"]);
    assert!(stderr(&run).len() < 2000);
}
