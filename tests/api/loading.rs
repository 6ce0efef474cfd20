//! Programs, queries and their diagnostics.

use crate::*;
use dodona::{Dialect, Error, Loader, Place, Pool, Query, Search, Severity, Term, Transcript};

fn codes(error: &Error) -> Vec<&str> {
    error.diagnostics().iter().map(|diagnostic| diagnostic.code()).collect()
}

#[test]
fn values_cross_threads() {
    fn shared<T: Clone + Send + Sync + 'static>() {}
    fn moved<T: Send + 'static>() {}
    shared::<(Program, Query, Pool, Options, Answer, Term, Error)>();
    moved::<(Search, Transcript, dodona::Answers)>();
}

#[test]
fn a_diagnostic_knows_its_place() {
    let error = Loader::default()
        .text("mine", "pred p(int).\np(1).\nq('é') :- pp(1).\n")
        .load()
        .unwrap_err();
    let [diagnostic] = error.diagnostics() else { panic!("{error}") };
    assert_eq!((diagnostic.severity(), diagnostic.code()), (Severity::Error, "unknown-name"));
    assert_eq!(diagnostic.place(), Some(Place { file: "mine", line: 3, column: 11 }));
    assert!(diagnostic.hint().is_some());
    assert!(error.to_string().contains("3 | q('é') :- pp(1)."), "{error}");
}

#[test]
fn warnings_come_with_the_program() {
    let program = Program::from_text("p(1, Unused).", Dialect::Dod).unwrap();
    assert_eq!(
        program.warnings().iter().map(|warning| warning.code()).collect::<Vec<_>>(),
        ["singleton-variable"]
    );
    assert_eq!(program.dialect(), Dialect::Dod);
}

#[test]
fn include_reaches_files_only_where_allowed() {
    let folder = tempfile::tempdir().unwrap();
    let main = folder.path().join("main.dod");
    let part = folder.path().join("part.dod");
    std::fs::write(&part, "p(7).").unwrap();
    std::fs::write(&main, ":- include('part.dod').").unwrap();
    assert_eq!(first(&Program::load(&main).unwrap(), "p(X)").to_string(), "X = 7");
    assert!(Loader::default().file(&main).allow_include(false).load().is_err());

    let text = format!(":- include('{}').", part.display());
    assert!(Program::from_text(&text, Dialect::Dod).is_err());
    assert!(Loader::default().text("text", &text).load().is_err());
    let program = Loader::default().text("text", &text).allow_include(true).load().unwrap();
    assert_eq!(first(&program, "p(X)").to_string(), "X = 7");
}

#[test]
fn a_query_is_checked_once_and_runs_often() {
    let query = sample().query("join(U, V, [1]), _Hidden = U").unwrap();
    assert_eq!(query.variables().collect::<Vec<_>>(), ["U", "V"]);
    assert_eq!(query.count(Options::default()).unwrap(), 2);
    assert_eq!(query.count(Options::default().limit(1)).unwrap(), 1);
    assert_eq!(codes(&sample().query("digit(true)").unwrap_err()), ["type-mismatch"]);
}

#[test]
fn own_queries_come_in_order() {
    let program = Program::from_text("p(1). p(2).\n?- p(X).\n?- p(3).", Dialect::Dod).unwrap();
    let counts: Vec<_> =
        program.queries().map(|query| query.unwrap().count(Options::default()).unwrap()).collect();
    assert_eq!(counts, [2, 0]);
    let own = program.queries().last().unwrap().unwrap();
    let other = program.query("p(4)").unwrap();
    assert_eq!(
        [(own.own_index(), own.text()), (other.own_index(), other.text())],
        [(Some(1), "p(3)"), (None, "p(4)")]
    );
}

#[test]
fn impossible_options_are_refused() {
    assert_eq!(codes(&Pool::new(0).unwrap_err()), ["threads"]);
    assert_eq!(codes(&Pool::new(Pool::MAX_THREADS + 1).unwrap_err()), ["threads"]);
    let options = Options::default().threads(0).pool(&Pool::new(1).unwrap());
    assert_eq!(codes(&sample().count("true", options).unwrap_err()), ["threads"]);
}
