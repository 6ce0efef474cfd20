//! Runs every program under `tests/cases` through the command line. A case is a group of comment
//! lines:
//!
//! | line | meaning |
//! | --- | --- |
//! | `%? QUERY` | starts a case |
//! | `%with FLAGS` | more flags for `solve` |
//! | `%= ANSWER` | the next answer; together these are all the answers, in order |
//! | `%~ ANSWER` | likewise, in any order |
//! | `%has ANSWER` | is among the answers |
//! | `%depths 1 2 3` | the answers' depths |
//! | `%count N` | the number of answers |
//! | `%out "TEXT"` | all that the program wrote, as a JSON string |
//! | `%end STATUS` | how the search ended; `exhausted` if left out |
//! | `%says TEXT` | stands in the messages |
//!
//! A line that ends in `%! CODE` must get that diagnostic from `check`. Standard output must be the
//! same, byte for byte, at every thread count and on both engines. Each file is a test of its own:
//! `cargo test --test cases guards` runs one.

use assert_cmd::cargo::cargo_bin_cmd;
use libtest_mimic::{Arguments, Failed, Trial};
use serde_json::{Value, json};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;
use std::time::Duration;

const DIRECTIVES: [&str; 10] =
    ["?", "with", "=", "~", "has", "depths", "count", "out", "end", "says"];
/// Ends a search that hangs; no case comes near it.
const PATIENCE: Duration = Duration::from_secs(120);

fn main() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cases");
    let trial = |path: PathBuf| {
        Trial::test(path.strip_prefix(&root).unwrap().display().to_string(), move || {
            run_file(&path)
        })
    };
    let mut trials: Vec<_> = files_under(&root).into_iter().map(trial).collect();
    trials.push(Trial::test("a_wrong_expectation_fails", a_wrong_expectation_fails));
    libtest_mimic::run(&Arguments::from_args(), trials).exit()
}

fn files_under(path: &Path) -> Vec<PathBuf> {
    if !path.is_dir() {
        return vec![path.to_owned()];
    }
    let mut files: Vec<_> =
        fs::read_dir(path).unwrap().flat_map(|entry| files_under(&entry.unwrap().path())).collect();
    files.sort();
    files
}

/// The directives of one case, each with its text.
struct Case<'a>(Vec<(&'a str, &'a str)>);

impl Case<'_> {
    fn all(&self, directive: &str) -> Vec<&str> {
        self.0.iter().filter(|(name, _)| *name == directive).map(|(_, text)| *text).collect()
    }

    fn one(&self, directive: &str) -> Option<&str> {
        self.all(directive).first().copied()
    }
}

fn cases_of(text: &str) -> Result<Vec<Case<'_>>, Failed> {
    let mut cases = Vec::new();
    let directives = text.lines().filter_map(|line| line.strip_prefix('%')?.split_once(' '));
    for (name, text) in directives.filter(|(name, _)| !name.trim_matches('%').is_empty()) {
        if !DIRECTIVES.contains(&name) {
            return Err(format!("unknown directive %{name}").into());
        }
        if name == "?" {
            cases.push(Case(Vec::new()));
        }
        cases.last_mut().ok_or(format!("%{name} comes before any %?"))?.0.push((name, text.trim()));
    }
    Ok(cases)
}

fn run_file(path: &Path) -> Result<(), Failed> {
    let text = fs::read_to_string(path)?;
    let cases = cases_of(&text)?;
    let marked: Vec<_> = (1..)
        .zip(text.lines())
        .filter_map(|(n, line)| Some((n, line.split_once("%! ")?.1)))
        .collect();
    if cases.is_empty() && marked.is_empty() {
        return Err("the file has no case".into());
    }
    let mut faults = check_faults(path, &marked);
    for case in &cases {
        faults.extend(solve(path, case).err().map(|fault| format!("{}\n    {fault}", case.0[0].1)));
    }
    if faults.is_empty() { Ok(()) } else { Err(faults.join("\n").into()) }
}

fn dodona(command: &str, path: &Path, flags: &[&str]) -> Output {
    let mut dodona = cargo_bin_cmd!("dodona");
    dodona
        .arg(command)
        .arg(path)
        .args(["--format", "jsonl"])
        .args(flags)
        .timeout(PATIENCE)
        .output()
        .unwrap()
}

fn events(output: &Output, kind: &str) -> Vec<Value> {
    let all = str::from_utf8(&output.stdout)
        .unwrap()
        .lines()
        .map(|line| serde_json::from_str::<Value>(line).unwrap());
    all.filter(|event| event["type"] == kind).collect()
}

fn check_faults(path: &Path, marked: &[(u64, &str)]) -> Vec<String> {
    let given = events(&dodona("check", path, &[]), "diagnostic");
    let missing = marked
        .iter()
        .filter(|(line, code)| !given.iter().any(|d| d["line"] == *line && d["code"] == *code));
    missing.map(|(line, code)| format!("line {line}: no diagnostic {code}")).collect()
}

fn solve(path: &Path, case: &Case) -> Result<(), String> {
    let mut flags = vec!["-q", case.0[0].1];
    flags.extend(case.all("with").into_iter().flat_map(str::split_whitespace));
    let mut first = None;
    // Long searches run native code that has only the cases of a profile. Each query gets a short
    // one of its own.
    let seed = flags[1].bytes().fold(0, |seed: u64, byte| seed.rotate_left(5) ^ u64::from(byte));
    let profile = fastrand::Rng::with_seed(seed).u32(1..100).to_string();
    let ways = [
        ["--threads", "1", "--engine", "interpreter"],
        ["--threads", "2", "--engine", "native"],
        ["--threads", "8", "--compile-after", &profile],
    ];
    for way in ways {
        let output = dodona("solve", path, &[&flags[..], &way].concat());
        judge(case, &output).map_err(|fault| format!("with {}: {fault}", way.join(" ")))?;
        if *first.get_or_insert_with(|| output.stdout.clone()) != output.stdout {
            return Err("the output depends on the number of threads or the engine".into());
        }
    }
    Ok(())
}

fn answer_line(answer: &Value) -> String {
    let bindings = answer["bindings"].as_object().unwrap();
    let bindings: Vec<_> = bindings
        .iter()
        .map(|(name, term)| format!("{name} = {}", term.as_str().unwrap()))
        .collect();
    if bindings.is_empty() { "yes".into() } else { bindings.join(", ") }
}

fn judge(case: &Case, output: &Output) -> Result<(), String> {
    let messages =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes)).concat();
    let [end] = &events(output, "end")[..] else {
        return Err(format!("not exactly one end, {}: {messages:.600}", output.status));
    };
    let same = |what: &str, expected: Value, got: Value| {
        let wanted = expected.to_string();
        let found = got.to_string();
        (expected == got)
            .then_some(())
            .ok_or_else(|| format!("{what}: expected {wanted:.300}, got {found:.300}"))
    };
    let status = case.one("end").unwrap_or("exhausted");
    same("status", json!(status), end["status"].clone())
        .map_err(|fault| format!("{fault}: {messages:.600}"))?;
    let exit_status = match status {
        "error" => 2,
        "timeout" | "memory" => 3,
        _ if end["answers"] != 0 => 0,
        "max_depth" => 3,
        _ => 1,
    };
    same("exit status", json!(exit_status), json!(output.status.code()))?;

    let answers = events(output, "answer");
    let lines: Vec<_> = answers.iter().map(answer_line).collect();
    let sorted = |mut lines: Vec<&str>| {
        lines.sort_unstable();
        json!(lines)
    };
    for &(directive, text) in &case.0 {
        match directive {
            "=" => same("answers", json!(case.all("=")), json!(lines))?,
            "~" => same(
                "answers",
                sorted(case.all("~")),
                sorted(lines.iter().map(String::as_str).collect()),
            )?,
            "count" => same("count", json!(text), json!(end["answers"].to_string()))?,
            "depths" => {
                let depths: Vec<_> =
                    answers.iter().map(|answer| answer["depth"].to_string()).collect();
                same("depths", text.split_whitespace().collect(), json!(depths))?
            }
            "out" => {
                let written: String =
                    events(output, "output").iter().map(|e| e["text"].as_str().unwrap()).collect();
                same("output", serde_json::from_str(text).unwrap(), json!(written))?
            }
            "has" if !lines.iter().any(|line| line == text) => {
                return Err(format!("no answer {text}"));
            }
            "says" if !messages.contains(text) => return Err(format!("no message with {text:?}")),
            _ => {}
        }
    }
    Ok(())
}

/// Shows that each kind of line can fail.
fn a_wrong_expectation_fails() -> Result<(), Failed> {
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("case.dod");
    let right = "p(1).\np(2).\n%? p(X)\n%= X = 1\n%= X = 2\n%~ X = 2\n%~ X = 1\n%has X = 2\n%depths 1 1\n%count 2\n";
    fs::write(&path, right)?;
    run_file(&path)?;
    let wrong = [
        "%= X = 3",
        "%~ X = 3",
        "%has X = 3",
        "%depths 1 2",
        "%count 3",
        "%out \"a\"",
        "%end limit",
    ];
    for line in
        wrong.into_iter().chain(["%says oops", "%with --limit 1", "%cuont 2", "p(1). %! syntax"])
    {
        fs::write(&path, format!("{right}{line}\n"))?;
        run_file(&path).err().ok_or(format!("{line} passed"))?;
    }
    Ok(())
}
