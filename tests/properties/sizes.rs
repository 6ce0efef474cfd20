//! Random measures of trees, run backwards. Bounds may drop only the branches that hold no answer.

use crate::outcome::{Outcome, Request};
use crate::{reference, seeds};
use dodona::{Dialect, Options, Pool, Program, Status};
use fastrand::Rng;

const PROGRAMS: u64 = 60;
const BUDGET: u64 = 150_000;

/// Functions `m0`, `m1`, ... that call each other on the parts of a tree.
struct Measures {
    rng: Rng,
    count: usize,
    /// Whether each measure is at least the number of inner nodes, so that few trees have any one
    /// value.
    growing: bool,
}

impl Measures {
    fn program(&mut self) -> String {
        let mut text =
            "constructors tree => leaf, tip(bool), wrap(bool, tree), fork(tree, tree).\n"
                .to_owned();
        for index in 0..self.count {
            text += &format!("function m{index}(tree) =>> int.\n");
            for (head, parts, flag) in [
                ("leaf", "", false),
                ("tip(B)", "", true),
                ("wrap(B, T)", "T", true),
                ("fork(L, R)", "LR", false),
            ] {
                if head == "leaf" || self.rng.u8(..4) > 0 {
                    text += &format!("m{index}({head}) ->> {}.\n", self.value(parts, flag));
                }
            }
        }
        text
    }

    fn value(&mut self, parts: &str, flag: bool) -> String {
        if flag && self.rng.bool() {
            return format!(
                "(if B then {} else {})",
                self.value(parts, false),
                self.value(parts, false)
            );
        }
        let least = if self.growing { i32::from(!parts.is_empty()) } else { -2 };
        let mut terms = vec![self.rng.i32(least..3).to_string()];
        terms.extend(parts.chars().map(|part| self.call(part)));
        self.rng.shuffle(&mut terms);
        let join = |left, right| match self.rng.u8(..if self.growing { 2 } else { 8 }) {
            0 => format!("({right} + {left})"),
            2 | 3 => format!("({left} - {right})"),
            4 => format!("({left} * {right})"),
            5 => format!("{}({left}, {right})", ["max", "min"][self.rng.usize(..2)]),
            _ => format!("({left} + {right})"),
        };
        terms.into_iter().reduce(join).unwrap()
    }

    fn call(&mut self, part: char) -> String {
        let call = format!("m{}({part})", self.rng.usize(..self.count));
        let constant = self.rng.i32(if self.growing { 1 } else { -2 }..4);
        match self.rng.u8(..if self.growing { 6 } else { 11 }) {
            0 => format!("({constant} * {call})"),
            1 => format!("({call} * {constant})"),
            6 => format!("abs({call})"),
            7 => format!("({call} div {constant})"),
            8 => format!("({call} mod {constant})"),
            9 => format!(
                "(if {call} < {constant} then {} else {})",
                self.rng.i32(-3..4),
                self.call(part)
            ),
            _ => call,
        }
    }
}

/// The query that runs `m0` backwards, and one that measures each tree before it looks at the
/// value.
fn queries(relation: &str, bound: i32, flipped: bool) -> [String; 2] {
    let mirror = match relation {
        "<" => ">",
        "=<" => ">=",
        ">=" => "=<",
        _ => relation,
    };
    let test = |size| {
        if flipped {
            format!("{bound} {mirror} {size}")
        } else {
            format!("{size} {relation} {bound}")
        }
    };
    [test("m0(T)"), format!("_Size is m0(T), {}", test("_Size"))]
}

#[test]
fn bounds_drop_no_answer_and_end_the_search_for_a_growing_measure() {
    let pool = Pool::new(2).unwrap();
    let mut compared = 0;
    let mut answered = 0;
    for seed in seeds(PROGRAMS) {
        let mut rng = Rng::with_seed(seed);
        let growing = rng.bool();
        let text = Measures { rng: rng.fork(), count: rng.usize(1..4), growing }.program();
        let checked = reference::check(&text).unwrap();
        let program = Program::from_text(&text, Dialect::Dod).unwrap();
        for relation in ["=", "<", "=<", ">="] {
            let [backwards, forwards] =
                queries(relation, rng.i32(if growing { 1 } else { -2 }..5), rng.bool());
            let query = program.query(&backwards).unwrap();
            let run = |request| Outcome::of(&query, &request, Options::default().pool(&pool));
            let trees = [3, 5, 7].into_iter().map_while(|depth| {
                Some((depth, reference::explore(&checked, &forwards, Some(depth), BUDGET).ok()?))
            });
            let (depth, tree) = trees.last().expect("small trees are few");
            let request = Request { max_depth: Some(depth), ..Request::default() };
            let expected = tree.outcome(&request);
            assert_eq!(run(request).events, expected.events, "{text}?- {backwards}.");
            compared += 1;
            answered += u64::from(expected.answers >= 2);
            if growing && relation != ">=" {
                let end = run(Request { count: true, max_depth: Some(40), ..request });
                assert_eq!(end.status, Status::Exhausted, "{text}?- {backwards}.");
                assert!(end.answers >= expected.answers, "{text}?- {backwards}.");
            }
        }
    }
    assert!(2 * answered > compared, "only {answered} of {compared} queries have several answers");
}
