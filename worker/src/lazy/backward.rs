//! Arithmetic run backwards: wanted values, pruning by bounds, and guessing.
//!
//! A *want* is what a caller will accept of a function: one integer, or any within some bounds. It
//! is a [`Routine::Want`] frame on top of the stack. A last call leaves it there, so it passes down
//! through functions at no cost. Arithmetic that finds it there works out what it must want of an
//! operand, evaluates that operand, and then runs again.
//!
//! ```text
//! 2 * X + 1    is wanted to be 7
//! 2 * X        is wanted to be 7 - 1 = 6
//! X            is wanted to be 6 / 2 = 3, and is bound to that with no search
//! ```
//!
//! Had 8 been wanted, the branch would fail, as 2 does not divide 7. Where an operation cannot be
//! inverted, an unknown is *guessed*: it takes the values 0, 1, -1, 2, -2 and so on, within the
//! bounds that interval arithmetic gives. For `X * Y` wanted to be 6, `X` takes only the divisors
//! of 6. A guess adds its magnitude to the depth, which keeps deepening fair.
//!
//! The caller would reject any value that is left out, so pruning never loses an answer.

use crate::Machine;
use dodona_core::IBig;
use dodona_core::code::{Bounds, Cell, FAIL, Label, Operation, Relation, Routine, Tag};

/// What a caller will accept.
#[derive(Clone, Copy)]
pub(crate) struct Want {
    /// The one value, which an unknown takes without guessing. Without it, the bounds only prune.
    pub value: Option<Cell>,
    pub bounds: Bounds,
}

impl Want {
    fn of_slots([value, low, high]: [Cell; 3]) -> Want {
        Want {
            value: (value != Cell::NIL).then_some(value),
            bounds: Bounds { low: low.value(), high: high.value() },
        }
    }
}

impl Machine {
    /// What the newest frame wants.
    #[inline(always)]
    pub(crate) fn want(&self) -> Option<Want> {
        self.want_of(self.stack.frame())
    }

    #[inline(always)]
    fn want_of(&self, frame: usize) -> Option<Want> {
        let wants = self.stack.label(frame) == Routine::Want.label();
        wants.then(|| Want::of_slots(std::array::from_fn(|slot| self.stack[frame - 4 + slot])))
    }

    pub(crate) fn push_want(&mut self, Want { value, bounds }: Want) {
        self.then(
            Routine::Want,
            &[value.unwrap_or(Cell::NIL), Cell::int(bounds.low), Cell::int(bounds.high)],
        );
    }

    /// Runs a [`Routine::Want`] frame: passes the result on if it is accepted, and fails otherwise.
    pub(crate) fn check_want(&mut self, slots: [Cell; 3]) -> Label {
        let want = Want::of_slots(slots);
        let result = self.result;
        let accepted = match want.value {
            Some(value) if result.is(Tag::Var) => {
                self.bind(result, value);
                self.result = value;
                true
            }
            Some(value) => self.compare_integers(result, value).is_eq(),
            None => !want.bounds.meet(self.bounds(result)).is_empty(),
        };
        if accepted { self.proceed() } else { FAIL }
    }

    /// Returns the result of an operation to a caller that wants certain values.
    pub(crate) fn solve(&mut self, operation: Operation, left: Cell, right: Cell) -> Label {
        let want = self.want().expect("this is called under a want");
        let left = self.settle(left);
        let right = self.settle(right);
        if self.heap.is_integer(left) && self.heap.is_integer(right) {
            return match self.calculate(operation, left, right) {
                Ok(value) => self.give(value),
                Err(undefined) => self.without_result(undefined),
            };
        }
        let possible = want.bounds.meet(self.bounds(left).apply(operation, self.bounds(right)));
        if possible.is_empty() {
            return FAIL;
        }
        // Come back here once one more operand is known.
        self.then(Routine::Solve, &[Cell::int(operation as i64), left, right]);

        let inverts =
            matches!(operation, Operation::Add | Operation::Subtract | Operation::Multiply);
        let wanted = want.value.filter(|_| inverts);
        // Work on the left operand first, unless it is a variable that inversion can give once the
        // right one is known.
        let computed_from_right = wanted.is_some() && left.is(Tag::Var) && !right.is(Tag::Var);
        let on_left =
            !self.heap.is_integer(left) && (self.heap.is_integer(right) || !computed_from_right);
        let (this, other) = if on_left { (left, right) } else { (right, left) };
        let bounds = operand_bounds(operation, on_left, want.bounds, self.bounds(other));
        let Some(wanted) = wanted else { return self.narrow_to(this, bounds) };

        if self.heap.is_integer(other)
            && !(operation == Operation::Multiply && other == Cell::int(0))
        {
            let Some(value) = self.inverse(operation, on_left, wanted, other) else { return FAIL };
            self.push_want(Want { value: Some(value), bounds: self.bounds(value) });
            self.evaluate(this)
        } else if operation == Operation::Multiply
            && this.is(Tag::Var)
            && wanted.is(Tag::Int)
            && wanted != Cell::int(0)
        {
            self.guess_divisor(this, 0, wanted)
        } else {
            self.narrow_to(this, bounds)
        }
    }

    /// The operand for which `+`, `-` or `*` gives `result`.
    fn inverse(
        &mut self,
        operation: Operation,
        on_left: bool,
        result: Cell,
        other: Cell,
    ) -> Option<Cell> {
        match operation {
            Operation::Add => self.calculate(Operation::Subtract, result, other).ok(),
            Operation::Subtract if on_left => self.calculate(Operation::Add, result, other).ok(),
            Operation::Subtract => self.calculate(Operation::Subtract, other, result).ok(),
            _ if self.heap.integer(result) % self.heap.integer(other) != IBig::ZERO => None,
            _ => self.calculate(Operation::Divide, result, other).ok(),
        }
    }

    /// Goes on at the newest frame if two terms stand in a relation.
    pub(crate) fn constrain(&mut self, relation: Relation, left: Cell, right: Cell) -> Label {
        let left = self.settle(left);
        let right = self.settle(right);
        let (this, bounds) = match (self.heap.is_integer(left), self.heap.is_integer(right)) {
            (true, true) if relation.accepts(self.compare_integers(left, right)) => {
                return self.proceed();
            }
            (true, true) => return FAIL,
            (true, false) => (right, self.bounds(left).related(relation.mirrored())),
            (false, _) => (left, self.bounds(right).related(relation)),
        };
        self.then(Routine::Constrain, &[Cell::int(relation.0.into()), left, right]);
        self.narrow_to(this, bounds)
    }

    /// Evaluates an integer for the want in the next older frame. Values are left out unless they
    /// are equal, or stand in `relation`, to some wanted value.
    pub(crate) fn cap(&mut self, relation: Relation, term: Cell) -> Label {
        let want = self
            .want_of(self.stack.older(self.stack.frame()))
            .expect("this is called under a want");
        let relation = Relation(relation.0 | Relation::EQUAL.0);
        let term = self.settle(term);
        if self.heap.is_integer(term) {
            return self.proceed();
        }
        self.then(Routine::Cap, &[Cell::int(relation.0.into()), term]);
        self.narrow_to(term, want.bounds.related(relation))
    }

    /// Guesses an unknown, or evaluates a thunk, leaving out what cannot lie within the bounds.
    fn narrow_to(&mut self, term: Cell, bounds: Bounds) -> Label {
        if term.is(Tag::Var) {
            return self.guess(term, bounds);
        }
        if bounds != Bounds::ALL {
            self.push_want(Want { value: None, bounds });
        }
        self.evaluate(term)
    }

    /// Binds a variable to each of 0, 1, -1, 2, -2 and so on that lies within the bounds.
    pub(crate) fn guess(&mut self, variable: Cell, bounds: Bounds) -> Label {
        if bounds.is_empty() {
            return FAIL;
        }
        let first = 0.clamp(bounds.low, bounds.high);
        self.guess_next(variable, first, Cell::int(bounds.low), Cell::int(bounds.high))
    }

    /// Guesses `value`, and leaves a choice point for the next integer within the bounds.
    pub(crate) fn guess_next(
        &mut self,
        variable: Cell,
        value: i64,
        low: Cell,
        high: Cell,
    ) -> Label {
        let retry = self.jump(Routine::Guess, &[variable, Cell::int(value), low, high]);
        if let Some(refused) = self.cut_off_unless(retry, value.unsigned_abs()) {
            return refused;
        }
        let bounds = Bounds { low: low.value(), high: high.value() };
        let later = if value > 0 { [-value, value + 1] } else { [1 - value, value - 1] };
        if let Some(next) = later.into_iter().find(|&next| bounds.contains(next)) {
            self.otherwise(Routine::Guess, &[variable, Cell::int(next), low, high]);
        }
        self.take_guess(variable, value)
    }

    /// Binds a variable to each divisor of a product, in the order of guessing. Candidates are
    /// numbered: with `r` the product's square root, first 1 to `r`, then the cofactors of `r` down
    /// to 1, and each with both signs.
    pub(crate) fn guess_divisor(
        &mut self,
        variable: Cell,
        mut number: i64,
        product: Cell,
    ) -> Label {
        let size = product.value().abs();
        let root = size.isqrt();
        loop {
            let place = number / 2;
            let small = if place < root { place + 1 } else { 2 * root - place };
            if small == 0 {
                return FAIL;
            }
            let retry = self.jump(Routine::GuessDivisor, &[variable, Cell::int(number), product]);
            if size % small == 0 && (place < root || small * small != size) {
                let divisor = if place < root { small } else { size / small };
                return self.cut_off_unless(retry, divisor as u64).unwrap_or_else(|| {
                    self.otherwise(
                        Routine::GuessDivisor,
                        &[variable, Cell::int(number + 1), product],
                    );
                    self.take_guess(variable, if number % 2 == 0 { divisor } else { -divisor })
                });
            }
            if let Some(paused) = self.poll(retry) {
                return paused;
            }
            number += 2;
        }
    }

    fn take_guess(&mut self, variable: Cell, value: i64) -> Label {
        self.depth.add(value.unsigned_abs());
        self.status.guessed = Some(Cell::int(value));
        self.bind(variable, Cell::int(value));
        self.proceed()
    }
}

/// Where one operand must lie for the result to lie within `result`.
fn operand_bounds(operation: Operation, on_left: bool, result: Bounds, other: Bounds) -> Bounds {
    match operation {
        Operation::Add => result.apply(Operation::Subtract, other),
        Operation::Subtract if on_left => result.apply(Operation::Add, other),
        Operation::Subtract => other.apply(Operation::Subtract, result),
        Operation::Multiply => result.factor(other),
        Operation::Absolute => Bounds { low: -result.high, high: result.high },
        Operation::Divide if on_left && other.low > 0 => {
            let remainder = Bounds::ALL.apply(Operation::Modulo, other);
            result.apply(Operation::Multiply, other).apply(Operation::Add, remainder)
        }
        _ => Bounds::ALL,
    }
}
