//! The same cases here and on SWI-Prolog, with the same occurs check. Solutions, their order,
//! output and errors must agree, on one thread and on several that split at every chance.

use crate::programs::Generator;
use crate::{output, program};
use dodona::{Engine, Options, Pool, Status, Tuning};
use std::fmt::Write;
use std::process::Command;
use std::time::Duration;

const DRIVER: &str = include_str!("driver.pl");
/// Ends a search that hangs; no case comes near it.
const PATIENCE: Duration = Duration::from_secs(60);
const RANDOM_PROGRAMS: u64 = 300;

/// What each of the cases `case_0`, `case_1` and so on writes.
fn reference(text: &str) -> Vec<String> {
    let directory = tempfile::tempdir().unwrap();
    let path = directory.path().join("cases.pl");
    std::fs::write(&path, text).unwrap();
    let run = Command::new("swipl")
        .args(["-q", "-f", "none", "-g", "run_all", "-t", "halt"])
        .arg(path)
        .env("LC_ALL", "C.UTF-8")
        .output()
        .expect("this test needs SWI-Prolog: put `swipl` on the PATH, as by `apt-get install swi-prolog-nox`");
    assert!(run.status.success(), "{}", String::from_utf8_lossy(&run.stderr));
    String::from_utf8(run.stdout).unwrap().split_terminator("<end>\n").map(str::to_owned).collect()
}

/// `cases[n]` defines `case_n`.
fn compare(driver: &str, cases: &[String]) -> Vec<String> {
    let mut text = driver.to_owned();
    cases
        .iter()
        .enumerate()
        .for_each(|(index, case)| writeln!(text, "case(case_{index}).\n{case}").unwrap());
    let expected = reference(&text);
    assert_eq!(expected.len(), cases.len());
    let one = Pool::new(1).unwrap();
    let several = Pool::new(3).unwrap();
    let splitting = |fuel| {
        Options::default().pool(&several).tuning(Tuning {
            always_split: true,
            fuel,
            ..Tuning::default()
        })
    };
    let mut faults = Vec::new();
    for (index, (case, expected)) in cases.iter().zip(&expected).enumerate() {
        let program = program(&format!("{driver}{case}"));
        let settings = [
            ("on one thread", Options::default().pool(&one)),
            ("split at every step", splitting(1)),
            (
                "split often, and collecting always",
                splitting(2 + index as u64 % 23).collect_always(true),
            ),
            ("split under a limit on depth", splitting(1 + index as u64 % 7).max_depth(1_000_000)),
        ];
        // Compiling to native code is slow, so only some cases are.
        let native = index
            .is_multiple_of(25)
            .then(|| ("as native code", splitting(5).engine(Engine::Native)));
        let profiled = Options::default().pool(&one).compile_after(5 + index as u32 * 37 % 200);
        let profiled =
            (index % 10 == 1).then_some(("as native code from a short profile", profiled));
        for (how, options) in settings.into_iter().chain(native).chain(profiled) {
            let (written, end) =
                output(&program, &format!("run(case_{index})"), options.timeout(PATIENCE));
            if end.status != Status::Exhausted || written != *expected {
                faults.push(format!(
                    "{how}, {:?}:\n{case}\nhere:\n{written}\nSWI-Prolog:\n{expected}",
                    end.status
                ));
                break;
            }
        }
    }
    assert!(
        faults.is_empty(),
        "{} cases differ:\n{}",
        faults.len(),
        faults[..faults.len().min(8)].join("\n")
    );
    expected
}

#[test]
fn the_built_ins_agree() {
    let goals =
        include_str!("goals.txt").lines().filter(|line| !line.is_empty() && !line.starts_with('%'));
    // Each goal is compiled where it stands, and then is called as a term.
    let case = |(index, goal)| {
        format!(
            "case_{index} :- Case = ({goal}), catch(( call(({goal})), show(Case) ), Ball, caught(Ball)).\n\
             case_{index} :- Case = ({goal}), call(Case), show(Case)."
        )
    };
    compare(DRIVER, &goals.enumerate().map(case).collect::<Vec<_>>());
}

#[test]
fn cyclic_terms_agree() {
    let driver = DRIVER.replace("occurs_check, true", "occurs_check, false");
    let goals = include_str!("cyclic.txt")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('%'));
    // Only `R` is shown, since the other variables may be cyclic.
    let case = |(index, goal)| {
        format!(
            "case_{index} :- {goal}, show(R).\n\
             case_{index} :- Case = [({goal})], Case = [Goal], call(Goal), show(R)."
        )
    };
    let written = compare(&driver, &goals.enumerate().map(case).collect::<Vec<_>>());
    assert!(written.iter().all(|text| text.matches(" => ").count() >= 2), "{written:?}");
}

#[test]
fn random_programs_agree() {
    let written = compare(
        DRIVER,
        &(0..RANDOM_PROGRAMS).map(|seed| Generator::new(seed).program()).collect::<Vec<_>>(),
    );
    for sign in ["=> solution(", "=> error(", "=> ball(", "=> caught("] {
        let count = written.iter().filter(|text| text.contains(sign)).count();
        assert!(count >= written.len() / 20, "only {count} programs write `{sign}`");
    }
}
