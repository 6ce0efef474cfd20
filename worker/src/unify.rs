//! Unification, with the occurs check extended to calls.
//!
//! It runs in a loop over a list of pairs until it meets a call that must be evaluated. The pairs that are left
//! then become frames, so that the evaluation may branch, pause or be copied like any other.

use crate::Machine;
use crate::backward::Want;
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

impl Machine {
    #[inline(always)]
    pub(crate) fn unify(&mut self, left: Cell, right: Cell) -> Unified {
        let (left, right) = (self.deref(left), self.deref(right));
        match (left.tag(), right.tag()) {
            (Tag::Int | Tag::Constant, Tag::Int | Tag::Constant) if left != right => return Unified::No,
            (Tag::Int | Tag::Constant, Tag::Int | Tag::Constant) => {}
            (Tag::Var, Tag::Int | Tag::Constant) => self.bind(left, right),
            (Tag::Int | Tag::Constant, Tag::Var) => self.bind(right, left),
            _ => {
                self.scratch.pairs.clear();
                return self.unify_pairs(left, right);
            }
        }
        Unified::Yes
    }

    /// Unifies two terms, and then the scratch pairs from the last to the first. It allocates nothing.
    pub(crate) fn unify_pairs(&mut self, mut left: Cell, mut right: Cell) -> Unified {
        // More pairs than the heap has cells means that subterms are shared, and each pair is then done once.
        let (mut count, mut done) = (0, None);
        let outcome = loop {
            (left, right) = (self.deref(left), self.deref(right));
            count += 1;
            let outcome = match (left.tag(), right.tag()) {
                _ if left == right && (left.is_immediate() || left.is(Tag::Var) || !self.has_calls()) => Unified::Yes,
                _ if left == right => Unified::Blocked,
                (Tag::Var, Tag::Var) => {
                    self.bind(left.max(right), left.min(right));
                    Unified::Yes
                }
                (Tag::Var, _) => self.bind_checked(left, right),
                (_, Tag::Var) => self.bind_checked(right, left),
                (Tag::Call | Tag::Busy, _) | (_, Tag::Call | Tag::Busy) => Unified::Blocked,
                _ if left.is_immediate() || self.key(left) != self.key(right) => Unified::No,
                _ if count > self.heap.len() && !done.get_or_insert_with(FxHashSet::default).insert((left, right)) => {
                    Unified::Yes
                }
                _ => {
                    let (lefts, rights) = (&self.heap[self.fields(left)], &self.heap[self.fields(right)]);
                    self.scratch.pairs.extend(lefts[1..].iter().copied().zip(rights[1..].iter().copied()).rev());
                    (left, right) = (lefts[0], rights[0]);
                    continue;
                }
            };
            if outcome != Unified::Yes {
                break outcome;
            }
            let Some(next) = self.scratch.pairs.pop() else { break outcome };
            (left, right) = next;
        };
        if outcome == Unified::Blocked {
            self.scratch.pairs.push((left, right));
        }
        self.spend(count);
        outcome
    }

    #[inline(always)]
    fn bind_checked(&mut self, variable: Cell, term: Cell) -> Unified {
        if term.is_immediate() || !self.occurs(variable, term) {
            self.bind(variable, term);
            Unified::Yes
        } else if self.has_calls() {
            Unified::Blocked
        } else {
            Unified::No
        }
    }

    /// Binds a variable to a copy of a term in which a new variable stands for each call that holds it. Those are
    /// unified with their calls next. Fails if the variable also occurs outside calls.
    #[cold]
    fn bind_around_calls(&mut self, variable: Cell, term: Cell) -> Unified {
        let root = self.allocate(1);
        let (mut todo, mut copies, mut equations) = (vec![(root, term)], FxHashMap::default(), Vec::new());
        while let Some((at, term)) = todo.pop() {
            let term = self.deref(term);
            self.heap[at] = match (term.tag(), copies.get(&term)) {
                _ if term == variable => return Unified::No,
                (_, Some(&copy)) => copy,
                (Tag::Call, _) if self.occurs(variable, term) => {
                    equations.push((Cell::pointer(Tag::Var, at), term));
                    Cell::pointer(Tag::Var, at)
                }
                (Tag::Struct | Tag::List, _) => {
                    let copy = self.new_term(self.key(term));
                    todo.extend(self.fields(copy).zip(self.heap[self.fields(term)].iter().copied()).rev());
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

    /// Evaluates the call that blocks unification. The frame for what follows must have been pushed.
    pub(crate) fn unblock(&mut self) -> Label {
        let (left, right) = self.scratch.pairs.pop().expect("a pair is blocked");
        let is_call = |term: Cell| term.is(Tag::Call) || term.is(Tag::Busy);
        let occurs_within = left != right && !is_call(left) && !is_call(right);
        if occurs_within {
            let (variable, term) = if left.is(Tag::Var) { (left, right) } else { (right, left) };
            if self.bind_around_calls(variable, term) == Unified::No {
                return FAIL;
            }
        }
        for index in 0..self.scratch.pairs.len() {
            let (left, right) = self.scratch.pairs[index];
            self.then(Routine::Unify, &[left, right]);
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
        if self.is_integer(other) {
            self.push_want(Want { value: Some(other), bounds: self.bounds(other) });
        }
        self.evaluate(call)
    }
}
