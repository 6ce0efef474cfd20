//! Search trees with answers, output, errors, costs, cuts and gathers.
//!
//! Inside a guard, which is the first part of an `If` or a `Gather`, an answer is a success of that
//! guard and depth is free. A branch has a tag that mixes in what its guards found, and every
//! payload shows it.

use std::sync::Arc;

#[derive(Clone, Debug)]
pub enum Node<S> {
    Answer(u8),
    Error(u8),
    Output(u8, S),
    Step {
        depth: u64,
        work: u64,
        next: S,
    },
    /// The branch holds this many more bytes.
    Hold(usize, S),
    Choice(Vec<S>),
    /// If, then, else. The guard's first success cuts its other alternatives and the else branch.
    If(S, S, S),
    /// Collects all of a guard's successes in order, as `findall` does, and goes on with the second
    /// part.
    Gather(S, S),
}

/// A tree that is unfolded as it is searched, so it may be endless.
pub trait Shape: Clone + Send + 'static {
    fn node(&self) -> Node<Self>;
}

/// A tree that is written out.
#[derive(Clone, Debug)]
pub struct Tree(Arc<Node<Tree>>);

impl From<Node<Tree>> for Tree {
    fn from(node: Node<Tree>) -> Tree {
        Tree(Arc::new(node))
    }
}

impl Shape for Tree {
    fn node(&self) -> Node<Tree> {
        Node::clone(&self.0)
    }
}

pub fn answer(value: u8) -> Tree {
    Node::Answer(value).into()
}

pub fn choice(alternatives: impl IntoIterator<Item = Tree>) -> Tree {
    Node::Choice(Vec::from_iter(alternatives)).into()
}

pub fn step(depth: u64, next: Tree) -> Tree {
    Node::Step { depth, work: 1, next }.into()
}

/// Hashes values into a tag, such that a wrong order of the values shows.
pub fn mix(tag: u8, values: impl IntoIterator<Item = u8>) -> u8 {
    values
        .into_iter()
        .fold(tag, |tag, value| tag.wrapping_mul(31).wrapping_add(value).wrapping_add(1))
}
