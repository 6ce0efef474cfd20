//! A cache of the names that never need quotes or brackets: short ASCII words that are not
//! operators.
//!
//! Most names in answers are such words. The cache is direct-mapped: an atom's low bits choose its
//! slot.

use crate::symbols::{Atom, Symbols};
use crate::syntax::Operators;

const SLOTS: usize = 64;
const LONGEST: usize = 16;

/// One slot: an atom and its text, padded to a fixed size, which is quicker to copy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub padded: [u8; LONGEST],
    /// The length of the text, or 0 if the atom is not such a word.
    pub length: u8,
    atom: Atom,
}

#[derive(Clone, Debug)]
pub(super) struct WordCache([Word; SLOTS]);

impl Default for WordCache {
    fn default() -> Self {
        WordCache([Word { padded: [0; LONGEST], length: 0, atom: Atom::NIL }; SLOTS])
    }
}

impl WordCache {
    /// The atom's text, if it is a plain word.
    #[inline(always)]
    pub fn get(&mut self, atom: Atom, symbols: &Symbols, operators: &Operators) -> Option<&Word> {
        let slot = &mut self.0[atom.0 as usize % SLOTS];
        if slot.atom != atom {
            *slot = Word::of(atom, symbols, operators);
        }
        (slot.length > 0).then_some(slot)
    }
}

impl Word {
    #[cold]
    fn of(atom: Atom, symbols: &Symbols, operators: &Operators) -> Word {
        let text = symbols.text(atom).as_bytes();
        let mut word = Word { padded: [0; LONGEST], length: 0, atom };
        if text.len() <= LONGEST && is_ascii_word(text) && !operators.is_operator(atom) {
            word.padded[..text.len()].copy_from_slice(text);
            word.length = text.len() as u8;
        }
        word
    }
}

/// Whether the text is a small letter, followed by letters, digits and `_`.
#[inline]
pub(super) fn is_ascii_word(text: &[u8]) -> bool {
    let [b'a'..=b'z', rest @ ..] = text else { return false };
    rest.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_')
}
