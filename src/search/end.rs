//! How a search ended.

use crate::{Diagnostic, Error, Profile, Stats};

/// Why a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// There are no more answers.
    Exhausted,
    /// The last answer that was asked for has been given, even if there is no other.
    Limit,
    /// The depth limit refused a step, and all answers within it have been given.
    MaxDepth,
    /// Time ran out.
    Timeout,
    /// Memory ran out.
    Memory,
    /// It was cancelled.
    Cancelled,
    /// An error.
    Error,
    /// The program halted with this status.
    Halted(i32),
}

impl Status {
    /// Its name in an `end` event. A halt is `exhausted` if its status is 0, and otherwise `error`.
    pub fn name(self) -> &'static str {
        match self {
            Status::Exhausted | Status::Halted(0) => "exhausted",
            Status::Limit => "limit",
            Status::MaxDepth => "max_depth",
            Status::Timeout => "timeout",
            Status::Memory => "memory",
            Status::Cancelled => "cancelled",
            Status::Error | Status::Halted(_) => "error",
        }
    }
}

/// How a search ended.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct End {
    /// Why.
    pub status: Status,
    /// The number of answers that were given, or counted.
    pub answers: u64,
    /// The run-time error, if one ended it.
    pub error: Option<Diagnostic>,
    /// The work that it took. Unlike the rest, this varies from run to run.
    pub stats: Stats,
    /// Where its steps went, if that was [asked for](crate::Options::profile).
    pub profile: Option<Profile>,
}

impl End {
    /// The end of a query whose search never started, because of `error`.
    pub fn before_start(error: &Error) -> Self {
        let status = match error {
            Error::Refused(_) | Error::Runtime(_) => Status::Error,
            Error::Timeout => Status::Timeout,
            Error::Memory => Status::Memory,
            Error::Cancelled => Status::Cancelled,
            Error::Halted(status) => Status::Halted(*status),
        };
        End { status, answers: 0, error: None, stats: Stats::default(), profile: None }
    }

    /// Whether time, memory, cancelling or a cluster's fault stopped it, so that it can go on from
    /// a checkpoint.
    pub fn is_cut_short(&self) -> bool {
        matches!(self.status, Status::Cancelled | Status::Timeout | Status::Memory)
            || self.error.as_ref().is_some_and(|error| error.code() == crate::cluster::FAULT)
    }

    /// The `end` event, as one line of JSON without its newline.
    pub fn to_json(&self) -> String {
        let halt = if let Status::Halted(status) = self.status {
            format!(r#","halt":{status}"#)
        } else {
            String::new()
        };
        format!(
            r#"{{"type":"end","status":"{}","answers":{}{halt}}}"#,
            self.status.name(),
            self.answers
        )
    }

    /// The number of answers, if the search gave all that was asked of it.
    pub fn result(&self) -> Result<u64, Error> {
        match self.status {
            Status::Exhausted | Status::Limit | Status::MaxDepth | Status::Halted(0) => {
                Ok(self.answers)
            }
            Status::Timeout => Err(Error::Timeout),
            Status::Memory => Err(Error::Memory),
            Status::Cancelled => Err(Error::Cancelled),
            Status::Halted(status) => Err(Error::Halted(status)),
            Status::Error => {
                Err(Error::Runtime(self.error.clone().expect("a search that fails says why")))
            }
        }
    }
}
