//! What checking a program leaves behind for its queries, and the passes over one query.

use super::declare::prelude;
use super::declare::scope::Scope;
use super::expand::expander::Expander;
use super::expand::expansions::Expansions;
use super::expand::helpers::Helpers;
use super::head_recursion;
use super::infer::bindings::Bound;
use super::infer::checker::Checker;
use super::infer::passing::TypeFiller;
use super::infer::ties::Ties;
use super::infer::work::Work;
use super::marks::Typing;
use super::negation_errors::report_obstacles;
use super::unit::Unit;
use crate::diagnostic::Diagnostic;
use crate::ir::{Definitions, PredicateId, Query};
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use crate::syntax::Term;
use crate::syntax::parts::application;

/// All that a query of a typed program is checked against, besides the program's definitions.
#[derive(Debug)]
pub(crate) struct Environment {
    pub scope: Scope,
    ties: Ties,
    expansions: Expansions,
}

impl Environment {
    /// The environment before any unit, with the built-in names alone.
    pub(crate) fn built_in(symbols: &mut Symbols) -> Environment {
        Environment {
            scope: prelude::scope(symbols),
            ties: Ties::default(),
            expansions: Expansions::default(),
        }
    }

    /// Starts on the next unit, which adds to this environment and to `definitions`.
    pub(crate) fn unit<'a>(
        &'a mut self,
        definitions: &'a mut Definitions,
        symbols: &'a mut Symbols,
        thorough: bool,
    ) -> Unit<'a> {
        let Environment { scope, ties, expansions } = self;
        Unit { scope, ties, expansions, definitions, symbols, thorough }
    }

    /// Checks a query. The result means nothing if there are errors.
    pub(crate) fn query(
        &self,
        term: &Term,
        bound: &[Bound],
        definitions: &Definitions,
        symbols: &Symbols,
    ) -> (Query, Vec<Diagnostic>) {
        let term = match application(term) {
            // A query may be written `solve(Goal)`.
            Some((name, [goal]))
                if symbols.text(name) == "solve" && !self.is_called(name, goal) =>
            {
                goal
            }
            _ => term,
        };
        let mut work = Work::default();
        let assumed = work.declare_assumed(&self.scope, term, definitions, symbols);
        let (mut query, variable_count, notes) =
            Checker::new(&self.scope, symbols, &mut work).query(term, bound);
        query.linked.extend(assumed);
        self.ties.query(&self.scope, symbols, &mut work);
        let mut filler = TypeFiller::new(&self.scope, symbols, &mut work, variable_count);
        filler.goal(&mut query.goal);
        let typing = filler.typing(&notes.unwrap_or_default(), term.span);
        self.expand_query(&mut query, (typing, term.span), definitions, symbols, &mut work);
        if work.is_clean() {
            head_recursion::pay_in_query(&mut query, definitions);
        }
        (query, work.diagnostics)
    }

    /// Expands the query at `span`, and links the new helpers into it.
    fn expand_query(
        &self,
        query: &mut Query,
        (typing, span): (Typing, Span),
        definitions: &Definitions,
        symbols: &Symbols,
        work: &mut Work,
    ) {
        if work.marks.is_empty() && self.expansions.is_idle() {
            return;
        }
        let first = definitions.predicates.len() + query.linked.len();
        let mut helpers = Helpers::new(&definitions.types, &work.marks, first);
        Expander::new(&mut helpers, &self.expansions, typing, Atom::CURLY, span).query(query);
        let errors = self.expansions.settle_query(&mut helpers, &query.goal, span);
        query.linked.extend((first as u32..).map(PredicateId).zip(helpers.into_predicates()));
        report_obstacles(errors, &self.scope, symbols, work);
    }

    /// Whether `solve(argument)` calls the program's own `solve/1`. It cannot if the argument is a
    /// goal, since goals are not values.
    fn is_called(&self, solve: Atom, argument: &Term) -> bool {
        let inner = application(argument)
            .and_then(|(name, arguments)| self.scope.find(name, arguments.len()));
        self.scope.find(solve, 1).is_some()
            && !inner.is_some_and(|id| self.scope[id].meaning.is_goal())
    }
}
