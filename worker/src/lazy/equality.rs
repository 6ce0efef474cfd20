//! `eq`: equality as a function, which gives `true` or `false`.
//!
//! Known terms are compared from left to right, and evaluated only as far as needed. With an
//! unknown there are two branches. The first unifies the sides and gives `true`. The second gives
//! `false` for each way to make them differ, which it finds by guessing constructors of their type:
//!
//! ```text
//! X eq [], for a list X      true  with X = []
//!                            false with X = [_|_]
//! ```

use crate::Machine;
use dodona_core::code::{Bounds, Cell, FAIL, Kind, Label, Routine, Tag};
use dodona_core::ir::{FieldType, TypeId, TypeName};
use dodona_core::nested::descend;

/// The arguments that all of `eq`'s routines begin with.
#[derive(Clone, Copy)]
pub(crate) struct Equation {
    pub left: Cell,
    pub right: Cell,
    pub of_type: Cell,
    pub site: Cell,
}

impl Equation {
    fn slots(self) -> [Cell; 4] {
        [self.left, self.right, self.of_type, self.site]
    }

    fn slots_with(self, number: usize) -> [Cell; 5] {
        [self.left, self.right, self.of_type, self.site, Cell::int(number as i64)]
    }
}

impl Machine {
    pub(crate) fn equal(&mut self, equation: Equation) -> Label {
        match self.equal_at_once(equation.left, equation.right) {
            Some(equal) => self.give(Cell::boolean(equal)),
            None => self.equal_stepwise(equation),
        }
    }

    /// The outcome, if it needs no evaluation and no guess, and the terms are not heavily shared.
    fn equal_at_once(&mut self, left: Cell, right: Cell) -> Option<bool> {
        self.scratch.pairs.clear();
        self.scratch.pairs.push((left, right));
        for count in 0..self.heap.top() + 2 {
            let Some((left, right)) = self.scratch.pairs.pop() else { return Some(true) };
            let left = self.deref(left);
            let right = self.deref(right);
            self.fuel.burn((count % 4 == 3).into());
            if left.is_indirect()
                || right.is_indirect()
                || self.heap.key(left).has_kind(Kind::Closure)
            {
                break;
            }
            if self.heap.key(left) != self.heap.key(right) {
                return Some(false);
            }
            let lefts = &self.heap[self.heap.fields(left)];
            let rights = &self.heap[self.heap.fields(right)];
            self.scratch.pairs.extend(lefts.iter().copied().zip(rights.iter().copied()).rev());
        }
        None
    }

    pub(crate) fn equal_stepwise(&mut self, equation: Equation) -> Label {
        let left = self.deref(equation.left);
        let right = self.deref(equation.right);
        let equation = Equation { left, right, ..equation };
        let retry = self.jump(Routine::EqualStepwise, &equation.slots());
        if self.image.code.uses.cycles && self.fuel.is_empty() {
            return self.go_round(Routine::EqualStepwise, &equation.slots());
        }
        if let Some(paused) = self.poll(retry) {
            return paused;
        }
        if let Some(thunk) =
            [left, right].into_iter().find(|side| side.is_indirect() && !side.is(Tag::Var))
        {
            return self.evaluate_for(retry, thunk);
        }
        if [left, right].iter().any(|&side| self.heap.key(side).has_kind(Kind::Closure)) {
            let hint = "compare what the functions give for some arguments";
            return self.raise_at(
                "type-mismatch",
                equation.site.value() as u32,
                "`eq` cannot compare functions",
                hint,
            );
        }
        if left == right && left.is(Tag::Var) {
            self.give(Cell::TRUE)
        } else if left.is(Tag::Var) || right.is(Tag::Var) {
            self.otherwise(Routine::Differ, &equation.slots_with(0));
            self.then(Routine::Yield, &[Cell::TRUE]);
            self.jump(Routine::Unify, &[left, right])
        } else if self.heap.is_integer(left) {
            let equal = self.compare_integers(left, right).is_eq();
            self.give(Cell::boolean(equal))
        } else if self.heap.key(left) != self.heap.key(right) || left.is_immediate() {
            self.give(Cell::boolean(left == right))
        } else {
            self.equal_fields(equation, 0)
        }
    }

    /// Compares two terms with the same constructor, from one field on.
    pub(crate) fn equal_fields(&mut self, equation: Equation, field: usize) -> Label {
        let Equation { left, right, of_type, site } = equation;
        if field + 1 < self.heap.fields(left).len() {
            self.then(Routine::EqualFields, &equation.slots_with(field + 1));
        }
        let program = self.image.program.clone();
        let key = self.heap.key(left);
        let of_type = self.deref(of_type);
        let constructor = match TypeName::of_header(self.heap.key(of_type)) {
            TypeName::Data(TypeId(id)) => {
                program.definitions.types[id as usize].constructors.iter().find(|c| c.key() == key)
            }
            _ => None,
        };
        let of_type = constructor.map_or(of_type, |constructor| {
            self.instantiate(&constructor.fields[field], Some(of_type))
        });
        self.jump(
            Routine::EqualStepwise,
            &[self.heap.field(left, field), self.heap.field(right, field), of_type, site],
        )
    }

    /// The type of a field within a term of type `outer`. Without `outer`, type parameters are left
    /// undetermined.
    pub(crate) fn instantiate(&mut self, field: &FieldType, outer: Option<Cell>) -> Cell {
        match field {
            FieldType::Parameter(index) => outer
                .map_or(TypeName::Undetermined.header(0), |outer| {
                    self.heap.field(outer, *index as usize)
                }),
            FieldType::Named(name, arguments) => {
                let mut cells = vec![name.header(arguments.len() as u32)];
                cells.extend(
                    arguments.iter().map(|argument| descend(|| self.instantiate(argument, outer))),
                );
                if arguments.is_empty() { cells[0] } else { self.new_structure(&cells) }
            }
        }
    }

    /// Gives `false` for each way that the sides can differ, guessing from one constructor on.
    pub(crate) fn differ(&mut self, equation: Equation, constructor: usize) -> Label {
        let left = self.deref(equation.left);
        let right = self.deref(equation.right);
        let Some(unknown) = [left, right].into_iter().find(|side| side.is(Tag::Var)) else {
            self.then(Routine::Require, &[Cell::FALSE]);
            return self.equal_stepwise(equation);
        };
        let id = match TypeName::of_header(self.heap.key(self.deref(equation.of_type))) {
            TypeName::Data(TypeId(id)) => id as usize,
            TypeName::Int => {
                self.then(Routine::Differ, &equation.slots_with(0));
                return self.guess(unknown, Bounds::ALL);
            }
            TypeName::Atom => return self.cannot_guess(equation.site, "a value of type `atom`"),
            TypeName::Function => return self.cannot_guess(equation.site, "a function"),
            TypeName::Undetermined => {
                return self.cannot_guess(equation.site, "a value whose type nothing determines");
            }
        };
        let constructors = &self.image.program.definitions.types[id].constructors;
        let count = constructors.len();
        let Some(key) = constructors.get(constructor).map(|c| c.key()) else { return FAIL };
        let retry = self.jump(Routine::Differ, &equation.slots_with(constructor));
        self.cut_off_unless(retry, 1).unwrap_or_else(|| {
            if constructor + 1 < count {
                self.otherwise(Routine::Differ, &equation.slots_with(constructor + 1));
            }
            self.depth.add(1);
            self.status.guessed = Some(key);
            let guess = self.new_term(key);
            self.bind(unknown, guess);
            self.jump(Routine::Differ, &equation.slots_with(0))
        })
    }

    pub(crate) fn cannot_guess(&mut self, site: Cell, what: &str) -> Label {
        let hint = "bind the unknown first, or give it a type with constructors";
        self.raise_at(
            "cannot-guess",
            site.value() as u32,
            format!("the search would have to guess {what}"),
            hint,
        )
    }
}
