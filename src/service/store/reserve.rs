//! A file that only takes up room, so that there is some to give back when the disk is full.

use std::fs::File;
use std::io::{self, Seek, SeekFrom, Write};
use std::path::Path;
use xxhash_rust::xxh3::xxh3_64;

const LOG: &str = "dodona::cli::serve::store::reserve";

/// It grows by this much at a time.
const STEP: u64 = 64 << 10;
/// It shrinks when it holds this much more than is wanted.
const MOST_SURPLUS: u64 = 64 << 20;

pub struct Reserve(File);

impl Reserve {
    pub fn open(path: &Path) -> io::Result<Self> {
        File::options().write(true).create(true).truncate(false).open(path).map(Reserve)
    }

    pub fn size(&self) -> u64 {
        self.0.metadata().map_or(0, |file| file.len())
    }

    /// Holds at least `wanted` bytes, or as many as the disk gives.
    pub fn hold(&mut self, wanted: u64) {
        let size = self.size();
        if size > wanted + MOST_SURPLUS {
            self.give_back(size - wanted);
        } else if let Err(error) = self.grow(size, wanted) {
            tracing::debug!(target: LOG, %error, wanted, "the reserve is short");
        }
    }

    /// Frees this many bytes, or all that it has.
    pub fn give_back(&mut self, bytes: u64) {
        // Some file systems hand the room out again only after a sync.
        if let Err(error) =
            self.0.set_len(self.size().saturating_sub(bytes)).and_then(|()| self.0.sync_all())
        {
            tracing::warn!(target: LOG, %error, "cannot free the reserve");
        }
    }

    fn grow(&mut self, size: u64, wanted: u64) -> io::Result<()> {
        self.0.seek(SeekFrom::Start(size))?;
        for start in (size..wanted).step_by(STEP as usize) {
            // Zeros would take no room on a file system that compresses.
            let words = (start..start + STEP)
                .step_by(size_of::<u64>())
                .map(|offset| xxh3_64(&offset.to_le_bytes()));
            self.0.write_all(&words.flat_map(u64::to_le_bytes).collect::<Vec<u8>>())?;
        }
        Ok(())
    }
}
