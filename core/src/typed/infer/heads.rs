//! Checks that a predicate which is defined by `<->` has nothing but definitions, and that their
//! heads do not overlap.

use super::coverage::Coverage;
use super::draft::{Checked, Draft};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, Pattern, Var};
use crate::nested::descend;
use crate::symbols::{Atom, Symbols};
use crate::typed::declare::items::Statement;
use crate::typed::declare::scope::{EntryId, Meaning, Scope};
use crate::typed::declare::show::indicator;
use rustc_hash::FxHashMap;

/// Two heads that take more steps to unify count as apart. Overlapping heads have a meaning all the
/// same.
const MOST_STEPS: usize = 1_000_000;

/// The errors among the statements of the predicate `id`, which has a definition by `<->`.
pub fn check(
    scope: &Scope,
    symbols: &Symbols,
    id: EntryId,
    statements: &[Statement],
    drafts: &[Draft],
) -> Vec<Diagnostic> {
    let name = indicator(symbols, scope[id].name, scope[id].arity);
    let mut coverage = Coverage::new(scope, symbols, id);
    let mut heads = FxHashMap::<_, Vec<_>>::default();
    let mut errors = Vec::new();
    for (statement, draft) in statements.iter().zip(drafts) {
        let span = statement.head.span;
        let Checked::Definition(clause) = &draft.checked else {
            let message = format!("`{name}` is defined by `<->`, but this is a clause");
            let hint = "write it as `Head <-> Body.` too; a fact is `Head <-> true.`";
            errors.push(Diagnostic::error("conflicting-definition", span, message).hint(hint));
            continue;
        };
        let Some(patterns) = patterns(scope, &clause.head).filter(|_| !draft.has_errors) else {
            continue;
        };
        // The trie ignores that a variable may repeat, so what it finds must be confirmed.
        let earlier = coverage.add_head(&patterns, span, false);
        if let Some(earlier) = earlier
            && unifies(&heads[&earlier], &patterns)
        {
            let message = format!("this definition of `{name}` overlaps an earlier one");
            let error = Diagnostic::error("overlapping-definitions", span, message)
                .label(earlier, "this matches too");
            errors.push(error.hint(
                "a definition says all that holds of its head; join the two bodies with `;`",
            ));
        }
        heads.insert(span, patterns);
    }
    errors
}

/// Terms as patterns, in which a variable may repeat. Gives `None` if they hold a call.
fn patterns(scope: &Scope, terms: &[Expr]) -> Option<Vec<Pattern>> {
    let named = |name, parts: Vec<Pattern>| match scope
        .constructor(name, parts.len())
        .map(|id| scope[id].meaning)
    {
        Some(Meaning::Constructor(data, index)) => Pattern::Constructor(data, index, parts.into()),
        _ => Pattern::Atom(name),
    };
    let pattern = |term: &Expr| match term {
        Expr::Variable(var) => Some(Pattern::Variable(*var)),
        Expr::Integer(value) => Some(Pattern::Integer(value.clone())),
        Expr::Construct(name, parts) => Some(named(*name, patterns(scope, parts)?)),
        Expr::List(parts) => patterns(scope, parts)?
            .into_iter()
            .rev()
            .reduce(|tail, item| named(Atom::CONS, vec![item, tail])),
        _ => None,
    };
    descend(|| terms.iter().map(pattern).collect())
}

/// Whether two heads unify. Both number their variables from 0, so each pattern and variable goes
/// with a flag that says which head it is from.
fn unifies(left: &[Pattern], right: &[Pattern]) -> bool {
    type Side<'p> = (bool, &'p Pattern);
    fn resolve<'p>(mut term: Side<'p>, bindings: &FxHashMap<(bool, Var), Side<'p>>) -> Side<'p> {
        while let (side, Pattern::Variable(var)) = term
            && let Some(&value) = bindings.get(&(side, *var))
        {
            term = value;
        }
        term
    }
    let mut bindings = FxHashMap::default();
    let mut steps = 0..MOST_STEPS;
    let mut pairs: Vec<(Side, Side)> =
        left.iter().zip(right).map(|(a, b)| ((false, a), (true, b))).collect();
    while let Some((a, b)) = pairs.pop() {
        if steps.next().is_none() {
            return false;
        }
        match (resolve(a, &bindings), resolve(b, &bindings)) {
            (a @ (_, Pattern::Variable(_)), b) if a == b => {}
            (variable @ (side, Pattern::Variable(var)), value)
            | (value, variable @ (side, Pattern::Variable(var))) => {
                // The occurs check.
                let mut parts = vec![value];
                while let Some(part) = parts.pop() {
                    let part = resolve(part, &bindings);
                    if part == variable || steps.next().is_none() {
                        return false;
                    }
                    if let (side, Pattern::Constructor(_, _, fields)) = part {
                        parts.extend(fields.iter().map(|field| (side, field)));
                    }
                }
                bindings.insert((side, *var), value);
            }
            ((a, Pattern::Constructor(_, i, lefts)), (b, Pattern::Constructor(_, j, rights)))
                if i == j =>
            {
                pairs.extend(
                    lefts.iter().zip(rights.iter()).map(|(left, right)| ((a, left), (b, right))),
                );
            }
            ((_, a), (_, b)) if a == b => {}
            _ => return false,
        }
    }
    true
}
