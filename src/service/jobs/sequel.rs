//! A job that continues one which was cut short. It starts with that one's checkpoint, and the
//! events before it.
//!
//! This only saves work. After each step the new job is like one whose server was killed, so if the
//! copying stops, the job searches from its start and gives the same events.

use super::journal::BLOCK;
use crate::service::http::problem::Problem;
use crate::service::store::{Id, LOCK_WAIT, Milestone, Store, Tally, while_locked};
use axum::http::StatusCode;
use rusqlite::Result;
use serde_json::{Map, Value};
use std::time::{Duration, Instant};

/// The fields that have no bearing on a job's events.
const FREE_FIELDS: [&str; 3] = ["timeout", "memory", "id"];
/// The ends after which a search has more to give.
const CUT_SHORT: [&str; 3] = ["timeout", "memory", "cancelled"];

/// Refuses a job that cannot continue the one numbered `earlier`.
pub fn admit(store: &Store, earlier: Id, body: &[u8]) -> Result<(), Problem> {
    let end = store.summary(earlier)?.ok_or(Problem::no_job(earlier))?.end.unwrap_or_default();
    let end: Value = serde_json::from_str(&end).unwrap_or_default();
    if !CUT_SHORT.iter().any(|status| end["status"] == *status) {
        let detail =
            format!("job {earlier} did not run out of time or memory, nor was it cancelled");
        return Err(Problem::new(StatusCode::CONFLICT, detail));
    }
    let old = fields(&store.request(earlier)?.ok_or(Problem::no_job(earlier))?);
    let new = fields(body);
    match old.keys().chain(new.keys()).find(|&name| !is_same(old.get(name), new.get(name))) {
        None => Ok(()),
        Some(name) => {
            let detail = format!(
                "job {earlier} has another `{name}`; only `timeout` and `memory` may change"
            );
            Err(Problem::new(StatusCode::UNPROCESSABLE_ENTITY, detail))
        }
    }
}

fn fields(body: &[u8]) -> Map<String, Value> {
    let mut fields: Map<String, Value> = serde_json::from_slice(body).unwrap_or_default();
    fields.retain(|name, value| {
        !FREE_FIELDS.contains(&name.as_str()) && !value.is_null() && *value != false
    });
    fields
}

/// A client's JSON library may have made `2` of `2.0`.
fn is_same(old: Option<&Value>, new: Option<&Value>) -> bool {
    old == new
        || old.and_then(Value::as_f64).is_some_and(|old| Some(old) == new.and_then(Value::as_f64))
}

/// Gives a job that has no events yet what the one numbered `earlier` had at its last checkpoint.
pub fn inherit(store: &Store, earlier: Id, id: Id) -> Result<()> {
    let Some(mut saved) = store.checkpoint(earlier)? else { return Ok(()) };
    let append = |lines: &str, tally: Tally, milestone: Milestone| {
        let started = Instant::now();
        while_locked(|| store.append(id, lines, tally, milestone), || started.elapsed() < LOCK_WAIT)
    };
    let mut tally = Tally::default();
    let mut lines = String::new();
    while tally.found < saved.found {
        let Some((block, _)) = store.events(earlier, tally.events)? else { return Ok(()) };
        for line in block.split_inclusive('\n') {
            if tally.found < saved.found {
                count(line, &mut tally);
                lines.push_str(line);
            }
        }
        if lines.len() >= BLOCK / 2 {
            append(&std::mem::take(&mut lines), tally, Milestone::None)?;
        }
    }
    // The new job has all of its own time.
    saved.spent = Duration::ZERO;
    append(&lines, tally, Milestone::Checkpoint(&saved))
}

/// Counts a stored line as the journal did.
fn count(line: &str, tally: &mut Tally) {
    let fields = line.split_once(',').map_or("", |(_seq, fields)| fields);
    let is_answer = fields.starts_with(r#""type":"answer""#);
    tally.events += 1;
    if is_answer || fields.starts_with(r#""type":"output""#) {
        tally.found += 1;
        tally.answers += u64::from(is_answer);
        tally.bytes += ("{".len() + fields.len()) as u64;
    }
}
