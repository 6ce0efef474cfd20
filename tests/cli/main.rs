//! The `dodona` command, run as a user runs it.

mod budget;
#[cfg(unix)]
mod checkpoints;
mod diagnostics;
mod flags;
#[cfg(unix)]
mod help;
mod insight;
#[cfg(unix)]
mod keyboard;
#[cfg(all(target_os = "linux", target_env = "gnu"))]
mod memory;
mod newcomers;
mod output;
#[cfg(unix)]
mod process;
mod repl;
mod saved_files;
#[cfg(unix)]
mod terminal;

use assert_cmd::Command;
use assert_cmd::assert::Assert;
use std::time::Duration;
use tempfile::TempDir;

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/sample.dod");
/// Ends a test that hangs.
const PATIENCE: Duration = Duration::from_secs(60);
/// A limit on time that a busy machine does not reach before the search is under way.
const TIMEOUT: &str = "--timeout 2s";

fn command(arguments: &[&str]) -> std::process::Command {
    let mut command = std::process::Command::new(env!("CARGO_BIN_EXE_dodona"));
    command.args(arguments).env_remove("RUST_LOG").env_remove("NO_COLOR").env("TERM", "xterm");
    command.env("DODONA_HISTORY", "");
    command
}

fn dodona(arguments: &[&str]) -> Command {
    let mut command = Command::from_std(command(arguments));
    command.timeout(PATIENCE);
    command
}

/// The arguments that solve `query` in the sample program.
fn solving<'a>(query: &'a str, flags: &'a str) -> Vec<&'a str> {
    ["solve", SAMPLE, "-q", query].into_iter().chain(flags.split_whitespace()).collect()
}

fn solve(query: &str, flags: &str) -> Assert {
    dodona(&solving(query, flags)).assert()
}

/// Runs in a new folder that holds `files`.
fn among(files: &[(&str, &str)], arguments: &str) -> Assert {
    let folder = TempDir::new().unwrap();
    for (name, text) in files {
        std::fs::write(folder.path().join(name), text).unwrap();
    }
    dodona(&arguments.split_whitespace().collect::<Vec<_>>()).current_dir(folder.path()).assert()
}

fn stdout(run: &Assert) -> &str {
    str::from_utf8(&run.get_output().stdout).unwrap()
}

fn stderr(run: &Assert) -> &str {
    str::from_utf8(&run.get_output().stderr).unwrap()
}

fn end(status: &str, answers: u64) -> String {
    format!("{{\"type\":\"end\",\"status\":\"{status}\",\"answers\":{answers}}}\n")
}

#[track_caller]
fn assert_has(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "no {part:?} in:\n{text:.3000}");
    }
}
