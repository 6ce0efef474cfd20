//! Terms as bytes that point into no heap, and so can pass between threads.
//!
//! A term is its [`Shape`]s in prefix order. Each starts with a byte whose low three bits are a
//! tag, and whose high five are a number; if all five are set, the number follows in LEB128.
//! Variables are numbered from 0 by first occurrence, so terms that differ only in their variables'
//! identities have the same bytes.
//!
//! If `f` is atom 12, then `f(X, 40, X)` takes six bytes:
//!
//! ```text
//! 66 03    COMPOUND with the number 12, then the arity
//! 00       VARIABLE 0
//! f9 28    NATURAL, whose number is too large for five bits, then 40
//! 00       VARIABLE 0
//! ```

use super::numbering::Numbering;
use super::{Name, Shape, TermView, TooLong};
use crate::IBig;
use crate::symbols::Atom;

/// The number is the variable's.
const VARIABLE: u8 = 0;
/// The number is the integer.
const NATURAL: u8 = 1;
/// The number is the integer's complement.
const NEGATIVE: u8 = 2;
/// The number counts the bytes that follow, which are the integer in little-endian two's
/// complement.
const BIG: u8 = 3;
/// The number is the float's bits.
const FLOAT: u8 = 4;
/// The number is the atom's index.
const ATOM: u8 = 5;
/// The number is the name's index, and the arity follows.
const COMPOUND: u8 = 6;
/// The number counts the bytes of the name that follow, and after them comes the arity.
const MADE: u8 = 7;

const TAG_BITS: u32 = 3;
const NUMBER_FOLLOWS: u8 = u8::MAX >> TAG_BITS;

/// Packs terms whose handles are of type `N`. It keeps its memory from term to term.
#[derive(Clone, Debug)]
pub struct Encoder<N> {
    /// The arguments that are still to be packed, with the next one last.
    waiting: Vec<N>,
    variables: Numbering,
}

impl<N> Default for Encoder<N> {
    fn default() -> Self {
        Encoder { waiting: Vec::new(), variables: Numbering::default() }
    }
}

impl<N: Copy> Encoder<N> {
    /// Appends `node` to `out`, unless that takes more than `max_bytes`; then `out` is left as it
    /// was. Variables are counted over all terms since
    /// [`forget_variables`](Self::forget_variables).
    pub fn encode<V: TermView<Node = N>>(
        &mut self,
        view: &V,
        mut node: N,
        max_bytes: usize,
        out: &mut Vec<u8>,
    ) -> Result<(), TooLong> {
        self.waiting.clear();
        let start = out.len();
        loop {
            let arity = self.put_shape(view.shape(node), out);
            // Each waiting argument will take a byte at least.
            if out.len() - start + self.waiting.len() > max_bytes {
                out.truncate(start);
                return Err(TooLong);
            }
            if arity > 0 {
                self.waiting.extend((1..arity).rev().map(|index| view.argument(node, index)));
                node = view.argument(node, 0);
            } else {
                let Some(next) = self.waiting.pop() else { return Ok(()) };
                node = next;
            }
        }
    }

    /// Makes the next variable number 0 again.
    pub fn forget_variables(&mut self) {
        self.variables.clear();
    }

    /// Appends one shape, and returns its number of arguments.
    #[inline(always)]
    fn put_shape(&mut self, shape: Shape, out: &mut Vec<u8>) -> u32 {
        match shape {
            Shape::Variable(variable) => {
                let number = self.variables.number(variable);
                put_head(VARIABLE, number, out);
            }
            Shape::Small(value @ 0..) => put_head(NATURAL, value as u64, out),
            Shape::Small(value) => put_head(NEGATIVE, !value as u64, out),
            Shape::Big(value) => put_bytes(BIG, &value.to_le_bytes(), out),
            Shape::Float(value) => put_head(FLOAT, value.to_bits(), out),
            Shape::Named(Name::Known(name), 0) => put_head(ATOM, name.0.into(), out),
            Shape::Named(name, arity) => {
                match name {
                    Name::Known(name) => put_head(COMPOUND, name.0.into(), out),
                    Name::Made(text) => put_bytes(MADE, text.as_bytes(), out),
                }
                put_number(arity.into(), out);
                return arity;
            }
        }
        0
    }
}

/// Appends the byte that starts a shape, and then the number if it does not fit there.
#[inline]
fn put_head(tag: u8, number: u64, out: &mut Vec<u8>) {
    let inline = number.min(NUMBER_FOLLOWS.into()) as u8;
    out.push(inline << TAG_BITS | tag);
    if inline == NUMBER_FOLLOWS {
        put_number(number, out);
    }
}

/// Appends LEB128: seven bits to a byte, lowest first, with the top bit set if more follow.
#[inline]
fn put_number(mut number: u64, out: &mut Vec<u8>) {
    while number >= 0x80 {
        out.push(number as u8 | 0x80);
        number >>= 7;
    }
    out.push(number as u8);
}

fn put_bytes(tag: u8, bytes: &[u8], out: &mut Vec<u8>) {
    put_head(tag, bytes.len() as u64, out);
    out.extend_from_slice(bytes);
}

/// The shapes of packed terms in prefix order, one term after another.
#[derive(Clone, Debug)]
pub struct Decoder<'b>(&'b [u8]);

impl<'b> Decoder<'b> {
    /// A decoder of `bytes`, which an [`Encoder`] wrote. It stops at a shape that is cut off.
    pub fn new(bytes: &'b [u8]) -> Self {
        Decoder(bytes)
    }

    /// The bytes that have not been decoded.
    pub fn rest(&self) -> &'b [u8] {
        self.0
    }

    fn number(&mut self) -> Option<u64> {
        let mut number = 0;
        for shift in (0..u64::BITS).step_by(7) {
            let byte = *self.0.split_off_first()?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return Some(number);
            }
        }
        None
    }
}

impl Iterator for Decoder<'_> {
    type Item = Shape;

    fn next(&mut self) -> Option<Shape> {
        let head = *self.0.split_off_first()?;
        let number = if head >> TAG_BITS == NUMBER_FOLLOWS {
            self.number()?
        } else {
            (head >> TAG_BITS).into()
        };
        let known = Name::Known(Atom(number as u32));
        let tag = head & ((1 << TAG_BITS) - 1);
        Some(match tag {
            VARIABLE => Shape::Variable(number),
            NATURAL => Shape::Small(number as i64),
            NEGATIVE => Shape::Small(!number as i64),
            BIG => Shape::Big(IBig::from_le_bytes(self.0.split_off(..number as usize)?)),
            FLOAT => Shape::Float(f64::from_bits(number)),
            ATOM => Shape::Named(known, 0),
            COMPOUND => Shape::Named(known, self.number()? as u32),
            _ => {
                let text = str::from_utf8(self.0.split_off(..number as usize)?).ok()?;
                Shape::Named(Name::Made(text.into()), self.number()? as u32)
            }
        })
    }
}
