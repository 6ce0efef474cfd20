//! The terms of one answer: one flat array in prefix order, in which a term is an index.

use super::cursor::Layer;
use super::{PLAIN, Repr, Term};
use crate::run::encoding::Vocabulary;
use dodona_core::symbols::{Atom, Symbols};
use dodona_core::syntax::{Name, Shape, TermView, packed};
use std::sync::Arc;

/// All the terms of one answer.
pub(crate) struct Forest {
    nodes: Vec<Node>,
    /// The indices of the roots, then of the arguments of each compound term.
    links: Vec<usize>,
    roots: usize,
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
        Forest::new(
            packed::Decoder::new(bytes),
            bytes.len(),
            vocabulary.variables.len(),
            vocabulary,
        )
    }

    /// Packed terms whose names are in `symbols`, as terms that belong to no program.
    pub fn detach(bytes: &[u8], symbols: &Symbols) -> Vec<Term> {
        let (nodes, arguments) = packed::Decoder::new(bytes)
            .fold((0, 0), |(nodes, arguments), shape| (nodes + 1, arguments + arity(&shape)));
        let shapes = packed::Decoder::new(bytes).map(|shape| match shape {
            Shape::Named(Name::Known(atom), arity) if atom != Atom::NIL && atom != Atom::CONS => {
                Shape::Named(Name::Made(symbols.text(atom).into()), arity)
            }
            shape => shape,
        });
        Forest::new(shapes, nodes, nodes - arguments, PLAIN.clone()).terms()
    }

    fn new(
        shapes: impl Iterator<Item = Shape>,
        most: usize,
        roots: usize,
        vocabulary: Arc<Vocabulary>,
    ) -> Arc<Self> {
        let mut nodes = Vec::with_capacity(most);
        let mut links = Vec::with_capacity(most);
        links.resize(roots, 0);
        let mut unfilled: Vec<usize> = (0..links.len()).rev().collect();
        for shape in shapes {
            let link = unfilled.pop().expect("there is one term for each variable");
            links[link] = nodes.len();
            let arguments = links.len();
            links.resize(arguments + arity(&shape), 0);
            unfilled.extend((arguments..links.len()).rev());
            nodes.push(Node { shape, arguments });
        }
        Arc::new(Forest { nodes, links, roots, vocabulary })
    }

    pub fn roots(&self) -> &[usize] {
        &self.links[..self.roots]
    }

    pub fn terms(self: &Arc<Self>) -> Vec<Term> {
        self.roots().iter().map(|&index| Term(Repr::Found(self.clone(), index))).collect()
    }

    pub(super) fn layer(&self, node: usize) -> Layer<'_> {
        match &self.nodes[node].shape {
            Shape::Variable(number) => Layer::Variable(number + 1),
            Shape::Small(value) => Layer::Small(*value),
            Shape::Big(value) => Layer::Big(value),
            Shape::Float(value) => Layer::Float(value.to_bits()),
            Shape::Named(Name::Known(atom), arity) => {
                Layer::Named(self.vocabulary.symbols.text(*atom), *arity)
            }
            Shape::Named(Name::Made(text), arity) => Layer::Named(text, *arity),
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
}
