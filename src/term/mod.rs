//! Terms, as answers give them and as callers build them.
//!
//! One from an answer is a place in that answer's [`Forest`]. One that was built is a tree that
//! shares its parts, which may be of either sort. A [`Cursor`] reads both alike, and no operation
//! needs stack in step with depth.
//!
//! ```text
//! X = f(a, [1])    nodes:  0 f/2   1 a   2 '.'/2   3 1   4 []
//!                  links:  0 | 1 2 | 3 4      the root, then the arguments of nodes 0 and 2
//! ```
//!
//! This folder must not know a machine's heap: a term is a copy, and outlives its search.

mod build;
mod cursor;
mod forest;

pub(crate) use cursor::{Layer, View};
pub(crate) use forest::Forest;

use crate::run::encoding::Vocabulary;
use cursor::{CONS, Cursor, NIL};
use dodona_core::IBig;
use dodona_core::nested::Nested;
use dodona_core::symbols::Symbols;
use dodona_core::syntax::{Dialect, Operators, WriteOptions, Writer};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::{Arc, LazyLock};

/// Prolog's operators, for terms that belong to no program.
static PLAIN: LazyLock<Arc<Vocabulary>> = LazyLock::new(|| {
    let mut symbols = Symbols::default();
    let operators = Arc::new(Operators::new(Dialect::Prolog, &mut symbols));
    Arc::new(Vocabulary { variables: Vec::new(), symbols: Arc::new(symbols), operators })
});

/// A value. It is cheap to clone, and displays as `writeq` would: under its program's operators if
/// it comes from an answer, and otherwise under Prolog's.
#[derive(Clone)]
pub struct Term(Repr);

#[derive(Clone)]
enum Repr {
    Found(Arc<Forest>, usize),
    Variable(u64),
    Small(i64),
    /// It does not fit [`Repr::Small`].
    Big(Arc<IBig>),
    Float(f64),
    Named(Arc<(Box<str>, Nested<Term>)>),
    /// One item or more, and last the tail.
    List(Arc<Nested<Term>>),
}

/// The outermost layer of a [`Term`].
#[derive(Clone, Debug, PartialEq)]
pub enum TermKind<'a> {
    /// An unbound variable, numbered from 1 by first occurrence in its answer.
    Variable(u64),
    /// An integer of any size.
    Integer(IBig),
    /// A floating-point number.
    Float(f64),
    /// A name without arguments, other than `[]`.
    Atom(&'a str),
    /// A list, `[]` included.
    List {
        /// All its items.
        items: Vec<Term>,
        /// What follows them, unless that is `[]`.
        tail: Option<Term>,
    },
    /// A name with arguments, other than a list.
    Compound {
        /// The name.
        name: &'a str,
        /// One argument or more.
        arguments: Vec<Term>,
    },
}

impl Term {
    /// What it is, and its parts. For a list this takes time in step with its length.
    pub fn kind(&self) -> TermKind<'_> {
        let mut cursor = self.cursor();
        match cursor.layer() {
            Layer::Variable(number) => TermKind::Variable(number),
            Layer::Small(value) => TermKind::Integer(value.into()),
            Layer::Big(value) => TermKind::Integer(value.clone()),
            Layer::Float(bits) => TermKind::Float(f64::from_bits(bits)),
            NIL | CONS => {
                let mut items = Vec::new();
                while cursor.layer() == CONS {
                    items.push(cursor.argument(0).term());
                    cursor = cursor.argument(1);
                }
                TermKind::List { items, tail: (cursor.layer() != NIL).then(|| cursor.term()) }
            }
            Layer::Named(name, 0) => TermKind::Atom(name),
            Layer::Named(name, arity) => TermKind::Compound {
                name,
                arguments: (0..arity).map(|n| cursor.argument(n).term()).collect(),
            },
        }
    }

    /// Its value, if it is an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        if let Layer::Small(value) = self.cursor().layer() { Some(value) } else { None }
    }

    /// Its value, if it is `true` or `false`.
    pub fn as_bool(&self) -> Option<bool> {
        self.as_atom()?.parse().ok()
    }

    /// Its text, if it is a [`TermKind::Atom`].
    pub fn as_atom(&self) -> Option<&str> {
        match self.cursor().layer() {
            layer @ Layer::Named(name, 0) if layer != NIL => Some(name),
            _ => None,
        }
    }

    /// Its items, if it is a list that ends in `[]`.
    pub fn as_list(&self) -> Option<Vec<Term>> {
        if let TermKind::List { items, tail: None } = self.kind() { Some(items) } else { None }
    }

    pub(crate) fn cursor(&self) -> Cursor<'_> {
        match &self.0 {
            Repr::Found(forest, node) => Cursor::Found(forest, *node),
            Repr::List(parts) => Cursor::Cells(parts, 0),
            _ => Cursor::Built(self),
        }
    }

    /// All of it, in prefix order.
    pub(crate) fn layers(&self) -> impl Iterator<Item = Layer<'_>> {
        let mut next = Some(self.cursor());
        let mut waiting = Vec::new();
        std::iter::from_fn(move || {
            let cursor = next.take().or_else(|| waiting.pop())?;
            let layer = cursor.layer();
            if let Layer::Named(_, arity @ 1..) = layer {
                waiting.extend((1..arity).rev().map(|index| cursor.argument(index)));
                next = Some(cursor.argument(0));
            }
            Some(layer)
        })
    }

    /// As `writeq` would write it.
    pub(crate) fn text(&self, symbols: &Symbols, operators: &Operators) -> String {
        let view = View::new(symbols);
        let mut text = Vec::new();
        let written = Writer::default().write(
            &view,
            self.cursor(),
            symbols,
            operators,
            WriteOptions::WRITEQ,
            &mut text,
        );
        written.expect("there is no limit");
        String::from_utf8_lossy(&text).into_owned()
    }
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.layers().eq(other.layers())
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.layers().for_each(|layer| layer.hash(state));
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let vocabulary =
            if let Repr::Found(forest, _) = &self.0 { &forest.vocabulary } else { &*PLAIN };
        f.pad(&self.text(&vocabulary.symbols, &vocabulary.operators))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
