//! The files of `--output` and `--checkpoint`.
//!
//! A checkpoint's note says which query it is in, how the earlier ones went, and how long the
//! output was then. The output reaches the disk before the checkpoint that counts it, and resuming
//! cuts off what came after.

use crate::cli::arguments::flags::Solve;
use crate::cli::outcome::Outcome;
use crate::cli::paths::is_same;
use crate::request::faults::refusal;
use dodona::{Checkpoint, CheckpointFile, Diagnostic, Error};
use serde_json::json;
use std::fs::{File, TryLockError};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::xxh3_64;

/// An output file is recognised by its length, and a hash of this much of its end.
const TAIL: u64 = 4096;
/// How the queries before a checkpoint can have gone.
const OUTCOMES: [Outcome; 4] =
    [Outcome::Success, Outcome::NoAnswer, Outcome::CutShort, Outcome::Error];

/// The query, an index into [`OUTCOMES`], the format, and the output's length and hash.
type Note = (usize, usize, String, Option<(u64, u64)>);

/// Where an earlier run stopped.
pub struct Earlier {
    pub checkpoint: Checkpoint,
    pub query: usize,
    pub outcome: Outcome,
}

pub struct Files {
    checkpoint: Option<PathBuf>,
    /// The checkpoint's file, once this run has it to itself.
    claimed: Option<CheckpointFile>,
    output: Option<Output>,
    format: String,
}

struct Output {
    path: PathBuf,
    /// A device or a pipe cannot be synced, read back or cut, so a checkpoint treats it as it does
    /// standard output.
    is_stream: bool,
    /// It is opened when there is a search to write, so that a command that is refused changes
    /// nothing.
    file: Option<File>,
    /// How much of what it holds is kept then.
    kept: u64,
    is_name_synced: bool,
}

impl Files {
    pub fn new(arguments: &Solve) -> Files {
        Files {
            checkpoint: arguments.checkpoint.clone(),
            claimed: None,
            output: arguments.output_file().map(Output::new),
            format: format!("{:?}", arguments.common.format()),
        }
    }

    /// Claims the checkpoint's file, and reads it if it is there.
    pub fn earlier(&mut self) -> Result<Option<Earlier>, Error> {
        let Some(path) = &self.checkpoint else { return Ok(None) };
        if let Some(Output { path: output, .. }) = &self.output
            && CheckpointFile::paths(path).iter().any(|used| is_same(output, used))
        {
            return Err(refusal(
                "io",
                format!("{} cannot be both the checkpoint and the output", output.display()),
            ));
        }
        let file = self.claimed.insert(CheckpointFile::open(path).map_err(cannot("write", path))?);
        let Some(bytes) = file.read().map_err(cannot("read", path))? else { return Ok(None) };
        let checkpoint =
            Checkpoint::from_bytes(&bytes).map_err(|error| self.about_checkpoint(error))?;
        let note: Option<Note> = serde_json::from_str(checkpoint.note()).ok();
        let note = note.filter(|note| note.1 < OUTCOMES.len() && note.2 == self.format);
        let (query, outcome, _, written) = note.ok_or_else(|| {
            refuse(path, "the checkpoint was not made by `solve` with this --format")
        })?;
        match (self.output.as_mut().filter(|output| !output.is_stream), written) {
            (None, None) => {}
            (Some(output), Some((length, hash))) => {
                if tail_hash(&output.path, length).ok() != Some(hash) {
                    let why = format!(
                        "{} no longer holds the output up to the checkpoint",
                        output.path.display()
                    );
                    return Err(refuse(path, &why));
                }
                output.kept = length;
            }
            (None, Some(_)) => {
                return Err(refuse(path, "the checkpoint was made with --output to a file"));
            }
            (Some(_), None) => {
                return Err(refuse(path, "the checkpoint was made without --output to a file"));
            }
        }
        Ok(Some(Earlier { checkpoint, query, outcome: OUTCOMES[outcome] }))
    }

    /// Names the file in an error about the checkpoint. Other errors pass.
    pub fn about_checkpoint(&self, error: Error) -> Error {
        match (&self.checkpoint, error.diagnostics()) {
            (Some(path), [fault]) if fault.code().ends_with("-checkpoint") => {
                let why = fault.hint().map(|hint| format!(": {hint}")).unwrap_or_default();
                refuse(path, &format!("{}{why}", fault.message()))
            }
            _ => error,
        }
    }

    /// Runs `write` on the output file, if there is one.
    pub fn write<T>(
        &mut self,
        write: impl FnOnce(&mut File) -> io::Result<T>,
    ) -> Option<Result<T, Error>> {
        let output = self.output.as_mut()?;
        Some(output.open().and_then(write).map_err(cannot("write", &output.path)))
    }

    /// Replaces the checkpoint in one step. `outcome` is that of the queries before this one.
    pub fn save(
        &mut self,
        checkpoint: Checkpoint,
        query: usize,
        outcome: Outcome,
    ) -> Result<(), Error> {
        let (Some(path), Some(file)) = (&self.checkpoint, &self.claimed) else { return Ok(()) };
        let written = settle(&mut self.output)?;
        let outcome = OUTCOMES.iter().take_while(|&&known| known != outcome).count();
        let note = json!([query, outcome, self.format, written]);
        file.save(&checkpoint.with_note(&note.to_string())).map_err(cannot("write", path))
    }

    /// Removes the checkpoint of a run that is complete.
    pub fn finish(&mut self) -> Result<(), Error> {
        let (Some(path), Some(file)) = (&self.checkpoint, &self.claimed) else { return Ok(()) };
        if path.exists() {
            settle(&mut self.output)?;
        }
        file.remove().map_err(cannot("remove", path))
    }
}

/// Settles the output, if it is a regular file.
fn settle(output: &mut Option<Output>) -> Result<Option<(u64, u64)>, Error> {
    let file = output.as_mut().filter(|output| !output.is_stream);
    file.map(|output| output.settle().map_err(cannot("write", &output.path))).transpose()
}

impl Output {
    fn new(path: &Path) -> Output {
        let is_stream = path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
        Output { path: path.to_owned(), is_stream, file: None, kept: 0, is_name_synced: false }
    }

    fn open(&mut self) -> io::Result<&mut File> {
        let file = match self.file.take() {
            Some(file) => file,
            None if self.is_stream => File::create(&self.path)?,
            None => self.open_and_cut()?,
        };
        Ok(self.file.insert(file))
    }

    fn open_and_cut(&self) -> io::Result<File> {
        // Not to append: Windows does not let such a file be cut.
        let mut file =
            File::options().write(true).create(self.kept == 0).truncate(false).open(&self.path)?;
        // A lock on Windows would keep out readers too. A file system that has no locks is no
        // reason to stop.
        if cfg!(unix) && matches!(file.try_lock(), Err(TryLockError::WouldBlock)) {
            return Err(io::ErrorKind::WouldBlock.into());
        }
        // Windows gives no metadata for a device such as `NUL`, so that one is not known as a
        // stream.
        if file.metadata().is_ok_and(|found| found.is_file()) {
            file.set_len(self.kept)?;
            file.seek(SeekFrom::Start(self.kept))?;
        }
        Ok(file)
    }

    /// Waits until it is on the disk, and returns what to recognise it by.
    fn settle(&mut self) -> io::Result<(u64, u64)> {
        let file = self.open()?;
        file.sync_data()?;
        let length = file.metadata()?.len();
        if !self.is_name_synced {
            CheckpointFile::sync_name(&self.path.canonicalize()?)?;
            self.is_name_synced = true;
        }
        Ok((length, tail_hash(&self.path, length)?))
    }
}

fn tail_hash(path: &Path, length: u64) -> io::Result<u64> {
    let mut tail = vec![0; length.min(TAIL) as usize];
    if length > 0 {
        let mut file = File::open(path)?;
        file.seek(SeekFrom::Start(length.saturating_sub(TAIL)))?;
        file.read_exact(&mut tail)?;
    }
    Ok(xxh3_64(&tail))
}

fn refuse(path: &Path, why: &str) -> Error {
    let fault = Diagnostic::error(
        "bad-checkpoint",
        format!("cannot resume from {}: {why}", path.display()),
    );
    Error::Refused(vec![
        fault.with_hint("it is left as it is: remove it, or name another file, to start afresh"),
    ])
}

fn cannot(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Error + use<> {
    let what = format!("cannot {verb} {}", path.display());
    move |error| match error.kind() {
        io::ErrorKind::WouldBlock => {
            let fault = Diagnostic::error("in-use", format!("{what}: another search is using it"));
            Error::Refused(vec![fault.with_hint("wait for that one to end, or name another file")])
        }
        _ => refusal("io", format!("{what}: {error}")),
    }
}
