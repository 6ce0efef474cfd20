//! Taking terms and lists apart, and putting them together.

use super::Fault;
use super::lists::list_end;
use super::{Abrupt, Arguments, Outcome};
use crate::Machine;
use crate::machine::heap::dereference;
use dodona_core::code::{Blob, Cell, Kind, Sorts, Tag};
use dodona_core::symbols::Atom;
use std::ops::Range;

/// The greatest arity. It is one less than a structure allows, which leaves a cell for a name that
/// is not in the symbol table.
const MOST_ARGUMENTS: usize = Cell::MAX_ARITY as usize - 1;

impl Machine {
    /// The name of a dereferenced atom or compound term, and where its arguments are.
    #[inline(always)]
    pub(super) fn decompose(&self, term: Cell) -> Option<(Cell, Range<usize>)> {
        let key = self.heap.key(term);
        let fields = self.heap.fields(term);
        if key.has_kind(Kind::Name) {
            return Some((Cell::atom(Atom(key.id())), fields));
        }
        match key.blob()? {
            Blob::Text => Some((term, 0..0)),
            Blob::Compound => Some((self.heap.field(term, 0), fields.start + 1..fields.end)),
            _ => None,
        }
    }

    /// The dereferenced arguments of a term, if it has this name and arity.
    pub(super) fn parts<const N: usize>(&self, term: Cell, name: &str) -> Option<[Cell; N]> {
        let (atom, arguments) = self.decompose(self.deref(term))?;
        let matches = arguments.len() == N && self.atom_text(atom)? == name;
        matches.then(|| std::array::from_fn(|index| self.deref(self.heap[arguments.start + index])))
    }

    /// Makes a term with this name whose arguments are new variables. Returns it with the index of
    /// its first argument.
    #[inline(always)]
    pub(super) fn new_compound(&mut self, name: Cell, arity: usize) -> (Cell, usize) {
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
        let first = self.heap.fields(term).start;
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
    pub(super) fn expect(
        &self,
        term: Cell,
        sorts: Sorts,
        wanted: &'static str,
    ) -> Result<(), Fault> {
        match self.heap.sort(term) {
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
        Ok(if self.heap.key(term).blob() == Some(Blob::Negative) {
            -Cell::MAX_INT
        } else {
            Cell::MAX_INT
        })
    }

    #[inline]
    pub(super) fn count(&self, term: Cell) -> Result<usize, Fault> {
        usize::try_from(self.small_integer(term)?)
            .map_err(|_| Fault::Domain("not_less_than_zero", term))
    }

    /// The number of a list's cells, and what follows them.
    #[inline(never)]
    pub(super) fn skip_list(&mut self, list: Cell) -> (usize, Cell) {
        let (count, tail) = list_end(&self.heap, list);
        self.spend(count);
        (count, tail)
    }

    /// Checks an argument that will be unified with a list.
    #[inline]
    pub(crate) fn expect_partial_list(&mut self, list: Cell) -> Result<(), Fault> {
        if list.is(Tag::Var) {
            return Ok(());
        }
        let (_, tail) = self.skip_list(list);
        if tail == Cell::NIL || tail.is(Tag::Var) { Ok(()) } else { Err(Fault::Type("list", list)) }
    }

    /// The dereferenced items of a list, up to whatever ends it.
    pub(super) fn each_item(&self, mut list: Cell) -> impl Iterator<Item = Cell> {
        std::iter::from_fn(move || {
            let at = list.is(Tag::List).then_some(list.index())?;
            list = self.deref(self.heap[at + 1]);
            Some(self.deref(self.heap[at]))
        })
    }

    /// The length of a proper list. Anything else is an error.
    pub(super) fn length(&self, list: Cell) -> Result<usize, Fault> {
        let (count, rest) = list_end(&self.heap, list);
        match rest {
            Cell::NIL => Ok(count),
            _ if rest.is(Tag::Var) => Err(Fault::Instantiation),
            _ => Err(Fault::Type("list", list)),
        }
    }

    /// The dereferenced items of a proper list. Anything else is an error.
    pub(super) fn items(&self, list: Cell) -> Result<Vec<Cell>, Abrupt> {
        let length = self.length(list)?;
        self.claim(length * size_of::<Cell>())?;
        let mut items = Vec::with_capacity(length);
        items.extend(self.each_item(list));
        Ok(items)
    }

    /// A list of what `make` gives for each source, made in order and with no buffer.
    #[inline]
    pub(super) fn new_list_of<T>(
        &mut self,
        sources: impl Iterator<Item = T>,
        mut make: impl FnMut(&mut Machine, T) -> Cell,
    ) -> Cell {
        let mut list = Cell::NIL;
        let mut last_tail = None;
        let start = self.heap.top();
        for source in sources {
            let item = make(self, source);
            let at = self.allocate(2);
            self.heap[at] = item;
            self.heap[at + 1] = Cell::NIL;
            match last_tail {
                Some(tail) => self.heap[tail] = Cell::pointer(Tag::List, at),
                None => list = Cell::pointer(Tag::List, at),
            }
            last_tail = Some(at + 1);
        }
        self.spend(self.heap.top() - start);
        list
    }

    pub(super) fn give_list(
        &mut self,
        arguments: &Arguments,
        index: usize,
        items: &[Cell],
    ) -> Outcome {
        self.claim_cells(2 * items.len())?;
        self.spend(2 * items.len());
        let list = self.new_list(items, Cell::NIL);
        Ok(self.unify_output(arguments, index, list))
    }

    /// Unifies an argument with a result that holds no variable, and so needs no occurs check.
    #[inline]
    pub(super) fn give_ground(&mut self, arguments: &Arguments, index: usize, value: Cell) -> bool {
        let wanted = self.deref(arguments[index]);
        if !wanted.is(Tag::Var) {
            return self.unify_output(arguments, index, value);
        }
        self.bind(wanted, value);
        true
    }

    /// Checks the name and the arity of a term that is to be made.
    #[inline(always)]
    fn expect_functor(&self, name: Cell, arity: usize) -> Result<(), Abrupt> {
        match self.heap.sort(name) {
            Sorts::VARIABLE => Err(Fault::Instantiation)?,
            Sorts::COMPOUND => Err(Fault::Type("atomic", name))?,
            sort if sort != Sorts::ATOM && arity > 0 => Err(Fault::Type("atom", name))?,
            _ if arity > MOST_ARGUMENTS => Err(Fault::Plain("representation_error", "max_arity"))?,
            _ => self.reserve(arity + 2),
        }
    }

    #[inline(never)]
    pub(super) fn functor(&mut self, arguments: &Arguments) -> Outcome {
        let term = arguments[0];
        let name = arguments[1];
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
        Ok(self.unify_output(arguments, 1, name)
            && self.unify_output(arguments, 2, Cell::int(fields.len() as i64)))
    }

    /// The argument at a position that counts from 1.
    #[inline(always)]
    pub(super) fn argument_at(&self, position: Cell, term: Cell) -> Option<Cell> {
        let index = usize::try_from(position.value() - 1).ok().filter(|_| position.is(Tag::Int))?;
        let (_, mut fields) = self.decompose(term)?;
        let at = fields.nth(index)?;
        Some(self.deref(self.heap[at]))
    }

    #[inline(never)]
    pub(super) fn univ(&mut self, arguments: &Arguments) -> Outcome {
        let term = arguments[0];
        let list = arguments[1];
        if term.is(Tag::Var) {
            let made = self.term_of_list(list)?;
            return Ok(self.unify_output(arguments, 0, made));
        }
        self.expect_partial_list(list)?;
        let (name, fields) = self.decompose(term).unwrap_or((term, 0..0));
        let cells = 2 * fields.len() + 2;
        self.reserve(cells)?;
        let start = self.allocate(cells);
        let heap = &mut self.heap[..];
        let mut at = start;
        heap[at] = name;
        for field in fields {
            heap[at + 1] = Cell::pointer(Tag::List, at + 2);
            at += 2;
            heap[at] = heap[field];
        }
        heap[at + 1] = Cell::NIL;
        self.spend(cells);
        Ok(self.unify_output(arguments, 1, Cell::pointer(Tag::List, start)))
    }

    /// The term whose name and arguments a list has.
    #[inline(always)]
    fn term_of_list(&mut self, list: Cell) -> Result<Cell, Abrupt> {
        let length = self.length(list)?;
        let arity = length.checked_sub(1).ok_or(Fault::Domain("non_empty_list", list))?;
        let name = self.deref(self.heap[list.index()]);
        if arity > 0 && !name.is(Tag::Constant) {
            self.expect(name, Sorts::ATOM, "atom")?;
        }
        self.expect_functor(name, arity)?;
        let (term, first) = self.new_compound(name, arity);
        let heap = &mut self.heap[..];
        let mut rest = list;
        for at in first..first + arity {
            rest = dereference(heap, heap[rest.index() + 1]);
            heap[at] = dereference(heap, heap[rest.index()]);
        }
        Ok(term)
    }

    pub(super) fn make_list(&mut self, arguments: &Arguments) -> Outcome {
        let length = self.count(arguments[0])?;
        self.claim_cells(2 * length)?;
        let start = self.allocate(2 * length);
        let mut list = Cell::NIL;
        for at in (start..start + 2 * length).step_by(2).rev() {
            self.heap[at] = Cell::pointer(Tag::Var, at);
            self.heap[at + 1] = list;
            list = Cell::pointer(Tag::List, at);
        }
        self.spend(2 * length);
        // The list is new, so the variable cannot occur in it.
        self.bind(arguments[1], list);
        Ok(true)
    }
}
