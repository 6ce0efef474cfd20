//! The built-ins on text: atoms, lists of characters, reading and writing.
//!
//! The symbol table is shared by all threads and does not change during a search. So an atom that
//! is made at run time, and is not in the table, lives on the heap, where backtracking and the
//! collector free it like any other term. An atom that is in the table never does, so each text has
//! one form and unification needs no special case.
//!
//! ```text
//! atom_concat(ab, c, X)
//!
//! text_in_place    reads "ab" and "c" where they lie
//! append           claims 3 bytes and joins them
//! give_atom        X is the table's atom if the program mentions abc, and else a blob on the heap
//! ```
//!
//! A method named `give_…` builds a result and unifies an argument with it. Positions and lengths
//! count characters, and offsets count bytes of UTF-8.
//!
//! This file converts, joins, cuts and searches texts. [`atoms`] has their layout, [`characters`]
//! their classes, [`reading`] parses them, and [`output`] and [`mod@format`] write terms. None of
//! them may know where output goes.

pub(super) mod atoms;
mod characters;
mod format;
pub(super) mod output;
mod reading;

use super::Fault;
use super::{Abrupt, Arguments, Outcome};
use crate::Machine;
use atoms::{MOST_BYTES, Text, atom_cells};
use dodona_core::code::{Cell, Sorts, Tag};
use dodona_core::syntax::WriteOptions;
use std::borrow::Cow;
use std::ops::RangeInclusive;

/// What stands for a character in a list.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Code,
    Char,
}

/// The fewest and the most positions that one step of a search looks at, unless what it seeks is
/// longer.
const STRETCH: RangeInclusive<usize> = 256..=8192;
/// A text of at most this many bytes is split without counting its parts first.
const SHORT_TEXT: usize = 512;
/// About the bytes that it takes to write a big integer, for each of its cells.
const SPELLING_BYTES: usize = 48;

impl Machine {
    /// Checks that a text of so many bytes may be made.
    pub(in crate::builtins) fn expect_bytes(&self, bytes: usize) -> Result<(), Abrupt> {
        if bytes > MOST_BYTES.min(self.image.memory / 4) { Err(Abrupt::TOO_LARGE) } else { Ok(()) }
    }

    pub(in crate::builtins) fn give_atom(
        &mut self,
        arguments: &Arguments,
        index: usize,
        text: &str,
    ) -> Outcome {
        self.expect_bytes(text.len())?;
        self.claim_cells(atom_cells(text.len()))?;
        let atom = self.new_atom(text);
        Ok(self.give_ground(arguments, index, atom))
    }

    /// Unifies an argument with the atoms of the parts of `whole`.
    fn give_parts<'t>(
        &mut self,
        arguments: &Arguments,
        index: usize,
        whole: &str,
        parts: impl Iterator<Item = &'t str> + Clone,
    ) -> Outcome {
        if whole.len() > SHORT_TEXT {
            let cells = |part: &str| {
                if self.image.symbols.find(part).is_some() { 0 } else { atom_cells(part.len()) }
            };
            self.claim_cells(parts.clone().map(|part| 2 + cells(part)).sum())?;
        }
        let list = self.new_list_of(parts, Machine::new_atom);
        Ok(self.give_ground(arguments, index, list))
    }

    /// The text of an atom or a number.
    #[inline]
    fn atomic_text(&self, term: Cell, wanted: &'static str) -> Result<Text<'_>, Abrupt> {
        if term.is(Tag::Int) {
            return Ok(term.value().to_string().into());
        }
        self.expect(term, Sorts(!Sorts::COMPOUND.0), wanted)?;
        self.atom_in_place(term).map(Ok).unwrap_or_else(|| {
            self.claim_briefly(SPELLING_BYTES * self.heap.fields(term).len())?;
            let bytes = self.text_of(term, WriteOptions::WRITE).ok_or(Abrupt::TOO_LARGE)?;
            Ok(String::from_utf8(bytes).expect("the writer gives UTF-8").into())
        })
    }

    /// The text of an atom, a number, or a list of codes or characters. An atom's is not copied.
    #[inline]
    fn text_in_place(&self, term: Cell) -> Result<Text<'_>, Abrupt> {
        if term.is(Tag::List) {
            Ok(self.list_text(term, Unit::Code)?.into())
        } else {
            self.atomic_text(term, "atom")
        }
    }

    /// The text of an atom, a number or a list as a string, whose memory is claimed.
    #[inline]
    pub(in crate::builtins) fn text(&self, term: Cell) -> Result<Cow<'_, str>, Abrupt> {
        let text = self.text_in_place(term)?;
        self.claim(text.bytes())?;
        Ok(text.whole())
    }

    /// Like [`Machine::text`], but `[]` is the empty text.
    pub(in crate::builtins) fn string(&self, term: Cell) -> Result<String, Abrupt> {
        Ok(if term == Cell::NIL { String::new() } else { self.text(term)?.into_owned() })
    }

    /// The character that a code, or an atom of one character, stands for.
    #[inline]
    pub(in crate::builtins) fn character(&self, term: Cell, unit: Unit) -> Result<char, Fault> {
        match unit {
            _ if term.is(Tag::Var) => Err(Fault::Instantiation),
            Unit::Code if term.is(Tag::Int) => u32::try_from(term.value())
                .ok()
                .and_then(char::from_u32)
                .ok_or(Fault::CHARACTER_CODE),
            Unit::Code => Err(Fault::CHARACTER_CODE),
            Unit::Char => self
                .atom_text(term)
                .and_then(|text| text.parse().ok())
                .ok_or(Fault::Type("character", term)),
        }
    }

    /// The text of a list of codes or of characters. Either kind is accepted; `unit` decides which
    /// error a bad list gets.
    fn list_text(&self, list: Cell, unit: Unit) -> Result<String, Fault> {
        if list.is(Tag::Var) {
            return Err(Fault::Instantiation);
        }
        if self.skips_occurs_check() {
            // The loop below would not end on a cyclic list.
            self.length(list)?;
        }
        let is_ascii = |code: &Cell| code.is(Tag::Int) && (0..128).contains(&code.value());
        let mut ascii = String::with_capacity(32);
        let mut rest = list;
        while rest.is(Tag::List) {
            let code = self.deref(self.heap[rest.index()]);
            if !is_ascii(&code) {
                break;
            }
            ascii.push(char::from(code.value() as u8));
            rest = self.deref(self.heap[rest.index() + 1]);
        }
        if rest == Cell::NIL {
            return Ok(ascii);
        }
        self.length(list)?;
        let text = |unit| {
            self.each_item(list)
                .map(|item| self.character(item, unit))
                .collect::<Result<String, _>>()
        };
        text(unit).or_else(|fault| {
            text(if unit == Unit::Code { Unit::Char } else { Unit::Code }).map_err(|_| fault)
        })
    }

    fn give_characters(&mut self, arguments: &Arguments, text: &str, unit: Unit) -> Outcome {
        self.expect_partial_list(arguments[1])?;
        let cells = |character: char| match unit {
            Unit::Char if self.image.symbols.find(character.encode_utf8(&mut [0; 4])).is_none() => {
                2 + atom_cells(1)
            }
            _ => 2,
        };
        if text.len() > SHORT_TEXT {
            self.claim_cells(text.chars().map(cells).sum())?;
        }
        let list = self.new_list_of(text.chars(), |machine, character| match unit {
            Unit::Code => Cell::int(character as i64),
            Unit::Char => machine.new_atom(character.encode_utf8(&mut [0; 4])),
        });
        Ok(self.give_ground(arguments, 1, list))
    }

    pub(in crate::builtins) fn atom_list(&mut self, arguments: &Arguments, unit: Unit) -> Outcome {
        if arguments[0].is(Tag::Var) {
            let text = self.list_text(arguments[1], unit)?;
            self.claim(text.len())?;
            return self.give_atom(arguments, 0, &text);
        }
        self.give_characters(arguments, &String::from(self.text(arguments[0])?), unit)
    }

    pub(in crate::builtins) fn number_list(
        &mut self,
        arguments: &Arguments,
        unit: Unit,
    ) -> Outcome {
        let given = arguments[0];
        if !given.is(Tag::Var) {
            self.expect(given, Sorts(Sorts::INTEGER.0 | Sorts::FLOAT.0), "number")?;
        }
        match self.list_text(arguments[1], unit) {
            Err(Fault::Instantiation) if !given.is(Tag::Var) => {
                self.give_characters(arguments, &String::from(self.text(given)?), unit)
            }
            text => {
                let number = self
                    .parse_padded_number(&self.readable(text?)?)
                    .ok_or(Fault::Plain("syntax_error", "illegal_number"))?;
                let number = self.new_number(number);
                Ok(self.unify_output(arguments, 0, number))
            }
        }
    }

    pub(in crate::builtins) fn char_code(&mut self, arguments: &Arguments) -> Outcome {
        let character = arguments[0];
        let code = arguments[1];
        let known =
            (!character.is(Tag::Var)).then(|| self.character(character, Unit::Char)).transpose()?;
        match known {
            Some(known) if code.is(Tag::Var) => {
                Ok(self.unify_output(arguments, 1, Cell::int(known as i64)))
            }
            _ => {
                self.expect(code, Sorts::INTEGER, "integer")?;
                self.give_atom(
                    arguments,
                    0,
                    self.character(code, Unit::Code)?.encode_utf8(&mut [0; 4]),
                )
            }
        }
    }

    pub(in crate::builtins) fn atom_length(&mut self, arguments: &Arguments) -> Outcome {
        let length = self.atomic_text(arguments[0], "atom")?.characters();
        if !arguments[1].is(Tag::Var) {
            self.count(arguments[1])?;
        }
        self.spend_on_number(arguments[0]);
        Ok(self.unify_output(arguments, 1, Cell::int(length as i64)))
    }

    /// Burns the fuel for writing a number as text. The text of an atom costs nothing.
    fn spend_on_number(&mut self, term: Cell) {
        if self.heap.sort(term) != Sorts::ATOM {
            self.spend(4 * self.heap.fields(term).len());
        }
    }

    /// So many characters from a position on, or as many as there are.
    fn part(&self, text: &Text<'_>, start: usize, length: usize) -> Result<String, Abrupt> {
        let offsets = text.offsets(start, length);
        self.claim(offsets.len())?;
        Ok(text.part(offsets))
    }

    pub(in crate::builtins) fn slice(&mut self, arguments: &Arguments) -> Outcome {
        let text = self.text_in_place(arguments[0])?;
        let part = self.part(&text, self.count(arguments[1])?, self.count(arguments[2])?)?;
        self.spend_on_number(arguments[0]);
        self.give_atom(arguments, 3, &part)
    }

    /// Given a text and `Part-Start`, the positions of the part, overlapping or not, in a stretch
    /// that begins at `Start`. Their list ends in `from(Next)` if there is another stretch.
    pub(in crate::builtins) fn occurrences(&mut self, arguments: &Arguments) -> Outcome {
        let text = self.text_in_place(arguments[0])?;
        let part = self.text(self.heap.field(arguments[1], 0))?;
        let start = self.count(self.heap.field(arguments[1], 1))?;
        let length = part.chars().count();
        let stretch = start.clamp(*STRETCH.start(), *STRETCH.end()).max(length);
        let window = self.part(&text, start, stretch + length)?;
        let mut rest = &window[..];
        let mut position = start;
        let mut positions = Vec::new();
        while let Some(offset) = rest.find(&*part) {
            position += rest[..offset].chars().count();
            if position >= start + stretch {
                break;
            }
            self.claim(size_of::<Cell>())?;
            positions.push(Cell::int(position as i64));
            let Some(first) = rest[offset..].chars().next() else { break };
            rest = &rest[offset + first.len_utf8()..];
            position += 1;
        }
        let is_last = start + stretch + length > text.characters();
        self.claim_cells(2 * positions.len() + 2)?;
        self.spend(window.len() + 2 * positions.len());
        let tail = if is_last {
            Cell::NIL
        } else {
            self.new_named("from", &[Cell::int((start + stretch) as i64)])
        };
        let list = self.new_list(&positions, tail);
        Ok(self.give_ground(arguments, 2, list))
    }

    pub(in crate::builtins) fn convert(
        &mut self,
        arguments: &Arguments,
        convert: fn(&str) -> String,
    ) -> Outcome {
        let text = self.text(arguments[0])?;
        self.claim(text.len())?;
        let converted = convert(&text);
        drop(text);
        self.give_atom(arguments, 1, &converted)
    }

    /// Adds a text to one that is being put together.
    #[inline]
    fn append(&self, text: &Text<'_>, joined: &mut Vec<u8>) -> Result<(), Abrupt> {
        self.expect_bytes(joined.len() + text.bytes())?;
        self.claim(text.bytes())?;
        text.append(0..text.bytes(), joined);
        Ok(())
    }

    fn give_joined(&mut self, arguments: &Arguments, joined: &[u8]) -> Outcome {
        self.give_atom(arguments, 2, str::from_utf8(joined).expect("whole texts were joined"))
    }

    pub(in crate::builtins) fn concat(&mut self, arguments: &Arguments) -> Outcome {
        let mut joined = Vec::with_capacity(64);
        self.append(&self.text_in_place(arguments[0])?, &mut joined)?;
        self.append(&self.text_in_place(arguments[1])?, &mut joined)?;
        self.give_joined(arguments, &joined)
    }

    /// Joins the items of a list with a separator. The library has checked that it is a proper
    /// list.
    pub(in crate::builtins) fn join(&mut self, arguments: &Arguments) -> Outcome {
        let separator = self.text_in_place(arguments[1])?;
        let mut joined = Vec::with_capacity(64);
        for (index, part) in self.each_item(arguments[0]).enumerate() {
            if index > 0 {
                self.append(&separator, &mut joined)?;
            }
            let text = if part.is(Tag::List) {
                self.text_in_place(part)?
            } else {
                self.atomic_text(part, "atomic")?
            };
            self.append(&text, &mut joined)?;
        }
        self.give_joined(arguments, &joined)
    }

    pub(in crate::builtins) fn split_atom(&mut self, arguments: &Arguments) -> Outcome {
        let text = self.text(arguments[0])?.into_owned();
        let separator = self.string(arguments[1])?;
        self.give_parts(arguments, 2, &text, text.split(separator.as_str()))
    }

    pub(in crate::builtins) fn split_string(&mut self, arguments: &Arguments) -> Outcome {
        let text = self.string(arguments[0])?;
        let separators = self.string(arguments[1])?;
        let pad = self.string(arguments[2])?;
        let is_pad = |character| pad.contains(character);
        let is_separator = |character| separators.contains(character);
        let mut rest = Some(text.trim_matches(is_pad));
        // A separator that is also padding is skipped at the start of a part, so a run of them
        // counts once.
        let parts = std::iter::from_fn(move || {
            let text = rest?.trim_start_matches(is_pad);
            let split = text.split_once(is_separator);
            rest = split.map(|(_, rest)| rest);
            Some(split.map_or(text, |(part, _)| part).trim_end_matches(is_pad))
        });
        self.give_parts(arguments, 3, &text, parts)
    }
}
