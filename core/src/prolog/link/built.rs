//! What an implication that is built at run time may assume, and the clauses that let the library
//! do so.
//!
//! The heads in such an implication take their names from the terms of reachable clauses, so only
//! those predicates need be assumable. For each, `'$assume_head'/3` gets three clauses with an
//! implication that is written out: one assumes a fact, and two assume a clause that is held as a
//! term, with or without a cut.
//!
//! ```text
//! '$assume_head'(p(X), fact, Record) :- p(X) => Record is what is now in force.
//! ```
//!
//! `clause/2` and the built-ins that make atoms could supply any name at all. That is seldom meant,
//! so the predicates that are named in no other way get no such clauses. They are [held as
//! terms](crate::ir::HeldAsTerms). So are all but the first few if `=>` stands only in data.

use crate::ir::Builtin;
use crate::ir::trees::{atom, compound, made_up};
use crate::ir::{Assumption, Clause, Expr, Goal, HeldAsTerms, PredicateId, Var};
use crate::nested::descend;
use crate::prolog::database::Database;
use crate::prolog::lint::refusals;
use crate::prolog::lower::{ClauseContext, Lowerer};
use crate::prolog::names::{Key, Meaning, Namespace, known};
use crate::symbols::Atom;
use rustc_hash::FxHashSet;
use std::collections::BTreeSet;

/// The most predicates that get clauses of `'$assume_head'/3` because a term names them, if `=>`
/// stands only in data. Those clauses are slow to compile, and will most likely never run.
const MOST_UNLIKELY: usize = 32;

/// The names that an implication which is built at run time may meet.
#[derive(Clone, Default, PartialEq)]
pub struct AssumableNames {
    /// The predicates that it can assume.
    pub open: BTreeSet<Key>,
    /// The built-in predicates, which it cannot assume.
    closed: BTreeSet<Key>,
    modules: BTreeSet<Key>,
    /// The program's predicates that it can assume too, but only as terms.
    loose: BTreeSet<Key>,
    /// The open predicates that nothing defines, and that may just be misspelt. A call of one is an
    /// error until its branch has run an implication.
    pub doubtful: BTreeSet<Key>,
    /// Whether a goal of the program is such an implication. If none is, `=>` occurs only in terms,
    /// where it is most likely the program's own connective.
    is_written: bool,
}

/// The names in the terms of the program's reachable clauses.
pub struct MentionedNames {
    /// `'$unknown'/2` and `'$expect_implied'/2`, whose arguments are no terms of the program.
    unknown: [PredicateId; 2],
    /// The predicates that are called, and that nothing defines.
    undefined: FxHashSet<Key>,
    /// The name and arity of every term.
    keys: FxHashSet<Key>,
    /// The names that occur outside the facts behind `clause/2`.
    spelled: FxHashSet<Atom>,
    /// The predicates that are assumed by an implication that is written out, or by a module.
    pub assumed: FxHashSet<PredicateId>,
}

impl MentionedNames {
    pub fn new(lowerer: &Lowerer) -> MentionedNames {
        MentionedNames {
            unknown: ["$unknown", "$expect_implied"]
                .map(|name| lowerer.names.library(name, 2, lowerer.symbols)),
            undefined: FxHashSet::default(),
            keys: FxHashSet::default(),
            spelled: FxHashSet::default(),
            assumed: FxHashSet::default(),
        }
    }

    /// Takes in the names within these parts. `is_reflected` says that they are of a fact behind
    /// `clause/2`.
    pub fn add(&mut self, (exprs, goals): (&[Expr], &[Goal]), is_reflected: bool) {
        descend(|| {
            for expr in exprs {
                if let Expr::Construct(name, arguments) = expr {
                    self.keys.insert((*name, arguments.len() as u32));
                    if !is_reflected {
                        self.spelled.insert(*name);
                    }
                }
                self.add(expr.parts(), is_reflected);
            }
            for goal in goals {
                for assumption in goal.assumptions() {
                    if let Assumption::Clause { predicate, .. } = assumption {
                        self.assumed.insert(*predicate);
                    }
                    self.add(assumption.parts(), is_reflected);
                }
                match (goal, goal.parts().0) {
                    (Goal::Call(id, _), [Expr::Construct(name, _), Expr::Integer(arity)])
                        if self.unknown.contains(id) =>
                    {
                        self.undefined.extend(u32::try_from(arity).map(|arity| (*name, arity)));
                    }
                    _ => self.add(goal.parts(), is_reflected),
                }
            }
        })
    }
}

impl AssumableNames {
    pub fn new(is_written: bool) -> AssumableNames {
        AssumableNames { is_written, ..AssumableNames::default() }
    }

    /// Takes in all that the terms name, or all that there is if the program makes names from text.
    pub fn extend(
        &mut self,
        terms: &MentionedNames,
        makes_names: bool,
        database: &Database,
        lowerer: &Lowerer,
    ) {
        let names = &database.names;
        let symbols = lowerer.symbols;
        let mentioned: FxHashSet<Atom> = terms.keys.iter().map(|&(name, _)| name).collect();
        let is_named = |key: &Key| makes_names || mentioned.contains(&key.0);
        let refused = refusals(names, &database.library, symbols);
        let mut own: Vec<(PredicateId, Key)> = names
            .own
            .iter()
            .filter(|(key, _)| is_named(key))
            .map(|(&key, &id)| (id, key))
            .collect();
        own.sort_unstable();
        for (id, key) in own {
            let has_room = self.is_written || self.open.len() < MOST_UNLIKELY;
            if has_room && terms.spelled.contains(&key.0) || terms.assumed.contains(&id) {
                self.open.insert(key);
            } else {
                self.loose.insert(key);
            }
        }
        self.loose.retain(|key| !self.open.contains(key));
        self.open.extend(lowerer.borrowed.keys().copied().filter(is_named));
        for &key in terms.undefined.iter().filter(|key| is_named(key) && !refused.contains_key(key))
        {
            self.open.insert(key);
            if !(self.is_written && terms.spelled.contains(&key.0)) {
                self.doubtful.insert(key);
            }
        }
        self.modules.extend(names.modules.keys().copied().filter(is_named));
        for key in names.system.keys().chain(refused.keys()).copied().filter(is_named) {
            match names.find(key, Namespace::Program, symbols) {
                Some(Meaning::Own(_)) => {}
                // Borrowing a name slows its calls, so a predicate of the library is open only if
                // some term has both its name and its arity.
                Some(Meaning::Library(id))
                    if terms.keys.contains(&key) && !database.library[id].free =>
                {
                    self.open.insert(key);
                }
                _ => {
                    self.closed.insert(key);
                }
            }
        }
    }

    pub fn held_as_terms(&self, lowerer: &Lowerer) -> HeldAsTerms {
        let mut predicates: Vec<PredicateId> =
            self.loose.iter().map(|key| lowerer.names.own[key]).collect();
        predicates.sort_unstable();
        HeldAsTerms { holder: lowerer.names.library("$other", 1, lowerer.symbols), predicates }
    }

    /// The clauses of the library's predicate of this name, if it is one that is filled in from
    /// these names.
    pub fn table(&self, name: &str, lowerer: &mut Lowerer) -> Option<Vec<Clause>> {
        let symbols = lowerer.symbols;
        match name {
            "$head_kind" => {
                let kinds =
                    [(&self.open, "open"), (&self.closed, "closed"), (&self.modules, "module")];
                let rows = kinds
                    .into_iter()
                    .flat_map(|(keys, kind)| keys.iter().map(move |&key| (key, kind)));
                let head = |((name, arity), kind): (Key, _)| {
                    vec![atom(name), Expr::Integer(arity.into()), atom(known(kind, symbols))]
                };
                Some(rows.map(|row| made_up(head(row), Goal::True)).collect())
            }
            "$writes_implications" => {
                Some(Vec::from_iter(self.is_written.then(|| made_up(Vec::new(), Goal::True))))
            }
            "$assume_module" => {
                Some(self.modules.iter().map(|&key| lowerer.module_row(key)).collect())
            }
            "$assume_head" => {
                let other =
                    ((known("$other", symbols), 1), lowerer.names.library("$other", 1, symbols));
                let own = self.open.iter().filter_map(|&key| match lowerer.meaning(key) {
                    Some(Meaning::Own(id)) => Some((key, id)),
                    _ => None,
                });
                let heads: Vec<_> = [other].into_iter().chain(own).collect();
                Some(heads.into_iter().flat_map(|(key, id)| lowerer.head_rows(key, id)).collect())
            }
            _ => None,
        }
    }
}

impl Lowerer<'_> {
    fn several(&mut self, count: u32) -> Vec<Expr> {
        (0..count).map(|_| self.variable()).collect()
    }

    /// A clause that makes an assumption, and gives what is then in force as its last argument.
    fn row(&mut self, mut head: Vec<Expr>, assumption: Option<Assumption>) -> Clause {
        let record = self.variable();
        head.push(record.clone());
        let take = Goal::Builtin(Builtin::Assumptions, [record].into());
        made_up(head, Goal::Assume(assumption.into_iter().collect(), [take].into()))
    }

    fn module_row(&mut self, (name, arity): Key) -> Clause {
        self.context = ClauseContext::default();
        let term = compound(name, self.several(arity));
        self.row(vec![term.clone()], self.as_module(&term))
    }

    /// The three clauses of `'$assume_head'/3` for one predicate.
    fn head_rows(&mut self, (name, arity): Key, predicate: PredicateId) -> [Clause; 3] {
        ["fact", "plain", "cutting"].map(|form| {
            self.context = ClauseContext::default();
            let arguments = self.several(arity);
            let held = self.variable();
            let form_name = known(form, self.symbols);
            let term = compound(name, arguments.clone());
            if form == "fact" {
                let clause = made_up(arguments, Goal::Builtin(Builtin::Step, [].into()));
                let assumption = Assumption::Clause { predicate, own: [].into(), clause };
                return self.row(vec![term, atom(form_name)], Some(assumption));
            }
            let first_own = self.context.variables;
            let clause = self.held_clause((name, arity), &held, form == "cutting");
            let own = (first_own..self.context.variables).map(Var).collect();
            self.row(
                vec![term, compound(form_name, vec![held])],
                Some(Assumption::Clause { predicate, own, clause }),
            )
        })
    }

    /// The clause that runs one which is `held` as a term. A cut in a called term would be local,
    /// so with `cuts` the body runs up to its first cut, this clause cuts for it, and the rest runs
    /// after.
    fn held_clause(&mut self, (name, arity): Key, held: &Expr, cuts: bool) -> Clause {
        let head = self.several(arity);
        let body = self.variable();
        let rest = self.variable();
        let nil = atom(Atom::NIL);
        let instance = self.call_library(
            "$instance",
            vec![held.clone(), compound(name, head.clone()), body.clone()],
        );
        let mut goals = vec![instance, Goal::Builtin(Builtin::Step, [].into())];
        if cuts {
            let met_none = Goal::Builtin(Builtin::Identical, [rest.clone(), nil].into());
            goals.push(self.call_library("$until_cut", vec![body, rest.clone()]));
            goals.push(Goal::If([met_none, Goal::True, Goal::Cut].into()));
            goals.push(self.call_library("$after_cut", vec![rest]));
        } else {
            goals.push(self.call_library("$run", vec![body, nil]));
        }
        made_up(head, Goal::all(goals))
    }
}
