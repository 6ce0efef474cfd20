//! How to search: the flags of `dodona solve`.

use crate::cluster::Cluster;
use crate::{Checkpoint, Code, Pool, Strategy};
use dodona_scheduler::Tuning;
use std::time::Duration;

/// What runs a program. The answers are the same.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Engine {
    /// Whichever suits the search.
    #[default]
    Auto,
    /// The interpreter.
    Interpreter,
    /// Native code.
    Native,
}

/// How to search. By default: every answer, in order, on all cores. `None` puts a setting back to
/// its default.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    pub(crate) threads: Option<usize>,
    pub(crate) pool: Option<Pool>,
    pub(crate) cluster: Option<Cluster>,
    pub(crate) search: Option<Strategy>,
    pub(crate) limit: Option<u64>,
    pub(crate) max_depth: Option<u64>,
    pub(crate) timeout: Option<Duration>,
    pub(crate) memory: Option<usize>,
    pub(crate) confined: bool,
    pub(crate) count: bool,
    pub(crate) distinct: bool,
    pub(crate) unordered: bool,
    pub(crate) explain: bool,
    pub(crate) profile: bool,
    pub(crate) engine: Engine,
    pub(crate) checkpoints: Option<Duration>,
    pub(crate) resume: Option<Checkpoint>,
    pub(crate) code: Option<Code>,
    pub(crate) tuning: Tuning,
    pub(crate) collect_always: bool,
    pub(crate) compile_after: Option<u32>,
}

impl Options {
    /// Searches on this many threads of its own, or with a [`pool`](Self::pool), on at most this
    /// many of that pool's.
    pub fn threads(self, threads: impl Into<Option<usize>>) -> Self {
        Options { threads: threads.into(), ..self }
    }

    /// Takes turns with other searches on `pool`, in place of the default one.
    pub fn pool(self, pool: &Pool) -> Self {
        Options { pool: Some(pool.clone()), ..self }
    }

    /// Searches on a cluster's workers. The threads and the memory then hold for each of those.
    pub fn cluster(self, cluster: impl Into<Option<Cluster>>) -> Self {
        Options { cluster: cluster.into(), ..self }
    }

    /// The order of the search. The default is deepening for `.dod`, and depth first for Prolog.
    pub fn search(self, strategy: impl Into<Option<Strategy>>) -> Self {
        Options { search: strategy.into(), ..self }
    }

    /// Stops after this many answers.
    pub fn limit(self, answers: impl Into<Option<u64>>) -> Self {
        Options { limit: answers.into(), ..self }
    }

    /// Looks no deeper than this.
    pub fn max_depth(self, depth: impl Into<Option<u64>>) -> Self {
        Options { max_depth: depth.into(), ..self }
    }

    /// Stops this long after the query starts to be compiled, whether or not its answers are being
    /// taken.
    pub fn timeout(self, time: impl Into<Option<Duration>>) -> Self {
        Options { timeout: time.into(), ..self }
    }

    /// The most bytes that all the search's tasks and buffers may hold. The default is half of what
    /// the process may use. Compiling has a [`Budget`](crate::Budget) of as much.
    pub fn memory(self, bytes: impl Into<Option<usize>>) -> Self {
        Options { memory: bytes.into(), ..self }
    }

    /// For a program that is not trusted: bounds the work that the limits on time and memory cannot
    /// interrupt.
    ///
    /// The query compiles to at most a million instructions, with bounded work. An integer has at
    /// most 2^20 bits, and those in one Prolog expression 2^23 in all. A text that is read as a
    /// term or a number has at most 512 KiB.
    pub fn confined(self, confined: bool) -> Self {
        Options { confined, ..self }
    }

    /// Reports only the number of answers, in the [`End`](crate::End). Each is still evaluated to
    /// normal form.
    pub fn count(self, count: bool) -> Self {
        Options { count, ..self }
    }

    /// Keeps the first of answers that differ only in their variables' names.
    pub fn distinct(self, distinct: bool) -> Self {
        Options { distinct, ..self }
    }

    /// Gives answers as they are found, in an order that varies.
    pub fn unordered(self, unordered: bool) -> Self {
        Options { unordered, ..self }
    }

    /// Gives each answer its [`Derivation`](crate::Derivation), which is rebuilt once the answer
    /// has been found.
    pub fn explain(self, explain: bool) -> Self {
        Options { explain, ..self }
    }

    /// Counts the steps of each predicate and function, for the [`End`](crate::End). The search is
    /// then interpreted.
    pub fn profile(self, profile: bool) -> Self {
        Options { profile, ..self }
    }

    /// What runs the program.
    pub fn engine(self, engine: Engine) -> Self {
        Options { engine, ..self }
    }

    /// Gives a [`Checkpoint`] about this often, or less often if they are large, and a last one
    /// before the end if the search is cancelled or runs out of time or memory. Cancelling then
    /// drops no event that was found.
    pub fn checkpoints(self, interval: impl Into<Option<Duration>>) -> Self {
        Options { checkpoints: interval.into(), ..self }
    }

    /// Gives just the events after `checkpoint`; the end counts all answers. It is refused unless
    /// the program, the query, `search`, `limit`, `max_depth`, `count`, `distinct` and `explain`
    /// are as they were. With this or with [`checkpoints`](Self::checkpoints), `unordered` has no
    /// effect.
    pub fn resume(self, checkpoint: impl Into<Option<Checkpoint>>) -> Self {
        Options { resume: checkpoint.into(), ..self }
    }

    /// Uses `code` if it equals [the query's](crate::Query::code), so that the search need not
    /// compile.
    pub fn code(self, code: &Code) -> Self {
        Options { code: Some(code.clone()), ..self }
    }

    /// For tests: the scheduler's constants, on which no result may depend.
    #[doc(hidden)]
    pub fn tuning(self, tuning: Tuning) -> Self {
        Options { tuning, ..self }
    }

    /// For tests: makes native code from the profile of just so many instructions, and again as
    /// that grows.
    #[doc(hidden)]
    pub fn compile_after(self, instructions: impl Into<Option<u32>>) -> Self {
        Options { compile_after: instructions.into(), ..self }
    }

    /// For tests: collects garbage at every chance.
    #[doc(hidden)]
    pub fn collect_always(self, collect_always: bool) -> Self {
        Options { collect_always, ..self }
    }
}
