//! The typed dialect's front end: from terms to a checked program.
//!
//! The library and then the program go through the same steps, as two units. `items` sorts the terms and `declare`
//! enters their names; `clause` checks each clause and rule, callees first where a type must be inferred; `passing`
//! adds the types that `eq` needs; `coverage` and `strata` warn.

mod bound;
mod builtins;
mod clause;
mod coverage;
mod declare;
mod describe;
mod expression;
mod forms;
mod goal;
mod graph;
mod items;
mod mismatch;
mod passing;
mod pattern;
mod scope;
mod show;
mod strata;
pub(crate) mod terms;
mod types;
mod unit;
mod unknown;

pub(crate) use scope::Scope;
pub(crate) use unit::Unit;

use crate::diagnostic::Diagnostic;
use crate::load::bound::Bound;
use crate::program::Query;
use crate::symbols::{Atom, Symbols};
use crate::syntax::Term;
use rustc_hash::{FxHashMap, FxHashSet};

/// The library's source.
pub(crate) const LIBRARY: &str = include_str!("../../library/standard.dod");

/// What checking one unit or query accumulates.
#[derive(Default)]
struct Work {
    types: types::Types,
    /// The one type that each definition has while its own type is being inferred.
    inferring: FxHashMap<scope::EntryId, types::Instance>,
    sites: Vec<passing::Site>,
    calls: Vec<strata::Call>,
    /// The names and arities that have been reported for having two meanings.
    disputed: FxHashSet<(Atom, usize)>,
    suggester: unknown::Suggester,
    diagnostics: Vec<Diagnostic>,
}

impl Scope {
    /// The scope before any unit.
    pub(crate) fn built_in(symbols: &mut Symbols) -> Scope {
        builtins::scope(symbols)
    }

    /// Checks a query. The result means nothing if there are errors.
    pub(crate) fn query(&self, term: &Term, bound: &[Bound], symbols: &Symbols) -> (Query, Vec<Diagnostic>) {
        let term = match terms::application(term) {
            Some((name, [goal])) if symbols.text(name) == "solve" && !self.is_called(name, goal) => goal,
            _ => term,
        };
        let mut work = Work::default();
        let mut query = clause::Checker::new(self, symbols, &mut work).query(term, bound);
        passing::Filler::new(self, symbols, &mut work).goal(&mut query.goal);
        (query, work.diagnostics)
    }

    /// Whether `solve(argument)` calls the program's own `solve/1`, which no goal can be an argument of.
    fn is_called(&self, solve: Atom, argument: &Term) -> bool {
        let inner = terms::application(argument).and_then(|(name, arguments)| self.find(name, arguments.len()));
        self.find(solve, 1).is_some() && !inner.is_some_and(|id| self[id].meaning.is_goal())
    }
}
