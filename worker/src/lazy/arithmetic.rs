//! Arithmetic beyond two small integers: operands that must be evaluated or guessed, big integers,
//! and operations that are put off.

use crate::Machine;
use dashu_int::ops::{Abs, BitTest, DivRem, UnsignedAbs};
use dodona_core::IBig;
use dodona_core::code::{Blob, Bounds, Cell, FAIL, Kind, Label, Operation, Reg, Tag};
use std::cmp::Ordering;

/// A float holds every integer up to this size.
pub(crate) const MOST_EXACT: i64 = 1 << 53;
/// Suspended arithmetic is looked into this deep; what lies deeper counts as any other thunk.
const MOST_LAYERS: u32 = 64;

/// Why an operation on integers has no result.
pub(crate) enum Undefined {
    ZeroDivisor,
    TooLarge,
}

/// The quotient, rounded down, and the remainder that goes with it.
pub(crate) fn floor_division(dividend: IBig, divisor: &IBig) -> (IBig, IBig) {
    let (quotient, remainder) = dividend.div_rem(divisor);
    let rounds_down = remainder != IBig::ZERO && remainder.sign() != divisor.sign();
    if rounds_down { (quotient - 1, remainder + divisor) } else { (quotient, remainder) }
}

impl Machine {
    /// Evaluates or guesses the first operand that is not yet an integer, to run the instruction
    /// again after that.
    #[inline]
    pub(crate) fn demand_integers<const N: usize>(
        &mut self,
        at: Label,
        operands: [Cell; N],
    ) -> Option<Label> {
        let pending = operands.into_iter().find(|operand| operand.is_indirect())?;
        self.suspend(at);
        Some(if pending.is(Tag::Var) {
            self.guess(pending, Bounds::ALL)
        } else {
            self.evaluate(pending)
        })
    }

    pub(crate) fn general_arithmetic(
        &mut self,
        at: Label,
        operation: Operation,
        to: Reg,
        left: Cell,
        right: Cell,
    ) -> Label {
        self.demand_integers(at, [left, right]).unwrap_or_else(|| {
            match self.calculate(operation, left, right) {
                Ok(value) => {
                    self.set(to, value);
                    at + 1
                }
                Err(undefined) => self.without_result(undefined),
            }
        })
    }

    pub(crate) fn without_result(&mut self, undefined: Undefined) -> Label {
        match undefined {
            Undefined::ZeroDivisor => FAIL,
            Undefined::TooLarge => self.out_of_memory(),
        }
    }

    /// One of [`Operation::LAZY`], on two integers.
    pub(crate) fn calculate(
        &mut self,
        operation: Operation,
        left: Cell,
        right: Cell,
    ) -> Result<Cell, Undefined> {
        if left.is(Tag::Int)
            && right.is(Tag::Int)
            && let Some(value) =
                operation.on_small(left.value(), right.value()).and_then(Cell::try_int)
        {
            return Ok(value);
        }
        let left = self.heap.integer(left);
        let right = self.heap.integer(right);
        let bits = [&left, &right].map(|operand| operand.unsigned_abs().bit_len());
        self.spend((bits[0] + bits[1]) / 8 + 64);
        let most_bits = self.image.code.limits.integer_bits;
        let value = match operation {
            _ if bits[0].max(bits[1]) > most_bits => return Err(Undefined::TooLarge),
            Operation::Add => left + right,
            Operation::Subtract => left - right,
            Operation::Multiply if bits[0] + bits[1] > most_bits => {
                return Err(Undefined::TooLarge);
            }
            Operation::Multiply => left * right,
            Operation::Absolute => left.abs(),
            _ if right == IBig::ZERO => return Err(Undefined::ZeroDivisor),
            Operation::Divide => floor_division(left, &right).0,
            _ => floor_division(left, &right).1,
        };
        Ok(self.new_integer(&value))
    }

    /// A dereferenced float, or an integer that a float holds exactly.
    #[inline]
    pub(crate) fn as_float(&self, term: Cell) -> Option<f64> {
        match term.tag() {
            Tag::Int if term.value().abs() <= MOST_EXACT => Some(term.value() as f64),
            Tag::Struct if self.heap.key(term) == Blob::Float.header(2) => {
                Some(Blob::float(self.heap.structure(term)))
            }
            _ => None,
        }
    }

    /// Prolog's arithmetic, where the result is plainly a float.
    pub(crate) fn on_floats(
        &mut self,
        operation: Operation,
        left: Cell,
        right: Cell,
    ) -> Option<Cell> {
        let is_float = operation == Operation::Ratio || !left.is(Tag::Int) || !right.is(Tag::Int);
        let value = operation
            .on_floats(self.as_float(left)?, self.as_float(right)?)
            .filter(|_| is_float)?;
        Some(self.new_structure(&Blob::of_float(value)))
    }

    pub(crate) fn compare_integers(&mut self, left: Cell, right: Cell) -> Ordering {
        if left.is(Tag::Int) && right.is(Tag::Int) {
            return left.value().cmp(&right.value());
        }
        self.spend(self.heap.fields(left).len() + self.heap.fields(right).len());
        self.heap.integer(left).cmp(&self.heap.integer(right))
    }

    /// Makes a thunk of an operation.
    pub(crate) fn suspend_arithmetic(
        &mut self,
        operation: Operation,
        left: Cell,
        right: Cell,
    ) -> Cell {
        let start = self.allocate(4);
        let thunk = Cell::pointer(Tag::Thunk, start);
        self.heap[start..start + 4].copy_from_slice(&[
            thunk,
            Cell::constant(Kind::Thunk, operation as u32, 2),
            left,
            right,
        ]);
        self.thunks += 1;
        thunk
    }

    /// The operation and the dereferenced operands of a term that is suspended arithmetic.
    pub(crate) fn as_arithmetic(&self, term: Cell) -> Option<(Operation, Cell, Cell)> {
        let header = term.is(Tag::Thunk).then(|| self.heap[term.index() + 1])?;
        Some((
            *Operation::LAZY.get(header.id() as usize)?,
            self.heap.field(term, 0),
            self.heap.field(term, 1),
        ))
    }

    /// Dereferences a term, and replaces arithmetic on integers alone by its value.
    pub(crate) fn settle(&mut self, term: Cell) -> Cell {
        self.settle_within(term, MOST_LAYERS)
    }

    fn settle_within(&mut self, term: Cell, layers: u32) -> Cell {
        let term = self.deref(term);
        let Some((operation, left, right)) = self.as_arithmetic(term).filter(|_| layers > 0) else {
            return term;
        };
        let right = self.settle_within(right, layers - 1);
        if !self.heap.is_integer(right) {
            return term;
        }
        let left = self.settle_within(left, layers - 1);
        if !self.heap.is_integer(left) {
            return term;
        }
        let Ok(value) = self.calculate(operation, left, right) else { return term };
        self.bind(term, value);
        self.thunks -= 1;
        value
    }

    /// Whether a dereferenced term is `+`, `-` or `*` on an unbound variable, or on another such
    /// term.
    pub(crate) fn is_arithmetic_on_unknown(&self, term: Cell) -> bool {
        let mut todo = vec![term];
        for _ in 0..MOST_LAYERS {
            let Some(term) = todo.pop() else { break };
            if let Some((Operation::Add | Operation::Subtract | Operation::Multiply, left, right)) =
                self.as_arithmetic(term)
            {
                if left.is(Tag::Var) || right.is(Tag::Var) {
                    return true;
                }
                todo.extend([left, right].into_iter().filter(|operand| operand.is(Tag::Thunk)));
            }
        }
        false
    }

    /// Where the value of a dereferenced term of type `int` lies.
    pub(crate) fn bounds(&self, term: Cell) -> Bounds {
        let mut budget = MOST_LAYERS;
        self.bounds_within(term, &mut budget)
    }

    fn bounds_within(&self, term: Cell, budget: &mut u32) -> Bounds {
        match (term.tag(), self.as_arithmetic(term)) {
            (Tag::Int, _) => Bounds::new(term.value().into(), term.value().into()),
            (Tag::Struct, _) => Bounds::around(&self.heap.integer(term)),
            (_, Some((operation, left, right))) if *budget > 0 => {
                *budget -= 1;
                let right = self.bounds_within(right, budget);
                self.bounds_within(left, budget).apply(operation, right)
            }
            (Tag::Thunk, _) => {
                self.image.code.thunks[self.heap[term.index() + 1].id() as usize].bounds
            }
            _ => Bounds::ALL,
        }
    }
}
