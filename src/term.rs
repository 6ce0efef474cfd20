//! The terms of an answer.
//!
//! All of an answer's terms lie in one flat array, in prefix order, and a term is an index into it. Its parts follow
//! it directly, so comparing, hashing and dropping are loops over a slice, whatever the term's depth.

use crate::encoding::Vocabulary;
use dodona_core::IBig;
use dodona_core::symbols::Atom;
use dodona_core::syntax::{Name, Shape, TermView, WriteOptions, Writer, packed};
use std::fmt;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

/// A value in an answer. It is cheap to clone, and displays as `writeq` would under its program's operators.
#[derive(Clone)]
pub struct Term {
    forest: Arc<Forest>,
    index: usize,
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
        match self.shape() {
            Shape::Variable(number) => TermKind::Variable(number + 1),
            Shape::Small(value) => TermKind::Integer((*value).into()),
            Shape::Big(value) => TermKind::Integer(value.clone()),
            Shape::Float(value) => TermKind::Float(*value),
            &NIL | &CONS => {
                let (mut items, mut rest) = (Vec::new(), self.index);
                while self.forest.nodes[rest].shape == CONS {
                    items.push(self.at(self.forest.argument(rest, 0)));
                    rest = self.forest.argument(rest, 1);
                }
                TermKind::List { items, tail: (self.forest.nodes[rest].shape != NIL).then(|| self.at(rest)) }
            }
            Shape::Named(name, 0) => TermKind::Atom(self.forest.text(name)),
            Shape::Named(name, arity) => TermKind::Compound {
                name: self.forest.text(name),
                arguments: (0..*arity).map(|n| self.at(self.forest.argument(self.index, n))).collect(),
            },
        }
    }

    /// Its value, if it is an integer that fits.
    pub fn as_i64(&self) -> Option<i64> {
        if let Shape::Small(value) = self.shape() { Some(*value) } else { None }
    }

    /// Its text, if it is a [`TermKind::Atom`].
    pub fn as_atom(&self) -> Option<&str> {
        match self.shape() {
            shape @ Shape::Named(name, 0) if *shape != NIL => Some(self.forest.text(name)),
            _ => None,
        }
    }

    /// Its items, if it is a list that ends in `[]`.
    pub fn as_list(&self) -> Option<Vec<Term>> {
        if let TermKind::List { items, tail: None } = self.kind() { Some(items) } else { None }
    }

    fn shape(&self) -> &Shape {
        &self.forest.nodes[self.index].shape
    }

    fn at(&self, index: usize) -> Term {
        Term { forest: self.forest.clone(), index }
    }

    /// Its nodes in prefix order, in a form that means the same in any program.
    fn keys(&self) -> impl Iterator<Item = Key<'_>> {
        let mut missing = 1;
        let nodes = self.forest.nodes[self.index..].iter();
        let own = nodes.take_while(move |node| {
            let belongs = missing > 0;
            missing = missing + arity(&node.shape) - usize::from(belongs);
            belongs
        });
        own.map(|node| match &node.shape {
            Shape::Variable(number) => Key::Variable(*number),
            Shape::Small(value) => Key::Small(*value),
            Shape::Big(value) => Key::Big(value),
            Shape::Float(value) => Key::Float(value.to_bits()),
            Shape::Named(name, arity) => Key::Named(self.forest.text(name), *arity),
        })
    }
}

#[derive(PartialEq, Hash)]
enum Key<'a> {
    Variable(u64),
    Small(i64),
    Big(&'a IBig),
    Float(u64),
    Named(&'a str, u32),
}

impl PartialEq for Term {
    fn eq(&self, other: &Self) -> bool {
        self.keys().eq(other.keys())
    }
}

impl Eq for Term {}

impl Hash for Term {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.keys().for_each(|key| key.hash(state));
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (Vocabulary { symbols, operators, .. }, mut text) = (&*self.forest.vocabulary, Vec::new());
        let written =
            Writer::default().write(&*self.forest, self.index, symbols, operators, WriteOptions::WRITEQ, &mut text);
        written.map_err(|_| fmt::Error)?;
        f.pad(&String::from_utf8_lossy(&text))
    }
}

impl fmt::Debug for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

const NIL: Shape = Shape::Named(Name::Known(Atom::NIL), 0);
const CONS: Shape = Shape::Named(Name::Known(Atom::CONS), 2);

/// All the terms of one answer.
pub(crate) struct Forest {
    nodes: Vec<Node>,
    /// The indices of the roots, then of the arguments of each compound term.
    links: Vec<usize>,
    pub vocabulary: Arc<Vocabulary>,
}

struct Node {
    shape: Shape,
    /// Where its arguments start in [`Forest::links`].
    arguments: usize,
}

fn arity(shape: &Shape) -> usize {
    if let Shape::Named(_, arity) = shape { *arity as usize } else { 0 }
}

impl Forest {
    /// From one packed term for each of the vocabulary's variables.
    pub fn unpack(bytes: &[u8], vocabulary: Arc<Vocabulary>) -> Arc<Self> {
        // A node takes at least a byte.
        let (mut nodes, mut links) = (Vec::with_capacity(bytes.len()), Vec::with_capacity(bytes.len()));
        links.resize(vocabulary.variables.len(), 0);
        let mut unfilled: Vec<usize> = (0..links.len()).rev().collect();
        for shape in packed::Decoder::new(bytes) {
            let link = unfilled.pop().expect("there is one term for each variable");
            links[link] = nodes.len();
            let arguments = links.len();
            links.resize(arguments + arity(&shape), 0);
            unfilled.extend((arguments..links.len()).rev());
            nodes.push(Node { shape, arguments });
        }
        Arc::new(Forest { nodes, links, vocabulary })
    }

    pub fn roots(&self) -> &[usize] {
        &self.links[..self.vocabulary.variables.len()]
    }

    pub fn terms(self: &Arc<Self>) -> Vec<Term> {
        self.roots().iter().map(|&index| Term { forest: self.clone(), index }).collect()
    }

    fn text<'a>(&'a self, name: &'a Name) -> &'a str {
        match name {
            Name::Known(atom) => self.vocabulary.symbols.text(*atom),
            Name::Made(text) => text,
        }
    }
}

impl TermView for Forest {
    type Node = usize;

    fn shape(&self, node: usize) -> Shape {
        self.nodes[node].shape.clone()
    }

    fn argument(&self, node: usize, index: u32) -> usize {
        self.links[self.nodes[node].arguments + index as usize]
    }

    /// A variable keeps its number in the answer, even where a part is written alone.
    fn spelling(&self, node: usize) -> Option<String> {
        if let Shape::Variable(number) = self.nodes[node].shape { Some(format!("_{}", number + 1)) } else { None }
    }
}
