//! How a command went, and the exit status for that.

use super::terminal::console;
use dodona::Diagnostic;
use std::io;

/// How a command, or one of its queries, went. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Outcome {
    Success,
    NoAnswer,
    CutShort,
    Error,
    Halted(u8),
    Interrupted,
}

impl Outcome {
    pub fn exit_status(self) -> u8 {
        match self {
            Outcome::Success => 0,
            Outcome::NoAnswer => 1,
            Outcome::Error => 2,
            Outcome::CutShort => 3,
            Outcome::Halted(status) => status,
            Outcome::Interrupted => 130,
        }
    }
}

pub fn exit_status(outcome: io::Result<Outcome>) -> u8 {
    let outcome = outcome.unwrap_or_else(|error| {
        console::show(&Diagnostic::error(
            "io",
            format!("cannot write to standard output: {error}"),
        ));
        Outcome::Error
    });
    outcome.exit_status()
}
