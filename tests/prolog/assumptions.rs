//! An implication that is written out is compiled, and one that is built at run time is
//! interpreted. Random ones must give the same answers both ways, in the same order and at the same
//! depths.

use crate::program;
use dodona::{Engine, Options, Pool, Strategy, Tuning};
use fastrand::Rng;

const PROGRAMS: u64 = 4;
const GOALS_IN_EACH: usize = 40;
/// Ends each `D`. As `true` it leaves that written out, and as a variable it puts it off until run
/// time.
const LAST_PART: &str = "_Last";

/// `pN` calls only those with lower numbers, here and when it is assumed, so every search ends.
const FIXED: &str = "
p0(3).
:- dynamic p1/1.
p2(X) :- p1(X).
p2(2).
module m.
p0(1).
p0(2).
p1(X) :- p0(X), !.
module n.
import m.
p2(X) :- p1(X).
p1(3).
module k(Z).
p1(Z).
p0(Z) :- !.
";

struct Generator {
    random: Rng,
    /// The terms that may be used.
    terms: Vec<String>,
}

impl Generator {
    fn term(&mut self) -> String {
        self.terms[self.random.usize(..self.terms.len())].clone()
    }

    /// A goal that calls the predicates below this number.
    fn goal(&mut self, size: u32, below: u32) -> String {
        let part = |this: &mut Self| this.goal(size - 1, below);
        match self.random.u32(..if size == 0 { 7 } else { 21 }) {
            0..4 if below > 0 => format!("p{}({})", self.random.u32(..below), self.term()),
            0..2 | 4 => "!".to_owned(),
            2 | 5 => format!("{} = {}", self.term(), self.term()),
            3 | 6 => format!("member({}, [1,2])", self.term()),
            7..10 => format!("({}, {})", part(self), part(self)),
            10..12 => format!("({} ; {})", part(self), part(self)),
            12..14 => format!("({} -> {} ; {})", part(self), part(self), part(self)),
            _ => {
                let assumed: Vec<String> =
                    (0..self.random.u32(1..4)).map(|_| self.assumption(size - 1)).collect();
                format!("(({}, {LAST_PART}) => {})", assumed.join(", "), part(self))
            }
        }
    }

    fn assumption(&mut self, size: u32) -> String {
        let predicate = self.random.u32(..3);
        match self.random.u32(..10) {
            0 => ["m", "n"][self.random.usize(..2)].to_owned(),
            1 => format!("k({})", self.term()),
            2..4 => format!("p{predicate}({})", self.term()),
            4..6 => format!("(p{predicate}({}) :- {})", self.term(), self.goal(size, predicate)),
            _ => {
                let own = format!("_Own{}", self.random.u32(..));
                self.terms.push(own.clone());
                let body = self.goal(size, predicate);
                self.terms.pop();
                format!("all({own}, (p{predicate}({own}) :- {body}))")
            }
        }
    }
}

#[test]
fn implications_mean_the_same_whether_written_or_built() {
    let pool = Pool::new(3).unwrap();
    let mut answers = 0;
    for seed in 0..PROGRAMS {
        let terms = ["A", "B", "1", "2", "3"].map(String::from).into();
        let mut generator = Generator { random: Rng::with_seed(seed), terms };
        let clause = |number| {
            format!("case({number}, A, B) :- {LAST_PART} = true, call({}).\n", generator.goal(3, 3))
        };
        let text = (0..GOALS_IN_EACH).map(clause).collect::<String>() + FIXED;
        let [written, built] =
            [text.replace(LAST_PART, "true"), text.clone()].map(|text| program(&text));
        for strategy in [Strategy::Depth, Strategy::Deepening] {
            let events = |program: &dodona::Program, options: Options| -> Vec<String> {
                let search = program
                    .query("case(N, A, B)")
                    .unwrap()
                    .search(options.pool(&pool).engine(Engine::Interpreter).search(strategy));
                search.unwrap().map(|event| event.to_json()).collect()
            };
            let splitting = Options::default().tuning(Tuning {
                always_split: true,
                fuel: 7,
                ..Tuning::default()
            });
            let expected = events(&written, Options::default().threads(1));
            assert_eq!(
                events(&built, splitting.collect_always(seed == 0)),
                expected,
                "{strategy:?}\n{text}"
            );
            assert!(
                expected.last().is_some_and(|end| end.contains("exhausted")),
                "{expected:?}\n{text}"
            );
            answers += expected.len() - 1;
        }
    }
    assert!(answers > PROGRAMS as usize * GOALS_IN_EACH, "only {answers} answers");
}
