//! Taking terms and lists apart, and putting them together.

use super::Fault;
use crate::Machine;
use crate::builtins::{Abrupt, Arguments, Outcome};
use crate::heap::{dereference, fields};
use crate::walks::Scratch;
use dodona_core::code::{Blob, Cell, Kind, Sorts, Tag};
use dodona_core::symbols::Atom;
use rustc_hash::FxHashSet;
use std::ops::Range;

/// One less than a structure's, which leaves room for a name that is not in the table.
const MOST_ARGUMENTS: usize = Cell::MAX_ARITY as usize - 1;
/// The bounds of a term that is copied without a table of its variables.
const SMALL_CELLS: usize = 128;
const SMALL_VARIABLES: usize = 12;

impl Machine {
    /// The name of a dereferenced atom or compound term, and where its arguments are.
    pub(super) fn decompose(&self, term: Cell) -> Option<(Cell, Range<usize>)> {
        let (key, fields) = (self.key(term), self.fields(term));
        match key.blob() {
            None => key.has_kind(Kind::Name).then(|| (Cell::atom(Atom(key.id())), fields)),
            Some(Blob::Text) => Some((term, 0..0)),
            Some(Blob::Compound) => Some((self.field(term, 0), fields.start + 1..fields.end)),
            Some(_) => None,
        }
    }

    /// The dereferenced arguments of a term, if it has this name and arity.
    pub(super) fn parts<const N: usize>(&self, term: Cell, name: &str) -> Option<[Cell; N]> {
        let (atom, arguments) = self.decompose(self.deref(term))?;
        let matches = arguments.len() == N && self.atom_text(atom)? == name;
        matches.then(|| std::array::from_fn(|index| self.deref(self.heap[arguments.start + index])))
    }

    /// A term with this atom as its name, whose arguments are new variables, and where those are.
    fn new_compound(&mut self, name: Cell, arity: usize) -> (Cell, usize) {
        if arity == 0 {
            return (name, 0);
        }
        let is_made = !name.is_immediate();
        let key = if is_made {
            Blob::Compound.header(arity as u32 + 1)
        } else {
            Cell::functor(Atom(name.id()), arity as u32)
        };
        let term = self.new_term(key);
        let first = self.fields(term).start;
        if is_made {
            self.heap[first] = name;
        }
        self.spend(arity);
        (term, first + usize::from(is_made))
    }

    pub(super) fn compose(&mut self, name: Cell, arguments: &[Cell]) -> Cell {
        let (term, first) = self.new_compound(name, arguments.len());
        self.heap[first..first + arguments.len()].copy_from_slice(arguments);
        term
    }

    pub(super) fn new_named(&mut self, name: &str, arguments: &[Cell]) -> Cell {
        let name = self.new_atom(name);
        self.compose(name, arguments)
    }

    /// Checks that a dereferenced term is bound, and of one of these sorts.
    pub(super) fn expect(&self, term: Cell, sorts: Sorts, wanted: &'static str) -> Result<(), Fault> {
        match self.sort(term) {
            Sorts::VARIABLE => Err(Fault::Instantiation),
            sort if sorts.includes(sort) => Ok(()),
            _ => Err(Fault::Type(wanted, term)),
        }
    }

    /// The value of an integer; for a big one, the nearest that is small.
    #[inline]
    pub(super) fn small_integer(&self, term: Cell) -> Result<i64, Fault> {
        if term.is(Tag::Int) {
            return Ok(term.value());
        }
        self.expect(term, Sorts::INTEGER, "integer")?;
        Ok(if self.key(term).blob() == Some(Blob::Negative) { -Cell::MAX_INT } else { Cell::MAX_INT })
    }

    #[inline]
    pub(super) fn count(&self, term: Cell) -> Result<usize, Fault> {
        usize::try_from(self.small_integer(term)?).map_err(|_| Fault::Domain("not_less_than_zero", term))
    }

    /// The number of a list's cells, and what follows them.
    pub(super) fn skip_list(&mut self, mut list: Cell) -> (usize, Cell) {
        let mut count = 0;
        while list.is(Tag::List) {
            (count, list) = (count + 1, self.deref(self.heap[list.index() + 1]));
        }
        self.spend(count);
        (count, list)
    }

    /// Checks an argument that will be unified with a list.
    pub(crate) fn expect_partial_list(&mut self, list: Cell) -> Result<(), Fault> {
        let (_, tail) = self.skip_list(list);
        if tail == Cell::NIL || tail.is(Tag::Var) { Ok(()) } else { Err(Fault::Type("list", list)) }
    }

    /// The dereferenced items of a list.
    pub(super) fn items(&self, list: Cell) -> Result<Vec<Cell>, Fault> {
        let (mut items, mut rest) = (Vec::with_capacity(if list.is(Tag::List) { 16 } else { 0 }), list);
        while rest.is(Tag::List) {
            items.push(self.deref(self.heap[rest.index()]));
            rest = self.deref(self.heap[rest.index() + 1]);
        }
        match rest {
            Cell::NIL => Ok(items),
            _ if rest.is(Tag::Var) => Err(Fault::Instantiation),
            _ => Err(Fault::Type("list", list)),
        }
    }

    pub(super) fn give_list(&mut self, arguments: &Arguments, index: usize, items: &[Cell]) -> Outcome {
        self.spend(2 * items.len());
        let list = self.new_list(items, Cell::NIL);
        Ok(self.unify_output(arguments, index, list))
    }

    /// Checks the name and the arity of a term that is to be made.
    fn expect_functor(&self, name: Cell, arity: usize) -> Result<(), Abrupt> {
        match self.sort(name) {
            Sorts::VARIABLE => Err(Fault::Instantiation)?,
            Sorts::COMPOUND => Err(Fault::Type("atomic", name))?,
            sort if sort != Sorts::ATOM && arity > 0 => Err(Fault::Type("atom", name))?,
            _ if arity > MOST_ARGUMENTS => Err(Fault::Plain("representation_error", "max_arity"))?,
            _ => self.reserve(arity + 2),
        }
    }

    pub(super) fn functor(&mut self, arguments: &Arguments) -> Outcome {
        let (term, name) = (arguments[0], arguments[1]);
        if term.is(Tag::Var) {
            if name.is(Tag::Var) {
                return Err(Fault::Instantiation.into());
            }
            let arity = self.count(arguments[2])?;
            self.expect_functor(name, arity)?;
            // Its arguments are new, so the variable cannot occur in it.
            let (made, _) = self.new_compound(name, arity);
            self.bind(term, made);
            return Ok(true);
        }
        let (name, fields) = self.decompose(term).unwrap_or((term, 0..0));
        Ok(self.unify_output(arguments, 1, name) && self.unify_output(arguments, 2, Cell::int(fields.len() as i64)))
    }

    /// The argument at a position that counts from 1.
    pub(super) fn argument_at(&self, position: Cell, term: Cell) -> Option<Cell> {
        let index = usize::try_from(position.value() - 1).ok().filter(|_| position.is(Tag::Int))?;
        Some(self.deref(self.heap[self.decompose(term)?.1.nth(index)?]))
    }

    pub(super) fn univ(&mut self, arguments: &Arguments) -> Outcome {
        let (term, list) = (arguments[0], arguments[1]);
        if !term.is(Tag::Var) {
            self.expect_partial_list(list)?;
            let (name, fields) = self.decompose(term).unwrap_or((term, 0..0));
            self.reserve(2 * fields.len() + 2)?;
            let mut items = std::mem::take(&mut self.scratch.terms);
            items.clear();
            items.push(name);
            items.extend_from_slice(&self.heap[fields]);
            let list = self.new_list(&items, Cell::NIL);
            self.spend(2 * items.len());
            self.scratch.terms = items;
            return Ok(self.unify_output(arguments, 1, list));
        }
        let items = self.items(list)?;
        let (&name, rest) = items.split_first().ok_or(Fault::Domain("non_empty_list", list))?;
        if !rest.is_empty() {
            self.expect(name, Sorts::ATOM, "atom")?;
        }
        self.expect_functor(name, rest.len())?;
        let term = self.compose(name, rest);
        Ok(self.unify_output(arguments, 0, term))
    }

    pub(super) fn copy_term(&mut self, arguments: &Arguments) -> Outcome {
        if let Some(copy) = self.copy_small(arguments[0]) {
            return Ok(self.unify_output(arguments, 1, copy));
        }
        let mut copy = arguments[0];
        if !self.is_ground(copy) {
            let mut block = std::mem::take(&mut self.scratch.terms);
            self.export(copy, &mut block);
            self.reserve(block.len())?;
            copy = self.import(&block);
            self.scratch.terms = block;
        }
        Ok(self.unify_output(arguments, 1, copy))
    }

    /// Copies a term of few cells and variables straight to the top of the heap, layer by layer.
    fn copy_small(&mut self, term: Cell) -> Option<Cell> {
        let base = self.heap_top;
        let (heap, free) = self.heap.split_at_mut(base);
        let cells: &mut [Cell; SMALL_CELLS] = free.first_chunk_mut()?;
        let (mut variables, mut met) = ([(Cell::NIL, Cell::NIL); SMALL_VARIABLES], 0);
        let (mut next, mut end) = (0, 1);
        cells[0] = term;
        while next < end {
            let (term, itself) = (dereference(heap, cells[next]), Cell::pointer(Tag::Var, base + next));
            cells[next] = if term.is_immediate() {
                term
            } else if !term.is_indirect() {
                let copy = Cell::pointer(term.tag(), base + end);
                for &cell in &heap[term.index()..fields(heap, term).end] {
                    *cells.get_mut(end)? = cell;
                    end += 1;
                }
                copy
            } else if let Some(&(_, copy)) = variables[..met].iter().find(|(variable, _)| *variable == term) {
                copy
            } else {
                *variables.get_mut(met)? = (term, itself);
                met += 1;
                itself
            };
            next += 1;
        }
        self.spend(end);
        self.heap_top += if met == 0 { 0 } else { end };
        Some(if met == 0 { term } else { self.heap[base] })
    }

    /// Visits a term's variables from left to right while `visit` says so. Those of a subterm that is shared may be
    /// visited only once, or more often. Returns whether it came to the end.
    fn visit_variables(&mut self, term: Cell, mut visit: impl FnMut(Cell) -> bool) -> bool {
        let (heap, Scratch { terms: todo, visits, .. }) = (&self.heap[..], &mut self.scratch);
        todo.clear();
        todo.push(term);
        let ended = loop {
            let Some(term) = todo.pop().map(|term| dereference(heap, term)) else { break true };
            if term.is(Tag::Var) {
                if !visit(term) {
                    break false;
                }
            } else if !term.is_immediate() && visits.is_new(term) {
                todo.extend(heap[fields(heap, term)].iter().rev().filter(|field| !field.is_immediate()));
            }
        };
        let length = visits.finish();
        self.spend(length);
        ended
    }

    pub(super) fn is_ground(&mut self, term: Cell) -> bool {
        self.visit_variables(term, |_| false)
    }

    /// A term's variables, in order of first occurrence.
    pub(super) fn variables_of(&mut self, term: Cell) -> Vec<Cell> {
        let (mut variables, mut seen) = (Vec::new(), FxHashSet::default());
        self.visit_variables(term, |variable| {
            variables.extend(seen.insert(variable).then_some(variable));
            true
        });
        variables
    }

    pub(super) fn term_variables(&mut self, arguments: &Arguments) -> Outcome {
        self.expect_partial_list(arguments[1])?;
        let variables = self.variables_of(arguments[0]);
        self.give_list(arguments, 1, &variables)
    }

    pub(super) fn make_list(&mut self, arguments: &Arguments) -> Outcome {
        let length = self.count(arguments[0])?;
        self.reserve(2 * length)?;
        let (start, mut list) = (self.allocate(2 * length), Cell::NIL);
        for at in (start..start + 2 * length).step_by(2).rev() {
            (self.heap[at], self.heap[at + 1]) = (Cell::pointer(Tag::Var, at), list);
            list = Cell::pointer(Tag::List, at);
        }
        self.spend(2 * length);
        // The list is new, so the variable cannot occur in it.
        self.bind(arguments[1], list);
        Ok(true)
    }
}
