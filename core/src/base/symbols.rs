//! Names, interned per program.
//!
//! A query extends its program's table without copying it. If the program has 500 names, the
//! query's own are numbered from 500, and a lower atom is looked up in the program's table.

use super::Ruler;
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// A name's index in its [`Symbols`]. The index never shows in a result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Atom(pub u32);

macro_rules! well_known {
    ($($name:ident = $text:literal,)*) => {
        #[allow(non_camel_case_types, clippy::upper_case_acronyms)]
        enum Index { $($name),* }
        impl Atom {
            $(
                #[doc = concat!("`", $text, "`, in every table.")]
                pub const $name: Atom = Atom(Index::$name as u32);
            )*
        }
        const WELL_KNOWN: &[&str] = &[$($text),*];
    };
}

well_known! {
    NIL = "[]",
    CONS = ".",
    TRUE = "true",
    FALSE = "false",
    COMMA = ",",
    CURLY = "{}",
    MINUS = "-",
    LESS = "<",
    EQUAL = "=",
    GREATER = ">",
}

/// A table of names.
#[derive(Clone, Debug)]
pub struct Symbols {
    /// The table that this one extends.
    base: Option<Arc<Symbols>>,
    /// The index of the first atom that is not in `base`.
    first: u32,
    texts: Vec<Arc<str>>,
    atoms: FxHashMap<Arc<str>, Atom>,
    /// The rulers of the names that have more than [`Ruler::STRIDE`] bytes.
    rulers: FxHashMap<Atom, Ruler>,
}

impl Default for Symbols {
    fn default() -> Self {
        let mut symbols = Symbols::empty();
        for text in WELL_KNOWN {
            symbols.intern(text);
        }
        symbols
    }
}

impl Symbols {
    fn empty() -> Self {
        Symbols {
            base: None,
            first: 0,
            texts: Vec::new(),
            atoms: FxHashMap::default(),
            rulers: FxHashMap::default(),
        }
    }

    /// A table that has all the names of `base`, and takes more.
    pub fn extending(base: Arc<Symbols>) -> Self {
        Symbols { first: base.count(), base: Some(base), ..Symbols::empty() }
    }

    /// The number of names; every atom's index is below it.
    pub fn count(&self) -> u32 {
        self.first + self.texts.len() as u32
    }

    /// The atom for `text`, added if it is new.
    pub fn intern(&mut self, text: &str) -> Atom {
        if let Some(atom) = self.find(text) {
            return atom;
        }
        let atom = Atom(self.count());
        let text = Arc::<str>::from(text);
        if text.len() > Ruler::STRIDE {
            self.rulers.insert(atom, Ruler::of(&text));
        }
        self.texts.push(text.clone());
        self.atoms.insert(text, atom);
        atom
    }

    /// The atom for `text`, if there is one.
    pub fn find(&self, text: &str) -> Option<Atom> {
        self.atoms.get(text).copied().or_else(|| self.base.as_ref()?.find(text))
    }

    /// The ruler of an atom, if its text has more than [`Ruler::STRIDE`] bytes.
    pub fn ruler(&self, atom: Atom) -> Option<&Ruler> {
        self.rulers.get(&atom).or_else(|| self.base.as_ref()?.ruler(atom))
    }

    /// The text of an atom of this table.
    #[inline]
    pub fn text(&self, atom: Atom) -> &str {
        let mut table = self;
        while let Some(base) = table.base.as_deref().filter(|_| atom.0 < table.first) {
            table = base;
        }
        &table.texts[(atom.0 - table.first) as usize]
    }
}
