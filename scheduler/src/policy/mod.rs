//! The scheduler's estimates and budgets: when to split, how wide a band is, and who gets memory.
//!
//! The merge gives the same events however the tree is split and wherever bands end, so these
//! choices decide how long a search takes and never its order. Costs are counted in *steps*, the
//! unit of a task's fuel:
//!
//! ```text
//! granularity   a split that copies 64 KiB is due after 2,048 + 65,536 / 4 = 18,432 steps
//! plan          if the work doubles with each depth, a band that is to do six times the
//!               work of the last is log2(6), or about 3, depths wide
//! budgets       of a limit of 256 MiB, held events may take a quarter, and kept branches an eighth
//! ```
//!
//! The reason for the plan is Korf's (1985): iterative deepening costs a constant factor more than
//! one pass, provided that each round does a multiple of the work of the last.
//!
//! This layer is arithmetic on counts. It must not know tasks, the frontier, locks or clocks.

pub(crate) mod budgets;
pub(crate) mod granularity;
pub(crate) mod plan;
