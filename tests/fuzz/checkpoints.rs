//! The checkpoint reader. Most inputs have their checksum mended, so that the work in them is
//! decoded and resumed.

use crate::programs::run;
use crate::{fuzz, mutate, pick};
use dodona::{
    Checkpoint, Dialect, Engine, Event, Options, Pool, Program, Query, Status, Strategy, Tuning,
};
use fastrand::Rng;
use std::time::Duration;
use xxhash_rust::xxh3::xxh3_64;

/// Where the checksum ends, and where the work begins if the line and the note are empty.
const CHECKED: usize = 30;
const WORK: usize = 79;
/// Far more than any of the searches takes.
const MOST_STEPS: u64 = 20_000_000;
const TYPED: [&str; 3] = [
    "queens(4, B)",
    "L = class(B, queens(4, B)), range(1, 3, X)",
    "range(1, 9, X), write(X), \\+ range(3, 5, X)",
];

/// A finite search, and the checkpoints of one run of it.
struct Saved {
    query: Query,
    options: Options,
    checkpoints: Vec<Vec<u8>>,
}

fn save(query: Query, rng: &mut Rng, pool: &Pool) -> Saved {
    let tuning = Tuning {
        always_split: true,
        fuel: 7,
        band_widths: vec![rng.u64(2..9)],
        ..Tuning::default()
    };
    let options = Options::default().pool(pool).engine(Engine::Interpreter).memory(16 << 20);
    let options =
        options.search(*pick(rng, &[None, Some(Strategy::Depth)])).limit(rng.bool().then_some(9));
    let options = options
        .max_depth(rng.bool().then_some(40))
        .count(rng.u8(..4) == 0)
        .distinct(rng.u8(..4) == 0);
    let options = options.explain(rng.u8(..8) == 0);
    let events = query.search(options.clone().tuning(tuning).checkpoints(Duration::ZERO)).unwrap();
    let bytes =
        |event| if let Event::Checkpoint(point) = event { Some(point.to_bytes()) } else { None };
    Saved { checkpoints: events.filter_map(bytes).collect(), query, options }
}

#[test]
fn checkpoint() {
    let load = |path| Program::load(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let typed = load("examples/queens.dod");
    let prolog = load("tests/programs/guards.pl");
    let queries: Vec<Query> =
        TYPED.iter().map(|text| typed.query(text)).chain(prolog.queries()).flatten().collect();
    let pool = Pool::new(1).unwrap();
    let rng = &mut Rng::with_seed(0);
    let twice =
        queries.iter().chain(&queries).chain(queries[..TYPED.len()].iter().cycle().take(12));
    let mut all: Vec<Saved> = twice.map(|query| save(query.clone(), rng, &pool)).collect();
    all.retain(|saved| !saved.checkpoints.is_empty());
    fuzz("checkpoint", 1500, "resumed", |trial| {
        let rng = &mut trial.rng.fork();
        let index = trial.rng.usize(..all.len());
        let Saved { query, options, checkpoints } = &all[index];
        let mut bytes = pick(rng, checkpoints).clone();
        for _ in 0..rng.u8(1..4) {
            let mut end = bytes
                .split_off(bytes.len().min(*pick(rng, &[0, CHECKED + 16, WORK, WORK, WORK, WORK])));
            mutate::bytes(rng, &mut end);
            bytes.append(&mut end);
        }
        if let (Some(checksum), true) = (bytes.get(CHECKED..).map(xxh3_64), rng.u8(..16) > 0) {
            bytes[CHECKED - 8..CHECKED].copy_from_slice(&checksum.to_le_bytes());
        }
        trial.tries(format_args!("search {index}, {options:?}, b\"{}\"", bytes.escape_ascii()));
        let Ok(checkpoint) = Checkpoint::from_bytes(&bytes) else {
            return trial.reaches("damaged");
        };
        let options =
            options.clone().checkpoints(rng.bool().then_some(Duration::ZERO)).resume(checkpoint);
        let Ok(search) = query.search(options) else { return trial.reaches("foreign") };
        assert_ne!(run(search, MOST_STEPS), Status::Cancelled, "the search does not end");
        trial.reaches("resumed");
    });
}

#[test]
fn a_band_cannot_have_been_lowered_to_the_greatest_depth() {
    /// Whether the band was lowered follows its window, a flag, and its steps and budget.
    const LOWERED: usize = WORK + 3 * 8 + 1 + 3 * 8;
    let query =
        Program::from_text("", Dialect::Prolog).unwrap().query("between(1, 99, X)").unwrap();
    let options = Options::default().threads(1).max_depth(40);
    let saving =
        options.clone().tuning(Tuning { fuel: 7, ..Tuning::default() }).checkpoints(Duration::ZERO);
    let bytes =
        |event| if let Event::Checkpoint(point) = event { Some(point.to_bytes()) } else { None };
    let mut saved = query
        .search(saving)
        .unwrap()
        .filter_map(bytes)
        .find(|saved| saved.len() > LOWERED)
        .unwrap();
    assert_eq!(saved[LOWERED - 33..][..8], 40u64.to_le_bytes());
    saved.splice(LOWERED..=LOWERED, [1, 0, 0, 0, 0, 0, 0, 0, 0]);
    let checksum = xxh3_64(&saved[CHECKED..]);
    saved[CHECKED - 8..CHECKED].copy_from_slice(&checksum.to_le_bytes());
    let resumed = query.search(options.resume(Checkpoint::from_bytes(&saved).unwrap())).unwrap();
    assert_eq!(run(resumed, MOST_STEPS), Status::Exhausted);
}
