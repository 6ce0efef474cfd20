//! The reference itself, against the answers that are written out in `tests/cases`.

use crate::outcome::Request;
use crate::reference::{self, Refusal, Tree};
use dodona::{Status, Strategy};
use dodona_core::load::Program;
use std::fs;

const BUDGET: u64 = 100_000;

/// Checks one case, unless it is too long for the reference or cannot end without bounds.
fn check(program: &Program, case: &str) -> Option<()> {
    let query = case.lines().next()?;
    let field = |name: &'static str| {
        case.lines().filter_map(move |line| line.strip_prefix(name)?.strip_prefix(' '))
    };
    let flags: Vec<_> = field("%with").flat_map(str::split_whitespace).collect();
    let value = |flag| flags.iter().skip_while(|&&word| word != flag).nth(1);
    let request = Request {
        strategy: if value("--search") == Some(&"depth") {
            Strategy::Depth
        } else {
            Strategy::Deepening
        },
        max_depth: value("--max-depth").map(|text| text.parse().unwrap()),
        limit: value("--limit").map(|text| text.parse().unwrap()),
        count: false,
        distinct: flags.contains(&"--distinct"),
    };
    let limits = match (request.max_depth, request.strategy) {
        (None, Strategy::Deepening) => [4, 8, 12, 20, 40, 500].map(Some).to_vec(),
        (limit, _) => vec![limit],
    };
    let trees = limits.into_iter().map_while(|limit| {
        match reference::explore(program, query, limit, BUDGET) {
            Err(Refusal::Invalid(errors)) if !case.contains("%end error") => {
                panic!("{query}: {errors}")
            }
            tree => tree.ok(),
        }
    });
    // The reference lets a guard make a choice from outside, which these cases expect to be
    // refused.
    let is_refused = |tree: &Tree| tree.chooses_outside && case.contains("%end error");
    let mut outcomes =
        trees.take_while(|tree| !is_refused(tree)).map(|tree| tree.outcome(&request));
    let outcome = outcomes
        .find(|outcome| outcome.status != Status::MaxDepth || request.max_depth.is_some())?;
    let (mut texts, depths): (Vec<_>, Vec<_>) = outcome.answers().into_iter().unzip();
    assert_eq!(outcome.status.name(), field("%end").next().unwrap_or("exhausted"), "{query}");
    field("%count").for_each(|count| assert_eq!(outcome.answers.to_string(), count, "{query}"));
    field("%has").for_each(|answer| assert!(texts.contains(&answer), "{query}"));
    field("%out").for_each(|text| {
        assert_eq!(outcome.output(), serde_json::from_str::<String>(text).unwrap(), "{query}")
    });
    for expected in field("%depths") {
        assert_eq!(
            depths.iter().map(u64::to_string).collect::<Vec<_>>().join(" "),
            expected,
            "{query}"
        );
    }
    let mut expected: Vec<_> = field("%~").collect();
    if !expected.is_empty() {
        expected.sort();
        texts.sort();
    }
    expected.extend(field("%="));
    assert!(expected.is_empty() || texts == expected, "{query} gave {texts:?}");
    Some(())
}

#[test]
fn the_reference_gives_the_known_answers() {
    let mut checked = 0;
    for folder in ["core", "language"] {
        for entry in
            fs::read_dir(format!("{}/tests/cases/{folder}", env!("CARGO_MANIFEST_DIR"))).unwrap()
        {
            let text = fs::read_to_string(entry.unwrap().path()).unwrap();
            // Some files are there for their errors.
            let Ok(program) = reference::check(&text) else { continue };
            checked += text.split("\n%? ").skip(1).filter_map(|case| check(&program, case)).count();
        }
    }
    assert!(checked >= 70, "only {checked} cases are within the reference's reach");
}
