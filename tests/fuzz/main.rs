//! Broken input never makes Dodona panic or hang. Each input is made from one seed, and a failure
//! names that.
//!
//! | variable | meaning |
//! | --- | --- |
//! | `FUZZ_SECONDS` | each target runs for this much CPU time, in place of its short run, and goes on after a failure |
//! | `FUZZ_SEED` | the first seed; the default is 0 |
//!
//! `FUZZ_SECONDS=600 cargo test --test fuzz -- --nocapture` prints how many inputs got how far.

mod checkpoints;
mod corpus;
mod grammar;
mod jobs;
mod mutate;
mod programs;

use fastrand::Rng;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{env, fs, process, thread};

/// The CPU time after which one input counts as a hang.
const PATIENCE: Duration = Duration::from_secs(30);
const REPORT_EVERY: Duration = Duration::from_secs(30);

/// One seed's turn at a target.
struct Trial<'a> {
    rng: Rng,
    input: &'a Mutex<String>,
    stages: &'a mut BTreeMap<&'static str, u64>,
}

impl Trial<'_> {
    /// Says what is about to be tried, for a failure to show.
    fn tries(&mut self, input: impl std::fmt::Display) {
        self.input.lock().unwrap().push_str(&input.to_string());
    }

    /// Counts an input that got this far and no further.
    fn reaches(&mut self, stage: &'static str) {
        *self.stages.entry(stage).or_default() += 1;
    }
}

/// Tries `short_run` seeds, of which at least a tenth must reach the stage `aim`.
fn fuzz(name: &str, short_run: u64, aim: &str, mut target: impl FnMut(&mut Trial)) {
    // CPU time is that of the process, so targets take turns.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    let number = |name| {
        env::var(name).ok().map(|text| text.parse::<u64>().expect("the variable is a whole number"))
    };
    let long_run = number("FUZZ_SECONDS").map(Duration::from_secs);
    let first = number("FUZZ_SEED").unwrap_or(0);
    let clock = Clock::start();
    let input = Mutex::new(String::new());
    let mut stages = BTreeMap::new();
    let mut failures = Vec::new();
    let mut reported = Duration::ZERO;
    thread::scope(|scope| {
        let (alive, signs) = mpsc::channel();
        scope.spawn(|| watch(signs, &clock, &input));
        for seed in first.. {
            let spent = clock.spent();
            let is_over = long_run
                .map_or(seed == first + short_run || !failures.is_empty(), |time| spent >= time);
            if is_over || spent >= reported + REPORT_EVERY {
                let inputs: u64 = stages.values().sum();
                println!(
                    "{name}: {spent:.0?} of CPU, seeds {first}..{seed}, {inputs} inputs: {stages:?}"
                );
                reported = spent;
            }
            if is_over {
                break;
            }
            *input.lock().unwrap() = format!("FUZZ_SEED={seed} cargo test --test fuzz {name}\n");
            alive.send(spent).unwrap();
            let mut trial = Trial { rng: Rng::with_seed(seed), input: &input, stages: &mut stages };
            if catch_unwind(AssertUnwindSafe(|| target(&mut trial))).is_err() {
                println!("failed: {}\n", input.lock().unwrap());
                failures.push(seed);
            }
        }
    });
    assert!(failures.is_empty(), "these seeds fail: {failures:?}");
    assert!(
        10 * stages.get(aim).unwrap_or(&0) >= stages.values().sum(),
        "few inputs are {aim}: {stages:?}"
    );
}

/// Ends the process if an input takes too long. Each sign is the time at which another starts.
fn watch(signs: mpsc::Receiver<Duration>, clock: &Clock, input: &Mutex<String>) {
    let mut started = Duration::ZERO;
    loop {
        match signs.recv_timeout(Duration::from_secs(1)) {
            Ok(time) => started = time,
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) if clock.spent() < started + PATIENCE => {}
            Err(RecvTimeoutError::Timeout) => {
                // The test harness would keep what `eprintln` writes.
                _ = std::io::Write::write_all(
                    &mut std::io::stderr(),
                    format!("hangs: {}\n", input.lock().unwrap()).as_bytes(),
                );
                process::exit(1);
            }
        }
    }
}

/// The CPU time of this process and its children or, where the system does not tell that, the time
/// that has passed.
struct Clock(Instant, Option<Duration>);

impl Clock {
    fn start() -> Clock {
        Clock(Instant::now(), Clock::cpu())
    }

    fn spent(&self) -> Duration {
        Clock::cpu().zip(self.1).map_or_else(|| self.0.elapsed(), |(now, start)| now - start)
    }

    fn cpu() -> Option<Duration> {
        let status = fs::read_to_string("/proc/self/stat").ok()?;
        let ticks = status
            .rsplit_once(") ")?
            .1
            .split(' ')
            .skip(11)
            .take(4)
            .map(|field| field.parse::<u64>().ok());
        Some(Duration::from_millis(10 * ticks.sum::<Option<u64>>()?))
    }
}

fn pick<'a, T>(rng: &mut Rng, items: &'a [T]) -> &'a T {
    &items[rng.usize(..items.len())]
}
