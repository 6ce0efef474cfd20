//! Evaluating an expression of any depth, with an explicit stack.
//!
//! A subterm's value is remembered only when the walk comes to it for the second time. So a tree
//! needs no table, and a heavily shared term still takes linear time.

use super::number::Number;
use super::{Layer, Operator, functions};
use crate::Machine;
use crate::builtins::{Abrupt, Fault};
use dodona_core::code::{Cell, Tag};
use rustc_hash::FxHashMap;

/// What is to be done with the value of the subterm at hand.
enum Waiting {
    Unary(functions::Unary),
    /// It is the first operand, and this term is the second.
    First(Operator, Cell),
    /// It is the second operand, and this number is the first.
    Second(Operator, Number),
    /// It is the value of this shared term.
    Remember(Cell),
}

#[derive(Default)]
struct Evaluation {
    waiting: Vec<Waiting>,
    /// A shared term has no value while it is being evaluated.
    shared: FxHashMap<Cell, Option<Number>>,
}

impl Machine {
    #[inline(never)]
    pub(super) fn evaluate_deep(
        &mut self,
        root: Cell,
        bits_left: &mut usize,
    ) -> Result<Number, Abrupt> {
        let claimed = self.claimed();
        let value = self.evaluate_with_stack(root, bits_left);
        let length = self.scratch.visits.finish();
        self.spend(length);
        self.release(self.claimed() - claimed);
        value
    }

    fn evaluate_with_stack(&mut self, root: Cell, bits_left: &mut usize) -> Result<Number, Abrupt> {
        let mut evaluation = Evaluation::default();
        let mut value = self.first_operand(root, &mut evaluation, bits_left)?;
        while let Some(waiting) = evaluation.waiting.pop() {
            value = match waiting {
                Waiting::Unary(function) => self.accept(function(value), bits_left)?,
                Waiting::First(operator, second) if second.is(Tag::Int) => {
                    let calculated = self.operate(operator, value, Number::Small(second.value()));
                    self.accept(calculated, bits_left)?
                }
                Waiting::First(operator, second) => {
                    self.claim(value.bytes())?;
                    evaluation.waiting.push(Waiting::Second(operator, value));
                    self.first_operand(second, &mut evaluation, bits_left)?
                }
                Waiting::Second(operator, first) => {
                    self.release(first.bytes());
                    self.accept(self.operate(operator, first, value), bits_left)?
                }
                Waiting::Remember(term) => {
                    self.claim(value.bytes())?;
                    evaluation.shared.insert(term, Some(value.clone()));
                    value
                }
            };
        }
        Ok(value)
    }

    /// Goes down through first operands to one whose value is at hand, and leaves the functions on
    /// the way waiting.
    #[inline(always)]
    fn first_operand(
        &mut self,
        mut term: Cell,
        evaluation: &mut Evaluation,
        bits_left: &mut usize,
    ) -> Result<Number, Abrupt> {
        loop {
            let (waiting, operand) = match self.layer(term)? {
                Layer::Value(number) => return self.accept(Ok(number), bits_left),
                Layer::Unary(function, x) => (Waiting::Unary(function), x),
                Layer::Binary(operator, x, y) => (Waiting::First(operator, y), x),
            };
            if !self.scratch.visits.is_new(term) {
                if let Some(value) = evaluation.shared.get(&term) {
                    return Ok(value.clone().ok_or(Fault::CYCLIC)?);
                }
                // A table that grows is held twice over, and is at times half empty.
                self.claim(4 * size_of::<(Cell, Number)>())?;
                evaluation.shared.insert(term, None);
                self.wait(evaluation, Waiting::Remember(term))?;
            }
            self.wait(evaluation, waiting)?;
            term = operand;
        }
    }

    #[inline(always)]
    fn wait(&self, evaluation: &mut Evaluation, waiting: Waiting) -> Result<(), Abrupt> {
        let stack = &mut evaluation.waiting;
        if stack.len() == stack.capacity() {
            let more = stack.len().max(16);
            self.claim(more * size_of::<Waiting>())?;
            stack.reserve_exact(more);
        }
        stack.push(waiting);
        Ok(())
    }
}
