//! Internal to Dodona: one task on one thread. It knows no other task, no lock and no output
//! stream.
//!
//! A [`Machine`] is three flat arrays of cells (heap, stack, trail) and a few numbers, so it can be
//! copied, parked and resumed on any thread. Its methods that transfer control return the label to
//! go on at.

mod builtins;
mod host;
mod interpreter;
mod lazy;
mod machine;
mod native;
mod observe;
mod search;
mod unify;

pub use host::{Compiled, Ending, Host, Image, Settings, Stop, Turn};
pub use machine::Machine;
pub use machine::split::Gift;
pub use machine::view::Terms;
pub use native::Engine;
pub use observe::{Applied, Branch, Derivation, Explainer, Outcome, Scene, Spender, Survey};
pub use search::bag::Carry;
pub use search::path::Position;
