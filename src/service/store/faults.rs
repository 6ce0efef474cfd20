//! The two failures of SQLite that may pass: a lock that another program holds, and a full disk.

use rusqlite::{ErrorCode, Result};
use std::time::Duration;

/// How long a request waits for another program's lock on the database.
pub const LOCK_WAIT: Duration = Duration::from_secs(10);
const LOCK_RETRY: Duration = Duration::from_millis(20);

/// Tries `work` again for as long as another program holds the database's lock and `is_patient`
/// says so.
pub fn while_locked<T>(
    mut work: impl FnMut() -> Result<T>,
    mut is_patient: impl FnMut() -> bool,
) -> Result<T> {
    loop {
        match work() {
            Err(error) if is_locked(&error) && is_patient() => std::thread::sleep(LOCK_RETRY),
            done => return done,
        }
    }
}

pub fn is_locked(error: &rusqlite::Error) -> bool {
    matches!(
        error.sqlite_error_code(),
        Some(ErrorCode::DatabaseBusy | ErrorCode::FileLockingProtocolFailed)
    )
}

/// To SQLite, a quota or a limit on a file's size is a failure to write like any other.
pub fn lacks_room(error: &rusqlite::Error) -> bool {
    matches!(error.sqlite_error_code(), Some(ErrorCode::DiskFull | ErrorCode::SystemIoFailure))
}
