//! Loom runs the shipped pool, job and protocol under every interleaving of two workers and a
//! consumer, up to a bound on preemptions. Only the locks and the spawning of threads are swapped.
//!
//! Each model compares with the plain search, so a task that is lost or run twice, a band that ends
//! early and a merge out of order all show as a wrong result. A missed wake-up, or a band that
//! never ends, shows as a deadlock.

use super::reference::{Outcome, expected};
use super::tree::{Node, Tree, answer, choice, step};
use super::walker::Walker;
use crate::pool::queue::{Spawn, ThreadLoop};
use crate::sync::{Condvar, FAULT, Fault, Mutex};
use crate::{Pool, Received, Search, Settings, Status, Strategy, Tuning};
use std::mem::ManuallyDrop;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

const WORKERS: usize = 2;
const PREEMPTIONS: usize = 2;

/// Stands in for rayon.
struct Threads {
    spawned: Mutex<Spawned>,
    changed: Condvar,
}

#[derive(Default)]
struct Spawned {
    /// The loops that wait for a thread.
    loops: Vec<ThreadLoop>,
    /// Whether no more will come.
    is_closed: bool,
}

impl Threads {
    fn serve(&self) {
        let mut guard = self.spawned.lock();
        loop {
            if let Some(thread_loop) = guard.loops.pop() {
                drop(guard);
                thread_loop.run();
                guard = self.spawned.lock();
            } else if guard.is_closed {
                return;
            } else {
                guard = self.changed.wait(guard, None);
            }
        }
    }

    fn close(&self) {
        self.spawned.lock().is_closed = true;
        for _ in 0..WORKERS {
            self.changed.notify();
        }
    }
}

impl Spawn for Arc<Threads> {
    fn spawn(&self, thread_loop: ThreadLoop) {
        self.spawned.lock().loops.push(thread_loop);
        self.changed.notify();
    }

    fn now(&self) -> Duration {
        Duration::ZERO
    }
}

fn model(run: impl Fn(&Pool) + Send + Sync + 'static) {
    let mut builder = loom::model::Builder::new();
    builder.preemption_bound.get_or_insert(PREEMPTIONS);
    builder.max_branches = 10_000;
    builder.check(move || {
        let threads = Arc::new(Threads {
            spawned: Mutex::new(Spawned::default()),
            changed: Condvar::default(),
        });
        let workers = [(); WORKERS].map(|()| {
            let threads = threads.clone();
            loom::thread::spawn(move || threads.serve())
        });
        run(&Pool::on(WORKERS, threads.clone()));
        threads.close();
        for worker in workers {
            worker.join().unwrap();
        }
    });
}

/// Splits after every step.
fn eager(strategy: Strategy) -> Settings {
    let tuning = Tuning { always_split: true, fuel: 1, ..Tuning::default() };
    Settings { strategy, tuning, ..Settings::default() }
}

fn start(pool: &Pool, tree: &Tree, settings: &Settings) -> Search {
    pool.start(Walker::new(tree.clone()), settings.clone())
}

fn check(tree: Tree, settings: Settings) {
    let split = Arc::new(AtomicBool::new(false));
    let seen = split.clone();
    model(move |pool| {
        // Dropping a search takes a lock, which would abort a model that is already failing.
        let mut search = ManuallyDrop::new(start(pool, &tree, &settings));
        let mut chunks = Vec::new();
        let end = loop {
            match search.recv() {
                Received::Events(chunk) => chunks.push(chunk),
                Received::Snapshot { .. } => unreachable!("none was asked for"),
                Received::End(end) => break end,
            }
        };
        drop(ManuallyDrop::into_inner(search));
        seen.fetch_or(end.stats.steals > 0, Relaxed);
        assert_eq!(Outcome::new(&chunks, end), expected(&tree, &settings), "not the plain result");
    });
    assert!(split.load(Relaxed), "the model never split");
}

#[test]
fn no_task_is_lost_or_run_twice_and_the_merge_keeps_order() {
    check(choice([1, 2, 3].map(answer)), eager(Strategy::Depth));
}

#[test]
fn a_band_ends_exactly_when_its_work_has() {
    let mut settings = eager(Strategy::Deepening);
    settings.tuning.band_widths = vec![1];
    check(choice([step(1, answer(1)), answer(2)]), settings);
}

#[test]
fn lowering_the_limit_races_with_a_split() {
    let tree = choice([step(1, answer(1)), choice([step(2, answer(2)), answer(3)])]);
    check(tree, Settings { limit: Some(1), ..eager(Strategy::Deepening) });
}

#[test]
fn a_gather_gets_every_partial_result_in_order() {
    check(Node::Gather(choice([1, 2].map(answer)), answer(0)).into(), eager(Strategy::Depth));
}

fn prune() {
    check(
        Node::If(answer(1), answer(2), choice([3, 4].map(answer))).into(),
        eager(Strategy::Depth),
    );
}

#[test]
fn a_prune_races_with_a_split() {
    prune();
}

/// Buffers of one byte park a task at each event, behind the front and behind the consumer.
fn park() {
    let mut settings = eager(Strategy::Depth);
    settings.tuning.buffer = 1;
    check(choice([1, 2].map(answer)), settings);
}

#[test]
fn a_parked_task_is_woken() {
    park();
}

#[test]
fn a_cancel_races_with_a_split() {
    let tree = choice([1, 2].map(answer));
    let settings = eager(Strategy::Depth);
    model(move |pool| {
        let mut search = start(pool, &tree, &settings);
        let first = search.recv();
        search.canceller().cancel();
        let (Received::Events(first), Received::End(end)) = (first, search.recv()) else {
            panic!("events must come before a cancel, and none after it");
        };
        let outcome = Outcome::new(&[first], end);
        let whole = expected(&tree, &settings);
        assert!(
            whole.items.starts_with(&outcome.items)
                && outcome.answers == outcome.items.len() as u64
        );
        assert!(outcome.status == Status::Cancelled || outcome == whole);
    });
}

#[test]
fn jobs_share_the_pool() {
    let settings = Settings::default();
    model(move |pool| {
        let trees = [1, 2, 3].map(answer);
        let searches = trees.each_ref().map(|tree| start(pool, tree, &settings));
        for (search, tree) in searches.into_iter().zip(&trees) {
            assert_eq!(Outcome::of(search), expected(tree, &settings));
        }
    });
}

#[test]
#[should_panic(expected = "not the plain result")]
fn loom_sees_a_prune_that_spares_a_running_task() {
    FAULT.set(Some(Fault::PruneSparesRunning));
    prune();
}

#[test]
#[should_panic(expected = "deadlock")]
fn loom_sees_a_lost_wake_up() {
    FAULT.set(Some(Fault::LostWake));
    park();
}
