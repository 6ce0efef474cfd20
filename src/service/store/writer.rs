//! The one connection that writes, and how it keeps a full disk from becoming a dead end.
//!
//! SQLite appends every change to its log, a removal too. It can use the log's room again only once
//! the log has been copied into the database's file, which must grow for that. So if both simply
//! grew until the disk was full, nothing could ever be removed.
//!
//! Therefore the database may grow only by what the [`Reserve`] holds beyond a `base`. When a
//! change finds no room, the reserve is given back and the log is copied and emptied. The change is
//! then tried again, with the base for its log.

use super::faults::{LOCK_WAIT, is_locked, lacks_room};
use super::reserve::Reserve;
use super::schema::FORMAT;
use rusqlite::{Connection, Result, TransactionBehavior};
use std::path::PathBuf;
use std::time::{Duration, Instant};

/// Enough for the log of a block of events.
const BASE: u64 = 512 << 10;
/// For a job's end or its removal, the database may grow into the base, by the base divided by
/// this.
const LAST_RESORT: u64 = 8;
/// More than a change needs besides its data, for the pages that it splits.
const SPLITS: u64 = 64 << 10;
/// A healthy store has room for a block of events, and for the last change that it refused, up to a
/// megabyte.
const HEALTHY_ROOM: std::ops::RangeInclusive<u64> = 320 << 10..=1 << 20;
/// How long emptying the log waits for readers.
const READERS_WAIT: Duration = Duration::from_secs(1);

/// What a change is for, and the bytes that it adds.
#[derive(Clone, Copy)]
pub enum Need {
    Data(u64),
    /// A job's end or its removal, without which no room can be won back.
    Closing(u64),
}

pub struct Writer {
    connection: Connection,
    path: PathBuf,
    reserve: Reserve,
    /// The system's limit on a file's size.
    largest_file: u64,
    /// The size of the last change that found no room, until data is stored or removed again.
    refused: Option<u64>,
    /// When another program was first found to hold the lock that it still holds.
    locked_since: Option<Instant>,
}

impl Writer {
    pub fn new(connection: Connection, path: PathBuf, reserve: Reserve) -> Result<Self> {
        // Callers wait for another program's lock themselves, so that none holds up the others
        // meanwhile.
        connection.busy_timeout(Duration::ZERO)?;
        Ok(Writer {
            connection,
            path,
            reserve,
            largest_file: largest_file(),
            refused: None,
            locked_since: None,
        })
    }

    /// Makes a change in one transaction. `change` may be called twice.
    pub fn write<T>(&mut self, need: Need, change: impl Fn(&Connection) -> Result<T>) -> Result<T> {
        let mut written = self.allow(need).and_then(|_| self.commit(&change));
        if written.as_ref().is_err_and(lacks_room) {
            written = self.commit_with_reserve(need, &change);
        }
        let was_locked = written.as_ref().is_err_and(is_locked);
        self.locked_since = was_locked.then(|| self.locked_since.unwrap_or_else(Instant::now));
        match (&written, need) {
            (Err(error), Need::Data(bytes) | Need::Closing(bytes)) if lacks_room(error) => {
                self.refused = Some(bytes)
            }
            (Ok(_), Need::Data(_)) => self.refused = None,
            _ => {}
        }
        written
    }

    /// Why jobs cannot be stored, if they cannot.
    pub fn fault(&mut self) -> Option<String> {
        let wanted = self.refused.unwrap_or(0).clamp(*HEALTHY_ROOM.start(), *HEALTHY_ROOM.end());
        match self.probe(wanted) {
            Ok(true) => None,
            Ok(false) => Some("the disk is full; remove jobs that are done, or make room".into()),
            Err(error)
                if is_locked(&error)
                    && self.locked_since.is_none_or(|since| since.elapsed() < LOCK_WAIT) =>
            {
                None
            }
            Err(error) => Some(format!("the job database failed: {error}")),
        }
    }

    /// Whether there is room for so many bytes. After a failure, only a real change shows that the
    /// disk takes one.
    fn probe(&mut self, bytes: u64) -> Result<bool> {
        if self.allow(Need::Data(bytes))? < bytes {
            self.empty_log()?;
            if self.allow(Need::Data(bytes))? < bytes {
                return Ok(false);
            }
        }
        if self.refused.is_some() || self.locked_since.is_some() {
            self.write(Need::Data(0), |database| {
                database.pragma_update(None, "user_version", FORMAT)
            })?;
        }
        Ok(true)
    }

    fn commit<T>(&mut self, change: impl Fn(&Connection) -> Result<T>) -> Result<T> {
        let transaction =
            self.connection.transaction_with_behavior(TransactionBehavior::Immediate)?;
        let result = change(&transaction)?;
        transaction.commit()?;
        Ok(result)
    }

    fn commit_with_reserve<T>(
        &mut self,
        need: Need,
        change: impl Fn(&Connection) -> Result<T>,
    ) -> Result<T> {
        self.empty_log()?;
        self.allow(need)?;
        self.reserve.give_back(self.kept(need));
        let written = self.commit(change);
        // The base comes back from the log. If that fails, it must not hide that the change was
        // made.
        _ = self.empty_log();
        written
    }

    fn empty_log(&mut self) -> Result<()> {
        // Another program may take the room that is given back, so none is given back if the log is
        // empty already.
        if self.path.with_extension("sqlite-wal").metadata().is_ok_and(|log| log.len() == 0) {
            self.reserve.hold(self.base());
            return Ok(());
        }
        self.connection.busy_timeout(READERS_WAIT)?;
        self.reserve.give_back(u64::MAX);
        if let Err(error) =
            self.connection.query_row("PRAGMA wal_checkpoint(TRUNCATE)", [], |_| Ok(()))
        {
            tracing::warn!(target: "dodona::cli::serve::store::writer", %error, "cannot empty the job database's log");
        }
        self.reserve.hold(self.base());
        self.connection.busy_timeout(Duration::ZERO)
    }

    /// Reserves room for a change, and lets the database grow by what is reserved. Returns the room
    /// that it then has.
    fn allow(&mut self, need: Need) -> Result<u64> {
        let (Need::Data(bytes) | Need::Closing(bytes)) = need;
        let page = self.number("page_size")?;
        let size = self.number("page_count")? * page;
        let used = size.saturating_sub(self.number("freelist_count")? * page);
        let on_disk = self.path.metadata().map_or(0, |file| file.len());
        // A page has a few bytes that hold no data.
        let wanted = size.max(used + bytes + bytes / 64 + SPLITS);
        self.reserve.hold(self.base() + wanted.saturating_sub(on_disk));

        let covered = on_disk + self.reserve.size().saturating_sub(self.kept(need));
        let permitted = match need {
            Need::Data(_) => self.largest_file - self.base() / LAST_RESORT,
            Need::Closing(_) => self.largest_file,
        };
        let most = covered.min(permitted).max(size);
        self.connection.pragma_update(None, "max_page_count", (most / page) as i64)?;
        Ok(most - used)
    }

    fn base(&self) -> u64 {
        BASE.min(self.largest_file / 4)
    }

    /// The part of the reserve that the database may not grow into.
    fn kept(&self, need: Need) -> u64 {
        match need {
            Need::Data(_) => self.base(),
            Need::Closing(_) => self.base() - self.base() / LAST_RESORT,
        }
    }

    fn number(&self, pragma: &str) -> Result<u64> {
        self.connection.pragma_query_value(None, pragma, |row| row.get(0)).map(i64::unsigned_abs)
    }
}

#[cfg(unix)]
fn largest_file() -> u64 {
    rustix::process::getrlimit(rustix::process::Resource::Fsize).current.unwrap_or(u64::MAX)
}

#[cfg(not(unix))]
fn largest_file() -> u64 {
    u64::MAX
}
