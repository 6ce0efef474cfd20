//! The first pass: which names a unit has, and what it declares of them.
//!
//! `items` sorts the terms by their form. `declarer` and `directives` then give each constructor,
//! function, predicate and module an *entry* in the `scope`, which starts out as the `prelude`.
//! Every name is entered before any body is read, so the order of a program's text does not matter.
//! A declared type is kept as a type scheme (`types`). The declarations follow Mycroft and O'Keefe,
//! "A Polymorphic Type System for Prolog" (1984), except that they may be left out.
//!
//! ```text
//! constructors box(A) => box(A).      box/1    constructor   for all A: (A) to box(A)
//! pred holds(box(A), A).              holds/2  predicate     for all A: (box(A), A)
//! holds(box(X), X).                            a statement of holds/2, not yet checked
//! open(box(X)) ->> X.                 open/1   function      to be inferred
//! ```
//!
//! `show` and `unknown` word the parts of messages that name types and entries.
//!
//! This layer must not know how a body is checked or expanded.

pub mod builtins;
pub mod declarer;
mod directives;
pub mod items;
pub mod prelude;
pub mod scope;
pub mod show;
pub mod types;
pub mod unknown;
