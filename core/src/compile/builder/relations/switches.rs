//! The start of a predicate: switches that tell its clauses apart, like the WAM's `switch_on_term`.
//!
//! A predicate of a few clauses switches on up to three arguments, and in Prolog then on the
//! arguments of those, such as a grammar rule's next word. A large one switches on one argument if
//! that leaves a few clauses, and leaves every other call to its [clause
//! index](crate::compile::clause_index).
//!
//! A clause is passed over only if trying it would have evaluated nothing.

use super::clauses::{MOST_LAYERS, Variant};
use crate::code::{Cell, FAIL, Label, Op, Reg, Tag};
use crate::compile::builder::state::Fact;
use crate::compile::builder::{Builder, Then};
use crate::compile::clause_index::MOST_CLAUSES_IN_LINE;
use crate::compile::compiler::procedure::Procedure;
use crate::compile::subterm::Subterm;
use crate::ir::{Builtin, Goal, Var};
use std::collections::{BTreeMap, BTreeSet};

/// A predicate gets no more switches once it has this many instructions.
const MOST_INDEXING: usize = 4000;
/// A large predicate gets a switch if it has at most so many facts, and at most so many clauses in
/// all. Beyond that, compiling them would take longer than looking them up.
const MOST_SWITCHED_FACTS: usize = 200;
const MOST_SWITCHED: usize = 1024;
/// It gets none on an argument for which more clauses than this have a variable, as each case would
/// repeat those.
const MOST_UNKEYED: usize = 8;
/// For each clause that would evaluate a thunk, so many of its cells are searched for an unbound
/// variable. That keeps a search in vain as cheap as trying the clauses.
const CELLS_PER_CLAUSE: usize = 2;
/// With fewer clauses than this, that search costs more than evaluating a cheap thunk in each.
const LEAST_FORCING: usize = 4;

/// How far the switches on the way to some clauses have come.
#[derive(Clone)]
struct Progress {
    /// The first argument that may be switched on.
    from: Reg,
    /// How many more switches there may be on arguments, and on the arguments of those.
    switches: u32,
    deep_switches: u32,
    /// The registers that were found unbound.
    unbound: Vec<Reg>,
}

impl Progress {
    const START: Progress =
        Progress { from: 0, switches: 3, deep_switches: 2, unbound: Vec::new() };
}

impl<'p> Builder<'_, 'p> {
    /// Compiles a predicate, whose arguments are in the first registers.
    pub fn predicate(&mut self, mut variant: Variant<'p>) {
        let count = variant.predicate.clauses.len();
        let has_index = self.compiler.needs_index(variant.id);
        if has_index && !is_worth_switching(&variant) {
            return self.select(&variant);
        }
        self.open_template(&mut variant);
        variant.copies = vec![0; count];
        let all: Vec<usize> = (0..count).collect();
        if has_index {
            self.switch_among_many(&mut variant);
        } else if count > MOST_CLAUSES_IN_LINE {
            self.chain(&mut variant, &all, &[]);
        } else {
            self.switch_among(&mut variant, &all, Progress::START);
        }
    }

    /// Leaves a call to the predicate's clause index. No register but the arguments may be in use.
    pub fn select(&mut self, variant: &Variant<'p>) {
        let clauses = &variant.predicate.clauses;
        let call = self.compiler.add_index(variant.id, variant.mode);
        if self.compiler.code.indexed_calls[call as usize].rows.cuts {
            self.level();
        } else {
            self.load(Cell::NIL);
        }
        self.load(Cell::int(0));
        self.load(Cell::int(clauses.len() as i64));
        self.emit(Op::Select { call, arity: variant.predicate.arity });
    }

    /// Switches on the first argument that spreads many clauses over several keys.
    fn switch_among_many(&mut self, variant: &mut Variant<'p>) {
        // An earlier argument might hold a thunk, which trying a clause would evaluate.
        let eligible = if self.compiler.lazy { 1 } else { usize::MAX };
        let mut groupings = variant
            .arguments(0, false)
            .take(eligible)
            .map(|(on, _)| (on, group_by_key(variant, on)));
        let Some((on, (keyed, unkeyed))) = groupings
            .find(|(_, (keyed, unkeyed))| keyed.len() > 1 && unkeyed.len() <= MOST_UNKEYED)
        else {
            return self.select(variant);
        };
        let [otherwise, indexed] = self.labels();
        let mut cases = Vec::new();
        let mut branches = vec![(otherwise, Fact::Other, unkeyed.clone())];
        for (key, mut clauses) in keyed {
            let mut case = self.case(key);
            clauses.extend(&unkeyed);
            clauses.sort_unstable();
            if clauses.len() <= MOST_CLAUSES_IN_LINE {
                branches.push((case.target, Fact::Shape(key, case.fields), clauses));
            } else {
                case.target = indexed;
            }
            cases.push(case);
        }
        self.switch(on, cases, otherwise, indexed, indexed);
        for (label, fact, clauses) in branches {
            self.place(label);
            self.branch_off(|builder| {
                builder.state.facts.insert(on, fact);
                builder.switch_among(
                    variant,
                    &clauses,
                    Progress { from: on + 1, switches: 1, ..Progress::START },
                );
            });
        }
        self.place(indexed);
        let arguments: Vec<Reg> = (0..variant.predicate.arity).collect();
        self.call(Procedure::Indexed(variant.id, variant.mode), &arguments, Then::Return);
    }

    /// Switches on a register that tells a few clauses apart, and does so again in each case.
    fn switch_among(&mut self, variant: &mut Variant<'p>, clauses: &[usize], progress: Progress) {
        self.unbound = progress.unbound.clone();
        let clauses: Vec<usize> =
            clauses.iter().copied().filter(|&clause| !self.is_ruled_out(variant, clause)).collect();
        let Some((on, keys, mut progress)) = self.next_switch(variant, &clauses, &progress) else {
            return self.chain(variant, &clauses, &progress.unbound);
        };
        let cases: Vec<_> = keys.into_iter().map(|key| self.case(key)).collect();
        let [otherwise, is_unbound, pending] = self.labels();
        if self.may_force_once(variant, &clauses, on, &progress) {
            let thunk = self.label();
            self.switch(on, cases.clone(), otherwise, is_unbound, thunk);
            self.place(thunk);
            self.force_if_known(on, CELLS_PER_CLAUSE * clauses.len(), pending);
        }
        self.switch(on, cases.clone(), otherwise, is_unbound, pending);
        let known = cases.iter().map(|case| (case.target, Fact::Shape(case.key, case.fields)));
        for (label, fact) in known.chain([(otherwise, Fact::Other)]) {
            self.place(label);
            self.branch_off(|builder| {
                builder.state.facts.insert(on, fact);
                builder.switch_among(variant, &clauses, progress.clone());
            });
        }
        self.place(is_unbound);
        progress.unbound.push(on);
        self.branch_off(|builder| builder.switch_among(variant, &clauses, progress));
        // The argument is a thunk whose early evaluation could show. Each clause decides for
        // itself.
        self.place(pending);
        if self.compiler.lazy {
            self.shared_chain(variant, &clauses);
        } else {
            self.emit(Op::Fail);
        }
    }

    /// Whether evaluating a thunk in `on` once can stand for each clause doing so, provided that it
    /// holds no unbound variable. Each clause must evaluate it before it evaluates or binds
    /// anything else. None may have an integer there, as that tells the thunk which value is wanted
    /// and so may end its evaluation sooner.
    fn may_force_once(
        &mut self,
        variant: &Variant<'p>,
        clauses: &[usize],
        on: Reg,
        progress: &Progress,
    ) -> bool {
        let compiler = &self.compiler;
        let is_plain = compiler.may_suppose_plain && compiler.met.thunks_are_plain();
        if clauses.len() < LEAST_FORCING
            || !compiler.lazy
            || !is_plain
            || !progress.unbound.is_empty()
        {
            return false;
        }
        self.state.facts.insert(on, Fact::Other);
        let all_force = clauses.iter().all(|&clause| {
            let key = Subterm::new(&variant.predicate.clauses[clause].head[on as usize]).key();
            key.is_some_and(|key| !key.is(Tag::Int)) && self.is_ruled_out(variant, clause)
        });
        self.state.facts.remove(&on);
        all_force
    }

    /// Evaluates a thunk of at most so many cells that holds no unbound variable. With any other,
    /// the code goes to `otherwise`.
    fn force_if_known(&mut self, thunk: Reg, cells: usize, otherwise: Label) {
        self.compiler.supposes_plain = true;
        let cells = self.define(|to| Op::Load { to, value: Cell::int(cells as i64) });
        let is_known = self.define(Op::NewVariable);
        self.builtin(Builtin::KnownWithin, &[thunk, cells, is_known], 0b100);
        let known = self.case(Cell::boolean(true));
        self.switch(is_known, vec![known], otherwise, FAIL, FAIL);
        self.place(known.target);
        self.emit(Op::Force(thunk));
    }

    /// The register to switch on next, the keys that the clauses have there, and the progress after
    /// that.
    fn next_switch(
        &mut self,
        variant: &Variant<'p>,
        clauses: &[usize],
        progress: &Progress,
    ) -> Option<(Reg, BTreeSet<Cell>, Progress)> {
        if clauses.len() < 2 || self.draft.ops.len() >= MOST_INDEXING {
            return None;
        }
        let head = |clause: usize, argument: Reg| {
            Subterm::new(&variant.predicate.clauses[clause].head[argument as usize])
        };
        let arguments: Vec<Reg> =
            variant.arguments(clauses[0], false).map(|(reg, _)| reg).collect();
        for &on in arguments.iter().filter(|&&reg| reg >= progress.from && progress.switches > 0) {
            if !variant.is_template(on) && self.tells_apart(variant, clauses, on) {
                let keys = clauses.iter().filter_map(|&clause| head(clause, on).key()).collect();
                return Some((
                    on,
                    keys,
                    Progress { from: on + 1, switches: progress.switches - 1, ..progress.clone() },
                ));
            }
        }
        // Two clauses are told apart as quickly by their own tests.
        if self.compiler.lazy || progress.deep_switches == 0 || clauses.len() < 3 {
            return None;
        }
        for argument in arguments {
            let Some(&Fact::Shape(key, fields)) = self.state.facts.get(&argument) else { continue };
            let heads = clauses.iter().map(|&clause| head(clause, argument));
            let rows: Vec<Vec<Subterm>> =
                heads.filter(|head| head.key() == Some(key)).map(Subterm::fields).collect();
            for (field, on) in (fields..fields + key.arity()).enumerate() {
                let keys: BTreeSet<Cell> = rows.iter().filter_map(|row| row[field].key()).collect();
                if keys.len() > 1 && !progress.unbound.contains(&on) && !variant.is_fresh_field(on)
                {
                    return Some((
                        on,
                        keys,
                        Progress { deep_switches: progress.deep_switches - 1, ..progress.clone() },
                    ));
                }
            }
        }
        None
    }

    /// Whether a switch on an argument could rule a clause out.
    fn tells_apart(&mut self, variant: &Variant<'p>, clauses: &[usize], argument: Reg) -> bool {
        self.state.facts.insert(argument, Fact::Other);
        let rules_out = clauses.iter().any(|&clause| self.is_ruled_out(variant, clause));
        self.state.facts.remove(&argument);
        rules_out
    }

    /// Whether what is known makes the head fail, before anything would be evaluated.
    fn is_ruled_out(&self, variant: &Variant<'p>, clause: usize) -> bool {
        let mut seen = Vec::new();
        for (reg, part) in variant.arguments(clause, false) {
            if self.clashes(reg, part) {
                return true;
            }
            let layers = match self.state.facts.get(&reg) {
                Some(_) => 1,
                // An earlier argument may have bound this one, but only to a linear pattern.
                None if self.unbound.contains(&reg) => MOST_LAYERS,
                None => 0,
            };
            // Unifying this argument might evaluate a thunk, so a clash further right must not skip
            // it.
            if self.compiler.lazy && !is_linear(part, layers, &mut seen) {
                return false;
            }
        }
        false
    }

    /// Whether a switch has found another constructor in a register than a pattern has there, or
    /// within it.
    fn clashes(&self, reg: Reg, pattern: Subterm) -> bool {
        match (pattern.key(), self.state.facts.get(&reg)) {
            (Some(key), Some(&Fact::Shape(known, fields))) if key == known => {
                key.arity() > 0
                    && (fields..).zip(pattern.fields()).any(|(reg, field)| self.clashes(reg, field))
            }
            (Some(_), Some(Fact::Shape(..) | Fact::Other)) => true,
            _ => false,
        }
    }
}

fn is_worth_switching(variant: &Variant) -> bool {
    let clauses = &variant.predicate.clauses;
    clauses.len() <= MOST_SWITCHED
        && clauses.iter().filter(|clause| clause.body == Goal::True).count() <= MOST_SWITCHED_FACTS
}

/// The clauses by their key for an argument, and those that have none.
fn group_by_key(variant: &Variant, argument: Reg) -> (BTreeMap<Cell, Vec<usize>>, Vec<usize>) {
    let mut keyed: BTreeMap<Cell, Vec<usize>> = BTreeMap::new();
    let mut unkeyed = Vec::new();
    for (number, clause) in variant.predicate.clauses.iter().enumerate() {
        match Subterm::new(&clause.head[argument as usize]).key() {
            Some(key) => keyed.entry(key).or_default().push(number),
            None => unkeyed.push(number),
        }
    }
    (keyed, unkeyed)
}

/// Whether a pattern has at most `layers` layers of constructors, and repeats no variable, whether
/// its own or one in `seen`. Its variables are added to `seen`.
fn is_linear(part: Subterm, layers: u32, seen: &mut Vec<Var>) -> bool {
    match (part.variable(), part.key()) {
        (Some(var), _) if seen.len() < 64 && !seen.contains(&var) => {
            seen.push(var);
            true
        }
        (_, Some(_)) => {
            layers > 0 && part.fields().into_iter().all(|field| is_linear(field, layers - 1, seen))
        }
        _ => false,
    }
}
