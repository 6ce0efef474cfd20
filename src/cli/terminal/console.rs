//! Where each kind of message goes. Events go to standard output; in text, all but answers and the
//! program's own output goes to standard error, and a failure to write there is ignored, as it
//! could be reported nowhere.

use dodona::{Diagnostic, End, Format};
use std::fmt::Display;
use std::io::{self, IsTerminal, Write};

pub struct Console {
    pub format: Format,
}

impl Console {
    pub fn new(format: Format) -> Self {
        Console { format }
    }

    pub fn diagnostics(&self, diagnostics: &[Diagnostic]) -> io::Result<()> {
        for diagnostic in diagnostics {
            match self.format {
                Format::Text => show(diagnostic),
                Format::Jsonl => writeln!(io::stdout(), "{}", diagnostic.to_json())?,
            }
        }
        Ok(())
    }

    /// Closes a query whose search never started.
    pub fn end(&self, end: &End) -> io::Result<()> {
        match self.format {
            Format::Text => Ok(()),
            Format::Jsonl => writeln!(io::stdout(), "{}", end.to_json()),
        }
    }
}

/// Shows a diagnostic on standard error.
pub fn show(diagnostic: &Diagnostic) {
    let colour = io::stderr().is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|name| name != "dumb");
    note(format_args!("{}\n", diagnostic.render(colour)));
}

/// Writes a line on standard error.
pub fn note(line: impl Display) {
    _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

/// A reader that has seen enough, such as `head`, is no fault.
pub fn unless_closed<T>(written: io::Result<T>, instead: T) -> io::Result<T> {
    written.or_else(|error| {
        if error.kind() == io::ErrorKind::BrokenPipe { Ok(instead) } else { Err(error) }
    })
}

/// Fails as a write would if standard output has lost its reader, so that a search with nothing to
/// write ends too.
#[cfg(unix)]
pub fn expect_reader() -> io::Result<()> {
    use rustix::event::{PollFd, PollFlags, Timespec, poll};
    let stdout = io::stdout();
    let mut watched = [PollFd::new(&stdout, PollFlags::empty())];
    let polled = poll(&mut watched, Some(&Timespec::default())).is_ok();
    let closed = polled && watched[0].revents().intersects(PollFlags::ERR | PollFlags::HUP);
    if closed { Err(io::ErrorKind::BrokenPipe.into()) } else { Ok(()) }
}

#[cfg(not(unix))]
pub fn expect_reader() -> io::Result<()> {
    Ok(())
}

/// Whether what is written to standard output may appear on a screen, at once or through a pipe.
#[cfg(unix)]
pub fn output_may_show() -> bool {
    use rustix::fs::{FileType, fstat};
    let is_pipe = |mode| matches!(FileType::from_raw_mode(mode), FileType::Fifo | FileType::Socket);
    io::stdout().is_terminal() || fstat(io::stdout()).is_ok_and(|status| is_pipe(status.st_mode))
}

#[cfg(not(unix))]
pub fn output_may_show() -> bool {
    true
}
