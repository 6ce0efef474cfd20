//! The code of predicates: choosing among `clauses`, and running the `goals` of a body.
//!
//! Control follows the WAM. `Try` pushes a choice point whose alternative is a label, and a cut
//! goes back to a *level*, a height of the stack of choice points that was saved in a register. A
//! *guard* is a goal whose alternatives are cut away or whose failure is observed.
//!
//! ```text
//! ( p(X) -> q ; r )         Level r1
//!                           Try else
//!                           Call p(X)
//!                           Cut r1
//!                           TailCall q
//!                   else:   TailCall r
//! ```
//!
//! `joins` says what is known after such branches. `guards` adds what a limit on depth needs around
//! them, and `choices` what lazy choices need. None of this knows that several tasks may search at
//! once: the machine gives a level the same meaning in all of them.

mod choices;
pub mod clauses;
mod goals;
mod guards;
mod joins;
mod switches;
