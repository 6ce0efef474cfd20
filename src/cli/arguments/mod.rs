//! The command line's grammar and its help. The doc comments below are the text of `--help`.

pub mod flags;
mod help;
pub mod reference;

use clap::{Parser, Subcommand};
use flags::{Check, Solve};
use std::path::Path;

#[derive(Parser)]
#[command(version, about, after_help = help::OVERVIEW)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
}

#[derive(Subcommand)]
pub enum Command {
    /// Print the answers to a query
    #[command(after_help = help::SOLVE)]
    Solve(Solve),
    /// Report a program's errors and warnings without running it
    #[command(after_help = help::CHECK)]
    Check(Check),
    /// Put queries to a program, and take their answers one at a time
    #[command(after_help = help::REPL)]
    Repl(super::repl::Arguments),
    /// Draw the top of a query's search tree
    #[command(after_help = help::TREE)]
    Tree(super::tree::Arguments),
    /// Run many jobs, one JSON object a line, on one pool of threads
    #[command(after_help = help::BATCH)]
    Batch(super::batch::Arguments),
    /// Solve over HTTP, with durable jobs and a web page
    #[cfg(feature = "service")]
    #[command(after_help = help::SERVE)]
    Serve(super::serve::Arguments),
    /// Print the script with which a shell completes this command
    #[command(after_help = help::COMPLETIONS)]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
    /// Print the manual page, for man
    #[command(after_help = help::MANUAL, alias = "man")]
    Manual,
}

impl Arguments {
    /// The process's arguments. A file in the place of a command, as a `#!` line puts it, is
    /// solved.
    pub fn read() -> Self {
        let mut words: Vec<_> = std::env::args_os().collect();
        let is_command =
            |word: &str| word == "help" || word.starts_with('-') || Command::has_subcommand(word);
        if words
            .get(1)
            .is_some_and(|word| !word.to_str().is_some_and(is_command) && Path::new(word).is_file())
        {
            words.insert(1, "solve".into());
        }
        Arguments::parse_from(words)
    }
}

impl Command {
    /// What is logged unless `RUST_LOG` says otherwise.
    pub fn default_log(&self) -> Option<&'static str> {
        match self {
            #[cfg(feature = "service")]
            Command::Serve(_) => Some("warn,dodona::cli=info"),
            _ => None,
        }
    }
}
