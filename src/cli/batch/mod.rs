//! `dodona batch`: runs a file of jobs on one pool, and writes their events in the file's order.
//!
//! There is a lane for each of the pool's threads. A lane takes the next job, prepares it and
//! follows it to the end. So small jobs run side by side, and a large one that is left alone
//! spreads over the whole pool.

mod entry;
mod input;
mod once;
mod order;
mod spread;

use super::arguments::flags::whole;
use super::outcome::Outcome;
use super::terminal::console;
use super::terminal::interrupt::{Interrupt, TICK};
use crate::request::faults::{closing_lines, diagnostic_lines, internal_fault, refusal};
use crate::request::job::{Request, is_id};
use crate::request::programs::{Programs, Source};
use dodona::{Code, End, Error, Format, Options, Pool, Query, Status, parse_duration, parse_size};
use entry::Entry;
use input::Input;
use once::{Limits, Once};
use order::{JobOutput, Order};
use parking_lot::Mutex;
use serde_json::Value;
use std::io::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// Without `--load-timeout`, loading and compiling may each take this many of a job's timeouts.
/// They serve many jobs, but a batch with timeouts must still end.
const LOAD_TIMEOUTS: u32 = 100;

#[derive(clap::Args)]
pub struct Arguments {
    /// The jobs, or - for standard input
    #[arg(value_name = "JOBS.jsonl")]
    jobs: PathBuf,
    /// Run on N threads [default: the cores that the process may use]
    #[arg(long, value_name = "N", value_parser = whole(1..=Pool::MAX_THREADS))]
    threads: Option<usize>,
    /// The time limit for the search of each job that sets none, such as 300ms or 2h
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    timeout: Option<Duration>,
    /// The time limit for loading a program, and for compiling a query [default: 100 times the
    /// job's timeout]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    load_timeout: Option<Duration>,
    /// The memory limit of each job that sets none [default: a thread's share of half of what the
    /// process may use]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory: Option<usize>,
    /// Add to each end the phase that the job was in: read, load, compile or search
    #[arg(long)]
    phases: bool,
}

struct Batch {
    input: Mutex<Input>,
    order: Order,
    programs: Programs,
    loads: Once<Source>,
    compiles: Once<Code>,
    pool: Pool,
    /// What a job's `file` is relative to.
    folder: PathBuf,
    timeout: Option<Duration>,
    load_timeout: Option<Duration>,
    memory: Option<usize>,
    names_phases: bool,
    interrupted: Arc<AtomicBool>,
    failed: AtomicBool,
}

pub fn run(arguments: Arguments, interrupt: &Interrupt) -> io::Result<Outcome> {
    let batch = match interrupt.race(move || Batch::open(arguments)) {
        Some(Ok(batch)) => Arc::new(batch),
        Some(Err(error)) => {
            error.diagnostics().iter().for_each(console::show);
            return Ok(Outcome::Error);
        }
        None => return Ok(Outcome::Interrupted),
    };
    console::unless_closed(supervise(&batch, interrupt), ())?;
    Ok(match batch.failed.load(Relaxed) {
        _ if interrupt.is_raised() => Outcome::Interrupted,
        true => Outcome::Error,
        false => Outcome::Success,
    })
}

/// The lanes are not joined, as one may be waiting for input that never comes.
fn supervise(batch: &Arc<Batch>, interrupt: &Interrupt) -> io::Result<()> {
    let (report, reports) = mpsc::channel();
    for _ in 0..batch.pool.threads() {
        let batch = batch.clone();
        let report = report.clone();
        thread::Builder::new().spawn(move || report.send(batch.lane()))?;
    }
    drop(report);
    loop {
        match reports.recv_timeout(TICK) {
            Ok(written) => written?,
            Err(RecvTimeoutError::Timeout) => console::expect_reader()?,
            Err(RecvTimeoutError::Disconnected) => return Ok(()),
        }
        if interrupt.is_raised() {
            batch.interrupted.store(true, Relaxed);
            if batch.order.is_idle() {
                return Ok(());
            }
        }
    }
}

impl Batch {
    fn open(
        Arguments { jobs, threads, timeout, load_timeout, memory, phases }: Arguments,
    ) -> Result<Self, Error> {
        let pool = Pool::new(threads)?;
        // A pipe lies in no folder, so its jobs' files are found from the current one.
        let folder = jobs
            .parent()
            .filter(|_| jobs.is_file() && !jobs.starts_with("/dev"))
            .unwrap_or(Path::new(""));
        Ok(Batch {
            input: Mutex::new(Input::open(&jobs)?),
            order: Order::default(),
            programs: Programs::default(),
            loads: Once::default(),
            compiles: Once::default(),
            folder: folder.to_owned(),
            timeout,
            load_timeout,
            memory,
            names_phases: phases,
            pool,
            interrupted: Arc::default(),
            failed: AtomicBool::new(false),
        })
    }

    fn lane(&self) -> io::Result<()> {
        while let Some((entry, mut output)) = self.next_job() {
            self.enter("read", &mut output);
            let status = match self.read(&entry, &mut output) {
                Ok(request) => {
                    catch_unwind(AssertUnwindSafe(|| self.job(&request, entry.line, &mut output)))
                        .unwrap_or_else(|_| refuse(&internal_fault(), &mut output))?
                }
                Err(why) => refuse(&refusal("bad-job", entry.blame(&why)), &mut output)?,
            };
            self.failed.fetch_or(status.name() == Status::Error.name(), Relaxed);
            output.finish()?;
        }
        Ok(())
    }

    fn next_job(&self) -> Option<(Entry, JobOutput<'_>)> {
        let mut input = self.input.lock();
        let entry = input.next().filter(|_| !self.interrupted.load(Relaxed))?;
        let output = self.order.next_place(&entry.number.into());
        Some((entry, output))
    }

    fn enter(&self, phase: &'static str, output: &mut JobOutput) {
        if self.names_phases {
            output.set_phase(phase);
        }
    }

    /// Reads a job, and gives its output the job's id, even if the rest of it is at fault.
    fn read(&self, entry: &Entry, output: &mut JobOutput) -> Result<Request, String> {
        let text = entry.text.as_ref().map_err(String::clone)?.as_bytes();
        let request = Request::parse(text);
        let id = match &request {
            Ok(request) => request.id.clone(),
            Err(_) => {
                serde_json::from_slice::<Value>(text).ok().and_then(|job| job.get("id").cloned())
            }
        };
        if let Some(id) = id.filter(is_id) {
            output.name(&id);
        }
        let request = request?;
        match (&request.program, &request.file, &request.query) {
            (None, None, _) => Err("missing field `program`, or `file` in its place".into()),
            (Some(_), Some(_), _) => Err("a job has either `program` or `file`, not both".into()),
            (_, _, None) => Err("missing field `query`".into()),
            _ => Ok(request),
        }
    }

    fn job(&self, request: &Request, line: u64, output: &mut JobOutput) -> io::Result<Status> {
        let source = match &request.file {
            Some(file) => Source::file(self.folder.join(file), request.dialect()),
            None => Source::text(request.program.as_deref().unwrap_or_default(), request.dialect()),
        };
        let timeout = request.timeout.or(self.timeout);
        let memory = request.memory.or(self.memory);
        let limits = Limits {
            time: self.load_timeout.or(timeout.map(|time| time.saturating_mul(LOAD_TIMEOUTS))),
            memory: memory.unwrap_or(self.pool.default_memory()),
            interrupted: self.interrupted.clone(),
        };

        self.enter("load", output);
        let program = match self
            .loads
            .run(source, &limits, |source, budget| self.programs.load(source, budget))
        {
            Ok(program) => program,
            Err(error) => return unstarted(&error, line, "loading its program", output),
        };
        output.write_all(diagnostic_lines(program.warnings()).as_bytes())?;

        self.enter("compile", output);
        let query = match limits
            .budget()
            .run(|| program.query(request.query.as_deref().unwrap_or_default()))
        {
            Ok(query) => query,
            Err(error) => return unstarted(&error, line, "checking its query", output),
        };
        output.write_all(diagnostic_lines(query.warnings()).as_bytes())?;
        let memory = memory.unwrap_or(self.pool.default_memory() / self.pool.threads());
        let options = request.options().pool(&self.pool).timeout(timeout).memory(memory);
        let code = match self.compile(&query, &options, &Limits { memory, ..limits }) {
            Ok(code) => code,
            Err(error) => return unstarted(&error, line, "compiling its query", output),
        };
        self.search(&query, &options.code(&code), timeout.is_some(), output)
    }

    fn compile(&self, query: &Query, options: &Options, limits: &Limits) -> Result<Code, Error> {
        let code = limits.budget().run(|| Ok(query.code(options)))?;
        self.compiles.run(code, limits, |code, budget| {
            budget.run(|| {
                code.compile();
                Ok(code.clone())
            })
        })
    }

    fn search(
        &self,
        query: &Query,
        options: &Options,
        timed: bool,
        output: &mut JobOutput,
    ) -> io::Result<Status> {
        let start = output.mark();
        'attempts: loop {
            let mut transcript = match query.transcript(Format::Jsonl, options.clone()) {
                Ok(transcript) => transcript,
                Err(error) => return refuse(&error, output),
            };
            self.enter("search", output);
            loop {
                if self.interrupted.load(Relaxed) {
                    transcript.canceller().cancel();
                }
                if let Some(end) = transcript.write_next(output, TICK)? {
                    return Ok(end.status);
                }
                if output.pass_on()? {
                    continue;
                }
                // The wait for earlier jobs must not use up this one's time, so it starts afresh in
                // its turn.
                if timed && output.rewind(start) {
                    drop(transcript);
                    output.await_turn();
                    continue 'attempts;
                }
                output.await_turn();
            }
        }
    }
}

fn refuse(error: &Error, output: &mut JobOutput) -> io::Result<Status> {
    output.write_all(closing_lines(error, 0).as_bytes())?;
    Ok(End::before_start(error).status)
}

/// Ends a job before its search. If a limit is the cause, a note tells it from a search that was
/// too hard.
fn unstarted(error: &Error, line: u64, step: &str, output: &mut JobOutput) -> io::Result<Status> {
    let limit = match error {
        Error::Timeout => "time limit (--load-timeout)",
        Error::Memory => "memory limit",
        _ => return refuse(error, output),
    };
    console::note(format_args!(
        "the job at line {line}: {step} reached the {limit}, so the search did not start"
    ));
    refuse(error, output)
}
