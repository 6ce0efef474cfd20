//! The clauses that [switches](super::switches) have left, each with as few choice points as can be
//! had.
//!
//! A predicate is compiled once for each set of *fresh* arguments that it is called with. Unifying
//! one of those, or a fresh field of a template, cannot fail, so it is put off until the clause's
//! tests have passed. None of this may show: a clause is passed over only if trying it would have
//! evaluated nothing, and a test runs early only once the head is sure to unify.

use crate::code::{Label, Op, Reg};
use crate::compile::builder::matching::Side;
use crate::compile::builder::state::{Fact, Slot};
use crate::compile::builder::{Barrier, Builder, Then};
use crate::compile::compiler::modes::{Mode, Template};
use crate::compile::compiler::procedure::Procedure;
use crate::compile::subterm::Subterm;
use crate::compile::variables::Occurrences;
use crate::ir::{Clause, Expr, Goal, Predicate, PredicateId};
use crate::source::Span;
use std::rc::Rc;

/// The most copies of one clause in line. Further uses call it as a procedure.
const MOST_COPIES: u32 = 3;
/// The most later clauses that are tested in the hope of needing no choice point.
const MOST_LOOKAHEAD: usize = 2;
/// The most layers of a head that are tested ahead of time.
pub(super) const MOST_LAYERS: u32 = 4;

/// A predicate, with what its callers promise about the arguments.
pub struct Variant<'p> {
    pub(super) id: PredicateId,
    pub(super) predicate: &'p Predicate,
    pub(super) mode: Mode,
    /// The first of the registers with the template's fields, if there is a template.
    fields: Reg,
    /// How often each clause has been compiled so far.
    pub(super) copies: Vec<u32>,
}

impl<'p> Variant<'p> {
    pub fn new(id: PredicateId, predicate: &'p Predicate, mode: Mode) -> Self {
        Variant { id, predicate, mode, fields: 0, copies: Vec::new() }
    }

    /// The arguments of a head that are fresh, or those that are not, each with its register.
    pub(super) fn arguments(
        &self,
        clause: usize,
        fresh: bool,
    ) -> impl Iterator<Item = (Reg, Subterm<'p>)> + use<'p> {
        let mode = self.mode;
        let head = (0..).zip(self.predicate.clauses[clause].head.iter().map(Subterm::new));
        head.filter(move |&(reg, _)| mode.is_fresh(reg) == fresh)
    }

    /// Like [`Self::arguments`], but where the head spells the template out, its fields stand in
    /// its place.
    fn parts(&self, clause: usize, fresh: bool) -> Vec<(Reg, Subterm<'p>)> {
        let mut parts: Vec<_> = self.arguments(clause, fresh).collect();
        if let Some((argument, template)) = self.mode.template {
            let pattern = Subterm::new(&self.predicate.clauses[clause].head[argument as usize]);
            if pattern.key() == Some(template.key) {
                parts.retain(|&(reg, _)| reg != argument);
                let fields = (self.fields..).zip(pattern.fields());
                parts.extend(fields.filter(|&(reg, _)| self.is_fresh_field(reg) == fresh));
            }
        }
        parts
    }

    fn template_in(&self, reg: Reg) -> Option<Template> {
        self.mode.template.filter(|&(argument, _)| argument == reg).map(|(_, template)| template)
    }

    pub(super) fn is_template(&self, reg: Reg) -> bool {
        self.template_in(reg).is_some()
    }

    /// Whether a register has a fresh field of the template.
    pub(super) fn is_fresh_field(&self, reg: Reg) -> bool {
        let is_fresh = |template: Template| template.is_fresh(reg - self.fields);
        reg >= self.fields && self.mode.template.is_some_and(|(_, template)| is_fresh(template))
    }
}

impl<'p> Builder<'_, 'p> {
    /// Compiles one clause as a procedure. The level that it cuts to follows the arguments.
    pub fn lone_clause(&mut self, mut variant: Variant<'p>, clause: usize) {
        let level = self.registers(1);
        self.barrier = Some(Barrier { level, reopen: None });
        self.open_template(&mut variant);
        self.whole_clause(&variant, clause);
    }

    /// Puts the fields of the variant's template in registers, if it has one.
    pub(super) fn open_template(&mut self, variant: &mut Variant<'p>) {
        if let Some((argument, Template { key, .. })) = variant.mode.template {
            variant.fields = self.fields_of(argument, key);
            self.state.facts.insert(argument, Fact::Shape(key, variant.fields));
        }
    }

    /// Lets a variable of the head stand for the template, if `reg` has that and the variable has
    /// not occurred yet. Returns whether it did.
    fn name_template(&mut self, variant: &Variant<'p>, reg: Reg, part: Subterm<'p>) -> bool {
        let Some((var, template)) = part.variable().zip(variant.template_in(reg)) else {
            return false;
        };
        let is_new = self.slot(var) == Slot::Unseen(None);
        if is_new {
            self.set(var, Slot::Seen(reg));
            self.state.template = Some((var, template));
        }
        is_new
    }

    /// Unifies a part of the head that is not fresh.
    fn unify_input(&mut self, variant: &Variant<'p>, reg: Reg, part: Subterm<'p>) {
        if self.name_template(variant, reg, part) {
            return;
        }
        match part.variable().zip(variant.template_in(reg)) {
            Some((var, template)) => {
                let other = self.variable(var);
                self.fill_from_register(reg, template, other);
            }
            None => self.unify_with(reg, Side::Left, part),
        }
    }

    /// Tries the clauses in order.
    pub(super) fn chain(&mut self, variant: &mut Variant<'p>, clauses: &[usize], unbound: &[Reg]) {
        let starts: Vec<Label> = clauses.iter().map(|_| self.label()).collect();
        let cuts = |&clause: &usize| variant.predicate.clauses[clause].body.has_cut();
        let measured = self.compiler.code.uses.depth_limit && clauses.iter().any(cuts);
        for (index, &clause) in clauses.iter().enumerate() {
            self.place(starts[index]);
            self.unbound = unbound.to_vec();
            let later: Vec<_> = (index + 1..clauses.len())
                .take(MOST_LOOKAHEAD + 1)
                .map(|i| (clauses[i], starts[i]))
                .collect();
            self.branch_off(|builder| match measured {
                true => {
                    builder.measured_clause(variant, clause, later.first().map(|&(_, start)| start))
                }
                false => builder.clause_before(variant, clause, &later),
            });
        }
        self.emit(Op::Fail);
    }

    /// Tries the clauses in order, with no tests ahead and no copies of them.
    pub(super) fn shared_chain(&mut self, variant: &Variant<'p>, clauses: &[usize]) {
        for (index, &clause) in clauses.iter().enumerate() {
            let next = self.label();
            if index + 1 < clauses.len() {
                self.emit(Op::Try(next));
            }
            self.call_clause(variant, clause);
            self.place(next);
        }
        self.emit(Op::Fail);
    }

    /// Tries a clause. `later` has the next few clauses, with their labels. If the head and the
    /// leading tests can be decided in line, they run before any choice point is pushed, and a cut
    /// right after them needs none at all. Otherwise the code goes on to try the clause in the
    /// ordinary way.
    fn clause_before(
        &mut self,
        variant: &mut Variant<'p>,
        clause: usize,
        later: &[(usize, Label)],
    ) {
        let source = &variant.predicate.clauses[clause];
        variant.copies[clause] += 1;
        let mut in_line = variant.copies[clause] <= MOST_COPIES;
        if let Some(&(_, next)) = later.first() {
            let unsure = self.label();
            let unbound = self.unbound.clone();
            self.branch_off(|builder| {
                let rest = builder.probe(variant, clause, next, unsure, true);
                let commits = matches!(rest.first(), Some(Goal::Cut));
                if in_line
                    && (commits || rest.len() < source.body.conjuncts().len())
                    && !builder.is_dead()
                {
                    in_line = false;
                    let rest = &rest[commits as usize..];
                    builder.save_level(rest);
                    if !commits {
                        builder.try_later(variant, later, false);
                    }
                    builder.note_origin(source.span);
                    builder.step(source.free, source.span);
                    builder.bind_outputs(variant, clause);
                    builder.goals(rest, Then::Return);
                }
            });
            self.place(unsure);
            self.unbound = unbound;
        }
        self.save_level(source.body.conjuncts());
        self.try_later(variant, later, true);
        if in_line { self.whole_clause(variant, clause) } else { self.call_clause(variant, clause) }
    }

    /// Whether the next instruction cannot be reached.
    fn is_dead(&self) -> bool {
        let end = self.draft.ops.len();
        self.draft.ops.last().is_some_and(|op| !op.falls_through())
            && !self.draft.label_targets.contains(&end)
    }

    /// Saves the level for a cut, if these goals have one.
    fn save_level(&mut self, goals: &[Goal]) {
        self.barrier =
            goals.iter().any(Goal::has_cut).then(|| Barrier { level: self.level(), reopen: None });
    }

    fn call_clause(&mut self, variant: &Variant<'p>, clause: usize) {
        let arguments: Vec<Reg> =
            (0..variant.predicate.arity).chain(self.barrier.map(|b| b.level)).collect();
        self.call(Procedure::Clause(variant.id, variant.mode, clause), &arguments, Then::Return);
    }

    /// Pushes a choice point for the first of the later clauses that may succeed, if there is one.
    /// `reach` is as for [`Self::probe`].
    fn try_later(&mut self, variant: &Variant<'p>, later: &[(usize, Label)], reach: bool) {
        if later.len() > MOST_LOOKAHEAD {
            return self.emit(Op::Try(later[0].1));
        }
        let done = self.label();
        let occurrences = self.occurrences.clone();
        for &(clause, start) in later {
            let [fails, possible] = self.labels();
            self.branch_off(|builder| builder.probe(variant, clause, fails, possible, reach));
            self.place(possible);
            self.emit(Op::Try(start));
            self.emit(Op::Jump(done));
            self.place(fails);
        }
        self.place(done);
        self.occurrences = occurrences;
    }

    /// Tests a clause's head and leading goals without changing anything, and returns the goals
    /// that are left. A clause adds depth even if its first test fails, so `reach` asks to note
    /// that step under a limit on depth.
    fn probe(
        &mut self,
        variant: &Variant<'p>,
        clause: usize,
        fails: Label,
        unsure: Label,
        reach: bool,
    ) -> &'p [Goal] {
        let source = &variant.predicate.clauses[clause];
        self.begin_clause(source);
        let mut goals = source.body.conjuncts();
        for (reg, part) in variant.parts(clause, false) {
            let is_named = self.name_template(variant, reg, part);
            if !is_named && !self.probe_term(reg, part, fails, unsure, 0) {
                self.emit(Op::Jump(unsure));
                return goals;
            }
        }
        let mut reach = reach && self.compiler.code.uses.depth_limit && !source.free;
        while let Some(test) = goals.first().and_then(|goal| self.as_test(goal)) {
            if std::mem::take(&mut reach) {
                self.emit(Op::Reach(unsure));
            }
            self.test(test, fails, unsure);
            goals = &goals[1..];
        }
        goals
    }

    /// Tests that a register matches a pattern, without binding anything. Returns false if the code
    /// can never find that it does.
    fn probe_term(
        &mut self,
        reg: Reg,
        part: Subterm<'p>,
        fails: Label,
        unsure: Label,
        layer: u32,
    ) -> bool {
        if let Some(var) = part.variable() {
            match self.slot(var) {
                Slot::Seen(left) => {
                    self.emit(Op::Same { left, right: reg, deep: true, different: fails, unsure })
                }
                _ => self.set(var, Slot::Seen(reg)),
            }
            return true;
        }
        let Some(key) = part.key().filter(|_| layer < MOST_LAYERS && !self.unbound.contains(&reg))
        else {
            return false;
        };
        let fields = match self.state.facts.get(&reg) {
            Some(&Fact::Shape(known, fields)) if known == key => fields,
            Some(Fact::Shape(..) | Fact::Other) => {
                self.emit(Op::Jump(fails));
                return false;
            }
            _ => {
                let case = self.case(key);
                self.switch(reg, vec![case], fails, unsure, unsure);
                self.place(case.target);
                case.fields
            }
        };
        part.fields()
            .into_iter()
            .zip(fields..)
            .all(|(field, reg)| self.probe_term(reg, field, fails, unsure, layer + 1))
    }

    fn begin_clause(&mut self, clause: &Clause) {
        self.begin(Rc::new(Occurrences::new(
            &[],
            &clause.head,
            std::slice::from_ref(&clause.body),
            &[],
        )));
    }

    fn whole_clause(&mut self, variant: &Variant<'p>, clause: usize) {
        let rest = self.head(variant, clause, variant.predicate.clauses[clause].body.conjuncts());
        self.goals(rest, Then::Return);
    }

    /// Unifies the head and runs the leading tests of `goals`. Returns the other goals.
    fn head(&mut self, variant: &Variant<'p>, clause: usize, mut goals: &'p [Goal]) -> &'p [Goal] {
        let source = &variant.predicate.clauses[clause];
        self.begin_clause(source);
        self.note_origin(source.span);
        // A call in the head may need the types and the assumptions, so their variables are bound
        // before all else.
        let written = self.compiler.written(variant.id);
        let is_hidden = |&(reg, part): &(Reg, Subterm)| {
            let hidden = written.first + written.arity..variant.predicate.arity;
            hidden.contains(&reg) && part.variable().is_some()
        };
        let (hidden, others): (Vec<_>, Vec<_>) =
            variant.parts(clause, false).into_iter().partition(is_hidden);
        for (reg, part) in hidden.into_iter().chain(others) {
            self.unify_input(variant, reg, part);
        }
        self.step(source.free, source.span);
        while let Some(goal) = goals.first().filter(|goal| self.as_test(goal).is_some()) {
            self.goal(goal, Then::Continue);
            goals = &goals[1..];
        }
        self.bind_outputs(variant, clause);
        goals
    }

    /// Emits the step of a clause or rule. A `free` one adds no depth, and only spends fuel.
    pub fn step(&mut self, free: bool, span: Span) {
        if free { self.emit(Op::Poll) } else { self.count(span) }
    }

    /// Binds the fresh arguments to their terms in the head. One whose term is a singleton variable
    /// is left as it is.
    fn bind_outputs(&mut self, variant: &Variant<'p>, clause: usize) {
        for (reg, part) in variant.parts(clause, true) {
            if !matches!(part.expr(), Some(Expr::Variable(var)) if self.occurrences.of(*var) == 1) {
                self.bind_fresh(reg, None, part);
            }
        }
    }

    /// Tries a clause under a limit on depth, where some clause has a cut. `next` tries the later
    /// ones.
    fn measured_clause(&mut self, variant: &Variant<'p>, clause: usize, next: Option<Label>) {
        let goals = variant.predicate.clauses[clause].body.conjuncts();
        self.measured_body(goals, next, Then::Return, |builder, goals| {
            builder.head(variant, clause, goals)
        });
    }
}
