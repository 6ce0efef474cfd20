//! The commands, and how their outcome becomes the exit status.

mod arguments;
mod batch;
mod cluster;
mod paths;
mod repl;
#[cfg(feature = "service")]
mod serve;
mod solve;
mod terminal;
mod tree;

use arguments::reference;
use arguments::{Arguments, Check, Command};
pub use cluster::ClusterCommand;
use dodona::{Diagnostic, Severity};
use std::io::{self, IsTerminal};
use std::process::ExitCode;
use terminal::console;
use terminal::console::Console;
use terminal::interrupt::Interrupt;

/// How a command, or one of its queries, went. Of several, the greatest counts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Outcome {
    Success,
    NoAnswer,
    CutShort,
    Error,
    Halted(u8),
    Interrupted,
}

impl Outcome {
    fn exit_status(self) -> u8 {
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

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    let Arguments { command } = Arguments::read();
    start_tracing(command.default_log());
    survive_file_size_limit();
    let outcome = match command {
        Command::Solve(arguments) => solve::run(arguments, None, &Interrupt::listen()),
        Command::Check(arguments) => check(arguments, &Interrupt::listen()),
        Command::Repl(arguments) => repl::run(arguments),
        Command::Tree(arguments) => tree::run(arguments, &Interrupt::listen()),
        Command::Batch(arguments) => batch::run(arguments, &Interrupt::listen()),
        #[cfg(feature = "service")]
        Command::Serve(arguments) => Ok(serve::run(arguments)),
        Command::Completions { shell } => reference::completions(shell),
        Command::Manual => reference::manual(),
    };
    ExitCode::from(exit_status(outcome))
}

fn exit_status(outcome: io::Result<Outcome>) -> u8 {
    let outcome = outcome.unwrap_or_else(|error| {
        console::show(&Diagnostic::error(
            "io",
            format!("cannot write to standard output: {error}"),
        ));
        Outcome::Error
    });
    outcome.exit_status()
}

fn check(arguments: Check, interrupt: &Interrupt) -> io::Result<Outcome> {
    let loader = arguments.common.loader();
    let Some(diagnostics) = interrupt.race(move || loader.check()) else {
        return Ok(Outcome::Interrupted);
    };
    let failed = diagnostics.iter().any(|diagnostic| diagnostic.severity() == Severity::Error);
    console::unless_closed(Console::new(arguments.common.format()).diagnostics(&diagnostics), ())?;
    Ok(if failed { Outcome::Error } else { Outcome::Success })
}

/// A write past `ulimit -f` kills the process without a word, unless its signal is ignored. It then
/// fails like any other.
fn survive_file_size_limit() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}

fn start_tracing(default: Option<&str>) {
    use tracing_subscriber::{EnvFilter, fmt::format::FmtSpan};
    if let Some(filter) = std::env::var(EnvFilter::DEFAULT_ENV).ok().as_deref().or(default) {
        tracing_subscriber::fmt()
            .with_env_filter(EnvFilter::new(filter))
            .with_span_events(FmtSpan::CLOSE)
            .with_ansi(io::stderr().is_terminal())
            .with_writer(io::stderr)
            .init();
    }
}
