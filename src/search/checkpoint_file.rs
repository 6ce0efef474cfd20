//! The file in which a search is saved: one search has it at a time, and a crash leaves the old
//! contents or the new.
//!
//! Saving replaces the file, which would end a lock on it. So the lock is on an empty file beside
//! it. That is the system's lock, which ends with its process, so a file that a crash has left
//! behind holds nobody up.

use crate::Checkpoint;
use std::fs::{self, File, TryLockError};
use std::io::{self, ErrorKind, Write};
use std::path::{self, Path, PathBuf};
use std::process;

/// The sole use of a path for checkpoints, until this is dropped.
///
/// A forked child that drops its copy leaves its parent's claim as it is.
#[derive(Debug)]
pub struct CheckpointFile {
    path: PathBuf,
    lock: File,
    process: u32,
}

impl CheckpointFile {
    /// Claims `path`, which need not exist, and makes sure that it can be written.
    /// The error is [`ErrorKind::WouldBlock`] if another has it, in this process or any other.
    pub fn open(path: impl AsRef<Path>) -> io::Result<Self> {
        let path = path::absolute(path)?;
        if path.is_dir() {
            return Err(ErrorKind::IsADirectory.into());
        }
        if path.exists() && !path.is_file() {
            return Err(io::Error::new(ErrorKind::InvalidInput, "it is not a regular file"));
        }
        let [_, draft, lock] = Self::paths(&path);
        let file = CheckpointFile { lock: claim(&lock)?, path, process: process::id() };
        File::create(&draft)?;
        fs::remove_file(&draft)?;
        Ok(file)
    }

    /// The files that saving in `path` writes: that one, its draft and its lock.
    pub fn paths(path: &Path) -> [PathBuf; 3] {
        [
            path.to_owned(),
            path.with_added_extension("part"),
            path.with_added_extension("dodona-lock"),
        ]
    }

    /// What was saved last, if anything, for [`Checkpoint::from_bytes`].
    pub fn read(&self) -> io::Result<Option<Vec<u8>>> {
        match fs::read(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(None),
            read => read.map(Some),
        }
    }

    /// Replaces the file in one step, and waits until that is on the disk.
    pub fn save(&self, checkpoint: &Checkpoint) -> io::Result<()> {
        self.expect_owner()?;
        let [_, draft, _] = Self::paths(&self.path);
        let replace = || {
            let mut file = File::create(&draft)?;
            file.write_all(&checkpoint.to_bytes())?;
            file.sync_data()?;
            fs::rename(&draft, &self.path)
        };
        if let Err(error) = replace() {
            _ = fs::remove_file(&draft);
            return Err(error);
        }
        Self::sync_name(&self.path)
    }

    /// Removes the file, if it is there.
    pub fn remove(&self) -> io::Result<()> {
        self.expect_owner()?;
        match fs::remove_file(&self.path) {
            Err(error) if error.kind() == ErrorKind::NotFound => Ok(()),
            removed => removed.and_then(|()| Self::sync_name(&self.path)),
        }
    }

    /// Waits until the folder's entry for `path` is on the disk, which syncing the file does not
    /// ensure. A new file of answers needs this before a checkpoint counts on it.
    pub fn sync_name(path: &Path) -> io::Result<()> {
        let path = path::absolute(path)?;
        let Some(folder) = path.parent().filter(|_| cfg!(unix)) else { return Ok(()) };
        // A folder may allow writing but not reading, and some file systems cannot sync one.
        let cannot_be_asked =
            [ErrorKind::PermissionDenied, ErrorKind::InvalidInput, ErrorKind::Unsupported];
        match File::open(folder).and_then(|folder| folder.sync_all()) {
            Err(error) if cannot_be_asked.contains(&error.kind()) => Ok(()),
            synced => synced,
        }
    }

    fn expect_owner(&self) -> io::Result<()> {
        if self.process == process::id() {
            return Ok(());
        }
        Err(io::Error::other("the checkpoint belongs to the process that this one was forked from"))
    }
}

impl Drop for CheckpointFile {
    fn drop(&mut self) {
        if self.process == process::id() {
            // It is removed while it is still locked, so that it cannot be another's by then.
            let [_, _, lock] = Self::paths(&self.path);
            _ = fs::remove_file(lock);
            _ = self.lock.unlock();
        }
    }
}

fn claim(path: &Path) -> io::Result<File> {
    loop {
        let file = File::options().write(true).create(true).truncate(false).open(path)?;
        match file.try_lock() {
            Ok(()) if is_named(&file, path)? => return Ok(file),
            // Its last owner removed it after it was opened here.
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => return Err(ErrorKind::WouldBlock.into()),
            // Some network file systems have no locks. Saving without one is better than not
            // saving.
            Err(TryLockError::Error(error)) => {
                tracing::warn!(target: "dodona::checkpoint_file", %error, ?path, "cannot lock the checkpoint");
                return Ok(file);
            }
        }
    }
}

#[cfg(unix)]
fn is_named(file: &File, path: &Path) -> io::Result<bool> {
    use std::os::unix::fs::MetadataExt;
    let held = file.metadata()?;
    Ok(fs::metadata(path).is_ok_and(|named| named.dev() == held.dev() && named.ino() == held.ino()))
}

#[cfg(not(unix))]
fn is_named(_: &File, path: &Path) -> io::Result<bool> {
    path.try_exists()
}
