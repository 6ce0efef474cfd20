//! Compiles all that a query can reach, one procedure after another, and links the result.
//!
//! Until all are compiled, a call's target is its procedure's number.

use super::analysis::{Analysed, Analysis};
use super::assemble;
use super::assume::{self, Translation};
use super::builder::Builder;
use super::builder::relations::clauses::Variant;
use super::compiler::Compiler;
use super::compiler::choices::Choices;
use super::compiler::procedure::{Lifted, Procedure};
use crate::code::{Bounds, Code, Label, Limits, Op, Operation, Routine, ThunkKind};
use crate::diagnostic::Diagnostic;
use crate::ir::{Definitions, Query};
use crate::source::Span;
use crate::symbols::Symbols;
use crate::syntax::Dialect;
use rustc_hash::{FxHashMap, FxHashSet};

/// What to compile.
pub struct Request<'p> {
    /// The program's dialect.
    pub dialect: Dialect,
    /// The program.
    pub definitions: &'p Definitions,
    /// Its analysis.
    pub analysis: &'p Analysis,
    /// The query.
    pub query: &'p Query,
    /// The names of both.
    pub symbols: &'p Symbols,
    /// Whether the search has a limit on depth, of its own or from a band.
    pub depth_limit: bool,
    /// What the code may not exceed.
    pub limits: Limits,
}

/// Compiles a query, with all that it can reach.
pub fn compile(request: &Request) -> Result<Code, Diagnostic> {
    let mut translation = None;
    let mut tracked = None;
    let mut may_suppose_plain = true;
    loop {
        match attempt(request, translation.as_ref(), tracked, may_suppose_plain)? {
            Attempt::Done(code) => return Ok(*code),
            Attempt::MetAssumption => {
                translation = Some(assume::translate(request.definitions, request.query))
            }
            Attempt::MetChoices(met) => tracked = Some(met),
            Attempt::MetChoiceOrEffect => may_suppose_plain = false,
        }
    }
}

/// How an attempt ended. The first attempt supposes that the query has no assumption and makes no
/// lazy choice, so that such a query pays nothing for them. If it meets one, compiling starts again.
enum Attempt {
    Done(Box<Code>),
    MetAssumption,
    MetChoices(Choices),
    /// Some code relies on all thunks being plain, and one is not.
    MetChoiceOrEffect,
}

/// Compiles the query once. The other arguments are what earlier attempts found to be needed.
fn attempt(
    request: &Request,
    translation: Option<&Translation>,
    tracked: Option<Choices>,
    may_suppose_plain: bool,
) -> Result<Attempt, Diagnostic> {
    let mut compiler = Compiler {
        definitions: request.definitions,
        analysis: Analysed { definitions: request.definitions, results: request.analysis },
        symbols: request.symbols,
        query: translation.map_or(request.query, |translation| &translation.query),
        translation,
        meets_assumptions: false,
        met: Choices::default(),
        tracked,
        may_suppose_plain: may_suppose_plain && tracked.is_none(),
        supposes_plain: false,
        lazy: request.dialect == Dialect::Dod,
        code: Code { limits: request.limits, ..Code::default() },
        procedures: Vec::new(),
        numbers: FxHashMap::default(),
        variants: FxHashMap::default(),
        first_counted: FxHashMap::default(),
        open_ends: FxHashMap::default(),
        call_headers: FxHashMap::default(),
        lifted: Vec::new(),
        lifted_numbers: FxHashMap::default(),
        guessed_types: FxHashSet::default(),
        effort: 0,
        too_large: false,
    };
    compiler.code.uses.skips_occurs_check = request.query.skips_occurs_check;
    // A cyclic answer is an error.
    compiler.code.uses.effects = request.query.skips_occurs_check;
    compiler.start(request.depth_limit);
    let mut entries = Vec::new();
    // Compiling a procedure may add others to the end of the list.
    while let Some(&procedure) = compiler.procedures.get(entries.len()) {
        entries.push(compiler.compile(procedure));
        if compiler.meets_assumptions {
            return Ok(Attempt::MetAssumption);
        }
        if compiler.supposes_plain && !compiler.met.thunks_are_plain() {
            return Ok(Attempt::MetChoiceOrEffect);
        }
        if compiler.is_too_large(0) {
            let (message, hint) = if compiler.effort > request.limits.effort {
                let hint = "split the largest clauses, or those with the most variables or the deepest nesting";
                ("the query takes too much work to compile".to_owned(), hint)
            } else {
                let hint = "overlapping rules multiply each other's cases: make them exclusive, or use `if`";
                (
                    format!(
                        "the query needs more than {} instructions",
                        request.limits.instructions
                    ),
                    hint,
                )
            };
            return Err(
                Diagnostic::error("too-large", compiler.span_of(procedure), message).hint(hint)
            );
        }
    }
    if tracked.is_none() && compiler.met.may_meet() {
        return Ok(Attempt::MetChoices(compiler.met));
    }
    Ok(Attempt::Done(Box::new(compiler.link(&entries))))
}

impl Compiler<'_> {
    /// Emits the instructions that every code begins with, and asks for the query's procedure.
    fn start(&mut self, depth_limit: bool) {
        self.code.uses.depth_limit = depth_limit;
        self.code.uses.assumptions = self.translation.is_some();
        // The state of choices is saved and restored along with the count of calls.
        self.code.uses.thunks = self.tracked.is_some();
        self.code.ops = [Op::Fail, Op::Halt]
            .into_iter()
            .chain(Routine::ALL.iter().copied().map(Op::Routine))
            .collect();
        self.code.register_count =
            Routine::ALL.iter().map(|routine| routine.arity()).max().unwrap_or(0);
        assemble::find_live(&mut self.code, 0, &mut self.effort);
        self.code.entry = self.procedure(Procedure::Query);
        if !self.lazy {
            return;
        }
        // The thunks of arithmetic have the first headers, since the machine makes them itself.
        for index in 0..Operation::LAZY.len() {
            let entry = self.procedure(Procedure::Arithmetic(index));
            self.code.thunks.push(ThunkKind { entry, bounds: Bounds::ALL });
        }
    }

    /// Compiles one procedure, and returns its first instruction.
    fn compile(&mut self, procedure: Procedure) -> Label {
        let definitions = self.definitions;
        let query = self.query;
        let predicate = |id| query.predicate(id, definitions);
        let mut builder = Builder::new(self);
        match procedure {
            Procedure::Routine(label) => return label,
            Procedure::Query => builder.query(),
            Procedure::Predicate(id, mode) => {
                builder.registers(predicate(id).arity);
                builder.predicate(Variant::new(id, predicate(id), mode));
            }
            Procedure::Indexed(id, mode) => {
                builder.registers(predicate(id).arity);
                builder.select(&Variant::new(id, predicate(id), mode));
            }
            Procedure::Clause(id, mode, clause) => {
                builder.registers(predicate(id).arity);
                builder.lone_clause(Variant::new(id, predicate(id), mode), clause);
            }
            Procedure::Function(id, version) => builder.function(id, version),
            Procedure::Stamped(inner, arity) => {
                builder.stamped(builder.compiler.procedures[inner as usize], arity)
            }
            Procedure::Rule(id, rule) => builder.lone_rule(id, rule),
            Procedure::Lifted(number) => {
                let Lifted { expr, captured, occurrences, bounds, .. } =
                    &builder.compiler.lifted[number];
                builder.lifted(expr, &captured.clone(), occurrences.clone(), *bounds);
            }
            Procedure::Arithmetic(index) => builder.suspended_arithmetic(index),
            Procedure::Apply { arguments, site } => {
                builder.registers(arguments + 1);
                builder.emit(Op::Apply { arguments, site });
            }
        }
        let entry = builder.finish();
        self.code.procedures.push(entry);
        let owner = self.owner(procedure);
        self.code.owners.push(owner);
        entry
    }

    /// Replaces each procedure's number by its first instruction, which `entries` gives.
    fn link(mut self, entries: &[Label]) -> Code {
        let code = &mut self.code;
        let transfers = code.ops.iter_mut().filter_map(|op| match op {
            Op::Call(transfer) | Op::TailCall(transfer) => Some(&mut transfer.target),
            _ => None,
        });
        let targets = transfers
            .chain(code.thunks.iter_mut().map(|call| &mut call.entry))
            .chain(code.closures.iter_mut().map(|closure| &mut closure.entry))
            .chain(code.indexed_calls.iter_mut().flat_map(|table| &mut table.entries))
            .chain(code.callable.values_mut())
            .chain([&mut code.entry]);
        for target in targets {
            *target = entries[*target as usize];
        }
        self.code
    }

    /// Where to report that a procedure is too large.
    fn span_of(&self, procedure: Procedure) -> Option<Span> {
        match procedure {
            Procedure::Function(id, _) => {
                self.definitions.functions[id.0 as usize].rules.first().map(|rule| rule.span)
            }
            Procedure::Predicate(id, _) | Procedure::Indexed(id, _) | Procedure::Clause(id, ..) => {
                self.query.predicate(id, self.definitions).clauses.first().map(|clause| clause.span)
            }
            _ => None,
        }
    }
}
