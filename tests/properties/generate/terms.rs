//! Random expressions of a given type. `size` bounds their nesting.

use super::Type::{self, Bool, Int, List, Nat, Pair};
use super::{Generator, Signature, term};

/// Around the sizes at which an integer may change its representation.
const EDGES: [u32; 7] = [31, 32, 59, 60, 62, 63, 64];

impl Generator {
    pub(super) fn fresh(&mut self, ty: Type) -> String {
        self.names += 1;
        let name = format!("{}V{}_", if self.chance(15) { "_" } else { "" }, self.names);
        self.scope.push((name.clone(), ty));
        name
    }

    /// A variable or, where none can be had, a small value.
    pub(super) fn variable(&mut self, ty: Type) -> String {
        let known: Vec<_> = self
            .scope
            .iter()
            .filter(|(_, other)| *other == ty)
            .map(|(name, _)| name.clone())
            .collect();
        if self.open && (known.is_empty() || self.chance(30)) {
            return self.fresh(ty);
        }
        if known.is_empty() { self.construct(ty, 0, Self::data) } else { self.pick(&known) }
    }

    pub(super) fn construct(
        &mut self,
        ty: Type,
        size: u32,
        part: fn(&mut Self, Type, u32) -> String,
    ) -> String {
        if ty == Int && self.chance(6) {
            let edge = (1i128 << self.pick(&EDGES)) - self.rng.i128(0..2);
            return (if self.chance(50) { edge } else { -edge }).to_string();
        }
        let mut constructors = ty.constructors();
        constructors.retain(|(_, fields)| size > 0 || !fields.contains(&ty));
        let (name, fields) = self.pick(&constructors);
        term(
            name,
            &fields
                .into_iter()
                .map(|ty| part(self, ty, size.saturating_sub(1)))
                .collect::<Vec<_>>(),
        )
    }

    /// A term without variables or calls.
    pub(super) fn value(&mut self, ty: Type, size: u32) -> String {
        self.construct(ty, size, Self::value)
    }

    /// A term without calls.
    pub(super) fn data(&mut self, ty: Type, size: u32) -> String {
        if self.chance(45) { self.variable(ty) } else { self.construct(ty, size, Self::data) }
    }

    /// Mostly a variable, so that a call often succeeds.
    pub(super) fn argument(&mut self, ty: Type, size: u32) -> String {
        if self.chance(50) { self.variable(ty) } else { self.expression(ty, size) }
    }

    pub(super) fn arguments(&mut self, types: &[Type], size: u32) -> Vec<String> {
        types.iter().map(|&ty| self.argument(ty, size)).collect()
    }

    pub(super) fn expression(&mut self, ty: Type, size: u32) -> String {
        if size > 0 && self.chance(self.taste.calls + if self.open { 0 } else { 15 }) {
            return self.call(ty, size - 1);
        }
        if self.chance(45) { self.variable(ty) } else { self.construct(ty, size, Self::expression) }
    }

    /// A recursion that ends, on the `counter` that is the argument `at`.
    pub(super) fn countdown(&mut self, signature: &Signature, at: usize, counter: &str) -> String {
        let mut arguments = self.arguments(&signature.parameters, 2);
        let result = signature.result.unwrap();
        arguments[at] = format!("({counter} - {})", self.rng.u32(1..3));
        let base = self.argument(result, 2);
        let step = self.around(&term(&signature.name, &arguments), result);
        format!(
            "(if ({counter} {} 0) then {base} else {step})",
            self.pick(&["=<", "=<", "<", "eq"])
        )
    }

    /// A recursive call, perhaps within a constructor or an operation.
    pub(super) fn around(&mut self, call: &str, result: Type) -> String {
        let (name, fields) = result.constructors().pop().unwrap();
        if matches!(result, Int | Bool) && self.chance(75) {
            let operator = if result == Int {
                self.pick(&["+", "+", "-", "*"])
            } else {
                self.pick(&["and", "or"])
            };
            let mut operands = [call.to_owned(), self.expression(result, 2)];
            self.rng.shuffle(&mut operands);
            return format!("({})", operands.join(&format!(" {operator} ")));
        } else if !fields.contains(&result) {
            return call.to_owned();
        }
        let field = |ty| if ty == result { call.to_owned() } else { self.expression(ty, 1) };
        term(name, &fields.into_iter().map(field).collect::<Vec<_>>())
    }

    pub(super) fn call(&mut self, ty: Type, size: u32) -> String {
        if self.chance(self.taste.choices) {
            return match self.chance(50) {
                true => term("either", &[self.expression(ty, size), self.expression(ty, size)]),
                false => self.search("eta", ty, size),
            };
        }
        if self.chance(self.taste.extensions / 2) {
            return self.shared(ty, size);
        }
        if let List(item) = ty
            && self.chance(self.taste.guards)
        {
            return self.search("class", *item, size);
        }
        match self.rng.u32(..100) {
            0..35 if let Some(call) = self.own_call(Some(ty), size) => call,
            35..45 => {
                let test = self.test(size);
                let then = self.expression(ty, size);
                let otherwise = self.expression(ty, size);
                format!("(if {test} then {then} else {otherwise})")
            }
            45..52 => {
                let from = self.any_type();
                format!(
                    "apply({}, [{}])",
                    self.function(from, ty, size),
                    self.expression(from, size)
                )
            }
            52..55 => self.pick(&["loop(0)", "head([])"]).to_owned(),
            59..62 if let Some(list) = self.any_type().list() => {
                let (List(&item), fold) = (list, self.pick(&["foldl", "foldr"])) else {
                    unreachable!()
                };
                let [first, second] = if fold == "foldl" { [ty, item] } else { [item, ty] };
                let step = self.binding(first, |g, a| {
                    g.binding(second, |g, b| {
                        format!("lambda([{a}, {b}], {})", g.expression(ty, size))
                    })
                });
                term(fold, &[step, self.expression(ty, size), self.expression(list, size + 1)])
            }
            55..59 => {
                let ignored = self.any_type();
                format!("fst(pair({}, {}))", self.expression(ty, size), self.call(ignored, 0))
            }
            _ => self.typed_call(ty, size),
        }
    }

    /// A call of one of the program's functions or, for no `result`, predicates.
    pub(super) fn own_call(&mut self, result: Option<Type>, size: u32) -> Option<String> {
        let reach = if self.chance(20) { self.signatures.len() } else { self.defined };
        let signature = self.rng.choice(
            self.signatures[..reach].iter().filter(|s| s.result == result).collect::<Vec<_>>(),
        );
        let signature = signature?.clone();
        Some(term(&signature.name, &self.arguments(&signature.parameters, size)))
    }

    fn named(&mut self, name: &str, types: &[Type], size: u32) -> String {
        term(name, &self.arguments(types, size))
    }

    pub(super) fn infix(&mut self, operators: &[&str], ty: Type, size: u32) -> String {
        format!(
            "({} {} {})",
            self.expression(ty, size),
            self.pick(operators),
            self.expression(ty, size)
        )
    }

    fn test(&mut self, size: u32) -> String {
        if self.chance(70) { self.typed_call(Bool, size) } else { self.expression(Bool, size) }
    }

    /// A call of a built-in or library function that suits the type.
    pub(super) fn typed_call(&mut self, ty: Type, size: u32) -> String {
        let other = self.any_type();
        match (ty, self.rng.u32(..10)) {
            (Int, 0..6) => self.infix(&["+", "+", "-", "*"], Int, size),
            (Int, 6) => self.infix(&["div", "mod"], Int, size),
            (Int, 7) => {
                let name = self.pick(&["abs", "-"]);
                self.named(name, &[Int], size)
            }
            (Int, 8) => self.named("length", &[other.list().unwrap_or(List(&Int))], size),
            (Int, _) => self.named("sum", &[List(&Int)], size),
            (Bool, 0..2) if self.types.contains(&Int) => {
                self.infix(&["<", "=<", ">", ">="], Int, size)
            }
            (Bool, 2) => {
                format!("({} {} {})", self.test(size), self.pick(&["and", "or"]), self.test(size))
            }
            (Bool, 3) => format!("not({})", self.test(size)),
            (Bool, 4) if let Some(list) = other.list() => self.named("elem", &[other, list], size),
            (Bool, 5) if other == Pair => self.named("snd", &[Pair], size),
            (Bool, _) => self.infix(&["eq"], other, size),
            (Nat, 0..7) => self.named("add", &[Nat, Nat], size),
            (List(_), 0..4) => self.named("append", &[ty, ty], size),
            (List(item), 4..6) => self.named("twin", &[*item], size),
            (List(item), 6..8) => {
                format!("map({}, {})", self.function(*item, *item, size), self.expression(ty, size))
            }
            (List(item), 8) => format!(
                "filter({}, {})",
                self.function(*item, Bool, size),
                self.expression(ty, size)
            ),
            (List(_), _) => self.named("tail", &[ty], size),
            _ => format!("head([{}|{}])", self.expression(ty, size), self.pick(&["[]", "loop(0)"])),
        }
    }

    /// A function as a value. No variable ever holds one, except an unknown that it is an error to
    /// apply.
    pub(super) fn function(&mut self, from: Type, to: Type, size: u32) -> String {
        let own = self.signatures.iter().find(|s| s.parameters == [from] && s.result == Some(to));
        match (own.map(|signature| signature.name.clone()), from, to, self.rng.u32(..30)) {
            (Some(name), _, _, 0..15) => name,
            (_, Nat, Nat, 0..10) => "s".to_owned(),
            (_, Int, Int, 0..5) => "abs".to_owned(),
            (_, _, _, 29) if self.open => "_".to_owned(),
            (_, _, _, 28) => {
                format!(
                    "either({}, {})",
                    self.function(from, to, size),
                    self.function(from, to, size)
                )
            }
            _ => self.binding(from, |g, parameter| {
                format!("lambda([{parameter}], {})", g.expression(to, size))
            }),
        }
    }

    /// An `eta` or a `class`.
    fn search(&mut self, form: &str, ty: Type, size: u32) -> String {
        let open = std::mem::replace(&mut self.open, true);
        let text = self.binding(ty, |g, variable| {
            let mut goals = vec![g.source(variable, ty, size)];
            goals.extend(g.chance(40).then(|| g.goal(size)));
            format!("{form}({variable}, ({}))", goals.join(", "))
        });
        self.open = open;
        text
    }

    /// Text within which a new variable, and any that it brings in, are in scope.
    pub(super) fn binding(
        &mut self,
        ty: Type,
        text: impl FnOnce(&mut Self, &str) -> String,
    ) -> String {
        let outer = self.scope.len();
        let variable = self.fresh(ty);
        let text = text(self, &variable);
        self.scope.truncate(outer);
        text
    }
}
