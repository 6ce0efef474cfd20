//! The second pass: checks the types of clauses and rules, and builds their checked form.
//!
//! This is the inference of Damas and Milner, "Principal Type-Schemes for Functional Programs"
//! (1982). Definitions without a declaration are checked in sets of mutually recursive ones,
//! callees first (`components`). Within its set a definition has a single type, which is then
//! generalised. The `checker` passes the expected type inward, so an error points at the innermost
//! term that does not fit.
//!
//! ```text
//! size([]) ->> 0.
//! size([_|Xs]) ->> 1 + size(Xs).
//!
//! at the start       size(T1) =>> T2
//! the pattern []     T1 = list(T3)
//! the value 0        T2 = int
//! generalised        size(list(A)) =>> int
//! ```
//!
//! Once all are checked, `ties` keeps assumptions well typed, and `passing` finds the types that
//! are needed at run time. `coverage`, `heads` and `strata` report overlaps, missing cases and
//! recursion through negation.
//!
//! This layer must not know how a marked goal is expanded.

pub mod bindings;
pub mod checker;
pub mod components;
mod coverage;
pub mod draft;
pub mod expected;
mod heads;
pub mod passing;
pub mod strata;
pub mod ties;
pub mod work;
