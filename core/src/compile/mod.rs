//! The compiler: from a checked program and a query to [`Code`](crate::code::Code).
//!
//! It descends from Warren, "An Abstract Prolog Instruction Set" (1983). As in Van Roy, "Can Logic
//! Programming Execute as Fast as Imperative Programming?" (1990), unification is compiled to small
//! instructions, with separate code for reading and for writing a term.
//!
//! # One predicate, from clauses to instructions
//!
//! ```text
//! app([], Ys, Ys).
//! app([X|Xs], Ys, [X|Zs]) :- app(Xs, Ys, Zs).
//!
//! ?- app([a], [b], Zs).
//! ```
//!
//! The `driver` starts with the query, and compiles only what that reaches. The query passes `Zs`
//! *fresh*: it is unbound, and no other argument leads to it. So the query asks the `compiler` for
//! the procedure "`app/3` with a fresh third argument", and gets a number to call. When that
//! procedure's turn comes, a `builder` finds that the first argument tells the clauses apart. It
//! emits a switch, and under each case the clauses that can still match:
//!
//! ```text
//!          Switch r0       [] to nil; [r3|r4] to cons; unbound to both; else fail
//! nil:     Step            one more unit of depth, once the head has unified
//!          Bind r2, r1     r2 is fresh: no test, and no occurs check
//!          Proceed
//! cons:    Step
//!          Build r6 = [r3|r5], with r5 a new variable
//!          Bind r2, r6
//!          TailCall app(r4, r1, r5)        r5 is fresh too, so this is the same procedure
//! both:    Try second      the only choice point
//!          Load r7 = []
//!          Bind r0, r7
//!          Step
//!          Bind r2, r1
//!          Proceed
//! second:  Build r10 = [r8|r9], both new
//!          Bind r0, r10
//!          Step
//!          Build r12 = [r8|r11], with r11 new
//!          Bind r2, r12
//!          TailCall app(r9, r1, r11)
//! ```
//!
//! `assemble` then drops the code that cannot be reached, orders the moves of each call, and works
//! out which registers are live where. The machine saves exactly those at `Try`, or at a call that
//! returns, so there are no environments and no permanent variables. Last, the driver replaces each
//! procedure's number by its address.
//!
//! A variable stays fresh until something else may lead to it. The compiler follows that into the
//! fields of a structure that is passed (`builder::templates`), through branches
//! (`builder::relations::joins`), and to the tail of a difference list (`compiler::open_ends`).
//!
//! # Layers
//!
//! Each of these uses only those after it:
//!
//! - `driver` runs the whole, and `outline` takes a query's data out beforehand.
//! - `builder` emits the instructions of one procedure.
//! - `compiler` holds what the procedures of one query share.
//! - `assume` translates implications away, and `analysis` studies the whole program.
//! - `assemble`, `clause_index`, `subterm` and `variables` are tools that know nothing of the rest.
//!
//! The compiler must not know either front end, source text, or how the machine carries out an
//! instruction.

mod analysis;
mod assemble;
mod assume;
mod builder;
mod clause_index;
mod compiler;
mod driver;
mod outline;
mod subterm;
mod variables;

pub use analysis::Analysis;
pub use driver::{Request, compile};
pub use outline::Outline;
