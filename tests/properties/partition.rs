//! `neg G` and `G` divide the values of finite types between them, as a truth table says they
//! should.
//!
//! The table is worked out from the definitions as they were generated, so it shares nothing with
//! the front end.

use crate::seeds;
use dodona::{Dialect, Options, Program};
use fastrand::Rng;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Display};
use std::time::Duration;

const PRELUDE: &str = "\
constructors colour => red, green, blue.
constructors shape => dot, ring(colour), duo(bool, bool).
next(red) ->> green.
next(green) ->> blue.
next(blue) ->> red.
";

#[derive(Clone, Copy, PartialEq)]
enum Type {
    Bool,
    Colour,
    Shape,
}

use Type::{Bool, Colour, Shape};

impl Type {
    fn name(self) -> &'static str {
        ["bool", "colour", "shape"][self as usize]
    }

    fn constructors(self) -> &'static [(&'static str, &'static [Type])] {
        match self {
            Bool => &[("true", &[]), ("false", &[])],
            Colour => &[("red", &[]), ("green", &[]), ("blue", &[])],
            Shape => &[("dot", &[]), ("ring", &[Colour]), ("duo", &[Bool, Bool])],
        }
    }

    fn values(self) -> Vec<Term> {
        let built =
            |&(name, fields)| rows(fields).into_iter().map(move |row| Term::Named(name, row));
        self.constructors().iter().flat_map(built).collect()
    }
}

/// Each way to give these types a value.
fn rows(types: &[Type]) -> Vec<Vec<Term>> {
    types.iter().fold(vec![Vec::new()], |rows, ty| {
        rows.iter()
            .flat_map(|row| ty.values().into_iter().map(move |value| [row, &[value][..]].concat()))
            .collect()
    })
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Term {
    Variable(usize),
    Named(&'static str, Vec<Term>),
}

enum Goal {
    Equal(Term, Term),
    Call(usize, Vec<Term>),
    And(Box<[Goal; 2]>),
    Or(Box<[Goal; 2]>),
    Neg(Box<Goal>),
    All(usize, Box<Goal>),
    /// A variable that occurs nowhere else, and is not written as bound.
    Some(usize, Box<Goal>),
}

fn joined(terms: &[Term]) -> String {
    terms.iter().map(Term::to_string).collect::<Vec<_>>().join(",")
}

impl Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Term::Variable(number) => write!(f, "V{number}"),
            Term::Named(name, parts) if parts.is_empty() => write!(f, "{name}"),
            Term::Named(name, parts) => write!(f, "{name}({})", joined(parts)),
        }
    }
}

/// The types of all variables so far, and the predicates with their types and the rows for which
/// they hold.
struct World {
    rng: Rng,
    has_calls: bool,
    variables: Vec<Type>,
    predicates: Vec<(Vec<Type>, BTreeSet<Vec<Term>>)>,
}

type Values = BTreeMap<usize, Term>;

impl World {
    fn any_type(&mut self) -> Type {
        [Bool, Colour, Colour, Shape][self.rng.usize(..4)]
    }

    fn fresh(&mut self, ty: Type) -> usize {
        self.variables.push(ty);
        self.variables.len() - 1
    }

    fn term(&mut self, ty: Type, scope: &[usize]) -> Term {
        let fitting: Vec<_> =
            scope.iter().filter(|&&variable| self.variables[variable] == ty).collect();
        let (name, fields) = match self.rng.u8(..10) {
            0..6 if let Some(&variable) = self.rng.choice(fitting) => {
                return Term::Variable(variable);
            }
            6..8 if ty == Colour && self.has_calls => ("next", &[Colour][..]),
            _ => *self.rng.choice(ty.constructors()).unwrap(),
        };
        Term::Named(name, fields.iter().map(|&ty| self.term(ty, scope)).collect())
    }

    fn goal(&mut self, scope: &[usize], size: u32) -> Goal {
        match self.rng.u8(if size == 0 { 0..4 } else { 2..14 }) {
            0 | 2 if let Some(callee) = self.rng.choice(0..self.predicates.len()) => Goal::Call(
                callee,
                self.predicates[callee].0.clone().iter().map(|&ty| self.term(ty, scope)).collect(),
            ),
            0..4 => {
                let ty =
                    self.rng.choice(scope).map_or(Colour, |&variable| self.variables[variable]);
                Goal::Equal(self.term(ty, scope), self.term(ty, scope))
            }
            4..7 => Goal::And([(); 2].map(|()| self.goal(scope, size - 1)).into()),
            7..10 => Goal::Or([(); 2].map(|()| self.goal(scope, size - 1)).into()),
            10..12 => Goal::Neg(self.goal(scope, size - 1).into()),
            _ => {
                let ty = self.any_type();
                let variable = self.fresh(ty);
                Goal::All(variable, self.body(&[scope, &[variable]].concat(), size - 1).into())
            }
        }
    }

    /// A goal that may have variables of its own.
    fn body(&mut self, scope: &[usize], size: u32) -> Goal {
        if self.rng.u8(..5) > 1 {
            return self.goal(scope, size);
        }
        let ty = self.any_type();
        let variable = self.fresh(ty);
        Goal::Some(variable, self.body(&[scope, &[variable]].concat(), size).into())
    }

    fn text(&self, goal: &Goal) -> String {
        // This settles a variable's type, and keeps it from being local to an `all` further in.
        let mention =
            |variable: usize| format!("is_{}(V{variable})", self.variables[variable].name());
        match goal {
            Goal::Equal(left, right) => format!("{left} = {right}"),
            Goal::Call(callee, arguments) => format!("p{callee}({})", joined(arguments)),
            Goal::And(parts) => format!("({}, {})", self.text(&parts[0]), self.text(&parts[1])),
            Goal::Or(parts) => format!("({} ; {})", self.text(&parts[0]), self.text(&parts[1])),
            Goal::Neg(inner) => format!("neg({})", self.text(inner)),
            Goal::All(variable, inner) => {
                format!("all(V{variable}, ({}, {}))", mention(*variable), self.text(inner))
            }
            Goal::Some(variable, inner) => {
                format!("({}, {})", self.text(inner), mention(*variable))
            }
        }
    }

    fn holds(&self, goal: &Goal, values: &Values) -> bool {
        let cases = |variable: usize, inner| {
            let with = move |value| {
                self.holds(inner, &values.clone().into_iter().chain([(variable, value)]).collect())
            };
            self.variables[variable].values().into_iter().map(with)
        };
        match goal {
            Goal::Equal(left, right) => value(left, values) == value(right, values),
            Goal::Call(callee, terms) => self.predicates[*callee]
                .1
                .contains(&terms.iter().map(|term| value(term, values)).collect::<Vec<_>>()),
            Goal::And(parts) => parts.iter().all(|part| self.holds(part, values)),
            Goal::Or(parts) => parts.iter().any(|part| self.holds(part, values)),
            Goal::Neg(inner) => !self.holds(inner, values),
            Goal::All(variable, inner) => cases(*variable, inner).all(|holds| holds),
            Goal::Some(variable, inner) => cases(*variable, inner).any(|holds| holds),
        }
    }

    /// Adds a predicate, with one head or with heads for some of its first argument's constructors.
    fn define(&mut self) -> String {
        let types = [self.any_type(), self.any_type()];
        let number = self.predicates.len();
        let mut text = format!("pred p{number}({}, {}).\n", types[0].name(), types[1].name());
        let mut table = BTreeSet::new();
        let mut cases: Vec<_> =
            types[0].constructors().iter().filter(|_| self.rng.u8(..4) > 0).map(Some).collect();
        if cases.is_empty() || self.rng.bool() {
            cases = vec![None];
        }
        for case in cases {
            let mut scope: Vec<_> =
                case.map_or(&types[..1], |case| case.1).iter().map(|&ty| self.fresh(ty)).collect();
            let variables: Vec<_> = scope.iter().copied().map(Term::Variable).collect();
            let first = case.map_or_else(
                || variables[0].clone(),
                |case| Term::Named(case.0, variables.clone()),
            );
            let second = if self.rng.u8(..4) == 0 {
                self.term(types[1], &scope)
            } else {
                scope.push(self.fresh(types[1]));
                Term::Variable(scope[scope.len() - 1])
            };
            let head = [first, second];
            let body = self.body(&scope, 3);
            text += &format!("p{number}({}) <-> {}.\n", joined(&head), self.text(&body));
            for row in
                rows(&scope.iter().map(|&variable| self.variables[variable]).collect::<Vec<_>>())
            {
                let values = scope.iter().copied().zip(row).collect();
                table.extend(
                    self.holds(&body, &values)
                        .then(|| head.iter().map(|term| value(term, &values)).collect()),
                );
            }
        }
        self.predicates.push((types.to_vec(), table));
        text
    }
}

fn value(term: &Term, values: &Values) -> Term {
    match term {
        Term::Variable(variable) => values[variable].clone(),
        Term::Named("next", parts) => {
            let colours = Colour.values();
            let colour = value(&parts[0], values);
            colours[(colours.iter().position(|other| *other == colour).unwrap() + 1) % 3].clone()
        }
        Term::Named(name, parts) => {
            Term::Named(name, parts.iter().map(|part| value(part, values)).collect())
        }
    }
}

#[test]
fn a_goal_and_its_negation_divide_the_values() {
    let mut divided = 0;
    for seed in seeds(40) {
        let mut rng = Rng::with_seed(seed);
        let mut world =
            World { has_calls: rng.bool(), rng, variables: Vec::new(), predicates: Vec::new() };
        let mut text = PRELUDE.to_owned();
        for name in [Bool, Colour, Shape].map(Type::name) {
            text += &format!("pred is_{name}({name}).\nis_{name}(_) <-> true.\n");
        }
        text.extend((0..3).map(|_| world.define()));
        let program = Program::from_text(&*text, Dialect::Dod)
            .unwrap_or_else(|error| panic!("{text}{error}"));
        for (number, (types, table)) in world.predicates.iter().enumerate() {
            let lists = [0, 1].map(|index| joined(&types[index].values()));
            let values = format!("member(A, [{}]), member(B, [{}])", lists[0], lists[1]);
            let (holding, failing): (Vec<_>, Vec<_>) =
                rows(types).into_iter().partition(|row| table.contains(row));
            divided += usize::from(!holding.is_empty() && !failing.is_empty());
            // On values, a negation has one proof at most, unless a call has yet to be evaluated.
            for (query, rows, distinct) in [
                (format!("p{number}(A, B), {values}"), &holding, true),
                (format!("neg p{number}(A, B), {values}"), &failing, true),
                (format!("{values}, neg p{number}(A, B)"), &failing, world.has_calls),
            ] {
                let options = Options::default()
                    .threads(1)
                    .distinct(distinct)
                    .timeout(Duration::from_secs(20));
                let answers = program
                    .solve(&query, options)
                    .unwrap()
                    .map(|answer| answer.unwrap().to_string());
                let mut answers: Vec<_> = answers.collect();
                let mut expected: Vec<_> =
                    rows.iter().map(|row| format!("A = {}, B = {}", row[0], row[1])).collect();
                answers.sort();
                expected.sort();
                assert_eq!(answers, expected, "{text}?- {query}.");
            }
        }
    }
    assert!(divided >= 50, "only {divided} predicates are true of some values and false of others");
}
