//! Jobs on real threads: how they end, and how they live beside each other and their consumers.

use super::reference::{Kind, Outcome, expected};
use super::shapes::Grown;
use super::tree::{Node, Tree, answer, choice, step};
use super::walker::Walker;
use crate::{Pool, Progress, Received, Search, Settings, Status, Strategy, Tuning};
use std::time::Duration;

const STRATEGIES: [Strategy; 2] = [Strategy::Deepening, Strategy::Depth];

fn start(tree: Grown, settings: Settings) -> Search {
    Pool::new(3).unwrap().start(Walker::new(tree), settings)
}

fn ending(tree: Grown, settings: Settings) -> (u64, Status) {
    let outcome = Outcome::of(start(tree, settings));
    (outcome.answers, outcome.status)
}

fn with(strategy: Strategy) -> Settings {
    Settings { strategy, ..Settings::default() }
}

fn hog() -> Grown {
    Grown::Burn(u64::MAX, 1000, Box::new(Grown::Fail))
}

fn await_progress(search: &Search, enough: impl Fn(Progress) -> bool) {
    while !enough(search.progress()) {
        std::thread::yield_now();
    }
}

#[test]
fn deepening_orders_by_depth_and_depth_by_the_tree() {
    let tree = choice([step(3, answer(1)), answer(2)]);
    for (strategy, order) in
        [(Strategy::Deepening, [(0, 2), (3, 1)]), (Strategy::Depth, [(3, 1), (0, 2)])]
    {
        let outcome =
            Outcome::of(Pool::new(2).unwrap().start(Walker::new(tree.clone()), with(strategy)));
        assert_eq!(
            outcome.items,
            order.map(|(depth, value)| (Kind::Answer, depth, vec![value, 0]))
        );
    }
}

#[test]
fn an_answer_between_two_loops_comes() {
    let tree = Grown::Choice(vec![Grown::spin(), Grown::Answer.after(100_000), Grown::spin()]);
    assert_eq!(
        ending(tree, Settings { limit: Some(1), ..Settings::default() }),
        (1, Status::Limit)
    );
}

#[test]
fn a_limit_of_zero_searches_nothing() {
    assert_eq!(
        ending(Grown::Panic, Settings { limit: Some(0), ..Settings::default() }),
        (0, Status::Limit)
    );
}

#[test]
fn an_answer_does_not_wait_for_the_end_and_a_cancel_ends_the_wait() {
    for strategy in STRATEGIES {
        let mut search = start(Grown::Choice(vec![Grown::Answer, Grown::spin()]), with(strategy));
        assert!(matches!(search.recv(), Received::Events(chunk) if chunk.events().count() == 1));
        assert!(
            search.try_recv().is_none() && search.recv_timeout(Duration::from_millis(5)).is_none()
        );
        let canceller = search.canceller();
        std::thread::spawn(move || canceller.cancel());
        assert_eq!(
            Outcome::of(search),
            Outcome { items: Vec::new(), answers: 1, status: Status::Cancelled }
        );
    }
}

#[test]
fn an_absent_consumer_costs_bounded_memory_and_no_thread_and_the_timeout_holds() {
    for strategy in STRATEGIES {
        let pool = Pool::new(1).unwrap();
        let timeout = Duration::from_millis(100);
        let tuning = Tuning { buffer: 1024, ..Tuning::default() };
        let search = pool.start(
            Walker::new(Grown::Babble),
            Settings { timeout: Some(timeout), tuning, ..with(strategy) },
        );
        let other = pool.start(Walker::new(Grown::Queens(8, Vec::new())), with(strategy));
        assert_eq!(Outcome::of(other).answers, 92);
        std::thread::sleep(timeout);
        assert!(search.progress().bytes < 512 << 10);
        let outcome = Outcome::of(search);
        assert!(outcome.status == Status::Timeout && outcome.items.len() < 10_000);
    }
}

#[test]
fn small_jobs_pass_endless_ones_which_all_go_on() {
    let pool = Pool::new(2).unwrap();
    let endless = [(); 5].map(|()| {
        pool.start(Walker::new(Grown::Trees(1)), Settings { count: true, ..with(Strategy::Depth) })
    });
    let small: Vec<_> =
        (0..10_000).map(|_| pool.start(Walker::new(answer(7)), Settings::default())).collect();
    assert!(small.into_iter().all(|search| Outcome::of(search).answers == 1));
    for search in &endless {
        let before = search.progress().steps;
        await_progress(search, |progress| progress.steps > before);
    }
}

#[test]
fn dropping_a_search_ends_its_job() {
    let search = start(Grown::spin(), Settings::default());
    await_progress(&search, |progress| progress.band > 1);
    let job = search.0.clone();
    drop(search);
    assert_eq!(Outcome::of(Search(job)).status, Status::Cancelled);
}

#[test]
fn a_panic_ends_one_job() {
    let pool = Pool::new(1).unwrap();
    let status = |tree| Outcome::of(pool.start(Walker::new(tree), Settings::default())).status;
    assert_eq!(status(Grown::Panic), Status::Panicked("a faulty task".into()));
    assert_eq!(status(Grown::Answer), Status::Exhausted);
}

#[test]
fn pruned_work_may_loop_write_or_eat_memory() {
    let slow = Grown::Step(0, 50_000_000, Box::new(Grown::Answer));
    for strategy in STRATEGIES {
        for needless in [Grown::spin(), Grown::Babble, hog(), Grown::Trees(1)] {
            let tree = Grown::If(Box::new([slow.clone(), Grown::Answer, needless]));
            let outcome =
                Outcome::of(start(tree, Settings { memory: Some(1 << 20), ..with(strategy) }));
            assert_eq!((outcome.items.len(), outcome.status), (1, Status::Exhausted));
        }
    }
}

#[test]
fn tasks_gathers_and_distinct_answers_count_against_memory() {
    for strategy in STRATEGIES {
        let settings = Settings { memory: Some(100_000), ..with(strategy) };
        assert_eq!(
            ending(Grown::Choice(vec![Grown::Answer, hog()]), settings.clone()),
            (1, Status::Memory)
        );
        let gather = Grown::Gather(Box::new(Grown::Uneven { seed: 1, work: 1 << 40 }));
        assert_eq!(ending(gather, settings), (0, Status::Memory));

        let tagged = |tag| Node::If(answer(tag), choice((0..100).map(answer)), choice([])).into();
        let many: Tree = choice((0..100).map(tagged));
        for (distinct, status) in [(false, Status::Exhausted), (true, Status::Memory)] {
            let settings =
                Settings { memory: Some(100_000), count: true, distinct, ..with(strategy) };
            assert_eq!(
                Outcome::of(Pool::new(2).unwrap().start(Walker::new(many.clone()), settings))
                    .status,
                status
            );
        }
    }
}

#[test]
fn a_count_takes_no_memory_for_its_answers() {
    for quiet in [false, true] {
        let settings = Settings {
            count: true,
            quiet,
            max_depth: Some(21),
            memory: Some(64 << 10),
            ..Settings::default()
        };
        assert_eq!(ending(Grown::Trees(1), settings), (23_714, Status::MaxDepth));
    }
}

#[test]
fn a_quiet_count_that_runs_out_of_memory_starts_again_in_bands() {
    let tree = Grown::Choice(vec![Grown::Answer, hog(), Grown::Answer]);
    let settings =
        Settings { count: true, quiet: true, memory: Some(1 << 20), ..Settings::default() };
    assert_eq!(ending(tree, settings), (2, Status::Memory));
}

#[test]
fn a_frontier_of_many_nodes_keeps_its_order() {
    let tree = Grown::Queens(7, Vec::new());
    let wide = Grown::Choice(
        [vec![Grown::Step(0, 100_000, Box::new(Grown::Answer))], vec![tree; 100]].concat(),
    );
    let tuning = Tuning { always_split: true, fuel: 200, ..Tuning::default() };
    let settings = Settings { tuning, ..with(Strategy::Depth) };
    assert_eq!(Outcome::of(start(wide.clone(), settings.clone())), expected(&wide, &settings));
}
