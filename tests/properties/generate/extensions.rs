//! Random assumptions, modules, definitions, conditional rules, `let` and directives.

use super::Type::{self, Bool, Colour, List};
use super::{Generator, Signature, term};

/// The second has a parameter, and may import the first.
const MODULES: [&str; 2] = ["m0", "m1"];

impl Generator {
    /// An implication, a `neg` or an `all`.
    pub(super) fn extended_goal(&mut self, size: u32) -> String {
        if self.chance(55) {
            let mut assumed = vec![self.assumption(size)];
            assumed.extend(self.chance(30).then(|| self.assumption(size)));
            assumed.dedup();
            let goal = self
                .own_call(None, size)
                .filter(|_| self.chance(70))
                .unwrap_or_else(|| self.goal(size));
            let goal =
                if self.chance(30) { format!("({goal}, {})", self.goal(size)) } else { goal };
            return format!("(({}) => {goal})", assumed.join(", "));
        }
        // A variable that occurred within an `all` alone would have to be finite, so each is
        // mentioned outside.
        let chosen = [(); 2].map(|()| {
            let ty = self.any_type();
            (self.variable(ty), ty)
        });
        let mut goals: Vec<_> =
            chosen.iter().map(|(variable, _)| format!("(_ = {variable})")).collect();
        let outer = (
            std::mem::replace(&mut self.scope, chosen.to_vec()),
            std::mem::replace(&mut self.open, false),
        );
        goals.push(if self.chance(75) {
            format!("neg({})", self.formula(size + 1))
        } else {
            self.universal(size + 1)
        });
        (self.scope, self.open) = outer;
        format!("({})", goals.join(", "))
    }

    pub(super) fn assumption(&mut self, size: u32) -> String {
        match (self.assumable(), self.rng.u32(..10)) {
            (None, _) | (_, 0..2) => MODULES[0].to_owned(),
            (_, 2..4) => term(MODULES[1], &[self.argument(self.types[0], size)]),
            (Some(signature), 4..7) => self.assumed_clause(&signature, size),
            (Some(signature), _) => {
                let outer = self.scope.len();
                let own = self.fresh(signature.parameters[0]);
                let clause = self.assumed_clause(&signature, size);
                self.scope.truncate(outer);
                format!("all({own}, {clause})")
            }
        }
    }

    fn assumed_clause(&mut self, signature: &Signature, size: u32) -> String {
        let head: Vec<_> =
            signature.parameters.iter().map(|&ty| self.head_argument(ty, false)).collect();
        let head = term(&signature.name, &head);
        if self.chance(30) { format!("({head} :- {})", self.goal(size)) } else { head }
    }

    fn assumable(&mut self) -> Option<Signature> {
        let predicates: Vec<_> =
            self.signatures.iter().filter(|s| s.result.is_none() && !s.two_way).collect();
        self.rng.choice(predicates).cloned()
    }

    /// A goal that can be negated, on the variables in scope.
    fn formula(&mut self, size: u32) -> String {
        let ty = self.any_type();
        let inner = size.saturating_sub(1);
        let defined: Vec<_> =
            self.signatures.iter().filter(|signature| signature.two_way).cloned().collect();
        match self.rng.u32(..if size > 0 { 16 } else { 8 }) {
            0..3 if let Some(callee) = self.rng.choice(defined) => {
                term(&callee.name, &self.arguments(&callee.parameters, inner))
            }
            0..7 => format!("({} = {})", self.variable(ty), self.expression(ty, 1)),
            7 => self.typed_call(Bool, 0),
            8..11 => format!("({}, {})", self.formula(inner), self.formula(inner)),
            11..13 => format!("({} ; {})", self.formula(inner), self.formula(inner)),
            13..15 => format!("neg({})", self.formula(inner)),
            _ => self.universal(inner),
        }
    }

    fn universal(&mut self, size: u32) -> String {
        let ty = self.pick(&[Bool, Colour]);
        self.binding(ty, |g, variable| {
            format!("all({variable}, (({variable} = {}) ; {}))", g.value(ty, 0), g.formula(size))
        })
    }

    pub(super) fn definitions(&mut self, signature: &Signature) -> Vec<String> {
        let heads = self.heads_by_cases(&signature.parameters);
        let definition = |patterns: Vec<_>| {
            self.begin(false);
            let head: Vec<_> = patterns.iter().map(|pattern| self.bind(pattern)).collect();
            let mut goals = Vec::new();
            if self.chance(30) {
                let ty = self.any_type();
                let value = self.expression(ty, 1);
                let (name, fields) = self.pick(&ty.constructors());
                let fields: Vec<_> = fields.into_iter().map(|ty| self.fresh(ty)).collect();
                goals.push(format!(
                    "({value} = {})",
                    if self.chance(50) { term(name, &fields) } else { self.fresh(ty) }
                ));
                self.forget_unless_in(&format!("{head:?} {goals:?}"));
            }
            if self.chance(20) {
                goals.push(format!("neg(({} = red))", self.fresh(Colour)));
            }
            goals.push(self.formula(2));
            format!("{} <-> ({})", term(&signature.name, &head), goals.join(", "))
        };
        heads.into_iter().map(definition).collect()
    }

    /// A rule's condition. The variables that it brings in stay in scope.
    pub(super) fn condition(&mut self, head: &str) -> String {
        self.open = true;
        let goal = if self.chance(50) { self.leading_test() } else { self.goal(1) };
        self.open = false;
        self.forget_unless_in(&format!("{head} {goal}"));
        goal
    }

    fn forget_unless_in(&mut self, text: &str) {
        self.scope.retain(|(name, _)| text.contains(name));
    }

    /// A `let`, whose value is cyclic only where each item can be had from those before it.
    pub(super) fn shared(&mut self, ty: Type, size: u32) -> String {
        let other = self.any_type();
        let (first, step) = match other {
            List(&item) if self.chance(70) => {
                (self.expression(item, size), Some(self.function(item, item, 0)))
            }
            _ => (self.expression(other, size), None),
        };
        self.binding(other, |g, name| {
            let value = match step {
                Some(step) if g.chance(50) => format!("[{first}|map({step}, {name})]"),
                Some(_) => format!("[{first}|{name}]"),
                None => first,
            };
            format!("let({name}, {value}, {})", g.expression(ty, size + 1))
        })
    }

    /// The lines that end a program: its directives and modules.
    pub(super) fn appendix(&mut self) -> Vec<String> {
        let mut lines = Vec::new();
        for Signature { name, parameters, result, .. } in self.signatures.clone() {
            let arity = parameters.len();
            match result {
                _ if !self.chance(self.taste.extensions) => {}
                None => lines.push(format!(":- reorder({name}/{arity})")),
                // The two need not agree for the engine and the reference to.
                Some(result) => {
                    let parameters = [parameters, vec![result]].concat();
                    let relation = format!("of_{name}");
                    lines.push(format!(":- equivalent({name}/{arity}, {relation}/{})", arity + 1));
                    lines.extend(self.lines(&Signature {
                        name: relation,
                        parameters,
                        result: None,
                        two_way: false,
                    }));
                }
            }
        }
        for header in [format!("module {}", MODULES[0]), format!("module {}(P_)", MODULES[1])] {
            if header.contains("P_") {
                self.parameters.push(("P_".to_owned(), self.types[0]));
            }
            lines.push(header);
            lines.extend(
                (!self.parameters.is_empty() && self.chance(50))
                    .then(|| format!("import {}", MODULES[0])),
            );
            for _ in 0..self.rng.usize(1..3) {
                lines.extend(
                    self.assumable().into_iter().flat_map(|signature| self.clauses(&signature)),
                );
            }
        }
        self.parameters.clear();
        lines
    }
}
