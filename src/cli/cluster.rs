//! `python -m dodona.cluster`: the flags of `solve`, with those that name a cluster. Python
//! connects to that.

use super::arguments::flags::{Solve, whole};
use super::outcome::Outcome;
use super::outcome::exit_status;
use super::solve;
use super::terminal::console::{self, Console};
use super::terminal::interrupt::Interrupt;
use super::terminal::log::start_tracing;
use clap::{ArgGroup, Parser};
use dodona::cluster::{Cluster, FAULT};
use dodona::{Diagnostic, End, Error, Pool, parse_duration};
use std::ffi::OsString;
use std::time::Duration;

const NAME: &str = "python -m dodona.cluster";
const EXAMPLES: &str = "\
Examples:
  python -m dodona.cluster examples/queens.dod -q 'queens(12, B)' --count --local 2
  python -m dodona.cluster examples/queens.dod -q 'queens(16, B)' --scheduler tcp://head:8786 \\
      --output queens.txt --checkpoint queens.saved

--threads and --memory hold for each worker. The output and the exit status are those of `dodona solve`.";

/// Print the answers to a query, searching on a Dask cluster
#[derive(Parser)]
#[command(name = NAME, version, after_help = EXAMPLES, allow_negative_numbers = true)]
#[command(group(ArgGroup::new("place").required(true)))]
pub struct ClusterCommand {
    /// Use the workers of this Dask scheduler
    #[arg(long, value_name = "ADDRESS", group = "place")]
    pub scheduler: Option<String>,
    /// Start N workers on this machine, which share its cores
    #[arg(long, value_name = "N", group = "place", value_parser = whole(1..=Pool::MAX_THREADS))]
    pub local: Option<usize>,
    /// How long a shard runs once the search is under way [default: 2s]
    #[arg(long, value_name = "TIME", value_parser = parse_duration)]
    shard_time: Option<Duration>,
    #[command(flatten)]
    solve: Solve,
}

impl ClusterCommand {
    /// Reads the words after the command's name. The error is the exit status, once help or a fault
    /// has been shown.
    pub fn from_words(words: Vec<OsString>) -> Result<Self, i32> {
        Self::try_parse_from([NAME.into()].into_iter().chain(words)).map_err(|error| {
            _ = error.print();
            error.exit_code()
        })
    }

    /// The threads for each worker, if they are given.
    pub fn threads(&self) -> Option<usize> {
        self.solve.flags.threads
    }

    /// Does what `solve` does, and returns the exit status. It takes over Ctrl-C.
    pub fn run(self, cluster: Cluster) -> u8 {
        start_tracing(None);
        exit_status(solve::run(
            self.solve,
            Some(cluster.shard_time(self.shard_time)),
            &Interrupt::listen(),
        ))
    }

    /// Reports that there is no cluster to run on, and returns the exit status.
    pub fn refuse(self, message: &str, hint: &str) -> u8 {
        let error = Error::Refused(vec![Diagnostic::error(FAULT, message).with_hint(hint)]);
        let console = Console::new(self.solve.common.format());
        let written = console
            .diagnostics(error.diagnostics())
            .and_then(|()| console.end(&End::before_start(&error)));
        exit_status(console::unless_closed(written, ()).map(|()| Outcome::Error))
    }
}
