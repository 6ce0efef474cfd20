//! Pure Prolog programs that are rich in repeated variables, partial structures and aliases,
//! against an interpreter that makes every occurs check. The compiler leaves out only checks that
//! would find nothing.

use crate::{Tier, seeds};
use dodona::{Dialect, Event, Options, Pool, Program, Status};
use fastrand::Rng;
use std::time::Duration;

const PREDICATES: usize = 4;
/// A query that takes the reference more goals and unifications than this is passed over.
const MOST_STEPS: u32 = 1500;

#[derive(Clone, PartialEq)]
enum Term {
    Variable(usize),
    Compound(&'static str, Vec<Term>),
}

enum Goal {
    Unify(Term, Term),
    Identical(Term, Term),
    IsVariable(Term),
    Call(usize, Vec<Term>),
    Cut,
    Fail,
    Or(Vec<Goal>, Vec<Goal>),
    If(Vec<Goal>, Vec<Goal>, Vec<Goal>),
}

struct Clause {
    head: Vec<Term>,
    body: Vec<Goal>,
    variables: usize,
}

/// Makes one clause.
struct Generator<'r> {
    rng: &'r mut Rng,
    variables: usize,
    /// The first predicate that it may call.
    callee: usize,
    /// The variables of its difference list, which other goals seldom touch.
    links: Vec<usize>,
}

impl Generator<'_> {
    /// A new variable or a recent one, as those are the ones that may be fresh.
    fn variable(&mut self) -> Term {
        if self.variables == 0 || self.rng.u8(..5) < 2 {
            self.variables += 1;
            return Term::Variable(self.variables - 1);
        }
        let first = if self.rng.bool() { self.variables.saturating_sub(3) } else { 0 };
        let number = self.rng.usize(first..self.variables);
        if self.links.contains(&number) && self.rng.u8(..12) > 0 {
            return self.variable();
        }
        Term::Variable(number)
    }

    fn link(&mut self) -> Term {
        self.links.push(self.variables);
        self.variables += 1;
        Term::Variable(self.variables - 1)
    }

    /// Goals that make a difference list, as those of a grammar rule do.
    fn thread(&mut self, list: &Term, tail: &Term, nesting: u32) -> Vec<Goal> {
        let goal = match self.rng.u8(..10) {
            0..=2 if nesting > 0 => {
                let middle = self.link();
                let mut goals = self.thread(list, &middle, nesting - 1);
                goals.extend(self.goals(0, 1));
                goals.extend(self.thread(&middle, tail, nesting - 1));
                return goals;
            }
            3 if nesting > 0 => {
                Goal::Or(self.thread(list, tail, nesting - 1), self.thread(list, tail, nesting - 1))
            }
            0..=6 if self.callee < PREDICATES => {
                let arguments = vec![self.term(1), list.clone(), tail.clone()];
                Goal::Call(self.rng.usize(self.callee..PREDICATES), arguments)
            }
            0 | 7 => Goal::Unify(list.clone(), tail.clone()),
            8 => Goal::Unify(tail.clone(), list.clone()),
            _ => Goal::Unify(list.clone(), Term::Compound("f", vec![self.term(1), tail.clone()])),
        };
        vec![goal]
    }

    fn term(&mut self, layers: u32) -> Term {
        match self.rng.u8(..20) {
            0 => Term::Compound("a", Vec::new()),
            1 if layers > 0 => Term::Compound("g", vec![self.term(layers - 1)]),
            2..=8 if layers > 0 => {
                Term::Compound("f", vec![self.term(layers - 1), self.term(layers - 1)])
            }
            _ => self.variable(),
        }
    }

    fn arguments(&mut self) -> Vec<Term> {
        let layers = self.rng.u32(..3);
        (0..3).map(|_| self.term(layers)).collect()
    }

    fn goals(&mut self, nesting: u32, most: usize) -> Vec<Goal> {
        (0..self.rng.usize(..=most)).map(|_| self.goal(nesting)).collect()
    }

    fn goal(&mut self, nesting: u32) -> Goal {
        match self.rng.u8(..24) {
            0..=7 if self.callee < PREDICATES => {
                Goal::Call(self.rng.usize(self.callee..PREDICATES), self.arguments())
            }
            8..=10 if nesting > 0 => {
                Goal::Or(self.goals(nesting - 1, 2), self.goals(nesting - 1, 2))
            }
            11 | 12 if nesting > 0 => {
                let condition = self.goals(nesting - 1, 2);
                Goal::If(condition, self.goals(nesting - 1, 2), self.goals(nesting - 1, 2))
            }
            13 if nesting > 0 => Goal::If(vec![self.goal(0)], vec![Goal::Fail], Vec::new()),
            14 if self.rng.bool() => Goal::IsVariable(self.variable()),
            14 => Goal::Identical(self.variable(), self.variable()),
            15 if nesting == 2 => Goal::Cut,
            16 => Goal::Unify(self.term(2), self.term(2)),
            _ => Goal::Unify(self.variable(), self.term(1)),
        }
    }
}

fn clause(rng: &mut Rng, callee: usize, is_threaded: bool) -> Clause {
    let mut generator = Generator { rng, variables: 0, callee, links: Vec::new() };
    let (head, body) = if is_threaded {
        let head = vec![generator.term(1), generator.link(), generator.link()];
        let body = generator.thread(&head[1], &head[2], 2);
        (head, body)
    } else {
        (generator.arguments(), generator.goals(2, 4))
    };
    Clause { head, body, variables: generator.variables }
}

/// The clauses of each predicate. Those from some point on make difference lists.
fn predicates(rng: &mut Rng) -> Vec<Vec<Clause>> {
    let first_threaded = if rng.bool() { rng.usize(..PREDICATES) } else { PREDICATES };
    let predicate = |number: usize| {
        (0..rng.usize(1..=3)).map(|_| clause(rng, number + 1, number >= first_threaded)).collect()
    };
    (0..PREDICATES).map(predicate).collect()
}

fn terms_text(terms: &[Term]) -> String {
    terms.iter().map(term_text).collect::<Vec<_>>().join(",")
}

fn term_text(term: &Term) -> String {
    match term {
        Term::Variable(number) => format!("V{number}"),
        Term::Compound(name, fields) if fields.is_empty() => (*name).to_owned(),
        Term::Compound(name, fields) => format!("{name}({})", terms_text(fields)),
    }
}

fn goals_text(goals: &[Goal]) -> String {
    let text = |goal: &Goal| match goal {
        Goal::Unify(left, right) => format!("{} = {}", term_text(left), term_text(right)),
        Goal::Identical(left, right) => format!("{} == {}", term_text(left), term_text(right)),
        Goal::IsVariable(term) => format!("var({})", term_text(term)),
        Goal::Call(number, arguments) => format!("p{number}({})", terms_text(arguments)),
        Goal::Cut => "!".to_owned(),
        Goal::Fail => "fail".to_owned(),
        Goal::Or(left, right) => format!("( {}, true ; {} )", goals_text(left), goals_text(right)),
        Goal::If(test, then, other) => {
            format!("( {} -> {} ; {} )", goals_text(test), goals_text(then), goals_text(other))
        }
    };
    if goals.is_empty() {
        return "true".to_owned();
    }
    goals.iter().map(text).collect::<Vec<_>>().join(", ")
}

/// The value of each variable, if it has one.
type Bindings = Vec<Option<Term>>;

/// The solutions of some goals, and whether a cut among them was reached.
type Solutions = (Vec<Bindings>, bool);

/// Finds all solutions, and copies the bindings for each.
struct Reference<'p> {
    predicates: &'p [Vec<Clause>],
    steps: u32,
    /// How often the occurs check has found its variable.
    cycles: u32,
}

/// A clause's term, whose variables are numbered from `base`.
fn renamed(term: &Term, base: usize) -> Term {
    match term {
        Term::Variable(number) => Term::Variable(base + number),
        Term::Compound(name, fields) => {
            Term::Compound(name, fields.iter().map(|field| renamed(field, base)).collect())
        }
    }
}

fn resolved(term: &Term, bindings: &Bindings) -> Term {
    match term {
        Term::Variable(number) => match &bindings[*number] {
            Some(value) => resolved(value, bindings),
            None => term.clone(),
        },
        Term::Compound(name, fields) => {
            Term::Compound(name, fields.iter().map(|field| resolved(field, bindings)).collect())
        }
    }
}

fn contains(term: &Term, part: &Term) -> bool {
    term == part
        || matches!(term, Term::Compound(_, fields) if fields.iter().any(|f| contains(f, part)))
}

/// A term as text, with its variables as `v(0)`, `v(1)` and so on.
fn numbered(term: &Term, met: &mut Vec<usize>) -> String {
    match term {
        Term::Variable(number) => {
            if !met.contains(number) {
                met.push(*number);
            }
            format!("v({})", met.iter().position(|other| other == number).unwrap())
        }
        Term::Compound(name, fields) if fields.is_empty() => (*name).to_owned(),
        Term::Compound(name, fields) => {
            let fields: Vec<_> = fields.iter().map(|field| numbered(field, met)).collect();
            format!("{name}({})", fields.join(","))
        }
    }
}

impl Reference<'_> {
    fn unify(&mut self, left: &Term, right: &Term, bindings: &mut Bindings) -> bool {
        self.steps += 1;
        match (resolved(left, bindings), resolved(right, bindings)) {
            (left, right) if left == right => true,
            (Term::Variable(number), term) | (term, Term::Variable(number)) => {
                let is_cyclic = contains(&term, &Term::Variable(number));
                self.cycles += u32::from(is_cyclic);
                bindings[number] = Some(term);
                !is_cyclic
            }
            (Term::Compound(one, lefts), Term::Compound(other, rights)) => {
                one == other && lefts.iter().zip(&rights).all(|(l, r)| self.unify(l, r, bindings))
            }
        }
    }

    fn goals(&mut self, goals: &[Goal], base: usize, bindings: Bindings) -> Solutions {
        let Some((goal, rest)) = goals.split_first() else { return (vec![bindings], false) };
        let mut solutions = Vec::new();
        for bindings in self.goal(goal, base, bindings) {
            let (found, has_cut) = self.goals(rest, base, bindings);
            solutions.extend(found);
            if has_cut {
                return (solutions, true);
            }
        }
        (solutions, matches!(goal, Goal::Cut))
    }

    fn goal(&mut self, goal: &Goal, base: usize, mut bindings: Bindings) -> Vec<Bindings> {
        self.steps += 1;
        let value = |term| resolved(&renamed(term, base), &bindings);
        let holds = match goal {
            _ if self.steps > MOST_STEPS => false,
            Goal::Unify(left, right) => self.unify(&value(left), &value(right), &mut bindings),
            Goal::Identical(left, right) => value(left) == value(right),
            Goal::IsVariable(term) => matches!(value(term), Term::Variable(_)),
            Goal::Cut => true,
            Goal::Fail => false,
            Goal::Call(number, arguments) => {
                let arguments: Vec<_> = arguments.iter().map(value).collect();
                return self.call(*number, &arguments, &bindings);
            }
            Goal::Or(left, right) => {
                let mut solutions = self.goals(left, base, bindings.clone()).0;
                solutions.extend(self.goals(right, base, bindings).0);
                return solutions;
            }
            Goal::If(test, then, other) => {
                return match self.goals(test, base, bindings.clone()).0.into_iter().next() {
                    Some(first) => self.goals(then, base, first).0,
                    None => self.goals(other, base, bindings).0,
                };
            }
        };
        if holds { vec![bindings] } else { Vec::new() }
    }

    fn call(&mut self, number: usize, arguments: &[Term], outer: &Bindings) -> Vec<Bindings> {
        let mut solutions = Vec::new();
        let base = outer.len();
        for clause in &self.predicates[number] {
            let mut bindings = outer.clone();
            bindings.resize(base + clause.variables, None);
            let mut pairs = clause.head.iter().zip(arguments);
            if pairs.all(|(own, given)| self.unify(&renamed(own, base), given, &mut bindings)) {
                let (found, has_cut) = self.goals(&clause.body, base, bindings);
                solutions.extend(found);
                if has_cut {
                    break;
                }
            }
        }
        solutions
    }
}

/// Writes a solution as [`numbered`] does.
const SHOW: &str = "show(T) :- term_variables(T, Vs), name_all(Vs, 0), write(T), nl.
name_all([], _).
name_all([v(N)|Vs], N) :- M is N + 1, name_all(Vs, M).
";

#[test]
fn no_occurs_check_is_missed() {
    let pool = Pool::new(1).unwrap();
    let mut answers = 0;
    let mut cycles = 0;
    for mut rng in seeds(500).map(Rng::with_seed) {
        let predicates = predicates(&mut rng);
        let mut text = SHOW.to_owned();
        for (number, clauses) in predicates.iter().enumerate() {
            for Clause { head, body, .. } in clauses {
                text += &format!("p{number}({}) :- {}.\n", terms_text(head), goals_text(body));
            }
        }
        let program = Program::from_text(&*text, Dialect::Prolog).unwrap();
        for number in 0..PREDICATES {
            let Clause { head, variables, .. } = clause(&mut rng, PREDICATES, false);
            let mut reference = Reference { predicates: &predicates, steps: 0, cycles: 0 };
            let solutions = reference.call(number, &head, &vec![None; variables]);
            if reference.steps > MOST_STEPS {
                continue;
            }
            answers += solutions.len();
            cycles += reference.cycles;
            let shown = Term::Compound("t", head.clone());
            let line = |found| numbered(&resolved(&shown, found), &mut Vec::new()) + "\n";
            let expected: String = solutions.iter().map(line).collect();

            let query = format!("p{number}({0}), show(t({0})), fail", terms_text(&head));
            let options = Options::default().pool(&pool).timeout(Duration::from_secs(60));
            let options = options.max_depth(rng.bool().then_some(100_000));
            let options = Tier::any(&mut rng, 200).set(options.collect_always(rng.bool()));
            let mut written = String::new();
            for event in program.query(&query).unwrap().search(options).unwrap() {
                match event {
                    Event::Output(output) => written += &output,
                    Event::End(end) => assert_eq!(end.status, Status::Exhausted, "{text}{query}"),
                    _ => {}
                }
            }
            assert_eq!(written, expected, "{text}?- {query}.");
        }
    }
    assert!(answers > 3000, "there were only {answers} answers");
    assert!(cycles > 3000, "the occurs check found only {cycles} cycles");
}
