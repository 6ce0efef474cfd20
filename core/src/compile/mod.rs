//! From a checked program and a query to [`Code`].
//!
//! Only what the query can reach is compiled, one [`Procedure`] at a time. Until all are, a call's target is its
//! procedure's number.

mod analysis;
mod assemble;
mod assume;
mod builder;
mod choices;
mod clauses;
mod conditional_rules;
mod expressions;
mod extensions;
mod goals;
mod guards;
mod loops;
mod matching;
mod outline;
mod owners;
mod quick;
mod rules;
mod tables;
mod terms;
mod variables;

pub use analysis::Analysis;
pub use outline::Outline;

use crate::code::*;
use crate::diagnostic::Diagnostic;
use crate::program::{Definitions, Expr, FieldType, Function, FunctionId, PredicateId, Query, TypeName, Var};
use crate::source::Span;
use crate::symbols::Symbols;
use crate::syntax::Dialect;
use analysis::{Analysed, Needs};
use assume::Translation;
use builder::{Builder, Slot, Then};
use choices::Choices;
use clauses::Variant;
use loops::Version;
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use variables::Totals;

/// The most sets of fresh arguments that one predicate is compiled for.
const MOST_VARIANTS: usize = 6;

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
    let (mut translation, mut tracked) = (None, None);
    loop {
        match attempt(request, translation.as_ref(), tracked)? {
            Attempt::Done(code) => return Ok(*code),
            Attempt::MetAssumption => translation = Some(assume::translate(request.definitions, request.query)),
            Attempt::MetChoices(met) => tracked = Some(met),
        }
    }
}

/// How compiling ended. It starts again for a feature that it meets, so a query without that pays nothing for it.
enum Attempt {
    Done(Box<Code>),
    MetAssumption,
    MetChoices(Choices),
}

fn attempt(
    request: &Request,
    translation: Option<&Translation>,
    tracked: Option<Choices>,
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
        lazy: request.dialect == Dialect::Dod,
        code: Code { limits: request.limits, ..Code::default() },
        procedures: Vec::new(),
        numbers: FxHashMap::default(),
        variants: FxHashMap::default(),
        call_headers: FxHashMap::default(),
        lifted: Vec::new(),
        lifted_numbers: FxHashMap::default(),
        guessed_types: FxHashSet::default(),
        effort: 0,
        too_large: false,
    };
    compiler.start(request.depth_limit);
    let mut entries = Vec::new();
    while let Some(&procedure) = compiler.procedures.get(entries.len()) {
        entries.push(compiler.compile(procedure));
        if compiler.meets_assumptions {
            return Ok(Attempt::MetAssumption);
        }
        if compiler.is_too_large(0) {
            let (message, hint) = if compiler.effort > request.limits.effort {
                let hint = "split the largest clauses, or those with the most variables or the deepest nesting";
                ("the query takes too much work to compile".to_owned(), hint)
            } else {
                let hint = "overlapping rules multiply each other's cases: make them exclusive, or use `if`";
                (format!("the query needs more than {} instructions", request.limits.instructions), hint)
            };
            return Err(Diagnostic::error("too-large", compiler.span_of(procedure), message).hint(hint));
        }
    }
    if tracked.is_none() && compiler.met.may_meet() {
        return Ok(Attempt::MetChoices(compiler.met));
    }
    Ok(Attempt::Done(Box::new(compiler.link(&entries))))
}

/// A piece of code that can be called.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Procedure {
    Query,
    /// With a bit for each argument that is fresh.
    Predicate(PredicateId, u32),
    Clause(PredicateId, u32, usize),
    Function(FunctionId, Version),
    Rule(FunctionId, usize),
    Lifted(usize),
    /// A call with a stamp: the number of its procedure, and how many arguments that takes.
    Stamped(u32, u32),
    /// Suspended arithmetic, by its index in [`Operation::LAZY`].
    Arithmetic(usize),
    Apply {
        arguments: u32,
        site: u32,
    },
    Routine(Label),
}

/// An expression that has become a procedure.
struct Lifted<'p> {
    expr: &'p Expr,
    header: Cell,
    captured: Rc<[Var]>,
    totals: Rc<Totals>,
    bounds: Bounds,
}

struct Compiler<'p> {
    definitions: &'p Definitions,
    analysis: Analysed<'p>,
    symbols: &'p Symbols,
    query: &'p Query,
    translation: Option<&'p Translation>,
    meets_assumptions: bool,
    met: Choices,
    /// What an earlier attempt met, if this one tracks choices.
    tracked: Option<Choices>,
    /// Whether a term may hold calls.
    lazy: bool,
    code: Code,
    procedures: Vec<Procedure>,
    numbers: FxHashMap<Procedure, u32>,
    variants: FxHashMap<PredicateId, Vec<u32>>,
    call_headers: FxHashMap<(FunctionId, Bounds), Cell>,
    lifted: Vec<Lifted<'p>>,
    lifted_numbers: FxHashMap<*const Expr, usize>,
    guessed_types: FxHashSet<TypeName>,
    /// What counts against [`Limits::effort`].
    effort: usize,
    too_large: bool,
}

impl<'p> Compiler<'p> {
    fn start(&mut self, depth_limit: bool) {
        self.code.uses.depth_limit = depth_limit;
        self.code.uses.assumptions = self.translation.is_some();
        // The state of choices is saved and restored along with the count of calls.
        self.code.uses.calls = self.tracked.is_some();
        self.code.ops = [Op::Fail, Op::Halt].into_iter().chain(Routine::ALL.iter().copied().map(Op::Routine)).collect();
        self.code.register_count = Routine::ALL.iter().map(|routine| routine.arity()).max().unwrap_or(0);
        assemble::find_live(&mut self.code, 0, &mut self.effort);
        self.code.entry = self.procedure(Procedure::Query);
        for index in 0..if self.lazy { Operation::LAZY.len() } else { 0 } {
            let entry = self.procedure(Procedure::Arithmetic(index));
            self.code.calls.push(CallKind { entry, bounds: Bounds::ALL });
        }
    }

    fn function(&self, id: FunctionId) -> &'p Function {
        let translated = self.translation.and_then(|translation| translation.functions.get(&id));
        translated.unwrap_or(&self.definitions.functions[id.0 as usize])
    }

    /// The number of a procedure, which will be compiled in its turn.
    fn procedure(&mut self, procedure: Procedure) -> u32 {
        *self.numbers.entry(procedure).or_insert_with(|| {
            self.procedures.push(procedure);
            self.procedures.len() as u32 - 1
        })
    }

    fn compile(&mut self, procedure: Procedure) -> Label {
        let definitions = self.definitions;
        let query = self.query;
        let predicate = |id| query.predicate(id, definitions);
        let mut builder = Builder::new(self);
        match procedure {
            Procedure::Routine(label) => return label,
            Procedure::Query => builder.query(),
            Procedure::Predicate(id, fresh) => {
                builder.registers(predicate(id).arity);
                match builder.compiler.table(id, fresh) {
                    Some(table) => builder.select(table, predicate(id).arity),
                    None => builder.predicate(Variant::new(id, predicate(id), fresh)),
                }
            }
            Procedure::Clause(id, fresh, clause) => {
                builder.registers(predicate(id).arity);
                builder.lone_clause(&Variant::new(id, predicate(id), fresh), clause);
            }
            Procedure::Function(id, version) => builder.function(id, version),
            Procedure::Stamped(inner, arity) => builder.stamped(builder.compiler.procedures[inner as usize], arity),
            Procedure::Rule(id, rule) => builder.lone_rule(id, rule),
            Procedure::Lifted(number) => {
                let Lifted { expr, captured, totals, bounds, .. } = &builder.compiler.lifted[number];
                builder.lifted(expr, &captured.clone(), totals.clone(), *bounds);
            }
            Procedure::Arithmetic(index) => builder.suspended_arithmetic(index),
            Procedure::Apply { arguments, site } => {
                builder.registers(arguments + 1);
                builder.emit(Op::Apply { arguments, site });
            }
        }
        let entry = builder.finish();
        self.code.procedures.push(entry);
        self.code.owners.push(self.owner(procedure));
        entry
    }

    fn link(mut self, entries: &[Label]) -> Code {
        let code = &mut self.code;
        let transfers = code.ops.iter_mut().filter_map(|op| match op {
            Op::Call(transfer) | Op::TailCall(transfer) => Some(&mut transfer.target),
            _ => None,
        });
        transfers
            .chain(code.calls.iter_mut().map(|call| &mut call.entry))
            .chain(code.closures.iter_mut().map(|closure| &mut closure.entry))
            .chain(code.tables.iter_mut().flat_map(|table| &mut table.entries))
            .chain(code.callable.values_mut())
            .chain([&mut code.entry])
            .for_each(|target| *target = entries[*target as usize]);
        self.code
    }

    fn is_too_large(&mut self, pending: usize) -> bool {
        let Limits { instructions, effort, .. } = self.code.limits;
        self.too_large |= self.code.ops.len() + pending > instructions || self.effort > effort;
        self.too_large
    }

    fn span_of(&self, procedure: Procedure) -> Option<Span> {
        match procedure {
            Procedure::Function(id, _) => self.definitions.functions[id.0 as usize].rules.first().map(|rule| rule.span),
            Procedure::Predicate(id, _) | Procedure::Clause(id, ..) => {
                self.query.predicate(id, self.definitions).clauses.first().map(|clause| clause.span)
            }
            _ => None,
        }
    }

    /// The fresh arguments to call a predicate with: all that are, unless it has too many versions already.
    fn variant(&mut self, predicate: PredicateId, fresh: u32) -> u32 {
        let known = self.variants.entry(predicate).or_default();
        if !known.contains(&fresh) && known.len() < MOST_VARIANTS {
            known.push(fresh);
        }
        known.iter().copied().filter(|known| known & !fresh == 0).max_by_key(|known| known.count_ones()).unwrap_or(0)
    }

    fn table(&mut self, id: PredicateId, fresh: u32) -> Option<u32> {
        if self.query.predicate(id, self.definitions).clauses.len() <= tables::MOST_CLAUSES_IN_LINE {
            return None;
        }
        // A cut under a limit on depth needs a guard around each clause.
        let linked = self.query.linked.get(&id).map(|predicate| tables::rows(predicate).into());
        let rows = linked
            .or_else(|| Some(self.analysis.rows(id)))
            .filter(|rows| !(rows.cuts && self.code.uses.depth_limit))?;
        self.code.uses.levels |= rows.cuts;
        let compiled = rows.rows.iter().enumerate().filter(|(_, row)| matches!(row, Row::Code(_)));
        let entries = compiled.map(|(clause, _)| self.procedure(Procedure::Clause(id, fresh, clause))).collect();
        self.code.tables.push(Table { rows, entries });
        Some(self.code.tables.len() as u32 - 1)
    }

    fn make_all_callable(&mut self) {
        if self.code.callable.is_empty() {
            self.code.uses.effects = true;
            for (&(name, arity), &id) in &self.query.callable {
                let entry = self.procedure(Procedure::Predicate(id, 0));
                self.code.callable.insert(Cell::functor(name, arity), entry);
            }
        }
    }

    fn site(&mut self, span: Span) -> u32 {
        self.code.sites.push(span);
        self.code.sites.len() as u32 - 1
    }

    /// The header of a type that `eq` may guess at, which is an error at some types.
    fn type_header(&mut self, name: TypeName, arity: u32) -> Cell {
        let mut names = vec![name];
        while let Some(name) = names.pop() {
            match name {
                TypeName::Data(id) if self.guessed_types.insert(name) => {
                    let constructors = &self.definitions.types[id.0 as usize].constructors;
                    let mut fields: Vec<&FieldType> = constructors.iter().flat_map(|c| &c.fields).collect();
                    while let Some(field) = fields.pop() {
                        if let FieldType::Named(name, arguments) = field {
                            names.push(*name);
                            fields.extend(arguments.iter());
                        }
                    }
                }
                TypeName::Data(_) | TypeName::Int => {}
                _ => self.code.uses.effects = true,
            }
        }
        name.header(arity)
    }

    fn call_header(&mut self, function: FunctionId, call: &Expr) -> Cell {
        let bounds = self.analysis.bounds(call);
        if let Some(&header) = self.call_headers.get(&(function, bounds)) {
            return header;
        }
        let entry = self.procedure(Procedure::Function(function, Version::Usual));
        let header = self.add_call(call, CallKind { entry, bounds }, call.parts().0.len() as u32);
        self.call_headers.insert((function, bounds), header);
        header
    }

    fn add_call(&mut self, call: &Expr, mut kind: CallKind, mut arity: u32) -> Cell {
        if self.is_stamped(call) {
            kind.entry = self.procedure(Procedure::Stamped(kind.entry, arity));
            arity += 1;
        }
        self.code.calls.push(kind);
        Cell::constant(Kind::Call, self.code.calls.len() as u32 - 1, arity)
    }

    /// Makes a procedure of an expression. Returns the header of its call or closure, and what that captures.
    fn lift(&mut self, expr: &'p Expr, totals: &Rc<Totals>) -> (Cell, Rc<[Var]>) {
        let number = *self.lifted_numbers.entry(expr).or_insert(self.lifted.len());
        if number == self.lifted.len() {
            let captured: Rc<[Var]> = totals.free(std::slice::from_ref(expr), &[]).into_keys().collect();
            let (entry, bounds) = (self.procedure(Procedure::Lifted(number)), self.analysis.bounds(expr));
            let header = if let Expr::Lambda { name, parameters, body } = expr {
                self.met.closures_choose |= self.analysis.chooses(expr, false);
                let needs = Needs::of_lambda(self.definitions, parameters, &body[0]);
                self.code.closures.push(ClosureKind { entry, parameters: parameters.len() as u32, name: *name, needs });
                Cell::constant(Kind::Closure, self.code.closures.len() as u32 - 1, captured.len() as u32)
            } else {
                self.add_call(expr, CallKind { entry, bounds }, captured.len() as u32)
            };
            self.lifted.push(Lifted { expr, header, captured, totals: totals.clone(), bounds });
        }
        (self.lifted[number].header, self.lifted[number].captured.clone())
    }
}

impl<'p> Builder<'_, 'p> {
    fn query(&mut self) {
        let Query { goal, shown, parameters, .. } = self.compiler.query;
        self.begin(Rc::new(Totals::of_query(self.compiler.query)));
        for &parameter in parameters {
            let reg = self.registers(1);
            self.set(parameter, Slot::Seen(reg));
        }
        if self.compiler.code.uses.depth_limit {
            self.measured_body(goal.conjuncts(), None, Then::Continue, |_, goals| goals);
        } else {
            self.opaque(goal);
        }
        let values: Vec<Item> = shown.iter().map(|&(_, var)| Item::Reg(self.variable(var))).collect();
        let tuple = self.construct(Cell::functor(crate::symbols::Atom::CURLY, values.len() as u32), values.into_iter());
        self.call_routine(Routine::Answer, &[tuple], Then::Return);
    }

    /// The procedure of a `lambda`, or of an expression that was put off. It takes the parameters, then the rest.
    fn lifted(&mut self, expr: &'p Expr, captured: &[Var], totals: Rc<Totals>, bounds: Bounds) {
        self.begin(totals);
        let (parameters, body, step) = match expr {
            Expr::Lambda { name, parameters, body } => (&**parameters, &body[0], name.is_none()),
            _ => (&[][..], expr, false),
        };
        for &var in parameters.iter().chain(captured) {
            let reg = self.registers(1);
            self.set(var, Slot::Seen(reg));
        }
        if step {
            self.emit(Op::Step);
        }
        self.bounds = bounds;
        self.tail(body);
    }

    fn select(&mut self, table: u32, arity: u32) {
        self.registers(4);
        self.emit(Op::Select { table, arity });
        self.emit(Op::SelectMore { table, arity });
    }

    fn suspended_arithmetic(&mut self, index: usize) {
        let (first, wanted) = (self.registers(2), self.label());
        let (operation, left, right) = (Operation::LAZY[index], Operand::Reg(first), Operand::Reg(first + 1));
        self.emit(Op::IfWanted(wanted));
        let value = self.define(|to| Op::Arithmetic { operation, to, left, right, slow: HANDLE });
        self.emit(Op::Return(value));
        self.place(wanted);
        let operation = self.load(Cell::int(index as i64));
        self.call_routine(Routine::Solve, &[operation, first, first + 1], Then::Return);
    }
}
