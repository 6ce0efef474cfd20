//! Checks the definitions of a unit in dependency order, and generalises the inferred types.

use super::checker::Checker;
use super::coverage::Coverage;
use super::draft::{Checked, Draft};
use super::heads;
use super::work::Work;
use crate::source::Span;
use crate::symbols::Symbols;
use crate::syntax::parts::{application, subterms};
use crate::typed::declare::items::{Section, Statement};
use crate::typed::declare::scope::{EntryId, Meaning, Origin, Scope};
use crate::typed::declare::types::Instance;
use crate::typed::graph;
use rustc_hash::FxHashMap;

/// What defines the unit's entries.
pub struct Bodies<'t> {
    /// The statements of each entry.
    pub groups: Vec<Vec<Statement<'t>>>,
    pub modules: &'t [Section<'t>],
    /// For a function, the predicate that it is equivalent to, and the place that says so.
    pub equivalences: FxHashMap<EntryId, (EntryId, Span)>,
}

/// The inference of one unit.
pub struct Inference<'a> {
    pub scope: &'a mut Scope,
    pub symbols: &'a Symbols,
    /// Whether to look for missing cases.
    pub thorough: bool,
}

impl Inference<'_> {
    /// Checks every clause and rule, and gives each entry without a declaration its type.
    pub fn run(mut self, bodies: &Bodies, work: &mut Work) -> Vec<Draft> {
        let mut drafts = Vec::with_capacity(bodies.groups.iter().map(Vec::len).sum());
        for component in self.order(bodies) {
            self.check_component(&component, bodies, work, &mut drafts);
        }
        drafts
    }

    /// The unit's entries in sets of mutually recursive ones, each set after those whose inferred
    /// types it needs. A call of a declared entry is no dependency, since its type is known.
    fn order(&self, bodies: &Bodies) -> Vec<Vec<usize>> {
        let scope = &*self.scope;
        let groups = &bodies.groups;
        let is_inferred =
            |id: &EntryId| scope.is_own(*id) && matches!(scope[*id].origin, Origin::Inferred(_));
        let mut edges = vec![Vec::new(); groups.len()];
        if (scope.first_own..scope.entries.len()).any(|index| is_inferred(&EntryId(index))) {
            for (group, edges) in groups.iter().zip(&mut edges) {
                // A module's imports are checked with each of its clauses.
                let mut modules: Vec<_> =
                    group.iter().filter_map(|statement| statement.module).collect();
                modules.dedup();
                let imports =
                    modules.iter().flat_map(|&module| &bodies.modules[module as usize].imports);
                let terms = group.iter().map(|statement| statement.term).chain(imports.copied());
                for (name, arguments) in terms.flat_map(subterms).filter_map(application) {
                    let exact = scope.find(name, arguments.len());
                    let by_name = if exact.is_none() && arguments.is_empty() {
                        scope.namesakes(name)
                    } else {
                        &[]
                    };
                    edges.extend(
                        exact
                            .iter()
                            .chain(by_name)
                            .filter(|id| is_inferred(id))
                            .map(|id| id.0 - scope.first_own),
                    );
                }
            }
        }
        for (function, (predicate, _)) in
            bodies.equivalences.iter().filter(|(_, (id, _))| is_inferred(id))
        {
            edges[function.0 - scope.first_own].push(predicate.0 - scope.first_own);
        }
        graph::components(&edges)
    }

    fn check_component(
        &mut self,
        members: &[usize],
        bodies: &Bodies,
        work: &mut Work,
        drafts: &mut Vec<Draft>,
    ) {
        let first_own = self.scope.first_own;
        let entries =
            || members.iter().map(|&member| (EntryId(first_own + member), &bodies.groups[member]));
        // No edge leads to a declared entry, so it is always alone in its set.
        let is_inferred =
            matches!(self.scope[EntryId(first_own + members[0])].origin, Origin::Inferred(_));
        for (id, _) in entries().filter(|_| is_inferred) {
            let signature = work.types.fresh_row(self.scope[id].signature_length());
            work.inferring.insert(id, Instance { signature, ..Instance::default() });
        }
        let first_draft = drafts.len();
        let first_site = work.sites.len();
        for (id, statements) in entries() {
            let first = drafts.len();
            for statement in statements {
                drafts.push(Checker::new(self.scope, self.symbols, work).statement(
                    id,
                    statement,
                    bodies.modules,
                ));
            }
            let entry = &self.scope[id];
            if entry.traits.two_way {
                work.diagnostics.extend(heads::check(
                    self.scope,
                    self.symbols,
                    id,
                    statements,
                    &drafts[first..],
                ));
            } else if matches!(entry.meaning, Meaning::Function(_)) && !entry.traits.hosted {
                self.check_coverage(id, statements, &drafts[first..], work);
            }
            if let Some(&(predicate, span)) = bodies.equivalences.get(&id) {
                drafts.push(
                    Checker::new(self.scope, self.symbols, work).equivalence(id, predicate, span),
                );
            }
        }
        if !is_inferred {
            return;
        }
        // The whole set has been checked, so its types can be generalised.
        let mut inferred = std::mem::take(&mut work.inferring);
        for (&id, instance) in &mut inferred {
            let signature = work.types.items(instance.signature);
            let parameters = work.types.variables(signature);
            self.scope[id].scheme = work.types.generalise(&parameters, signature);
            self.scope[id].passed = vec![false; parameters.len()];
            instance.parameters = work.types.row(parameters);
        }
        for draft in &mut drafts[first_draft..] {
            draft.parameters = inferred[&draft.owner].parameters;
        }
        // A recursive call is at the callee's own parameters, which were not known when it was met.
        for site in &mut work.sites[first_site..] {
            site.types.get_or_insert_with(|| inferred[&site.callee].parameters);
        }
    }

    fn check_coverage(
        &self,
        id: EntryId,
        statements: &[Statement],
        drafts: &[Draft],
        work: &mut Work,
    ) {
        let mut coverage = Coverage::new(self.scope, self.symbols, id);
        for (statement, draft) in
            statements.iter().zip(drafts).filter(|(_, draft)| !draft.has_errors)
        {
            if let Checked::Rule(rule) = &draft.checked {
                work.diagnostics.extend(coverage.add(rule, statement.head.span));
            }
        }
        let entry = &self.scope[id];
        let is_whole =
            !self.scope.doubts.cover(entry.name) && drafts.iter().all(|draft| !draft.has_errors);
        if self.thorough && is_whole {
            let place = statements.first().map(|statement| statement.head.span).or(entry.place());
            if let Some(place) = place {
                work.diagnostics.extend(coverage.missing(place));
            }
        }
    }
}
