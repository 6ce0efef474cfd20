//! Unifying a call's arguments with a fact of a large predicate, which lies off the heap as a
//! [block](crate::search::blocks).
//!
//! Like the WAM's read mode, this walks the fact where it lies. The fact is copied to the heap only
//! if a variable must be bound to a part of it.

use super::Unified;
use crate::Machine;
use dodona_core::code::{Cell, Tag};

/// A fact with variables is walked in place only if it has at most so many cells.
const MOST_CELLS: usize = 24;
/// The walk recurses at most so deep, not counting last arguments.
const MOST_LAYERS: u32 = 16;
/// Stands for a variable of the fact that has not been met. No term is a level.
const UNMET: Cell = Cell::level(0);

struct Walk<'f> {
    fact: &'f [Cell],
    is_ground: bool,
    /// Where a copy of a ground fact starts on the heap, once there is one.
    copy: Option<usize>,
    /// What each variable of the fact stands for, by its place.
    values: [Cell; MOST_CELLS],
}

impl Machine {
    /// Unifies the first `arity` registers with a fact. `is_plain` says that they hold no thunk.
    #[inline(always)]
    pub(crate) fn unify_fact(
        &mut self,
        fact: &[Cell],
        arity: usize,
        is_ground: bool,
        is_plain: bool,
    ) -> Unified {
        if is_plain && (is_ground || fact.len() <= MOST_CELLS) {
            let mut walk = Walk { fact, is_ground, copy: None, values: [UNMET; MOST_CELLS] };
            let mut outcomes = (0..arity)
                .map(|at| self.walk_fact(&mut walk, fact[at], self.registers[at], MOST_LAYERS));
            match outcomes.find(|&outcome| outcome != Some(true)) {
                None => return Unified::Yes,
                Some(Some(_)) => return Unified::No,
                // What the walk has bound so far, unification would bind too.
                Some(None) => {}
            }
        }
        self.unify_copy_of_fact(fact, arity)
    }

    #[inline(never)]
    fn unify_copy_of_fact(&mut self, fact: &[Cell], arity: usize) -> Unified {
        let start = self.import_cells(fact);
        let pairs = self.registers[..arity]
            .iter()
            .copied()
            .zip(self.heap[start..start + arity].iter().copied());
        self.scratch.pairs.clear();
        self.scratch.pairs.extend(pairs.rev());
        self.unify_pairs(Cell::NIL, Cell::NIL)
    }

    /// Whether a term unifies with a part of the fact. `None` if that takes a copy of a fact with
    /// variables.
    #[inline(always)]
    fn walk_fact(&mut self, walk: &mut Walk, part: Cell, term: Cell, layers: u32) -> Option<bool> {
        if !part.is_immediate() {
            return self.walk_pointer(walk, part, term, layers);
        }
        let term = self.deref(term);
        if term.is(Tag::Var) {
            self.bind(term, part);
            return Some(true);
        }
        Some(term == part)
    }

    fn walk_pointer(
        &mut self,
        walk: &mut Walk,
        mut part: Cell,
        mut term: Cell,
        layers: u32,
    ) -> Option<bool> {
        loop {
            if part.is(Tag::Var) {
                let value = walk.values[part.index()];
                if value == UNMET {
                    walk.values[part.index()] = term;
                    return Some(true);
                }
                return match self.unify(value, term) {
                    Unified::Blocked => None,
                    unified => Some(unified == Unified::Yes),
                };
            }
            term = self.deref(term);
            if term.is(Tag::Var) && walk.is_ground {
                let start = *walk.copy.get_or_insert_with(|| self.import_cells(walk.fact));
                self.bind(term, part.relocated(start));
                return Some(true);
            }
            if term.is(Tag::Var) || layers == 0 {
                return None;
            }
            let is_alike = term.tag() == part.tag()
                && (term.is(Tag::List) || self.heap.key(term) == walk.fact[part.index()]);
            if !is_alike {
                return Some(false);
            }
            let fields = self.heap.fields(term);
            let parts =
                &walk.fact[part.index() + usize::from(part.is(Tag::Struct))..][..fields.len()];
            let (&last, others) = parts.split_last()?;
            for (&other, field) in others.iter().zip(fields.clone()) {
                if !self.walk_fact(walk, other, self.heap[field], layers - 1)? {
                    return Some(false);
                }
            }
            part = last;
            term = self.heap[fields.end - 1];
            if part.is_immediate() {
                return self.walk_fact(walk, part, term, layers);
            }
        }
    }
}
