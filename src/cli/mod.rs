//! The command line: one module for each command.
//!
//! ```text
//! dodona solve queens.dod -q 'queens(8, B)'
//!   ─▶ arguments ─▶ solve ─▶ terminal (answers, progress, Ctrl-C) ─▶ outcome (the exit status)
//! ```
//!
//! It uses the solver only through the public API, and must not know the inner crates.

mod arguments;
mod batch;
mod check;
mod cluster;
mod outcome;
mod paths;
mod repl;
#[cfg(feature = "service")]
mod serve;
mod solve;
mod terminal;
mod tree;

use arguments::reference;
use arguments::{Arguments, Command};
pub use cluster::ClusterCommand;
use outcome::exit_status;
use std::process::ExitCode;
use terminal::interrupt::Interrupt;
use terminal::log::start_tracing;

/// Runs the command that the process's arguments name.
pub fn run() -> ExitCode {
    let Arguments { command } = Arguments::read();
    start_tracing(command.default_log());
    survive_file_size_limit();
    let outcome = match command {
        Command::Solve(arguments) => solve::run(arguments, None, &Interrupt::listen()),
        Command::Check(arguments) => check::run(arguments, &Interrupt::listen()),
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

/// A write past `ulimit -f` kills the process without a word, unless its signal is ignored. It then
/// fails like any other.
fn survive_file_size_limit() {
    #[cfg(unix)]
    // SAFETY: ignoring a signal installs no handler.
    unsafe {
        libc::signal(libc::SIGXFSZ, libc::SIG_IGN);
    }
}
