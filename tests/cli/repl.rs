//! The top level, fed from a pipe.

use crate::*;

fn session(arguments: &[&str], input: impl Into<Vec<u8>>) -> Assert {
    dodona(&[&["repl"], arguments].concat()).write_stdin(input).assert()
}

#[track_caller]
fn assert_shows(arguments: &[&str], input: &str, expected: &str) {
    let run = session(arguments, input).success();
    assert_eq!((stdout(&run), stderr(&run)), (expected, ""), "{input}");
}

#[test]
fn a_line_asks_for_more_answers() {
    for (input, expected) in [
        ("digit(X).", "X = 0\nyes\n"),
        ("digit(X).\n;\n \n\ndigit(1).\n", "X = 0\nX = 1\nX = 2\nyes\nyes\n"),
        ("digit(X).\ndigit(Y).\n;;\n", "X = 0\nyes\nY = 0\nY = 1\nY = 2\nyes\n"),
        ("digit(X), X > 7.\n;\n;\n;\n;\ndigit(10).", "X = 8\nX = 9\nno\nno\n"),
        ("digit(X), X > 7. *\n", "X = 8\nX = 9\nno\n"),
        ("lone(X).\n", "X = 1\nyes\n"),
        ("digit(X), write(X). ;", "0\nX = 0\n1\nX = 1\nyes\n"),
    ] {
        assert_shows(&[SAMPLE], input, expected);
    }
}

#[test]
fn a_query_runs_to_its_full_stop() {
    for (input, expected) in [
        ("% a remark.\n?- X = 'a. b', /* c.\n*/\n\n  Y = 1. % d\n", "X = 'a. b', Y = 1\nyes\n"),
        ("(X = 1\n;\nX = 2).\n;\n", "X = 1\nX = 2\nyes\n"),
        ("X = 1. Y =\n2.", "X = 1\nyes\nY = 2\nyes\n"),
        ("/* a\nb */\nX = 1\n:quit\nY = 2.", "X = 1\nyes\n"),
        ("| ?- solve(X = 1)", "X = 1\nyes\n"),
        ("halt.\nX = 1.", ""),
    ] {
        assert_shows(&[], input, expected);
    }
}

#[test]
fn a_fault_ends_only_its_query_or_command() {
    let input = "digit(a.\ndigt(1).\nfaulty(_F, X). ;\n:frob\n:load\n:load absent.dod\n:type 1 + []\n:quit now\ndigit(1).";
    let run = session(&[SAMPLE], input).success();
    assert_eq!(stdout(&run), "X = 1\nyes\n");
    let causes = [
        "never closed",
        "digit/1",
        "apply",
        "`:frob`",
        "needs the name",
        "absent.dod",
        "found `list",
        "no argument",
    ];
    assert_has(stderr(&run), &causes);
    assert_has(stderr(&session(&["absent.dod"], "true.").code(2).stdout("")), &["absent.dod"]);
}

#[test]
fn set_changes_the_options_of_later_searches() {
    let input = "digit(X). *\n:set limit off\n:set count\ndigit(X).\n:set count off\n:set --max_depth=0\ndigit(X).\n:set";
    let run = session(&[SAMPLE, "--limit", "2", "--threads", "3"], input).success();
    assert!(stdout(&run).starts_with("X = 0\nX = 1\nyes\n10\nthreads    3 "), "{}", stdout(&run));
    assert_has(stdout(&run), &["\nmax-depth  0 ", "\nlimit      default ", "\ncount      off "]);
    assert_has(stderr(&run), &["the depth limit"]);

    let input =
        ":set limit 1\n:set limit none\n:set colour red\n:set search\n:set count 2\ndigit(X). *";
    let run = session(&[SAMPLE], input).success().stdout("X = 0\nyes\n");
    assert_has(
        stderr(&run),
        &["expected a whole number", "the options are threads", "needs a value", "`on` or `off`"],
    );
}

#[test]
fn type_shows_declarations_and_types() {
    for (text, expected) in [
        ("join", "pred join(list(A), list(A), list(A))"),
        ("upto/2.", "function upto(int, int) =>> list(int)"),
        ("nat", "constructors nat => z, s(nat)"),
        ("list", "constructors list(A) => [], [A|list(A)]"),
        ("s", "constructors nat => s(nat)"),
        ("once", "once/1 is a built-in predicate"),
        ("map(s, Xs)", "map(s, Xs) : list(nat)\nXs : list(nat)"),
        ("lambda([X], [X])", "lambda([X], [X]) : [A] =>> list(A)"),
        ("join(Xs, [z], _)", "join(Xs, [z], _) is a goal\nXs : list(nat)"),
    ] {
        assert_shows(&[SAMPLE], &format!(":t {text}"), &format!("{expected}\n"));
    }
    assert_has(
        stderr(&session(&[SAMPLE], ":type join/2\n:type jion")),
        &["nothing is named `join/2`", "join/3"],
    );
}

#[test]
fn prolog_runs_its_directives_and_halts() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("script.pl");
    std::fs::write(
        &path,
        "main :- write(hello), nl.\n:- initialization(main, main).\n?- write(no).",
    )
    .unwrap();
    let input = format!(":load '{}'\nX is 7 / 2.\n:type main\nhalt(4).\ntrue.", path.display());
    session(&[], input)
        .code(4)
        .stdout("hello\nX = 3.5\nyes\nmain/0 is a predicate of the program\n");
    assert_shows(&["--dialect", "prolog"], "atom_length(abc, N).", "N = 3\nyes\n");
}

#[test]
fn help_names_every_command() {
    for input in [":help", "help."] {
        assert_has(
            stdout(&session(&[], input)),
            &[":load", ":reload", ":type", ":set", ":quit", "; or space"],
        );
    }
}

#[test]
fn the_habits_of_prolog_load_files_with_all_warnings() {
    let folder = TempDir::new().unwrap();
    std::fs::write(folder.path().join("one.pl"), "p(1). q(Lone) :- p.").unwrap();
    std::fs::write(folder.path().join("two.dod"), "p(2). make :- write(3).").unwrap();
    let input = "[one].\np(X).\nmake.\nconsult('two').\np(X).\nmake.\n[1] = [X].";
    let run = dodona(&["repl"]).current_dir(&folder).write_stdin(input).assert();
    assert_eq!(stdout(&run), "X = 1\nyes\nX = 2\nyes\n3\nyes\nX = 1\nyes\n");
    assert_eq!(stderr(&run).matches("`Lone` is used only once").count(), 2);
    assert_has(stderr(&run), &["unknown predicate `p/0`"]);
}

#[test]
fn set_explains_and_profiles_as_solve_does() {
    let run = session(
        &[SAMPLE],
        ":set explain\n:set profile\njoin([1], [], X).\n:set explain off\ndigit(1).",
    );
    let explained = solve("join([1], [], X)", "--explain");
    assert_has(stdout(&explained), &["sample.dod:7"]);
    assert_eq!(stdout(&run), format!("{}yes\nyes\n", stdout(&explained)));
    assert_has(stderr(&run), &["join/3", "digit/1"]);
}
