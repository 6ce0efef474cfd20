//! Files as people save them: programs, what they include, queries and jobs.

use crate::*;
use serde_json::{Value, json};

/// `text`, whose first line is blank and whose characters are all in Latin-1, in each way that it
/// might be saved.
fn forms(text: &str) -> Vec<(&'static str, Vec<u8>)> {
    let wide =
        |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
    let narrow = |text: &str| {
        text.chars().map(|character| u8::try_from(character).unwrap()).collect::<Vec<_>>()
    };
    let marked = format!("\u{feff}{text}");
    let windows = text.replace('\n', "\r\n");
    let (first, last) = text.split_at(text.trim_end().rfind('\n').unwrap());
    vec![
        ("clean", text.into()),
        ("byte-order mark", marked.clone().into()),
        ("UTF-16LE", wide(&marked.replace('\n', "\r\n"), u16::to_le_bytes)),
        ("UTF-16BE", wide(&marked, u16::to_be_bytes)),
        ("unmarked UTF-16LE", wide(text, u16::to_le_bytes)),
        ("unmarked UTF-16BE", wide(text, u16::to_be_bytes)),
        ("Windows-1252", narrow(&windows)),
        ("last line in Windows-1252", [first.into(), narrow(last)].concat()),
        ("CRLF", windows.clone().into()),
        ("CR", text.replace('\n', "\r").into()),
        ("DOS's end of file", format!("{windows}\x1a").into()),
        ("no last newline", text.trim_end().into()),
        ("#! line", format!("#!/usr/bin/env dodona{text}").into()),
        ("non-breaking spaces", text.replace(' ', "\u{a0}").into()),
        ("decomposed accents", text.replace('é', "e\u{301}").into()),
    ]
}

fn events(files: &[(&str, &[u8])], arguments: &[&str]) -> Vec<Value> {
    let folder = TempDir::new().unwrap();
    for (name, bytes) in files {
        let path = folder.path().join(name);
        std::fs::create_dir_all(path.parent().unwrap())
            .and_then(|()| std::fs::write(path, bytes))
            .unwrap();
    }
    let run = dodona(arguments).current_dir(&folder).assert();
    stdout(&run).lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

/// The first event of a query of the first file.
fn first_event(files: &[(&str, &[u8])], query: &str) -> Value {
    events(files, &["solve", files[0].0, "-q", query, "--format", "jsonl"]).remove(0)
}

fn place(event: &Value) -> Value {
    json!([event["file"], event["line"], event["column"]])
}

#[test]
fn a_program_and_what_it_includes_read_as_the_clean_text() {
    for extension in ["dod", "pl"] {
        let name = format!("saved.{extension}");
        let main = format!("main.{extension}");
        let run = |bytes: &[u8]| {
            let files = [(&*main, &b":- include(saved)."[..]), (&name, bytes)];
            [first_event(&files, "café(X)"), first_event(&files[1..], "café(X)")]
        };
        for (form, bytes) in forms("\n% a remark\ncafé(X) :- thé(X).\nthé('é').\n") {
            assert!(
                run(&bytes).iter().all(|event| event["bindings"]["X"] == "é"),
                "{form}: {:?}",
                run(&bytes)
            );
        }
        for (form, bytes) in forms("\n% a remark\nthé(1).\ncafé(X) :- thé(X)).\n") {
            assert!(
                run(&bytes).iter().all(|event| place(event) == json!([name, 4, 18])),
                "{form}: {:?}",
                run(&bytes)
            );
        }
    }
}

#[test]
fn an_extension_may_have_any_case() {
    for name in ["a.PL", "a.pro", "a.PRO", "a.Prolog"] {
        let files = [("main.pl", &b":- ensure_loaded(a)."[..]), (name, b"p(X) :- X is 1 / 2, !.")];
        assert_eq!(first_event(&files[1..], "p(X)")["bindings"]["X"], "0.5", "{name}");
        assert_eq!(first_event(&files, "p(X)")["bindings"]["X"], "0.5", "{name}");
    }
    let files = [("MAIN.DOD", &b":- include(a)."[..]), ("a.DOD", b"one ->> 1.")];
    assert_eq!(first_event(&files, "X = one")["bindings"]["X"], "1");
}

#[test]
fn an_included_file_may_have_decomposed_accents_in_its_path() {
    let files = [
        ("main.dod", ":- include('thé/café').".as_bytes()),
        ("the\u{301}/cafe\u{301}.dod", b"p(1)."),
    ];
    assert_eq!(first_event(&files, "p(X)")["bindings"]["X"], "1");
}

#[test]
fn a_query_may_be_pasted() {
    for name in ["a.dod", "a.pl"] {
        let files = [(name, "café(1).".as_bytes())];
        for query in [
            "?- café(X).",
            "| ?- café(X).\r\n",
            "\u{feff}?-\u{a0}cafe\u{301}(X)\u{a0}",
            "?-\\+fail,\rcafé(X)",
        ] {
            assert_eq!(first_event(&files, query)["bindings"]["X"], "1", "{query}");
        }
        assert_eq!(
            place(&first_event(&files, "?- true,\r\n\u{a0}cafe\u{301}(X))")),
            json!(["<query>", 2, 9])
        );
    }
    assert_eq!(
        first_event(&[("a.pl", b"")], "term_to_atom(T, '?- a'), functor(T, _, N)")["bindings"]["N"],
        "1"
    );
}

#[test]
fn piped_queries_read_as_the_clean_text() {
    for (form, bytes) in forms("\nX = 'é' ; X = 'b'.\n;\n\nY = 'é'.\n") {
        let run = dodona(&["repl"]).write_stdin(bytes).assert();
        assert_eq!((stdout(&run), stderr(&run)), ("X = é\nX = b\nyes\nY = é\nyes\n", ""), "{form}");
    }
}

#[test]
fn a_jobs_file_reads_as_the_clean_text() {
    let jobs = "\n{\"program\": \"café(X) :- X = 'é'.\", \"query\": \"?- café(X).\"}\n\n \t\n{\"id\": \"é\", x}\n";
    for (form, bytes) in forms(jobs) {
        let events = events(&[("JOBS.JSONL", &bytes)], &["batch", "JOBS.JSONL"]);
        assert_eq!(
            (events.len(), &events[0]["id"], &events[0]["bindings"]["X"]),
            (4, &json!(2), &json!("é")),
            "{form}"
        );
        let column = if form == "decomposed accents" { 14 } else { 13 };
        assert_eq!(
            events[2]["message"],
            format!("line 5: invalid JSON: key must be a string at column {column}"),
            "{form}"
        );
    }
    let events = events(
        &[("jobs", "{\"program\":\"\",\"query\":\"X = '\\\"\u{a0}'\"}".as_bytes())],
        &["batch", "jobs"],
    );
    assert_has(events[0]["bindings"]["X"].as_str().unwrap(), &["\u{a0}"]);
}

#[test]
fn curly_quotes_are_named() {
    for (text, column) in [("p(‘a. b’).", 3), ("p(“50%”).", 3), ("p('é’).", 5), ("p(don’t).", 6)]
    {
        let events = events(
            &[("a.pl", format!("\n{text}\nq.").as_bytes())],
            &["check", "a.pl", "--format", "jsonl"],
        );
        assert_eq!((events.len(), place(&events[0])), (1, json!(["a.pl", 2, column])), "{text}");
        for event in [&events[0], &first_event(&[("a.dod", b"")], text)] {
            assert_has(event["message"].as_str().unwrap(), &["curly quote"]);
        }
    }
    assert_has(
        first_event(&[("a.dod", b"p(\x91a\x92).")], "true")["message"].as_str().unwrap(),
        &["curly quote `‘`"],
    );
    for (job, cause) in [
        ("{“query”:1}", "`“` at column 2"),
        ("{\"query\":\"é”,\"program\":\"\"}", "`”` at column 12"),
    ] {
        let events = events(&[("jobs", job.as_bytes())], &["batch", "jobs"]);
        assert_has(events[0]["message"].as_str().unwrap(), &["curly quote", cause]);
    }
}

#[test]
fn a_missing_full_stop_is_named_where_it_belongs() {
    for (name, text, line, column) in [
        ("a.pl", "p(1).\np(2)", 2, 4),
        ("a.pl", "p(1) % one\n\n", 1, 4),
        ("a.pl", "p(1)\r\np(2).", 1, 4),
        ("a.pl", "p(1) p(2).", 1, 4),
        ("a.pl", "  p :-\n    q\n\u{a0}\u{a0}q.", 2, 5),
        ("a.pl", "p :- q,\nq :- r.", 1, 7),
        ("a.pl", "s --> [a]\ns --> [].", 1, 9),
        ("a.pl", ":- dynamic p/1\n:- dynamic q/1.", 1, 14),
        ("a.pl", "main :- nl\n:- initialization(main).", 1, 9),
        ("a.pl", "main\n:- initialization(main).", 1, 1),
        ("a.dod", "constructors t => a, b\npred p(t).", 1, 22),
        ("a.dod", "function f(int) =>> int\nf(X) ->> X.", 1, 21),
        ("a.dod", "f(0) ->> 1,\nf(1) ->> 2.", 1, 11),
        ("a.dod", "p(1)\n?- p(X).", 1, 4),
    ] {
        let event = first_event(&[(name, text.as_bytes())], "true");
        assert_eq!(event["message"], "missing full stop at the end of this clause", "{text}");
        assert_eq!(place(&event), json!([name, line, column]), "{text}");
    }
    assert_eq!(
        first_event(&[("a.pl", b"p(Y)\n:- include(atom, [a,1], Y).")], "p(X)")["bindings"]["X"],
        "[a]"
    );
}
