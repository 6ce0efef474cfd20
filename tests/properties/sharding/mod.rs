//! A search in shards gives the events of one machine, however they are cut, lost, repeated and
//! ordered.

mod examples;

use crate::{Tier, for_small_queries, seeds};
use dodona::cluster::{Cluster, Dispatch, Driver, Worker};
use dodona::{Checkpoint, Dialect, Event, Options, Pool, Program, Query, Search, Strategy, Tuning};
use fastrand::Rng;
use std::sync::mpsc;
use std::task::Poll;
use std::time::{Duration, Instant};

const PATIENCE: Duration = Duration::from_secs(60);

/// Rows of alternatives with one choice point at a time, among guards, output and errors.
const ROWS: &str = "
    count(Low, High, Low) :- Low =< High.
    count(Low, High, X) :- Low < High, Next is Low + 1, count(Next, High, X).
    noisy(N, X) :- N > 0, write(N), ( \\+ N mod 3 =:= 0 -> true ; nl ), ( X = N ; M is N - 1, noisy(M, X) ).
    caught(N, X) :- N > 0, catch(( N mod 4 =:= 0 -> throw(N) ; true ), _, write(ball)), ( X = N ; M is N - 1, caught(M, X) ).
    gathered(N, X) :- N > 0, findall(Y, count(1, 3, Y), L), ( member(X, L) ; M is N - 1, gathered(M, X) ).
    ?- count(1, 60, X), X mod 7 =:= 0.
    ?- count(1, 12, X), count(X, 12, Y), Z is (X * Y) mod 5, Z > 2.
    ?- noisy(25, X), once(count(X, 99, Y)).
    ?- caught(20, X), ( X = Y ; count(1, 2, Y) ).
    ?- gathered(12, X).
    ?- count(1, 40, X), write(X), X > 30, throw(late).
    ?- numlist(1, 50, L), member(X, L), ( X mod 9 =:= 0 -> count(1, 9, Y) ; Y = 0 ).";

/// A search, and the workers that a test plays for it.
struct Run {
    search: Search,
    driver: Driver,
    worker: Worker,
    workers: usize,
    out: Vec<(u64, Vec<u8>)>,
    events: Vec<String>,
    /// Each with the number of events before it.
    checkpoints: Vec<(usize, Checkpoint)>,
    shards: usize,
    has_ended: bool,
}

impl Run {
    fn new(query: &Query, options: Options, own: Options, shard_time: Duration) -> Run {
        let (sender, drivers) = mpsc::channel();
        let cluster =
            Cluster::new(move |driver| sender.send(driver).unwrap()).shard_time(shard_time);
        let search = query.search(options.cluster(cluster)).unwrap();
        let driver = drivers.recv().unwrap();
        let worker = Worker::new(query, driver.setup(), own).unwrap();
        let (out, events, checkpoints, shards, has_ended) = Default::default();
        Run { search, driver, worker, workers: 3, out, events, checkpoints, shards, has_ended }
    }

    fn dispatch(&mut self) {
        while let Some(dispatch) = self.driver.next(self.workers) {
            match dispatch {
                Dispatch::Run { id, shard } => self.out.push((id, shard)),
                Dispatch::Withdraw(withdrawn) => self.out.retain(|(id, _)| *id != withdrawn),
            }
        }
    }

    fn complete(&mut self, (id, shard): &(u64, Vec<u8>)) {
        let result = self.worker.start(shard).unwrap().wait(PATIENCE).expect("a shard ends");
        self.driver.complete(*id, &result).unwrap();
        self.shards += 1;
    }

    fn read(&mut self) {
        while let Poll::Ready(Some(event)) = self.search.poll(Duration::ZERO) {
            self.has_ended |= matches!(event, Event::End(_));
            match event {
                Event::Checkpoint(checkpoint) => {
                    self.checkpoints.push((self.events.len(), checkpoint))
                }
                event => self.events.push(event.to_json()),
            }
        }
    }

    /// Runs shards in any order. Some are lost, and some come back twice or after they were given
    /// up.
    fn finish(mut self, rng: &mut Rng) -> Run {
        let started = Instant::now();
        let mut has_lost = false;
        while !self.has_ended {
            assert!(started.elapsed() < PATIENCE, "it gets nowhere after {} shards", self.shards);
            if rng.u8(..16) == 0 {
                self.workers = [1, 2, 3, 5, 20][rng.usize(..5)];
            }
            self.dispatch();
            if !self.out.is_empty() {
                // The oldest come first often enough that an endless search gets on at the left.
                let shard =
                    self.out.remove(if rng.bool() { 0 } else { rng.usize(..self.out.len()) });
                has_lost = !has_lost && rng.u8(..24) == 0;
                if has_lost {
                    self.driver.put_back(shard.0);
                }
                for _ in 0..usize::from(!has_lost) + usize::from(rng.u8(..16) == 0) {
                    self.complete(&shard);
                }
            }
            if self.out.is_empty() || rng.bool() {
                self.read();
            }
        }
        self
    }
}

fn any_tuning(rng: &mut Rng) -> Tuning {
    Tuning {
        band_widths: (0..rng.usize(..3)).map(|_| rng.u64(1..12)).collect(),
        band_budget: (rng.u8(..3) == 0).then(|| rng.u64(1..2000)),
        always_split: rng.bool(),
        fuel: [1, 3, 17, 60, 200][rng.usize(..5)],
        buffer: [8, 256, 1 << 20, 1 << 20][rng.usize(..4)],
        ..Tuning::default()
    }
}

fn events(query: &Query, options: Options) -> Vec<String> {
    query.search(options.timeout(PATIENCE)).unwrap().map(|event| event.to_json()).collect()
}

/// Runs a request in shards, and goes on from one of its checkpoints in shards or not. Returns the
/// number of shards.
fn check(query: &Query, request: Options, pool: &Pool, rng: &mut Rng, subject: &str) -> usize {
    let request = request.pool(pool);
    let expected = events(query, request.clone().threads(1));
    let sharded = |options: Options, rng: &mut Rng| {
        let options = Tier::any(rng, 48).set(options.tuning(any_tuning(rng)));
        let own = Options::default().pool(pool).threads(rng.usize(1..=3)).tuning(any_tuning(rng));
        let shard_time = Duration::from_micros(if rng.u8(..4) == 0 { rng.u64(..4000) } else { 0 });
        let context = format!("{subject}\n{options:?}\n{own:?}\n{shard_time:?}");
        (
            Run::new(query, options, own.collect_always(rng.u8(..8) == 0), shard_time).finish(rng),
            context,
        )
    };
    let (mut run, context) =
        sharded(request.clone().checkpoints(rng.bool().then_some(Duration::ZERO)), rng);
    assert_eq!(run.events, expected, "{context}");
    if !run.checkpoints.is_empty() {
        let (before, checkpoint) = run.checkpoints.swap_remove(rng.usize(..run.checkpoints.len()));
        let resuming = request.resume(Checkpoint::from_bytes(&checkpoint.to_bytes()).unwrap());
        assert_eq!(
            events(query, resuming.clone().tuning(any_tuning(rng))),
            expected[before..],
            "{context}"
        );
        let (resumed, context) = sharded(resuming, rng);
        assert_eq!(resumed.events, expected[before..], "{context}");
    }
    run.shards
}

pub fn try_query(
    query: &Query,
    max_depth: Option<u64>,
    pool: &Pool,
    rng: &mut Rng,
    subject: &str,
) -> usize {
    let try_strategy = |strategy| {
        let request = Options::default().search(strategy).max_depth(max_depth);
        let request = request.limit((rng.u8(..5) == 0).then(|| rng.u64(1..20)));
        check(query, request.count(rng.u8(..4) == 0).distinct(rng.u8(..5) == 0), pool, rng, subject)
    };
    [Strategy::Deepening, Strategy::Depth].map(try_strategy).iter().sum()
}

#[test]
fn random_programs_give_the_same_in_shards() {
    let pool = Pool::new(3).unwrap();
    let mut shards = 0;
    for_small_queries(30, |query, depth, rng, subject| {
        shards += try_query(query, Some(depth), &pool, rng, subject)
    });
    assert!(shards > 1500, "only {shards} shards were run");
}

#[test]
fn guards_and_long_rows_give_the_same_in_shards() {
    let guards =
        Program::load(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs/guards.pl")).unwrap();
    let rows = Program::from_text(ROWS, Dialect::Prolog).unwrap();
    let pool = Pool::new(3).unwrap();
    let mut shards = 0;
    for mut rng in seeds(3).map(Rng::with_seed) {
        for (index, query) in rows.queries().chain(guards.queries()).enumerate() {
            let max_depth = (rng.u8(..4) == 0).then(|| rng.u64(10..40));
            shards +=
                try_query(&query.unwrap(), max_depth, &pool, &mut rng, &format!("query {index}"));
        }
    }
    assert!(shards > 3000, "only {shards} shards were run");
}
