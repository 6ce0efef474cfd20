//! The job database. Every change is one transaction, which is on the disk when the call returns.
//!
//! A job's events are kept as the lines that clients get, in blocks that are known by their last `seq`. Its row
//! counts them, and changes in the same transaction. What is large and seldom changes has tables of its own.

use rusqlite::{Connection, OptionalExtension, Result, Row, params};
use std::fs::{self, File, TryLockError};
use std::path::Path;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

/// The database's `user_version`.
const FORMAT: u32 = 1;
const SCHEMA: &str = "
    CREATE TABLE jobs (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        key TEXT UNIQUE,
        created INTEGER NOT NULL,
        query TEXT NOT NULL,
        events INTEGER NOT NULL DEFAULT 0,
        found INTEGER NOT NULL DEFAULT 0,
        answers INTEGER NOT NULL DEFAULT 0,
        bytes INTEGER NOT NULL DEFAULT 0,
        ending TEXT
    ) STRICT;
    CREATE TABLE requests (job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE, body BLOB NOT NULL) STRICT;
    CREATE TABLE blocks (
        job INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
        last INTEGER NOT NULL,
        lines TEXT NOT NULL,
        UNIQUE (job, last)
    ) STRICT;
    CREATE TABLE checkpoints (
        job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
        found INTEGER NOT NULL,
        milliseconds INTEGER NOT NULL,
        state BLOB NOT NULL
    ) STRICT;";
const SUMMARIES: &str = "SELECT id, created, query, events, found, answers, bytes, ending FROM jobs";
/// The characters of a query that a list of jobs shows.
const QUERY_SHOWN: usize = 200;

pub type Id = i64;

pub struct Store {
    writer: Mutex<Connection>,
    /// Apart, so that reading does not wait for the disk's sync.
    reader: Mutex<Connection>,
    _lock: File,
}

/// What a job's events come to.
#[derive(Clone, Copy)]
pub struct Tally {
    pub events: u64,
    /// The answers and output among them, which a search that runs again makes again.
    pub found: u64,
    pub answers: u64,
    /// The size of those found.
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
pub enum Milestone<'m> {
    None,
    Checkpoint(&'m Saved),
    End(&'m str),
}

impl Store {
    pub fn open(folder: &Path) -> Result<Self, String> {
        let lock = lock(folder).map_err(|error| match error {
            TryLockError::WouldBlock => "another server is using it".to_owned(),
            TryLockError::Error(error) => error.to_string(),
        })?;
        let path = folder.join("jobs.sqlite");
        let unusable = |error| format!("jobs.sqlite: {error}");
        let writer = Connection::open(&path).map_err(unusable)?;
        let format: u32 = writer.pragma_query_value(None, "user_version", |row| row.get(0)).map_err(unusable)?;
        if format > FORMAT {
            return Err(format!("jobs.sqlite has format {format}, from a later Dodona; this one reads {FORMAT}"));
        }
        let settings = "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;
                        PRAGMA journal_size_limit = 16777216;";
        writer.execute_batch(settings).map_err(unusable)?;
        if format == 0 {
            writer
                .execute_batch(&format!("BEGIN; {SCHEMA} PRAGMA user_version = {FORMAT}; COMMIT;"))
                .map_err(unusable)?;
        }
        let reader = Connection::open(&path).map_err(unusable)?;
        Ok(Store { writer: Mutex::new(writer), reader: Mutex::new(reader), _lock: lock })
    }

    /// The greatest id that was ever used.
    pub fn last_id(&self) -> Result<Id> {
        hold(&self.reader).query_row("SELECT coalesce(max(seq), 0) FROM sqlite_sequence", [], |row| row.get(0))
    }

    pub fn unfinished(&self) -> Result<Vec<Id>> {
        let reader = hold(&self.reader);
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
        let reader = hold(&self.reader);
        let mut statement = reader.prepare_cached(&format!("{SUMMARIES} WHERE id < ? ORDER BY id DESC LIMIT ?"))?;
        statement.query_map(params![before, length], summary)?.collect()
    }

    pub fn request(&self, id: Id) -> Result<Option<Vec<u8>>> {
        self.one("SELECT body FROM requests WHERE job = ?", [id], |row| row.get(0))
    }

    pub fn checkpoint(&self, id: Id) -> Result<Option<Saved>> {
        self.one("SELECT found, milliseconds, state FROM checkpoints WHERE job = ?", [id], |row| {
            Ok(Saved { found: count(row, 0)?, spent: Duration::from_millis(count(row, 1)?), state: row.get(2)? })
        })
    }

    /// Some of the events that follow number `after`, and the number of the last of them.
    pub fn events(&self, id: Id, after: u64) -> Result<Option<(String, u64)>> {
        let sql = "SELECT lines, last FROM blocks WHERE job = ? AND last > ? ORDER BY last LIMIT 1";
        self.one(sql, [id, signed(after)], |row| {
            let (mut lines, last): (String, u64) = (row.get(0)?, count(row, 1)?);
            let before = lines.rmatch_indices('\n').nth((last - after) as usize);
            lines.drain(..before.map_or(0, |(newline, _)| newline + 1));
            Ok((lines, last))
        })
    }

    pub fn insert(&self, id: Id, key: Option<&str>, query: &str, body: &[u8]) -> Result<()> {
        let now = signed(SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs());
        let query: String = query.chars().take(QUERY_SHOWN).collect();
        self.change(|database| {
            database
                .execute("INSERT INTO jobs (id, key, created, query) VALUES (?, ?, ?, ?)", (id, key, now, query))?;
            database.execute("INSERT INTO requests VALUES (?, ?)", (id, body))
        })
    }

    /// Adds `lines`, with which the job's events come to `tally`.
    pub fn append(&self, id: Id, lines: &str, tally: Tally, milestone: Milestone) -> Result<()> {
        let [events, found, answers, bytes] = [tally.events, tally.found, tally.answers, tally.bytes].map(signed);
        self.change(|database| {
            if !lines.is_empty() {
                database.execute("INSERT INTO blocks VALUES (?, ?, ?)", (id, events, lines))?;
                let sql = "UPDATE jobs SET events = ?, found = ?, answers = ?, bytes = ? WHERE id = ?";
                database.execute(sql, [events, found, answers, bytes, id])?;
            }
            match milestone {
                Milestone::None => Ok(0),
                Milestone::Checkpoint(Saved { found, spent, state }) => {
                    let values = (id, signed(*found), signed(spent.as_millis() as u64), state);
                    database.execute("REPLACE INTO checkpoints VALUES (?, ?, ?, ?)", values)
                }
                Milestone::End(end) => {
                    database.execute("DELETE FROM checkpoints WHERE job = ?", [id])?;
                    database.execute("UPDATE jobs SET ending = ? WHERE id = ?", (end, id))
                }
            }
        })
    }

    /// Removes a job that is done, and says whether there was one.
    pub fn remove(&self, id: Id) -> Result<bool> {
        Ok(hold(&self.writer).execute("DELETE FROM jobs WHERE id = ? AND ending IS NOT NULL", [id])? > 0)
    }

    fn one<T>(
        &self,
        sql: &str,
        values: impl rusqlite::Params,
        read: impl FnOnce(&Row) -> Result<T>,
    ) -> Result<Option<T>> {
        hold(&self.reader).prepare_cached(sql)?.query_row(values, read).optional()
    }

    fn change(&self, change: impl FnOnce(&Connection) -> Result<usize>) -> Result<()> {
        let mut writer = hold(&self.writer);
        let transaction = writer.transaction()?;
        change(&transaction)?;
        transaction.commit()
    }
}

/// Makes the folder, for its owner alone, and takes a lock that the system frees however the process ends.
fn lock(folder: &Path) -> Result<File, TryLockError> {
    let mut builder = fs::DirBuilder::new();
    #[cfg(unix)]
    std::os::unix::fs::DirBuilderExt::mode(&mut builder, 0o700);
    let file = builder.recursive(true).create(folder).and_then(|()| File::create(folder.join("lock")));
    let file = file.map_err(TryLockError::Error)?;
    file.try_lock().map(|()| file)
}

fn hold(connection: &Mutex<Connection>) -> MutexGuard<'_, Connection> {
    connection.lock().unwrap_or_else(PoisonError::into_inner)
}

fn summary(row: &Row) -> Result<Summary> {
    let tally = Tally { events: count(row, 3)?, found: count(row, 4)?, answers: count(row, 5)?, bytes: count(row, 6)? };
    Ok(Summary { id: row.get(0)?, created: count(row, 1)?, query: row.get(2)?, tally, end: row.get(7)? })
}

fn count(row: &Row, column: usize) -> Result<u64> {
    row.get(column).map(i64::unsigned_abs)
}

fn signed(count: u64) -> i64 {
    count.try_into().unwrap_or(i64::MAX)
}
