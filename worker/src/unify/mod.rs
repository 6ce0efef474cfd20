//! Unification that evaluates thunks as it meets them, as in Paulson and Smith (1991).
//!
//! It is the WAM's loop over a list of pairs, until it meets a thunk that must be evaluated. The
//! pairs that are left then become frames, so that the evaluation may branch, pause or be copied
//! like any other.
//!
//! ```text
//! f(X, double(2), b) = f(a, Y + 1, Z)
//!
//! X = a                  bound at once
//! double(2) = Y + 1      blocked: this pair and the next become frames, and double(2) is evaluated
//! 4 = Y + 1              blocked again: Y + 1 is evaluated with 4 wanted, which binds Y to 3
//! b = Z                  bound
//! ```
//!
//! The [occurs check](occurs) looks into thunks too. If the variable occurs only within one, a new
//! variable stands for that thunk, and the two are unified next.
//!
//! This module must not know which instruction asked for it.

pub(crate) mod clash;
pub(crate) mod classes;
mod cycles;
mod facts;
pub(crate) mod occurs;
mod rational;

use crate::Machine;
use crate::lazy::backward::Want;
use crate::machine::heap::dereference;
use crate::unify::clash::clash_is_in_sight;
use dodona_core::code::{Cell, FAIL, Label, Routine, Tag};
use rustc_hash::{FxHashMap, FxHashSet};

/// How far unification got.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Unified {
    Yes,
    No,
    /// The last of the scratch pairs needs [`Machine::unblock`]. This never happens in Prolog.
    Blocked,
}

/// The terms that a unification may meet.
#[derive(Clone, Copy, PartialEq)]
enum Trees {
    /// The occurs check is on.
    Finite,
    /// It is off, so terms may be cyclic. `checks` asks for it all the same.
    Rational { checks: bool },
}

impl Machine {
    #[inline(always)]
    pub(crate) fn unify(&mut self, left: Cell, right: Cell) -> Unified {
        let left = self.deref(left);
        let right = self.deref(right);
        match (left.tag(), right.tag()) {
            (Tag::Int | Tag::Constant, Tag::Int | Tag::Constant) if left != right => {
                return Unified::No;
            }
            (Tag::Int | Tag::Constant, Tag::Int | Tag::Constant) => {}
            (Tag::Var, Tag::Int | Tag::Constant) => self.bind(left, right),
            (Tag::Int | Tag::Constant, Tag::Var) => self.bind(right, left),
            _ => return self.unify_terms(left, right),
        }
        Unified::Yes
    }

    #[inline(never)]
    fn unify_terms(&mut self, left: Cell, right: Cell) -> Unified {
        self.scratch.pairs.clear();
        self.unify_pairs(left, right)
    }

    /// Unifies two terms, and then the scratch pairs from the last to the first. It moves no array
    /// but the trail.
    #[inline(always)]
    pub(crate) fn unify_pairs(&mut self, left: Cell, right: Cell) -> Unified {
        let are_wide_records = self.are_like_records(left, right)
            && self.heap[left.index()].header_arity() >= WIDE
            && self.scratch.pairs.is_empty()
            && !self.has_thunks();
        if are_wide_records && let Some(unified) = self.unify_flat_records(left, right) {
            return unified;
        }
        if self.skips_occurs_check() {
            return self.unify_rational(left, right, false);
        }
        // More pairs than the heap has cells means that subterms are shared, and each pair is then
        // done once.
        let budget = self.heap.len();
        self.unify_while(left, right, Trees::Finite, |count, _| (count <= budget).then_some(true))
            .unwrap_or_else(|| self.unify_shared())
    }

    /// Unifies two like records, unless it comes to an argument that is compound.
    #[inline(always)]
    fn unify_flat_records(&mut self, left: Cell, right: Cell) -> Option<Unified> {
        let arity = self.heap[left.index()].header_arity();
        let lefts = left.index() + 1;
        let rights = right.index() + 1;
        // A guard has often looked for a clash already. So this looks only while records fail here.
        let failures = self.scratch.record_failures;
        let clashes = failures != 0 && clash_is_in_sight(&self.heap, lefts, rights, arity);
        let done = if clashes { None } else { self.unify_leaves(lefts, rights, arity) };
        self.scratch.record_failures = failures << 1 | u8::from(done.is_none());
        match done {
            None => Some(Unified::No),
            Some(done) => (done == arity).then_some(Unified::Yes),
        }
    }

    #[cold]
    fn unify_shared(&mut self) -> Unified {
        if self.image.code.uses.cycles {
            let sides: Vec<Cell> =
                self.scratch.pairs.iter().flat_map(|&(left, right)| [left, right]).collect();
            if self.has_cycle(&sides, |_, _| true) {
                return Unified::Blocked;
            }
        }
        let mut done = FxHashSet::default();
        self.unify_while(Cell::NIL, Cell::NIL, Trees::Finite, |_, pair| Some(done.insert(pair)))
            .expect("this never gives up")
    }

    /// `descends` is given the count of compound pairs so far and the next one. It says whether to
    /// go into that, or gives up, which leaves it among the scratch pairs.
    #[inline(always)]
    fn unify_while(
        &mut self,
        mut left: Cell,
        mut right: Cell,
        trees: Trees,
        mut descends: impl FnMut(usize, (Cell, Cell)) -> Option<bool>,
    ) -> Option<Unified> {
        let has_calls = self.has_thunks();
        let mut count = 0;
        let outcome = loop {
            let heap = &self.heap[..];
            left = dereference(heap, left);
            right = dereference(heap, right);
            if trees == Trees::Finite && !(left.is_indirect() | right.is_indirect()) {
                count += skip_spine(heap, &mut left, &mut right);
            }
            if left == right {
                if has_calls && !left.is_immediate() && !left.is(Tag::Var) {
                    break Some(Unified::Blocked);
                }
            } else if left.is_indirect() || right.is_indirect() {
                // The younger of two variables is bound.
                let on_left = left.is(Tag::Var) && !(right.is(Tag::Var) && right > left);
                let (variable, term) = if on_left { (left, right) } else { (right, left) };
                match if variable.is(Tag::Var) {
                    self.bind_checked(variable, term, trees)
                } else {
                    Unified::Blocked
                } {
                    Unified::Yes => {}
                    outcome => break Some(outcome),
                }
            } else {
                let (lefts, rights, arity) = match (left.index(), right.index()) {
                    (l, r) if self.are_like_records(left, right) => {
                        (l + 1, r + 1, heap[l].header_arity())
                    }
                    (l, r) if left.is(Tag::List) && right.is(Tag::List) => (l, r, 2),
                    _ => break Some(Unified::No),
                };
                // The first pair has been through `unify_flat_records`, if it is wide.
                let looks_over = arity >= WIDE && count > 0 && !has_calls;
                if looks_over && clash_is_in_sight(heap, lefts, rights, arity) {
                    break Some(Unified::No);
                }
                count += 1;
                let Some(descend) = descends(count, (left, right)) else { break None };
                let Some(field) = self.unify_leaves(lefts, rights, if descend { arity } else { 0 })
                else {
                    break Some(Unified::No);
                };
                if descend && field < arity {
                    for later in (field + 1..arity).rev() {
                        self.scratch
                            .pairs
                            .push((self.heap[lefts + later], self.heap[rights + later]));
                    }
                    left = self.heap[lefts + field];
                    right = self.heap[rights + field];
                    continue;
                }
            }
            let Some(next) = self.scratch.pairs.pop() else { break Some(Unified::Yes) };
            (left, right) = next;
        };
        if matches!(outcome, Some(Unified::Blocked) | None) {
            self.scratch.pairs.push((left, right));
        }
        self.spend(count);
        outcome
    }

    /// Unifies the first of so many arguments for as long as they are constants and variables.
    /// Returns how many that were, unless two differ.
    #[inline(always)]
    fn unify_leaves(&mut self, lefts: usize, rights: usize, arity: usize) -> Option<usize> {
        for field in 0..arity {
            let left = self.deref(self.heap[lefts + field]);
            let right = self.deref(self.heap[rights + field]);
            let (variable, value) = match (left.is(Tag::Var), right.is(Tag::Var)) {
                (true, true) if left == right => continue,
                (true, true) => (left.max(right), left.min(right)),
                (true, false) if right.is_immediate() => (left, right),
                (false, true) if left.is_immediate() => (right, left),
                _ if !(left.is_immediate() && right.is_immediate()) => return Some(field),
                _ if left == right => continue,
                _ => return None,
            };
            self.bind(variable, value);
        }
        Some(arity)
    }

    #[inline(always)]
    fn bind_checked(&mut self, variable: Cell, term: Cell, trees: Trees) -> Unified {
        let checks = trees != Trees::Rational { checks: false };
        if !checks || term.is_immediate() || term.is(Tag::Var) || !self.holds(term, variable) {
            self.bind(variable, term);
            Unified::Yes
        } else if self.has_thunks() {
            Unified::Blocked
        } else {
            Unified::No
        }
    }

    /// Binds a variable to a copy of a term in which a new variable stands for each call that holds
    /// it. Those are unified with their calls next. Fails if the variable also occurs outside
    /// calls.
    #[cold]
    fn bind_around_calls(&mut self, variable: Cell, term: Cell) -> Unified {
        let root = self.allocate(1);
        let mut todo = vec![(root, term)];
        let mut copies = FxHashMap::default();
        let mut equations = Vec::new();
        while let Some((at, term)) = todo.pop() {
            let term = self.deref(term);
            self.heap[at] = match (term.tag(), copies.get(&term)) {
                _ if term == variable => return Unified::No,
                (_, Some(&copy)) => copy,
                (Tag::Thunk, _) if self.occurs(variable, term) => {
                    equations.push((Cell::pointer(Tag::Var, at), term));
                    Cell::pointer(Tag::Var, at)
                }
                (Tag::Struct | Tag::List, _) => {
                    let copy = self.new_term(self.heap.key(term));
                    todo.extend(
                        self.heap
                            .fields(copy)
                            .zip(self.heap[self.heap.fields(term)].iter().copied())
                            .rev(),
                    );
                    copy
                }
                _ => term,
            };
            copies.insert(term, self.heap[at]);
        }
        self.spend(copies.len());
        self.bind(variable, self.heap[root]);
        self.scratch.pairs.extend(equations.into_iter().rev());
        Unified::Yes
    }

    /// Goes on after a unification whose continuation is the newest frame.
    pub(crate) fn finish_unifying(&mut self, unified: Unified) -> Label {
        match unified {
            Unified::Yes => self.proceed(),
            Unified::No => FAIL,
            Unified::Blocked => self.unblock(),
        }
    }

    /// Evaluates the call that blocks unification, or pauses if a cycle does. The frame for what
    /// follows must have been pushed.
    pub(crate) fn unblock(&mut self) -> Label {
        let (left, right) = self.scratch.pairs.pop().expect("a pair is blocked");
        let is_call = |term: Cell| term.is(Tag::Thunk) || term.is(Tag::BlackHole);
        let occurs_within = left != right && !is_call(left) && !is_call(right);
        let is_cyclic = occurs_within && !left.is(Tag::Var) && !right.is(Tag::Var);
        if occurs_within && !is_cyclic {
            let (variable, term) = if left.is(Tag::Var) { (left, right) } else { (right, left) };
            if self.bind_around_calls(variable, term) == Unified::No {
                return FAIL;
            }
        }
        for index in 0..self.scratch.pairs.len() {
            let (left, right) = self.scratch.pairs[index];
            self.then(Routine::Unify, &[left, right]);
        }
        if is_cyclic {
            return self.go_round(Routine::Unify, &[left, right]);
        }
        if occurs_within {
            return self.proceed();
        }
        if left == right {
            return self.evaluate_all(left, false);
        }
        let settled = [self.settle(left), self.settle(right)];
        if settled != [left, right] {
            return self.jump(Routine::Unify, &settled);
        }
        let left_first = is_call(left) && !(is_call(right) && self.is_arithmetic_on_unknown(left));
        let (call, other) = if left_first { (left, right) } else { (right, left) };
        self.then(Routine::Unify, &[left, right]);
        if self.heap.is_integer(other) {
            self.push_want(Want { value: Some(other), bounds: self.bounds(other) });
        }
        self.evaluate(call)
    }
}

/// Terms with so many arguments are first looked over for a clash.
const WIDE: usize = 3;

/// Passes over equal constructors of one argument, as in Peano numbers, and list cells with the
/// same constant. Returns how many. The terms are dereferenced, before and after.
#[inline(always)]
fn skip_spine(heap: &[Cell], left: &mut Cell, right: &mut Cell) -> usize {
    let mut count = 0;
    // A cyclic stream has no end.
    while count < heap.len()
        && left != right
        && left.0 & 7 == right.0 & 7
        && (left.is(Tag::Struct) || left.is(Tag::List))
    {
        let (Some(&[l, next_left]), Some(&[r, next_right])) =
            (link(heap, *left), link(heap, *right))
        else {
            break;
        };
        if l != r || if left.is(Tag::Struct) { l.header_arity() != 1 } else { !l.is_immediate() } {
            break;
        }
        count += 1;
        let strides = [next_left.0.wrapping_sub(left.0), next_right.0.wrapping_sub(right.0)];
        *left = dereference(heap, next_left);
        *right = dereference(heap, next_right);
        if count % LONG_SPINE == 0 && (strides[0] | strides[1]) & 7 == 0 && strides != [0, 0] {
            count += skip_strides(heap, [left, right], l, strides);
        }
    }
    count
}

/// How often a spine is tested for being evenly spaced.
const LONG_SPINE: usize = 8;

#[inline(always)]
fn link(heap: &[Cell], term: Cell) -> Option<&[Cell; 2]> {
    heap.get(term.index()..term.index() + 2)?.try_into().ok()
}

/// Goes on while the links are evenly spaced, as those that a loop has built are. The next address
/// then need not wait for a load. `first` is the first cell of the link before.
#[inline(never)]
fn skip_strides(
    heap: &[Cell],
    [left, right]: [&mut Cell; 2],
    first: Cell,
    strides: [u64; 2],
) -> usize {
    let mut at = [*left, *right];
    let mut count = 0;
    // Headers must be the same as before, but items only immediate.
    let mask = if left.is(Tag::Struct) { u64::MAX } else { 6 };
    while at[0] != at[1]
        && let (Some(&[l, next_left]), Some(&[r, next_right])) =
            (link(heap, at[0]), link(heap, at[1]))
    {
        let next = [Cell(at[0].0.wrapping_add(strides[0])), Cell(at[1].0.wrapping_add(strides[1]))];
        if (l.0 ^ r.0)
            | (l.0 ^ first.0) & mask
            | (next_left.0 ^ next[0].0)
            | (next_right.0 ^ next[1].0)
            != 0
        {
            break;
        }
        at = next;
        count += 1;
    }
    [*left, *right] = at;
    count
}
