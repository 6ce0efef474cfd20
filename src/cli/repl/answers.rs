//! One query's search, shown an answer at a time. While the person decides whether to go on, the
//! search rests.

use super::editor::Reply;
use super::faults::prepare;
use super::input::Input;
use crate::cli::arguments::flags::Flags;
use crate::cli::terminal::console::{self, note};
use crate::cli::terminal::interrupt::{Interrupt, TICK};
use crate::cli::terminal::progress::Screen;
use crate::cli::terminal::report;
use dodona::{Answer, End, Error, Event, Query, Search, Status};
use std::io::{self, Write};
use std::task::Poll;
use std::time::{Duration, Instant};

struct Showing<'a> {
    search: Search,
    input: &'a mut Input,
    screen: Screen,
    is_directive: bool,
    counting: bool,
    /// Whether to ask before each further answer.
    asks: bool,
    mid_line: bool,
    answers: u64,
    /// The time that the person took.
    waited: Duration,
}

/// Runs `query` for as long as its answers are wanted. If they are not all wanted, the status is
/// `Limit`.
pub fn show(
    query: Query,
    flags: &Flags,
    input: &mut Input,
    interrupt: &Interrupt,
) -> io::Result<Status> {
    let is_directive = query.is_directive();
    let started = Instant::now();
    let counting = flags.count && !is_directive;
    let options = flags.options().threads(flags.threads).count(counting);
    let Some(search) = prepare(interrupt, move || query.search(options)) else {
        return Ok(if interrupt.is_raised() { Status::Cancelled } else { Status::Error });
    };
    let screen = Screen::new();
    let waited = Duration::ZERO;
    let mut showing = Showing {
        search,
        input,
        screen,
        is_directive,
        counting,
        asks: true,
        mid_line: false,
        answers: 0,
        waited,
    };
    let end = showing.follow(interrupt)?;
    showing.conclude(&end)?;
    let time = started.elapsed().saturating_sub(showing.waited);
    drop(showing);
    report::ending(&end, is_directive);
    if flags.stats && !is_directive {
        report::stats(&end, time);
    }
    if !is_directive && let Some(profile) = &end.profile {
        note(profile);
    }
    Ok(end.status)
}

impl Showing<'_> {
    fn follow(&mut self, interrupt: &Interrupt) -> io::Result<End> {
        while !interrupt.is_raised() {
            match self.search.poll(TICK) {
                Poll::Ready(Some(Event::End(end))) => return Ok(end),
                Poll::Ready(Some(Event::Output(text))) => self.write(&text)?,
                Poll::Ready(Some(Event::Answer(answer))) if !self.is_directive => {
                    if !self.offer(&answer)? {
                        return Ok(self.stop(Status::Limit));
                    }
                }
                Poll::Ready(_) => {}
                Poll::Pending => {
                    console::expect_reader()?;
                    self.screen.update(|| self.search.progress());
                }
            }
        }
        // A terminal has echoed `^C`, and that line is finished unless the progress line takes it
        // along.
        self.mid_line |= self.input.is_terminal() && !self.screen.shows_progress();
        Ok(self.stop(Status::Cancelled))
    }

    /// Shows an answer, and says whether the next is wanted.
    fn offer(&mut self, answer: &Answer) -> io::Result<bool> {
        self.answers += 1;
        let text = match answer.derivation() {
            Some(derivation) => format!("{answer}\n{derivation}"),
            // Further answers would all look the same.
            None if answer.bindings().len() == 0 => return Ok(false),
            None => answer.to_string(),
        };
        self.finish_line()?;
        let echoes = self.asks && self.input.is_terminal();
        self.write(&format!("{}{}", text.trim_end(), if echoes { " " } else { "\n" }))?;
        if !self.asks {
            return Ok(true);
        }
        let asked = Instant::now();
        let reply = self.search.while_paused(|| self.input.reply());
        self.waited += asked.elapsed();
        self.asks = reply == Reply::Next;
        if echoes && reply != Reply::Enough {
            self.write(";\n")?;
        }
        self.screen = Screen::new();
        Ok(reply != Reply::Enough)
    }

    /// Ends the search early. What it found beyond the answers that were shown does not count.
    fn stop(&mut self, status: Status) -> End {
        self.search.canceller().cancel();
        let end = self
            .search
            .find_map(|event| if let Event::End(end) = event { Some(end) } else { None });
        let mut end = end.unwrap_or_else(|| End::before_start(&Error::Cancelled));
        end.status = status;
        end.error = None;
        if !self.counting {
            end.answers = self.answers;
        }
        end
    }

    fn conclude(&mut self, end: &End) -> io::Result<()> {
        self.finish_line()?;
        match end.status {
            _ if self.is_directive => Ok(()),
            _ if self.counting => self.write(&format!("{}\n", end.answers)),
            Status::Exhausted => self.write("no\n"),
            Status::Limit => self.write("yes\n"),
            _ => Ok(()),
        }
    }

    fn finish_line(&mut self) -> io::Result<()> {
        if self.mid_line { self.write("\n") } else { Ok(()) }
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.mid_line = !text.ends_with('\n');
        self.screen.write_all(text.as_bytes())?;
        self.screen.flush()
    }
}
