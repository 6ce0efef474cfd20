//! Making terms and binding variables. These need the whole machine, since an array may have to
//! grow.

use super::Machine;
use super::stack::ChoiceField;
use dodona_core::IBig;
use dodona_core::code::{Blob, Cell, Tag};

impl Machine {
    /// Short for [`Heap::deref`](super::heap::Heap::deref).
    #[inline(always)]
    pub(crate) fn deref(&self, cell: Cell) -> Cell {
        self.heap.deref(cell)
    }

    /// The index of the first of `count` new cells, which the caller must fill. No cell moves.
    #[inline(always)]
    pub(crate) fn allocate(&mut self, count: usize) -> usize {
        let start = self.heap.top;
        self.heap.top += count;
        if self.heap.top > self.heap.len() {
            self.grow_heap();
        }
        start
    }

    #[inline]
    pub(crate) fn new_variable(&mut self) -> Cell {
        let at = self.allocate(1);
        self.heap[at] = Cell::pointer(Tag::Var, at);
        self.heap[at]
    }

    /// A structure of a header and arguments.
    pub(crate) fn new_structure(&mut self, cells: &[Cell]) -> Cell {
        let start = self.allocate(cells.len());
        self.heap[start..start + cells.len()].copy_from_slice(cells);
        Cell::pointer(Tag::Struct, start)
    }

    /// A term with this key, whose arguments are new variables.
    #[inline]
    pub(crate) fn new_term(&mut self, key: Cell) -> Cell {
        let term = match key {
            Cell::CONS => Cell::pointer(Tag::List, self.allocate(2)),
            _ if key.arity() == 0 => return key,
            _ => {
                let start = self.allocate(1 + key.arity() as usize);
                self.heap[start] = key;
                Cell::pointer(Tag::Struct, start)
            }
        };
        for at in self.heap.fields(term) {
            self.heap[at] = Cell::pointer(Tag::Var, at);
        }
        term
    }

    pub(crate) fn new_list(&mut self, items: &[Cell], tail: Cell) -> Cell {
        let start = self.allocate(2 * items.len());
        let mut list = tail;
        for (index, &item) in items.iter().enumerate().rev() {
            let at = start + 2 * index;
            self.heap[at] = item;
            self.heap[at + 1] = list;
            list = Cell::pointer(Tag::List, at);
        }
        list
    }

    pub(crate) fn new_integer(&mut self, value: &IBig) -> Cell {
        Cell::try_big(value).unwrap_or_else(|| {
            let cells = Blob::of_integer(value);
            self.spend(4 * cells.len());
            self.new_structure(&cells)
        })
    }

    /// Overwrites a cell that points to itself. It is trailed unless backtracking would drop the
    /// cell anyway.
    #[inline(always)]
    pub(crate) fn bind(&mut self, variable: Cell, value: Cell) {
        self.heap[variable.index()] = value;
        if variable.index() < self.stack.field(self.stack.choice, ChoiceField::Heap) {
            if self.trail.is_full() {
                self.grow_trail();
            }
            self.trail.push(variable);
        }
    }
}
