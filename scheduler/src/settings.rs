//! What a job is asked to do, and the knobs that let tests reach every corner with small trees.

use std::sync::Arc;
use std::time::Duration;

/// The order of a search.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Strategy {
    /// By depth, then left to right, in bands. Every answer comes.
    #[default]
    Deepening,
    /// Left to right.
    Depth,
}

/// Picks out the part of an answer's payload by which `distinct` compares answers.
pub type Identity = fn(&[u8]) -> &[u8];

/// The order and the limits of one job.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    /// The order.
    pub strategy: Strategy,
    /// Stop after this many answers.
    pub limit: Option<u64>,
    /// Look no deeper.
    pub max_depth: Option<u64>,
    /// Stop this long after the start.
    pub timeout: Option<Duration>,
    /// Bytes for all of the job's tasks, buffers, kept branches and distinct answers.
    pub memory: Option<usize>,
    /// Count answers without delivering them.
    pub count: bool,
    /// Drop an answer whose payload has come before.
    pub distinct: bool,
    /// The part of a payload that `distinct` compares, if not all of it.
    pub identity: Option<Identity>,
    /// Deliver streaming events as they are found, unless they may yet be pruned.
    pub unordered: bool,
    /// The task is expected to report no output, error or halt, so a count without a limit runs
    /// without bands. If such an event comes after all, the count starts again in bands. An event
    /// that lies behind an endless branch is never reached.
    pub quiet: bool,
    /// The most threads to use at once, if fewer than the pool's.
    pub threads: Option<usize>,
    /// Give a snapshot this often, or less often if they are large, and one when time runs out or
    /// on cancelling. Zero means at every chance. A job with snapshots must not be `unordered`.
    pub snapshots: Option<Duration>,
    /// Where to start.
    pub resume: Resume,
    /// Knobs that change no result.
    pub tuning: Tuning,
}

/// The wait after a snapshot of so many bytes, such that copying and storing it takes a few percent
/// of the time.
pub fn snapshot_interval(wanted: Duration, bytes: usize) -> Duration {
    const NANOS_PER_BYTE: u64 = 150;
    if wanted.is_zero() {
        wanted
    } else {
        wanted.max(Duration::from_nanos(bytes as u64 * NANOS_PER_BYTE))
    }
}

/// How far an earlier job with the same tree, order and limits came.
#[derive(Clone, Debug, Default)]
pub struct Resume {
    /// A snapshot of that job. If it is empty or cannot be read, the job starts from the root.
    pub snapshot: Arc<Vec<u8>>,
    /// How much the consumer has had already, and is not to get again: the bytes of output, plus
    /// the number of answers unless those are only counted. This may go further than the snapshot.
    pub received: u64,
}

/// Knobs that change no result.
#[derive(Clone, Debug)]
pub struct Tuning {
    /// The widths of successive bands, repeated. If empty, they are chosen as the search goes.
    pub band_widths: Vec<u64>,
    /// The steps after which a band's limit is lowered, in place of an estimate. It doubles every
    /// fourth band.
    pub band_budget: Option<u64>,
    /// Split after every slice, whether or not a thread is idle.
    pub always_split: bool,
    /// The steps in a slice.
    pub fuel: u64,
    /// The bytes that one task may buffer. The job's other buffers are multiples of it.
    pub buffer: usize,
    /// The most cut-off branches that are resumed rather than found again.
    pub kept_branches: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Tuning {
            band_widths: Vec::new(),
            band_budget: None,
            always_split: false,
            fuel: 16_384,
            buffer: 1 << 20,
            kept_branches: 64,
        }
    }
}
