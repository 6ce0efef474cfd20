//! `dodona check`: reports the faults of a program without running it.

use super::arguments::flags::Check;
use super::outcome::Outcome;
use super::terminal::console::{self, Console};
use super::terminal::interrupt::Interrupt;
use dodona::Severity;
use std::io;

pub fn run(arguments: Check, interrupt: &Interrupt) -> io::Result<Outcome> {
    let loader = arguments.common.loader();
    let Some(diagnostics) = interrupt.race(move || loader.check()) else {
        return Ok(Outcome::Interrupted);
    };
    let failed = diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error);
    console::unless_closed(Console::new(arguments.common.format()).diagnostics(&diagnostics), ())?;
    Ok(if failed { Outcome::Error } else { Outcome::Success })
}
