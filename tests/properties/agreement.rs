//! The engine reports what the reference does, however it is run.

use crate::generate::Generator;
use crate::outcome::{Event, Outcome, Request};
use crate::reference::{self, Refusal, Tree};
use crate::{Tier, seeds, shrink::shrink};
use dodona::{Dialect, Options, Pool, Program, Status, Strategy, Tuning};
use dodona_core::load;
use fastrand::Rng;
use std::collections::BTreeMap;

const PROGRAMS: u64 = 150;
const QUERIES: usize = 12;
const BUDGET: u64 = 6000;
/// So many are shrunk and shown before the test gives up.
const MOST_FAULTS: u32 = 8;

/// One way to run a query. Only the request may change the result.
#[derive(Clone, Debug, Default)]
struct Run {
    request: Request,
    threads: usize,
    tier: Tier,
    tuning: Tuning,
    collect_always: bool,
}

impl Run {
    /// Both searches as they are, and then some at random. A tree that ends may be searched without
    /// a depth limit.
    fn several(rng: &mut Rng, max_depth: u64, ends: bool) -> Vec<Run> {
        let plain = |strategy| Run {
            request: Request { strategy, max_depth: Some(max_depth), ..Request::default() },
            threads: 1,
            ..Run::default()
        };
        let mut runs = vec![plain(Strategy::Deepening), plain(Strategy::Depth)];
        for (threads, tier) in [(1, Tier::any(rng, 12)), (2, Tier::any(rng, 8)), (4, Tier::Auto)] {
            let request = Request {
                strategy: if rng.u8(..3) == 0 { Strategy::Depth } else { Strategy::Deepening },
                max_depth: (!ends || rng.bool()).then_some(max_depth),
                limit: (rng.u8(..4) == 0).then(|| rng.u64(1..6)),
                count: rng.u8(..5) == 0,
                distinct: rng.u8(..4) == 0,
            };
            let usual = Tuning::default();
            let tuning = Tuning {
                band_widths: (0..rng.usize(..3)).map(|_| rng.u64(1..7)).collect(),
                band_budget: (rng.u8(..4) == 0).then(|| rng.u64(1..200)),
                always_split: rng.u8(..4) > 0,
                fuel: [1, 1, 3, 17][rng.usize(..4)],
                buffer: if rng.u8(..4) == 0 { 64 } else { usual.buffer },
                kept_branches: [0, 2, usual.kept_branches][rng.usize(..3)],
            };
            runs.push(Run { request, threads, tier, tuning, collect_always: rng.bool() });
        }
        runs
    }

    fn outcome(&self, query: &dodona::Query, pool: &Pool) -> Outcome {
        let options = self.tier.set(Options::default().pool(pool).threads(self.threads));
        Outcome::of(
            query,
            &self.request,
            options.tuning(self.tuning.clone()).collect_always(self.collect_always),
        )
    }
}

/// A program, for the reference and for the engine.
struct Subject(load::Program, Program);

impl Subject {
    fn new(text: &str) -> Result<Self, String> {
        Ok(Subject(reference::check(text)?, Program::from_text(text, Dialect::Dod).unwrap()))
    }

    /// The tree that `request` searches. It must end if there is no depth limit.
    fn tree(&self, query: &str, request: &Request) -> Option<Tree> {
        let unlimited = (request.strategy == Strategy::Deepening).then_some(u64::from(u32::MAX));
        reference::explore(&self.0, query, request.max_depth.or(unlimited), BUDGET).ok()
    }

    /// How a run departs from the reference, or from the plainest run of the same request.
    fn fault(&self, query: &str, run: &Run, pool: &Pool) -> Option<String> {
        let tree = self.tree(query, &run.request)?;
        let query = self.1.query(query).unwrap();
        let expected = tree.outcome(&run.request);
        let actual = run.outcome(&query, pool);
        if tree.prunable || tree.chooses_outside {
            let plain =
                Run { request: run.request, threads: 1, ..Run::default() }.outcome(&query, pool);
            if plain != actual {
                return Some(format!("plain run: {plain:?}\nthis run:  {actual:?}"));
            }
        }
        let agrees = expected == actual
            || tree.prunable && could_be_pruned(&tree, &run.request, &actual)
            || tree.chooses_outside && is_refused_or_alike(&expected, &actual);
        (!agrees).then(|| format!("reference: {expected:?}\nengine:    {actual:?}"))
    }
}

/// A choice from outside a guard may be an error, and looking for its second value may add depth. A
/// search that ends well has the same answers.
fn is_refused_or_alike(expected: &Outcome, actual: &Outcome) -> bool {
    match (expected.status, actual.status) {
        (Status::Exhausted, Status::Exhausted) => {
            expected.sorted_answers() == actual.sorted_answers()
        }
        (_, status) => {
            matches!(status, Status::Exhausted | Status::Error | Status::Limit | Status::MaxDepth)
        }
    }
}

/// Whether dropping branches without answers explains `actual`. Their output and errors go with
/// them.
fn could_be_pruned(tree: &Tree, request: &Request, actual: &Outcome) -> bool {
    let expected = tree.outcome(request);
    if !matches!(
        actual.status,
        Status::Exhausted | Status::Limit | Status::MaxDepth | Status::Error
    ) {
        return false;
    }
    if tree.prunable_in_guard {
        // Depths may fall, which reorders the answers, and lets more of them and of errors within
        // the limit.
        let whole = tree.outcome(&Request { limit: None, ..*request });
        let all = whole.sorted_answers();
        let found = actual.sorted_answers();
        return match (whole.status, actual.status) {
            (Status::Exhausted, Status::Exhausted) => {
                all == found && whole.answers == actual.answers
            }
            (Status::Exhausted, Status::Limit) => found.iter().all(|text| all.contains(text)),
            (Status::Exhausted, _) => false,
            (_, Status::Limit | Status::Error) => true,
            _ => whole.answers <= actual.answers && all.iter().all(|text| found.contains(text)),
        };
    }
    if expected.status == Status::Error && tree.prunable_event {
        return actual.answers().starts_with(&expected.answers());
    }
    (expected.answers(), expected.answers) == (actual.answers(), actual.answers)
        && (expected.events == actual.events || tree.prunable_event)
        && (expected.status == actual.status
            || (expected.status, actual.status) == (Status::MaxDepth, Status::Exhausted))
}

/// The greatest of a few depth limits that the reference can afford, and the tree within it.
fn deepest(subject: &Subject, query: &str, rng: &mut Rng) -> Option<(u64, Tree)> {
    let mut best = None;
    for limit in [rng.u64(1..4), rng.u64(4..7), rng.u64(7..11), rng.u64(11..30)] {
        match reference::explore(&subject.0, query, Some(limit), BUDGET) {
            Ok(tree) => best = Some((limit, tree)),
            Err(Refusal::OutOfReach) => break,
            Err(Refusal::Invalid(errors)) => panic!("{query} is ill-formed: {errors}"),
        }
    }
    best
}

/// How many queries had each property.
#[derive(Debug, Default)]
struct Census(BTreeMap<&'static str, u64>);

impl Census {
    fn add(&mut self, tree: &Tree, outcome: &Outcome) {
        let depths: Vec<_> = outcome.answers().into_iter().map(|(_, depth)| depth).collect();
        for (property, holds) in [
            ("all", true),
            ("several answers", outcome.answers >= 2),
            ("ten answers", outcome.answers >= 10),
            ("orders differ", !depths.is_sorted()),
            ("compared exactly", !tree.prunable),
            ("prunable in a guard", tree.prunable_in_guard),
            ("ends", outcome.status == Status::Exhausted),
            ("cut off", outcome.status == Status::MaxDepth),
            ("assumes", tree.assumes),
            ("conditional rule", tree.has_conditions),
            ("inspects", tree.inspects),
            ("chooses outside", tree.chooses_outside),
            ("output", !outcome.output().is_empty()),
            ("unsound", outcome.events.contains(&Event::Error { unsound: true })),
            ("other error", outcome.events.contains(&Event::Error { unsound: false })),
        ] {
            *self.0.entry(property).or_default() += u64::from(holds);
        }
    }

    fn percent(&self, property: &str) -> f64 {
        100.0 * self.0[property] as f64 / self.0["all"] as f64
    }
}

fn report(program: &str, query: &str, run: &Run, pool: &Pool) -> String {
    let fault = |text: &str| {
        let (program, query) = text.rsplit_once("?- ")?;
        Subject::new(program).ok()?.fault(query, run, pool)
    };
    let text = shrink(format!("{program}?- {query}"), |text| fault(text).is_some());
    format!(
        "{text}.\n{run:?}\n{}",
        fault(&text).unwrap_or_else(|| "It does not fail every time.".to_owned())
    )
}

#[test]
fn random_programs_agree_with_the_reference() {
    let pool = Pool::new(4).unwrap();
    let mut census = Census::default();
    let mut faults = 0;
    for seed in seeds(PROGRAMS) {
        let mut rng = Rng::with_seed(seed);
        let (mut generator, text) = Generator::new(rng.fork());
        let subject =
            Subject::new(&text).unwrap_or_else(|errors| panic!("{text} is ill-formed: {errors}"));
        for query in (0..QUERIES).map(|_| generator.query()) {
            let Some((max_depth, tree)) = deepest(&subject, &query, &mut rng) else { continue };
            let outcome =
                tree.outcome(&Request { strategy: Strategy::Depth, ..Request::default() });
            // Most queries that come to little are passed over.
            if outcome.events.len() < 2
                && rng.u8(..10) >= if outcome.events.is_empty() { 2 } else { 4 }
            {
                continue;
            }
            census.add(&tree, &outcome);
            let runs = Run::several(&mut rng, max_depth, !tree.cut_off);
            if let Some(run) = runs.iter().find(|run| subject.fault(&query, run, &pool).is_some()) {
                println!("{}\n", report(&text, &query, run, &pool));
                faults += 1;
                assert!(
                    faults < MOST_FAULTS,
                    "the engine departs from the reference, as shown above"
                );
                break;
            }
        }
    }
    assert_eq!(faults, 0, "the engine departs from the reference, as shown above");
    println!("{census:?}");
    for (property, least) in [
        ("several answers", 50.0),
        ("ten answers", 15.0),
        ("orders differ", 15.0),
        ("compared exactly", 60.0),
        ("ends", 20.0),
        ("cut off", 20.0),
        ("assumes", 5.0),
        ("conditional rule", 2.0),
        ("inspects", 2.0),
        ("output", 3.0),
        ("unsound", 0.5),
        ("other error", 0.5),
    ] {
        assert!(
            census.percent(property) >= least,
            "too few queries are of the kind `{property}`: {census:?}"
        );
    }
}
