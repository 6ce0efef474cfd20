//! Random trees through the scheduler, against the plain search.

use super::reference::{Outcome, expected};
use super::tree::{Node, Shape, Tree, answer, choice};
use super::walker::Walker;
use crate::pool::simulate::simulate_with;
use crate::{Costs, Pool, Settings, Status, Tuning};
use proptest::collection::vec;
use proptest::option::weighted;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

/// A `Hold` is at most this large, and a tree at most this high.
const HOLD_BYTES: usize = 40_000;
const HEIGHT: u32 = 9;

fn trees(outputs: bool, errors: bool) -> impl Strategy<Value = Tree> {
    let leaf = (0..100, 0..4_u8).prop_map(move |(kind, value)| match kind {
        0 if errors => Node::Error(value).into(),
        0..35 => choice([]),
        _ => answer(value),
    });
    leaf.prop_recursive(HEIGHT, 4000, 2, move |tree| {
        let nodes = prop_oneof![
            6 => vec(tree.clone(), 2..5).prop_map(Node::Choice),
            5 => (0..4_u64, 1..12_u64, tree.clone())
                .prop_map(|(depth, work, next)| Node::Step { depth, work, next }),
            2 => (0..4_u8, tree.clone()).prop_map(move |(value, next)| {
                if outputs { Node::Output(value, next) } else { Node::Choice(vec![next]) }
            }),
            1 => (0..HOLD_BYTES, tree.clone()).prop_map(|(bytes, next)| Node::Hold(bytes, next)),
            1 => (tree.clone(), tree.clone(), tree.clone())
                .prop_map(|(guard, then, other)| Node::If(guard, then, other)),
            1 => (tree.clone(), tree).prop_map(|(guard, then)| Node::Gather(guard, then)),
        ];
        nodes.prop_map(Tree::from)
    })
}

fn tunings() -> impl Strategy<Value = Tuning> {
    let bands = (vec(1..9_u64, 0..3), weighted(0.3, 1..200_u64), select(&[0, 2, 64][..]));
    let slices = (
        prop::bool::weighted(0.85),
        select(&[1, 2, 3, 7, 50][..]),
        select(&[1, 4, 120, 1 << 20][..]),
    );
    (bands, slices).prop_map(
        |((band_widths, band_budget, kept_branches), (always_split, fuel, buffer))| Tuning {
            band_widths,
            band_budget,
            always_split,
            fuel,
            buffer,
            kept_branches,
        },
    )
}

fn settings() -> impl Strategy<Value = Settings> {
    let order = select(
        &[crate::Strategy::Deepening, crate::Strategy::Deepening, crate::Strategy::Depth][..],
    );
    let limits = (weighted(0.3, 0..30_u64), weighted(0.4, 0..10_u64), weighted(0.2, 1..4_usize));
    let modes = (prop::bool::weighted(0.3), prop::bool::weighted(0.2), any::<bool>());
    (order, limits, modes, tunings()).prop_map(
        |(strategy, (limit, max_depth, threads), (count, distinct, quiet), tuning)| Settings {
            strategy,
            limit,
            max_depth,
            threads,
            count,
            distinct,
            quiet,
            tuning,
            ..Settings::default()
        },
    )
}

fn jobs() -> impl Strategy<Value = (Tree, Settings)> {
    let gathered = trees(true, false).prop_map(|guard| Node::Gather(guard, answer(0)).into());
    (prop_oneof![3 => trees(true, true), 1 => trees(false, false), 1 => gathered], settings())
}

/// Workers and costs, which between them decide the interleaving.
fn machines() -> impl Strategy<Value = (usize, Costs)> {
    let costs = (1.0..50.0, 0.0..0.3, 0.0..300.0, 0.0..10.0);
    let costs = costs.prop_map(|(step_ns, copy_ns_per_byte, wake_ns, lock_ns)| Costs {
        step_ns,
        copy_ns_per_byte,
        wake_ns,
        lock_ns,
    });
    (select(&[1, 2, 3, 5, 16, 64][..]), costs)
}

fn simulated(tree: &Tree, settings: &Settings, (workers, costs): (usize, Costs)) -> Outcome {
    let mut chunks = Vec::new();
    let run = simulate_with(Walker::new(tree.clone()), settings.clone(), workers, costs, |chunk| {
        chunks.push(chunk)
    });
    Outcome::new(&chunks, run.end)
}

/// The most that one branch holds at once, or more.
fn peak(tree: &Tree) -> usize {
    match tree.node() {
        Node::Answer(_) | Node::Error(_) => 0,
        Node::Output(_, next) | Node::Step { next, .. } => peak(&next),
        Node::Hold(bytes, next) => bytes + peak(&next),
        Node::Choice(alternatives) => alternatives.iter().map(peak).max().unwrap_or(0),
        Node::If(guard, then, otherwise) => (peak(&guard) + peak(&then)).max(peak(&otherwise)),
        Node::Gather(guard, then) => peak(&guard).max(peak(&then)),
    }
}

fn config(cases: u32) -> ProptestConfig {
    let cases = if std::env::var_os("PROPTEST_CASES").is_some() {
        ProptestConfig::default().cases
    } else {
        cases
    };
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    }
}

proptest! {
    #![proptest_config(config(1000))]

    #[test]
    fn any_interleaving_gives_the_plain_result((tree, settings) in jobs(), machine in machines()) {
        prop_assert_eq!(simulated(&tree, &settings, machine), expected(&tree, &settings));
    }

    #[test]
    fn real_threads_give_the_plain_result((tree, settings) in jobs(), threads in 1..5_usize) {
        let search = Pool::new(threads).unwrap().start(Walker::new(tree.clone()), settings.clone());
        prop_assert_eq!(Outcome::of(search), expected(&tree, &settings));
    }

    #[test]
    fn memory_that_suffices_for_one_task_suffices(
        (tree, settings) in jobs(),
        machine in machines(),
    ) {
        let settings = Settings { memory: Some(peak(&tree) + 8000), distinct: false, ..settings };
        prop_assert_eq!(simulated(&tree, &settings, machine), expected(&tree, &settings));
    }

    #[test]
    fn too_little_memory_gives_a_prefix(
        (tree, settings) in jobs(),
        machine in machines(),
        bytes in 0..HOLD_BYTES,
    ) {
        let settings = Settings { memory: Some(bytes), ..settings };
        let outcome = simulated(&tree, &settings, machine);
        let whole = expected(&tree, &settings);
        if outcome.status == Status::Memory {
            prop_assert!(whole.items.starts_with(&outcome.items));
            prop_assert!(outcome.answers <= whole.answers);
        } else {
            prop_assert_eq!(outcome, whole);
        }
    }

    #[test]
    fn unordered_gives_the_same_events(
        tree in trees(true, false),
        settings in settings(),
        machine in machines(),
    ) {
        let settings = Settings { unordered: true, limit: None, distinct: false, ..settings };
        let mut outcome = simulated(&tree, &settings, machine);
        let mut whole = expected(&tree, &settings);
        outcome.items.sort();
        whole.items.sort();
        prop_assert_eq!(outcome, whole);
    }
}
