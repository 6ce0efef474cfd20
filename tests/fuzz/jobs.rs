//! The job reader, which a batch shares with the service. One input is a line, and one seed makes a
//! file of them.

use crate::{fuzz, mutate, pick};
use assert_cmd::cargo::cargo_bin_cmd;
use fastrand::Rng;
use serde_json::Value;
use std::fs;
use std::time::Duration;

const LINES: usize = 200;

/// Each field, with values that it takes.
#[rustfmt::skip]
const FIELDS: &[(&str, &[&str])] = &[
    ("program", &[r#""p(1). p(2).""#]),
    ("query", &[r#""p(X)""#, r#""?- p(2).""#, r#""""#]),
    ("id", &["7", "-0.5", r#""a\"\u0000\ud83d\ude00""#]),
    ("file", &[r#""p.dod""#, r#""""#, r#"".""#]),
    ("dialect", &[r#""dod""#, r#""prolog""#]),
    ("search", &[r#""depth""#, r#""deepening""#]),
    ("limit", &["1", "18446744073709551615"]),
    ("max_depth", &["0", "18446744073709551615"]),
    ("timeout", &[r#""2s""#, r#""0ms""#, r#""1.5h""#, r#""18446744073709551615s""#, r#""99999999999999d""#]),
    ("memory", &[r#""64MiB""#, r#""0""#, r#""1B""#, r#""18446744073709551615B""#, r#""0.001 kB""#]),
    ("count", &["true", "false"]),
    ("distinct", &["true"]),
];

const STRAYS: &[&str] = &[
    "null",
    "[]",
    "{}",
    "0",
    "-1",
    "1e999",
    "18446744073709551616",
    "0.5",
    r#""""#,
    r#""\ud800""#,
    r#""-1s""#,
    r#""1e400GiB""#,
    r#""NaNs""#,
    r#""٣s""#,
    "[[[[[[[[",
    r#"{"id":{"id":1}}"#,
];

fn line(rng: &mut Rng) -> Vec<u8> {
    let mut fields = Vec::new();
    for (index, (name, values)) in FIELDS.iter().enumerate() {
        if rng.u8(..20) < if index < 2 { 19 } else { 3 } {
            let values = if rng.u8(..16) == 0 { STRAYS } else { values };
            fields.push(format!("{name:?}:{}", pick(rng, values)));
        }
    }
    rng.shuffle(&mut fields);
    let mut line = format!("{{{}}}", fields.join(",")).into_bytes();
    for _ in 0..*pick(rng, &[0, 0, 0, 1, 1, 3]) {
        if rng.u8(..4) > 0 {
            mutate::bytes(rng, &mut line)
        } else {
            mutate::insert_fragment(rng, &mut line)
        }
    }
    // The line must stay one line, and name no file outside its folder.
    line.retain(|byte| !b"\n\r\0/".contains(byte));
    if line.iter().any(u8::is_ascii_alphanumeric) { line } else { b"{}".to_vec() }
}

#[test]
fn job() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("p.dod"), "p(1).").unwrap();
    fuzz("job", 6, "searched", |trial| {
        let rng = &mut trial.rng.fork();
        let mut file =
            Vec::from_iter([b"{}".to_vec()].into_iter().chain((1..LINES).map(|_| line(rng))))
                .join(&b'\n');
        let keeps_lines = rng.u8(..8) > 0;
        if !keeps_lines {
            // The start of a file decides how all of it is read.
            let start = *pick(
                rng,
                &[&b"\xff\xfe"[..], b"\xfe\xff", b"\xef\xbb\xbf", b"{\0\"\0", b"\0{", b"#!", b"\r"],
            );
            file.splice(..0, start.iter().copied());
        }
        trial.tries(file.escape_ascii());
        let mut command = cargo_bin_cmd!("dodona");
        command
            .args(["batch", "-", "--timeout", "60s"])
            .current_dir(&folder)
            .timeout(Duration::from_secs(3600));
        let output = command.write_stdin(file).output().unwrap();
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(
            matches!(output.status.code(), Some(0 | 2)) && !errors.contains("panicked"),
            "{}: {errors}",
            output.status
        );
        let mut ends = 0;
        let mut stage = "searched";
        for line in str::from_utf8(&output.stdout).unwrap().lines() {
            let event: Value = serde_json::from_str(line).unwrap();
            assert_ne!(event["code"], "internal");
            if event["type"] == "end" {
                ends += 1;
                trial.reaches(std::mem::replace(&mut stage, "searched"));
            } else if event["severity"] == "error" {
                stage =
                    if event["code"] == "bad-job" { "bad job" } else { "program or query refused" };
            }
        }
        assert!(ends == LINES || !keeps_lines, "{ends} ends");
    });
}
