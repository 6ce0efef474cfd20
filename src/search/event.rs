//! What a search reports, and the line of JSON for each.

use crate::run::encoding::{Form, close_json_string};
use crate::{Answer, Checkpoint, Derivation, Diagnostic, Error, Profile, Stats};

/// One thing that a search reports.
#[derive(Clone, Debug)]
pub enum Event {
    /// An answer.
    Answer(Answer),
    /// A line that the program wrote, with its newline; less of one if an answer or the end
    /// follows, or if it is long.
    Output(String),
    /// A run-time error. Only the end follows.
    Diagnostic(Diagnostic),
    /// A point that covers exactly the events before it, if [asked
    /// for](crate::Options::checkpoints).
    Checkpoint(Checkpoint),
    /// The last event.
    End(End),
}

impl Event {
    /// One line of JSON, without its newline.
    pub fn to_json(&self) -> String {
        let mut line = Vec::new();
        match self {
            Event::Answer(answer) => {
                let mut fields = answer.encode(Form::Json);
                fields.extend(
                    answer.derivation().map(Derivation::to_field).unwrap_or_default().bytes(),
                );
                put_answer(answer.depth(), &fields, &mut line)
            }
            Event::Output(text) => put_output(text.as_bytes(), &mut line),
            Event::Diagnostic(diagnostic) => return diagnostic.to_json(),
            Event::Checkpoint(point) => {
                return format!(r#"{{"type":"checkpoint","answers":{}}}"#, point.answers());
            }
            Event::End(end) => return end.to_json(),
        }
        String::from_utf8_lossy(line.trim_ascii_end()).into_owned()
    }
}

pub(crate) fn put_answer(depth: u64, bindings: &[u8], line: &mut Vec<u8>) {
    line.extend_from_slice(br#"{"type":"answer","depth":"#);
    line.extend_from_slice(itoa::Buffer::new().format(depth).as_bytes());
    line.extend_from_slice(br#","bindings":"#);
    line.extend_from_slice(bindings);
    line.extend_from_slice(b"}\n");
}

pub(crate) fn put_output(text: &[u8], line: &mut Vec<u8>) {
    line.extend_from_slice(br#"{"type":"output","text":""#);
    let start = line.len();
    line.extend_from_slice(text);
    close_json_string(line, start);
    line.extend_from_slice(b"}\n");
}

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
