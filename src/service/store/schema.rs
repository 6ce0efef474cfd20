//! The tables of the job database, and the version of their format.

/// The database's `user_version`.
pub const FORMAT: u32 = 1;
pub const SCHEMA: &str = "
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
