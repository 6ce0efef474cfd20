//! The standard order of terms, and sorting by it.
//!
//! Variables come first, by age; then numbers, by value; then atoms, by text; then compound terms,
//! by arity, name and arguments. A variable's age is its place in the heap, which neither a
//! collection nor a split reorders.
//!
//! Two cyclic terms are compared as if each pair of subterms that comes up again were equal. That
//! finds just the equal ones equal, but the order of the others need not be transitive.

use super::Fault;
use super::merge_sort::merge_sort;
use super::{Abrupt, Arguments, Outcome};
use crate::Machine;
use crate::machine::heap::{dereference, fields};
use crate::machine::scratch::Visits;
use crate::unify::classes::Classes;
use dodona_core::code::{Cell, Kind, Relation, Sorts, Tag};
use dodona_core::symbols::Atom;
use std::cmp::Ordering;

/// A comparison recurses into so many pairs of compound terms before it takes up a list of work.
const FIRST_PAIRS: usize = 32;

/// How to sort. Equal items keep their order.
#[derive(Clone, Copy, Default)]
pub struct Sorting {
    /// The position of the argument to sort by, if not by the whole item.
    pub key: Option<Cell>,
    pub descending: bool,
    /// Whether only the first of equal items stays.
    pub distinct: bool,
}

/// The pairs of terms that a comparison has yet to look at, and how many it has looked at.
struct Work {
    pairs: Vec<(Cell, Cell)>,
    done: usize,
    visits: Visits,
}

/// Whether two dereferenced terms are list cells, or structures with the same header.
#[inline(always)]
fn are_alike(heap: &[Cell], left: Cell, right: Cell) -> bool {
    left.is(Tag::List) && right.is(Tag::List)
        || left.is(Tag::Struct)
            && right.is(Tag::Struct)
            && heap[left.index()] == heap[right.index()]
}

/// For two terms that are alike. Gives `None` if it takes more pairs than are left.
fn have_identical_arguments(
    heap: &[Cell],
    left: Cell,
    right: Cell,
    pairs_left: &mut usize,
) -> Option<bool> {
    let lefts = &heap[fields(heap, left)];
    let rights = &heap[fields(heap, right)];
    *pairs_left = pairs_left.checked_sub(1 + lefts.len() / 8)?;
    for (&left, &right) in lefts.iter().zip(rights) {
        let left = dereference(heap, left);
        let right = dereference(heap, right);
        let are_identical = left == right
            || are_alike(heap, left, right)
                && have_identical_arguments(heap, left, right, pairs_left)?;
        if !are_identical {
            return Some(false);
        }
    }
    Some(true)
}

impl Machine {
    /// The standard order of two dereferenced terms.
    #[inline]
    fn order(&self, left: Cell, right: Cell, work: &mut Work) -> Ordering {
        let mut pairs_left = FIRST_PAIRS;
        let order = self.quick_order(left, right, &mut pairs_left);
        work.done += 1 + FIRST_PAIRS - pairs_left;
        order.unwrap_or_else(|| self.order_within(left, right, work))
    }

    /// The order of two dereferenced terms, unless that takes more pairs than are left.
    #[inline(always)]
    fn quick_order(&self, left: Cell, right: Cell, pairs_left: &mut usize) -> Option<Ordering> {
        if left.is(Tag::Int) && right.is(Tag::Int) {
            Some(left.value().cmp(&right.value()))
        } else if left == right {
            Some(Ordering::Equal)
        } else if are_alike(&self.heap, left, right) && !self.heap.key(left).has_kind(Kind::Blob) {
            self.order_of_arguments(left, right, pairs_left)
        } else {
            // Terms whose names were made at run time may still differ in their arguments.
            Some(self.outermost_order(left, right)).filter(|order| order.is_ne())
        }
    }

    fn order_of_arguments(
        &self,
        left: Cell,
        right: Cell,
        pairs_left: &mut usize,
    ) -> Option<Ordering> {
        let lefts = &self.heap[self.heap.fields(left)];
        let rights = &self.heap[self.heap.fields(right)];
        *pairs_left = pairs_left.checked_sub(1 + lefts.len() / 8)?;
        for (&left, &right) in lefts.iter().zip(rights) {
            let order = self.quick_order(self.deref(left), self.deref(right), pairs_left)?;
            if order.is_ne() {
                return Some(order);
            }
        }
        Some(Ordering::Equal)
    }

    #[inline(never)]
    fn order_within(&self, left: Cell, right: Cell, work: &mut Work) -> Ordering {
        let order = if self.skips_occurs_check() {
            // Where a cycle is noticed must not depend on the heap's size, for the order would.
            let order = self.order_while(left, right, work, |work, left, _| {
                work.visits.is_first(left).then_some(true)
            });
            work.visits.forget();
            order
        } else {
            // More pairs than the heap has cells means that subterms are shared.
            let most = work.done + self.heap.top();
            self.order_while(left, right, work, |work, _, _| (work.done <= most).then_some(true))
        };
        order.unwrap_or_else(|| self.order_of_shared(left, right, work))
    }

    #[cold]
    fn order_of_shared(&self, left: Cell, right: Cell, work: &mut Work) -> Ordering {
        let mut classes = Classes::default();
        self.order_while(left, right, work, |_, left, right| Some(classes.merge(left, right)))
            .expect("this never gives up")
    }

    /// `descends` says whether to go into a pair of compound terms, or gives up.
    #[inline(always)]
    fn order_while(
        &self,
        mut left: Cell,
        mut right: Cell,
        work: &mut Work,
        mut descends: impl FnMut(&mut Work, Cell, Cell) -> Option<bool>,
    ) -> Option<Ordering> {
        work.pairs.clear();
        loop {
            work.done += 1;
            if left != right {
                let order = self.outermost_order(left, right);
                if order.is_ne() {
                    return Some(order);
                }
                // The arguments of equal numbers and texts are equal too.
                let lefts = &self.heap[self.heap.fields(left)];
                let rights = &self.heap[self.heap.fields(right)];
                let mut pairs = lefts.iter().copied().zip(rights.iter().copied());
                if let Some(first) = pairs.next()
                    && descends(work, left, right)?
                {
                    for pair in pairs.rev() {
                        if pair.0 != pair.1 {
                            work.pairs.push(pair);
                        }
                    }
                    left = self.deref(first.0);
                    right = self.deref(first.1);
                    continue;
                }
            }
            let Some(next) = work.pairs.pop() else { return Some(Ordering::Equal) };
            left = self.deref(next.0);
            right = self.deref(next.1);
        }
    }

    #[inline]
    fn outermost_order(&self, left: Cell, right: Cell) -> Ordering {
        match (left.is(Tag::Var), right.is(Tag::Var)) {
            (true, true) => return left.cmp(&right),
            (true, false) => return Ordering::Less,
            (false, true) => return Ordering::Greater,
            (false, false) => {}
        }
        let a = self.heap.key(left);
        let b = self.heap.key(right);
        match (a.has_kind(Kind::Name), b.has_kind(Kind::Name)) {
            (true, true) if a == b => Ordering::Equal,
            (true, true) => {
                let name = |key: Cell| self.image.symbols.text(Atom(key.id()));
                a.header_arity().cmp(&b.header_arity()).then_with(|| name(a).cmp(name(b)))
            }
            (true, false) if b.is(Tag::Int) => Ordering::Greater,
            (false, true) if a.is(Tag::Int) => Ordering::Less,
            _ if a.is(Tag::Int) && b.is(Tag::Int) => a.value().cmp(&b.value()),
            _ => self.order_of_blobs(left, right),
        }
    }

    /// The outermost order of two bound terms, either of which may be a blob.
    #[inline(never)]
    fn order_of_blobs(&self, left: Cell, right: Cell) -> Ordering {
        if let (Some((a, a_fields)), Some((b, b_fields))) =
            (self.decompose(left), self.decompose(right))
        {
            let names = || Some(self.atom_in_place(a)?.compare(&self.atom_in_place(b)?));
            return a_fields
                .len()
                .cmp(&b_fields.len())
                .then_with(|| names().unwrap_or(Ordering::Equal));
        }
        if let (Some(a), Some(b)) = (self.number(left), self.number(right)) {
            return a.standard_order(&b);
        }
        self.heap.sort(left).0.cmp(&self.heap.sort(right).0)
    }

    #[inline(always)]
    fn compare_terms(&mut self, left: Cell, right: Cell) -> Ordering {
        self.quick_order(left, right, &mut { FIRST_PAIRS })
            .unwrap_or_else(|| self.compare_within(left, right))
    }

    /// Whether two dereferenced terms are the same. Unlike their order, this needs no names.
    #[inline(always)]
    pub(super) fn are_identical(&mut self, left: Cell, right: Cell) -> bool {
        left == right
            || are_alike(&self.heap, left, right)
                && have_identical_arguments(&self.heap, left, right, &mut { FIRST_PAIRS })
                    .unwrap_or_else(|| self.compare_within(left, right).is_eq())
    }

    #[inline(never)]
    fn compare_within(&mut self, left: Cell, right: Cell) -> Ordering {
        let mut work = self.begin_work();
        let order = self.order_within(left, right, &mut work);
        self.end_work(work);
        order
    }

    /// Borrows the scratch buffers.
    fn begin_work(&mut self) -> Work {
        let pairs = std::mem::take(&mut self.scratch.pairs);
        let visits = std::mem::take(&mut self.scratch.visits);
        Work { pairs, done: 0, visits }
    }

    fn end_work(&mut self, work: Work) {
        self.scratch.pairs = work.pairs;
        self.scratch.visits = work.visits;
        self.spend(work.done);
    }

    #[inline(never)]
    pub(super) fn is_ordered(&mut self, relation: Relation, arguments: &Arguments) -> bool {
        relation.accepts(self.compare_terms(arguments[0], arguments[1]))
    }

    #[inline(always)]
    pub(crate) fn compare(&mut self, arguments: &Arguments) -> Outcome {
        let given = arguments[0];
        let names = [Cell::atom(Atom::LESS), Cell::atom(Atom::EQUAL), Cell::atom(Atom::GREATER)];
        if !given.is(Tag::Var) && !names.contains(&given) {
            self.expect(given, Sorts::ATOM, "atom")?;
            return Err(Fault::Domain("order", given).into());
        }
        let order = self.compare_terms(arguments[1], arguments[2]);
        Ok(self.unify_output(arguments, 0, names[(order as isize + 1) as usize]))
    }

    pub(super) fn key_sort(&mut self, arguments: &Arguments) -> Outcome {
        let mut keyed = self.keyed_items(arguments[0])?;
        for (key, item) in &mut keyed {
            if self.heap.key(*item) != Cell::functor(Atom::MINUS, 2) {
                self.expect(*item, Sorts(0), "pair")?;
            }
            *key = self.heap.field(*item, 0);
        }
        self.expect_partial_list(arguments[1])?;
        self.give_sorted(arguments, 1, keyed, Sorting::default())
    }

    pub(super) fn sort_on(&mut self, arguments: &Arguments) -> Outcome {
        let key = (self.count(arguments[0])? > 0).then_some(arguments[0]);
        self.expect(arguments[1], Sorts::ATOM, "atom")?;
        let (descending, distinct) = match self.atom_text(arguments[1]).as_deref() {
            Some("@<" | "<") => (false, true),
            Some("@=<" | "=<") => (false, false),
            Some("@>" | ">") => (true, true),
            Some("@>=" | ">=") => (true, false),
            _ => return Err(Fault::Domain("order", arguments[1]).into()),
        };
        self.sort_list(arguments, 2, Sorting { key, descending, distinct })
    }

    /// Sorts the argument at `index` into the next.
    pub(super) fn sort_list(
        &mut self,
        arguments: &Arguments,
        index: usize,
        sorting: Sorting,
    ) -> Outcome {
        let mut keyed = self.keyed_items(arguments[index])?;
        self.expect_partial_list(arguments[index + 1])?;
        if let Some(position) = sorting.key {
            for (key, item) in &mut keyed {
                self.expect(*item, Sorts::COMPOUND, "compound")?;
                *key = self
                    .argument_at(position, *item)
                    .ok_or(Fault::Domain("term_with_the_key", *item))?;
            }
        }
        self.give_sorted(arguments, index + 1, keyed, sorting)
    }

    /// The items of a list, each as its own key. It claims all that sorting them takes.
    fn keyed_items(&self, list: Cell) -> Result<Vec<(Cell, Cell)>, Abrupt> {
        let length = self.length(list)?;
        // A stable sort takes a buffer of half the size.
        self.claim((length + length / 2) * size_of::<(Cell, Cell)>())?;
        self.claim_cells(2 * length)?;
        let mut keyed = Vec::with_capacity(length);
        keyed.extend(self.each_item(list).map(|item| (item, item)));
        Ok(keyed)
    }

    /// Unifies an argument with the items in the order of their keys.
    fn give_sorted(
        &mut self,
        arguments: &Arguments,
        index: usize,
        mut keyed: Vec<(Cell, Cell)>,
        sorting: Sorting,
    ) -> Outcome {
        let mut work = self.begin_work();
        if keyed.iter().all(|(key, _)| key.is(Tag::Int)) {
            // Inverting every bit reverses the order, and keeps the sort stable.
            let flip = -i64::from(sorting.descending);
            keyed.sort_by_key(|(key, _)| key.0 as i64 ^ flip);
            work.done = keyed.len() * keyed.len().max(2).ilog2() as usize;
        } else {
            let by_key = |&(a, _): &(Cell, Cell), &(b, _): &(Cell, Cell)| {
                let order = self.order(a, b, &mut work);
                if sorting.descending { order.reverse() } else { order }
            };
            if self.skips_occurs_check() {
                merge_sort(&mut keyed, by_key);
            } else {
                keyed.sort_by(by_key);
            }
        }
        if sorting.distinct {
            keyed.dedup_by(|a, b| self.order(a.0, b.0, &mut work).is_eq());
        }
        self.end_work(work);
        let list = self.new_list_of(keyed.into_iter(), |_, (_, item)| item);
        Ok(self.unify_output(arguments, index, list))
    }
}
