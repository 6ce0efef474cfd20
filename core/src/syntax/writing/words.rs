//! The names that need no thought to write: short words that are no operators. Most names in
//! answers are such, so the writer remembers them, in a small table indexed by the atom's low bits.

use crate::symbols::{Atom, Symbols};
use crate::syntax::Operators;

const SLOTS: usize = 64;
const LONGEST: usize = 16;

/// Padded to a fixed size, which is quicker to copy.
#[derive(Clone, Copy, Debug)]
pub(super) struct Word {
    pub padded: [u8; LONGEST],
    /// 0 for a name that is no such word.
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

#[inline]
pub(super) fn is_ascii_word(text: &[u8]) -> bool {
    matches!(text, [b'a'..=b'z', rest @ ..] if rest.iter().all(|&byte| byte.is_ascii_alphanumeric() || byte == b'_'))
}
