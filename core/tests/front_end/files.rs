//! Programs of several files.

use crate::{SETTINGS, check, codes};
use dodona_core::load::{Input, Loaded, Settings, load};
use std::fs;

/// Writes `files` to a new folder and loads those named in `inputs`.
fn load_files(files: &[(&str, &str)], inputs: &[&str]) -> Loaded {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("sub")).unwrap();
    for (name, text) in files {
        fs::write(folder.path().join(name), text).unwrap();
    }
    let inputs = inputs.iter().map(|name| Input::File(folder.path().join(name))).collect();
    load(inputs, &Settings { allow_include: true, ..SETTINGS })
}

#[test]
fn includes_are_relative_and_read_once_in_place() {
    let files = [
        ("main.dod", "p(1). :- include('sub/left.dod'). :- include(base). p(3). q(a ~~ a)."),
        ("sub/left.dod", ":- include(\"../base.dod\")."),
        ("base.dod", "op(200, xfx, ~~). constructors t => a, t ~~ t. p(2)."),
    ];
    let program = load_files(&files, &["main.dod", "base.dod"]).program.unwrap();
    let clauses = &program.definitions.predicates.iter().nth_back(1).unwrap().clauses;
    let texts = clauses.iter().map(|c| {
        &program.sources.get(c.span.source).text[c.span.start as usize..c.span.end as usize]
    });
    assert_eq!(Vec::from_iter(texts), ["p(1)", "p(2)", "p(3)"]);
}

#[test]
fn a_cycle_is_reported_where_it_closes() {
    let loaded =
        load_files(&[("a.dod", ":- include(b)."), ("b.dod", ":- include(a).")], &["a.dod"]);
    assert_eq!(codes(&loaded.diagnostics), ["include-cycle"]);
    assert!(loaded.sources.get(loaded.diagnostics[0].span.unwrap().source).name.ends_with("b.dod"));
}

#[test]
fn a_file_that_cannot_be_read_is_the_only_fault() {
    for (included, reason) in
        [("gone", "there is no such file"), ("sub", "it is not a plain file"), ("bin", "binary")]
    {
        let text = format!(":- include({included}). pred p(thing). p(X) :- q(X, other).");
        let loaded = load_files(&[("a.dod", &text), ("bin", "\0\0\0\0\x01\x02")], &["a.dod"]);
        assert_eq!(codes(&loaded.diagnostics), ["unreadable-file"]);
        assert!(loaded.diagnostics[0].message.contains(reason), "{:?}", loaded.diagnostics);
    }
    let loaded = load_files(&[], &["gone.dod"]);
    assert!(loaded.program.is_none() && loaded.diagnostics[0].message.contains("gone.dod"));
}

#[test]
fn an_include_that_is_refused_or_broken_is_the_only_fault() {
    assert_eq!(codes(&check(":- include('other.dod'). p :- q.").diagnostics), ["unsupported"]);
    assert_eq!(codes(&check(":- include('other.dod'. p :- q.").diagnostics), ["syntax"]);
}
