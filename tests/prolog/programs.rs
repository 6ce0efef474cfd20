//! Random Prolog programs. A predicate calls only those after it, so every program ends.

use fastrand::Rng;

const PREDICATES: usize = 4;

pub struct Generator {
    seed: u64,
    random: Rng,
    /// The predicate whose clauses are being made.
    caller: usize,
    /// How many variables for goals and lists have been used.
    made: usize,
}

impl Generator {
    pub fn new(seed: u64) -> Self {
        Generator { seed, random: Rng::with_seed(seed), caller: 0, made: 0 }
    }

    /// A program whose `case_<seed>` shows each solution of its first predicate.
    pub fn program(mut self) -> String {
        let seed = self.seed;
        let mut text = format!("case_{seed} :- p{seed}_0(A, B), show(solution(A, B)).\n");
        for caller in 0..PREDICATES {
            self.caller = caller;
            for _ in 0..self.random.usize(2..=3) {
                text += &format!(
                    "p{seed}_{caller}({}, {}) :- {}.\n",
                    self.term(1),
                    self.term(1),
                    self.goals(2)
                );
            }
        }
        text
    }

    fn pick(&mut self, choices: &[&'static str]) -> &'static str {
        choices[self.random.usize(..choices.len())]
    }

    fn variable(&mut self) -> &'static str {
        self.pick(&["X", "Y", "Z", "W"])
    }

    fn new_variable(&mut self) -> String {
        self.made += 1;
        format!("V{}", self.made)
    }

    fn term(&mut self, depth: u32) -> String {
        match self.random.u32(..10) {
            0 if depth > 0 => format!("f({})", self.term(depth - 1)),
            1 if depth > 0 => format!("g({}, {})", self.term(depth - 1), self.term(depth - 1)),
            2 | 3 => self.pick(&["0", "1", "2", "3", "a"]).to_owned(),
            _ => self.variable().to_owned(),
        }
    }

    /// Arithmetic on one variable that is not compound, so that which of two errors comes first
    /// does not matter.
    fn expression(&mut self, variable: &str) -> String {
        let operator = self.pick(&["+", "-", "*", "//", "mod", "rem", "/", "<<"]);
        match self.pick(&["1", "2", "-3", "1152921504606846975", "self"]) {
            "self" => format!("6 // {variable}"),
            "-3" | "1152921504606846975" if operator == "<<" => format!("{variable} << 61"),
            operand => format!("{variable} {operator} ({operand})"),
        }
    }

    fn goals(&mut self, depth: u32) -> String {
        (0..self.random.usize(1..=3)).map(|_| self.goal(depth)).collect::<Vec<_>>().join(", ")
    }

    fn goal(&mut self, depth: u32) -> String {
        if depth == 0 || self.random.u32(..5) < 3 {
            return self.simple_goal();
        }
        let [a, b, c] = [(); 3].map(|()| self.goals(depth - 1));
        let new = self.new_variable();
        let term = self.term(1);
        match self.random.u32(..16) {
            0 | 1 => format!("( {a} ; {b} )"),
            2 | 3 => format!("( {a} -> {b} ; {c} )"),
            4 => format!("( {a} -> {b} )"),
            5 => format!("( {a} *-> {b} ; {c} )"),
            6 => format!("\\+ ( {a} )"),
            7 => format!("{}(( {a} ))", self.pick(&["once", "ignore", "call"])),
            8 => format!("forall(( {a} ), ( {b} ))"),
            9 => format!("findall({term}, ( {a} ), {new}), show({new})"),
            10 => format!("findall({term}, ( {a} ), {new}), member({}, {new})", self.variable()),
            11 => format!("aggregate_all(count, ( {a} ), {})", self.variable()),
            12 => format!("{new} = ( {a} {} {b} ; {c} ), {new}", self.pick(&[",", "->", "*->"])),
            13 => format!(
                "catch(( {a} ; _ is 1 // 0 ), error({new}, _), ( show(caught({new})), {b} ))"
            ),
            // SWI-Prolog matches a catcher before it undoes the goal's bindings, so the two share
            // no variable.
            14 => format!(
                "catch(( {a}, ( {c} ; throw(up({term})) ) ), up({new}), ( show({new}), {b} ))"
            ),
            _ => format!("catch(( {a} ; throw(up({term})) ), up(1), ( {b} ))"),
        }
    }

    fn simple_goal(&mut self) -> String {
        let variable = self.variable();
        let [left, right] = [(); 2].map(|()| self.term(1));
        match self.random.u32(..24) {
            0..=5 if self.caller + 1 < PREDICATES => {
                format!(
                    "p{}_{}({left}, {right})",
                    self.seed,
                    self.random.usize(self.caller + 1..PREDICATES)
                )
            }
            0..=8 => format!("member({variable}, [{left}, 1, {right}])"),
            9 | 10 => format!("between(0, 2, {variable})"),
            11..=13 => "!".to_owned(),
            14 => format!("{variable} = {left}"),
            15 => format!("{left} {} {right}", self.pick(&["\\=", "==", "\\=="])),
            16 => format!(
                "{}({variable})",
                self.pick(&["var", "nonvar", "integer", "atomic", "compound"])
            ),
            17 => format!(
                "\\+ compound({variable}), {} is {}",
                self.variable(),
                self.expression(variable)
            ),
            18 => format!(
                "member({variable}, [0, 1, 2]), {} is {}",
                self.variable(),
                self.expression(variable)
            ),
            19 => format!(
                "member({variable}, [3, 1, 2]), {variable} {} 2",
                self.pick(&["<", ">=", "=:=", "=\\="])
            ),
            20 => format!("( {variable} == 1 -> throw(up({left})) ; true )"),
            21 => self.pick(&["true", "fail"]).to_owned(),
            _ => format!("show({left})"),
        }
    }
}
