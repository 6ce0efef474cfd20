//! Random goals. `size` bounds their nesting.

use super::Type::{self, Bool, Int};
use super::{Generator, term};

impl Generator {
    pub(super) fn goal(&mut self, size: u32) -> String {
        let ty = self.any_type();
        let inner = size.saturating_sub(1);
        if size > 0 && self.chance(self.taste.guards) {
            return self.guard(inner);
        }
        if size > 0 && self.chance(self.taste.extensions) {
            return self.extended_goal(inner);
        }
        if self.chance(self.taste.output) {
            return if self.chance(15) {
                "nl".to_owned()
            } else {
                format!("write({})", self.argument(ty, size))
            };
        }
        match self.rng.u32(..100) {
            0..30 if let Some(call) = self.own_call(None, size) => call,
            30..42 if size > 0 => format!("({} ; {})", self.goals(inner), self.goals(inner)),
            42..52 => {
                let variable = self.variable(ty);
                self.source(&variable, ty, size)
            }
            52..58 => format!("({} is {})", self.argument(ty, inner), self.expression(ty, size)),
            58..66 => self.typed_call(Bool, inner),
            66..70 => format!("({} = {})", self.typed_call(Bool, inner), self.argument(Bool, 0)),
            70..80 => format!("({} = {})", self.call(ty, inner), self.data(ty, 2)),
            80..84 => format!("({} = {})", self.call(ty, inner), self.call(ty, inner)),
            84..88 => self.knot(ty),
            88 => self.pick(&["true", "fail"]).to_owned(),
            _ => format!("({} = {})", self.variable(ty), self.expression(ty, size)),
        }
    }

    /// A goal on variables that have occurred, which the engine may try before it commits to a
    /// clause.
    pub(super) fn leading_test(&mut self) -> String {
        let open = std::mem::replace(&mut self.open, false);
        let ty = self.any_type();
        let left = self.variable(ty);
        let right = self.data(ty, 0);
        let test = match self.rng.u32(..6) {
            0..4 if ty == Int => format!("({left} {} {right})", self.pick(&["<", "=<", ">", ">="])),
            0..2 => format!("({left} = {right})"),
            2 => format!("not(({left} eq {right}))"),
            _ => self.typed_call(Bool, 0),
        };
        self.open = open;
        if self.chance(self.taste.guards) {
            format!("({test} -> {} ; {})", self.goal(1), self.goal(1))
        } else {
            test
        }
    }

    fn goals(&mut self, size: u32) -> String {
        if self.chance(70) {
            self.goal(size)
        } else {
            format!("({}, {})", self.goal(size), self.goal(size))
        }
    }

    /// A goal that gives `variable` a few values.
    pub(super) fn source(&mut self, variable: &str, ty: Type, size: u32) -> String {
        let predicates = self.signatures[..self.defined].iter();
        let fitting: Vec<_> = predicates
            .filter(|s| s.result.is_none() && s.parameters.contains(&ty))
            .cloned()
            .collect();
        match self.rng.u32(..10) {
            0..4 if let Some(signature) = self.rng.choice(fitting) => {
                let mut arguments = self.arguments(&signature.parameters, size);
                arguments[signature.parameters.iter().position(|&other| other == ty).unwrap()] =
                    variable.to_owned();
                term(&signature.name, &arguments)
            }
            4..6 if ty == Int => {
                format!("between({}, {}, {variable})", self.rng.i32(-1..2), self.rng.i32(1..4))
            }
            0..8 => {
                format!(
                    "member({variable}, [{}, {}, {}])",
                    self.data(ty, 2),
                    self.data(ty, 1),
                    self.argument(ty, size)
                )
            }
            _ => format!(
                "(({variable} = {}) ; ({variable} = {}))",
                self.expression(ty, size),
                self.data(ty, 2)
            ),
        }
    }

    /// An equation whose variable is likely to be on both sides, within a call.
    fn knot(&mut self, ty: Type) -> String {
        let variable = self.variable(ty);
        let open = std::mem::replace(&mut self.open, false);
        let term = self.construct(
            ty,
            1,
            |g, ty, _| if g.chance(70) { g.call(ty, 1) } else { g.variable(ty) },
        );
        let other = if self.chance(60) { term } else { self.call(ty, 1) };
        self.open = open;
        if self.chance(50) {
            format!("({variable} = {other})")
        } else {
            format!("({other} = {variable})")
        }
    }

    fn guard(&mut self, size: u32) -> String {
        match self.rng.u32(..10) {
            0..3 => format!("\\+({})", self.test_goal(size)),
            3..5 => format!("once({})", self.goals(size)),
            5..8 => format!("({} -> {} ; {})", self.goals(size), self.goal(size), self.goal(size)),
            8 => format!("(({} -> {}), true)", self.goals(size), self.goal(size)),
            _ => format!("forall({}, {})", self.goals(size), self.goal(size)),
        }
    }

    /// A goal that mostly has variables of its own, which a query does not show, since binding
    /// others is an error.
    fn test_goal(&mut self, size: u32) -> String {
        let outer = self.scope.clone();
        if self.chance(40) {
            self.scope.clear();
        }
        let first = self.names + 1;
        let mut goal = self.goals(size);
        for number in first..=self.names {
            goal = goal.replace(&format!("V{number}_"), &format!("_L{number}"));
        }
        self.scope = outer;
        goal
    }
}
