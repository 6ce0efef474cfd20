//! Gives a query what it can reach: the library's predicates, lowered, and those that `call/N` may
//! find.
//!
//! Only the predicates that `call/N` may find are compiled for it. Often `closures` can trace every
//! goal to where it is written. Otherwise a goal takes its name from a term of some reachable
//! clause, unless a built-in makes names from text. It has no fewer arguments than that term,
//! unless a built-in takes names out of terms.
//!
//! ```text
//! pick(G) :- member(G, [red, green]).
//! ?- pick(G), call(G).
//!
//! reached     pick/1, and the library's member/2
//! callable    red/0 and green/0, if the program defines them, since a reached clause names them
//! ```
//!
//! `built` and `reflection` fill in the predicates of the library whose clauses depend on the
//! program. Linking must not change the loaded program: all that it makes goes into the query.

mod built;
mod closures;
mod reflection;

use super::database::{Body, Database};
use super::library::library_files;
use super::lower::implications::unbound_by_all;
use super::lower::lambda_depths::enclosing_lambdas;
use super::lower::{ClauseContext, Lowerer};
use super::names::{Control, Key, Meaning, Namespace, known};
use super::reach::{ClauseOwner, Reach, Summary};
use super::terms::{Converter, WrittenQuery};
use super::written::WrittenClause;
use crate::ir::trees::{compound, variables};
use crate::ir::{Clause, Definitions, Goal, ModuleId, Predicate, PredicateId, Query};
use crate::symbols::Symbols;
use crate::syntax::Term;
use built::{AssumableNames, MentionedNames};
use closures::{Closures, Traced};
use std::collections::BTreeSet;
use std::slice::from_ref;

impl Database {
    /// Lowers a query, and all of the library that it needs.
    pub fn query(&self, term: &Term, definitions: &Definitions, symbols: &mut Symbols) -> Query {
        let question = Converter::new(symbols).question(term, self.flags.quotes, symbols);
        link(self, definitions, symbols, &question)
    }

    /// Lowers and links one of [`Database::queries`].
    pub fn own_query(&self, index: usize, definitions: &Definitions, symbols: &Symbols) -> Query {
        link(self, definitions, symbols, &self.queries[index])
    }
}

/// The names of predicates that built-ins give as results, or in their errors.
const GIVEN_NAMES: [&str; 10] =
    ["<", "=", ">", "atom", "atomic", "callable", "compound", "float", "integer", "number"];

/// The library's predicates that take a term apart only to add arguments, or to name it in an
/// error.
const EXTENDERS: [&str; 2] = ["$call_other", "$grammar"];

/// What a query assumes. Linking finds that out, and starts again until it learns no more.
#[derive(Clone, Default, PartialEq)]
struct Plan {
    /// The names that its written implications borrow, beyond those of the program.
    borrowed: BTreeSet<Key>,
    /// What an implication that is built at run time may assume, if there can be one.
    built: Option<AssumableNames>,
}

impl Plan {
    /// All the names that the query borrows beyond the program's.
    fn all_borrowed(&self, database: &Database) -> BTreeSet<Key> {
        let has_number =
            |key: &Key| database.names.own.contains_key(key) || database.borrowed.contains_key(key);
        let open = self.built.iter().flat_map(|heads| &heads.open).filter(|key| !has_number(key));
        self.borrowed.iter().chain(open).copied().collect()
    }
}

fn link(
    database: &Database,
    definitions: &Definitions,
    symbols: &Symbols,
    question: &WrittenQuery,
) -> Query {
    let mut plan = Plan::default();
    loop {
        let mut linker = Linker::new(database, definitions, symbols, &plan);
        linker.run(question);
        let next = linker.next_plan();
        if next == plan {
            let skips_occurs_check = database.flags.skips_occurs_check;
            return Query { skips_occurs_check, ..linker.finish(question) };
        }
        plan = next;
    }
}

struct Linker<'l> {
    database: &'l Database,
    definitions: &'l Definitions,
    plan: &'l Plan,
    lowerer: Lowerer<'l>,
    reach: Reach,
    query: Query,
    /// Whether it borrows more than the program does, so that the program's clauses are lowered
    /// anew.
    borrows: bool,
    /// What the predicates of reflection, such as `clause/2`, lead to. They name everything, so
    /// they are followed only after all else has been reached.
    reflected: Vec<Summary>,
    /// The predicates that hold the facts behind `clause/2`.
    rows: BTreeSet<PredicateId>,
    /// Whether an implication that is built at run time was reached without the help of reflection.
    writes_implications: bool,
    /// Where the goals of `call/N` come from, until one is met that cannot be traced.
    closures: Option<Closures>,
    /// The reached predicates that `closures` has not seen. It sees none until a term is called.
    untraced: Vec<PredicateId>,
    /// Whether every name counts as mentioned, since a goal's name may be made from text.
    all_mentioned: bool,
}

impl<'l> Linker<'l> {
    fn new(
        database: &'l Database,
        definitions: &'l Definitions,
        symbols: &'l Symbols,
        plan: &'l Plan,
    ) -> Self {
        let mut lowerer =
            Lowerer::new(&database.names, &database.library, symbols, definitions.predicates.len());
        lowerer.borrowed = database.borrowed.clone();
        let borrowed = plan.all_borrowed(database);
        lowerer.borrow(borrowed.iter().copied());
        if let Some(heads) = &plan.built {
            lowerer.doubtful = heads.doubtful.difference(&plan.borrowed).copied().collect();
        }
        let arrow = known("=>", symbols);
        let arrow = (plan.built.is_none() && !database.names.own.contains_key(&(arrow, 2)))
            .then_some(arrow);
        Linker {
            database,
            definitions,
            plan,
            lowerer,
            reach: Reach::new(arrow),
            query: Query::default(),
            borrows: !borrowed.is_empty(),
            reflected: Vec::new(),
            rows: BTreeSet::new(),
            writes_implications: false,
            closures: Some(Closures::default()),
            untraced: Vec::new(),
            all_mentioned: false,
        }
    }

    /// Lowers the query, and reaches all that it leads to.
    fn run(&mut self, question: &WrittenQuery) {
        let names = &self.database.names;
        let symbols = self.lowerer.symbols;
        self.query.goal = self.lowerer.question(question);
        let mut summary = Summary::default();
        summary.add(&[], &self.query.goal, names);
        self.reach.add_own(&summary);
        if let Some(closures) = &mut self.closures {
            closures.add_body(None, &self.query.goal);
        }
        self.reach.mention(GIVEN_NAMES.iter().map(|name| (known(name, symbols), 0)));
        self.follow();
        let extend = ClauseOwner::Predicate(names.library("$extend", 2, symbols));
        self.writes_implications = self.reach.seen.contains(&extend);
        loop {
            if let Some(summary) = self.reflected.pop() {
                self.reach.add(&summary);
            } else if self.calls_any_term() && self.reach.makes_names && !self.all_mentioned {
                self.reach.mention(names.arities.keys().map(|&name| (name, 0)));
                self.all_mentioned = true;
            } else {
                return;
            }
            self.follow();
        }
    }

    /// Whether `call/N` may be given a goal that cannot be traced.
    fn calls_any_term(&self) -> bool {
        self.closures.is_none()
    }

    /// Reaches all that follows from what has been reached.
    fn follow(&mut self) {
        loop {
            while let Some(part) = self.reach.pending.pop() {
                match part {
                    ClauseOwner::Predicate(id) => self.predicate(id),
                    ClauseOwner::Module(id) => self.module(id),
                }
            }
            if !self.reach.calls_terms {
                return;
            }
            if let Some(closures) = self.closures.take() {
                self.closures = self.add_traced_entries(closures);
                if self.calls_any_term() {
                    self.add_fixed_entries();
                }
            }
            if self.calls_any_term() {
                self.add_mentioned_entries();
            }
            if self.reach.pending.is_empty() {
                return;
            }
        }
    }

    /// Makes callable the goals that can be traced. Gives the analysis back if all can.
    fn add_traced_entries(&mut self, mut closures: Closures) -> Option<Closures> {
        for id in std::mem::take(&mut self.untraced) {
            for clause in &self.reached(id).clauses {
                closures.add_body(Some((id, &clause.head)), &clause.body);
            }
        }
        loop {
            let key = match closures.trace() {
                Traced::Goal(key) => key,
                Traced::Unknown => return None,
                Traced::Done => return Some(closures),
            };
            // The library interprets a goal that names no predicate, and an implication.
            let meaning = self.database.names.find(key, Namespace::Program, self.lowerer.symbols);
            if matches!(meaning, None | Some(Meaning::Control(Control::Implies))) {
                return None;
            }
            if let Some(id) = self.add_entry(key) {
                closures.add_callable(id, key.1);
            }
        }
    }

    /// Makes callable the borrowed names, and the predicate for the goals that name none.
    fn add_fixed_entries(&mut self) {
        let symbols = self.lowerer.symbols;
        self.make_callable(
            (known("$call_other", symbols), 2),
            self.database.names.library("$call_other", 2, symbols),
        );
        let borrowed: BTreeSet<Key> = self.lowerer.borrowed.keys().copied().collect();
        for key in borrowed {
            self.add_entry(key);
        }
    }

    /// Makes callable the predicates that the terms which were mentioned last can stand for.
    fn add_mentioned_entries(&mut self) {
        let names = &self.database.names;
        for (name, fewest) in std::mem::take(&mut self.reach.waiting) {
            for &arity in names.arities[&name].iter().filter(|&&arity| arity >= fewest) {
                self.add_entry((name, arity));
            }
        }
    }

    /// Makes a name callable. Returns the predicate that it goes to, unless it was callable before.
    fn add_entry(&mut self, key: Key) -> Option<PredicateId> {
        if self.query.callable.contains_key(&key) {
            return None;
        }
        let id = self.lowerer.entry(key);
        self.make_callable(key, id);
        Some(id)
    }

    fn make_callable(&mut self, key: Key, id: PredicateId) {
        self.query.callable.insert(key, id);
        self.reach.visit(ClauseOwner::Predicate(id));
    }

    /// Takes in a predicate that has been reached. It is the library's, the program's lowered anew,
    /// the program's as loaded, or an auxiliary one.
    fn predicate(&mut self, id: PredicateId) {
        let index = id.0 as usize;
        let Database { names, library, summaries, .. } = self.database;
        self.untraced.push(id);
        if library.has(id) {
            self.library(id);
        } else if let Some(predicate) = self.lowered_anew(id) {
            self.reach.add_own(&Summary::of(&predicate.clauses, names));
            self.query.linked.insert(id, predicate);
        } else if let Some(predicate) = self.definitions.predicates.get(index) {
            self.reach
                .add_own(summaries[index].get_or_init(|| Summary::of(&predicate.clauses, names)));
        } else {
            self.reach.add_own(&Summary::of(
                &self.lowerer.added[index - self.lowerer.first].clauses,
                names,
            ));
        }
    }

    /// A predicate that has been taken in.
    fn reached(&self, id: PredicateId) -> &Predicate {
        match (id.0 as usize).checked_sub(self.lowerer.first) {
            Some(index) => &self.lowerer.added[index],
            None => self.query.predicate(id, self.definitions),
        }
    }

    /// Takes in a predicate of the library.
    fn library(&mut self, id: PredicateId) {
        let Database { names, library, .. } = self.database;
        let name = self.lowerer.symbols.text(library[id].key.0);
        let first_row = self.lowerer.next_id();
        // A predicate that only a name made from text leads to is seldom called.
        let is_likely = !self.all_mentioned;
        let table =
            reflection::table(self.database, self.definitions, id, is_likely, &mut self.lowerer);
        if let Some(table) = table {
            self.rows.extend((first_row.0..self.lowerer.next_id().0).map(PredicateId));
            // That table is only asked about a given name, so it supplies none.
            if name != "$system_name" {
                self.reflected.push(Summary::of(&table.clauses, names));
            }
            self.query.linked.insert(id, table);
            return;
        }
        let predicate = self.library_predicate(id);
        let mut summary = Summary::of(&predicate.clauses, names);
        summary.takes_names &= !EXTENDERS.contains(&name);
        self.reach.add(&summary);
        self.query.linked.insert(id, predicate);
    }

    fn module(&mut self, id: ModuleId) {
        if self.borrows {
            self.query
                .modules
                .insert(id, self.lowerer.module(&self.database.modules[id.0 as usize]));
        }
        let clauses =
            self.query.module(id, self.definitions).clauses.iter().map(|(_, clause)| clause);
        self.reach.add_own(&Summary::of(clauses, &self.database.names));
    }

    /// Lowers a predicate of the library. Its clauses from the last file come first, and only if an
    /// implication may be built at run time.
    fn library_predicate(&mut self, id: PredicateId) -> Predicate {
        let written = &self.database.library[id];
        let lowerer = &mut self.lowerer;
        lowerer.context = ClauseContext::default();
        let name = lowerer.symbols.text(written.key.0);
        if let Some(clauses) = self.plan.built.as_ref().and_then(|heads| heads.table(name, lowerer))
        {
            return written.with(clauses);
        }
        let is_for_built =
            |clause: &&WrittenClause| clause.span.source.0 as usize == library_files().len() - 1;
        let (for_built, others): (Vec<_>, Vec<_>) =
            self.database.library.clauses(id, lowerer.symbols).iter().partition(is_for_built);
        let clauses =
            for_built.into_iter().filter(|_| self.plan.built.is_some()).chain(others).map(
                |clause| Clause {
                    head: clause.head.clone(),
                    body: lowerer.body(clause, Namespace::Library),
                    free: written.free,
                    span: clause.span,
                },
            );
        written.with(clauses.collect())
    }

    /// Lowers one of the program's predicates again if the query borrows names, since its goals may
    /// use them.
    fn lowered_anew(&mut self, id: PredicateId) -> Option<Predicate> {
        let predicate = self.definitions.predicates.get(id.0 as usize).filter(|_| self.borrows)?;
        let body = |index| self.database.bodies.get(&(id, index));
        let has_bodies = (0..predicate.clauses.len()).any(|index| body(index).is_some());
        if !has_bodies {
            return None;
        }
        let mut predicate = predicate.clone();
        for (index, clause) in predicate.clauses.iter_mut().enumerate() {
            if let Some(&Body { ref term, variables, namespace }) = body(index) {
                let context = ClauseContext {
                    span: clause.span,
                    variables,
                    goals: namespace,
                    closures: namespace,
                };
                clause.body = self.lowerer.lower_at(
                    context,
                    enclosing_lambdas(&clause.head, term, self.lowerer.symbols),
                    term,
                );
            }
        }
        Some(predicate)
    }

    /// The plan, with what this round has learnt.
    fn next_plan(&mut self) -> Plan {
        let mut plan = self.plan.clone();
        let reach = &self.reach;
        plan.borrowed.append(&mut self.lowerer.to_borrow);
        let extend =
            ClauseOwner::Predicate(self.database.names.library("$extend", 2, self.lowerer.symbols));
        if plan.built.is_some()
            || reach.seen.contains(&extend)
            || reach.has_arrow && self.calls_any_term()
        {
            let heads =
                plan.built.get_or_insert_with(|| AssumableNames::new(self.writes_implications));
            heads.extend(&self.terms(), reach.makes_names, self.database, &self.lowerer);
        }
        plan
    }

    /// The names in all that has been reached, but for the clauses that are written in the library.
    fn terms(&self) -> MentionedNames {
        let mut terms = MentionedNames::new(&self.lowerer);
        terms.add((&[], from_ref(&self.query.goal)), false);
        for &part in &self.reach.seen {
            match part {
                ClauseOwner::Module(id) => {
                    for (predicate, clause) in &self.query.module(id, self.definitions).clauses {
                        terms.assumed.insert(*predicate);
                        terms.add((&clause.head, from_ref(&clause.body)), false);
                    }
                }
                ClauseOwner::Predicate(id) if self.database.library.has(id) => {
                    let predicate = self.reached(id);
                    if matches!(
                        self.lowerer.symbols.text(predicate.name),
                        "$clause" | "$own_predicate"
                    ) {
                        for clause in &predicate.clauses {
                            terms.add((&clause.head, &[]), true);
                        }
                    }
                }
                ClauseOwner::Predicate(id) => {
                    let is_reflected = self.rows.contains(&id);
                    for clause in &self.reached(id).clauses {
                        terms.add((&clause.head, from_ref(&clause.body)), is_reflected);
                    }
                }
            }
        }
        terms
    }

    fn finish(self, question: &WrittenQuery) -> Query {
        let Linker { mut query, lowerer, plan, .. } = self;
        query.held_as_terms = plan.built.as_ref().map(|heads| heads.held_as_terms(&lowerer));
        let visible = unbound_by_all(&question.goal, lowerer.symbols);
        query.shown =
            question.shown.iter().filter(|(_, var)| visible.contains(var)).cloned().collect();
        query.is_directive = question.runner.is_some();
        query.linked.extend((lowerer.first as u32..).map(PredicateId).zip(lowerer.added));
        query.spellings = lowerer.spellings;
        query
    }
}

impl Lowerer<'_> {
    /// The predicate that `call/N` goes to for a name that the program can use. A built-in or a
    /// control construct gets an auxiliary one.
    fn entry(&mut self, (name, arity): Key) -> PredicateId {
        let goal = compound(name, variables(0..arity));
        self.context = ClauseContext { variables: arity, ..ClauseContext::default() };
        self.lambda_depths.clear();
        let body = match self.meaning((name, arity)) {
            Some(Meaning::Own(id) | Meaning::Library(id))
                if !self.doubtful.contains(&(name, arity)) =>
            {
                return id;
            }
            Some(Meaning::Control(control))
                if control.is_form() && arity > 0 || control == Control::Implies =>
            {
                Goal::Call(self.names.library("$call_body", 1, self.symbols), [goal].into())
            }
            _ => self.goal(&goal),
        };
        self.add_auxiliary(variables(0..arity), body)
    }
}
