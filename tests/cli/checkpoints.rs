//! `--checkpoint` and `--output`: a run that is killed again and again writes what an unbroken one
//! does.

use crate::process::Running;
use crate::*;
use fastrand::Rng;
use std::fs;
use std::process::Stdio;
use std::thread::sleep;
use std::time::Instant;

const PROLOG: &str = "
    sum(0, []).
    sum(N, [X|Xs]) :- N > 0, between(1, N, X), M is N - X, sum(M, Xs).
    rare(N, L) :- sum(N, Xs), Xs = [A, B|_], A * B > 12, length(Xs, L), write(A), ( B > 3 -> nl ; true ).
    ?- rare(20, L).
    ?- findall(L, rare(19, L), Ls), length(Ls, N).
    ?- sum(18, [9|Xs]).";
const DIGITS: &str =
    "digit(A), digit(B), digit(_C), digit(_D), digit(_E), digit(_F), A * B * _C = _D * _E * _F + 7";

struct Folder(TempDir);

impl Folder {
    fn new() -> Folder {
        let folder = Folder(TempDir::new().unwrap());
        fs::write(folder.0.path().join("sums.pl"), PROLOG).unwrap();
        folder
    }

    fn read(&self, name: &str) -> Option<Vec<u8>> {
        fs::read(self.0.path().join(name)).ok()
    }

    fn run(&self, arguments: &[&str], more: &str) -> Assert {
        dodona(arguments).args(more.split_whitespace()).current_dir(&self.0).assert()
    }

    /// Stops each run at a seeded moment after its first checkpoint, and then lets one finish.
    fn check_killing(&self, arguments: &[&str], seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let unbroken = self.run(arguments, "");
        let mut stopped = 0;
        let saving =
            "--engine interpreter --output out --checkpoint saved --checkpoint-every 2ms --threads";
        for _ in 0..5 {
            let mut command = command(arguments);
            let before = self.read("saved");
            let started = Instant::now();
            command.args(saving.split(' ')).arg(rng.usize(1..5).to_string()).current_dir(&self.0);
            let mut running = Running(command.stderr(Stdio::null()).spawn().unwrap());
            while self.read("saved") == before && running.0.try_wait().unwrap().is_none() {
                assert!(started.elapsed() < PATIENCE);
                sleep(Duration::from_millis(1));
            }
            sleep(Duration::from_micros(rng.u64(..15_000)));
            if rng.u8(..4) == 0 && running.0.try_wait().unwrap().is_none() {
                running.interrupt();
                running.exit_status();
            }
            drop(running);
            stopped += usize::from(self.read("saved").is_some());
        }
        assert!(stopped > 0, "{arguments:?} always ended before it was stopped");
        let last = self.run(arguments, "--output out --checkpoint saved --threads 3").stdout("");
        assert_eq!(last.get_output().status, unbroken.get_output().status, "{}", stderr(&last));
        assert!(
            self.read("out").unwrap() == unbroken.get_output().stdout,
            "{arguments:?} wrote something else"
        );
        assert_eq!(self.read("saved"), None);
    }
}

#[test]
fn a_typed_search_survives_being_killed() {
    let flags = [
        "",
        "--search depth --format jsonl",
        "--count",
        "--limit 1500",
        "--distinct",
        "--count --distinct",
    ];
    (0..)
        .zip(flags)
        .for_each(|(seed, flags)| Folder::new().check_killing(&solving(DIGITS, flags), seed));
}

#[test]
fn prolog_and_its_output_survive_being_killed() {
    for (seed, flags) in
        (0..).zip(["", "--format jsonl --distinct", "--count", "--search deepening -q rare(16,L)"])
    {
        let arguments: Vec<_> =
            ["solve", "sums.pl"].into_iter().chain(flags.split_whitespace()).collect();
        Folder::new().check_killing(&arguments, seed);
    }
}

#[test]
fn standard_output_goes_on_after_a_timeout() {
    let folder = Folder::new();
    let arguments = solving("lone(X)", "--checkpoint saved");
    folder.run(&arguments, TIMEOUT).code(3).stdout("X = 1\n");
    assert_has(
        stderr(&folder.run(&arguments, TIMEOUT).code(3).stdout("")),
        &["after 1 answer", "is saved in saved"],
    );
}

#[test]
fn what_does_not_fit_is_refused_and_left_alone() {
    let folder = Folder::new();
    let saving = "--checkpoint saved --output out";
    folder.run(&solving("lone(X)", saving), TIMEOUT).code(3);
    let refuses = |query, flags, reason| {
        let before = (folder.read("saved"), folder.read("out"));
        assert_has(stderr(&folder.run(&solving(query, flags), "").code(2)), &["saved", reason]);
        assert_eq!((folder.read("saved"), folder.read("out")), before);
    };
    refuses("lone(Y)", saving, "belongs to another search");
    refuses("lone(X)", "--checkpoint saved", "made with --output");
    refuses("lone(X)", "--checkpoint saved --output saved", "cannot be both");
    refuses("lone(X)", "--checkpoint nowhere/saved", "cannot write");
    fs::write(folder.0.path().join("out"), "X = 2\n").unwrap();
    refuses("lone(X)", saving, "no longer holds the output");
    fs::write(folder.0.path().join("saved"), &folder.read("saved").unwrap()[..60]).unwrap();
    refuses("lone(X)", saving, "damaged");
    fs::write(folder.0.path().join("saved"), "a letter").unwrap();
    refuses("lone(X)", saving, "not a checkpoint");
}

#[test]
fn a_second_run_is_kept_from_the_files_of_the_first() {
    let folder = Folder::new();
    let saving = "--checkpoint saved --output out --checkpoint-every 2ms";
    let mut command = command(&solving("lone(X)", saving));
    let first = Running(command.current_dir(&folder.0).stderr(Stdio::null()).spawn().unwrap());
    let started = Instant::now();
    while folder.read("saved").is_none() || folder.read("out").unwrap().is_empty() {
        assert!(started.elapsed() < PATIENCE);
        sleep(Duration::from_millis(1));
    }
    for (query, flags, file) in [
        ("lone(X)", saving, "saved"),
        ("lone(X)", "--checkpoint ./saved", "saved"),
        ("digit(X)", "--checkpoint other --output out", "out"),
        ("digit(X)", "--output out", "out"),
    ] {
        let second = folder.run(&solving(query, flags), "").code(2);
        assert_has(stderr(&second), &["in-use", &format!("{file}: another search is using it")]);
        assert_eq!(folder.read("out").unwrap(), b"X = 1\n");
    }
    drop(first);
    folder.run(&solving("lone(X)", saving), TIMEOUT).code(3);
    assert_eq!(folder.read("out").unwrap(), b"X = 1\n");
    assert_eq!(
        fs::read_dir(&folder.0).unwrap().count(),
        3,
        "only the program, the output and the checkpoint stay"
    );
}

#[test]
fn the_output_may_be_a_device_or_a_pipe() {
    let folder = Folder::new();
    let saving = "--checkpoint saved --checkpoint-every 2ms --output";
    folder.run(&solving("digit(X)", saving), "/dev/null").success();
    folder
        .run(&solving("lone(X)", saving), &format!("/dev/stdout {TIMEOUT}"))
        .code(3)
        .stdout("X = 1\n");
    let resumed = folder.run(&solving("lone(X)", saving), &format!("/dev/null {TIMEOUT}")).code(3);
    assert_has(stderr(&resumed), &["after 1 answer"]);
    // A file would lack the answers so far.
    assert_has(
        stderr(&folder.run(&solving("lone(X)", saving), "out").code(2)),
        &["without --output to a file"],
    );
    assert_has(
        stderr(&folder.run(&solving("lone(X)", "--checkpoint /dev/null"), "").code(2)),
        &["regular file"],
    );
}

#[test]
fn a_limit_on_the_size_of_files_is_reported_and_loses_nothing() {
    let folder = Folder::new();
    let arguments = solving("from(0, X)", "--limit 20000 --search depth");
    let saving = "--output out --checkpoint saved --checkpoint-every 1ms";
    let mut shell = Command::new("sh");
    shell.args(["-c", r#"ulimit -f 64 && exec "$0" "$@""#, env!("CARGO_BIN_EXE_dodona")]);
    let limited = shell
        .args(&arguments)
        .args(saving.split(' '))
        .current_dir(&folder.0)
        .timeout(PATIENCE)
        .assert();
    assert_has(stderr(&limited.code(2)), &["cannot write", "too large"]);
    folder.run(&arguments, saving).success();
    assert!(folder.read("out").unwrap() == folder.run(&arguments, "").get_output().stdout);
}

#[test]
fn a_search_inside_findall_is_not_said_to_be_saved() {
    let arguments = [
        "solve",
        "sums.pl",
        "-q",
        "findall(X, (between(1, inf, X), X < 0), L)",
        "--checkpoint",
        "saved",
    ];
    for every in ["1h", "10ms"] {
        let run =
            Folder::new().run(&arguments, &format!("--checkpoint-every {every} {TIMEOUT}")).code(3);
        assert_has(stderr(&run), &["could not be saved", "goes on from saved, but repeats"]);
        assert!(!stderr(&run).contains("is saved"));
    }
}
