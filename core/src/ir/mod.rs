//! The checked program: the intermediate representation that both front ends hand to the compiler.
//!
//! It is made of trees in which every name is resolved and every variable is a number. A predicate
//! has [`Clause`]s, whose bodies are [`Goal`]s. A function has [`Rule`]s, whose heads are
//! [`Pattern`]s. The arguments of goals and the values of rules are [`Expr`]s.
//!
//! # A clause and a rule
//!
//! Here a name stands for the id or the number that it is resolved to.
//!
//! ```text
//! app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).
//!
//! Clause
//!   head: List[Variable(X), Variable(Xs)]
//!         Variable(Ys)
//!         List[Variable(X), Variable(Zs)]
//!   body: Goal::Call(app, [Variable(Xs), Variable(Ys), Variable(Zs)])
//!
//!
//! constructors nat => z, s(nat).
//! add(s(X), Y) ->> s(add(X, Y)).
//!
//! Rule
//!   patterns:  Constructor(nat, 1, [Variable(X)])        s is constructor 1 of nat
//!              Variable(Y)
//!   value:     Construct(s, [Expr::Call(add, [Variable(X), Variable(Y)])])
//!   condition: None
//! ```
//!
//! As terms, `s(..)` and `add(..)` looked alike. Here one is data and the other a call.
//!
//! # What is left to the compiler
//!
//! Types are erased, except that `eq` must know the type at which it guesses. That type is an
//! ordinary value, an [`Expr::Type`], and a definition that needs it from its caller takes it as an
//! extra argument after those that the user wrote.
//!
//! Assumptions stand as they were written. Nothing marks a predicate as one that can be assumed:
//! the compiler finds that out for each query. A predicate that only modules or assumptions define
//! simply has no clauses.
//!
//! This layer must not know source terms, either front end, or instructions.

mod builtin;
mod clause;
mod definitions;
pub mod host;
mod ids;
mod query;
pub(crate) mod trees;
mod types;

pub use builtin::Builtin;
pub use clause::{Assumption, Clause, Comparison, Expr, Goal, Inspection, Pattern, Rule};
pub use definitions::{Definitions, Function, Module, Predicate, Spellings};
pub use ids::{FunctionId, HostId, ModuleId, PredicateId, TypeId, Var};
pub use query::{HeldAsTerms, Query};
pub use types::{Constructor, DataType, FieldType, TypeName};
