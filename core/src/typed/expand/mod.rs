//! Translates `<->`, `neg`, `all`, `reorder` and `equivalent` into plain goals.
//!
//! Type inference leaves a [mark](super::marks) around each such goal. The `expander` replaces the
//! marks of one clause, rule or query, and adds *helpers*: predicates that add no depth. `neg` is
//! no negation as failure. It becomes a goal that finds the values for which a formula is false, so
//! each predicate that is defined by `<->` gets a *dual*, which holds where the predicate does not.
//! The idea is that of Sato and Tamaki, "Transformational Logic Program Synthesis" (1984), applied
//! to the completed definitions of Clark, "Negation as Failure" (1978).
//!
//! ```text
//! constructors nat => z, s(nat).
//! even(z) <-> true.
//! even(s(N)) <-> neg(even(N)).
//!
//! becomes, once the helpers are unfolded:
//!
//! even(z).
//! even(s(N)) :- dual_even(N).
//! dual_even(X) :- X eq z = false,               the first definition does not make X even,
//!                 ( X = z ; X = s(N), even(N) ).    and nor does the second
//! ```
//!
//! From the bottom up, the layers are:
//!
//! - `walk`, `goals`, `variable_scopes` and `cause`, which know only the checked form;
//! - `helpers`, `finite` and `expansions`, which hold what has been made so far;
//! - `expander`, which rewrites one clause, rule or query;
//! - `duals`, `equivalent` and `obstacles`, which work on a whole program.
//!
//! This pass must not know the scope or types under inference. It sees a type only as an
//! expression, and returns its errors unworded.

pub mod cause;
pub mod duals;
pub mod equivalent;
pub mod expander;
pub mod expansions;
mod finite;
mod goals;
pub mod helpers;
mod obstacles;
mod variable_scopes;
pub mod walk;
