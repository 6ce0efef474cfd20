//! Checks one unit, the library or the program, and adds it to the definitions.

use super::declare::declarer::Declarer;
use super::declare::items::{self, UnitExtras};
use super::declare::scope::Scope;
use super::expand::expansions::Expansions;
use super::infer::components::{Bodies, Inference};
use super::infer::passing::mark_passed;
use super::infer::strata;
use super::infer::ties::{self, Ties};
use super::infer::work::Work;
use crate::diagnostic::Diagnostic;
use crate::ir::Definitions;
use crate::symbols::Symbols;
use crate::syntax::Term;
use rustc_hash::FxHashSet;

/// What a unit is checked against, and added to.
pub struct Unit<'a> {
    pub scope: &'a mut Scope,
    pub ties: &'a mut Ties,
    pub expansions: &'a mut Expansions,
    pub definitions: &'a mut Definitions,
    pub symbols: &'a mut Symbols,
    /// Whether to look for missing cases.
    pub thorough: bool,
}

impl Unit<'_> {
    /// Runs all the passes over the unit's terms, and returns their errors and warnings.
    pub fn check(mut self, terms: &[Term], extras: &UnitExtras) -> Vec<Diagnostic> {
        let mut work = Work::default();
        let symbols = &*self.symbols;
        let items = items::sort(terms, symbols, &mut self.scope.doubts, &mut work.diagnostics);
        let mut declarer = Declarer {
            scope: self.scope,
            definitions: self.definitions,
            symbols,
            types: &mut work.types,
            suggester: &mut work.suggester,
            specific: &mut work.specific,
            disputed: &mut work.disputed,
            diagnostics: &mut work.diagnostics,
        };
        let groups = declarer.declare(&items, extras);
        let bodies =
            Bodies { groups, modules: &items.modules, equivalences: declarer.equivalences(&items) };
        let inference = Inference { scope: self.scope, symbols, thorough: self.thorough };
        let drafts = inference.run(&bodies, &mut work);
        ties::tie(self.ties, self.scope, self.symbols, &mut work, &drafts);
        mark_passed(self.scope, &work, &drafts);
        self.assemble(drafts, &mut work);
        if work.is_clean() {
            super::head_recursion::pay_in_program(self.definitions);
        }
        work.diagnostics.extend(strata::recursive_negations(self.scope, self.symbols, &work.calls));
        if !items.modules.is_empty() {
            // An import is checked with each clause of its module, so its faults would be repeated.
            let mut seen = FxHashSet::default();
            work.diagnostics.retain(|diagnostic| seen.insert((diagnostic.span, diagnostic.code)));
        }
        work.diagnostics
    }
}
