//! Internal to Dodona: any search tree on many threads. It knows no terms, clauses or language.
#![forbid(unsafe_code)]
#![allow(dead_code)]

mod chunk;
mod found;
mod pool;
mod search;
mod settings;
mod task;
mod turn;

pub use chunk::{Chunk, Event};
pub use pool::Pool;
pub use search::{Canceller, End, Progress, Received, Search, Stats, Status};
pub use settings::{Settings, Strategy, Tuning};
pub use task::{Gift, Level, Stop, Task};
pub use turn::Turn;
