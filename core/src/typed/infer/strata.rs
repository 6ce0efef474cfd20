//! Finds definitions that depend on their own failure.

use super::work::Call;
use crate::diagnostic::Diagnostic;
use crate::symbols::Symbols;
use crate::typed::declare::scope::{EntryId, Scope};
use crate::typed::declare::show::indicator;
use crate::typed::graph::components;
use rustc_hash::FxHashSet;

/// One warning for each negation that lies on a cycle of calls.
pub fn recursive_negations(scope: &Scope, symbols: &Symbols, calls: &[Call]) -> Vec<Diagnostic> {
    if calls.iter().all(|call| call.negation.is_none()) {
        return Vec::new();
    }
    let mut edges = vec![Vec::new(); scope.entries.len()];
    calls.iter().for_each(|call| edges[call.caller.0].push(call.callee.0));
    let mut component_of = vec![0; edges.len()];
    for (index, component) in components(&edges).into_iter().enumerate() {
        component.into_iter().for_each(|member| component_of[member] = index);
    }
    let name = |id: EntryId| indicator(symbols, scope[id].name, scope[id].arity);
    let mut reported = FxHashSet::default();
    let cyclic = calls.iter().filter(|call| component_of[call.caller.0] == component_of[call.callee.0]);
    let warnings = cyclic.filter_map(|call| {
        let negation = call.negation.filter(|&span| reported.insert(span))?;
        let (caller, callee) = (name(call.caller), name(call.callee));
        let through = if call.caller == call.callee { String::new() } else { format!(", through `{callee}`") };
        let message = format!("`{caller}` depends on its own negation{through}");
        Some(
            Diagnostic::warning("recursive-negation", negation, message)
                .label(call.span, format!("this leads back to `{caller}`"))
                .hint("such a program may have no consistent meaning; a `bool` function with `not` always has one"),
        )
    });
    warnings.collect()
}
