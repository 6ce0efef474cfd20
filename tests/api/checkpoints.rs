//! What a checkpoint saves, and which ones are refused.

use crate::*;
use dodona::{Checkpoint, Dialect, End, Engine, Error, Event, Format, Query, Status, Strategy};
use std::time::Duration;

fn prolog(text: &str, query: &str) -> Query {
    Program::from_text(text, Dialect::Prolog).unwrap().query(query).unwrap()
}

/// Its checkpoints, its other events, and its end.
fn run(query: &Query, options: Options) -> (Vec<Checkpoint>, Vec<String>, End) {
    let mut checkpoints = Vec::new();
    let mut events = Vec::new();
    for event in query.search(options).unwrap() {
        match event {
            Event::Checkpoint(checkpoint) => checkpoints.push(checkpoint),
            Event::End(end) => return (checkpoints, events, end),
            event => events.push(event.to_json()),
        }
    }
    panic!("a search has an end");
}

fn code<T>(result: Result<T, Error>) -> &'static str {
    result.err().expect("it is refused").diagnostics()[0].code()
}

#[test]
fn resuming_does_not_repeat_the_work() {
    let digits =
        "digit(A), digit(B), digit(C), digit(D), digit(E), digit(F), A + B + C = D + E + F";
    let under_a_cut = "between(1, 999, A), between(1, 999, B), \\+ \\+ A = B, A > 998, !";
    for query in [sample().query(digits).unwrap(), prolog("", under_a_cut)] {
        for engine in [Engine::Interpreter, Engine::Native] {
            let options = Options::default().count(true).threads(1).engine(engine);
            let (mut checkpoints, _, whole) =
                run(&query, options.clone().checkpoints(Duration::ZERO));
            let (_, _, rest) = run(&query, options.resume(checkpoints.pop()));
            assert_eq!((rest.status, rest.answers), (Status::Exhausted, whole.answers));
            assert!(rest.stats.steps < whole.stats.steps / 10, "{rest:?} after {whole:?}");
        }
    }
}

#[test]
fn a_long_loop_has_a_short_path() {
    let query = prolog("", "between(1, 300000, X), X mod 100000 =:= 0");
    let options = Options::default().threads(1);
    let (checkpoints, events, _) = run(&query, options.clone().checkpoints(Duration::ZERO));
    assert!(checkpoints.iter().all(|checkpoint| checkpoint.to_bytes().len() < 100_000));
    let late = checkpoints.into_iter().rfind(|checkpoint| checkpoint.answers() == 2);
    assert_eq!(run(&query, options.resume(late)).1, events[2..]);
}

#[test]
fn a_path_that_outgrows_the_memory_gives_way_to_an_older_one() {
    let text = "walk(0, _) :- !.
        walk(N, S) :- T is (S * 1103515245 + 12345) mod 2147483648, B is T >> 29, \\+ \\+ B = B,
            ( low(B) -> true ; true ), ( N mod 100000 =:= 0 -> write(N), nl ; true ), M is N - 1, walk(M, T).
        low(B) :- B < 2.";
    let query = prolog(text, "walk(700000, 1)");
    let options = Options::default().memory(2 << 20);
    let (checkpoints, events, end) = run(&query, options.clone().checkpoints(Duration::ZERO));
    assert_eq!((end.status, events.len()), (Status::Exhausted, 8));
    let late = checkpoints.into_iter().rfind(|checkpoint| checkpoint.answers() == 0);
    assert_eq!(run(&query, options.resume(late)).1, events[7..]);
}

#[test]
fn a_search_within_a_guard_says_so() {
    let query = prolog("", "findall(X, (between(1, inf, X), X < 0), L)");
    let mut search =
        query.search(Options::default().checkpoints(Duration::from_millis(50))).unwrap();
    let warning = search.by_ref().take(200).find_map(|event| match event {
        Event::Checkpoint(checkpoint) => checkpoint.warning(),
        _ => panic!("{event:?}"),
    });
    assert_eq!(warning.unwrap().code(), "not-saved");
}

#[test]
fn a_slow_reader_still_gets_checkpoints() {
    let options = Options::default().checkpoints(Duration::from_millis(20));
    let mut transcript =
        prolog("", "between(1, inf, X)").transcript(Format::Text, options).unwrap();
    let mut written = Vec::new();
    let mut checkpoints = 0;
    for _ in 0..8 {
        std::thread::sleep(Duration::from_millis(100));
        transcript.write_next(&mut written, Duration::from_secs(60)).unwrap();
        if let Some(checkpoint) = transcript.take_checkpoint() {
            assert_eq!(
                checkpoint.answers(),
                written.iter().filter(|&&byte| byte == b'\n').count() as u64
            );
            checkpoints += 1;
        }
    }
    assert!(checkpoints >= 3);
}

#[test]
fn cancelling_gives_a_last_checkpoint_that_holds_an_unfinished_line() {
    let query = prolog("", "write('un'), between(1, inf, X), X < 0");
    let search = query.search(Options::default().checkpoints(Duration::MAX)).unwrap();
    while search.progress().steps < 100_000 {
        std::thread::yield_now();
    }
    search.canceller().cancel();
    let events: Vec<Event> = search.collect();
    let [Event::Checkpoint(checkpoint), Event::End(end)] = &events[..] else {
        panic!("{events:?}")
    };
    assert_eq!(end.status, Status::Cancelled);
    let resumed = query.search(Options::default().resume(checkpoint.clone())).unwrap();
    resumed.canceller().cancel();
    let events: Vec<Event> = resumed.collect();
    assert!(
        matches!(&events[..], [Event::Output(text), Event::End(_)] if text == "un"),
        "{events:?}"
    );
}

/// It was made after the second answer, by an engine whose work means nothing to this one.
const SAMPLE: &[u8] = include_bytes!("../programs/format-1.checkpoint");
const PROGRAM: &str = "p(1). p(2). p(3).";
const QUERY: &str = "p(X), write(X)";

#[test]
fn a_checkpoint_of_another_engine_still_opens() {
    let checkpoint = Checkpoint::from_bytes(SAMPLE).unwrap();
    assert_eq!(
        (checkpoint.answers(), checkpoint.note(), &checkpoint.to_bytes()[..]),
        (2, "a note", SAMPLE)
    );
    let query = prolog(PROGRAM, QUERY);
    let options = Options::default();
    let (_, events, end) = run(&query, options.clone().resume(checkpoint));
    assert_eq!((&events[..], end.answers), (&run(&query, options).1[4..], 3));
}

#[test]
fn a_damaged_checkpoint_is_refused() {
    for at in 0..SAMPLE.len() {
        let mut changed = SAMPLE.to_vec();
        changed[at] ^= 4;
        assert_eq!(code(Checkpoint::from_bytes(&changed)), "bad-checkpoint");
        assert_eq!(code(Checkpoint::from_bytes(&SAMPLE[..at])), "bad-checkpoint");
    }
}

#[test]
fn a_checkpoint_of_another_search_is_refused() {
    let options = || Options::default().resume(Checkpoint::from_bytes(SAMPLE).unwrap());
    for (program, query, options) in [
        ("p(1). p(2). p(4).", QUERY, options()),
        (PROGRAM, "p(Y), write(Y)", options()),
        (PROGRAM, QUERY, options().search(Strategy::Deepening)),
        (PROGRAM, QUERY, options().limit(5)),
        (PROGRAM, QUERY, options().max_depth(5)),
        (PROGRAM, QUERY, options().count(true)),
        (PROGRAM, QUERY, options().distinct(true)),
    ] {
        assert_eq!(code(prolog(program, query).search(options)), "foreign-checkpoint");
    }
}

#[test]
fn a_file_has_one_owner_at_a_time() {
    use dodona::CheckpointFile;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved");
    let file = CheckpointFile::open(&path).unwrap();
    assert_eq!(file.read().unwrap(), None);
    file.save(&Checkpoint::from_bytes(SAMPLE).unwrap()).unwrap();
    assert_eq!(CheckpointFile::open(&path).unwrap_err().kind(), std::io::ErrorKind::WouldBlock);
    drop(file);
    let file = CheckpointFile::open(&path).unwrap();
    assert_eq!(file.read().unwrap().unwrap(), SAMPLE);
    file.remove().unwrap();
    drop(file);
    assert_eq!(folder.path().read_dir().unwrap().count(), 0);
}
