//! A job's protocol, as a state machine with no threads in it. The pool keeps it behind one lock.
//!
//! A thread [reports](state::State::report) what its last work item did, and asks for the
//! [next](state::State::next_item). Between those calls it has one task to itself and shares
//! nothing: the task's state is a copy, and its events go to a private buffer.
//!
//! ```text
//!           next_item                  report
//! Ready ----------------> Running ----------------> Ready      it paused, or was split
//!   |                        |                      Syncing    until its scope has finished
//!   | next_item              | pruned, or its       Finished
//!   v                        v band or job ended
//! AwaitsFront              Gone
//! AwaitsConsumer
//! Suspended
//! ```
//!
//! # Races
//!
//! A running task learns nothing until its slice ends. So every race is a report that is at most
//! one slice out of date, and there are two kinds:
//!
//! - The task was pruned, or its band or job ended. Its node is `Gone`, and the report is dropped
//!   whole, with any split in it. The node's slot is not reused until then.
//! - The band's limit was lowered. The report is trimmed to the new limit.
//!
//! # Progress
//!
//! A task that cannot go on is parked as data, so nothing blocks a thread. The leftmost live task
//! has only finished nodes on its left, so its syncs complete at once. It is woken when it becomes
//! leftmost, is chosen first when threads are short, and waits only for the consumer. A job
//! therefore gets at least as far as one thread would, whatever the tasks on the right do.
//!
//! # Files
//!
//! `state`, `band` and `work` are the data. The rest are the transitions:
//!
//! | file | decides |
//! | --- | --- |
//! | `admit` | which task a thread gets, and whether it is advanced, split or parked |
//! | `report` | what a returning task changes |
//! | `deepening` | how bands begin, are lowered and end; it has the band protocol |
//! | `memory` | what each task may hold, and what happens when the leftmost runs short |
//! | `snapshot/` | how the open work is saved and restored |
//! | `shard/` | when a job that is one part of a cluster's job stops, and what it hands back |
//!
//! This layer must not know the pool, start a thread, wait, or read a clock: it is told the time.
//! That is what lets loom and the simulator run it unchanged.

mod admit;
pub(crate) mod band;
mod deepening;
mod memory;
mod report;
pub(crate) mod shard;
pub(crate) mod snapshot;
pub(crate) mod state;
pub(crate) mod work;
