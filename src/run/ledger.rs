//! Keeps count of what a job has handed over, so as to make its checkpoints, and tells whether one
//! fits a search.

use super::encoding::Form;
use crate::{Checkpoint, Diagnostic, Dialect, Error, Options, Query, Strategy};
use dodona_scheduler::{Chunk, Resume, snapshot_interval};
use dodona_worker::Image;
use std::sync::Arc;
use std::time::{Duration, Instant};
use xxhash_rust::xxh3::Xxh3;

/// A search that cannot be saved for this long says so.
const WORTH_A_WARNING: Duration = Duration::from_secs(1);

pub(crate) struct Ledger {
    latest: Checkpoint,
    counting: bool,
    /// What the engine's hash is made from, until that is needed. Most searches end before their
    /// first checkpoint, and never pay for the hash.
    engine: Option<(Arc<Image>, Form)>,
    /// When it last had a snapshot, and when it last gave a checkpoint.
    saved_at: Instant,
    given_at: Instant,
}

impl Ledger {
    /// The ledger of a search that starts as `options` say, and what the scheduler needs for that.
    pub fn open(
        query: &Query,
        options: &Options,
        strategy: Strategy,
        image: Arc<Image>,
        form: Form,
    ) -> Result<(Ledger, Resume), Error> {
        let search = search_hash(query, options, strategy);
        let latest = Checkpoint { search, ..Checkpoint::default() };
        let mut ledger = Ledger {
            latest,
            counting: options.count,
            engine: Some((image, form)),
            saved_at: Instant::now(),
            given_at: Instant::now(),
        };
        if let Some(from) = &options.resume {
            if from.search != search {
                let fault = Diagnostic::error(
                    "foreign-checkpoint",
                    "the checkpoint belongs to another search",
                );
                let hint = "the program, query, search, limit, maximum depth, count, distinct and explain must all be as they were";
                return Err(Error::Refused(vec![fault.with_hint(hint)]));
            }
            let engine = ledger.engine_hash();
            let work = if from.engine == engine { from.work.clone() } else { Arc::default() };
            tracing::debug!(target: "dodona::ledger", { from.answers, work = work.len() }, "resuming");
            ledger.latest =
                Checkpoint { engine, work, note: Vec::new(), is_behind: false, ..from.clone() };
        }
        let resume =
            Resume { snapshot: ledger.latest.work.clone(), received: ledger.latest.extent };
        Ok((ledger, resume))
    }

    fn engine_hash(&mut self) -> u64 {
        if let Some((image, form)) = self.engine.take() {
            self.latest.engine = engine_hash(&image, form);
        }
        self.latest.engine
    }

    /// The hash by which its search is known.
    pub fn search(&self) -> u128 {
        self.latest.search
    }

    pub fn add(&mut self, chunk: &Chunk) {
        let answers = if self.counting { 0 } else { chunk.answers() };
        self.latest.answers += answers;
        self.latest.extent += answers + chunk.output_bytes();
    }

    /// The answers so far, given the scheduler's number, which lags while it repeats work.
    pub fn answers(&mut self, found: u64) -> u64 {
        if self.counting {
            self.latest.answers = found;
        }
        self.latest.answers
    }

    /// A checkpoint after all that was added. Without a new snapshot of the work, it has the last
    /// one.
    pub fn checkpoint(&mut self, work: Option<Vec<u8>>) -> Checkpoint {
        if let Some(work) = work {
            self.engine_hash();
            self.latest.work = Arc::new(work);
            self.saved_at = Instant::now();
        }
        self.given_at = Instant::now();
        self.latest.clone()
    }

    /// Whether to give a checkpoint without waiting for a snapshot, which may lie behind many
    /// events.
    pub fn is_overdue(&self, interval: Duration) -> bool {
        self.given_at.elapsed() / 2 > snapshot_interval(interval, self.latest.work.len())
    }

    /// Whether the last snapshot is so old that the user should be warned.
    pub fn is_behind(&self) -> bool {
        self.saved_at.elapsed() >= WORTH_A_WARNING
    }
}

/// A hash of all that paths and packed answers depend on.
pub(crate) fn engine_hash(image: &Image, form: Form) -> u64 {
    let mut hash = Xxh3::new();
    hash.update(format!("{} {form:?}", env!("CARGO_PKG_VERSION")).as_bytes());
    for part in image.description() {
        hash.update(part.as_bytes());
    }
    hash.digest()
}

/// The hash by which a checkpoint knows its search. It must stay the same from version to version,
/// so it leaves out the library, and names of files.
pub(crate) fn search_hash(query: &Query, options: &Options, strategy: Strategy) -> u128 {
    let mut hash = Xxh3::new();
    let is_prolog = query.program.dialect() == Dialect::Prolog;
    let is_depth = strategy == Strategy::Depth;
    let own = query.own.map(|index| index as u64);
    let settings = (
        is_prolog,
        own,
        is_depth,
        options.limit,
        options.max_depth,
        options.count,
        options.distinct,
    );
    hash.update(&borsh::to_vec(&settings).expect("a vector takes any write"));
    hash.update(if options.explain { b"explain" } else { b"" });
    if let Some(digest) = query.bound {
        hash.update(&digest.to_le_bytes());
    }
    for source in query.sources.iter().skip(query.program.checked().library_texts()) {
        hash.update(&(source.text.len() as u64).to_le_bytes());
        hash.update(source.text.as_bytes());
    }
    hash.digest128()
}
