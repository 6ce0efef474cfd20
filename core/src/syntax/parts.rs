//! Ways to take apart a term that was read.

use super::{Term, TermKind};
use crate::symbols::{Atom, Symbols};

/// The name and arguments of an atom or a compound term.
pub fn application(term: &Term) -> Option<(Atom, &[Term])> {
    match &term.kind {
        TermKind::Atom { name, .. } => Some((*name, &[])),
        TermKind::Compound(name, arguments) => Some((*name, arguments)),
        _ => None,
    }
}

/// Like [`application`], with the name as text.
pub fn spelled<'t, 's>(term: &'t Term, symbols: &'s Symbols) -> Option<(&'s str, &'t [Term])> {
    application(term).map(|(name, arguments)| (symbols.text(name), arguments))
}

/// The items of a list that is written out to its end.
pub fn closed_list(term: &Term) -> Option<&[Term]> {
    let is_nil = |term: &Term| matches!(term.kind, TermKind::Atom { name: Atom::NIL, .. });
    match &term.kind {
        TermKind::List(parts) => {
            let (tail, items) = parts.split_last()?;
            is_nil(tail).then_some(items)
        }
        _ => is_nil(term).then_some(&[]),
    }
}

/// The terms that commas join, however they are bracketed.
pub fn conjuncts(term: &Term) -> Vec<&Term> {
    let mut found = Vec::new();
    let mut pending = vec![term];
    while let Some(term) = pending.pop() {
        match application(term) {
            Some((Atom::COMMA, [left, right])) => pending.extend([right, left]),
            _ => found.push(term),
        }
    }
    found
}

/// A term and all that it contains, from the left.
pub fn subterms(term: &Term) -> impl Iterator<Item = &Term> {
    let mut pending = vec![term];
    std::iter::from_fn(move || {
        let term = pending.pop()?;
        if let TermKind::Compound(_, parts) | TermKind::List(parts) = &term.kind {
            pending.extend(parts.iter().rev());
        }
        Some(term)
    })
}
