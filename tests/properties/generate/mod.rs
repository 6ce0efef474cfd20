//! Random well-typed programs and queries, as source text with one clause or rule on each line.
//!
//! Every compound term is in brackets of some kind, which is all that shrinking needs to know.

mod extensions;
mod goals;
mod terms;

use fastrand::Rng;

const PRELUDE: &str = "\
constructors colour => red, green, blue.
constructors nat => z, s(nat).
constructors tree => leaf, tip(colour), fork(tree, tree).
function loop(int) =>> A.
loop(N) ->> loop(N).
function add(nat, nat) =>> nat.
add(z, Y) ->> Y.
add(s(X), Y) ->> s(add(X, Y)).
function twin(A) =>> list(A).
twin(X) ->> [X,X].
function either(A, A) =>> A.
either(X, Y) ->> eta(Z, (Z = X ; Z = Y)).
";

#[derive(Clone, Copy, Debug, PartialEq)]
enum Type {
    Int,
    Bool,
    Colour,
    Nat,
    Tree,
    Atom,
    Pair,
    List(&'static Type),
}

use Type::{Atom, Bool, Colour, Int, List, Nat, Pair, Tree};

const TYPES: [Type; 10] =
    [Int, Nat, Colour, Bool, Tree, List(&Int), List(&Colour), List(&Nat), Pair, Atom];

impl Type {
    fn name(self) -> String {
        match self {
            Pair => "pair(nat, bool)".to_owned(),
            List(item) => format!("list({})", item.name()),
            _ => format!("{self:?}").to_lowercase(),
        }
    }

    /// The first has no fields of this type. For `int` and `atom`, these are a few values.
    fn constructors(self) -> Vec<(&'static str, Vec<Type>)> {
        let constants =
            |names: &[&'static str]| names.iter().map(|&name| (name, Vec::new())).collect();
        match self {
            Int => constants(&["0", "1", "2", "-1", "3"]),
            Bool => constants(&["true", "false"]),
            Colour => constants(&["red", "green", "blue"]),
            Atom => constants(&["'a'", "'b'", "'C d'"]),
            Nat => vec![("z", vec![]), ("s", vec![Nat])],
            Tree => vec![("leaf", vec![]), ("tip", vec![Colour]), ("fork", vec![Tree, Tree])],
            Pair => vec![("pair", vec![Nat, Bool])],
            List(item) => vec![("[]", vec![]), ("|", vec![*item, self])],
        }
    }

    fn list(self) -> Option<Type> {
        TYPES.into_iter().find(|ty| matches!(ty, List(item) if **item == self))
    }
}

fn term(name: &str, arguments: &[String]) -> String {
    match arguments {
        [] => name.to_owned(),
        [item, rest] if name == "|" => format!("[{item}|{rest}]"),
        _ => format!("{name}({})", arguments.join(", ")),
    }
}

#[derive(Clone)]
struct Signature {
    name: String,
    parameters: Vec<Type>,
    /// None for a predicate.
    result: Option<Type>,
    /// Whether it is a predicate that is defined by `<->`.
    two_way: bool,
}

/// How often, in percent, a program uses a feature where it could. Many programs leave one out
/// altogether, which lets the others go deeper.
struct Taste {
    calls: u32,
    guards: u32,
    output: u32,
    choices: u32,
    /// A query's arguments that are values, so that functions run forwards.
    values: u32,
    /// Clauses that start with a test, and rules that count down.
    tests: u32,
    /// Assumptions, definitions, conditional rules, `let`, `equivalent` and `reorder`.
    extensions: u32,
}

/// One program, and a source of queries for it.
pub struct Generator {
    rng: Rng,
    taste: Taste,
    /// The few types that this program favours, so that its parts fit together.
    types: Vec<Type>,
    signatures: Vec<Signature>,
    /// How many of the signatures a call favours: those that are already defined.
    defined: usize,
    /// The variables that may be mentioned.
    scope: Vec<(String, Type)>,
    /// Those of the module that is being written.
    parameters: Vec<(String, Type)>,
    /// Whether more may be brought in, which a rule's right side may do only in a goal.
    open: bool,
    names: u32,
}

impl Generator {
    /// Also gives the program.
    pub fn new(mut rng: Rng) -> (Self, String) {
        let mut pick = |choices: &[u32]| choices[rng.usize(..choices.len())];
        let taste = Taste {
            calls: pick(&[10, 30, 50]),
            guards: pick(&[0, 10, 30]),
            output: pick(&[0, 0, 12]),
            choices: pick(&[0, 5, 20]),
            values: pick(&[0, 30, 80]),
            tests: pick(&[0, 20, 60]),
            extensions: pick(&[0, 0, 15, 35]),
        };
        let mut types: Vec<_> =
            (0..rng.usize(1..4)).map(|_| TYPES[rng.usize(..TYPES.len())]).collect();
        if rng.u32(..100) < taste.tests {
            types.extend([Int; 3]);
        }
        let mut generator = Generator {
            rng,
            taste,
            types,
            signatures: Vec::new(),
            defined: 0,
            scope: Vec::new(),
            parameters: Vec::new(),
            open: true,
            names: 0,
        };
        let program = generator.program();
        (generator, program)
    }

    pub fn query(&mut self) -> String {
        self.begin(true);
        let mut goals: Vec<_> = (0..self.rng.usize(..3)).map(|_| self.goal(2)).collect();
        let signature = self.pick(&self.signatures.clone());
        let argument = |&ty| {
            if self.chance(self.taste.values) { self.value(ty, 3) } else { self.argument(ty, 2) }
        };
        let call =
            term(&signature.name, &signature.parameters.iter().map(argument).collect::<Vec<_>>());
        let main = match signature.result {
            Some(ty) => format!("({call} = {})", self.argument(ty, 1)),
            None if signature.two_way && self.chance(60) => format!("neg({call})"),
            None => call,
        };
        let main = if self.chance(self.taste.extensions) {
            format!("({} => {main})", self.assumption(1))
        } else {
            main
        };
        goals.insert(self.rng.usize(..=goals.len()), main);
        format!("({})", goals.join(", "))
    }

    fn program(&mut self) -> String {
        for index in 0..self.rng.usize(3..8) {
            let parameters = (0..self.rng.usize(1..4)).map(|_| self.any_type()).collect();
            let result = self.chance(50).then(|| self.any_type());
            let name = format!("{}{index}", if result.is_some() { "f" } else { "p" });
            let two_way = result.is_none() && self.chance(self.taste.extensions);
            self.signatures.push(Signature { name, parameters, result, two_way });
        }
        let mut lines = Vec::new();
        for signature in self.signatures.clone() {
            lines.extend(self.lines(&signature));
            self.defined += 1;
        }
        if self.taste.extensions > 0 {
            lines.extend(self.appendix());
        }
        format!("{PRELUDE}{}.\n", lines.join(".\n"))
    }

    /// A declaration and what defines it.
    fn lines(&mut self, signature: &Signature) -> Vec<String> {
        let head = term(
            &signature.name,
            &signature.parameters.iter().map(|ty| ty.name()).collect::<Vec<_>>(),
        );
        let (declaration, lines) = match signature.result {
            Some(result) => {
                (format!("function {head} =>> {}", result.name()), self.rules(signature, result))
            }
            None if signature.two_way => (format!("pred {head}"), self.definitions(signature)),
            None => (format!("pred {head}"), self.clauses(signature)),
        };
        [vec![declaration], lines].concat()
    }

    fn clauses(&mut self, signature: &Signature) -> Vec<String> {
        // Long predicates are indexed in another way.
        let long = self.chance(10);
        let count = if long { self.rng.usize(33..45) } else { self.rng.usize(2..5) };
        let clause = |_| {
            self.begin(true);
            let head: Vec<_> =
                signature.parameters.iter().map(|&ty| self.head_argument(ty, long)).collect();
            let head = term(&signature.name, &head);
            let mut goals = Vec::new();
            while goals.len() < 2 && self.chance(self.taste.tests) {
                goals.push(self.leading_test());
            }
            if self.chance(if long { 85 } else { 40 }) {
                return if goals.is_empty() {
                    head
                } else {
                    format!("{head} :- ({})", goals.join(", "))
                };
            }
            goals.extend((0..self.rng.usize(1..3)).map(|_| self.goal(2)));
            if self.chance(25) {
                goals.push(term(&signature.name, &self.arguments(&signature.parameters, 1)));
            }
            format!("{head} :- ({})", goals.join(", "))
        };
        (0..count).map(clause).collect()
    }

    fn head_argument(&mut self, ty: Type, long: bool) -> String {
        match self.rng.u32(..100) {
            0..15 => self.expression(ty, 2),
            15..50 if !long => self.variable(ty),
            _ if long && ty == Int => self.rng.i32(-3..20).to_string(),
            _ => self.construct(ty, 2, Self::data),
        }
    }

    fn rules(&mut self, signature: &Signature, result: Type) -> Vec<String> {
        let types = &signature.parameters;
        let mut heads = match self.rng.u32(..10) {
            0..3 => (0..self.rng.usize(2..5))
                .map(|_| types.iter().map(|&ty| self.pattern(ty, 2)).collect())
                .collect(),
            3..6 if types.len() == 3 => self.heads_without_common_argument(types),
            6 if types[0] == Int => self.heads_for_many_integers(types),
            _ => self.heads_by_cases(types),
        };
        self.rng.shuffle(&mut heads);
        if self.chance(15) {
            heads.push(types.iter().map(|&ty| Pattern::Any(ty)).collect());
        }
        let rule = |patterns: Vec<Pattern>| {
            self.begin(false);
            let patterns: Vec<_> = patterns.iter().map(|pattern| self.bind(pattern)).collect();
            let head = term(&signature.name, &patterns);
            let condition = self
                .chance(self.taste.extensions)
                .then(|| format!(" :- {}", self.condition(&head)));
            let counter = patterns
                .iter()
                .zip(types)
                .position(|(pattern, &ty)| ty == Int && pattern.contains('V'));
            let value = match counter {
                Some(at) if self.chance(self.taste.tests) => {
                    self.countdown(signature, at, &patterns[at])
                }
                _ if self.chance(25) => {
                    let arguments = self.arguments(types, 1);
                    self.around(&term(&signature.name, &arguments), result)
                }
                _ => self.expression(result, 3),
            };
            format!("{head} ->> {value}{}", condition.unwrap_or_default())
        };
        heads.into_iter().map(rule).collect()
    }

    /// Heads that do not overlap, made by splitting one variable at a time into its constructors.
    fn heads_by_cases(&mut self, types: &[Type]) -> Vec<Vec<Pattern>> {
        let mut heads = vec![types.iter().map(|&ty| Pattern::Any(ty)).collect::<Vec<_>>()];
        for _ in 0..self.rng.usize(..4) {
            let head = heads.swap_remove(self.rng.usize(..heads.len()));
            let column = self.rng.usize(..head.len());
            for case in self.split(&head[column]) {
                heads.push([&head[..column], &[case], &head[column + 1..]].concat());
            }
        }
        if heads.len() > 2 && self.chance(20) {
            heads.pop();
        }
        heads
    }

    fn split(&mut self, pattern: &Pattern) -> Vec<Pattern> {
        match pattern {
            Pattern::Any(ty) => Pattern::cases(*ty),
            Pattern::Named(_, parts) if parts.is_empty() => vec![pattern.clone()],
            Pattern::Named(name, parts) => {
                let at = self.rng.usize(..parts.len());
                let whole =
                    |case| Pattern::Named(name, [&parts[..at], &[case], &parts[at + 1..]].concat());
                self.split(&parts[at]).into_iter().map(whole).collect()
            }
        }
    }

    fn heads_for_many_integers(&mut self, types: &[Type]) -> Vec<Vec<Pattern>> {
        let integers = [
            "-2",
            "-1",
            "0",
            "1",
            "2",
            "3",
            "4",
            "7",
            "100",
            "4611686018427387904",
            "-18446744073709551616",
        ];
        let head = |integer| {
            let others = types[1..].iter().map(|&ty| self.pattern(ty, 1));
            [Pattern::Named(integer, Vec::new())].into_iter().chain(others).collect()
        };
        integers.map(head).to_vec()
    }

    /// Each rule leaves out one argument, and each two rules differ in another.
    fn heads_without_common_argument(&mut self, types: &[Type]) -> Vec<Vec<Pattern>> {
        let entry = |row: usize, (column, &ty): (usize, &Type)| match (column + 3 - row) % 3 {
            2 => Pattern::Any(ty),
            case => Pattern::cases(ty).into_iter().cycle().nth(case).unwrap(),
        };
        (0..3)
            .map(|row| types.iter().enumerate().map(|column| entry(row, column)).collect())
            .collect()
    }

    fn pattern(&mut self, ty: Type, size: u32) -> Pattern {
        if size == 0 || self.chance(40) {
            return Pattern::Any(ty);
        }
        let (name, fields) = self.pick(&ty.constructors());
        Pattern::Named(name, fields.into_iter().map(|ty| self.pattern(ty, size - 1)).collect())
    }

    fn bind(&mut self, pattern: &Pattern) -> String {
        match pattern {
            Pattern::Any(ty) => self.fresh(*ty),
            Pattern::Named(name, parts) => {
                term(name, &parts.iter().map(|part| self.bind(part)).collect::<Vec<_>>())
            }
        }
    }

    fn begin(&mut self, open: bool) {
        self.scope.clone_from(&self.parameters);
        self.open = open;
        self.names = 0;
    }

    fn chance(&mut self, percent: u32) -> bool {
        self.rng.u32(..100) < percent
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.rng.usize(..choices.len())].clone()
    }

    fn any_type(&mut self) -> Type {
        match self.rng.u32(..100) {
            0..40 if !self.scope.is_empty() => self.pick(&self.scope.clone()).1,
            0..88 => self.pick(&self.types.clone()),
            _ => self.pick(&TYPES),
        }
    }
}

#[derive(Clone)]
enum Pattern {
    Any(Type),
    Named(&'static str, Vec<Pattern>),
}

impl Pattern {
    fn cases(ty: Type) -> Vec<Pattern> {
        let case = |(name, fields): (_, Vec<_>)| {
            Pattern::Named(name, fields.into_iter().map(Pattern::Any).collect())
        };
        ty.constructors().into_iter().take(3).map(case).collect()
    }
}
