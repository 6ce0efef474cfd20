//! A slow, sequential solver that follows `docs/language.md` step by step, and shares nothing with
//! the engine but the checked program and the writer. It has no bounds analysis, no indexing and no
//! early evaluation.
//!
//! Each operation takes what follows it as a closure, calls that once for each way in which it
//! succeeds, and returns when it has no more. So returning `Ok` is backtracking. One walk of the
//! tree, left to right, gives both orders.

mod arithmetic;
mod assumptions;
mod equality;
mod evaluate;
mod goals;
mod rules;
mod scope;
mod store;
mod unify;

use crate::outcome::{Event, Outcome, Request};
use dodona::{Status, Strategy};
use dodona_core::ir::Query;
use dodona_core::load::{self, Input, Program, Settings};
use dodona_core::nested::descend;
use dodona_core::symbols::{Atom, Symbols};
use dodona_core::syntax::{Dialect, WriteOptions, Writer};
use std::collections::HashSet;
use store::{ASSUMED, Cell, Env, Mark, Node, Store};

/// Checks a program, or gives its errors.
pub fn check(text: &str) -> Result<Program, String> {
    let input = Input::Text { name: "test".to_owned(), text: text.to_owned() };
    let loaded = load::load(
        vec![input],
        &Settings { dialect: Dialect::Dod, allow_include: false, thorough: false },
    );
    loaded.program.ok_or_else(|| format!("{:#?}", loaded.diagnostics))
}

/// Why a query has no [`Tree`].
#[derive(Debug)]
pub enum Refusal {
    Invalid(String),
    /// It takes too many steps, writes or unifies a function, or hangs on what a call holds of its
    /// assumptions.
    OutOfReach,
}

/// All that happens in a search tree.
#[derive(Debug, Default)]
pub struct Tree {
    /// From left to right.
    visits: Vec<Visit>,
    /// Whether the depth limit refused a step.
    pub cut_off: bool,
    /// Whether a comparison or a wanted value met a call or an unknown, so that bounds may drop
    /// branches.
    pub prunable: bool,
    /// Whether that happened within a guard, where it may also lower depths.
    pub prunable_in_guard: bool,
    /// Whether there was output or an error within the evaluation of such a call, which bounds may
    /// drop too.
    pub prunable_event: bool,
    /// Whether a `\+`, a `forall` or a `class` made the choice of a call from outside it. The
    /// reference lets it.
    pub chooses_outside: bool,
    /// Whether an implication was proved, a conditional rule applied, and a term's instantiation
    /// tested.
    pub assumes: bool,
    pub has_conditions: bool,
    pub inspects: bool,
}

#[derive(Debug)]
struct Visit {
    event: Event,
    /// Its place under deepening. The output of a guard that was cut off has none.
    depth: Option<u64>,
}

/// Walks a query's tree in at most `budget` steps. Without `max_depth`, depths are those of a
/// depth-first search.
pub fn explore(
    program: &Program,
    query: &str,
    max_depth: Option<u64>,
    budget: u64,
) -> Result<Tree, Refusal> {
    let posed = program.query(query);
    let query = posed
        .query
        .as_ref()
        .ok_or_else(|| Refusal::Invalid(format!("{:#?}", posed.diagnostics)))?;
    let store = Store::default();
    let tree = Tree::default();
    let mut solver = Solver {
        program,
        query,
        symbols: &posed.symbols,
        store,
        tree,
        max_depth,
        budget,
        depth: 0,
        deepest: 0,
        guards: 0,
        bounded: 0,
        encapsulated: None,
    };
    let shown = query.shown.iter().map(|&(_, var)| var);
    let env = Env::from([(ASSUMED, solver.store.add(Cell::Data(Atom::NIL, Vec::new())))]);
    let env = solver
        .store
        .extend(&env, shown.chain(scope::owned(&[], std::slice::from_ref(&query.goal))));
    let values: Vec<Node> = query.shown.iter().map(|(_, var)| env[var]).collect();
    let report = |s: &mut Solver| {
        let texts = s.texts(&values, WriteOptions { priority: 699, ..WriteOptions::WRITEQ });
        let bindings: Vec<_> = query
            .shown
            .iter()
            .zip(texts)
            .map(|((name, _), text)| format!("{name} = {text}"))
            .collect();
        let text = if bindings.is_empty() { "yes".to_owned() } else { bindings.join(", ") };
        s.emit(Event::Answer { text, depth: s.depth });
        Ok(())
    };
    match solver.prove(&query.goal, &env, &|s| s.normalise(&values, &report)) {
        Ok(()) => Ok(solver.tree),
        Err(Stop::OutOfReach) => Err(Refusal::OutOfReach),
        Err(stop) => unreachable!("{stop:?} outside a guard"),
    }
}

impl Tree {
    /// What a search of this tree reports.
    pub fn outcome(&self, request: &Request) -> Outcome {
        let mut visits: Vec<&Visit> = self.visits.iter().collect();
        if request.strategy == Strategy::Deepening {
            visits.retain(|visit| visit.depth.is_some());
            visits.sort_by_key(|visit| visit.depth);
        }
        let status = if self.cut_off { Status::MaxDepth } else { Status::Exhausted };
        let mut outcome = Outcome { events: Vec::new(), answers: 0, status };
        let mut seen = HashSet::new();
        for Visit { event, .. } in visits {
            match event {
                Event::Answer { text, .. } if request.distinct && !seen.insert(text) => continue,
                Event::Answer { .. } => outcome.answers += 1,
                Event::Output(_) | Event::Error { .. } => {}
            }
            if !(request.count && matches!(event, Event::Answer { .. })) {
                outcome.push(event.clone());
            }
            if matches!(event, Event::Error { .. }) {
                return Outcome { status: Status::Error, ..outcome };
            }
            if request.limit == Some(outcome.answers) {
                return Outcome { status: Status::Limit, ..outcome };
            }
        }
        outcome
    }
}

/// Why a search is left before its last alternative.
#[derive(Debug)]
enum Stop {
    /// The innermost guard has its solution.
    Solved,
    /// The depth limit refused a step within a guard.
    CutOff,
    /// An error within a guard.
    Error(Event),
    OutOfReach,
}

type Flow = Result<(), Stop>;

/// The rest of a derivation.
type Then<'a, 'p> = &'a dyn Fn(&mut Solver<'p>) -> Flow;

struct Solver<'p> {
    program: &'p Program,
    query: &'p Query,
    symbols: &'p Symbols,
    store: Store<'p>,
    tree: Tree,
    max_depth: Option<u64>,
    budget: u64,
    /// The depth of the derivation so far.
    depth: u64,
    /// The greatest depth that the innermost guard has reached.
    deepest: u64,
    /// How many guards are open.
    guards: u32,
    /// How many evaluations are under way that bounds could cut short.
    bounded: u32,
    /// Where the innermost `\+`, `forall` or `class` began.
    encapsulated: Option<Mark>,
}

impl<'p> Solver<'p> {
    /// Counts a step against the budget, and takes it with enough stack.
    fn step(&mut self, step: impl FnOnce(&mut Self) -> Flow) -> Flow {
        self.spend(1)?;
        descend(|| step(self))
    }

    fn spend(&mut self, steps: u64) -> Flow {
        self.budget = self.budget.checked_sub(steps).ok_or(Stop::OutOfReach)?;
        Ok(())
    }

    /// Explores one alternative, and undoes it.
    fn branch(&mut self, alternative: impl FnOnce(&mut Self) -> Flow) -> Flow {
        let mark = self.store.mark();
        let depth = self.depth;
        let bounded = self.bounded;
        self.step(alternative)?;
        self.store.undo(mark);
        self.depth = depth;
        self.bounded = bounded;
        Ok(())
    }

    fn affords(&self, cost: u64) -> bool {
        self.max_depth.is_none_or(|limit| self.depth + cost <= limit)
    }

    /// Goes `cost` deeper, if the limit allows.
    fn pay(&mut self, cost: u64, then: Then<'_, 'p>) -> Flow {
        if !self.affords(cost) {
            return self.refuse();
        }
        self.depth += cost;
        self.deepest = self.deepest.max(self.depth);
        self.step(then)
    }

    fn refuse(&mut self) -> Flow {
        self.tree.cut_off = true;
        if self.guards > 0 { Err(Stop::CutOff) } else { Ok(()) }
    }

    /// Ends the branch with an error. The walk goes on, since deepening may put events to its right
    /// before it.
    fn raise(&mut self, error: Event) -> Flow {
        if self.guards > 0 {
            return Err(Stop::Error(error));
        }
        self.emit(error);
        Ok(())
    }

    fn emit(&mut self, event: Event) {
        self.tree.prunable_event |= self.bounded > 0;
        self.tree.visits.push(Visit { event, depth: Some(self.depth) });
    }

    /// Notes the start of an evaluation that bounds could cut short.
    fn enter_bounded(&mut self) {
        self.bounded += 1;
        self.tree.prunable = true;
        self.tree.prunable_in_guard |= self.guards > 0;
    }

    /// Normal forms as text, with one numbering of their variables.
    fn texts(&self, nodes: &[Node], options: WriteOptions) -> Vec<String> {
        let mut writer = Writer::default();
        let text = |&node| {
            let mut bytes = Vec::new();
            writer
                .write(
                    &self.store,
                    node,
                    self.symbols,
                    &self.program.operators,
                    options,
                    &mut bytes,
                )
                .unwrap();
            String::from_utf8(bytes).unwrap()
        };
        nodes.iter().map(text).collect()
    }
}
