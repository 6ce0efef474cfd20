//! The programs in `examples/`. The lines that start with `%` and two spaces, under a query, are
//! its output.

use dodona::{Format, Loader, Options, Program, Status, Term, TermKind};
use std::fs;
use std::path::PathBuf;
use std::time::Duration;

fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("examples")
}

fn options() -> Options {
    Options::default().timeout(Duration::from_secs(60))
}

/// Checks the number of answers of `query` with each `N` in turn.
fn assert_counts(file: &str, query: &str, counts: impl IntoIterator<Item = (u32, u64)>) {
    let program = Program::load(folder().join(file)).unwrap();
    for (n, count) in counts {
        let query = query.replace('N', &n.to_string());
        assert_eq!(program.count(&query, options()).unwrap(), count, "{query}");
    }
}

#[test]
fn each_query_prints_what_its_file_shows() {
    let paths = fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
    for path in paths.filter(|path| {
        path.extension().is_some_and(|extension| extension == "dod" || extension == "pl")
    }) {
        let text = fs::read_to_string(&path).unwrap();
        let program = Program::load(&path).unwrap();
        let warnings = Loader::default().file(&path).check();
        assert!(warnings.is_empty(), "{path:?}: {warnings:?}");
        let shown: Vec<_> = text.split("\n?- ").skip(1).collect();
        assert!(
            !shown.is_empty() && shown.len() == program.queries().len(),
            "{path:?} needs its queries"
        );
        for (query, shown) in program.queries().zip(shown) {
            let mut output = Vec::new();
            let end = query
                .unwrap()
                .transcript(Format::Text, options())
                .unwrap()
                .write_all(&mut output)
                .unwrap();
            let expected: Vec<_> =
                shown.lines().filter_map(|line| line.strip_prefix("%  ")).collect();
            assert_eq!(
                String::from_utf8(output).unwrap().lines().collect::<Vec<_>>(),
                expected,
                "{shown}"
            );
            assert_eq!(end.status, Status::Exhausted, "{shown}");
        }
    }
}

#[test]
fn queens_match_oeis_a000170() {
    assert_counts("queens.dod", "queens(N, _)", (1..).zip([1, 0, 0, 2, 10, 4, 40, 92, 352]));
}

#[test]
fn typable_lambda_terms_match_oeis_a220471() {
    assert_counts("lambda.dod", "typed(N, _, _)", (1..).zip([1, 2, 9, 40, 238, 1564, 11807]));
}

#[test]
fn langford_rows_match_oeis_a014552() {
    assert_counts("langford.dod", "langford(N, _)", (1..).zip([0, 0, 1, 1, 0, 0, 26]));
}

#[test]
fn formulas_match_oeis_a289679_and_theorems_match_tarau() {
    assert_counts("sequents.dod", "formula(N, _)", (0..).zip([1, 2, 10, 75, 728, 8526]));
    assert_counts("sequents.dod", "theorem(N, _)", (0..).zip([0, 1, 3, 24, 201, 2201]));
}

/// A formula's truth, where bit `n` of `letters` is that of the variable numbered `n`.
fn holds(formula: &Term, letters: u32) -> bool {
    match formula.kind() {
        TermKind::Variable(number) => letters >> number & 1 == 1,
        TermKind::Compound { name: "~", arguments: parts } => !holds(&parts[0], letters),
        TermKind::Compound { name: "-->", arguments: parts } => {
            !holds(&parts[0], letters) || holds(&parts[1], letters)
        }
        _ => panic!("{formula} is no formula"),
    }
}

#[test]
fn hilbert_theorems_are_tautologies() {
    assert_counts("hilbert.dod", "theorem(N, _, _)", (0..).zip([3, 6, 24, 132, 729]));
    let program = Program::load(folder().join("hilbert.dod")).unwrap();
    let answers = program.solve("theorem(4, _, F)", options().distinct(true)).unwrap();
    let theorems: Vec<_> = answers.map(|answer| answer.unwrap()["F"].clone()).collect();
    assert_eq!(theorems.len(), 166);
    for theorem in theorems {
        assert!((0..1 << 10).all(|letters| holds(&theorem, letters)), "{theorem}");
    }
}

#[test]
fn the_library_cases_call_each_definition() {
    let cases = include_str!("cases/language/library.dod");
    let queries = cases.lines().filter(|line| line.starts_with("%? "));
    let words: Vec<_> =
        queries.flat_map(|query| query.split(|c: char| !c.is_alphanumeric() && c != '_')).collect();
    let declarations = include_str!("../core/library/standard.dod").lines();
    let declarations = declarations
        .filter_map(|line| line.strip_prefix("function ").or(line.strip_prefix("pred ")));
    // The quoted names are the library's own.
    let names: Vec<_> = declarations
        .filter_map(|line| line.split('(').next())
        .filter(|name| !name.starts_with('\''))
        .collect();
    assert!(names.contains(&"append"));
    assert_eq!(names.iter().find(|name| !words.contains(name)), None);
}
