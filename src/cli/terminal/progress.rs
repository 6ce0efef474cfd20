//! Standard output, with a progress line on standard error when that is a terminal.
//!
//! The two may share a screen. So the line is erased before every write, and comes back only once
//! the output has paused at the start of a line.

use super::console;
use ::console::{Term, is_dumb, truncate_str};
use dodona::Progress;
use indicatif::HumanCount;
use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

const PAUSE: Duration = Duration::from_millis(400);
const REDRAW: Duration = Duration::from_millis(100);

/// The progress line, and when it was drawn. Dropping it erases it.
struct Line(Instant);

impl Line {
    fn draw(&mut self, text: &str) {
        // The terminal echoes Ctrl-C as `^C`. If that wrapped, the line could no longer be erased.
        let width = usize::from(Term::stderr().size().1).saturating_sub(3);
        _ = Term::stderr()
            .clear_line()
            .and_then(|()| Term::stderr().write_str(&truncate_str(text, width, "")));
        self.0 = Instant::now();
    }
}

impl Drop for Line {
    fn drop(&mut self) {
        _ = Term::stderr().clear_line();
    }
}

pub struct Screen {
    on_terminal: bool,
    shared_with_output: bool,
    line: Option<Line>,
    started: Instant,
    /// `None` while the output stands in the middle of a line.
    free_since: Option<Instant>,
}

impl Screen {
    pub fn new() -> Self {
        let on_terminal = io::stderr().is_terminal() && !is_dumb();
        let started = Instant::now();
        let shared_with_output = on_terminal && console::output_may_show();
        Screen { on_terminal, shared_with_output, line: None, started, free_since: Some(started) }
    }

    pub fn shows_progress(&self) -> bool {
        self.line.is_some()
    }

    pub fn update(&mut self, progress: impl FnOnce() -> Progress) {
        if !self.on_terminal || self.free_since.is_none_or(|since| since.elapsed() < PAUSE) {
            return;
        }
        if self.line.as_ref().is_some_and(|Line(drawn)| drawn.elapsed() < REDRAW) {
            return;
        }
        let line = self.line.get_or_insert_with(|| Line(Instant::now()));
        let Progress { answers, steps, to_depth, percent, .. } = progress();
        let done = percent.map(|percent| format!(" (about {percent}% done)")).unwrap_or_default();
        let depth = to_depth.map(|depth| format!("to depth {depth}{done}, ")).unwrap_or_default();
        let seconds = self.started.elapsed().as_secs();
        let answers = HumanCount(answers);
        let steps = HumanCount(steps);
        line.draw(&format!("searching for {seconds} s: {depth}{answers} answers, {steps} steps"));
    }
}

impl Write for Screen {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.shared_with_output {
            self.line = None;
        }
        io::stdout().write_all(bytes)?;
        if self.shared_with_output {
            self.free_since = bytes.ends_with(b"\n").then(Instant::now);
        }
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        io::stdout().flush()
    }
}
