//! What people try on their first day, and what they are told.

use crate::*;

#[test]
fn the_syntax_of_other_languages_is_translated() {
    for (name, text, hint) in [
        ("a.dod", "// the first\np.", "a comment starts with `%`"),
        ("a.pl", "p. # the first\nq.", "a comment starts with `%`"),
        ("a.pl", "p :- q, -- the first\n  r.", "a comment starts with `%`"),
        ("a.dod", "sum([X:Xs]) ->> X.", "`[X|Xs]`"),
        ("a.dod", "twice(Xs) ->> Xs ++ Xs.", "`append`"),
        ("a.dod", "type bit = on | off.", "`constructors"),
        ("a.dod", "p(X) :- X != 1.", "`not(A eq B)`"),
        ("a.pl", "p(X) :- X != 1.", "`\\=`"),
        ("a.pl", "p(X) :- X <= 1.", "`=<`"),
        ("a.dod", "p(X) :- X > 1 && X < 3.", "`and`"),
    ] {
        assert_has(stderr(&among(&[(name, text)], &format!("check {name}")).code(2)), &[hint]);
    }
}

#[test]
fn a_clause_is_no_query() {
    for (dialect, text, noun) in [
        ("dod", "p(X) :- q(X).", "clause"),
        ("dod", "f(X) ->> X.", "rule"),
        ("dod", "constructors t => a, b.", "declaration"),
        ("prolog", ":- dynamic p/1.", "directive"),
        ("prolog", "p :- q.", "clause"),
        ("prolog", "s --> [].", "grammar rule"),
    ] {
        let run = dodona(&["repl", "--dialect", dialect]).write_stdin(text).assert().stdout("");
        assert_has(
            stderr(&run),
            &[&format!("expected a query, found a {noun}"), "put this in one of its files"],
        );
    }
}

#[test]
fn an_unknown_procedure_names_a_near_one() {
    for query in ["parnet(X,Y)", "parent(X)"] {
        let run =
            among(&[("a.pl", "parent(tom, bob).")], &format!("solve a.pl -q {query}")).code(2);
        assert_has(stderr(&run), &["unknown procedure", "did you mean `parent/2`?"]);
    }
}

#[test]
fn a_file_needs_no_command_but_a_query_needs_its_flag() {
    let files = [("script", "#!/usr/bin/env dodona\n?- X = 1 + 1."), ("check", "")];
    among(&files, "script").success().stdout("X = 2\n");
    among(&files, "script -q X=3").success().stdout("X = 3\n");
    among(&files, "check script").success().stdout("");
    for command in ["solve", "tree"] {
        assert_has(
            stderr(&among(&files, &format!("{command} script p(X)")).code(2)),
            &["a query goes after -q"],
        );
    }
}

#[test]
fn output_never_replaces_the_program_or_the_checkpoint() {
    let folder = TempDir::new().unwrap();
    let text = "?- true.";
    std::fs::write(folder.path().join("a.dod"), text).unwrap();
    std::fs::write(folder.path().join("b.dod"), ":- include('a.dod').").unwrap();
    for (arguments, cause) in [
        ("solve b.dod --output a.dod", "a file of the program"),
        ("tree b.dod -o a.dod", "a file of the program"),
        ("solve a.dod --output ./a.dod", "a file of the program"),
        ("tree a.dod -o a.dod", "a file of the program"),
        ("solve a.dod --output ./run --checkpoint run", "cannot be both"),
        ("solve a.dod --output run.part --checkpoint run", "cannot be both"),
    ] {
        let run =
            dodona(&Vec::from_iter(arguments.split(' '))).current_dir(&folder).assert().code(2);
        assert_has(stderr(&run), &[cause]);
        assert_eq!(std::fs::read_to_string(folder.path().join("a.dod")).unwrap(), text);
    }
}
