//! The job database. Every change is one transaction, which is on the disk when the call returns.
//!
//! A job's events are kept as the lines that clients get, in blocks that are known by their last
//! `seq`. Its row counts them, and changes in the same transaction. What is large and seldom
//! changes has tables of its own.
//!
//! The store must not know what a search is: to it, events are lines and a checkpoint is bytes.

mod faults;
mod removal;
mod reserve;
mod schema;
mod writer;

pub use faults::{LOCK_WAIT, is_locked, lacks_room, while_locked};

use parking_lot::Mutex;
use reserve::Reserve;
use rusqlite::{Connection, OptionalExtension, Result, Row, params};
use schema::{FORMAT, SCHEMA};
use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, SystemTime};
use writer::{Need, Writer};

/// On macOS a plain sync leaves the data in the drive's cache; `fullfsync` has no effect elsewhere.
/// Foreign keys are off because a job is removed in pieces.
const SETTINGS: &str =
    "PRAGMA synchronous = FULL; PRAGMA fullfsync = ON; PRAGMA checkpoint_fullfsync = ON;
                        PRAGMA foreign_keys = OFF; PRAGMA journal_size_limit = 16777216;";
const SUMMARIES: &str =
    "SELECT id, created, query, events, found, answers, bytes, ending FROM jobs";
/// The characters of a query that a list of jobs shows.
const QUERY_SHOWN: usize = 200;

pub type Id = i64;

pub struct Store {
    writer: Mutex<Writer>,
    /// A second connection, so that reading does not wait for the disk's sync.
    reader: Mutex<Connection>,
    /// Whether there may be blocks whose job is gone.
    has_strays: AtomicBool,
    _lock: File,
}

/// What a job's events come to.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub events: u64,
    /// The answers and output among them, which a search that runs again makes again.
    pub found: u64,
    pub answers: u64,
    /// The bytes of the events that `found` counts.
    pub bytes: u64,
}

pub struct Summary {
    pub id: Id,
    /// In seconds since 1970.
    pub created: u64,
    pub query: String,
    pub tally: Tally,
    /// The `end` event, if the job is done.
    pub end: Option<String>,
}

/// A checkpoint, with the events found and the time spent before it.
pub struct Saved {
    pub found: u64,
    pub spent: Duration,
    pub state: Vec<u8>,
}

/// What else changes with a block.
#[derive(Clone, Copy)]
pub enum Milestone<'m> {
    None,
    Checkpoint(&'m Saved),
    /// The `end` event. A job that was cut short keeps its checkpoint, so that another can continue
    /// it.
    End {
        event: &'m str,
        is_cut_short: bool,
    },
}

impl Store {
    pub fn open(folder: &Path) -> Result<Self, String> {
        let lock = lock(folder).map_err(|error| match error {
            TryLockError::WouldBlock => "another server is using it".to_owned(),
            TryLockError::Error(error) => error.to_string(),
        })?;
        let path = folder.join("jobs.sqlite");
        let unusable = |error| format!("jobs.sqlite: {error}");
        let mut reserve =
            Reserve::open(&folder.join("reserve")).map_err(|error| format!("reserve: {error}"))?;
        let mut opened = connect(&path);
        if opened.as_ref().is_err_and(lacks_room) {
            // Even reading needs room, for the index of the log.
            reserve.give_back(u64::MAX);
            opened = connect(&path);
        }
        let (writer, format) = opened.map_err(unusable)?;
        if format > FORMAT {
            return Err(format!(
                "jobs.sqlite has format {format}, from a later Dodona; this one reads {FORMAT}"
            ));
        }
        writer.pragma_update(None, "journal_mode", "WAL").map_err(unusable)?;
        if format == 0 {
            writer
                .execute_batch(&format!("BEGIN; {SCHEMA} PRAGMA user_version = {FORMAT}; COMMIT;"))
                .map_err(unusable)?;
        }
        let (reader, _) = connect(&path).map_err(unusable)?;
        let store = Store {
            writer: Mutex::new(Writer::new(writer, path, reserve).map_err(unusable)?),
            reader: Mutex::new(reader),
            has_strays: AtomicBool::new(true),
            _lock: lock,
        };
        store.sweep();
        // This also fills the reserve.
        if let Some(fault) = store.fault() {
            tracing::warn!(target: "dodona::cli::serve::store", "{fault}");
        }
        Ok(store)
    }

    /// Why jobs cannot be stored, if they cannot.
    pub fn fault(&self) -> Option<String> {
        self.writer.lock().fault()
    }

    /// The greatest id that was ever used.
    pub fn last_id(&self) -> Result<Id> {
        self.reader.lock().query_row(
            "SELECT coalesce(max(seq), 0) FROM sqlite_sequence",
            [],
            |row| row.get(0),
        )
    }

    pub fn unfinished(&self) -> Result<Vec<Id>> {
        let reader = self.reader.lock();
        reader
            .prepare("SELECT id FROM jobs WHERE ending IS NULL ORDER BY id")?
            .query_map([], |row| row.get(0))?
            .collect()
    }

    pub fn with_key(&self, key: &str) -> Result<Option<Id>> {
        self.one("SELECT id FROM jobs WHERE key = ?", [key], |row| row.get(0))
    }

    pub fn summary(&self, id: Id) -> Result<Option<Summary>> {
        self.one(&format!("{SUMMARIES} WHERE id = ?"), [id], summary)
    }

    /// The newest first.
    pub fn page(&self, before: Id, length: u32) -> Result<Vec<Summary>> {
        let reader = self.reader.lock();
        let mut statement =
            reader.prepare_cached(&format!("{SUMMARIES} WHERE id < ? ORDER BY id DESC LIMIT ?"))?;
        statement.query_map(params![before, length], summary)?.collect()
    }

    pub fn request(&self, id: Id) -> Result<Option<Vec<u8>>> {
        self.one("SELECT body FROM requests WHERE job = ?", [id], |row| row.get(0))
    }

    pub fn checkpoint(&self, id: Id) -> Result<Option<Saved>> {
        self.one("SELECT found, milliseconds, state FROM checkpoints WHERE job = ?", [id], |row| {
            Ok(Saved {
                found: count(row, 0)?,
                spent: Duration::from_millis(count(row, 1)?),
                state: row.get(2)?,
            })
        })
    }

    /// Some of the events that follow number `after`, and the number of the last of them.
    pub fn events(&self, id: Id, after: u64) -> Result<Option<(String, u64)>> {
        let sql = "SELECT lines, last FROM blocks WHERE job = ? AND last > ? ORDER BY last LIMIT 1";
        self.one(sql, [id, signed(after)], |row| {
            let mut lines: String = row.get(0)?;
            let last = count(row, 1)?;
            let before = lines.rmatch_indices('\n').nth((last - after) as usize);
            lines.drain(..before.map_or(0, |(newline, _)| newline + 1));
            Ok((lines, last))
        })
    }

    pub fn insert(&self, id: Id, key: Option<&str>, query: &str, body: &[u8]) -> Result<()> {
        let now = signed(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs());
        let query: String = query.chars().take(QUERY_SHOWN).collect();
        self.change(Need::Data(body.len() as u64), |database| {
            database.execute(
                "INSERT INTO jobs (id, key, created, query) VALUES (?, ?, ?, ?)",
                (id, key, now, &query),
            )?;
            database.execute("INSERT INTO requests VALUES (?, ?)", (id, body))
        })
    }

    /// Adds `lines`, with which the job's events come to `tally`.
    pub fn append(&self, id: Id, lines: &str, tally: Tally, milestone: Milestone) -> Result<()> {
        let [events, found, answers, bytes] =
            [tally.events, tally.found, tally.answers, tally.bytes].map(signed);
        let need = match milestone {
            Milestone::None => Need::Data(lines.len() as u64),
            Milestone::Checkpoint(saved) => Need::Data((lines.len() + saved.state.len()) as u64),
            Milestone::End { .. } => Need::Closing(lines.len() as u64),
        };
        self.change(need, |database| {
            if !lines.is_empty() {
                database.execute("INSERT INTO blocks VALUES (?, ?, ?)", (id, events, lines))?;
                let sql =
                    "UPDATE jobs SET events = ?, found = ?, answers = ?, bytes = ? WHERE id = ?";
                database.execute(sql, [events, found, answers, bytes, id])?;
            }
            match milestone {
                Milestone::None => Ok(0),
                Milestone::Checkpoint(Saved { found, spent, state }) => {
                    let values = (id, signed(*found), signed(spent.as_millis() as u64), state);
                    database.execute("REPLACE INTO checkpoints VALUES (?, ?, ?, ?)", values)
                }
                Milestone::End { event, is_cut_short } => {
                    if !is_cut_short {
                        database.execute("DELETE FROM checkpoints WHERE job = ?", [id])?;
                    }
                    database.execute("UPDATE jobs SET ending = ? WHERE id = ?", (event, id))
                }
            }
        })
    }

    fn one<T>(
        &self,
        sql: &str,
        values: impl rusqlite::Params,
        read: impl FnOnce(&Row) -> Result<T>,
    ) -> Result<Option<T>> {
        self.reader.lock().prepare_cached(sql)?.query_row(values, read).optional()
    }

    /// Fails at once if another program has locked the database; see [`while_locked`].
    fn change(&self, need: Need, change: impl Fn(&Connection) -> Result<usize>) -> Result<()> {
        self.writer.lock().write(need, change).map(drop)
    }
}

/// A connection that has changed nothing, and the database's format.
fn connect(path: &Path) -> Result<(Connection, u32)> {
    let connection = Connection::open(path)?;
    connection.execute_batch(SETTINGS)?;
    let format = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
    Ok((connection, format))
}

/// Makes the folder, for its owner alone, and takes a lock that the system frees however the
/// process ends.
fn lock(folder: &Path) -> Result<File, TryLockError> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    let file =
        builder.recursive(true).create(folder).and_then(|()| File::create(folder.join("lock")));
    let file = file.map_err(TryLockError::Error)?;
    file.try_lock().map(|()| file)
}

fn summary(row: &Row) -> Result<Summary> {
    let tally = Tally {
        events: count(row, 3)?,
        found: count(row, 4)?,
        answers: count(row, 5)?,
        bytes: count(row, 6)?,
    };
    Ok(Summary {
        id: row.get(0)?,
        created: count(row, 1)?,
        query: row.get(2)?,
        tally,
        end: row.get(7)?,
    })
}

fn count(row: &Row, column: usize) -> Result<u64> {
    row.get(column).map(i64::unsigned_abs)
}

fn signed(count: u64) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_connections_sync_through_the_drives_cache() {
        let folder = tempfile::tempdir().unwrap();
        let store = Store::open(folder.path()).unwrap();
        let settings = |database: &Connection| -> Result<Vec<i64>> {
            let read = |name| database.pragma_query_value(None, name, |row| row.get(0));
            ["synchronous", "fullfsync", "checkpoint_fullfsync"].into_iter().map(read).collect()
        };
        assert_eq!(store.writer.lock().write(Need::Data(0), settings).unwrap(), [2, 1, 1]);
        assert_eq!(settings(&store.reader.lock()).unwrap(), [2, 1, 1]);
    }
}
