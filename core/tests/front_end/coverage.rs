//! Overlaps and missing cases of random functions, against trying every argument.

use crate::{check, line_of};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

/// A pattern or a value of `constructors t => a, b(t), c(t, t)`.
#[derive(Clone, Debug)]
enum Tree {
    Any,
    Node(Vec<Tree>),
}

impl Tree {
    fn text(&self) -> String {
        match self {
            Tree::Any => "_".to_owned(),
            Tree::Node(parts) => match &parts[..] {
                [] => "a".to_owned(),
                [only] => format!("b({})", only.text()),
                _ => format!("c({}, {})", parts[0].text(), parts[1].text()),
            },
        }
    }

    fn matches(&self, value: &Tree) -> bool {
        match (self, value) {
            (Tree::Node(mine), Tree::Node(its)) => {
                mine.len() == its.len()
                    && mine.iter().zip(its).all(|(pattern, value)| pattern.matches(value))
            }
            _ => true,
        }
    }
}

fn pattern(depth: u32) -> BoxedStrategy<Tree> {
    if depth == 0 {
        return Just(Tree::Any).boxed();
    }
    prop_oneof![
        Just(Tree::Any),
        prop::collection::vec(pattern(depth - 1), 0..3).prop_map(Tree::Node)
    ]
    .boxed()
}

/// All values, as far as patterns of this depth can tell them apart.
fn values(depth: u32) -> Vec<Tree> {
    if depth == 0 {
        return vec![Tree::Any];
    }
    let smaller = values(depth - 1);
    let ones = smaller.iter().map(|only| Tree::Node(vec![only.clone()]));
    [Tree::Node(Vec::new())].into_iter().chain(ones).chain(pairs(&smaller)).collect()
}

fn pairs(values: &[Tree]) -> Vec<Tree> {
    values
        .iter()
        .flat_map(|left| values.iter().map(|right| Tree::Node(vec![left.clone(), right.clone()])))
        .collect()
}

proptest! {
    #![proptest_config(Config { cases: 500, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..Config::default() })]

    #[test]
    fn warnings_agree_with_trying_every_argument(heads in prop::collection::vec([pattern(2), pattern(2)], 1..9)) {
        let rules: String = heads.iter().map(|[x, y]| format!("f({}, {}) ->> 0.\n", x.text(), y.text())).collect();
        let loaded = check(&format!("{rules}constructors t => a, b(t), c(t, t)."));
        let heads = Vec::from_iter(heads.iter().map(|head| Tree::Node(head.to_vec())));
        let calls = pairs(&values(2));
        let covered = |heads: &[Tree], call| heads.iter().any(|head| head.matches(call));
        let mut wanted = Vec::new();
        if calls.iter().any(|call| !covered(&heads, call)) {
            wanted.push((1, "missing-case"));
        }
        for (index, head) in heads.iter().enumerate() {
            if calls.iter().any(|call| head.matches(call) && covered(&heads[..index], call)) {
                wanted.push((index + 1, "overlapping-rules"));
            }
        }
        let given: Vec<_> = loaded.diagnostics.iter().map(|d| (line_of(d, &loaded.sources), d.code)).collect();
        prop_assert_eq!(given, wanted);

        // A case that is shown is truly uncovered: as a further rule, it overlaps none.
        for missing in loaded.diagnostics.iter().filter(|d| d.code == "missing-case") {
            let case = missing.message.split('`').nth(3).unwrap();
            let extended = check(&format!("{rules}{case} ->> 0. constructors t => a, b(t), c(t, t)."));
            prop_assert!(extended.diagnostics.iter().all(|d| line_of(d, &extended.sources) <= heads.len()), "{case}");
        }
    }
}
