//! Runs the real scheduler on the benchmarks' real trees in virtual time, for more workers than
//! this machine has.
//!
//! `cargo bench --bench simulate -- [NAME...]`. The costs of a step and of a copy are measured here
//! first. Efficiency is one real thread's time over `N` times that of `N` workers.

mod suite;

use dodona::{Costs, Dialect, Options, Program, Strategy};
use std::hint::black_box;
use std::time::Instant;
use suite::Benchmark;

const WORKERS: [usize; 3] = [8, 64, 1024];
/// Assumed, as they depend on the simulated machine: waking a thread, and a turn at a job's lock
/// when it is contended.
const WAKE_NS: f64 = 50_000.0;
const LOCK_NS: f64 = 300.0;

/// The suite's searches are over in milliseconds on many workers, so these are a size or two
/// larger.
const LONGER: &[Benchmark] = &[
    Benchmark { file: "queens.dod", query: "queens(14,B)", answers: 365_596, branches: true },
    Benchmark { file: "costas.pl", query: "costas(12,A)", answers: 7_852, branches: true },
];

fn copy_ns_per_byte() -> f64 {
    let state = vec![1_u8; 256 << 10];
    let rounds = 2000;
    let start = Instant::now();
    (0..rounds).for_each(|_| drop(black_box(black_box(&state).to_vec())));
    start.elapsed().as_nanos() as f64 / (rounds * state.len()) as f64
}

fn main() -> Result<(), dodona::Error> {
    let copy_ns_per_byte = copy_ns_per_byte();
    println!("a copy takes {copy_ns_per_byte:.3} ns a byte");
    println!(
        "{:32}{:>8}{}",
        "",
        "ns/step",
        WORKERS.map(|workers| format!("{workers:>8}")).concat()
    );
    for bench in suite::chosen().chain(suite::chosen_among(LONGER)).filter(|bench| bench.branches) {
        let program = Program::load(bench.path())?;
        let query = program.query(bench.query)?;
        let strategy =
            if program.dialect() == Dialect::Dod { Strategy::Deepening } else { Strategy::Depth };
        let start = Instant::now();
        let mut count = query.solve(Options::default().threads(1).count(true))?;
        count.try_for_each(|answer| answer.map(drop))?;
        let elapsed = start.elapsed().as_nanos() as f64;

        let costs =
            |step_ns| Costs { step_ns, copy_ns_per_byte, wake_ns: WAKE_NS, lock_ns: LOCK_NS };
        let step_ns = elapsed / count.end().expect("the count is over").stats.steps as f64;
        print!("{:16}{:16}{step_ns:8.1}", bench.file, bench.query);
        for workers in WORKERS {
            let simulation = query.simulate(strategy, workers, costs(step_ns))?;
            assert_eq!(simulation.end.answers, bench.answers);
            print!("{:8.2}", elapsed / (workers as f64 * simulation.makespan.as_nanos() as f64));
        }
        println!();
    }
    Ok(())
}
