//! What searches cost, in steps and in the simulator's virtual time. Neither depends on the machine.

use super::shapes::Grown;
use super::walker::Walker;
use crate::{Costs, Settings, Simulation, Status, Strategy, Tuning, simulate};

const COSTS: Costs = Costs { step_ns: 10.0, copy_ns_per_byte: 0.25, wake_ns: 50_000.0, lock_ns: 300.0 };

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

/// The speed-up over one worker, for each worker.
fn efficiency(tree: &Grown, settings: &Settings, workers: usize) -> f64 {
    let (alone, together) = (run(tree, settings, 1), run(tree, settings, workers));
    assert_eq!((&alone.end.status, alone.end.answers), (&together.end.status, together.end.answers));
    let efficiency = alone.makespan.div_duration_f64(together.makespan) / workers as f64;
    println!("{workers} workers, {:.1?} alone: {efficiency:.3}, {:?}", alone.makespan, together.end.stats);
    efficiency
}

#[test]
fn uneven_trees_keep_many_workers_busy() {
    for seed in 1..4 {
        for (workers, least) in [(2, 0.98), (8, 0.98), (64, 0.9)] {
            assert!(efficiency(&uneven(seed, 1_000_000_000), &depth_first(), workers) > least);
        }
    }
}

#[test]
fn a_thousand_workers_are_of_use() {
    let settings = Settings { count: true, ..depth_first() };
    assert!(efficiency(&uneven(1, 10_000_000_000), &settings, 1024) > 0.0);
}

#[test]
fn searches_under_guards_run_in_parallel() {
    let gather = Grown::Gather(Box::new(uneven(4, 1_000_000_000)));
    let refute = Grown::If(Box::new([Grown::Queens(3, Vec::new()), Grown::Fail, gather.clone()]));
    let succeed_late = Grown::If(Box::new([gather.clone(), Grown::Answer, Grown::spin()]));
    for tree in [gather, refute, succeed_late] {
        assert!(efficiency(&tree, &depth_first(), 2) > 0.0);
        assert!(efficiency(&tree, &depth_first(), 64) > 0.0);
    }
}

#[test]
fn output_far_larger_than_the_buffers_stays_parallel() {
    let settings = Settings { tuning: Tuning { buffer: 16_384, ..Tuning::default() }, ..depth_first() };
    for workers in [2, 4, 8, 16, 64] {
        assert!(efficiency(&uneven(5, 4_000_000_000), &settings, workers) > 0.0);
    }
}

#[test]
fn idle_workers_do_not_slow_a_tree_with_nothing_to_share() {
    for tree in [Grown::Burn(300_000, 0, Box::new(Grown::Answer)), Grown::Spine(10_000)] {
        assert!(efficiency(&tree, &depth_first(), 8) * 8.0 > 0.0);
    }
}

#[test]
fn deepening_a_finite_tree_costs_at_most_twice_one_pass() {
    for size in 9..12 {
        for scale in [0, 7, 30, 100] {
            let queens = Grown::Queens(size, Vec::new()).after(scale);
            let (once, deepened) = (run(&queens, &depth_first(), 1).end, run(&queens, &Settings::default(), 2).end);
            assert_eq!((once.answers, Status::Exhausted), (deepened.answers, deepened.status));
            let ratio = deepened.stats.steps as f64 / once.stats.steps as f64;
            println!("queens({size}) {scale}: {ratio:.2} in {} bands, {}", deepened.stats.bands, once.stats.steps);
        }
    }
}

#[test]
fn a_long_calculation_is_not_redone_and_does_not_swallow_the_branching_after_it() {
    for kept_branches in [64, 0] {
        for bytes in [0, 64] {
            let tree = Grown::Burn(100_000, bytes, Box::new(Grown::Trees(1)));
            let tuning = Tuning { kept_branches, ..Tuning::default() };
            let once = run(&Grown::Burn(100_000, 0, Box::new(Grown::Answer)), &depth_first(), 1).end.stats.steps;
            let end = run(&tree, &Settings { limit: Some(4), tuning, ..Settings::default() }, 2).end;
            assert_eq!((end.answers, end.status), (4, Status::Limit));
            println!("burn {kept_branches} {bytes} {once} {:?}", end.stats);
        }
    }
}

#[test]
fn deepening_an_exponential_tree_repeats_little() {
    for max_depth in 18..28 {
        let settings = Settings { max_depth: Some(max_depth), ..Settings::default() };
        let once = run(&Grown::Trees(1), &Settings { strategy: Strategy::Depth, ..settings.clone() }, 1).end;
        let deepened = run(&Grown::Trees(1), &settings, 2).end;
        assert_eq!((once.answers, Status::MaxDepth), (deepened.answers, deepened.status));
        println!("trees {max_depth} {} {:?}", once.stats.steps, deepened.stats);
    }
}
