//! What all the procedures of one query share while they are compiled.
//!
//! The [`Compiler`] holds the code so far, and a worklist of procedures. Asking for a procedure
//! gives its number at once, and puts it on the list if it is new. A predicate has one procedure
//! for each of the [`modes`] that it is called in, which is a simple kind of polyvariant
//! specialisation:
//!
//! ```text
//! ?- app([a], [b], Zs), app(Xs, Ys, Zs).
//!
//! 0   Query
//! 1   Predicate(app, 0b100)       the third argument is fresh
//! 2   Predicate(app, 0b011)       the first two are
//! ```
//!
//! This layer must not know how a procedure's instructions are chosen.

pub mod choices;
pub mod modes;
pub mod open_ends;
pub mod owners;
pub mod procedure;
mod thunks;

use super::analysis::Analysed;
use super::assume::Translation;
use super::clause_index;
use crate::code::{Bounds, Cell, Code, IndexedCall, Limits, Row};
use crate::ir::{Clause, Definitions, Expr, Function, FunctionId, PredicateId, Query, TypeName};
use crate::source::Span;
use crate::symbols::Symbols;
use choices::Choices;
use modes::Mode;
use open_ends::Ends;
use procedure::{Lifted, Procedure};
use rustc_hash::{FxHashMap, FxHashSet};

/// The state of one attempt to compile a query.
pub struct Compiler<'p> {
    pub definitions: &'p Definitions,
    pub analysis: Analysed<'p>,
    pub symbols: &'p Symbols,
    /// The query, or its translation if there is one.
    pub query: &'p Query,
    pub translation: Option<&'p Translation>,
    /// Whether an implication was met, so that the query must be translated and compiled again.
    pub meets_assumptions: bool,
    /// The choices and guards that this attempt has met.
    pub met: Choices,
    /// Set if this attempt tracks choices: the choices and guards that an earlier attempt met.
    pub tracked: Option<Choices>,
    /// Whether this attempt may suppose that [thunks are plain](Choices::thunks_are_plain) until it
    /// meets one that is not, and whether some code relies on that.
    pub may_suppose_plain: bool,
    pub supposes_plain: bool,
    /// Whether a term may hold thunks, as it may in the typed dialect.
    pub lazy: bool,
    pub code: Code,
    /// The procedures that have been asked for, by number.
    pub procedures: Vec<Procedure>,
    pub numbers: FxHashMap<Procedure, u32>,
    /// The first clause of each predicate that adds depth. Each clause may be a procedure, and a
    /// search for every one of them would take quadratic time.
    pub first_counted: FxHashMap<PredicateId, Option<&'p Clause>>,
    /// The modes that each predicate is compiled for.
    pub variants: FxHashMap<PredicateId, Vec<Mode>>,
    /// What [`Compiler::leaves_open`] has found so far.
    pub open_ends: FxHashMap<Ends, bool>,
    /// The header of a function's thunks, for each range that their values are known to lie in.
    pub call_headers: FxHashMap<(FunctionId, Bounds), Cell>,
    pub lifted: Vec<Lifted<'p>>,
    /// The index in `lifted` of each expression, by its address.
    pub lifted_numbers: FxHashMap<*const Expr, usize>,
    /// The types whose fields [`Compiler::type_header`] has looked through.
    pub guessed_types: FxHashSet<TypeName>,
    /// What counts against [`Limits::effort`].
    pub effort: usize,
    pub too_large: bool,
}

impl<'p> Compiler<'p> {
    /// A function, as translated if it takes the record of assumptions.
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

    /// Whether a limit has been passed, counting `pending` instructions that are not in the code
    /// yet.
    pub fn is_too_large(&mut self, pending: usize) -> bool {
        let Limits { instructions, effort, .. } = self.code.limits;
        self.too_large |= self.code.ops.len() + pending > instructions || self.effort > effort;
        self.too_large
    }

    /// Whether a predicate has too many clauses to try them all in line. Under a limit on depth, a
    /// clause with a cut needs a guard, which only code in line has.
    pub fn needs_index(&self, id: PredicateId) -> bool {
        let clauses = &self.query.predicate(id, self.definitions).clauses;
        clauses.len() > clause_index::MOST_CLAUSES_IN_LINE
            && !(self.code.uses.depth_limit && clauses.iter().any(|clause| clause.body.has_cut()))
    }

    /// Adds a predicate's clause index to the code, and returns its number.
    pub fn add_index(&mut self, id: PredicateId, mode: Mode) -> u32 {
        let rows = match self.query.linked.get(&id) {
            Some(predicate) => clause_index::build(predicate).into(),
            None => self.analysis.clause_index(id),
        };
        let compiled =
            rows.rows.iter().enumerate().filter(|(_, row)| matches!(row, Row::Code { .. }));
        let entries = compiled
            .map(|(clause, _)| self.procedure(Procedure::Clause(id, mode, clause)))
            .collect();
        self.code.indexed_calls.push(IndexedCall { rows, entries });
        self.code.indexed_calls.len() as u32 - 1
    }

    /// Asks for the procedure of every predicate that `call/N` may reach.
    pub fn make_all_callable(&mut self) {
        if self.code.callable.is_empty() {
            self.code.uses.effects = true;
            for (&(name, arity), &id) in &self.query.callable {
                let entry = self.procedure(Procedure::Predicate(id, Mode::default()));
                self.code.callable.insert(Cell::functor(name, arity), entry);
            }
        }
    }

    /// A number for a place in the source, which an error at run time can point to.
    pub fn site(&mut self, span: Span) -> u32 {
        self.code.sites.push(span);
        self.code.sites.len() as u32 - 1
    }
}
