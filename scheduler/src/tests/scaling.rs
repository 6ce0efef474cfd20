//! What searches cost, in steps and in the simulator's virtual time. Neither depends on the
//! machine.

use super::reference::{Outcome, expected};
use super::shapes::Grown;
use super::walker::Walker;
use crate::pool::simulate::simulate_with;
use crate::{Chunk, Costs, Settings, Simulation, Status, Strategy, Tuning, simulate};

const COSTS: Costs =
    Costs { step_ns: 10.0, copy_ns_per_byte: 0.25, wake_ns: 50_000.0, lock_ns: 300.0 };

fn run(tree: &Grown, settings: &Settings, workers: usize) -> Simulation {
    simulate(Walker::new(tree.clone()), settings.clone(), workers, COSTS)
}

fn depth_first() -> Settings {
    Settings { strategy: Strategy::Depth, ..Settings::default() }
}

/// An uneven tree under a state of 64 KiB.
fn uneven(seed: u64, work: u64) -> Grown {
    Grown::Burn(1, 64 << 10, Box::new(Grown::Uneven { seed, work }))
}

/// Checks, for each number of workers, the least speed-up per worker.
fn assert_efficiency(tree: &Grown, settings: &Settings, targets: &[(usize, f64)]) {
    let alone = run(tree, settings, 1);
    for &(workers, least) in targets {
        let together = run(tree, settings, workers);
        assert_eq!(
            (&alone.end.status, alone.end.answers),
            (&together.end.status, together.end.answers)
        );
        let efficiency = alone.makespan.div_duration_f64(together.makespan) / workers as f64;
        println!("{:.1?} alone, efficiency {efficiency:.3} on {workers} workers", alone.makespan);
        assert!(efficiency > least && together.efficiency > least);
    }
}

/// The steps of a search, as a multiple of those of one depth-first pass on one worker, which must
/// agree with it.
fn repetition(tree: &Grown, settings: &Settings) -> f64 {
    let once = run(tree, &Settings { strategy: Strategy::Depth, ..settings.clone() }, 1).end;
    let deepened = run(tree, settings, 2).end;
    assert_eq!((once.answers, once.status), (deepened.answers, deepened.status));
    let ratio = deepened.stats.steps as f64 / once.stats.steps as f64;
    println!(
        "{} steps in one pass, {ratio:.2} times that in {} bands",
        once.stats.steps, deepened.stats.bands
    );
    ratio
}

#[test]
fn uneven_trees_keep_many_workers_busy() {
    for seed in 1..3 {
        assert_efficiency(
            &uneven(seed, 500_000_000),
            &depth_first(),
            &[(2, 0.99), (8, 0.98), (64, 0.9)],
        );
    }
}

#[test]
fn a_thousand_workers_are_of_use() {
    assert_efficiency(
        &uneven(1, 5_000_000_000),
        &Settings { count: true, ..depth_first() },
        &[(1024, 0.7)],
    );
}

#[test]
fn searches_under_guards_run_in_parallel() {
    let gather = Grown::Gather(Box::new(uneven(4, 1_000_000_000)));
    let condition = Grown::If(Box::new([gather.clone(), Grown::Answer, Grown::spin()]));
    for tree in [gather, condition] {
        assert_efficiency(&tree, &depth_first(), &[(2, 0.97), (64, 0.9)]);
    }
}

#[test]
fn output_far_larger_than_the_buffers_stays_parallel() {
    let settings =
        Settings { tuning: Tuning { buffer: 16_384, ..Tuning::default() }, ..depth_first() };
    assert_efficiency(&uneven(5, 2_000_000_000), &settings, &[(2, 0.98), (8, 0.95), (64, 0.9)]);
}

#[test]
fn idle_workers_do_not_slow_a_tree_with_nothing_to_share() {
    for tree in [Grown::Burn(300_000, 0, Box::new(Grown::Answer)), Grown::Spine(10_000)] {
        assert_efficiency(&tree, &depth_first(), &[(8, 0.97 / 8.0)]);
    }
}

#[test]
fn deepening_a_finite_tree_costs_at_most_twice_one_pass() {
    for size in [9, 10] {
        assert!(repetition(&Grown::Queens(size, Vec::new()), &Settings::default()) <= 2.0);
    }
}

#[test]
fn a_leap_that_meets_no_cut_off_is_not_given_up_near_its_end() {
    // The early bands see only the queens, and so expect far too little.
    let tail = Grown::Step(1, 250_000_000, Box::new(Grown::Answer)).after(89);
    let tree = Grown::Choice(vec![tail, Grown::Queens(10, Vec::new())]);
    assert!(repetition(&tree, &Settings::default()) <= 1.1);
}

#[test]
fn deepening_an_exponential_tree_repeats_little() {
    for max_depth in 18..21 {
        assert!(
            repetition(
                &Grown::Trees(1),
                &Settings { max_depth: Some(max_depth), ..Settings::default() }
            ) <= 2.0
        );
    }
}

#[test]
fn a_long_calculation_is_not_redone() {
    assert!(
        repetition(&Grown::Burn(300_000, 0, Box::new(Grown::Answer)), &Settings::default()) <= 1.01
    );
}

#[test]
fn a_band_grown_wide_on_a_calculation_does_not_swallow_the_branching_after_it() {
    let tree = Grown::Burn(100_000, 0, Box::new(Grown::Trees(1)));
    for (kept_branches, most_steps) in [(64, 5_000_000), (0, 20_000_000)] {
        let tuning = Tuning { kept_branches, ..Tuning::default() };
        let end = run(&tree, &Settings { limit: Some(4), tuning, ..Settings::default() }, 2).end;
        assert_eq!((end.answers, end.status), (4, Status::Limit));
        assert!(end.stats.steps < most_steps, "{:?}", end.stats);
    }
}

#[test]
fn answers_that_fit_a_band_only_when_compressed_come_in_order() {
    let tree = Grown::Trees(1);
    let tuning = Tuning {
        buffer: 2048,
        band_widths: vec![22],
        band_budget: Some(u64::MAX),
        ..Tuning::default()
    };
    let settings = Settings {
        max_depth: Some(21),
        tuning: Tuning { fuel: 512, ..tuning },
        ..Settings::default()
    };
    for workers in [1, 3] {
        let mut chunks = Vec::new();
        let end =
            simulate_with(Walker::new(tree.clone()), settings.clone(), workers, COSTS, |chunk| {
                chunks.push(chunk)
            })
            .end;
        assert!(chunks.iter().map(Chunk::bytes).sum::<usize>() > 128 * 2048);
        assert_eq!(end.stats.bands, 1);
        assert_eq!(Outcome::new(&chunks, end), expected(&tree, &settings));
    }
}
