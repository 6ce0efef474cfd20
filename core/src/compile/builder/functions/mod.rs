//! The code of lazy functions: choosing among `rules`, and evaluating `expressions`.
//!
//! A function is a procedure that returns its value evaluated to the outermost constructor. Its
//! rules become a decision tree, which evaluates only the arguments that it must, and *narrows* an
//! unbound one by binding it to each constructor in turn. This follows the definitional trees of
//! Antoy, Echahed and Hanus, "A Needed Narrowing Strategy" (2000).
//!
//! ```text
//! add(z, Y) ->> Y.
//! add(s(X), Y) ->> s(add(X, Y)).
//!
//! switch on the first argument, which is evaluated first if it is a thunk:
//!     z          step; evaluate Y, and return it
//!     s(X)       step; build s(a thunk of add(X, Y)), and return that
//!     unbound    bind it to z and take the first case; on backtracking, to s(_) and the second
//! ```
//!
//! A caller that will accept only certain integers says that they are *wanted*, and the code uses
//! that to fail early or to solve arithmetic backwards. Evaluating anything early must not show in
//! answers, their order or their depths.

mod conditional_rules;
mod expressions;
mod extensions;
mod loops;
mod rules;
