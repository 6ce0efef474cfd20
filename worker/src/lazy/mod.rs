//! Lazy functions, which also run backwards: the language of Paulson and Smith's *Logic
//! Programming, Functional Programming, and Inductive Definitions* (1991).
//!
//! A call that is not needed yet is a [thunk](thunks): a cell that points to itself, like a
//! variable, with a header and the arguments behind it. Evaluating it binds that cell, so all who
//! hold the call share its value, and backtracking makes it a thunk again. Meanwhile the cell is
//! a *black hole*, as in Peyton Jones's STG machine (1992), which lets the arguments be collected
//! and makes a value that needs itself fail.
//!
//! ```text
//! Xs = from(1), Xs = [X|_]
//!
//! before      Xs → thunk from(1)
//! meanwhile   Xs → black hole              with a frame to update it
//! after       Xs → [1 | thunk from(2)]
//! ```
//!
//! A function that meets an unbound variable *narrows* it, with a branch for each constructor; the
//! compiler makes ordinary choice points of that. The rest is here: [`eq`](equality), [arithmetic],
//! which can be [solved for an unknown](backward), [normal forms](normal_form), and [functions of
//! the host](foreign).
//!
//! Nothing here may recurse on the native stack to the depth of a term: work that is left becomes
//! frames, so an evaluation can branch, pause or be split like any other computation.

pub(crate) mod arithmetic;
pub(crate) mod backward;
pub(crate) mod equality;
mod foreign;
mod normal_form;
mod thunks;
