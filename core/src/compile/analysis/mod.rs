//! What the compiler knows of a whole program. It is worked out once, and serves every query.
//!
//! Most analyses here iterate over the functions' rules to a `fixpoint`, in the manner of Cousot
//! and Cousot, "Abstract Interpretation" (1977).
//!
//! ```text
//! size([]) ->> 0.
//! size([_|Xs]) ->> 1 + size(Xs).
//!
//! bounds         0..0, then 0..1, 0..2 and so on, until the end is widened to infinity
//! candidates     both rules need the argument, so a caller may evaluate it first
//! strictness     it takes a list, so it gets no version for integers
//! choices        it has no `eta` and no condition, so it makes no choice
//! ```
//!
//! The analyses must not know the query, or which instructions their results lead to.

mod bounds;
pub mod candidates;
mod fixpoint;
pub mod needs;
pub mod shapes;
mod strictness;

use super::clause_index;
use crate::code::{Bounds, ClauseIndex};
use crate::ir::{Definitions, Expr, FunctionId, PredicateId, Rule};
use crate::nested::descend;
use fixpoint::{Callers, settle};
use shapes::any_within;
use std::sync::{Arc, OnceLock};

/// The results of analysing a program's [`Definitions`].
#[derive(Debug)]
pub struct Analysis {
    bounds: Vec<Bounds>,
    /// Which functions may make a choice, supposing that applying a function value may.
    chooses: Vec<bool>,
    /// Which functions may make a choice, supposing that no function value does.
    chooses_itself: Vec<bool>,
    strictness: strictness::Strictness,
    forced_first: Vec<OnceLock<Option<usize>>>,
    clause_indexes: Vec<OnceLock<Arc<ClauseIndex>>>,
}

/// An [`Analysis`] together with the definitions that it was made from.
#[derive(Clone, Copy)]
pub(super) struct Analysed<'p> {
    pub definitions: &'p Definitions,
    pub results: &'p Analysis,
}

impl Analysis {
    /// Analyses a program, in time that grows in step with the size of its functions.
    pub fn new(definitions: &Definitions) -> Analysis {
        let count = definitions.functions.len();
        let mut callers: Callers = vec![Vec::new(); count];
        for (caller, function) in definitions.functions.iter().enumerate() {
            for rule in &function.rules {
                any_within(&rule.value, &mut |expr| {
                    if let Expr::Call(callee, _) = expr
                        && callers[callee.0 as usize].last() != Some(&caller)
                    {
                        callers[callee.0 as usize].push(caller);
                    }
                    false
                });
            }
        }
        Analysis {
            bounds: bounds::of_functions(definitions, &callers),
            chooses: choosing_functions(definitions, &callers, true),
            chooses_itself: choosing_functions(definitions, &callers, false),
            strictness: strictness::Strictness::new(definitions, &callers),
            forced_first: (0..count).map(|_| OnceLock::new()).collect(),
            clause_indexes: definitions.predicates.iter().map(|_| OnceLock::new()).collect(),
        }
    }
}

impl Analysed<'_> {
    /// Where a function's values lie, if they are integers.
    pub fn function_bounds(self, function: FunctionId) -> Bounds {
        self.results.bounds[function.0 as usize]
    }

    /// Where an expression's value lies, if it is an integer.
    pub fn bounds(self, expr: &Expr) -> Bounds {
        bounds::of_expression(self.definitions, &self.results.bounds, expr)
    }

    /// Whether a function may make a choice, of an `eta` or a conditional rule, that is not in its
    /// arguments.
    pub fn function_chooses(self, function: FunctionId, closures_choose: bool) -> bool {
        self.choosing(closures_choose)[function.0 as usize]
    }

    /// Whether evaluating an expression may make a choice, other than within the values of its
    /// variables.
    pub fn chooses(self, expr: &Expr, closures_choose: bool) -> bool {
        may_choose(expr, self.choosing(closures_choose), closures_choose)
    }

    fn choosing(&self, closures_choose: bool) -> &[bool] {
        if closures_choose { &self.results.chooses } else { &self.results.chooses_itself }
    }

    /// The argument that a function evaluates before it does anything else.
    pub fn forced_first(self, function: FunctionId) -> Option<usize> {
        let index = function.0 as usize;
        *self.results.forced_first[index]
            .get_or_init(|| candidates::forced_first(&self.definitions.functions[index]))
    }

    /// Whether a function gains from a second, strict version for when its arguments are all
    /// integers.
    ///
    /// On such arguments it cannot branch, fail, write or raise, and that version evaluates early
    /// only what is surely needed. So it applies the same rules, in another order, and nothing
    /// shows.
    pub fn strict(self, function: FunctionId) -> bool {
        self.results.strictness.gains[function.0 as usize]
    }

    /// Whether, within a strict version, all the arguments of this call may be evaluated first.
    pub fn can_call_strictly(self, function: FunctionId, arguments: &[Expr]) -> bool {
        self.results.strictness.allows(function, arguments)
    }

    /// The clause index of a predicate. It is made when a query first needs it.
    pub fn clause_index(self, predicate: PredicateId) -> Arc<ClauseIndex> {
        let index = predicate.0 as usize;
        self.results.clause_indexes[index]
            .get_or_init(|| Arc::new(clause_index::build(&self.definitions.predicates[index])))
            .clone()
    }
}

fn choosing_functions(
    definitions: &Definitions,
    callers: &Callers,
    closures_choose: bool,
) -> Vec<bool> {
    let mut chooses = vec![false; callers.len()];
    settle(callers, |function| {
        // A condition may have several solutions, and the rule is itself one choice among others.
        let may = |rule: &Rule| {
            rule.condition.is_some() || may_choose(&rule.value, &chooses, closures_choose)
        };
        let changed = !chooses[function] && definitions.functions[function].rules.iter().any(may);
        chooses[function] |= changed;
        changed
    });
    chooses
}

/// Making a function value chooses nothing, so the body of a `lambda` counts only if it is `expr`
/// itself. That also keeps the cost of nested ones in step with their size.
fn may_choose(expr: &Expr, functions: &[bool], closures_choose: bool) -> bool {
    let chooses_here = match expr {
        Expr::Call(function, _) => functions[function.0 as usize],
        Expr::Apply(..) => closures_choose,
        _ => matches!(expr, Expr::Eta(..) | Expr::Solution(..)),
    };
    let mut parts = expr.parts().0.iter().filter(|part| !matches!(part, Expr::Lambda { .. }));
    chooses_here || descend(|| parts.any(|part| may_choose(part, functions, closures_choose)))
}
