//! Indexing must not show: a predicate has the answers, in order, of a disjunction of its clauses.

use crate::{Tier, seeds};
use dodona::{Dialect, Options, Program, Strategy};
use fastrand::Rng;

const PROLOG: &str = "same(X, X).\n";
const TYPED: &str = "
constructors t => a, b, c, d, n(int), f(t), g(t, t), l(list(t)).
same(X, X).
lazily(X) ->> X.
";

/// Draws terms that often share their outer layers, so that they are told apart only deep down.
struct Terms<'r> {
    rng: &'r mut Rng,
    dialect: Dialect,
    /// One term in so many is a variable.
    variable_odds: u8,
    has_thunks: bool,
}

impl Terms<'_> {
    fn draw(&mut self, depth: u32) -> String {
        if self.rng.u8(..self.variable_odds) == 0 {
            return ["X", "Y", "_", "_"][self.rng.usize(..4)].into();
        }
        let term = match self.rng.u8(..if depth == 0 { 2 } else { 9 }) {
            0 => ["a", "b", "c", "d"][self.rng.usize(..4)].into(),
            1 => self.scalar(),
            2 => format!("f({})", self.draw(depth - 1)),
            3 => format!("l([{},{}])", self.draw(depth - 1), self.draw(0)),
            _ => format!("g({},{})", self.draw(depth - 1), self.draw(0)),
        };
        if self.has_thunks && self.rng.u8(..6) == 0 { format!("lazily({term})") } else { term }
    }

    fn scalar(&mut self) -> String {
        let big = "123456789012345678901234567890";
        let numbers = ["0", "1", "2", "-1", big];
        let others = ["1.0", "0.0", "-0.0", "2.5", "[]", "\"ab\"", "\"ac\""];
        match self.dialect {
            Dialect::Prolog if self.rng.bool() => others[self.rng.usize(..others.len())].into(),
            _ => format!("n({})", numbers[self.rng.usize(..numbers.len())]),
        }
    }
}

/// The predicate `indexed/3`, and `listed/3` with one clause that means the same.
fn program(rng: &mut Rng, dialect: Dialect) -> String {
    let count = [3, 12, 32, 33, 70, 300][rng.usize(..6)];
    let variable_odds = [4, 30, 255][rng.usize(..3)];
    let rule_odds = [1, 4, 1000][rng.usize(..3)];
    let mut text = String::from(if dialect == Dialect::Prolog { PROLOG } else { TYPED });
    let mut branches = Vec::new();
    for row in 0..count {
        let mut terms = Terms { rng, dialect, variable_odds, has_thunks: false };
        let arguments = format!("{},{}", terms.draw(2), terms.draw(1));
        let is_rule = rng.u32(..rule_odds) == 0;
        let cuts = is_rule && dialect == Dialect::Prolog && rng.u8(..10) == 0;
        let body = format!("N = {row}{}", if cuts { ", !" } else { "" });
        text += &match is_rule {
            true => format!("indexed({arguments},N) :- {body}.\n"),
            false => format!("indexed({arguments},{row}).\n"),
        };
        let apart = arguments.replace('X', &format!("X{row}")).replace('Y', &format!("Y{row}"));
        branches.push(format!("same([A,B], [{apart}]), {body}"));
    }
    text + &format!("listed(A, B, N) :- {}.\n", branches.join("\n; "))
}

fn agrees(dialect: Dialect) {
    let mut answers_seen = 0;
    for mut rng in seeds(24).map(Rng::with_seed) {
        let text = program(&mut rng, dialect);
        let program = Program::from_text(&*text, dialect).unwrap();
        for _ in 0..12 {
            let has_thunks = dialect == Dialect::Dod && rng.bool();
            let mut terms = Terms { rng: &mut rng, dialect, variable_odds: 3, has_thunks };
            let arguments = format!("{},{},N", terms.draw(2), terms.draw(1));
            let answers = |name: &str, tier: Tier| -> Vec<String> {
                let options = tier.set(Options::default().search(Strategy::Depth));
                let answers = program.solve(&format!("{name}({arguments})"), options).unwrap();
                answers.map(|answer| answer.unwrap().to_string()).collect()
            };
            let expected = answers("listed", Tier::Interpreter);
            let tier = Tier::any(&mut rng, 8);
            assert_eq!(answers("indexed", tier), expected, "{text}?- {arguments}. {tier:?}");
            answers_seen += expected.len();
        }
    }
    assert!(answers_seen > 500, "the queries match too few clauses to show anything");
}

#[test]
fn prolog_clauses_are_found_at_any_depth() {
    agrees(Dialect::Prolog);
}

#[test]
fn typed_clauses_are_found_through_thunks() {
    agrees(Dialect::Dod);
}
