//! Prolog's cuts, conditions and bags, nested at random. Where a task is split or saved within them
//! never shows.

use crate::shrink::shrink;
use crate::{Tier, resuming, seeds, sharding};
use dodona::{Dialect, Event, Options, Pool, Program, Query, Strategy, Tuning};
use fastrand::Rng;
use std::task::Poll;
use std::time::Duration;

const PREDICATES: usize = 3;
/// Searches with more steps than this are passed over.
const MOST_STEPS: u64 = 3000;
const PATIENCE: Duration = Duration::from_secs(20);

/// A conjunction that may call the predicates from `callee` on. `catches` allows `catch/3`, which
/// deepening refuses.
fn goals(rng: &mut Rng, nesting: u32, callee: usize, catches: bool) -> String {
    let goal = |rng: &mut Rng| {
        let variable = ["X", "Y", "Z", "_"][rng.usize(..4)];
        let bound = rng.u8(..3);
        if nesting == 0 || rng.bool() {
            return match rng.u8(..16) {
                0..=2 if callee < PREDICATES => {
                    format!("p{}({variable})", rng.usize(callee..PREDICATES))
                }
                0..=6 => format!("member({variable}, [0, 1, 2])"),
                7 | 8 => format!("walk({})", rng.u8(..5)),
                9 | 10 => format!("write({bound})"),
                11 | 12 => "!".to_owned(),
                13 if catches || rng.u8(..4) == 0 => "throw(ball)".to_owned(),
                _ => format!("{variable} \\== {bound}"),
            };
        }
        let [a, b, c] = [(); 3].map(|()| goals(rng, nesting - 1, callee, catches));
        match rng.u8(..10) {
            0 | 1 => format!("( {a} ; {b} )"),
            2 => format!("( {a} -> {b} ; {c} )"),
            3 => format!("\\+ ( {a} )"),
            4 => format!("findall(X, ( {a} ), L{nesting}), member({variable}, L{nesting})"),
            5 => format!("forall(( {a} ), ( {b} ))"),
            6 if catches => format!("catch(( {a} ), _, ( {b} ))"),
            7 if catches => format!("catch(( {a} ; once(( {b}, throw(ball) )) ), _, ( {c} ))"),
            _ => format!("( {a} *-> {b} ; {c} )"),
        }
    };
    (0..rng.usize(1..=3)).map(|_| goal(rng)).collect::<Vec<_>>().join(", ")
}

fn load(text: &str) -> Option<Query> {
    Program::from_text(text, Dialect::Prolog).ok()?.query("p0(X), member(Y, [a, b])").ok()
}

fn is_small(query: &Query, strategy: Strategy) -> bool {
    let mut search = query.search(Options::default().threads(1).search(strategy)).unwrap();
    while search.progress().steps <= MOST_STEPS {
        if let Poll::Ready(Some(Event::End(end))) = search.poll(Duration::from_millis(1)) {
            return end.stats.steps <= MOST_STEPS;
        }
    }
    false
}

/// Visits the query of so many programs, with a limit on depth or none, and the program's text.
fn for_queries(programs: u64, mut visit: impl FnMut(&Query, Option<u64>, &mut Rng, &str)) {
    for mut rng in seeds(programs).map(Rng::with_seed) {
        let mut text = "walk(0).\nwalk(N) :- N > 0, M is N - 1, walk(M).\n".to_owned();
        let catches = rng.u8(..4) == 0;
        for number in (0..PREDICATES).flat_map(|number| [number; 2]) {
            text += &format!("p{number}(X) :- {}.\n", goals(&mut rng, 2, number + 1, catches));
        }
        let query = load(&text).unwrap();
        if is_small(&query, Strategy::Depth) && is_small(&query, Strategy::Deepening) {
            visit(&query, (rng.u8(..3) == 0).then(|| rng.u64(5..30)), &mut rng, &text);
        }
    }
}

fn events(query: &Query, options: Options) -> Vec<String> {
    query.search(options.timeout(PATIENCE)).unwrap().map(|event| event.to_json()).collect()
}

/// A shorter program on which a tuning shows, and how it does.
fn report(text: &str, request: &Options, tuned: &Options) -> String {
    let fault = |text: &str| {
        let query = load(text)?;
        let plain = events(&query, request.clone());
        let split = events(&query, tuned.clone());
        (plain != split)
            .then(|| format!("plain:\n{}\nsplit:\n{}", plain.join("\n"), split.join("\n")))
    };
    let text = shrink(text.to_owned(), |text| fault(text).is_some());
    format!(
        "{text}{tuned:?}\n{}",
        fault(&text).unwrap_or_else(|| "It does not fail every time.".to_owned())
    )
}

#[test]
fn a_split_after_any_number_of_steps_changes_nothing() {
    let pool = Pool::new(3).unwrap();
    let mut answers = 0;
    for_queries(400, |query, max_depth, rng, text| {
        for strategy in [Strategy::Deepening, Strategy::Depth] {
            let request =
                Options::default().pool(&pool).threads(1).search(strategy).max_depth(max_depth);
            let expected = events(query, request.clone());
            answers += expected.iter().filter(|event| event.contains("bindings")).count();
            for fuel in 1..12 {
                let band_widths = (0..rng.usize(..3)).map(|_| rng.u64(1..9)).collect();
                let tuning = Tuning { always_split: true, fuel, band_widths, ..Tuning::default() };
                let tuned = Tier::any(rng, 300)
                    .set(request.clone().threads(rng.usize(1..=3)).tuning(tuning));
                assert!(
                    events(query, tuned.clone()) == expected,
                    "{}",
                    report(text, &request, &tuned)
                );
            }
        }
    });
    assert!(answers > 2000, "there were only {answers} answers");
}

#[test]
fn they_resume_exactly_and_give_the_same_in_shards() {
    let pool = Pool::new(3).unwrap();
    let mut parts = [0, 0];
    for_queries(40, |query, max_depth, rng, text| {
        parts[0] += resuming::try_query(query, max_depth, &pool, rng, text);
        parts[1] += sharding::try_query(query, max_depth, &pool, rng, text);
    });
    assert!(
        parts.iter().all(|&count| count > 200),
        "too few checkpoints or shards were tried: {parts:?}"
    );
}
