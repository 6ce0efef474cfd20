//! Atoms as text, and as lists of characters.

use super::Fault;
use crate::Machine;
use crate::builtins::{Abrupt, Arguments, Outcome};
use dodona_core::code::{Blob, Cell, Kind, Sorts, Tag};
use dodona_core::symbols::Atom;
use dodona_core::syntax::WriteOptions;
use std::borrow::Cow;

/// What stands for a character in a list.
#[derive(Clone, Copy, PartialEq)]
pub enum Unit {
    Code,
    Char,
}

/// The longest atom, in bytes.
const MOST_BYTES: usize = (Cell::MAX_ARITY as usize - 1) * 7;

impl Machine {
    /// The text of a dereferenced term, if it is an atom.
    #[inline]
    pub(super) fn atom_text(&self, term: Cell) -> Option<Cow<'_, str>> {
        if term.has_kind(Kind::Name) {
            return Some(self.image.symbols.text(Atom(term.id())).into());
        }
        (self.key(term).blob() == Some(Blob::Text)).then(|| self.terms().text(term).into())
    }

    pub(crate) fn new_atom(&mut self, text: &str) -> Cell {
        self.spend(text.len());
        self.image.symbols.find(text).map(Cell::atom).unwrap_or_else(|| {
            let words = text.len().div_ceil(7);
            let start = self.allocate(2 + words);
            (self.heap[start], self.heap[start + 1]) =
                (Blob::Text.header(1 + words as u32), Cell::int(text.len() as i64));
            self.heap[start + 2..].iter_mut().zip(Blob::pack(text.as_bytes())).for_each(|(cell, word)| *cell = word);
            Cell::pointer(Tag::Struct, start)
        })
    }

    /// Checks that a text of so many bytes may be made.
    pub(super) fn expect_bytes(&self, bytes: usize) -> Result<(), Abrupt> {
        if bytes > MOST_BYTES.min(self.image.memory / 4) { Err(Abrupt::TOO_LARGE) } else { Ok(()) }
    }

    pub(super) fn give_atom(&mut self, arguments: &Arguments, index: usize, text: &str) -> Outcome {
        self.expect_bytes(text.len())?;
        self.reserve(text.len() / 7)?;
        let atom = self.new_atom(text);
        Ok(self.unify_output(arguments, index, atom))
    }

    fn give_atoms(&mut self, arguments: &Arguments, index: usize, texts: Vec<&str>) -> Outcome {
        self.reserve(texts.iter().map(|text| 5 + text.len() / 7).sum())?;
        let atoms: Vec<Cell> = texts.into_iter().map(|text| self.new_atom(text)).collect();
        self.give_list(arguments, index, &atoms)
    }

    /// The text of an atom or a number.
    fn atomic_text(&self, term: Cell, wanted: &'static str) -> Result<Cow<'_, str>, Abrupt> {
        if term.is(Tag::Int) {
            return Ok(term.value().to_string().into());
        }
        self.expect(term, Sorts(!Sorts::COMPOUND.0), wanted)?;
        self.atom_text(term).map(Ok).unwrap_or_else(|| {
            let bytes = self.text_of(term, WriteOptions::WRITE).ok_or(Abrupt::TOO_LARGE)?;
            Ok(String::from_utf8_lossy(&bytes).into_owned().into())
        })
    }

    /// The text of an atom, a number, or a list of codes or characters.
    pub(super) fn text(&self, term: Cell) -> Result<Cow<'_, str>, Abrupt> {
        if term.is(Tag::List) { Ok(self.list_text(term, Unit::Code)?.into()) } else { self.atomic_text(term, "atom") }
    }

    /// Likewise, but the empty list is the empty text.
    pub(super) fn string(&self, term: Cell) -> Result<String, Abrupt> {
        Ok(if term == Cell::NIL { String::new() } else { self.text(term)?.into_owned() })
    }

    /// The character of a code or of an atom of one.
    #[inline]
    pub(super) fn character(&self, term: Cell, unit: Unit) -> Result<char, Fault> {
        match unit {
            _ if term.is(Tag::Var) => Err(Fault::Instantiation),
            Unit::Code if term.is(Tag::Int) => {
                u32::try_from(term.value()).ok().and_then(char::from_u32).ok_or(Fault::CHARACTER_CODE)
            }
            Unit::Code => Err(Fault::CHARACTER_CODE),
            Unit::Char => self.atom_text(term).and_then(|text| text.parse().ok()).ok_or(Fault::Type("character", term)),
        }
    }

    /// A list that is all of the other unit will do as well.
    fn list_text(&self, list: Cell, unit: Unit) -> Result<String, Fault> {
        if list.is(Tag::Var) {
            return Err(Fault::Instantiation);
        }
        let is_ascii = |code: &Cell| code.is(Tag::Int) && (0..128).contains(&code.value());
        let (mut ascii, mut rest) = (String::with_capacity(32), list);
        while rest.is(Tag::List)
            && let Some(code) = Some(self.deref(self.heap[rest.index()])).filter(is_ascii)
        {
            ascii.push(char::from(code.value() as u8));
            rest = self.deref(self.heap[rest.index() + 1]);
        }
        if rest == Cell::NIL {
            return Ok(ascii);
        }
        let items = self.items(list)?;
        let text = |unit| items.iter().map(|&item| self.character(item, unit)).collect::<Result<String, Fault>>();
        text(unit).or_else(|fault| text(if unit == Unit::Code { Unit::Char } else { Unit::Code }).map_err(|_| fault))
    }

    fn give_characters(&mut self, arguments: &Arguments, text: &str, unit: Unit) -> Outcome {
        self.expect_partial_list(arguments[1])?;
        self.reserve(if unit == Unit::Code { 2 } else { 5 } * text.len())?;
        let mut items = std::mem::take(&mut self.scratch.terms);
        items.clear();
        items.extend(text.chars().map(|character| match unit {
            Unit::Code => Cell::int(character as i64),
            Unit::Char => self.new_atom(character.encode_utf8(&mut [0; 4])),
        }));
        let list = self.new_list(&items, Cell::NIL);
        self.spend(2 * items.len());
        self.scratch.terms = items;
        Ok(self.unify_output(arguments, 1, list))
    }

    pub(super) fn atom_list(&mut self, arguments: &Arguments, unit: Unit) -> Outcome {
        if arguments[0].is(Tag::Var) {
            return self.give_atom(arguments, 0, &self.list_text(arguments[1], unit)?);
        }
        self.give_characters(arguments, &String::from(self.text(arguments[0])?), unit)
    }

    pub(super) fn number_list(&mut self, arguments: &Arguments, unit: Unit) -> Outcome {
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

    pub(super) fn char_code(&mut self, arguments: &Arguments) -> Outcome {
        let (character, code) = (arguments[0], arguments[1]);
        let known = (!character.is(Tag::Var)).then(|| self.character(character, Unit::Char)).transpose()?;
        match known {
            Some(known) if code.is(Tag::Var) => Ok(self.unify_output(arguments, 1, Cell::int(known as i64))),
            _ => {
                self.expect(code, Sorts::INTEGER, "integer")?;
                self.give_atom(arguments, 0, self.character(code, Unit::Code)?.encode_utf8(&mut [0; 4]))
            }
        }
    }

    pub(super) fn atom_length(&mut self, arguments: &Arguments) -> Outcome {
        let length = self.atomic_text(arguments[0], "atom")?.chars().count();
        if !arguments[1].is(Tag::Var) {
            self.count(arguments[1])?;
        }
        self.spend(length / 8);
        Ok(self.unify_output(arguments, 1, Cell::int(length as i64)))
    }

    pub(super) fn slice(&mut self, arguments: &Arguments) -> Outcome {
        let (text, start, length) = (self.text(arguments[0])?, self.count(arguments[1])?, self.count(arguments[2])?);
        let slice: String = text.chars().skip(start).take(length).collect();
        self.spend(text.len() / 8);
        self.give_atom(arguments, 3, &slice)
    }

    /// The positions at which one text stands in another, those that overlap included.
    pub(super) fn occurrences(&mut self, arguments: &Arguments) -> Outcome {
        let (text, part) = (self.text(arguments[0])?, self.text(arguments[1])?);
        let starts = text.char_indices().map(|(at, _)| at).chain([text.len()]);
        let found = (0..).zip(starts).filter(|&(_, at)| text[at..].starts_with(&*part));
        let positions: Vec<Cell> = found.map(|(position, _)| Cell::int(position)).collect();
        self.spend(text.len());
        self.give_list(arguments, 2, &positions)
    }

    pub(super) fn join(&mut self, arguments: &Arguments) -> Outcome {
        let (separator, mut joined) = (self.text(arguments[1])?, String::with_capacity(64));
        for (index, part) in self.items(arguments[0])?.into_iter().enumerate() {
            joined += if index > 0 { &separator } else { "" };
            joined += &if part.is(Tag::List) { self.text(part)? } else { self.atomic_text(part, "atomic")? };
            self.expect_bytes(joined.len())?;
        }
        self.give_atom(arguments, 2, &joined)
    }

    pub(super) fn split_atom(&mut self, arguments: &Arguments) -> Outcome {
        let (text, separator) = (self.text(arguments[0])?.into_owned(), self.string(arguments[1])?);
        self.give_atoms(arguments, 2, text.split(&separator).collect())
    }

    pub(super) fn split_string(&mut self, arguments: &Arguments) -> Outcome {
        let (text, separators, pad) =
            (self.string(arguments[0])?, self.string(arguments[1])?, self.string(arguments[2])?);
        let is_pad = |character| pad.contains(character);
        let (mut rest, mut parts) = (Some(text.trim_matches(is_pad)), Vec::new());
        // A separator that is also padding is skipped at the start of a part, so a run of them counts once.
        while let Some(text) = rest.map(|rest| rest.trim_start_matches(is_pad)) {
            let split = text.split_once(|character| separators.contains(character));
            parts.push(split.map_or(text, |(part, _)| part).trim_end_matches(is_pad));
            rest = split.map(|(_, rest)| rest);
        }
        self.give_atoms(arguments, 3, parts)
    }
}
