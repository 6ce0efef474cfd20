//! `dodona solve`: loads the program, and runs each query in turn.

mod saved;

use super::arguments::flags::Solve;
use super::outcome::Outcome;
use super::paths::spare_program;
use super::terminal::console::{self, Console, note};
use super::terminal::interrupt::{Interrupt, TICK};
use super::terminal::progress::Screen;
use super::terminal::report;
use super::terminal::report::no_query;
use dodona::cluster::Cluster;
use dodona::{Budget, End, Error, Format, Options, Pool, Query, Status, Transcript};
use saved::Files;
use std::io;
use std::time::Instant;

pub fn run(
    arguments: Solve,
    cluster: Option<Cluster>,
    interrupt: &Interrupt,
) -> io::Result<Outcome> {
    let console = Console::new(arguments.common.format());
    let files = Files::new(&arguments);
    let mut run = Run {
        console,
        files,
        arguments,
        interrupt,
        worst: Outcome::Success,
        unfinished: false,
        has_saved_work: false,
    };
    console::unless_closed(run.all_queries(cluster), ())?;
    Ok(run.worst)
}

struct Run<'a> {
    arguments: Solve,
    console: Console,
    interrupt: &'a Interrupt,
    files: Files,
    worst: Outcome,
    /// The run stops here, and its checkpoint stays.
    unfinished: bool,
    /// Whether the latest checkpoint holds the work that the search had in hand.
    has_saved_work: bool,
}

impl Run<'_> {
    fn all_queries(&mut self, cluster: Option<Cluster>) -> io::Result<()> {
        let loader = self.arguments.common.loader();
        let threads = self.arguments.flags.threads;
        let Some(pool) = self.prepare(move || Pool::new(threads))? else { return Ok(()) };
        let flags = &self.arguments.flags;
        let budget = Budget::new(flags.timeout, flags.memory.unwrap_or(pool.default_memory()));
        let loading = budget.clone();
        let Some(program) = self.prepare(move || loading.run(|| loader.load()))? else {
            return Ok(());
        };
        if let Err(error) =
            spare_program(&program, &self.arguments.common.files, self.arguments.output_file())
        {
            return self.refuse(&error);
        }
        self.console.diagnostics(program.warnings())?;
        let options = self.arguments.options().pool(&pool).cluster(cluster);
        let text = self.arguments.query.clone();
        let check = move || {
            Ok(text.map_or_else(|| program.queries().collect(), |text| vec![program.query(&text)]))
        };
        let Some(queries) = self.prepare(move || budget.run(check))? else { return Ok(()) };
        if queries.is_empty() {
            return self.refuse(&no_query());
        }
        let mut first = 0;
        let mut resume = None;
        match self.files.earlier() {
            Ok(None) => {}
            Ok(Some(earlier)) => {
                // If there is no such query, the last one refuses the checkpoint.
                first = earlier.query.min(queries.len() - 1);
                resume = Some(earlier.checkpoint);
                self.worst = earlier.outcome;
            }
            Err(error) => return self.refuse(&error),
        }
        for (index, query) in queries.into_iter().enumerate().skip(first) {
            self.unfinished = resume.is_some();
            match query {
                Ok(query) => self.query(query, index, options.clone().resume(resume.take()))?,
                Err(error) => self.refuse(&error)?,
            }
            if self.unfinished || self.worst == Outcome::Interrupted {
                return Ok(());
            }
            if matches!(self.worst, Outcome::Halted(_)) {
                break;
            }
        }
        self.files.finish().or_else(|error| self.refuse(&error))
    }

    fn query(&mut self, query: Query, index: usize, options: Options) -> io::Result<()> {
        let format = self.console.format;
        let started = Instant::now();
        self.console.diagnostics(query.warnings())?;
        let is_directive = query.is_directive();
        let options = if is_directive { options.count(false) } else { options };
        let Some(transcript) = self.prepare(move || query.transcript(format, options))? else {
            return Ok(());
        };
        self.has_saved_work = false;
        let end = match self.follow(transcript, index)? {
            Ok(end) => end,
            Err(error) => {
                self.unfinished = true;
                return self.refuse(&error);
            }
        };
        self.unfinished = self.arguments.checkpoint.is_some() && end.is_cut_short();
        self.worst = self.worst.max(outcome(&end));
        if format == Format::Text {
            report::ending(&end, is_directive);
            if let Some(path) = self.arguments.checkpoint.as_ref().filter(|_| self.unfinished) {
                report::saved(path, self.has_saved_work);
            }
        }
        if self.arguments.flags.stats {
            report::stats(&end, started.elapsed());
        }
        if let Some(profile) = &end.profile {
            note(profile);
        }
        Ok(())
    }

    /// Writes a search to its end. The outer error is about standard output, and the inner one
    /// about the file of `--output` or `--checkpoint`.
    fn follow(
        &mut self,
        mut transcript: Transcript,
        index: usize,
    ) -> io::Result<Result<End, Error>> {
        let mut screen = Screen::new();
        let mut warned = false;
        loop {
            if self.interrupt.is_raised() {
                transcript.canceller().cancel();
            }
            let mut written = match self.files.write(|file| transcript.write_next(file, TICK)) {
                Some(written) => written,
                None => Ok(transcript.write_next(&mut screen, TICK)?),
            };
            if let Some(checkpoint) = transcript.take_checkpoint().filter(|_| written.is_ok()) {
                if let Some(warning) = checkpoint.warning().filter(|_| !warned) {
                    console::show(&warning);
                    warned = true;
                }
                self.has_saved_work = checkpoint.has_saved_work();
                written = self.files.save(checkpoint, index, self.worst).and(written);
            }
            if let Some(end) = written.transpose() {
                return Ok(end);
            }
            if self.arguments.output_file().is_none() {
                console::expect_reader()?;
            }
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
            Err(error) => self.refuse(&self.files.about_checkpoint(error)).map(|()| None),
        }
    }

    fn refuse(&mut self, error: &Error) -> io::Result<()> {
        let end = End::before_start(error);
        self.worst = self.worst.max(outcome(&end));
        self.console.diagnostics(error.diagnostics())?;
        report::unstarted(error);
        self.unfinished |=
            self.arguments.checkpoint.is_some() && matches!(error, Error::Timeout | Error::Memory);
        self.console.end(&end)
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
