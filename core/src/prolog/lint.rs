//! The warnings that `check` gives about a Prolog program.

use super::library::Library;
use super::names::{Key, Names};
use super::terms::{items, spelled};
use crate::diagnostic::Diagnostic;
use crate::ir::Expr;
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use crate::syntax::parts::subterms;
use crate::syntax::{Term, TermKind};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most unknown names that get a suggestion, since each is compared with every known name.
const MOST_SUGGESTIONS: usize = 20;

/// A warning for each variable that occurs only once in a clause.
pub fn singletons(clause: &Term, symbols: &Symbols) -> Vec<Diagnostic> {
    let mut only: FxHashMap<Atom, Option<Span>> = FxHashMap::default();
    for term in subterms(clause) {
        if let TermKind::Variable(name) = term.kind {
            only.entry(name).and_modify(|span| *span = None).or_insert(Some(term.span));
        }
    }
    let singles = only.into_iter().filter_map(|(name, span)| Some((symbols.text(name), span?)));
    let warning = |(name, span)| {
        Diagnostic::warning("singleton-variable", span, format!("`{name}` is used only once"))
            .hint(format!("write `_` or `_{name}` for a value that does not matter"))
    };
    singles.filter(|(name, _)| !name.starts_with('_')).map(warning).collect()
}

/// A warning for each of these calls of a predicate that nothing defines.
pub fn unknown_predicates(
    calls: Vec<(Key, Span)>,
    names: &Names,
    library: &Library,
    symbols: &Symbols,
) -> Vec<Diagnostic> {
    let refusals = refusals(names, library, symbols);
    let mut seen = FxHashSet::default();
    let calls = calls.into_iter().filter(|&call| seen.insert(call)).enumerate();
    let warning = |(index, ((name, arity), span)): (usize, (Key, Span))| {
        let indicator = format!("{}/{arity}", symbols.text(name));
        if let Some(reason) = refusals.get(&(name, arity)) {
            return Diagnostic::warning(
                "unsupported",
                span,
                format!("`{indicator}` is not offered: {reason}"),
            );
        }
        let mut warning =
            Diagnostic::warning("unknown-name", span, format!("unknown predicate `{indicator}`"));
        let near = (index < MOST_SUGGESTIONS)
            .then(|| nearest(symbols.text(name), arity, names, symbols))
            .flatten();
        warning.hint = near.map(|(name, arity)| format!("did you mean `{name}/{arity}`?"));
        warning
    };
    calls.map(warning).collect()
}

/// Each predicate that the library's facts `'$not_offered'(Reason, Indicators)` list, with its
/// reason.
pub fn refusals<'s>(
    names: &Names,
    library: &Library,
    symbols: &'s Symbols,
) -> FxHashMap<Key, &'s str> {
    let mut reasons = FxHashMap::default();
    for fact in library.clauses(names.library("$not_offered", 2, symbols), symbols) {
        let reason = spelled(&fact.head[0], symbols).map_or("", |(reason, _)| reason);
        for indicator in items(&fact.head[1]).unwrap_or_default() {
            if let [Expr::Construct(name, _), Expr::Integer(arity)] = indicator.parts().0 {
                reasons.extend(u32::try_from(arity).map(|arity| ((*name, arity), reason)));
            }
        }
    }
    reasons
}

/// The callable predicate whose name is nearest to `text`, and then whose arity is, if any is near.
pub fn nearest<'s>(
    text: &str,
    arity: u32,
    names: &Names,
    symbols: &'s Symbols,
) -> Option<(&'s str, u32)> {
    let close = names.arities.iter().filter_map(|(&other, arities)| {
        let other = symbols.text(other);
        if other.len().abs_diff(text.len()) > 2 || text.len() > 80 {
            return None;
        }
        let distance = strsim::osa_distance(text, other);
        if distance > (text.len() / 3).min(2) {
            return None;
        }
        let other_arity = arities.iter().copied().min_by_key(|other| other.abs_diff(arity))?;
        Some((distance, other_arity.abs_diff(arity), other, other_arity))
    });
    close.min().map(|(_, _, name, arity)| (name, arity))
}
