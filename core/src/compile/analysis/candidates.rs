//! The rules of a function that may still match, and the position that tells them apart next.
//!
//! A *position* is an argument or a part of one, and is named by the register that holds it.

use crate::code::Reg;
use crate::ir::{Function, Pattern, Rule, Var};
use crate::nested::descend;

/// A rule whose head has matched, and where its variables are.
#[derive(Clone, Copy)]
pub struct Matched<'p, 'b> {
    pub rule: &'p Rule,
    pub bindings: &'b [(Var, Reg)],
}

/// A rule that may still match.
#[derive(Clone)]
pub struct Candidate<'p> {
    pub rule: usize,
    /// The positions at which it has a constructor or a constant that is yet to be matched, from
    /// left to right.
    pub needs: Vec<(Reg, &'p Pattern)>,
    /// The position of each of its variables that has been met.
    pub bindings: Vec<(Var, Reg)>,
}

impl<'p> Candidate<'p> {
    pub fn need(&self, position: Reg) -> Option<&'p Pattern> {
        self.needs.iter().find(|(reg, _)| *reg == position).map(|&(_, pattern)| pattern)
    }

    /// Adds the patterns for the registers from `first` on. Those that are no variables go at index
    /// `at` of the needs.
    fn add(&mut self, at: usize, first: Reg, patterns: &'p [Pattern]) {
        let mut needs = Vec::new();
        for (reg, pattern) in (first..).zip(patterns) {
            match pattern {
                Pattern::Variable(var) => self.bindings.push((*var, reg)),
                _ => needs.push((reg, pattern)),
            }
        }
        self.needs.splice(at..at, needs);
    }

    /// The candidate that remains once a position has matched. The arguments of the term there are
    /// in the registers from `fields` on.
    pub fn after(&self, position: Reg, fields: Reg) -> Self {
        let mut rest = self.clone();
        if let Some(at) = self.needs.iter().position(|(reg, _)| *reg == position)
            && let (_, Pattern::Constructor(_, _, patterns)) = rest.needs.remove(at)
        {
            rest.add(at, fields, patterns);
        }
        rest
    }

    pub fn matched(&self, function: &'p Function) -> Option<Matched<'p, '_>> {
        self.needs
            .is_empty()
            .then(|| Matched { rule: &function.rules[self.rule], bindings: &self.bindings })
    }

    fn overlaps(&self, other: &Self) -> bool {
        self.needs
            .iter()
            .all(|&(reg, pattern)| other.need(reg).is_none_or(|other| unifiable(pattern, other)))
    }
}

fn unifiable(left: &Pattern, right: &Pattern) -> bool {
    match (left, right) {
        (Pattern::Variable(_), _) | (_, Pattern::Variable(_)) => true,
        (Pattern::Constructor(_, a, left), Pattern::Constructor(_, b, right)) => {
            a == b
                && descend(|| {
                    left.iter().zip(right.iter()).all(|(left, right)| unifiable(left, right))
                })
        }
        _ => left == right,
    }
}

/// The position to evaluate next: the leftmost that all the rules need or, if some rules overlap,
/// the first rule's leftmost. Gives `None` if the first rule needs none, or if the rules must be
/// tried as alternatives.
pub fn next_position(candidates: &[Candidate]) -> Option<Reg> {
    let mut positions = candidates.first()?.needs.iter().map(|&(reg, _)| reg);
    let leftmost = positions.clone().next()?;
    positions
        .find(|&reg| candidates.iter().all(|c| c.need(reg).is_some()))
        .or_else(|| any_overlap(candidates).then_some(leftmost))
}

fn any_overlap(candidates: &[Candidate]) -> bool {
    candidates.iter().enumerate().any(|(index, candidate)| {
        crate::budget::poll();
        candidates[..index].iter().any(|earlier| earlier.overlaps(candidate))
    })
}

pub fn all_candidates(function: &Function) -> Vec<Candidate<'_>> {
    let candidate = |rule: usize| {
        let mut candidate = Candidate { rule, needs: Vec::new(), bindings: Vec::new() };
        candidate.add(0, 0, &function.rules[rule].patterns);
        candidate
    };
    (0..function.rules.len()).map(candidate).collect()
}

/// The argument that a function evaluates before it does anything else.
pub fn forced_first(function: &Function) -> Option<usize> {
    next_position(&all_candidates(function)).map(|reg| reg as usize)
}
