//! Finding a term's variables, and copying it with new ones. Numbers and texts hold none, so they
//! are never entered.

use super::{Abrupt, Arguments, Outcome};
use crate::Machine;
use crate::machine::heap::{dereference, fields};
use crate::machine::scratch::Scratch;
use dodona_core::code::{Blob, Cell, Kind, Tag};
use rustc_hash::FxHashMap;

/// The bounds of a term that is copied without being measured first.
const SMALL_CELLS: usize = 128;
const SMALL_VARIABLES: usize = 32;
/// About the most that an entry takes in a table of cells, while that grows.
pub(super) const ENTRY_BYTES: usize = 4 * size_of::<(Cell, Cell)>();

/// What a walk comes to.
enum Met {
    Variable(Cell),
    /// A compound term of so many cells, which the walk goes into.
    New(usize),
    /// A compound term that the walk has already been in.
    Again(Cell),
}

#[inline(always)]
fn is_atomic(heap: &[Cell], term: Cell) -> bool {
    let is_leaf =
        |header: Cell| header.has_kind(Kind::Blob) && header.id() != Blob::Compound as u32;
    term.is_immediate() || term.is(Tag::Struct) && is_leaf(heap[term.index()])
}

impl Machine {
    /// Walks a term from left to right while `visit` says so. A subterm that is shared may be
    /// entered only once, or more often. Returns whether it came to the end.
    fn walk(&mut self, mut term: Cell, mut visit: impl FnMut(Met) -> bool) -> bool {
        // A walk that went round a cycle more than once would meet its variables out of order.
        let enters_once = self.skips_occurs_check();
        let heap = &self.heap[..];
        let Scratch { ranges: todo, visits, .. } = &mut self.scratch;
        let mut siblings = 0..0;
        todo.clear();
        let ended = loop {
            term = dereference(heap, term);
            let goes_on = if term.is(Tag::Var) {
                visit(Met::Variable(term))
            } else if is_atomic(heap, term) {
                true
            } else if visits.is_new(term) && (!enters_once || visits.is_first_if_unrecorded(term)) {
                let later = std::mem::replace(&mut siblings, fields(heap, term));
                if !later.is_empty() {
                    todo.push(later);
                }
                visit(Met::New(siblings.end - term.index()))
            } else {
                visit(Met::Again(term))
            };
            if siblings.is_empty() {
                siblings = todo.pop().unwrap_or_default();
            }
            match siblings.next() {
                Some(at) if goes_on => term = heap[at],
                _ => break goes_on,
            }
        };
        let length = visits.finish();
        if enters_once {
            visits.forget();
        }
        self.spend(length);
        ended
    }

    pub(super) fn is_ground(&mut self, term: Cell) -> bool {
        self.walk(term, |met| !matches!(met, Met::Variable(_)))
    }

    /// Whether a walk over a term comes to a subterm twice. It does in any cyclic term.
    #[inline(never)]
    pub(crate) fn has_sharing(&mut self, term: Cell) -> bool {
        !self.walk(term, |met| !matches!(met, Met::Again(_)))
    }

    /// A term's variables, in order of first occurrence.
    pub(super) fn variables_of(&mut self, term: Cell) -> Result<Vec<Cell>, Abrupt> {
        let most = self.spare() / size_of::<Cell>();
        let mut seen = std::mem::take(&mut self.scratch.variables);
        let mut variables = Vec::new();
        let fits = self.walk(term, |met| {
            if let Met::Variable(variable) = met
                && seen.is_first(variable)
            {
                variables.push(variable);
            }
            variables.len() <= most
        });
        seen.forget();
        self.scratch.variables = seen;
        if !fits {
            return Err(self.outgrown());
        }
        self.claim(size_of_val(&variables[..]))?;
        Ok(variables)
    }

    pub(super) fn term_variables(&mut self, arguments: &Arguments) -> Outcome {
        self.expect_partial_list(arguments[1])?;
        let variables = self.variables_of(arguments[0])?;
        self.give_list(arguments, 1, &variables)
    }

    pub(super) fn copy_term(&mut self, arguments: &Arguments) -> Outcome {
        let copy = match self.copy_small(arguments[0]) {
            Some(copy) => copy,
            None => self.copy_large(arguments[0])?,
        };
        Ok(self.unify_output(arguments, 1, copy))
    }

    /// Copies a term of few cells and variables straight to the top of the heap, layer by layer.
    fn copy_small(&mut self, term: Cell) -> Option<Cell> {
        let base = self.heap.top();
        let (heap, free) = self.heap.split_at_mut(base);
        let cells: &mut [Cell; SMALL_CELLS] = free.first_chunk_mut()?;
        let mut variables = [(Cell::NIL, Cell::NIL); SMALL_VARIABLES];
        let mut met = 0;
        let mut next = 0;
        let mut end = 1;
        cells[0] = term;
        while next < end {
            let term = dereference(heap, cells[next]);
            let itself = Cell::pointer(Tag::Var, base + next);
            cells[next] = if is_atomic(heap, term) {
                term
            } else if !term.is_indirect() {
                let copy = Cell::pointer(term.tag(), base + end);
                for &cell in &heap[term.index()..fields(heap, term).end] {
                    *cells.get_mut(end)? = cell;
                    end += 1;
                }
                copy
            } else if let Some(&(_, copy)) =
                variables[..met].iter().find(|(variable, _)| *variable == term)
            {
                copy
            } else {
                *variables.get_mut(met)? = (term, itself);
                met += 1;
                itself
            };
            next += 1;
        }
        self.spend(end);
        // A ground term is its own copy.
        self.heap.keep(if met == 0 { 0 } else { end });
        Some(if met == 0 { term } else { self.heap[base] })
    }

    /// Measures a term, claims the room, and copies it layer by layer. Shared subterms stay shared.
    fn copy_large(&mut self, term: Cell) -> Result<Cell, Abrupt> {
        let most_shared = self.spare() / ENTRY_BYTES;
        let mut shared = FxHashMap::<Cell, Option<Cell>>::default();
        let mut cells = 1;
        let mut occurrences = 0;
        let fits = self.walk(term, |met| {
            match met {
                Met::Variable(_) => occurrences += 1,
                Met::New(size) => cells += size,
                Met::Again(part) => _ = shared.insert(part, None),
            }
            shared.len() <= most_shared
        });
        if !fits {
            return Err(self.outgrown());
        }
        if occurrences == 0 {
            return Ok(term);
        }
        self.claim(shared.len() * ENTRY_BYTES + occurrences * size_of::<Cell>())?;
        self.claim_cells(cells)?;

        let base = self.allocate(cells);
        let heap = &mut self.heap[..];
        // Each variable is bound to its copy until the end.
        let mut bound = Vec::with_capacity(occurrences);
        let mut next = base;
        let mut end = base + 1;
        heap[base] = term;
        while next < end {
            let part = dereference(heap, heap[next]);
            heap[next] = if part.is(Tag::Var) && part.index() < base {
                bound.push(part);
                heap[part.index()] = Cell::pointer(Tag::Var, next);
                heap[part.index()]
            } else if part.is(Tag::Var) || is_atomic(heap, part) {
                part
            } else {
                let new = Cell::pointer(part.tag(), end);
                let copy = shared.get_mut(&part).map_or(new, |copy| *copy.get_or_insert(new));
                if copy == new {
                    let source = part.index()..fields(heap, part).end;
                    heap.copy_within(source.clone(), end);
                    end += source.len();
                }
                copy
            };
            next += 1;
        }
        for variable in bound {
            heap[variable.index()] = variable;
        }
        self.heap.give_back(base + cells - end);
        self.spend(2 * (end - base));
        Ok(self.heap[base])
    }
}
