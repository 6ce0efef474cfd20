//! A predicate with many clauses, as data: facts stay terms, and a [tree of hash
//! tables](super::index_tree) finds the clauses that may match a call.

use super::index_tree::{Candidates, IndexTree, Position};
use super::{Blob, Cell, Label, Slice, Tag};
use crate::source::Span;
use std::hash::BuildHasher;
use std::sync::Arc;

/// A large predicate, as it is called with one set of fresh arguments.
#[derive(Debug)]
pub struct IndexedCall {
    /// Its clauses, which all such ways of calling it share.
    pub rows: Arc<ClauseIndex>,
    /// The code of each [`Row::Code`]. It takes the arguments, then the level to cut to.
    pub entries: Vec<Label>,
}

/// A clause. Its head is a run of [`ClauseIndex::cells`] that begins with the arguments, and whose
/// pointers count from there.
#[derive(Clone, Copy, Debug)]
pub enum Row {
    /// A fact, which is all head.
    Fact {
        /// The head.
        head: Slice,
        /// Whether it has no variables.
        is_ground: bool,
    },
    /// Any other clause.
    Code {
        /// The head, with a variable in place of each call.
        head: Slice,
        /// An index into [`IndexedCall::entries`].
        entry: u32,
    },
}

/// The clauses of a large predicate.
#[derive(Debug)]
pub struct ClauseIndex {
    /// The predicate's number of arguments.
    pub arity: u32,
    /// The clauses, in order.
    pub rows: Vec<Row>,
    /// Where each clause stands.
    pub spans: Vec<Span>,
    /// The terms of the heads.
    pub cells: Vec<Cell>,
    /// Row by row, each argument's key, or [`ClauseIndex::ANY`].
    pub keys: Vec<Cell>,
    /// Whether a head holds a call, which unification might evaluate.
    pub evaluates: bool,
    /// Whether a clause has a cut.
    pub cuts: bool,
    /// Whether the clauses add no depth.
    pub free: bool,
    pub(crate) tree: IndexTree,
}

impl ClauseIndex {
    /// The key of a term that may match anything.
    pub const ANY: Cell = Cell(u64::MAX);

    /// The rows that may match a call. `key_at` gives the call's key at a position, or
    /// [`ClauseIndex::ANY`].
    #[inline]
    pub fn candidates(&self, key_at: impl Fn(&Position) -> Cell) -> Candidates<'_> {
        self.tree.look_up(self, key_at)
    }

    /// The cells of a row's head.
    #[inline]
    pub fn head(&self, row: u32) -> &[Cell] {
        let (Row::Fact { head, .. } | Row::Code { head, .. }) = self.rows[row as usize];
        &self.cells[head.range()]
    }

    /// The key of a dereferenced term whose pointers lead into `cells`. It is the term's outermost
    /// constructor, and for a number its value. Two terms that unify have the same key, or one has
    /// [`ClauseIndex::ANY`].
    #[inline(always)]
    pub fn key(term: Cell, cells: &[Cell]) -> Cell {
        match term.tag() {
            Tag::Int | Tag::Constant => term,
            Tag::List => Cell::CONS,
            Tag::Struct => {
                let header = cells[term.index()];
                let is_number =
                    matches!(header.blob(), Some(Blob::Positive | Blob::Negative | Blob::Float));
                if is_number {
                    number_key(&cells[term.index()..][..=header.header_arity()])
                } else {
                    header
                }
            }
            Tag::Var | Tag::Thunk | Tag::BlackHole => ClauseIndex::ANY,
        }
    }
}

/// A hash of a float or a big integer. Its tag keeps it apart from all other keys.
fn number_key(cells: &[Cell]) -> Cell {
    Cell(rustc_hash::FxBuildHasher.hash_one(cells) << 3 | Tag::Struct as u64)
}
