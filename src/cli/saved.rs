//! The files of `--output` and `--checkpoint`.
//!
//! A checkpoint's note says which query it is in, how the earlier ones went, and how long the output was then. The
//! output reaches the disk before the checkpoint that counts it, and resuming cuts off what came after.

use super::Outcome;
use super::arguments::Solve;
use super::faults::refusal;
use super::paths::is_same;
use dodona::{Checkpoint, Diagnostic, Error};
use serde_json::json;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use xxhash_rust::xxh3::xxh3_64;

/// An output file is recognised by its length, and a hash of this much of its end.
const TAIL: u64 = 4096;
/// How the queries before a checkpoint can have gone.
const OUTCOMES: [Outcome; 4] = [Outcome::Success, Outcome::NoAnswer, Outcome::CutShort, Outcome::Error];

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
    output: Option<Output>,
    format: String,
}

struct Output {
    path: PathBuf,
    /// It is opened when there is a search to write, so that a command that is refused changes nothing.
    file: Option<File>,
    /// How much of what it holds is kept then.
    kept: u64,
}

impl Files {
    pub fn new(arguments: &Solve) -> Files {
        Files {
            checkpoint: arguments.checkpoint.clone(),
            output: arguments.output_file().map(|path| Output { path: path.to_owned(), file: None, kept: 0 }),
            format: format!("{:?}", arguments.common.format()),
        }
    }

    /// Reads the checkpoint, if there is one, and makes sure that the next can be written.
    pub fn earlier(&mut self) -> Result<Option<Earlier>, Error> {
        let Some(path) = &self.checkpoint else { return Ok(None) };
        if let Some(Output { path: output, .. }) = &self.output
            && (is_same(output, path) || is_same(output, &draft(path)))
        {
            return Err(refusal("io", format!("{} cannot be both the checkpoint and the output", output.display())));
        }
        File::create(draft(path)).and_then(|_| fs::remove_file(draft(path))).map_err(cannot("write", path))?;
        let bytes = match fs::read(path) {
            Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(None),
            read => read.map_err(cannot("read", path))?,
        };
        let checkpoint = Checkpoint::from_bytes(&bytes).map_err(|error| self.about_checkpoint(error))?;
        let note: Option<Note> = serde_json::from_str(checkpoint.note()).ok();
        let note = note.filter(|note| note.1 < OUTCOMES.len() && note.2 == self.format);
        let (query, outcome, _, written) =
            note.ok_or_else(|| refuse(path, "the checkpoint was not made by `solve` with this --format"))?;
        match (&mut self.output, written) {
            (None, None) => {}
            (Some(output), Some((length, hash))) => {
                if tail_hash(&output.path, length).ok() != Some(hash) {
                    let why = format!("{} no longer holds the output up to the checkpoint", output.path.display());
                    return Err(refuse(path, &why));
                }
                output.kept = length;
            }
            (None, Some(_)) => return Err(refuse(path, "the checkpoint was made with --output")),
            (Some(_), None) => return Err(refuse(path, "the checkpoint was made without --output")),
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
    pub fn write<T>(&mut self, write: impl FnOnce(&mut File) -> io::Result<T>) -> Option<Result<T, Error>> {
        let output = self.output.as_mut()?;
        Some(output.open().and_then(write).map_err(cannot("write", &output.path)))
    }

    /// Replaces the checkpoint in one step. `outcome` is that of the queries before this one.
    pub fn save(&mut self, checkpoint: Checkpoint, query: usize, outcome: Outcome) -> Result<(), Error> {
        let Some(path) = &self.checkpoint else { return Ok(()) };
        let written = self.output.as_mut().map(|output| output.settle().map_err(cannot("write", &output.path)));
        let outcome = OUTCOMES.iter().take_while(|&&known| known != outcome).count();
        let note = json!([query, outcome, self.format, written.transpose()?]);
        let replace = || {
            let mut file = File::create(draft(path))?;
            file.write_all(&checkpoint.with_note(&note.to_string()).to_bytes())?;
            file.sync_data()?;
            fs::rename(draft(path), path)
        };
        replace().inspect_err(|_| drop(fs::remove_file(draft(path)))).map_err(cannot("write", path))
    }

    /// Removes the checkpoint of a run that is complete.
    pub fn finish(&mut self) -> Result<(), Error> {
        let Some(path) = self.checkpoint.as_ref().filter(|path| path.exists()) else { return Ok(()) };
        if let Some(output) = &mut self.output {
            output.settle().map_err(cannot("write", &output.path))?;
        }
        fs::remove_file(path).map_err(cannot("remove", path))
    }
}

impl Output {
    fn open(&mut self) -> io::Result<&mut File> {
        let file = match self.file.take() {
            Some(file) => file,
            None if self.kept == 0 => File::create(&self.path)?,
            None => {
                let file = File::options().append(true).open(&self.path)?;
                file.set_len(self.kept)?;
                file
            }
        };
        Ok(self.file.insert(file))
    }

    /// Waits until it is on the disk, and returns what to recognise it by.
    fn settle(&mut self) -> io::Result<(u64, u64)> {
        let file = self.open()?;
        file.sync_data()?;
        let length = file.metadata()?.len();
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

/// Where a checkpoint is written before it takes its name.
fn draft(path: &Path) -> PathBuf {
    path.with_added_extension("part")
}

fn refuse(path: &Path, why: &str) -> Error {
    let fault = Diagnostic::error("bad-checkpoint", format!("cannot resume from {}: {why}", path.display()));
    Error::Refused(vec![fault.with_hint("it is left as it is: remove it, or name another file, to start afresh")])
}

fn cannot(verb: &str, path: &Path) -> impl FnOnce(io::Error) -> Error + use<> {
    let what = format!("cannot {verb} {}", path.display());
    move |error| refusal("io", format!("{what}: {error}"))
}
