//! Counts the steps of a whole search, by the definition that they belong to.

use super::Picked;
use crate::{Image, Machine};
use dodona_core::code::{Code, FAIL, HALT, Label, Op, Owner, Row};
use dodona_core::symbols::Atom;
use rustc_hash::FxHashMap;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

/// The steps of each procedure, and last the guesses.
pub(crate) struct Counts(Box<[AtomicU64]>);

/// What took some steps.
#[derive(Clone, Copy)]
pub enum Spender {
    /// The clauses or rules of a definition.
    Definition(Owner),
    /// Guesses of integers and constructors.
    Guesses,
}

impl Image {
    /// Makes its machines count their steps, for which they are interpreted.
    pub fn count_steps(&mut self) {
        self.counts = Some(Counts((0..=self.code.procedures.len()).map(|_| AtomicU64::new(0)).collect()));
    }

    /// The text of an owner's name.
    pub fn name(&self, name: Atom) -> &str {
        self.symbols.text(name)
    }

    /// The steps that have been counted. A definition comes once for each of its procedures that took any.
    pub fn steps(&self) -> impl Iterator<Item = (Spender, u64)> {
        let owners = self.code.owners.iter().map(|owner| owner.map(Spender::Definition));
        let counts = self.counts.iter().flat_map(|counts| &counts.0).map(|count| count.load(Relaxed));
        let all = owners.chain([Some(Spender::Guesses)]).zip(counts);
        all.filter(|&(_, count)| count > 0).filter_map(|(spender, count)| Some((spender?, count)))
    }
}

impl Machine {
    pub(super) fn run_counted(&mut self, code: &Code, mut at: Label) {
        let (mut steps, mut guesses) = (FxHashMap::<Label, u64>::default(), 0);
        while at != HALT {
            let next = self.execute_watched(code, at);
            let is_step = match (&code.ops[at as usize], std::mem::take(&mut self.picked)) {
                (Op::Step | Op::Poll, _) => next == at + 1,
                (&Op::SelectMore { table, .. }, Picked::Row(row)) => {
                    next != FAIL && matches!(code.tables[table as usize].rows.rows[row as usize], Row::Fact(_))
                }
                (_, picked) => {
                    guesses += u64::from(picked != Picked::Nothing);
                    false
                }
            };
            if is_step {
                *steps.entry(at).or_default() += 1;
            }
            at = next;
        }
        let Some(Counts(counts)) = &self.image.counts else { return };
        let by_procedure = steps.into_iter().filter_map(|(at, count)| Some((code.procedure_at(at)?, count)));
        for (index, count) in by_procedure.chain([(code.procedures.len(), guesses)]) {
            counts[index].fetch_add(count, Relaxed);
        }
    }
}
