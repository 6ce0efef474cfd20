//! `--checkpoint` and `--output`: a run that is killed again and again writes what an unbroken one does.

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
const DIGITS: &str = "digit(A), digit(B), digit(_C), digit(_D), digit(_E), digit(_F), A * B * _C = _D * _E * _F + 7";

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
        let (mut rng, unbroken, mut stopped) = (Rng::with_seed(seed), self.run(arguments, ""), 0);
        let saving = "--engine interpreter --output out --checkpoint saved --checkpoint-every 2ms --threads";
        for _ in 0..5 {
            let (mut command, before, started) = (command(arguments), self.read("saved"), Instant::now());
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
        assert!(self.read("out").unwrap() == unbroken.get_output().stdout, "{arguments:?} wrote something else");
        assert_eq!(self.read("saved"), None);
    }
}

#[test]
fn a_typed_search_survives_being_killed() {
    let flags = ["", "--search depth --format jsonl", "--count", "--limit 1500", "--distinct", "--count --distinct"];
    (0..).zip(flags).for_each(|(seed, flags)| Folder::new().check_killing(&solving(DIGITS, flags), seed));
}

#[test]
fn prolog_and_its_output_survive_being_killed() {
    for (seed, flags) in (0..).zip(["", "--format jsonl --distinct", "--count", "--search deepening -q rare(16,L)"]) {
        let arguments: Vec<_> = ["solve", "sums.pl"].into_iter().chain(flags.split_whitespace()).collect();
        Folder::new().check_killing(&arguments, seed);
    }
}

#[test]
fn standard_output_goes_on_after_a_timeout() {
    let (folder, arguments) = (Folder::new(), solving("lone(X)", "--checkpoint saved"));
    folder.run(&arguments, TIMEOUT).code(3).stdout("X = 1\n");
    assert_has(stderr(&folder.run(&arguments, TIMEOUT).code(3).stdout("")), &["after 1 answer", "is saved in saved"]);
}

#[test]
fn what_does_not_fit_is_refused_and_left_alone() {
    let (folder, saving) = (Folder::new(), "--checkpoint saved --output out");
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
