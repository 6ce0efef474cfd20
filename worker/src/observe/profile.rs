//! Counts the steps of a whole search, by the definition that they belong to.

use super::Move;
use crate::{Image, Machine};
use dodona_core::code::{Code, HALT, Label, Op, Owner};
use dodona_core::symbols::Atom;
use rustc_hash::FxHashMap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// One counter for the steps of each procedure, then one for guesses, and one for clauses that add
/// no depth.
pub(crate) struct Counts(Box<[AtomicU64]>);

/// What took some steps.
#[derive(Clone, Copy)]
pub enum Spender<'i> {
    /// The clauses or rules of a definition.
    Definition(&'i Owner),
    /// Guesses of integers and constructors.
    Guesses,
    /// Clauses that add no depth, such as those of built-ins.
    Free,
}

impl Image {
    /// Makes the image's machines count their steps. They then run in the interpreter.
    pub fn count_steps(&mut self) {
        self.counts =
            Some(Counts((0..self.code.procedures.len() + 2).map(|_| AtomicU64::new(0)).collect()));
    }

    /// The text of an owner's name.
    pub fn name(&self, name: Atom) -> &str {
        self.symbols.text(name)
    }

    /// The steps that have been counted. A definition comes once for each of its procedures that
    /// took any.
    pub fn steps(&self) -> impl Iterator<Item = (Spender<'_>, u64)> {
        let owners = self.code.owners.iter().map(|owner| owner.as_ref().map(Spender::Definition));
        let counts =
            self.counts.iter().flat_map(|counts| &counts.0).map(|count| count.load(Relaxed));
        let all = owners.chain([Spender::Guesses, Spender::Free].map(Some)).zip(counts);
        all.filter(|&(_, count)| count > 0).filter_map(|(spender, count)| Some((spender?, count)))
    }
}

impl Machine {
    pub(super) fn run_counted(&mut self, code: &Code, mut at: Label) {
        let mut steps = FxHashMap::<Label, u64>::default();
        let mut guesses = 0;
        let mut free = 0;
        while at != HALT {
            let (next, made) = self.execute_watched(code, at);
            match made {
                Some(Move::Step(at) | Move::Fact(at, _)) => *steps.entry(at).or_default() += 1,
                Some(Move::Guess(_)) => guesses += 1,
                None if code.ops[at as usize] == Op::Poll && next != HALT => free += 1,
                None => {}
            }
            at = next;
        }
        let Some(Counts(counts)) = &self.image.counts else { return };
        let by_procedure =
            steps.into_iter().filter_map(|(at, count)| Some((code.procedure_at(at)?, count)));
        for (index, count) in by_procedure.chain((code.procedures.len()..).zip([guesses, free])) {
            counts[index].fetch_add(count, Relaxed);
        }
    }
}
