//! Turns a unit's drafts into definitions: fills in their types, expands those that need it, and
//! stores them.

use super::declare::scope::{EntryId, Meaning, Scope};
use super::expand::duals::DefinedPredicate;
use super::expand::equivalent::redirect;
use super::expand::expander::Expander;
use super::expand::helpers::Helpers;
use super::infer::draft::{Checked, Draft};
use super::infer::passing::TypeFiller;
use super::infer::work::Work;
use super::negation_errors::report_obstacles;
use super::unit::Unit;
use crate::ir::trees::variables;
use crate::ir::{Definitions, Expr, Function, FunctionId, PredicateId};

impl Unit<'_> {
    pub(super) fn assemble(&mut self, mut drafts: Vec<Draft>, work: &mut Work) {
        self.add_type_arguments();
        let has_equivalents =
            drafts.iter().any(|draft| matches!(draft.checked, Checked::Equivalence(_)));
        let mut typings = Vec::new();
        for (index, draft) in drafts.iter_mut().enumerate() {
            let mut filler = TypeFiller::new(self.scope, self.symbols, work, draft.variable_count);
            filler.draft(draft);
            if draft.notes.is_some() || has_equivalents {
                typings.push((
                    index,
                    filler.typing(&draft.notes.take().unwrap_or_default(), draft.checked.span()),
                ));
            }
        }
        if typings.is_empty() {
            for draft in drafts {
                store(self.scope, self.definitions, draft.owner, draft.checked);
            }
            return;
        }
        // The helpers borrow the types while the other definitions change, so the types are moved
        // out.
        let types = std::mem::take(&mut self.definitions.types);
        let mut expansions = std::mem::take(self.expansions);
        let mut helpers = Helpers::new(&types, &work.marks, self.definitions.predicates.len());
        let mut typings = typings.into_iter().peekable();
        let mut defined = Vec::<DefinedPredicate>::new();
        let mut others = Vec::new();
        let mut wrappers = Vec::new();
        // Duals and equivalents are set up first, since expanding any other clause may refer to
        // them.
        for (index, Draft { owner, checked, .. }) in drafts.into_iter().enumerate() {
            let entry = &self.scope[owner];
            let typing = typings.next_if(|&(at, _)| at == index).map(|(_, typing)| typing);
            match (entry.meaning, checked, typing) {
                (Meaning::Predicate(id), Checked::Definition(clause), Some(typing)) => {
                    if defined.last().is_none_or(|last| last.id != id) {
                        let negated =
                            self.symbols.intern(&format!("neg {}", self.symbols.text(entry.name)));
                        defined.push(DefinedPredicate {
                            id,
                            name: entry.name,
                            negated,
                            clauses: Vec::new(),
                        });
                    }
                    defined.last_mut().expect("there is one now").clauses.push((clause, typing));
                }
                (Meaning::Function(id), Checked::Equivalence(relation), _) => {
                    let direct =
                        FunctionId((self.definitions.functions.len() + wrappers.len()) as u32);
                    let function = &self.definitions.functions[id.0 as usize];
                    let rule = expansions.add_equivalent(
                        &mut helpers,
                        (id, direct),
                        function,
                        entry.arity,
                        relation,
                    );
                    wrappers.push((id, direct, Function { rules: vec![rule], ..*function }));
                }
                (_, checked, typing) => others.push((owner, checked, typing)),
            }
        }
        expansions.add_duals(&mut helpers, &defined);
        for one in defined {
            let id = one.id;
            self.spell_negation(id, expansions.dual_of(id));
            self.definitions.predicates[id.0 as usize].clauses =
                expansions.define(&mut helpers, one);
        }
        for (owner, mut checked, typing) in others {
            let name = self.scope[owner].name;
            let span = checked.span();
            match (
                typing.map(|typing| Expander::new(&mut helpers, &expansions, typing, name, span)),
                &mut checked,
            ) {
                (Some(expander), Checked::Rule(rule)) => expander.rule(rule),
                (Some(expander), Checked::Clause(clause) | Checked::Member(_, clause)) => {
                    expander.clause(clause)
                }
                _ => {}
            }
            store(self.scope, self.definitions, owner, checked);
        }
        for (id, direct, wrapper) in wrappers {
            let mut function =
                std::mem::replace(&mut self.definitions.functions[id.0 as usize], wrapper);
            redirect(&mut function.rules, id, direct);
            self.definitions.functions.push(function);
            let types = &mut self.definitions.spellings.function_types;
            if let Some(&count) = types.get(&id) {
                types.insert(direct, count);
            }
        }
        let errors = expansions.settle_program(&mut helpers, self.definitions);
        self.definitions.predicates.extend(helpers.into_predicates());
        self.definitions.types = types;
        *self.expansions = expansions;
        report_obstacles(errors, self.scope, self.symbols, work);
    }

    /// Lets a call of a predicate's dual show as `neg` of a call of that predicate.
    fn spell_negation(&mut self, id: PredicateId, dual: PredicateId) {
        let predicate = &self.definitions.predicates[id.0 as usize];
        let spellings = &mut self.definitions.spellings;
        let types = spellings.predicate_types.get(&id).copied().unwrap_or(0);
        let call = Expr::Construct(predicate.name, variables(0..predicate.arity - types).into());
        spellings.predicate_types.insert(dual, types);
        spellings.calls.insert(dual, Expr::Construct(self.symbols.intern("neg"), [call].into()));
    }

    /// Lengthens each of the unit's definitions by the types that its callers pass.
    fn add_type_arguments(&mut self) {
        for entry in &self.scope.entries[self.scope.first_own..] {
            let types = entry.passed_count() as u32;
            match entry.meaning {
                _ if types == 0 => {}
                Meaning::Predicate(id) => {
                    self.definitions.predicates[id.0 as usize].arity += types;
                    self.definitions.spellings.predicate_types.insert(id, types);
                }
                Meaning::Function(id) => {
                    self.definitions.spellings.function_types.insert(id, types);
                    self.definitions.functions[id.0 as usize].arity += types;
                }
                _ => {}
            }
        }
    }
}

fn store(scope: &Scope, definitions: &mut Definitions, owner: EntryId, checked: Checked) {
    match (scope[owner].meaning, checked) {
        (Meaning::Predicate(id), Checked::Clause(clause)) => {
            definitions.predicates[id.0 as usize].clauses.push(clause)
        }
        (Meaning::Predicate(id), Checked::Member(module, clause)) => {
            definitions.modules[module.0 as usize].clauses.push((id, clause));
        }
        (Meaning::Function(id), Checked::Rule(rule)) => {
            definitions.functions[id.0 as usize].rules.push(rule)
        }
        _ => unreachable!("a definition's statements are of its own kind"),
    }
}
