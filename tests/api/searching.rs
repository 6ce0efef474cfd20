//! Answers, events and transcripts, and the ways in which a search ends.

use crate::*;
use dodona::{Dialect, Error, Event, Format, Pool, Status, Strategy};
use std::task::Poll;
use std::thread;
use std::time::Duration;

const MOMENT: Duration = Duration::from_millis(20);

/// The error that ends the answers of `query`, after its one answer.
#[track_caller]
fn error_after_one_answer(query: &str, options: Options) -> Error {
    let mut answers = sample().solve(query, options.search(Strategy::Depth)).unwrap();
    assert_eq!(answers.next().unwrap().unwrap()["X"].as_i64(), Some(1));
    let error = answers.next().unwrap().unwrap_err();
    assert!(answers.next().is_none());
    error
}

#[test]
fn answers_come_in_order_with_their_depths() {
    let mut answers = sample().solve("join(U, V, [1,2])", Options::default()).unwrap();
    assert!(answers.end().is_none());
    let found: Vec<_> =
        answers.by_ref().map(Result::unwrap).map(|a| format!("{}: {a}", a.depth())).collect();
    assert_eq!(found, ["1: U = [], V = [1,2]", "2: U = [1], V = [2]", "3: U = [1,2], V = []"]);
    let end = answers.end().unwrap();
    assert_eq!((end.status, end.answers), (Status::Exhausted, 3));
    assert!(end.stats.steps > 0);
}

#[test]
fn a_limit_that_was_asked_for_is_a_quiet_end() {
    let program = sample();
    let limits = [
        (Options::default().limit(4), Status::Limit, 4),
        (Options::default().limit(0), Status::Limit, 0),
        (Options::default().max_depth(3), Status::MaxDepth, 3),
    ];
    for (options, status, count) in limits {
        let mut answers = program.solve("from(0, N)", options.clone()).unwrap();
        assert_eq!(answers.by_ref().map(Result::unwrap).count() as u64, count);
        assert_eq!(answers.end().unwrap().status, status);
        assert_eq!(program.count("from(0, N)", options).unwrap(), count);
    }
}

#[test]
fn any_other_early_end_is_an_error() {
    let timed = Options::default().timeout(Duration::from_secs(2));
    assert!(matches!(error_after_one_answer("lone(X)", timed), Error::Timeout));
    let small = Options::default().memory(8 << 20);
    assert!(matches!(
        error_after_one_answer("X = 1, (L = [] ; L = counting(0))", small),
        Error::Memory
    ));
    assert!(matches!(
        error_after_one_answer("faulty(_, X)", Options::default()),
        Error::Runtime(_)
    ));
    assert!(matches!(
        sample().count("spin", Options::default().timeout(MOMENT)),
        Err(Error::Timeout)
    ));
}

#[test]
fn another_thread_can_cancel() {
    let mut answers = sample().solve("spin", Options::default()).unwrap();
    let canceller = answers.canceller();
    thread::spawn(move || canceller.cancel());
    assert!(matches!(answers.next(), Some(Err(Error::Cancelled))));
}

#[test]
fn polling_gives_control_back() {
    let mut search = sample().query("spin").unwrap().search(Options::default()).unwrap();
    while search.progress().steps == 0 {
        assert!(search.poll(MOMENT).is_pending());
    }
    search.canceller().cancel();
    assert!(matches!(search.next(), Some(Event::End(end)) if end.status == Status::Cancelled));
    assert!(matches!(search.poll(MOMENT), Poll::Ready(None)));
}

#[test]
fn events_and_the_transcript_tell_the_same_story() {
    let query = sample().query(r#"faulty(_, N), write(N), Q = pair('"', [_])"#).unwrap();
    let options = Options::default().search(Strategy::Depth);
    let events: Vec<_> = query.search(options.clone()).unwrap().collect();
    assert!(matches!(
        events[..],
        [Event::Output(_), Event::Answer(_), Event::Diagnostic(_), Event::End(_)]
    ));

    let mut written = Vec::new();
    let end = query.transcript(Format::Jsonl, options).unwrap().write_all(&mut written).unwrap();
    assert_eq!(
        String::from_utf8(written).unwrap(),
        events.iter().map(|e| e.to_json() + "\n").collect::<String>()
    );
    assert!(end.status == Status::Error && end.error.is_some());
}

#[test]
fn programs_share_a_pool_beside_an_endless_search() {
    let options = Options::default().pool(&Pool::new(2).unwrap());
    let _endless = sample().solve("spin ; spin ; spin", options.clone()).unwrap();
    thread::scope(|scope| {
        for n in 1..=8 {
            let options = options.clone();
            scope.spawn(move || {
                let facts: String = (0..n).map(|i| format!("p({i}). ")).collect();
                let program = Program::from_text(&facts, Dialect::Dod).unwrap();
                assert_eq!(program.count("p(_), p(_)", options).unwrap(), n * n);
            });
        }
    });
}

#[test]
fn a_search_outlives_its_program_and_pool() {
    let answers = sample().solve("from(0, N)", Options::default().threads(3).limit(500)).unwrap();
    assert!(answers.map(|answer| answer.unwrap()["N"].as_i64().unwrap()).eq(0..500));
}

#[test]
fn code_serves_only_the_searches_that_it_fits() {
    let load = |text| Program::from_text(text, Dialect::Dod).unwrap();
    let program = load("p(1, 1). p(1, 2). p(2, 3).");
    let options = Options::default();
    let code = program.query("p(1, X)").unwrap().code(&options);
    code.compile();
    let long = |first| format!("p({first}, X){}", ", p(_, 3)".repeat(300));
    let long_code = program.query(&long(1)).unwrap().code(&options);
    assert_eq!(program.query(&long(1)).unwrap().code(&options), long_code);
    for (program, query, options, fits, count) in [
        (&program, "p(2, Y)", options.clone(), true, 1),
        (&program, "p(X, Y)", options.clone(), false, 3),
        (&program, "p(1, X)", options.clone().search(Strategy::Depth), false, 2),
        (&program, &long(2), options.clone(), false, 1),
        (&load("p(0, 0)."), "p(1, X)", options.clone(), false, 0),
    ] {
        let query = program.query(query).unwrap();
        assert_eq!(query.code(&options) == code, fits, "{}", query.text());
        for given in [&code, &long_code] {
            assert_eq!(
                query.count(options.clone().code(given)).unwrap(),
                count,
                "{}",
                query.text()
            );
        }
    }
}
