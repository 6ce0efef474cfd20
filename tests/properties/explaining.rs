//! Derivations, trees and profiles of random programs agree with the search that they describe.

use crate::generate::Generator;
use crate::{Tier, reference, seeds};
use dodona::{
    Answer, Dialect, End, Engine, Event, Options, Pool, Program, Query, Status, StepKind, Strategy,
    Tuning,
};
use fastrand::Rng;

const PROGRAMS: u64 = 30;
const QUERIES: usize = 8;
const MAX_DEPTH: u64 = 7;
/// A query whose tree the reference cannot walk in so many steps is passed over.
const BUDGET: u64 = 3000;
const MOST_ANSWERS: u64 = 30;

fn run(query: &Query, options: Options) -> (Vec<Answer>, End) {
    let mut answers = Vec::new();
    for event in query.search(options.limit(MOST_ANSWERS)).unwrap() {
        match event {
            Event::Answer(answer) => answers.push(answer),
            Event::End(end) => return (answers, end),
            _ => {}
        }
    }
    panic!("a search has an end");
}

fn events(answers: &[Answer]) -> Vec<String> {
    answers.iter().map(|answer| Event::Answer(answer.clone()).to_json()).collect()
}

fn cost(answer: &Answer) -> u64 {
    answer.derivation().unwrap().steps.iter().map(|step| step.cost).sum()
}

/// Gives `check` random queries, each with its program's text and its own, and options for one
/// thread.
fn for_queries(mut check: impl FnMut(&Query, &str, Options, &mut Rng)) {
    let pool = Pool::new(4).unwrap();
    for seed in seeds(PROGRAMS) {
        let mut rng = Rng::with_seed(seed);
        let (mut generator, text) = Generator::new(rng.fork());
        let program = Program::from_text(&text, Dialect::Dod).unwrap();
        let checked = reference::check(&text).unwrap();
        let is_small =
            |query: &String| reference::explore(&checked, query, Some(MAX_DEPTH), BUDGET).is_ok();
        for query in (0..QUERIES).map(|_| generator.query()).filter(is_small) {
            let options = Options::default().pool(&pool).threads(1).engine(Engine::Interpreter);
            check(
                &program.query(&query).unwrap(),
                &format!("{text}?- {query}."),
                options,
                &mut rng,
            );
        }
    }
}

#[test]
fn a_derivation_is_the_same_however_the_search_is_run() {
    let mut explained = 0;
    for_queries(|query, text, options, rng| {
        let strategy = if rng.bool() { Strategy::Depth } else { Strategy::Deepening };
        let options = options.search(strategy).max_depth(MAX_DEPTH).distinct(rng.u8(..4) == 0);
        let plain = run(query, options.clone()).0;
        let answers = run(query, options.clone().explain(true)).0;
        assert_eq!(format!("{plain:?}"), format!("{answers:?}"), "{text}");
        for answer in &answers {
            let derivation = answer.derivation().unwrap();
            assert!(
                !derivation.lost && cost(answer) <= answer.depth(),
                "{text}\n{answer:?}\n{derivation}"
            );
        }
        let tuning = Tuning {
            band_widths: (0..rng.usize(..3)).map(|_| rng.u64(1..4)).collect(),
            always_split: true,
            fuel: [1, 3, 17][rng.usize(..3)],
            ..Tuning::default()
        };
        let tier = if answers.is_empty() { Tier::Auto } else { Tier::any(rng, 20) };
        let shaken =
            tier.set(options).explain(true).threads(4).tuning(tuning).collect_always(rng.bool());
        assert_eq!(events(&answers), events(&run(query, shaken).0), "{text}");
        explained += answers.len();
    });
    assert!(explained > 150, "only {explained} answers were explained");
}

/// Without a limit on depth, only the derivation that is kept counts, even within a guard.
#[test]
fn the_steps_of_a_derivation_add_up_to_its_depth() {
    let mut steps = Vec::new();
    for_queries(|query, text, options, _| {
        let options = options.search(Strategy::Depth);
        if run(query, options.clone().max_depth(MAX_DEPTH)).1.status != Status::Exhausted {
            return;
        }
        for answer in run(query, options.explain(true)).0 {
            let derivation = answer.derivation().unwrap();
            assert_eq!(cost(&answer), answer.depth(), "{text}\n{answer}\n{derivation}");
            for step in &derivation.steps {
                assert_eq!(
                    step.source.is_some(),
                    matches!(step.kind, StepKind::Clause | StepKind::Rule),
                    "{text}"
                );
                assert_eq!(
                    step.value.is_some(),
                    matches!(step.kind, StepKind::Rule | StepKind::Lambda),
                    "{text}"
                );
                steps.push(step.kind);
            }
        }
    });
    for kind in [StepKind::Clause, StepKind::Rule, StepKind::Guess] {
        assert!(steps.contains(&kind), "no {kind:?} among {} steps", steps.len());
    }
}

#[test]
fn a_tree_has_the_answers_of_its_search_and_the_steps_of_its_profile() {
    let mut compared = 0;
    for_queries(|query, text, options, rng| {
        let options = options.search(Strategy::Depth).max_depth(MAX_DEPTH);
        let (answers, end) = run(query, options.clone().profile(true));
        let rows = rng.usize(1..60);
        let tree = query.tree(rows, options.collect_always(rng.bool())).unwrap().to_string();
        if !matches!(end.status, Status::Exhausted | Status::MaxDepth) {
            return;
        }
        let (picture, summary) = tree.split_once("\n\nIn all, ").unwrap();
        let count = |noun: &str| {
            let before =
                summary.lines().next().unwrap().split_once(noun).map_or("0", |(before, _)| before);
            before.rsplit(' ').next().unwrap().replace(',', "").parse::<u64>().unwrap()
        };
        assert_eq!(count(" answer"), answers.len() as u64, "{text}\n{tree}");
        assert_eq!(count(" cut-off") > 0, end.status == Status::MaxDepth, "{text}\n{tree}");
        let profiled: u64 = end
            .profile
            .unwrap()
            .costs
            .iter()
            .filter(|cost| cost.name != "(built-ins)")
            .map(|cost| cost.steps)
            .sum();
        assert_eq!(count(" step"), profiled, "{text}\n{tree}");
        assert!(picture.lines().count() <= rows + 1, "{text}\n{tree}");
        compared += 1;
    });
    assert!(compared > 100, "only {compared} trees were compared");
}
