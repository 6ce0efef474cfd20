//! `dodona repl`: the top level.
//!
//! `input` cuts what is typed or piped into commands and queries, with `editor` on a terminal.
//! `commands` and `settings` read a command, and `answers` follows a query's search.

mod answers;
mod commands;
mod completion;
mod editor;
mod faults;
mod input;
mod settings;

use super::outcome::Outcome;
use super::terminal::console::{self, note};
use super::terminal::interrupt::Interrupt;
use crate::request::job::DialectName;
use commands::Command;
use dodona::{Diagnostic, Dialect, Loader, Program, Query, Status};
use faults::{prepare, show_error};
use input::{Entry, Input};
use settings::Settings;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::path::PathBuf;

#[derive(clap::Args)]
pub struct Arguments {
    /// The files that together are the program
    #[arg(value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The language of the program [default: by the files' extensions, and dod if there are none]
    #[arg(long, value_enum)]
    dialect: Option<DialectName>,
    #[command(flatten)]
    settings: Settings,
}

struct Session {
    input: Input,
    interrupt: Interrupt,
    settings: Settings,
    dialect: Option<Dialect>,
    /// What `:reload` reads: the files that were named last, even if they did not load.
    files: Vec<PathBuf>,
    program: Program,
}

pub fn run(Arguments { files, dialect, settings }: Arguments) -> io::Result<Outcome> {
    let dialect = dialect.map(Dialect::from);
    let program = Program::from_text(
        "",
        dialect.or(files.first().map(Dialect::of_file)).unwrap_or(Dialect::Dod),
    );
    let (input, program) = match Input::open().and_then(|input| Ok((input, program?))) {
        Ok(parts) => parts,
        Err(error) => {
            show_error(&error);
            return Ok(Outcome::Error);
        }
    };
    let mut session = Session {
        input,
        interrupt: Interrupt::listen_and_stay(),
        settings,
        dialect,
        files,
        program,
    };
    console::unless_closed(session.run(), Outcome::Success)
}

impl Session {
    fn run(&mut self) -> io::Result<Outcome> {
        if self.input.is_terminal() {
            note(concat!(
                "Dodona ",
                env!("CARGO_PKG_VERSION"),
                ". End a query with a full stop; :help has the rest."
            ));
        }
        self.input.complete_from(&self.program);
        // A person can mend the files and reload them. A script would go on to get wrong answers.
        if !self.files.is_empty() && !self.load()? && !self.input.is_terminal() {
            return Ok(Outcome::Error);
        }
        while let Some(entry) = self.input.next_entry() {
            self.interrupt.lower();
            let flow = match entry {
                Entry::Query(text) => self.query(text)?,
                Entry::Command(line) => self.obey(Command::parse(&line))?,
            };
            if let ControlFlow::Break(outcome) = flow {
                return Ok(outcome);
            }
        }
        Ok(if self.input.has_failed() { Outcome::Error } else { Outcome::Success })
    }

    fn obey(&mut self, command: Result<Command, Diagnostic>) -> io::Result<ControlFlow<Outcome>> {
        match command {
            Ok(Command::Load(files)) => {
                self.files = files;
                self.load()?;
            }
            Ok(Command::Reload) if self.files.is_empty() => {
                console::show(
                    &commands::fault("there are no files to reload")
                        .with_hint("name them with `:load`"),
                );
            }
            Ok(Command::Reload) => _ = self.load()?,
            Ok(Command::Type(text)) => match self.program.describe(text) {
                Ok(description) => writeln!(io::stdout(), "{description}")?,
                Err(error) => show_error(&error),
            },
            Ok(Command::Set("")) => write!(io::stdout(), "{}", self.settings)?,
            Ok(Command::Set(text)) => {
                self.settings.change(text).unwrap_or_else(|fault| console::show(&fault))
            }
            Ok(Command::Help) => write!(io::stdout(), "{}", commands::help())?,
            Ok(Command::Quit) => return Ok(ControlFlow::Break(Outcome::Success)),
            Err(fault) => console::show(&fault),
        }
        Ok(ControlFlow::Continue(()))
    }

    /// Reads the files, and says whether they have replaced the program.
    fn load(&mut self) -> io::Result<bool> {
        let loader = self.dialect.into_iter().fold(Loader::default(), Loader::dialect);
        let loader = self.files.iter().fold(loader, Loader::file);
        let names =
            self.files.iter().map(|file| file.display().to_string()).collect::<Vec<_>>().join(", ");
        let Some(program) = prepare(&self.interrupt, move || loader.load_thoroughly()) else {
            note(format_args!("not loaded: {names}; the program is as it was"));
            return Ok(false);
        };
        program.warnings().iter().for_each(console::show);
        self.input.complete_from(&program);
        self.program = program.clone();
        if self.input.is_terminal() {
            note(format_args!("loaded {names}"));
        }
        for directive in program.queries().flatten().take_while(Query::is_directive) {
            // A script that halts when it is done should not take the top level with it.
            if matches!(self.search(directive)?, Status::Halted(_) | Status::Cancelled) {
                break;
            }
        }
        Ok(true)
    }

    fn query(&mut self, text: String) -> io::Result<ControlFlow<Outcome>> {
        if let Some(command) = Command::of_habit(&text, &self.program) {
            return self.obey(Ok(command));
        }
        let program = self.program.clone();
        let Some(query) = prepare(&self.interrupt, move || program.query(&text)) else {
            return Ok(ControlFlow::Continue(()));
        };
        query.warnings().iter().for_each(console::show);
        Ok(match self.search(query)? {
            Status::Halted(status) => ControlFlow::Break(Outcome::Halted(status as u8)),
            _ => ControlFlow::Continue(()),
        })
    }

    fn search(&mut self, query: Query) -> io::Result<Status> {
        answers::show(query, &self.settings.flags, &mut self.input, &self.interrupt)
    }
}
