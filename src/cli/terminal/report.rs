//! What a person is told of a search on standard error, once it is over.

use super::console::{self, note};
use dodona::{Diagnostic, End, Error, Status};
use indicatif::{HumanBytes, HumanCount};
use std::path::Path;
use std::time::Duration;

/// Says which limit kept a search from starting, if one did.
pub fn unstarted(error: &Error) {
    let limit = match error {
        Error::Timeout => "time limit (--timeout)",
        Error::Memory => "memory limit (--memory)",
        _ => return,
    };
    note(format_args!("loading and compiling reached the {limit}, so the search did not start"));
}

/// Says why a search gave less than was asked of it, if it did.
pub fn ending(end: &End, is_directive: bool) {
    let limit = match end.status {
        Status::MaxDepth => "the depth limit (--max-depth)",
        Status::Timeout => "the time limit (--timeout)",
        Status::Memory => "the memory limit (--memory)",
        Status::Cancelled => "an interrupt",
        Status::Error => return end.error.iter().for_each(console::show),
        Status::Exhausted if is_directive && end.answers == 0 => {
            return note("warning: the goal of a directive failed");
        }
        Status::Exhausted | Status::Limit | Status::Halted(_) => return,
    };
    let plural = if end.answers == 1 { "" } else { "s" };
    note(format_args!(
        "{limit} cut the search short after {} answer{plural}; there may be more",
        end.answers
    ));
}

/// Says what the checkpoint of a search that was cut short is good for.
pub fn saved(path: &Path, has_saved_work: bool) {
    let path = path.display();
    if has_saved_work {
        note(format_args!("the search is saved in {path}; the same command goes on with it"));
    } else {
        note("the search stopped in a part that could not be saved, such as a `findall`");
        note(format_args!("the same command goes on from {path}, but repeats all of that part"));
    }
}

pub fn stats(end: &End, time: Duration) {
    let stats = &end.stats;
    note(format_args!("answers       {}", HumanCount(end.answers)));
    note(format_args!("steps         {}", HumanCount(stats.steps)));
    note(format_args!("bands         {}", HumanCount(stats.bands)));
    note(format_args!("steals        {}", HumanCount(stats.steals)));
    note(format_args!("bytes copied  {}", HumanBytes(stats.bytes_copied)));
    note(format_args!("idle time     {:.3} s", stats.idle.as_secs_f64()));
    note(format_args!("time          {:.3} s", time.as_secs_f64()));
}

/// The error for a program that has no query of its own, when none was given.
pub fn no_query() -> Error {
    let fault =
        Diagnostic::error("no-query", "there is nothing to solve: the program has no `?-` query");
    Error::Refused(vec![fault.with_hint("give one with -q, as in -q 'member(X, [1,2])'")])
}
