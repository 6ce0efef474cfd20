//! The predicates that walk the chains of assumed clauses, and those that add a module's links to
//! them.

use super::record::{Change, Record, Variables, hidden_name, nothing};
use super::survey::{CallGraphNode, Survey};
use crate::ir::Builtin;
use crate::ir::trees::{compound, made_up};
use crate::ir::{Clause, Definitions, Expr, Goal, ModuleId, Predicate, PredicateId, Query, Var};
use crate::symbols::Atom;
use rustc_hash::FxHashMap;
use std::collections::{BTreeMap, BTreeSet};

/// How a predicate with hidden arguments was written: the source's predicate, and the range of
/// arguments that are the user's.
#[derive(Clone, Copy)]
pub struct WrittenAs {
    /// The predicate of the source.
    pub predicate: PredicateId,
    pub first: u32,
    pub arity: u32,
}

/// The variable that holds the record which a rewritten clause is given.
pub const GIVEN: Var = Var(0);
/// A variable that no rewritten clause uses, so that its link can have one for the older links.
const SPARE: Var = Var(1);
/// The first of a rewritten clause's other variables.
pub const FIRST_FREE: u32 = 2;

/// Clauses of one predicate that are assumed together.
pub struct Source {
    /// The name of its links.
    pub name: Atom,
    /// How many terms a link has, besides the older links.
    pub parameters: u32,
    /// The clauses, rewritten. Each head has the parameters, then the predicate's own arguments.
    pub clauses: Vec<Clause>,
    /// Whether any of the clauses uses the record.
    pub takes_record: bool,
}

/// An assumable predicate.
struct Chain {
    slot: usize,
    /// The predicate that its calls go to, which takes the chain out of the record.
    entry: PredicateId,
    /// The predicate that walks the chain.
    scan: PredicateId,
    clauses: Vec<Clause>,
}

/// How a module is added.
#[derive(Clone, Copy)]
pub struct Adder {
    /// The predicate that adds it. Its arguments are the module's, or the flag's content if the
    /// module has none; then the old record and the new one.
    pub predicate: PredicateId,
    /// For a module without parameters, the slot that says whether it is in force.
    pub flag: Option<usize>,
    /// The name of its links.
    pub name: Atom,
}

/// The layout of the record, and the predicates that the translation adds.
pub struct Chains<'t> {
    definitions: &'t Definitions,
    query: &'t Query,
    survey: &'t Survey,
    pub record: Record,
    chains: BTreeMap<PredicateId, Chain>,
    /// The entry of each predicate whose assumed clauses are held as terms.
    held: BTreeMap<PredicateId, PredicateId>,
    pub adders: FxHashMap<ModuleId, Adder>,
    added: Vec<(PredicateId, Predicate)>,
    written: Vec<(PredicateId, WrittenAs)>,
    next_predicate: u32,
    names: u32,
}

impl<'t> Chains<'t> {
    pub fn new(definitions: &'t Definitions, query: &'t Query, survey: &'t Survey) -> Self {
        let next_predicate = query
            .linked
            .keys()
            .map(|id| id.0 + 1)
            .fold(definitions.predicates.len() as u32, u32::max);
        let mut this = Chains {
            definitions,
            query,
            survey,
            record: Record { slots: 0 },
            chains: BTreeMap::new(),
            held: BTreeMap::new(),
            adders: FxHashMap::default(),
            added: Vec::new(),
            written: Vec::new(),
            next_predicate,
            names: 0,
        };
        let mut slots = FxHashMap::default();
        for (&id, sources) in &survey.assumable {
            let slot = *slots.entry(sources).or_insert_with(|| this.new_slot());
            let chain =
                Chain { slot, entry: this.new_id(), scan: this.new_id(), clauses: Vec::new() };
            this.chains.insert(id, chain);
        }
        for &id in &survey.modules {
            let flag = (query.module(id, definitions).parameters == 0).then(|| this.new_slot());
            let adder = Adder { predicate: this.new_id(), flag, name: this.new_name() };
            this.adders.insert(id, adder);
        }
        for &id in survey.modules.iter() {
            this.define_adder(id);
        }
        this.held = survey.held.iter().map(|&id| (id, this.new_id())).collect();
        this
    }

    fn new_slot(&mut self) -> usize {
        self.record.slots += 1;
        self.record.slots - 1
    }

    fn new_id(&mut self) -> PredicateId {
        self.next_predicate += 1;
        PredicateId(self.next_predicate - 1)
    }

    /// A name for the links of another source.
    pub fn new_name(&mut self) -> Atom {
        self.names += 1;
        hidden_name(self.names)
    }

    /// The predicate that a call of `id` goes to, if `id` can be assumed.
    pub fn entry(&self, id: PredicateId) -> Option<PredicateId> {
        self.chains.get(&id).map(|chain| chain.entry).or_else(|| self.held.get(&id).copied())
    }

    /// The slot of the record that holds an assumable predicate's chain.
    pub fn slot(&self, id: PredicateId) -> usize {
        self.chains[&id].slot
    }

    fn define_adder(&mut self, id: ModuleId) {
        let module = self.query.module(id, self.definitions);
        let Adder { predicate, flag, name } = self.adders[&id];
        let mut variables = Variables(0);
        let mut head = variables.several(module.parameters);
        let slots: BTreeSet<usize> =
            module.clauses.iter().map(|&(predicate, _)| self.slot(predicate)).collect();
        let mut changes: Vec<Change> = Vec::new();
        for slot in slots {
            let older = variables.one();
            changes.push(Change { slot, terms: [older.clone(), link(name, head.clone(), older)] });
        }
        let mut clauses = Vec::new();
        if let Some(slot) = flag {
            let added = Expr::boolean(true);
            let same = variables.one();
            clauses.push(made_up(vec![added.clone(), same.clone(), same.clone()], Goal::True));
            changes.push(Change { slot, terms: [same, added.clone()] });
            head.push(nothing());
        }
        head.extend(self.record.changing(changes, &mut variables));
        let arity = head.len() as u32;
        clauses.push(made_up(head, Goal::True));
        self.added.push((predicate, Predicate { name: Atom::CURLY, arity, clauses }));
        self.written.push((predicate, WrittenAs { predicate, first: arity, arity: 0 }));
    }

    /// Adds to a predicate's scan the clauses of a source, and a last one that goes on to the older
    /// links.
    pub fn add_source(&mut self, id: PredicateId, mut source: Source) {
        let predicate = self.query.predicate(id, self.definitions);
        let parameters = source.parameters;
        if source.clauses.len() > 1 && !source.clauses.iter().any(|clause| clause.body.has_cut()) {
            self.set_apart(id, &mut source);
        }
        let is_holder = self.holder() == Some(id);
        let chain = self.chains.get_mut(&id).expect("the survey has met every assumption");
        for mut clause in source.clauses {
            let shared = clause.head.drain(..parameters as usize).collect();
            clause.head.insert(0, link(source.name, shared, Expr::Variable(SPARE)));
            clause.head.push(Expr::Variable(GIVEN));
            chain.clauses.push(clause);
        }
        let mut variables = Variables(0);
        let older = variables.one();
        let rest = variables.several(predicate.arity + 1);
        let head = preceded(link(source.name, variables.several(parameters), older.clone()), &rest);
        let call = Goal::Call(chain.scan, preceded(older.clone(), &rest).into());
        // With nothing after the chain, this leading test saves a choice point at the oldest link.
        let has_more = Goal::Builtin(Builtin::Compound, [older].into());
        let body = if predicate.clauses.is_empty() && !is_holder {
            Goal::And([has_more, call].into())
        } else {
            call
        };
        chain.clauses.push(made_up(head, body));
    }

    /// Makes a source's clauses a predicate, which is indexed on its own, and leaves a call of it
    /// in their place.
    fn set_apart(&mut self, id: PredicateId, source: &mut Source) {
        let apart = self.new_id();
        let Predicate { name, arity, .. } = self.query.predicate(id, self.definitions);
        let head = Variables(FIRST_FREE).several(source.parameters + arity);
        let record = source.takes_record.then_some(Expr::Variable(GIVEN));
        let call = Goal::Call(apart, head.iter().cloned().chain(record.clone()).collect());
        let mut clauses = std::mem::replace(&mut source.clauses, vec![made_up(head, call)]);
        for clause in clauses.iter_mut() {
            clause.head.extend(record.clone());
        }
        self.added
            .push((apart, Predicate { name: *name, arity: clauses[0].head.len() as u32, clauses }));
        self.written
            .push((apart, WrittenAs { predicate: id, first: source.parameters, arity: *arity }));
    }

    /// The predicate whose chain holds the clauses that are assumed as terms, if any are.
    fn holder(&self) -> Option<PredicateId> {
        self.query.held_as_terms.as_ref().filter(|_| !self.held.is_empty()).map(|held| held.holder)
    }

    /// A call of a predicate's own clauses. The record is the last of `arguments`.
    fn own_call(&self, id: PredicateId, arguments: &[Expr]) -> Goal {
        let takes_record = self.survey.takers.contains(&CallGraphNode::Predicate(id));
        Goal::Call(id, arguments[..arguments.len() - usize::from(!takes_record)].to_vec().into())
    }

    /// Makes the entries of the predicates that are held as terms, and ends their holder's scan
    /// with their own clauses.
    ///
    /// ```text
    /// p(X, Record) :- Record = record(_, Chain), ( compound(Chain) -> scan(Chain, p(X), Record) ; own p(X, Record) ).
    /// scan([], Term, Record) :- dispatch(Term, Record).
    /// dispatch(p(X), Record) :- own p(X, Record).
    /// ```
    fn define_held(&mut self, holder: PredicateId) {
        let Chain { slot, scan, .. } = self.chains[&holder];
        let mut rows = Vec::new();
        for (&id, &entry) in &self.held {
            let &Predicate { name, arity, .. } = self.query.predicate(id, self.definitions);
            let mut variables = Variables(0);
            let chain = variables.one();
            let arguments = variables.several(arity + 1);
            let term = compound(name, arguments[..arity as usize].to_vec());
            let record = &arguments[arity as usize];
            rows.push(made_up(vec![term.clone(), record.clone()], self.own_call(id, &arguments)));

            let read = Goal::Unify(
                [record.clone(), self.record.reading(slot, chain.clone(), &mut variables)].into(),
            );
            let has_links = Goal::Builtin(Builtin::Compound, [chain.clone()].into());
            let assumed = Goal::Call(scan, [chain, term, record.clone()].into());
            let choose = Goal::If([has_links, assumed, self.own_call(id, &arguments)].into());
            let clauses = vec![made_up(arguments, Goal::And([read, choose].into()))];
            self.added.push((entry, Predicate { name, arity: arity + 1, clauses }));
            self.written.push((entry, WrittenAs { predicate: id, first: 0, arity }));
        }
        let dispatch = self.new_id();
        self.added.push((dispatch, Predicate { name: Atom::CURLY, arity: 2, clauses: rows }));
        let arguments = Variables(0).several(2);
        let last = made_up(preceded(nothing(), &arguments), Goal::Call(dispatch, arguments.into()));
        self.chains.get_mut(&holder).expect("the holder is assumable").clauses.push(last);
    }

    /// Hands over the new predicates, and what each was written as.
    pub fn finish(
        mut self,
        linked: &mut FxHashMap<PredicateId, Predicate>,
        written: &mut FxHashMap<PredicateId, WrittenAs>,
    ) {
        if let Some(holder) = self.holder() {
            self.define_held(holder);
        }
        linked.extend(self.added.drain(..));
        written.extend(self.written.drain(..));
        for (id, Chain { slot, entry, scan, mut clauses }) in std::mem::take(&mut self.chains) {
            let &Predicate { name, arity, clauses: ref own } =
                self.query.predicate(id, self.definitions);
            let mut variables = Variables(0);
            let chain = variables.one();
            let arguments = variables.several(arity + 1);
            if !own.is_empty() {
                clauses
                    .push(made_up(preceded(nothing(), &arguments), self.own_call(id, &arguments)));
            }
            let pattern = self.record.reading(slot, chain.clone(), &mut variables);
            let read = Goal::Unify([arguments[arity as usize].clone(), pattern].into());
            let body =
                Goal::And([read, Goal::Call(scan, preceded(chain, &arguments).into())].into());
            linked.insert(
                entry,
                Predicate { name, arity: arity + 1, clauses: vec![made_up(arguments, body)] },
            );
            linked.insert(scan, Predicate { name, arity: arity + 2, clauses });
            written.extend(
                [(entry, 0), (scan, 1)]
                    .map(|(new, first)| (new, WrittenAs { predicate: id, first, arity })),
            );
        }
    }
}

/// A link of a chain: the source's name, the terms that it shares, and the older links.
pub fn link(name: Atom, mut shared: Vec<Expr>, older: Expr) -> Expr {
    shared.push(older);
    Expr::Construct(name, shared.into())
}

fn preceded(first: Expr, rest: &[Expr]) -> Vec<Expr> {
    std::iter::once(first).chain(rest.iter().cloned()).collect()
}
