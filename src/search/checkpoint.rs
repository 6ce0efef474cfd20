//! A point in a search from which it can go on, and its bytes.
//!
//! ```text
//! MAGIC  format: u32  checksum: u64  search: u128  answers: u64  extent: u64  line  mid_line: u8  note  engine: u64  work
//! ```
//!
//! Numbers are little-endian, `line` and `note` follow their length as a `u32`, and the checksum is
//! XXH3 of all that follows it. Only `work` depends on the engine, so any version can go on by
//! skipping what was delivered.

use crate::{Diagnostic, Error};
use borsh::BorshDeserialize;
use std::fmt;
use std::sync::Arc;
use xxhash_rust::xxh3::xxh3_64;

const MAGIC: &[u8] = b"dodona checkpoint\n";
const FORMAT: u32 = 1;

/// A point in a search: what it has delivered, and the work that is left. See
/// [`Options::resume`](crate::Options::resume).
#[derive(Clone, Default)]
pub struct Checkpoint {
    /// A hash of the program, the query, and the options that bear on the result.
    pub(crate) search: u128,
    pub(crate) answers: u64,
    /// The answers and bytes of output that the job has handed over.
    pub(crate) extent: u64,
    /// The end of that output, which is not an event yet.
    pub(crate) line: Vec<u8>,
    /// Whether a transcript in text stands in the middle of a line.
    pub(crate) mid_line: bool,
    pub(crate) note: Vec<u8>,
    /// A hash of all that `work` depends on.
    pub(crate) engine: u64,
    /// The scheduler's latest snapshot, which may be older than the rest, or nothing.
    pub(crate) work: Arc<Vec<u8>>,
    /// Whether the snapshot is old enough for a warning. This is not stored.
    pub(crate) is_behind: bool,
    pub(crate) has_saved_work: bool,
}

impl Checkpoint {
    /// The answers that were given, or counted, before it.
    pub fn answers(&self) -> u64 {
        self.answers
    }

    /// What the program has written of a line that is not yet an event. A resumed search goes on
    /// with it.
    pub fn unfinished_output(&self) -> String {
        String::from_utf8_lossy(&self.line).into()
    }

    /// Says so if the search has been where it cannot be saved for a second or more. Resuming is
    /// still exact, but repeats that work.
    pub fn warning(&self) -> Option<Diagnostic> {
        let message = "the search cannot be saved part-way here, so resuming will repeat this part";
        let hint = "all of it lies inside a guard, such as `findall` or `class`, or in one very long branch";
        self.is_behind.then(|| Diagnostic::warning("not-saved", message).with_hint(hint))
    }

    /// Whether it holds the work that the search had in hand. If not, as inside a `findall`,
    /// resuming is still exact, but repeats all of that part. This is not stored, so it is false
    /// for one that was read from bytes.
    pub fn has_saved_work(&self) -> bool {
        self.has_saved_work
    }

    /// Attaches a text of the caller's, such as how much of a file has been written, to be stored
    /// with it.
    pub fn with_note(self, note: &str) -> Self {
        Checkpoint { note: note.into(), ..self }
    }

    /// The text that was attached, or an empty one.
    pub fn note(&self) -> &str {
        str::from_utf8(&self.note).unwrap_or_default()
    }

    /// Its bytes, which hold a checksum.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = [MAGIC, &FORMAT.to_le_bytes(), &[0; 8]].concat();
        let start = bytes.len();
        let fields = (
            self.search,
            self.answers,
            self.extent,
            &self.line,
            self.mid_line,
            &self.note,
            self.engine,
        );
        borsh::to_writer(&mut bytes, &fields).expect("a vector takes any write");
        bytes.extend_from_slice(&self.work);
        let checksum = xxh3_64(&bytes[start..]);
        bytes[start - 8..start].copy_from_slice(&checksum.to_le_bytes());
        bytes
    }

    /// Reads what [`to_bytes`](Self::to_bytes) gave, in this or an earlier version. Anything else
    /// is refused.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let refuse = |why: &str| Error::refused("bad-checkpoint", why);
        let damaged = || refuse("the checkpoint is damaged");
        let mut rest =
            bytes.strip_prefix(MAGIC).ok_or_else(|| refuse("this is not a checkpoint"))?;
        let (format, checksum) = <(u32, u64)>::deserialize(&mut rest).map_err(|_| damaged())?;
        if checksum != xxh3_64(rest) {
            return Err(damaged());
        }
        if format != FORMAT {
            return Err(refuse(&format!(
                "the checkpoint has format {format}, and this version reads only {FORMAT}"
            )));
        }
        let (search, answers, extent, line, mid_line, note, engine) =
            BorshDeserialize::deserialize(&mut rest).map_err(|_| damaged())?;
        if u64::max(answers, extent) > dodona_scheduler::MOST_COUNTED {
            return Err(damaged());
        }
        let work = Arc::new(rest.to_vec());
        Ok(Checkpoint {
            search,
            answers,
            extent,
            line,
            mid_line,
            note,
            engine,
            work,
            is_behind: false,
            has_saved_work: false,
        })
    }
}

impl fmt::Debug for Checkpoint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Checkpoint").field("answers", &self.answers).finish_non_exhaustive()
    }
}
