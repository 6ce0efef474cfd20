//! Keeps assumptions well typed.
//!
//! A clause that is assumed at one type of a polymorphic predicate must not meet a call at another.
//! So that predicate's type parameters are *tied*: each stands for one type throughout a query. So
//! are those of a module, and any parameter of another definition that decides a tied one. What the
//! program leaves open, each query settles.
//!
//! ```text
//! pred seen(A).
//! ?- seen(1) => seen(X).           A is tied, and the query makes it `int`
//! ?- seen(1) => seen([]).          an error: `seen/1` is used at two types
//! ```

use super::draft::Draft;
use super::work::{Site, Work};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::symbols::Symbols;
use crate::typed::declare::scope::{EntryId, Scope};
use crate::typed::declare::show::{TypeWriter, indicator};
use crate::typed::declare::types::{Row, Scheme, Ty};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;

/// The tied parameters of a program.
#[derive(Debug, Default)]
pub struct Ties {
    /// For each tied parameter, given as an entry and an index, the position of its type in
    /// `scheme`.
    positions: BTreeMap<(EntryId, usize), usize>,
    /// What the program has settled of those types.
    scheme: Scheme,
}

/// Ties the parameters of each predicate that is assumed at only some types, and every parameter
/// that decides a tied one. Then it unifies the types at all their uses.
pub fn tie(
    ties: &mut Ties,
    scope: &mut Scope,
    symbols: &Symbols,
    work: &mut Work,
    drafts: &[Draft],
) {
    let mut pending = Vec::new();
    for (id, span) in std::mem::take(&mut work.specific) {
        pending.extend((0..scope[id].scheme.parameter_count()).map(|index| (id, index)));
        // Only the library's calls count so far, and those were checked at every type.
        if scope[id].traits.called {
            work.diagnostics.push(too_specific(scope, symbols, id, span));
        }
    }
    for id in work.generic_callees.drain(..) {
        scope[id].traits.called = true;
    }
    if pending.is_empty() {
        return;
    }
    let mut uses = FxHashMap::<_, Vec<_>>::default();
    for draft in drafts.iter().filter(|draft| draft.parameters.len() > 0) {
        for site in &work.sites[draft.sites.clone()] {
            uses.entry(site.callee).or_default().push((draft, site.types.unwrap_or_default()));
        }
    }
    // A caller's parameter is tied too, if it occurs in the type at which a tied one is used.
    let mut positions = BTreeMap::new();
    while let Some((id, index)) = pending.pop() {
        if positions.contains_key(&(id, index)) {
            continue;
        }
        positions.insert((id, index), positions.len());
        for &(draft, types) in uses.get(&id).into_iter().flatten() {
            let variables = work.types.variables(&work.types.items(types)[index..=index]);
            let parameters = work.types.items(draft.parameters).iter().enumerate();
            pending.extend(
                parameters
                    .filter(|(_, ty)| variables.contains(ty))
                    .map(|(index, _)| (draft.owner, index)),
            );
        }
    }
    for &(id, _) in positions.keys() {
        scope[id].traits.watched = true;
    }
    let types = work.types.fresh_row(positions.len());
    ties.positions = positions;
    for draft in drafts.iter().filter(|draft| draft.parameters.len() > 0) {
        for (own, tied) in ties.pairs(work, draft.owner, draft.parameters, types) {
            work.types.soften(own);
            work.types.unify(tied, own).expect("so far only variables are joined");
        }
    }
    ties.agree(scope, symbols, work, types);
    let signature = work.types.items(types);
    ties.scheme = work.types.generalise(&work.types.variables(signature), signature);
}

fn too_specific(scope: &Scope, symbols: &Symbols, id: EntryId, span: Span) -> Diagnostic {
    let name = indicator(symbols, scope[id].name, scope[id].arity);
    let message = format!("`{name}` is called at every type, but this clause holds at only some");
    let hint = "declare the predicate at one type, or make such an assumption in the program that defines it";
    Diagnostic::error("too-specific", span, message).hint(hint)
}

impl Ties {
    /// Makes a query's uses of the tied parameters agree.
    pub fn query(&self, scope: &Scope, symbols: &Symbols, work: &mut Work) {
        let mut own = Ties::default();
        for (id, span) in std::mem::take(&mut work.specific) {
            for key in (0..scope[id].scheme.parameter_count()).map(|index| (id, index)) {
                if scope[id].traits.called && !self.positions.contains_key(&key) {
                    work.diagnostics.push(too_specific(scope, symbols, id, span));
                    break;
                }
                let position = own.positions.len();
                own.positions.entry(key).or_insert(position);
            }
        }
        own.positions.retain(|key, _| !self.positions.contains_key(key));
        own.scheme = Scheme::general(own.positions.values().max().map_or(0, |last| last + 1));
        for ties in [self, &own].into_iter().filter(|ties| !ties.positions.is_empty()) {
            let types = work.types.instantiate(&ties.scheme, false).signature;
            ties.agree(scope, symbols, work, types);
        }
    }

    /// For each tied parameter of an entry, its type in `instance` and its type in `tied`.
    fn pairs(&self, work: &Work, id: EntryId, instance: Row, tied: Row) -> Vec<(Ty, Ty)> {
        let positions = self.positions.range((id, 0)..(id, instance.len()));
        positions
            .map(|(&(_, index), &position)| {
                (work.types.items(instance)[index], work.types.items(tied)[position])
            })
            .collect()
    }

    /// Unifies the types at each use of a tied parameter with those in `tied`, and reports the uses
    /// that differ.
    fn agree(&self, scope: &Scope, symbols: &Symbols, work: &mut Work, tied: Row) {
        // A module's own clauses go first, so that the error falls on a use of the module.
        let mut order: Vec<_> = (0..work.sites.len()).collect();
        order.sort_by_key(|&index| {
            scope[work.sites[index].callee].place() != Some(work.sites[index].span)
        });
        for index in order {
            let Site { callee, types, span, .. } = work.sites[index];
            let mut pairs = self.pairs(work, callee, types.unwrap_or_default(), tied).into_iter();
            let Some((here, elsewhere)) =
                pairs.find(|&(here, tied)| work.types.unify(tied, here).is_err())
            else {
                continue;
            };
            let mut writer = TypeWriter::new(&work.types, scope, symbols, Row::default());
            let here = writer.text(here);
            let elsewhere = writer.text(elsewhere);
            let name = indicator(symbols, scope[callee].name, scope[callee].arity);
            let message =
                format!("`{name}` is used with `{here}` here, and with `{elsewhere}` elsewhere");
            let hint =
                "what is assumed, and a module's parameter, has one type in a query; use two names";
            work.diagnostics.push(Diagnostic::error("type-mismatch", span, message).hint(hint));
        }
    }
}
