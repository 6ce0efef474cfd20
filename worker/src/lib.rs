//! Internal to Dodona: one task on one thread. It knows no other task, no lock and no output
//! stream.
//!
//! A [`Machine`] is three flat arrays of cells (heap, stack, trail) and a few numbers, so it can be
//! copied, parked and resumed on any thread. Its methods that transfer control return the label to
//! go on at.

mod arithmetic;
mod backward;
mod bag;
mod builtins;
mod choices;
mod clash;
mod collector;
mod control;
mod cycles;
mod equality;
mod foreign;
mod guards;
mod heap;
mod host;
mod interpreter;
mod machine;
mod memory;
mod native;
mod occurs;
mod path;
mod prolog;
mod routines;
mod select;
mod split;
mod unify;
mod view;
mod walks;
mod watch;

pub use bag::Carry;
pub use host::{Compiled, Ending, Host, Image, Settings, Stop, Turn};
pub use machine::Machine;
pub use native::Engine;
pub use path::Position;
pub use split::Gift;
pub use view::Terms;
pub use watch::{Applied, Branch, Derivation, Explainer, Outcome, Scene, Spender, Survey};
