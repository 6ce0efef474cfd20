//! Removing a job, in pieces, as the log of one large change may find no room on a full disk.
//!
//! The first piece takes the job's row, so the job goes at once. Blocks that a crash leaves behind
//! are swept up later.

use super::writer::Need;
use super::{Id, LOCK_WAIT, Store, lacks_room, while_locked};
use rusqlite::{Connection, Result};
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

/// The most blocks in one piece.
const PIECE: usize = 1024;

impl Store {
    /// Removes a job, which must be done, and says whether there was one.
    pub fn remove(&self, id: Id) -> Result<bool> {
        let mut found = false;
        let purged = self.purge(id, &mut found);
        if purged.is_err() {
            self.has_strays.store(true, Relaxed);
        } else {
            self.sweep();
        }
        if found { Ok(true) } else { purged.map(|()| false) }
    }

    /// Removes the blocks that have no job, if there may be any.
    pub(super) fn sweep(&self) {
        if self.has_strays.swap(false, Relaxed)
            && let Err(error) = self.remove_strays()
        {
            tracing::warn!(target: "dodona::cli::serve::store::removal", %error, "the events of a removed job still take up room");
            self.has_strays.store(true, Relaxed);
        }
    }

    fn remove_strays(&self) -> Result<()> {
        let sql = "SELECT job, job IN (SELECT id FROM jobs) FROM blocks WHERE job > ? ORDER BY job LIMIT 1";
        let mut last = 0;
        while let Some((id, has_job)) = self.one(sql, [last], |row| <(Id, bool)>::try_from(row))? {
            if !has_job {
                self.purge(id, &mut false)?;
            }
            last = id;
        }
        Ok(())
    }

    /// Sets `found` once the job's row is gone.
    fn purge(&self, id: Id, found: &mut bool) -> Result<()> {
        let mut most = PIECE;
        loop {
            let started = Instant::now();
            let piece = || {
                self.writer
                    .lock()
                    .write(Need::Closing(0), |database| remove_piece(database, id, most))
            };
            match while_locked(piece, || started.elapsed() < LOCK_WAIT) {
                Ok(removed) => {
                    *found |= removed.job;
                    if removed.blocks < most {
                        return Ok(());
                    }
                }
                Err(error) if lacks_room(&error) && most > 1 => most /= 4,
                Err(error) => return Err(error),
            }
        }
    }
}

struct Removed {
    job: bool,
    blocks: usize,
}

fn remove_piece(database: &Connection, id: Id, most: usize) -> Result<Removed> {
    let job = database.execute("DELETE FROM jobs WHERE id = ?", [id])? > 0;
    database.execute("DELETE FROM requests WHERE job = ?", [id])?;
    database.execute("DELETE FROM checkpoints WHERE job = ?", [id])?;
    // The last go first, so that a client that is still reading meets no gap.
    let sql = "DELETE FROM blocks WHERE rowid IN (SELECT rowid FROM blocks WHERE job = ? ORDER BY last DESC LIMIT ?)";
    Ok(Removed { job, blocks: database.execute(sql, [id, most as i64])? })
}
