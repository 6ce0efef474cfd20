//! The 8-byte cell that terms are made of, in constants and on a worker's heap alike.
//!
//! The layout is the WAM's (Warren, "An Abstract Prolog Instruction Set", 1983), with two tags
//! added for lazy evaluation. The low three bits are a [`Tag`]. A pointer is a byte offset into the
//! heap plus its tag, never an address, so a heap can be copied or moved as it stands.
//!
//! | tag | the rest | what lies at the offset |
//! | --- | --- | --- |
//! | `Int` | a 61-bit integer | |
//! | `Constant` | a [`Kind`], an id and an arity | |
//! | `Struct` | offset | a `Constant` as header, then as many cells as its arity |
//! | `List` | offset | head, tail |
//! | `Var` | offset | itself while unbound, later its value |
//! | `Thunk` | offset | itself until evaluated, then its value; after it, a header and arguments |
//! | `BlackHole` | offset | itself, while the thunk there is being evaluated |
//!
//! The eighth tag is kept for variables with constraints.
//!
//! # One term as cells
//!
//! With `add` a function, `pair(X, [add(X, z)])` can be the cell `Struct 0`, over this heap. The
//! numbers count cells.
//!
//! ```text
//! 0  Constant pair/2     the header
//! 1  Var 1               X, which is unbound
//! 2  List 3
//! 3  Thunk 5             the list's head
//! 4  Constant []         its tail
//! 5  Thunk 5             the place for the value of add(X, z)
//! 6  Constant add/2      a header of Kind::Thunk, which selects the code to run
//! 7  Var 1               X again
//! 8  Constant z
//! ```
//!
//! A *thunk* is a call of a function that has not been evaluated. It is laid out as a variable with
//! a computation attached, so one loop dereferences both. While it is being evaluated, cell 5 is
//! a *black hole*, by which a value that needs itself is recognised (Peyton Jones, "Implementing
//! Lazy Functional Languages on Stock Hardware", 1992). Afterwards cell 5 holds the value, for all
//! the terms that share the thunk.
//!
//! Big integers, floats and text are [`Blob`]s: structures whose arguments are small integers. So
//! nothing that walks a term has a special case for them.

use crate::IBig;
use crate::symbols::Atom;
use dashu_int::{Sign, UBig, Word};

/// A term, or a pointer to one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[repr(transparent)]
pub struct Cell(pub u64);

/// What a cell is; see the module's table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Tag {
    Int,
    Constant,
    Struct,
    List,
    Var,
    Thunk,
    BlackHole,
}

/// What a constant's id stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An [`Atom`].
    Name,
    /// A function value, by its index in [`Code::closures`](crate::code::Code::closures).
    Closure,
    /// A type, for `eq`.
    Type,
    /// The header of a thunk, by its index in [`Code::thunks`](crate::code::Code::thunks).
    Thunk,
    /// The header of a [`Blob`].
    Blob,
    /// A height in the stack of choice points, in place of the id and the arity.
    Level,
}

/// A structure that is not a compound term with a name from the table.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Blob {
    /// A big integer above 0, seven bytes to an argument, the lowest first.
    Positive,
    /// A big integer below 0. Its magnitude is laid out as for `Positive`.
    Negative,
    /// A float: the high and the low half of its bits.
    Float,
    /// An atom that is not in the table: its lengths in bytes and in characters, then seven bytes
    /// to an argument, then the marks of its [`Ruler`](super::Ruler). Lengths and marks go
    /// two to an argument.
    Text,
    /// A compound term whose name is a `Text`, held as an extra first argument.
    Compound,
}

/// The bits of a big integer that one argument of its blob holds.
const DIGIT_BITS: u32 = 56;

// From its low end, a constant has 3 bits of tag, 3 of kind, 32 of id and 26 of arity.
const KIND_SHIFT: u32 = 3;
const ID_SHIFT: u32 = 6;
const ARITY_SHIFT: u32 = 38;

impl Cell {
    /// The bit that is set in `Var`, `Thunk` and `BlackHole` cells, which may stand for another
    /// term.
    pub const INDIRECT: u64 = 4;
    /// The bit that tells `Struct` and `List` cells from immediates: small integers and constants.
    pub const COMPOUND: u64 = 2;
    /// How far an id lies from the low end of its cell.
    pub const ID_SHIFT: u32 = ID_SHIFT;
    /// How far an arity lies from the low end of its header.
    pub const ARITY_SHIFT: u32 = ARITY_SHIFT;
    /// How far a level lies from the low end of its cell.
    pub const LEVEL_SHIFT: u32 = ID_SHIFT;
    /// The largest integer that a cell holds.
    pub const MAX_INT: i64 = i64::MAX >> 3;
    /// The most arguments that a structure has.
    pub const MAX_ARITY: u32 = (1 << (64 - ARITY_SHIFT)) - 1;
    /// `[]`.
    pub const NIL: Cell = Cell::atom(Atom::NIL);
    /// `true`.
    pub const TRUE: Cell = Cell::atom(Atom::TRUE);
    /// `false`.
    pub const FALSE: Cell = Cell::atom(Atom::FALSE);
    /// The header that a list cell would have.
    pub const CONS: Cell = Cell::functor(Atom::CONS, 2);

    /// An integer that is known to fit.
    #[inline]
    pub const fn int(value: i64) -> Cell {
        Cell((value << 3) as u64)
    }

    /// An integer, if it fits.
    #[inline]
    pub fn try_int(value: i64) -> Option<Cell> {
        value.checked_mul(8).map(|shifted| Cell(shifted as u64))
    }

    /// An integer, if it fits.
    pub fn try_big(value: &IBig) -> Option<Cell> {
        i64::try_from(value).ok().and_then(Cell::try_int)
    }

    /// A constant, or with an arity above 0 a header.
    #[inline]
    pub const fn constant(kind: Kind, id: u32, arity: u32) -> Cell {
        let fields =
            (arity as u64) << ARITY_SHIFT | (id as u64) << ID_SHIFT | (kind as u64) << KIND_SHIFT;
        Cell(fields | Tag::Constant as u64)
    }

    /// An atom.
    #[inline]
    pub const fn atom(name: Atom) -> Cell {
        Cell::functor(name, 0)
    }

    /// The header of a compound term.
    #[inline]
    pub const fn functor(name: Atom, arity: u32) -> Cell {
        Cell::constant(Kind::Name, name.0, arity)
    }

    /// `true` or `false`.
    #[inline]
    pub const fn boolean(value: bool) -> Cell {
        if value { Cell::TRUE } else { Cell::FALSE }
    }

    /// A height in the stack of choice points.
    #[inline]
    pub const fn level(level: u64) -> Cell {
        Cell(level << Cell::LEVEL_SHIFT | Cell::constant(Kind::Level, 0, 0).0)
    }

    /// A pointer to the cell with this index.
    #[inline]
    pub const fn pointer(tag: Tag, index: usize) -> Cell {
        Cell((index as u64) << 3 | tag as u64)
    }

    /// What it is.
    #[inline(always)]
    pub const fn tag(self) -> Tag {
        match self.0 & 7 {
            0 => Tag::Int,
            1 => Tag::Constant,
            2 => Tag::Struct,
            3 => Tag::List,
            4 => Tag::Var,
            5 => Tag::Thunk,
            _ => Tag::BlackHole,
        }
    }

    /// Whether it has this tag.
    #[inline(always)]
    pub const fn is(self, tag: Tag) -> bool {
        self.0 & 7 == tag as u64
    }

    /// Whether it is a variable, a thunk or a black hole, and so must be dereferenced.
    #[inline(always)]
    pub const fn is_indirect(self) -> bool {
        self.0 & Cell::INDIRECT != 0
    }

    /// Whether it is a small integer or a constant, and so points nowhere.
    #[inline(always)]
    pub const fn is_immediate(self) -> bool {
        self.0 & 6 == 0
    }

    /// Whether it is a constant or a header of this kind.
    #[inline]
    pub const fn has_kind(self, kind: Kind) -> bool {
        self.0 & ((1 << ID_SHIFT) - 1) == Cell::constant(kind, 0, 0).0
    }

    /// The value of an `Int`.
    #[inline(always)]
    pub const fn value(self) -> i64 {
        self.0 as i64 >> 3
    }

    /// The index of the cell that a pointer points to.
    #[inline(always)]
    pub const fn index(self) -> usize {
        (self.0 >> 3) as usize
    }

    /// The cell as it must be once its term has moved `cells` further up the heap. Only a pointer
    /// changes.
    #[inline(always)]
    pub const fn relocated(self, cells: usize) -> Cell {
        if self.is_immediate() { self } else { Cell(self.0 + ((cells as u64) << 3)) }
    }

    /// The id of a constant or a header.
    #[inline]
    pub const fn id(self) -> u32 {
        (self.0 >> ID_SHIFT) as u32
    }

    /// The arity of a header, and 0 for any other immediate.
    #[inline(always)]
    pub const fn arity(self) -> u32 {
        if self.is(Tag::Constant) { (self.0 >> ARITY_SHIFT) as u32 } else { 0 }
    }

    /// The arity of a cell that is known to be a header.
    #[inline(always)]
    pub const fn header_arity(self) -> usize {
        (self.0 >> ARITY_SHIFT) as usize
    }

    /// The height that a level holds.
    #[inline]
    pub const fn height(self) -> u64 {
        self.0 >> Cell::LEVEL_SHIFT
    }

    /// The blob that a header begins, if any.
    #[inline]
    pub fn blob(self) -> Option<Blob> {
        let blobs = [Blob::Positive, Blob::Negative, Blob::Float, Blob::Text, Blob::Compound];
        self.has_kind(Kind::Blob).then(|| blobs[self.id() as usize])
    }
}

impl Blob {
    /// The header of such a blob.
    pub const fn header(self, arity: u32) -> Cell {
        Cell::constant(Kind::Blob, self as u32, arity)
    }

    /// The header and the arguments of an integer that does not fit a cell.
    pub fn of_integer(value: &IBig) -> Vec<Cell> {
        let (sign, words) = value.as_sign_words();
        let blob = if sign == Sign::Positive { Blob::Positive } else { Blob::Negative };
        let unused = words.last().map_or(0, |word| word.leading_zeros() as usize);
        let arity = (words.len() * Word::BITS as usize - unused).div_ceil(DIGIT_BITS as usize);
        let mut cells = Vec::with_capacity(arity + 1);
        cells.push(blob.header(arity as u32));
        let mut words = words.iter();
        let mut pending: u128 = 0;
        let mut bits = 0;
        for _ in 0..arity {
            while bits < DIGIT_BITS {
                pending |= u128::from(words.next().copied().unwrap_or(0)) << bits;
                bits += Word::BITS;
            }
            cells.push(Cell::int(pending as i64 & ((1 << DIGIT_BITS) - 1)));
            pending >>= DIGIT_BITS;
            bits -= DIGIT_BITS;
        }
        cells
    }

    /// The integer that [`Blob::of_integer`] made these cells of.
    pub fn integer(cells: &[Cell]) -> IBig {
        /// The bytes of so many digits are put together on the stack.
        const FEW: usize = 16;
        let sign =
            if cells[0].blob() == Some(Blob::Positive) { Sign::Positive } else { Sign::Negative };
        let magnitude = match cells[1..] {
            [low, high] => UBig::from((high.value() as u128) << DIGIT_BITS | low.value() as u128),
            ref digits if digits.len() <= FEW => {
                let mut bytes = [0; 7 * FEW + 8];
                for (index, digit) in digits.iter().enumerate() {
                    bytes[7 * index..][..8].copy_from_slice(&digit.value().to_le_bytes());
                }
                UBig::from_le_bytes(&bytes[..(7 * digits.len()).next_multiple_of(8)])
            }
            ref digits => UBig::from_le_bytes(&Blob::unpack(digits)),
        };
        IBig::from_parts(sign, magnitude)
    }

    /// The header and the arguments of a float.
    pub fn of_float(value: f64) -> [Cell; 3] {
        let bits = value.to_bits();
        [Blob::Float.header(2), Cell::int((bits >> 32) as i64), Cell::int(bits as u32 as i64)]
    }

    /// The float that [`Blob::of_float`] made these cells of.
    pub fn float(cells: &[Cell]) -> f64 {
        f64::from_bits((cells[1].value() as u64) << 32 | cells[2].value() as u64)
    }

    /// Bytes as small integers, seven to a cell.
    pub fn pack(bytes: &[u8]) -> impl Iterator<Item = Cell> {
        bytes.chunks(7).map(|chunk| {
            let mut word = [0; 8];
            word[..chunk.len()].copy_from_slice(chunk);
            Cell::int(i64::from_le_bytes(word))
        })
    }

    /// The bytes that [`Blob::pack`] made these cells of, padded with zeros.
    pub fn unpack(cells: &[Cell]) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(cells.len() * 7);
        for cell in cells {
            bytes.extend_from_slice(&cell.value().to_le_bytes()[..7]);
        }
        bytes
    }
}
