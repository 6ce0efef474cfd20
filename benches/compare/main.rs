//! Times Dodona beside SWI-Prolog, GNU Prolog's native compiler and hand-written Rust, in one run.
//!
//! `cargo bench --bench compare -- [NAME...] [--no-swi]`. Each figure is the least whole-process
//! time of three runs, or of one if that is long, in seconds, and every run's count is checked.
//! `lead` is the faster Prolog's time over Dodona's on one thread; `gain` is one thread over all.

mod by_hand;
#[path = "../suite.rs"]
mod suite;

use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;
use suite::Benchmark;

const COLUMNS: [&str; 7] = ["swi", "gnu", "rust", "one", "many", "lead", "gain"];
const LONG_SECONDS: f64 = 2.0;

fn seconds(command: &mut Command, expected: u64) -> f64 {
    let mut run = || {
        let start = Instant::now();
        let output = command
            .stdin(Stdio::null())
            .output()
            .unwrap_or_else(|error| panic!("{command:?}: {error}"));
        let printed = String::from_utf8_lossy(&output.stdout);
        assert!(
            output.status.success() && printed.trim() == expected.to_string(),
            "{command:?} gave {output:?}"
        );
        start.elapsed().as_secs_f64()
    };
    let first = run();
    if first > LONG_SECONDS { first } else { first.min(run()).min(run()) }
}

/// The times of SWI-Prolog and GNU Prolog, if the benchmark is in Prolog or has a twin that is.
fn prologs(bench: &Benchmark, scratch: &Path) -> [Option<f64>; 2] {
    let twin = bench.path().with_extension("pl");
    let Ok(text) = std::fs::read_to_string(&twin) else { return [None, None] };
    let goal =
        bench.query.replace(") = ", ",") + if bench.query.contains(") = ") { ")" } else { "" };
    let count = format!("aggregate_all(count,{goal},N),write(N)");
    let swi = || {
        seconds(
            Command::new("swipl").args(["-O", "-g", &count, "-t", "halt"]).arg(&twin),
            bench.answers,
        )
    };

    let main = format!(
        ":- initialization((g_assign(n,0), ({goal}, g_inc(n), fail ; g_read(n,N), write(N)), halt)).\n"
    );
    std::fs::write(scratch.join("gnu.pl"), text + &main).expect("the scratch folder takes a file");
    // `--fast-math` is for integers alone, and GNU Prolog has no collector.
    let fast_math = (bench.file != "escape.pl").then_some("--fast-math");
    let built = Command::new("gplc")
        .args(fast_math)
        .args(["--no-top-level", "gnu.pl", "-o", "gnu"])
        .current_dir(scratch)
        .output();
    assert!(built.expect("gplc, of GNU Prolog, is installed").status.success());
    let gnu = seconds(Command::new(scratch.join("gnu")).env("GLOBALSZ", "1000000"), bench.answers);
    [std::env::args().all(|word| word != "--no-swi").then(swi), Some(gnu)]
}

fn rust(bench: &Benchmark) -> Option<f64> {
    let (name, size, expected) = match bench.file.split('.').next()? {
        name @ "queens" => (name, "12", bench.answers),
        name @ "typed_terms" => (name, "10", bench.answers),
        name @ "langford" => (name, "11", bench.answers),
        name @ "tak" => (name, "30", 11),
        _ => return None,
    };
    Some(seconds(
        Command::new(std::env::current_exe().ok()?).args(["--by-hand", name, size]),
        expected,
    ))
}

fn row(bench: &Benchmark, scratch: &Path) -> [Option<f64>; 7] {
    let dodona = |flags: &[&str]| {
        let mut command = Command::new(env!("CARGO_BIN_EXE_dodona"));
        seconds(
            command.arg("solve").arg(bench.path()).args(["-q", bench.query, "--count"]).args(flags),
            bench.answers,
        )
    };
    let [swi, gnu] = prologs(bench, scratch);
    let rust = rust(bench);
    let one = dodona(&["--threads", "1"]);
    let many = bench.branches.then(|| dodona(&[]));
    let lead = swi.into_iter().chain(gnu).reduce(f64::min).map(|prolog| prolog / one);
    [swi, gnu, rust, Some(one), many, lead, many.map(|many| one / many)]
}

fn main() {
    if let [_, flag, name, size] = &std::env::args().collect::<Vec<_>>()[..]
        && flag == "--by-hand"
    {
        return println!("{}", by_hand::search(name, size.parse().expect("the size is a number")));
    }
    let scratch = tempfile::tempdir().expect("there is a folder for temporary files");
    println!("{:16}{}", "", COLUMNS.map(|name| format!("{name:>8}")).concat());
    let mut rows = Vec::new();
    for bench in suite::chosen() {
        let row = row(bench, scratch.path());
        println!(
            "{:16}{}",
            bench.file,
            row.map(|n| n.map_or(format!("{:>8}", "-"), |n| format!("{n:8.2}"))).concat()
        );
        rows.push(row);
    }
    for (column, name) in COLUMNS.iter().enumerate().skip(5) {
        let logarithms: Vec<f64> = rows.iter().filter_map(|row| row[column]).map(f64::ln).collect();
        if !logarithms.is_empty() {
            println!(
                "{name}: {:.2} in geometric mean",
                (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp()
            );
        }
    }
}
