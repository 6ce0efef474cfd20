//! Pipes and signals.

use crate::*;
use rustix::process::{Pid, Signal, kill_process};
use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::process::{Child, ChildStdout, Stdio};
use std::thread;
use std::time::Instant;

/// A command that is under way. It is killed if a test fails first.
pub struct Running(pub Child);

impl Running {
    pub fn interrupt(&self) {
        kill_process(Pid::from_child(&self.0), Signal::INT).unwrap();
    }

    pub fn exit_status(&mut self) -> Option<i32> {
        let started = Instant::now();
        while started.elapsed() < PATIENCE {
            if let Some(status) = self.0.try_wait().unwrap() {
                return status.code();
            }
            thread::sleep(Duration::from_millis(5));
        }
        panic!("the command did not end");
    }
}

impl Drop for Running {
    fn drop(&mut self) {
        _ = self.0.kill().and_then(|()| self.0.wait());
    }
}

fn start(arguments: &[&str]) -> (Running, BufReader<ChildStdout>) {
    let mut child =
        command(arguments).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let output = BufReader::new(child.stdout.take().unwrap());
    (Running(child), output)
}

fn line(output: &mut impl BufRead) -> String {
    output.lines().next().unwrap().unwrap()
}

fn rest(output: impl Read) -> String {
    std::io::read_to_string(output).unwrap()
}

#[test]
fn a_closed_pipe_ends_the_search_quietly() {
    for (query, first) in [("from(0, X)", "X = 0"), ("lone(X)", "X = 1")] {
        let (mut run, mut output) = start(&solving(query, "--timeout 120s"));
        assert_eq!(line(&mut output), first);
        drop(output);
        assert_eq!(run.exit_status(), Some(0));
        assert_eq!(rest(run.0.stderr.take().unwrap()), "");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_disk_is_reported() {
    let full = File::options().write(true).open("/dev/full").unwrap();
    let output = command(&solving("digit(X)", "")).stdout(full).output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert_has(
        str::from_utf8(&output.stderr).unwrap(),
        &["cannot write to standard output", "No space left"],
    );
}

#[test]
fn an_answer_comes_at_once_and_ctrl_c_cancels_the_rest() {
    let (mut run, mut output) = start(&solving("lone(X)", "--format jsonl --timeout 120s"));
    assert_has(&line(&mut output), &[r#"{"X":"1"}"#]);
    run.interrupt();
    assert_eq!(run.exit_status(), Some(130));
    assert_eq!(rest(output), end("cancelled", 1));
}

#[test]
fn ctrl_c_ends_a_command_that_is_blocked_on_a_full_pipe() {
    let (mut run, mut output) = start(&solving("X = upto(1, 200000)", ""));
    output.read_exact(&mut [0]).unwrap();
    run.interrupt();
    assert_eq!(run.exit_status(), Some(130));
}

#[test]
fn ctrl_c_ends_a_command_that_is_still_loading() {
    let folder = TempDir::new().unwrap();
    let path = folder.path().join("slow.dod");
    Command::new("mkfifo").arg(&path).assert().success();
    let (mut run, output) =
        start(&["solve", path.to_str().unwrap(), "-q", "true", "--format", "jsonl"]);
    // Opening returns once the command has begun to read.
    let _unfinished = File::options().write(true).open(&path).unwrap();
    run.interrupt();
    assert_eq!(run.exit_status(), Some(130));
    assert_eq!(rest(output), end("cancelled", 0));
}
