//! How shards spread, what they cost, and what a driver does when things go wrong.

use super::*;
use dodona::Error;

fn prolog(text: &str, query: &str) -> Query {
    Program::from_text(text, Dialect::Prolog).unwrap().query(query).unwrap()
}

fn start(query: &Query, options: Options, shard_time: Duration) -> Run {
    Run::new(query, options, Options::default().threads(1), shard_time)
}

impl Run {
    /// Runs all shards that are out, as workers would side by side, and returns their number.
    fn round(&mut self) -> usize {
        self.dispatch();
        let out = std::mem::take(&mut self.out);
        out.iter().for_each(|shard| self.complete(shard));
        out.len()
    }

    fn end(&self) -> &str {
        self.events.last().expect("it has ended")
    }
}

const WORK: &str = "
    spin(N) :- ( N > 0 -> M is N - 1, spin(M) ; true ).
    count(Low, High, Low) :- Low =< High.
    count(Low, High, X) :- Low < High, Next is Low + 1, count(Next, High, X).
    loop :- loop.";

#[test]
fn many_workers_soon_have_work() {
    let wide = "between(1, 9, A), between(1, 9, B), between(1, 9, C), between(1, 9, D), spin(2000)";
    for query in [wide, "count(1, 100000, X), spin(200)"] {
        let mut run = start(&prolog(WORK, query), Options::default().count(true), Duration::ZERO);
        run.workers = 32;
        assert!((0..6).any(|_| run.round() == 32), "{query}");
    }
}

#[test]
fn a_long_row_is_cut_into_parts_of_many_alternatives() {
    let query = prolog(WORK, "count(1, 20000, X), spin(5)");
    let mut run = start(&query, Options::default().count(true), Duration::ZERO);
    let mut rounds = 0;
    while run.round() > 0 {
        rounds += 1;
    }
    run.read();
    assert_eq!(run.end(), r#"{"type":"end","status":"exhausted","answers":20000}"#);
    assert!(
        run.shards > 2 * rounds && run.shards < 1000,
        "{} shards in {rounds} rounds",
        run.shards
    );
}

#[test]
fn a_deterministic_stretch_is_run_once() {
    let query = prolog(WORK, "spin(200000), findall(X, between(1, 50000, X), _)");
    let mut alone = query.solve(Options::default().threads(1)).unwrap();
    assert_eq!(alone.by_ref().count(), 1);
    let run = start(&query, Options::default(), Duration::ZERO).finish(&mut Rng::with_seed(0));
    assert_eq!(run.events, events(&query, Options::default()));
    assert!(
        run.shards < 5 && run.search.progress().steps < 2 * alone.end().unwrap().stats.steps,
        "{}",
        run.shards
    );
}

#[test]
fn a_search_that_cannot_spread_says_why() {
    let queries = [
        ("findall(X, (between(1, 3000, X), spin(2000)), _)", "inside a guard"),
        ("between(1, 3000, X), spin(2000), X > 2999, !", "inside a guard"),
        ("spin(6000000)", "one long branch"),
    ];
    for (query, why) in queries {
        let query = prolog(WORK, query);
        let mut run = start(&query, Options::default(), Duration::from_millis(8));
        while run.round() > 0 {}
        run.read();
        assert_eq!(run.events, events(&query, Options::default()));
        let warning = run.driver.take_warning().unwrap();
        assert!(warning.code() == "not-spread" && warning.message().contains(why), "{warning}");
        assert!(run.driver.take_warning().is_none());
    }
}

#[test]
fn a_driver_holds_little_when_the_left_is_slow_or_nobody_reads() {
    let query = prolog(WORK, "between(1, 1000000000, X)");
    let memory = 4 << 20;
    let mut run = start(&query, Options::default().memory(memory), Duration::from_millis(400));
    run.round();
    run.read();
    run.dispatch();
    let leftmost = run.out.remove(0);
    let read_before = run.events.len();
    // On a busy machine a shard may seem slow to start, and then overfills its room.
    let comes_to_rest = |run: &mut Run| {
        (0..500).any(|_| run.round() == 0) && run.search.progress().bytes < 3 * memory
    };
    assert!(comes_to_rest(&mut run));
    run.complete(&leftmost);
    assert!(comes_to_rest(&mut run));
    run.read();
    assert!(run.events.len() > read_before + 10_000 && run.round() > 0);
}

#[test]
fn an_endless_shard_gives_way_to_the_leftmost() {
    let mut run =
        start(&prolog(WORK, "spin(20000) ; loop"), Options::default().limit(1), Duration::ZERO);
    run.round();
    run.dispatch();
    let [(left, _), (endless, _)] = run.out[..] else { panic!("{} shards are out", run.out.len()) };
    run.driver.put_back(left);
    assert_eq!(run.driver.next(1), Some(Dispatch::Withdraw(endless)));
    run.workers = 1;
    run.out = Vec::new();
    run.round();
    run.read();
    assert_eq!(run.end(), r#"{"type":"end","status":"limit","answers":1}"#);
}

#[test]
fn unordered_answers_are_all_there() {
    let query = prolog(WORK, "between(1, 3000, X), spin(20)");
    let mut found = start(&query, Options::default().unordered(true), Duration::ZERO)
        .finish(&mut Rng::with_seed(0))
        .events;
    let mut expected = events(&query, Options::default());
    assert_ne!(found, expected);
    found.sort();
    expected.sort();
    assert_eq!(found, expected);
}

#[test]
fn memory_runs_out_in_its_place() {
    let text = format!("{WORK} grow(L) :- grow([L|L]), true(L). true(_).");
    let query = prolog(&text, "between(1, 40, X), spin(3000), ( X > 30 -> grow([]) ; true )");
    for search in [Strategy::Depth, Strategy::Deepening] {
        let options = Options::default().memory(1 << 20).search(search);
        let run = start(&query, options.clone(), Duration::ZERO).finish(&mut Rng::with_seed(1));
        assert_eq!(run.end(), r#"{"type":"end","status":"memory","answers":30}"#);
        assert_eq!(run.events, events(&query, options));
    }
}

#[test]
fn a_search_fails_when_its_workers_keep_dying_and_can_be_resumed() {
    let query = prolog(WORK, "between(1, 300, X), spin(200)");
    let mut run = start(&query, Options::default().checkpoints(Duration::MAX), Duration::ZERO);
    run.round();
    while let Some(Dispatch::Run { id, .. }) = run.driver.next(1) {
        run.driver.put_back(id);
    }
    run.read();
    let (before, checkpoint) = run.checkpoints.pop().unwrap();
    assert!(
        before > 0
            && run.events[before].contains("5 workers in a row")
            && run.end().contains(r#""status":"error""#)
    );
    assert_eq!(
        events(&query, Options::default().resume(checkpoint)),
        events(&query, Options::default())[before..]
    );
}

#[test]
fn a_search_fails_without_its_driver() {
    let error =
        prolog("", "true").count(Options::default().cluster(Cluster::new(drop))).unwrap_err();
    assert_eq!(error.diagnostics()[0].message(), "the search has lost its driver");
}

#[test]
fn what_does_not_belong_to_the_search_is_refused() {
    let query = prolog(WORK, "spin(1)");
    let mut run = start(&query, Options::default(), Duration::ZERO);
    let why = |error: Option<Error>| error.expect("it is refused").to_string();
    let refusal =
        |query: &Query, setup: &[u8]| why(Worker::new(query, setup, Options::default()).err());
    let setup = run.driver.setup().to_vec();
    let version = env!("CARGO_PKG_VERSION");
    let changed = |at: usize| [&setup[..at], &[setup[at] ^ 1], &setup[at + 1..]].concat();
    assert!(refusal(&query, &changed(4)).contains(&format!("but the worker has {version}")));
    assert!(refusal(&query, &changed(4 + version.len() + 16)).contains("other code"));
    assert!(refusal(&query, &setup[..setup.len() - 1]).contains("cannot be read"));
    assert!(refusal(&prolog(WORK, "spin(2)"), &setup).contains("another program or query"));

    run.dispatch();
    let (id, shard) = run.out[0].clone();
    assert!(why(run.worker.start(&shard[..shard.len() - 1]).err()).contains("cannot be read"));
    assert!(why(run.driver.complete(id, b"no result").err()).contains("cannot be read"));
    assert_eq!(run.finish(&mut Rng::with_seed(0)).events, events(&query, Options::default()));
}
