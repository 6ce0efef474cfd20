//! Prolog's arithmetic: the value of a term, for `is/2` and the comparisons.
//!
//! The functions and their errors are those of ISO Prolog, with integers of any size. The compiler
//! handles the common cases of an expression that is written out in line; the rest, and expressions
//! that are built at run time, come here. The typed dialect's arithmetic is in [`crate::lazy`].
//!
//! A term is read one [`Layer`] at a time. Its name selects one of the [`functions`], which works
//! on [`Number`]s off the heap:
//!
//! ```text
//! E = 1 + 2 ** 70, X is E
//!
//! 1 + 2 ** 70    Binary(+, 1, 2 ** 70)
//! 1              Value(Small(1))
//! 2 ** 70        Binary(**, 2, 70)         gives a Big, once its size has been checked
//! ```
//!
//! Only the final value is put on the heap. Most expressions hold only small integers, so [`small`]
//! is tried first. Of the others, a short one is evaluated by recursion and a long one by [`deep`],
//! so that neither a deep term nor a heavily shared one is a danger.
//!
//! [`functions`] and [`number`] must not know the machine or its heap.

mod deep;
mod functions;
pub(super) mod number;
mod small;

use super::Abrupt;
use super::Fault;
use crate::Machine;
use dashu_int::ops::BitTest;
use dodona_core::code::{Blob, Cell, Tag};
use dodona_core::symbols::Atom;
use number::{Calculated, Number, Undefined};

/// An expression of at most so many functions is evaluated by recursion.
const FEW_FUNCTIONS: u32 = 32;
/// An operation on a big integer takes about this many times its size.
const WORKING_COPIES: usize = 4;

/// A term's outermost layer, as arithmetic.
enum Layer {
    Value(Number),
    Unary(functions::Unary, Cell),
    Binary(Operator, Cell, Cell),
}

/// A function of two numbers. A power is a case of its own: small operands can make it huge, so it
/// needs the limit on size.
#[derive(Clone, Copy)]
enum Operator {
    Plain(functions::Binary),
    Power { may_be_float: bool },
}

/// The functions that were last looked up, by header, which spares comparing their names again.
#[derive(Default)]
pub(crate) struct Evaluables {
    unary: [Option<(Cell, functions::Unary)>; 16],
    binary: [Option<(Cell, Operator)>; 16],
    small: small::SmallEvaluator,
}

impl Machine {
    /// A dereferenced term, if it is a number.
    #[inline]
    pub(in crate::builtins) fn number(&self, term: Cell) -> Option<Number> {
        if term.is(Tag::Int) {
            return Some(Number::Small(term.value()));
        }
        match self.heap.key(term).blob()? {
            Blob::Float => Some(Number::Float(Blob::float(self.heap.structure(term)))),
            Blob::Positive | Blob::Negative => Some(self.heap.integer(term).into()),
            Blob::Text | Blob::Compound => None,
        }
    }

    pub(in crate::builtins) fn new_number(&mut self, number: Number) -> Cell {
        match number {
            Number::Small(value) => {
                Cell::try_int(value).unwrap_or_else(|| self.new_integer(&value.into()))
            }
            Number::Big(value) => self.new_integer(&value),
            Number::Float(value) => self.new_structure(&Blob::of_float(value)),
        }
    }

    pub(in crate::builtins) fn evaluate_number(&mut self, term: Cell) -> Result<Number, Abrupt> {
        if let Some(value) = self.small_value(term) {
            return Ok(Number::Small(value));
        }
        let bits = self.image.code.limits.expression_bits;
        match self.evaluate_short(term, &mut { FEW_FUNCTIONS }, &mut { bits })? {
            Some(value) => Ok(value),
            None => self.evaluate_deep(term, &mut { bits }),
        }
    }

    /// Gives `None` if the term has more functions than are left.
    fn evaluate_short(
        &mut self,
        term: Cell,
        functions_left: &mut u32,
        bits_left: &mut usize,
    ) -> Result<Option<Number>, Abrupt> {
        let calculated = match self.layer(term)? {
            Layer::Value(number) => return self.within_limits(number, bits_left).map(Some),
            _ if *functions_left == 0 => None,
            Layer::Unary(function, x) => {
                *functions_left -= 1;
                self.evaluate_short(x, functions_left, bits_left)?.map(function)
            }
            Layer::Binary(operator, x, y) => {
                *functions_left -= 1;
                let Some(x) = self.evaluate_short(x, functions_left, bits_left)? else {
                    return Ok(None);
                };
                let y = match x {
                    _ if y.is(Tag::Int) => Some(Number::Small(y.value())),
                    Number::Big(_) => self.evaluate_beside(&x, y, functions_left, bits_left)?,
                    _ => self.evaluate_short(y, functions_left, bits_left)?,
                };
                y.map(|y| self.operate(operator, x, y))
            }
        };
        calculated.map(|calculated| self.accept(calculated, bits_left)).transpose()
    }

    /// Evaluates the second operand, with a claim for the big first one that is held meanwhile.
    #[inline(never)]
    fn evaluate_beside(
        &mut self,
        held: &Number,
        term: Cell,
        functions_left: &mut u32,
        bits_left: &mut usize,
    ) -> Result<Option<Number>, Abrupt> {
        self.claim(held.bytes())?;
        let value = self.evaluate_short(term, functions_left, bits_left)?;
        self.release(held.bytes());
        Ok(value)
    }

    #[inline]
    fn layer(&mut self, term: Cell) -> Result<Layer, Fault> {
        if let Some(number) = self.number(term) {
            return Ok(Layer::Value(number));
        }
        let key = self.heap.key(term);
        let known = &self.scratch.evaluables;
        let cache_index = key.id() as usize % known.unary.len();
        match (known.unary[cache_index], known.binary[cache_index]) {
            (Some((header, function)), _) if header == key => {
                return Ok(Layer::Unary(function, self.heap.field(term, 0)));
            }
            (_, Some((header, function))) if header == key => {
                return Ok(Layer::Binary(
                    function,
                    self.heap.field(term, 0),
                    self.heap.field(term, 1),
                ));
            }
            _ => {}
        }
        let (name, fields) = self.decompose(term).ok_or(Fault::Instantiation)?;
        let operand = |index: usize| self.deref(self.heap[fields.start + index]);
        let layer = self.atom_text(name).and_then(|text| match fields.len() {
            0 if text == "cputime" => {
                Some(Layer::Value(Number::Float(self.image.started.elapsed().as_secs_f64())))
            }
            0 => functions::constant(&text).map(Layer::Value),
            1 => functions::unary(&text).map(|function| Layer::Unary(function, operand(0))),
            // A list of one item, such as the text "a", has the value of that item.
            2 if name == Cell::atom(Atom::CONS) && operand(1) == Cell::NIL => {
                Some(Layer::Unary(Ok, operand(0)))
            }
            2 if text == "**" || text == "^" => Some(Layer::Binary(
                Operator::Power { may_be_float: text == "**" },
                operand(0),
                operand(1),
            )),
            2 => functions::binary(&text)
                .map(|function| Layer::Binary(Operator::Plain(function), operand(0), operand(1))),
            _ => None,
        });
        match layer {
            Some(Layer::Unary(function, _)) if fields.len() == 1 && name.is_immediate() => {
                self.scratch.evaluables.unary[cache_index] = Some((key, function));
            }
            Some(Layer::Binary(function, ..)) if name.is_immediate() => {
                self.scratch.evaluables.binary[cache_index] = Some((key, function));
            }
            _ => {}
        }
        layer.ok_or_else(|| {
            Fault::Type("evaluable", self.new_named("/", &[name, Cell::int(fields.len() as i64)]))
        })
    }

    #[inline]
    fn operate(&self, operator: Operator, x: Number, y: Number) -> Calculated {
        match operator {
            Operator::Plain(function) => function(x, y),
            Operator::Power { may_be_float } => {
                functions::power(x, y, may_be_float, self.image.code.limits.integer_bits)
            }
        }
    }

    #[inline]
    fn within_limits(&self, number: Number, bits_left: &mut usize) -> Result<Number, Abrupt> {
        if let Number::Big(value) = &number {
            let fits = value.bit_len() <= self.image.code.limits.integer_bits;
            *bits_left =
                bits_left.checked_sub(value.bit_len()).filter(|_| fits).ok_or(Fault::TOO_LARGE)?;
            self.claim_briefly(WORKING_COPIES * number.bytes())?;
        }
        Ok(number)
    }

    #[inline]
    fn accept(&mut self, calculated: Calculated, bits_left: &mut usize) -> Result<Number, Abrupt> {
        match calculated {
            Ok(number) => {
                self.spend(4 + 4 * number.cells());
                self.within_limits(number, bits_left)
            }
            Err(Undefined::Type(wanted, culprit)) => {
                Err(Fault::Type(wanted, self.new_number(culprit)).into())
            }
            Err(Undefined::Evaluation(why)) => Err(Fault::Plain("evaluation_error", why).into()),
            Err(Undefined::TooLarge) => Err(Fault::TOO_LARGE.into()),
        }
    }
}
