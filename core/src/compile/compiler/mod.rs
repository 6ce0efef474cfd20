//! What all the procedures of one query share while they are compiled.

pub mod choices;
pub mod owners;
pub mod procedure;
mod thunks;

use super::analysis::Analysed;
use super::assume::Translation;
use super::clause_index;
use crate::code::{Bounds, Cell, Code, Limits, Row, Table};
use crate::program::{Definitions, Expr, Function, FunctionId, PredicateId, Query, TypeName};
use crate::source::Span;
use crate::symbols::Symbols;
use choices::Choices;
use procedure::{Lifted, Procedure};
use rustc_hash::{FxHashMap, FxHashSet};

/// The most sets of fresh arguments that one predicate is compiled for.
const MOST_VARIANTS: usize = 6;

pub struct Compiler<'p> {
    pub definitions: &'p Definitions,
    pub analysis: Analysed<'p>,
    pub symbols: &'p Symbols,
    pub query: &'p Query,
    pub translation: Option<&'p Translation>,
    pub meets_assumptions: bool,
    pub met: Choices,
    /// What an earlier attempt met, if this one tracks choices.
    pub tracked: Option<Choices>,
    /// Whether a term may hold calls.
    pub lazy: bool,
    pub code: Code,
    pub procedures: Vec<Procedure>,
    pub numbers: FxHashMap<Procedure, u32>,
    pub variants: FxHashMap<PredicateId, Vec<u32>>,
    pub call_headers: FxHashMap<(FunctionId, Bounds), Cell>,
    pub lifted: Vec<Lifted<'p>>,
    pub lifted_numbers: FxHashMap<*const Expr, usize>,
    pub guessed_types: FxHashSet<TypeName>,
    /// What counts against [`Limits::effort`].
    pub effort: usize,
    pub too_large: bool,
}

impl<'p> Compiler<'p> {
    pub fn function(&self, id: FunctionId) -> &'p Function {
        let translated = self.translation.and_then(|translation| translation.functions.get(&id));
        translated.unwrap_or(&self.definitions.functions[id.0 as usize])
    }

    /// The number of a procedure, which will be compiled in its turn.
    pub fn procedure(&mut self, procedure: Procedure) -> u32 {
        *self.numbers.entry(procedure).or_insert_with(|| {
            self.procedures.push(procedure);
            self.procedures.len() as u32 - 1
        })
    }

    pub fn is_too_large(&mut self, pending: usize) -> bool {
        let Limits { instructions, effort, .. } = self.code.limits;
        self.too_large |= self.code.ops.len() + pending > instructions || self.effort > effort;
        self.too_large
    }

    /// The fresh arguments to call a predicate with: all that are, unless it has too many versions already.
    pub fn variant(&mut self, predicate: PredicateId, fresh: u32) -> u32 {
        let known = self.variants.entry(predicate).or_default();
        if !known.contains(&fresh) && known.len() < MOST_VARIANTS {
            known.push(fresh);
        }
        known.iter().copied().filter(|known| known & !fresh == 0).max_by_key(|known| known.count_ones()).unwrap_or(0)
    }

    pub fn clause_index(&mut self, id: PredicateId, fresh: u32) -> Option<u32> {
        if self.query.predicate(id, self.definitions).clauses.len() <= clause_index::MOST_CLAUSES_IN_LINE {
            return None;
        }
        // A cut under a limit on depth needs a guard around each clause.
        let linked = self.query.linked.get(&id).map(|predicate| clause_index::build(predicate).into());
        let rows = linked
            .or_else(|| Some(self.analysis.clause_index(id)))
            .filter(|rows| !(rows.cuts && self.code.uses.depth_limit))?;
        self.code.uses.levels |= rows.cuts;
        let compiled = rows.rows.iter().enumerate().filter(|(_, row)| matches!(row, Row::Code(_)));
        let entries = compiled.map(|(clause, _)| self.procedure(Procedure::Clause(id, fresh, clause))).collect();
        self.code.tables.push(Table { rows, entries });
        Some(self.code.tables.len() as u32 - 1)
    }

    pub fn make_all_callable(&mut self) {
        if self.code.callable.is_empty() {
            self.code.uses.effects = true;
            for (&(name, arity), &id) in &self.query.callable {
                let entry = self.procedure(Procedure::Predicate(id, 0));
                self.code.callable.insert(Cell::functor(name, arity), entry);
            }
        }
    }

    pub fn site(&mut self, span: Span) -> u32 {
        self.code.sites.push(span);
        self.code.sites.len() as u32 - 1
    }
}
