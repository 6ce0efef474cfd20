//! Reads any [`Term`] layer by layer, without cloning its parts.

use super::{Forest, Repr, Term};
use dodona_core::IBig;
use dodona_core::nested::Nested;
use dodona_core::symbols::Symbols;
use dodona_core::syntax::{Name, Shape, TermView};
use std::sync::Arc;

pub const NIL: Layer = Layer::Named("[]", 0);
pub const CONS: Layer = Layer::Named(".", 2);

/// The outermost layer of a term, in a form that means the same in any program.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Layer<'a> {
    Variable(u64),
    Small(i64),
    Big(&'a IBig),
    /// Its bits.
    Float(u64),
    Named(&'a str, u32),
}

/// A place in a term.
#[derive(Clone, Copy)]
pub enum Cursor<'a> {
    Found(&'a Arc<Forest>, usize),
    /// A built term other than a list.
    Built(&'a Term),
    /// A built list, from the item of this index on.
    Cells(&'a Arc<Nested<Term>>, usize),
}

impl<'a> Cursor<'a> {
    pub fn layer(self) -> Layer<'a> {
        match self {
            Cursor::Found(forest, node) => forest.layer(node),
            Cursor::Cells(..) => CONS,
            Cursor::Built(term) => match &term.0 {
                Repr::Variable(number) => Layer::Variable(*number),
                Repr::Small(value) => Layer::Small(*value),
                Repr::Big(value) => Layer::Big(value),
                Repr::Float(value) => Layer::Float(value.to_bits()),
                Repr::Named(named) => Layer::Named(&named.0, named.1.len() as u32),
                Repr::Found(..) | Repr::List(_) => term.cursor().layer(),
            },
        }
    }

    pub fn argument(self, index: u32) -> Self {
        match self {
            Cursor::Found(forest, node) => Cursor::Found(forest, forest.argument(node, index)),
            Cursor::Cells(parts, at) if index == 0 || at + 2 == parts.len() => {
                parts[at + index as usize].cursor()
            }
            Cursor::Cells(parts, at) => Cursor::Cells(parts, at + 1),
            Cursor::Built(Term(Repr::Named(named))) => named.1[index as usize].cursor(),
            Cursor::Built(_) => unreachable!("only a compound term has arguments"),
        }
    }

    pub fn term(self) -> Term {
        match self {
            Cursor::Found(forest, node) => Term(Repr::Found(forest.clone(), node)),
            Cursor::Built(term) => term.clone(),
            Cursor::Cells(parts, 0) => Term(Repr::List(parts.clone())),
            Cursor::Cells(parts, at) => {
                Term(Repr::List(Arc::new(parts[at..].iter().cloned().collect())))
            }
        }
    }
}

/// Shows terms to the inner packages, with their names as those of one table where it has them.
pub struct View<'a>(&'a Symbols);

impl<'a> View<'a> {
    pub fn new(symbols: &'a Symbols) -> Self {
        View(symbols)
    }
}

impl<'a> TermView for View<'a> {
    type Node = Cursor<'a>;

    fn shape(&self, node: Cursor<'a>) -> Shape {
        match node.layer() {
            Layer::Variable(number) => Shape::Variable(number),
            Layer::Small(value) => Shape::Small(value),
            Layer::Big(value) => Shape::Big(value.clone()),
            Layer::Float(bits) => Shape::Float(f64::from_bits(bits)),
            Layer::Named(text, arity) => Shape::Named(
                self.0.find(text).map_or_else(|| Name::Made(text.into()), Name::Known),
                arity,
            ),
        }
    }

    fn argument(&self, node: Cursor<'a>, index: u32) -> Cursor<'a> {
        node.argument(index)
    }

    /// A variable keeps its number, even where a part of an answer is written alone.
    fn spelling(&self, node: Cursor<'a>) -> Option<String> {
        if let Layer::Variable(number) = node.layer() { Some(format!("_{number}")) } else { None }
    }
}
