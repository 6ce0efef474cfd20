//! The text of an atom, read where it lies: in the symbol table or on the heap.
//!
//! On the heap it is a [`Blob::Text`], whose arguments are all small integers, so that unification
//! and the collector treat it as any other structure:
//!
//! ```text
//! header   (bytes, characters)   UTF-8, 7 bytes to a cell …   marks, 2 to a cell …
//! ```
//!
//! A *mark* is the offset of every [`Ruler::STRIDE`]th character; an ASCII text needs none. So the
//! length of a text, or a piece of it, costs no more to find in a long text than in a short one.

use crate::Machine;
use dodona_core::code::{Blob, Cell, Kind, Tag};
use dodona_core::symbols::Atom;
use dodona_core::syntax::Ruler;
use std::borrow::Cow;
use std::cmp::Ordering;
use std::ops::Range;

const BYTES_PER_CELL: usize = 7;
/// The longest atom, in bytes.
pub(in crate::builtins) const MOST_BYTES: usize = (Cell::MAX_ARITY as usize - 1) * BYTES_PER_CELL;
/// Enough for any length or offset within an atom.
const HALF_BITS: usize = 30;

fn pair(low: usize, high: usize) -> Cell {
    Cell::int((high << HALF_BITS | low) as i64)
}

/// The low (0) or the high (1) number of a pair.
fn half(pair: Cell, which: usize) -> usize {
    pair.value() as usize >> (which * HALF_BITS) & ((1 << HALF_BITS) - 1)
}

/// The most cells that an atom of so many bytes takes.
pub(in crate::builtins) fn atom_cells(bytes: usize) -> usize {
    2 + bytes.div_ceil(BYTES_PER_CELL) + (bytes / Ruler::STRIDE).div_ceil(2)
}

pub(crate) enum Text<'m> {
    /// A name from the table, or a text that was put together from a number or a list.
    Plain(Cow<'m, str>, Option<&'m Ruler>),
    /// The arguments of a [`Blob::Text`].
    Packed(&'m [Cell]),
}

impl From<String> for Text<'_> {
    fn from(text: String) -> Self {
        Text::Plain(text.into(), None)
    }
}

impl<'m> Text<'m> {
    #[inline]
    pub(in crate::builtins) fn bytes(&self) -> usize {
        match self {
            Text::Plain(text, _) => text.len(),
            Text::Packed(cells) => half(cells[0], 0),
        }
    }

    pub(in crate::builtins) fn characters(&self) -> usize {
        match self {
            Text::Plain(_, Some(ruler)) => ruler.characters,
            Text::Plain(text, None) => text.chars().count(),
            Text::Packed(cells) => half(cells[0], 1),
        }
    }

    #[inline]
    fn byte(&self, offset: usize) -> u8 {
        match self {
            Text::Plain(text, _) => text.as_bytes()[offset],
            Text::Packed(cells) => {
                (cells[1 + offset / BYTES_PER_CELL].value() >> (offset % BYTES_PER_CELL * 8)) as u8
            }
        }
    }

    /// The position and the offset of the last marked character that is not after `position`.
    fn mark_before(&self, position: usize) -> (usize, usize) {
        let strides = position / Ruler::STRIDE;
        match self {
            Text::Plain(_, Some(ruler)) if strides > 0 => {
                (strides * Ruler::STRIDE, ruler.marks[strides - 1] as usize)
            }
            Text::Plain(..) => (0, 0),
            Text::Packed(cells) => {
                let marks = &cells[1 + self.bytes().div_ceil(BYTES_PER_CELL)..];
                let Some(index) = strides.min(2 * marks.len()).checked_sub(1) else {
                    return (0, 0);
                };
                ((index + 1) * Ruler::STRIDE, half(marks[index / 2], index % 2))
            }
        }
    }

    /// Where the character at a position starts, or else the end of the text.
    fn offset(&self, position: usize) -> usize {
        let characters = self.characters();
        if position >= characters || characters == self.bytes() {
            return if position < characters { position } else { self.bytes() };
        }
        let (marked, offset) = self.mark_before(position);
        // The first byte of a character has a leading one for each of its bytes, unless it is
        // alone.
        (marked..position)
            .fold(offset, |offset, _| offset + self.byte(offset).leading_ones().max(1) as usize)
    }

    /// The offsets of so many characters from a position on, or of as many as there are.
    pub(in crate::builtins) fn offsets(&self, start: usize, length: usize) -> Range<usize> {
        self.offset(start)..self.offset(start.saturating_add(length))
    }

    /// Appends the bytes between two offsets.
    pub(in crate::builtins) fn append(&self, offsets: Range<usize>, out: &mut Vec<u8>) {
        match self {
            Text::Plain(text, _) => out.extend_from_slice(&text.as_bytes()[offsets]),
            Text::Packed(cells) => {
                let end = out.len() + offsets.len();
                let mut skipped = offsets.start % BYTES_PER_CELL;
                out.reserve(offsets.len() + BYTES_PER_CELL);
                for cell in &cells[1..]
                    [offsets.start / BYTES_PER_CELL..offsets.end.div_ceil(BYTES_PER_CELL)]
                {
                    match std::mem::take(&mut skipped) {
                        0 => out.extend_from_slice(&cell.value().to_le_bytes()[..BYTES_PER_CELL]),
                        first => out
                            .extend_from_slice(&cell.value().to_le_bytes()[first..BYTES_PER_CELL]),
                    }
                }
                out.truncate(end);
            }
        }
    }

    /// A copy of the text between two offsets.
    pub(in crate::builtins) fn part(&self, offsets: Range<usize>) -> String {
        let mut bytes = Vec::new();
        self.append(offsets, &mut bytes);
        String::from_utf8(bytes).expect("a text is cut between its characters")
    }

    #[inline]
    pub fn whole(self) -> Cow<'m, str> {
        match self {
            Text::Plain(text, _) => text,
            Text::Packed(_) => self.part(0..self.bytes()).into(),
        }
    }

    /// The order of two texts, which looks no further than their first difference.
    pub(in crate::builtins) fn compare(&self, other: &Text<'_>) -> Ordering {
        let common = self.bytes().min(other.bytes());
        let first = match (self, other) {
            (Text::Plain(left, _), Text::Plain(right, _)) => return left.cmp(right),
            (Text::Packed(left), Text::Packed(right)) => {
                let whole = 1..=common / BYTES_PER_CELL;
                whole.take_while(|&at| left[at] == right[at]).count() * BYTES_PER_CELL
            }
            _ => 0,
        };
        let difference = (first..common)
            .map(|at| self.byte(at).cmp(&other.byte(at)))
            .find(|order| order.is_ne());
        difference.unwrap_or_else(|| self.bytes().cmp(&other.bytes()))
    }
}

impl Machine {
    /// The text of a dereferenced term, if it is an atom.
    #[inline]
    pub(in crate::builtins) fn atom_in_place(&self, term: Cell) -> Option<Text<'_>> {
        if term.has_kind(Kind::Name) {
            let text = self.image.symbols.text(Atom(term.id()));
            let ruler = if text.len() > Ruler::STRIDE {
                self.image.symbols.ruler(Atom(term.id()))
            } else {
                None
            };
            return Some(Text::Plain(text.into(), ruler));
        }
        (self.heap.key(term).blob() == Some(Blob::Text))
            .then(|| Text::Packed(&self.heap[self.heap.fields(term)]))
    }

    /// The text of an atom as a string. One on the heap is copied with no claim, so this is for
    /// names that are likely to be short.
    #[inline]
    pub(in crate::builtins) fn atom_text(&self, term: Cell) -> Option<Cow<'_, str>> {
        self.atom_in_place(term).map(Text::whole)
    }

    pub(crate) fn new_atom(&mut self, text: &str) -> Cell {
        self.spend(text.len());
        self.image.symbols.find(text).map(Cell::atom).unwrap_or_else(|| self.new_packed_text(text))
    }

    fn new_packed_text(&mut self, text: &str) -> Cell {
        let ruler = Ruler::of(text);
        let words = text.len().div_ceil(BYTES_PER_CELL);
        // The very longest texts have no room for their last marks.
        let arity = (1 + words + ruler.marks.len().div_ceil(2)).min(Cell::MAX_ARITY as usize);
        let start = self.allocate(1 + arity);
        let cells = &mut self.heap[start..=start + arity];
        cells[0] = Blob::Text.header(arity as u32);
        cells[1] = pair(text.len(), ruler.characters);
        for (cell, word) in cells[2..].iter_mut().zip(Blob::pack(text.as_bytes())) {
            *cell = word;
        }
        for (cell, marks) in cells.iter_mut().skip(2 + words).zip(ruler.marks.chunks(2)) {
            *cell = pair(marks[0] as usize, marks.get(1).map_or(0, |&mark| mark as usize));
        }
        Cell::pointer(Tag::Struct, start)
    }
}
