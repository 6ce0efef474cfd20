//! Internal to Dodona: one task on one thread. It knows no other task, no lock and no output
//! stream.
//!
//! A [`Machine`] searches part of a query's tree depth first. It is three flat arrays of cells
//! (heap, stack, trail) and a few numbers, so it can be copied, parked and resumed on any thread.
//! The scheduler calls [`Machine::advance`] for one turn at a time, and [`Machine::split`] when a
//! thread is idle. What the machine finds goes to an [`EventSink`].
//!
//! | module | holds |
//! | --- | --- |
//! | `machine` | the state, its parts, the loop of a turn, the collector and splitting; start here |
//! | `interpreter` | what each instruction does |
//! | `unify` | unification and the occurs check |
//! | `search` | what depends on other branches: cut, depth, exceptions, output, `findall`, paths |
//! | `lazy` | thunks, `eq`, and arithmetic that runs backwards |
//! | `builtins` | Prolog's deterministic built-ins |
//! | `native` | the same instructions as machine code |
//! | `observe` | derivations, trees and profiles |
//!
//! Each module adds its own methods to [`Machine`]. Those that transfer control return the label to
//! go on at.

mod builtins;
mod image;
mod interpreter;
mod lazy;
mod machine;
mod native;
mod observe;
mod search;
mod sink;
mod unify;

pub use image::{Compiled, Image, Settings};
pub use machine::Machine;
pub use machine::split::Split;
pub use machine::view::HeapView;
pub use native::{CompileQueue, Engine};
pub use observe::{Applied, Branch, Derivation, Explainer, Outcome, Scene, Spender, Survey};
pub use search::partial::Partial;
pub use search::path::Position;
pub use sink::{Ending, EventSink, Stop, Turn};
