//! Finds definitions that depend on their own failure, and so are not stratified in the sense of
//! Apt, Blair and Walker, "Towards a Theory of Declarative Knowledge" (1988).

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
    for call in calls.iter() {
        edges[call.caller.0].push(call.callee.0);
    }
    let mut component_of = vec![0; edges.len()];
    for (index, component) in components(&edges).into_iter().enumerate() {
        for member in component {
            component_of[member] = index;
        }
    }
    let name = |id: EntryId| indicator(symbols, scope[id].name, scope[id].arity);
    let mut reported = FxHashSet::default();
    let cyclic =
        calls.iter().filter(|call| component_of[call.caller.0] == component_of[call.callee.0]);
    let mut warnings = Vec::new();
    for call in cyclic {
        let Some(negation) = call.negation else { continue };
        if !reported.insert(negation) {
            continue;
        }
        let caller = name(call.caller);
        let callee = name(call.callee);
        let through = if call.caller == call.callee {
            String::new()
        } else {
            format!(", through `{callee}`")
        };
        let message = format!("`{caller}` depends on its own negation{through}");
        warnings.push(
            Diagnostic::warning("recursive-negation", negation, message)
                .label(call.span, format!("this leads back to `{caller}`"))
                .hint("such a program may have no consistent meaning; a `bool` function with `not` always has one"),
        );
    }
    warnings
}
