//! A line of a case, or of an example in the manual, that ends in `%! CODE...` gets those
//! diagnostics, and no other line gets any.

use crate::{SETTINGS, cases, check, codes, in_package, line_of, program};
use dodona_core::load::{Input, Settings, load};
use dodona_core::source::Span;
use std::fmt::Write;
use std::fs;

fn assert_marks(name: &str, text: &str) {
    let marks = text
        .lines()
        .zip(1..)
        .filter_map(|(line, number)| Some((number, line.split_once("%! ")?.1)));
    let wanted: Vec<_> = marks
        .flat_map(|(number, codes)| codes.split(' ').map(move |code| (number, code)))
        .collect();
    let loaded = check(text);
    let given: Vec<_> =
        loaded.diagnostics.iter().map(|d| (line_of(d, &loaded.sources), d.code)).collect();
    let unmarked: Vec<_> =
        given.iter().zip(&loaded.diagnostics).filter(|(key, _)| !wanted.contains(key)).collect();
    assert_eq!(given, wanted, "in {name}; not marked: {unmarked:#?}");
    assert!(
        loaded.diagnostics.iter().all(|d| d.hint.is_some() || d.code == "syntax"),
        "a hint is missing in {name}"
    );
}

#[test]
fn cases_get_exactly_their_marks() {
    for (name, text) in cases() {
        assert_marks(&name, &text);
    }
}

#[test]
fn examples_in_the_manual_get_exactly_their_marks() {
    for page in ["../docs/diagnostics.md", "../docs/library.md"] {
        let text = fs::read_to_string(in_package(page)).unwrap();
        let examples: Vec<_> = text
            .split("```prolog\n")
            .skip(1)
            .map(|rest| rest.split("```").next().unwrap())
            .collect();
        assert!(!examples.is_empty());
        for example in examples {
            assert_marks(page, example);
        }
    }
}

/// Run with `BLESS=1` to accept new wording.
#[test]
fn messages_read_as_recorded() {
    let path = in_package("tests/front_end/cases/messages.dod");
    let loaded = check(&fs::read_to_string(&path).unwrap());
    let quote = |span: Span| {
        let source = loaded.sources.get(span.source);
        format!(
            "{} `{}`",
            source.line_and_column(span.start).0,
            &source.text[span.start as usize..span.end as usize]
        )
    };
    let mut given = String::new();
    for diagnostic in &loaded.diagnostics {
        writeln!(
            given,
            "{} at {}: {}",
            diagnostic.code,
            quote(diagnostic.span.unwrap()),
            diagnostic.message
        )
        .unwrap();
        for (span, label) in &diagnostic.labels {
            writeln!(given, "    {}: {label}", quote(*span)).unwrap();
        }
        writeln!(given, "    hint: {}", diagnostic.hint.as_ref().unwrap()).unwrap();
    }
    if std::env::var_os("BLESS").is_some() {
        fs::write(path.with_extension("txt"), &given).unwrap();
    }
    assert_eq!(given, fs::read_to_string(path.with_extension("txt")).unwrap());
}

#[test]
fn missing_cases_wait_for_a_thorough_check() {
    let input = Input::Text { name: "a.dod".to_owned(), text: "f(true) ->> 1.".to_owned() };
    assert_eq!(codes(&load(vec![input.clone()], &SETTINGS).diagnostics), ["missing-case"]);
    assert_eq!(load(vec![input], &Settings { thorough: false, ..SETTINGS }).diagnostics, []);
}

#[test]
fn a_faulty_query_points_into_its_own_text() {
    let program = program("bit(0).");
    for (query, code, culprit) in
        [("bit(true)", "type-mismatch", "true"), ("bit(0), bat(X)", "unknown-name", "bat(X)")]
    {
        let posed = program.query(query);
        assert!(posed.query.is_none());
        assert_eq!(codes(&posed.diagnostics), [code]);
        let span = posed.diagnostics[0].span.unwrap();
        assert_eq!(posed.sources.get(span.source).name, "<query>");
        assert_eq!(&query[span.start as usize..span.end as usize], culprit);
    }
    assert_eq!(codes(&program.query("bit(").diagnostics), ["syntax"]);
}

#[test]
fn the_library_is_clean_but_for_its_partial_functions() {
    assert_eq!(check("").diagnostics, []);
    let loaded = check(&fs::read_to_string(in_package("library/standard.dod")).unwrap());
    assert!(loaded.diagnostics.iter().all(|diagnostic| diagnostic.code == "missing-case"));
    let partial: Vec<_> =
        loaded.diagnostics.iter().map(|d| d.message.split('`').nth(1).unwrap()).collect();
    assert_eq!(
        partial,
        ["head/1", "tail/1", "last/1", "nth/2", "minimum/1", "maximum/1", "lookup/2"]
    );
}

#[test]
fn the_manual_lists_every_declaration_of_the_library() {
    let manual = fs::read_to_string(in_package("../docs/library.md")).unwrap();
    for line in fs::read_to_string(in_package("library/standard.dod")).unwrap().lines() {
        if let Some(signature) = line.strip_prefix("function ").or(line.strip_prefix("pred ")) {
            let signature = signature.trim_end_matches('.');
            assert!(
                signature.starts_with("'$") || manual.contains(&format!("`{signature}`")),
                "{signature}"
            );
        }
    }
}
