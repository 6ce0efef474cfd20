//! A predicate with many clauses, as data: facts stay terms, and any argument can have a hash
//! index.

use super::{Cell, Label, Slice};
use crate::source::Span;
use rustc_hash::FxHashMap;
use std::sync::{Arc, OnceLock};

/// One way of calling a large predicate.
#[derive(Debug)]
pub struct IndexedCall {
    /// Its clauses, which all ways share.
    pub rows: Arc<ClauseIndex>,
    /// The code of each [`Row::Code`]. It takes the arguments, then the level to cut to.
    pub entries: Vec<Label>,
}

/// A clause.
#[derive(Clone, Copy, Debug)]
pub enum Row {
    /// A fact: a run of [`ClauseIndex::cells`] that begins with its arguments, and whose pointers
    /// count from there.
    Fact(Slice),
    /// Any other clause: an index into [`IndexedCall::entries`].
    Code(u32),
}

/// The clauses of a large predicate.
#[derive(Debug)]
pub struct ClauseIndex {
    /// In order.
    pub rows: Vec<Row>,
    /// Where each stands.
    pub spans: Vec<Span>,
    /// The terms of the facts.
    pub cells: Vec<Cell>,
    /// Row by row, each argument's key, or [`ClauseIndex::ANY`].
    pub keys: Vec<Cell>,
    /// Whether a head holds a call, which unification might evaluate.
    pub evaluates: bool,
    /// Whether a clause has a cut.
    pub cuts: bool,
    /// Whether the clauses add no depth.
    pub free: bool,
    /// For each argument, once it has been looked up.
    pub indexes: Box<[OnceLock<Index>]>,
}

/// The rows of a table by the key of one argument.
#[derive(Debug, Default)]
pub struct Index {
    by_key: FxHashMap<Cell, Slice>,
    rows: Vec<u32>,
}

impl ClauseIndex {
    /// The key of an argument that may match anything.
    pub const ANY: Cell = Cell(u64::MAX);

    /// The rows with this key for an argument, and those that take any key. Each list is in order.
    pub fn candidates(&self, argument: usize, key: Cell) -> [&[u32]; 2] {
        let index = self.indexes[argument].get_or_init(|| self.index(argument));
        [key, ClauseIndex::ANY]
            .map(|key| index.by_key.get(&key).map_or(&[][..], |run| &index.rows[run.range()]))
    }

    fn index(&self, argument: usize) -> Index {
        let keys = || self.keys.iter().skip(argument).step_by(self.indexes.len());
        let mut index = Index { rows: vec![0; self.rows.len()], ..Index::default() };
        for &key in keys() {
            index.by_key.entry(key).or_default().len += 1;
        }
        let mut start = 0;
        for run in index.by_key.values_mut() {
            (*run, start) = (Slice { start, len: 0 }, start + run.len);
        }
        for (row, &key) in keys().enumerate() {
            let run = index.by_key.entry(key).or_default();
            index.rows[run.range().end] = row as u32;
            run.len += 1;
        }
        index
    }

    /// The key of a term from its outermost layer: its header, and for a number or a text also its
    /// content, so that these spread over the index too. Two terms that unify have the same key.
    pub fn blob_key(cells: &[Cell]) -> Cell {
        use std::hash::BuildHasher;
        Cell(rustc_hash::FxBuildHasher.hash_one(cells) << 3 | super::Tag::Struct as u64)
    }
}
