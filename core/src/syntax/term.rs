//! A term as it was read, with the place of each part.

use crate::IBig;
use crate::nested::Nested;
use crate::source::Span;
use crate::symbols::Atom;

/// A term and its place.
#[derive(Clone, Debug, PartialEq)]
pub struct Term {
    /// What it is.
    pub kind: TermKind,
    /// Where it stands.
    pub span: Span,
}

impl Term {
    /// Frees the term in a loop. Dropping it would recurse, and take stack for each of its levels.
    pub fn dismantle(self) {
        let mut blocks = vec![vec![self]];
        while let Some(block) = blocks.pop() {
            for term in block {
                if let TermKind::Compound(_, parts) | TermKind::List(parts) = term.kind {
                    blocks.push(parts.into_vec());
                }
            }
        }
    }
}

/// The forms of a term.
#[derive(Clone, Debug, PartialEq)]
pub enum TermKind {
    /// A variable, by its name. Each `_` is a variable of its own.
    Variable(Atom),
    /// An integer; `-1` is one, and `- 1` is not.
    Integer(IBig),
    /// A finite floating-point number.
    Float(f64),
    /// A name without arguments, `[]` and `{}` included.
    Atom {
        /// The name.
        name: Atom,
        /// Whether it stood in single quotes.
        quoted: bool,
    },
    /// The text between double quotes, with its escapes resolved.
    Text(Box<str>),
    /// A name with one argument or more, in prefix, operator or curly notation.
    Compound(Atom, Nested<Term>),
    /// `[A, B | Tail]`, kept flat: one item or more, and last the tail, which is `[]` if none was
    /// written.
    List(Nested<Term>),
}
