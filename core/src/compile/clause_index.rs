//! The clause index of a predicate with many clauses.
//!
//! The index has each head as cells, from which the machine builds hash tables when they are first
//! needed. A fact is just those cells, to unify with, and only the other clauses are compiled.
//!
//! ```text
//! edge(a, b).                 keys a, b       a fact
//! edge(X, c) :- node(X).      keys any, c     code: the first compiled clause
//! ```

use super::subterm::Subterm;
use crate::code::{Blob, Cell, ClauseIndex, IndexTree, Row, Slice, Tag};
use crate::ir::{Expr, Goal, Predicate, Var};
use rustc_hash::FxHashMap;

/// A predicate with more clauses than this gets a clause index.
pub const MOST_CLAUSES_IN_LINE: usize = 32;

/// Makes the clause index of a predicate.
pub fn build(predicate: &Predicate) -> ClauseIndex {
    let mut index = ClauseIndex {
        arity: predicate.arity,
        rows: Vec::with_capacity(predicate.clauses.len()),
        spans: predicate.clauses.iter().map(|clause| clause.span).collect(),
        cells: Vec::new(),
        keys: Vec::with_capacity(predicate.clauses.len() * predicate.arity as usize),
        evaluates: false,
        cuts: false,
        free: predicate.clauses.iter().all(|clause| clause.free),
        tree: IndexTree::default(),
    };
    let mut layout = HeadLayout::default();
    let mut compiled = 0;
    for clause in &predicate.clauses {
        layout.lay_out(&clause.head);
        let arguments = &layout.cells[..clause.head.len()];
        index
            .keys
            .extend(arguments.iter().map(|&argument| ClauseIndex::key(argument, &layout.cells)));
        index.cuts |= clause.body.has_cut();
        index.evaluates |= layout.has_call;
        let head = Slice::append(&mut index.cells, layout.cells.iter().copied());
        if !layout.has_call && clause.body == Goal::True && clause.free == index.free {
            index.rows.push(Row::Fact { head, is_ground: layout.variables.is_empty() });
        } else {
            index.rows.push(Row::Code { head, entry: compiled });
            compiled += 1;
        }
    }
    index
}

/// Lays out terms that hold no call. The first cells are the terms themselves, and pointers count
/// from the first cell.
pub fn cells(data: &[Expr]) -> Vec<Cell> {
    let mut layout = HeadLayout::default();
    layout.lay_out(data);
    assert!(!layout.has_call, "data holds no call");
    layout.cells
}

/// The cells of one head, in buffers that serve one clause after another.
#[derive(Default)]
struct HeadLayout<'p> {
    cells: Vec<Cell>,
    variables: FxHashMap<Var, Cell>,
    has_call: bool,
    /// The cells that are yet to be filled, the next one last.
    waiting: Vec<(usize, Subterm<'p>)>,
}

impl<'p> HeadLayout<'p> {
    /// Lays out a head, with a new variable in place of each call.
    fn lay_out(&mut self, head: &'p [Expr]) {
        self.has_call = false;
        self.cells.clear();
        self.variables.clear();
        self.waiting.clear();
        self.add(head.iter().map(Subterm::new).collect());
        while let Some((at, part)) = self.waiting.pop() {
            crate::budget::poll();
            self.cells[at] = self.term(at, part);
        }
    }

    /// Adds a cell for each subterm, to be filled later.
    fn add(&mut self, parts: Vec<Subterm<'p>>) {
        let start = self.cells.len();
        self.cells.resize(start + parts.len(), Cell::NIL);
        self.waiting.extend((start..self.cells.len()).zip(parts).rev());
    }

    /// The content of the cell at `at`, which stands for `part`.
    fn term(&mut self, at: usize, part: Subterm<'p>) -> Cell {
        let start = self.cells.len();
        match (part.key(), part.expr()) {
            (Some(key), _) if key.arity() == 0 => return key,
            (Some(Cell::CONS), _) => {
                self.add(part.fields());
                return Cell::pointer(Tag::List, start);
            }
            (Some(header), _) => {
                self.cells.push(header);
                self.add(part.fields());
            }
            (_, Some(Expr::Integer(value))) => self.cells.extend(Blob::of_integer(value)),
            (_, Some(Expr::Float(value))) => self.cells.extend(Blob::of_float(*value)),
            (_, Some(Expr::Variable(var))) => {
                return *self.variables.entry(*var).or_insert(Cell::pointer(Tag::Var, at));
            }
            _ => {
                self.has_call = true;
                return Cell::pointer(Tag::Var, at);
            }
        }
        Cell::pointer(Tag::Struct, start)
    }
}
