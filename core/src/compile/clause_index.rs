//! The clause index of a predicate with many clauses.
//!
//! Such a predicate gets no switches. The index has the key of each argument of each head, from
//! which the machine builds a hash index when an argument is first looked up. A fact stays data, as
//! cells to unify with, and only the other clauses are compiled.
//!
//! ```text
//! edge(a, b).                 keys a, b       a fact: the cells a, b
//! edge(X, c) :- node(X).      keys any, c     code: the first compiled clause
//! ```

use super::subterm::Subterm;
use crate::code::{Blob, Cell, ClauseIndex, Row, Slice, Tag};
use crate::ir::{Expr, Goal, Predicate, Var};
use rustc_hash::FxHashMap;

/// A predicate with more clauses than this gets a clause index.
pub const MOST_CLAUSES_IN_LINE: usize = 32;

/// Makes the clause index of a predicate.
pub fn build(predicate: &Predicate) -> ClauseIndex {
    let mut index = ClauseIndex {
        rows: Vec::with_capacity(predicate.clauses.len()),
        spans: predicate.clauses.iter().map(|clause| clause.span).collect(),
        cells: Vec::new(),
        keys: Vec::with_capacity(predicate.clauses.len() * predicate.arity as usize),
        evaluates: false,
        cuts: false,
        free: predicate.clauses.iter().all(|clause| clause.free),
        indexes: (0..predicate.arity).map(|_| Default::default()).collect(),
    };
    let mut fact = FactLayout::default();
    let mut compiled = 0;
    for clause in &predicate.clauses {
        index.keys.extend(clause.head.iter().map(key));
        index.cuts |= clause.body.has_cut();
        let is_data = fact.lay_out(&clause.head).is_some();
        index.evaluates |= !is_data;
        index.rows.push(if is_data && clause.body == Goal::True && clause.free == index.free {
            Row::Fact(Slice::append(&mut index.cells, fact.cells.iter().copied()))
        } else {
            compiled += 1;
            Row::Code(compiled - 1)
        });
    }
    index
}

/// Lays out terms that hold no call. The first cells are the terms themselves, and pointers count
/// from the first cell.
pub fn cells(data: &[Expr]) -> Vec<Cell> {
    let mut fact = FactLayout::default();
    fact.lay_out(data).expect("data holds no call");
    fact.cells
}

fn key(expr: &Expr) -> Cell {
    Subterm::new(expr).key().unwrap_or_else(|| match expr {
        Expr::Integer(value) => ClauseIndex::blob_key(&Blob::of_integer(value)),
        Expr::Float(value) => ClauseIndex::blob_key(&Blob::of_float(*value)),
        _ => ClauseIndex::ANY,
    })
}

/// The cells of one head, in buffers that serve one clause after another.
#[derive(Default)]
struct FactLayout<'p> {
    cells: Vec<Cell>,
    variables: FxHashMap<Var, Cell>,
    /// The cells that are yet to be filled, the next one last.
    waiting: Vec<(usize, Subterm<'p>)>,
}

impl<'p> FactLayout<'p> {
    /// Lays out a head. Gives `None` if it holds a call.
    fn lay_out(&mut self, head: &'p [Expr]) -> Option<()> {
        self.cells.clear();
        self.variables.clear();
        self.waiting.clear();
        self.add(head.iter().map(Subterm::new).collect());
        while let Some((at, part)) = self.waiting.pop() {
            crate::budget::poll();
            self.cells[at] = self.term(at, part)?;
        }
        Some(())
    }

    /// Adds a cell for each subterm, to be filled later.
    fn add(&mut self, parts: Vec<Subterm<'p>>) {
        let start = self.cells.len();
        self.cells.resize(start + parts.len(), Cell::NIL);
        self.waiting.extend((start..self.cells.len()).zip(parts).rev());
    }

    /// The content of the cell at `at`, which stands for `part`.
    fn term(&mut self, at: usize, part: Subterm<'p>) -> Option<Cell> {
        let start = self.cells.len();
        match (part.key(), part.expr()) {
            (Some(key), _) if key.arity() == 0 => return Some(key),
            (Some(Cell::CONS), _) => {
                self.add(part.fields());
                return Some(Cell::pointer(Tag::List, start));
            }
            (Some(header), _) => {
                self.cells.push(header);
                self.add(part.fields());
            }
            (_, Some(Expr::Integer(value))) => self.cells.extend(Blob::of_integer(value)),
            (_, Some(Expr::Float(value))) => self.cells.extend(Blob::of_float(*value)),
            _ => {
                return Some(
                    *self.variables.entry(part.variable()?).or_insert(Cell::pointer(Tag::Var, at)),
                );
            }
        }
        Some(Cell::pointer(Tag::Struct, start))
    }
}
