//! Files with directives, through the command line.

use assert_cmd::cargo::cargo_bin_cmd;

struct Run {
    status: i32,
    out: String,
    messages: String,
}

/// Runs a command on the first of some files.
fn run(command: &str, files: &[(&str, &str)], flags: &[&str]) -> Run {
    let directory = tempfile::tempdir().unwrap();
    files
        .iter()
        .for_each(|(name, text)| std::fs::write(directory.path().join(name), text).unwrap());
    let output = cargo_bin_cmd!("dodona")
        .current_dir(&directory)
        .args([command, files[0].0])
        .args(flags)
        .output()
        .unwrap();
    let [out, messages] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Run { status: output.status.code().unwrap(), out, messages }
}

fn solve(text: &str, flags: &[&str]) -> Run {
    run("solve", &[("a.pl", text)], flags)
}

#[test]
fn directives_run_once_then_initialization_then_queries() {
    let text = ":- initialization(main).\n?- p(X).\n:- p(X), writeln(X).\nmain :- writeln(main).\np(1).\np(2).";
    let Run { status, out, messages } = solve(text, &[]);
    assert_eq!((status, &out[..], &messages[..]), (0, "1\nmain\nX = 1\nX = 2\n", ""));
    assert_eq!(solve(text, &["-q", "p(2)"]).out, "yes\n");
}

#[test]
fn halt_ends_the_script_with_its_status() {
    let halted = solve(":- write(a), halt(7).\n:- write(b).", &[]);
    assert_eq!((halted.status, &halted.out[..]), (7, "a"));
    let main = solve(
        ":- initialization(main, main).\nmain(Arguments) :- print(Arguments).\n?- write(b).",
        &[],
    );
    assert_eq!((main.status, &main.out[..]), (0, "[]"));
}

#[test]
fn a_directive_that_fails_or_throws_is_reported_and_the_next_one_runs() {
    let failed = solve(":- fail.\n:- write(next).", &[]);
    assert_eq!((failed.status, &failed.out[..]), (1, "next"));
    assert!(failed.messages.contains("directive failed"), "{}", failed.messages);
    let thrown = solve(":- write(first).\n:- atom_length(_, _).\n:- write(next).", &[]);
    assert_eq!((thrown.status, &thrown.out[..]), (2, "firstnext"));
    assert!(
        thrown.messages.contains("a.pl:2:") && thrown.messages.contains("atom_length/2"),
        "{}",
        thrown.messages
    );
}

#[test]
fn an_error_points_to_the_clause_that_raised_it() {
    let text = "p(1) :- q(_).\np(2) :- q(0).\np(3) :- missing(3).\np(4) :- between(1, a, _), p(1).\nq(X) :- _ is 1/X.";
    let expected = [
        (1, 5, "instantiation"),
        (2, 5, "division by zero"),
        (3, 3, "missing/1"),
        (4, 4, "between/3"),
    ];
    for (argument, line, cause) in expected {
        let Run { status, messages, .. } = solve(text, &["-q", &format!("p({argument})")]);
        assert!(
            status == 2 && messages.contains(&format!("a.pl:{line}:")) && messages.contains(cause),
            "{messages}"
        );
    }
}

#[test]
fn files_load_each_other_with_their_operators() {
    let files = [
        ("a.pl", ":- use_module(library(lists)), use_module(b).\n:- [c].\n?- b:(X likes Y), c(Y)."),
        (
            "b.pl",
            ":- module(b, [op(700, xfx, likes), likes/2]).\n:- ensure_loaded(c).\nann likes tea.",
        ),
        ("c.pl", "c(tea)."),
    ];
    let Run { out, messages, .. } = run("solve", &files, &[]);
    assert_eq!((&out[..], &messages[..]), ("X = ann, Y = tea\n", ""));
}

#[test]
fn flags_take_effect_from_their_directives_on() {
    let text =
        "a(\"x\").\n:- set_prolog_flag(double_quotes, chars).\nb(\"x\").\n:- set_prolog_flag(double_quotes, atom).
                :- set_prolog_flag(unknown, fail).\n?- a(A), b(B), C = \"x\", \\+ missing.";
    assert_eq!(solve(text, &[]).out, "A = [120], B = [x], C = x\n");
}
