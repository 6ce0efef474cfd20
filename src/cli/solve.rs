//! `dodona solve`: loads the program, runs each query in turn, and says why a search was cut short.

use super::Outcome;
use super::arguments::Solve;
use super::console::{self, Console, note};
use super::interrupt::{Interrupt, TICK};
use super::progress::Screen;
use dodona::{Diagnostic, End, Error, Format, Options, Pool, Query, Status, Transcript};
use indicatif::{HumanBytes, HumanCount};
use std::io;
use std::time::{Duration, Instant};

pub fn run(arguments: Solve, interrupt: &Interrupt) -> io::Result<Outcome> {
    let mut run =
        Run { console: Console::new(arguments.common.format()), arguments, interrupt, worst: Outcome::Success };
    console::unless_closed(run.all_queries(), ())?;
    Ok(run.worst)
}

struct Run<'a> {
    arguments: Solve,
    console: Console,
    interrupt: &'a Interrupt,
    worst: Outcome,
}

impl Run<'_> {
    fn all_queries(&mut self) -> io::Result<()> {
        let (loader, threads) = (self.arguments.common.loader(), self.arguments.threads);
        let Some((program, pool)) = self.prepare(move || Ok((loader.load()?, Pool::new(threads)?)))? else {
            return Ok(());
        };
        self.console.diagnostics(program.warnings())?;
        let options = self.arguments.options().pool(&pool);
        let queries = match self.arguments.query.clone() {
            Some(text) => self.interrupt.race(move || vec![program.query(&text)]),
            None => self.interrupt.race(move || program.queries().collect()),
        };
        let Some(queries) = queries else { return self.refuse(&Error::Cancelled) };
        if queries.is_empty() {
            let fault = Diagnostic::error("no-query", "there is nothing to solve: the program has no `?-` query");
            return self
                .refuse(&Error::Refused(vec![fault.with_hint("give one with -q, as in -q 'member(X, [1,2])'")]));
        }
        for query in queries {
            match query {
                Ok(query) => self.query(query, options.clone())?,
                Err(error) => self.refuse(&error)?,
            }
            if matches!(self.worst, Outcome::Halted(_) | Outcome::Interrupted) {
                break;
            }
        }
        Ok(())
    }

    fn query(&mut self, query: Query, options: Options) -> io::Result<()> {
        let (format, started) = (self.console.format, Instant::now());
        self.console.diagnostics(query.warnings())?;
        let is_directive = query.is_directive();
        let options = if is_directive { options.count(false) } else { options };
        let Some(transcript) = self.prepare(move || query.transcript(format, options))? else { return Ok(()) };
        let end = self.follow(transcript)?;
        self.worst = self.worst.max(outcome(&end));
        if format == Format::Text {
            self.explain(&end);
            if is_directive && outcome(&end) == Outcome::NoAnswer {
                note("warning: the goal of a directive failed");
            }
        }
        if self.arguments.stats {
            show_stats(&end, started.elapsed());
        }
        Ok(())
    }

    fn follow(&self, mut transcript: Transcript) -> io::Result<End> {
        let mut screen = Screen::new();
        loop {
            if self.interrupt.is_raised() {
                transcript.canceller().cancel();
            }
            if let Some(end) = transcript.write_next(&mut screen, TICK)? {
                return Ok(end);
            }
            console::expect_reader()?;
            screen.update(|| transcript.progress());
        }
    }

    /// Takes a step towards a search. If it fails or is interrupted, the query is closed.
    fn prepare<T: Send + 'static>(
        &mut self,
        step: impl FnOnce() -> Result<T, Error> + Send + 'static,
    ) -> io::Result<Option<T>> {
        match self.interrupt.race(step).unwrap_or(Err(Error::Cancelled)) {
            Ok(result) => Ok(Some(result)),
            Err(error) => self.refuse(&error).map(|()| None),
        }
    }

    fn refuse(&mut self, error: &Error) -> io::Result<()> {
        let end = End::before_start(error);
        self.worst = self.worst.max(outcome(&end));
        self.console.diagnostics(error.diagnostics())?;
        self.console.end(&end)
    }

    fn explain(&self, end: &End) {
        let limit = match end.status {
            Status::MaxDepth => "the depth limit (--max-depth)",
            Status::Timeout => "the time limit (--timeout)",
            Status::Memory => "the memory limit (--memory)",
            Status::Cancelled => "an interrupt",
            Status::Error => return end.error.iter().for_each(console::show),
            Status::Exhausted | Status::Limit | Status::Halted(_) => return,
        };
        let plural = if end.answers == 1 { "" } else { "s" };
        note(format_args!("{limit} cut the search short after {} answer{plural}; there may be more", end.answers));
    }
}

fn outcome(end: &End) -> Outcome {
    match end.status {
        Status::Error => Outcome::Error,
        Status::Cancelled => Outcome::Interrupted,
        Status::Halted(status) => Outcome::Halted(status as u8),
        Status::Timeout | Status::Memory => Outcome::CutShort,
        Status::Exhausted | Status::Limit | Status::MaxDepth if end.answers > 0 => Outcome::Success,
        Status::MaxDepth => Outcome::CutShort,
        Status::Exhausted | Status::Limit => Outcome::NoAnswer,
    }
}

fn show_stats(end: &End, time: Duration) {
    let stats = &end.stats;
    note(format_args!("answers       {}", HumanCount(end.answers)));
    note(format_args!("steps         {}", HumanCount(stats.steps)));
    note(format_args!("bands         {}", HumanCount(stats.bands)));
    note(format_args!("steals        {}", HumanCount(stats.steals)));
    note(format_args!("bytes copied  {}", HumanBytes(stats.bytes_copied)));
    note(format_args!("idle time     {:.3} s", stats.idle.as_secs_f64()));
    note(format_args!("time          {:.3} s", time.as_secs_f64()));
}
