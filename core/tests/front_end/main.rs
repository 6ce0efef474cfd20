//! Tests of loading and checking typed programs, and of linking Prolog.

mod coverage;
mod diagnostics;
mod elaboration;
mod files;
mod hosts;
mod linking;
mod scaling;
mod worked_example;

use dodona_core::diagnostic::Diagnostic;
use dodona_core::load::{Input, Loaded, Program, Settings, load};
use dodona_core::source::Sources;
use dodona_core::syntax::Dialect;
use std::fs;
use std::path::{Path, PathBuf};

const SETTINGS: Settings = Settings { dialect: Dialect::Dod, allow_include: false, thorough: true };

fn check(text: &str) -> Loaded {
    load(vec![Input::Text { name: "test.dod".to_owned(), text: text.to_owned() }], &SETTINGS)
}

fn program(text: &str) -> Program {
    let loaded = check(text);
    loaded.program.unwrap_or_else(|| panic!("{:#?}", loaded.diagnostics.first()))
}

fn codes(diagnostics: &[Diagnostic]) -> Vec<&'static str> {
    diagnostics.iter().map(|diagnostic| diagnostic.code).collect()
}

fn line_of(diagnostic: &Diagnostic, sources: &Sources) -> usize {
    let span = diagnostic.span.unwrap();
    sources.get(span.source).line_and_column(span.start).0
}

fn in_package(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// The names and texts of the programs in `cases`.
fn cases() -> Vec<(String, String)> {
    let paths = fs::read_dir(in_package("tests/front_end/cases"))
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let programs =
        paths.filter(|path| path.extension().is_some_and(|extension| extension == "dod"));
    let mut cases: Vec<_> = programs
        .map(|path| (path.display().to_string(), fs::read_to_string(path).unwrap()))
        .collect();
    assert!(!cases.is_empty());
    cases.sort();
    cases
}
