//! Runs the programs in the manual.
//!
//! A `prolog` block that starts with a comment such as `% trees.dod` is added to that file. In a
//! `console` block, each `$ dodona` line is run among those files, and must print the lines under
//! it: standard output, then standard error.

use assert_cmd::cargo::cargo_bin_cmd;
use std::fs::{self, File};
use std::io::Write;
use std::path::Path;
use std::time::Duration;

fn run_page(page: &str) {
    let text =
        fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join("docs").join(page)).unwrap();
    let folder = tempfile::tempdir().unwrap();
    let mut commands = 0;
    let mut faults = Vec::new();
    for block in text.split("```").skip(1).step_by(2) {
        if let Some(program) = block.strip_prefix("prolog\n") {
            let name = program
                .lines()
                .next()
                .and_then(|line| line.strip_prefix("% "))
                .expect("a block names its file");
            let mut file =
                File::options().create(true).append(true).open(folder.path().join(name)).unwrap();
            file.write_all(program.as_bytes()).unwrap();
        }
        for session in block
            .strip_prefix("console")
            .unwrap_or_default()
            .trim_end()
            .split("\n$ dodona ")
            .skip(1)
        {
            let (command, expected) = session.split_once('\n').unwrap_or((session, ""));
            let mut dodona = cargo_bin_cmd!("dodona");
            let words = shlex::split(command).expect("its quotes are closed");
            let output = dodona
                .current_dir(&folder)
                .args(words)
                .timeout(Duration::from_secs(60))
                .output()
                .unwrap();
            let printed = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
            if printed.trim_end() != expected.trim_end() || output.status.code().is_none() {
                faults.push(format!("$ dodona {command}\n{printed}"));
            }
            commands += 1;
        }
    }
    assert!(commands > 0, "{page} runs nothing");
    assert!(faults.is_empty(), "{page} shows something else for:\n{}", faults.concat());
}

#[test]
fn the_readme_shows_what_is_printed() {
    run_page("../README.md");
}

#[test]
fn the_language_reference_shows_what_is_printed() {
    run_page("language.md");
}

#[test]
fn the_page_on_definitions_shows_what_is_printed() {
    run_page("definitions.md");
}

#[test]
fn the_tutorial_shows_what_is_printed() {
    run_page("tutorial.md");
}

#[test]
fn the_page_on_prolog_shows_what_is_printed() {
    run_page("prolog.md");
}

#[test]
fn the_page_on_assumptions_shows_what_is_printed() {
    run_page("assumptions.md");
}

#[test]
fn the_page_on_understanding_a_search_shows_what_is_printed() {
    run_page("understanding.md");
}
