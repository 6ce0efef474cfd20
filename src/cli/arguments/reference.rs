//! `dodona completions` and `dodona manual`: the command line's grammar, written out for a shell
//! and for `man`.

use super::Arguments;
use crate::cli::outcome::Outcome;
use crate::cli::terminal::console;
use clap::{Command, CommandFactory};
use clap_complete::Shell;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};
use std::io::{self, Write};

pub fn completions(shell: Shell) -> io::Result<Outcome> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "dodona", &mut script);
    print(&script)
}

/// One page, with a section for each command.
pub fn manual() -> io::Result<Outcome> {
    let mut dodona = Arguments::command().disable_help_subcommand(true);
    dodona.build();
    let mut page = Vec::new();
    let whole = Man::new(dodona.clone());
    whole.render_title(&mut page)?;
    whole.render_name_section(&mut page)?;
    whole.render_synopsis_section(&mut page)?;
    for command in dodona.get_subcommands() {
        write_section(command, &mut page)?;
    }
    print(&page)
}

fn write_section(command: &Command, page: &mut Vec<u8>) -> io::Result<()> {
    let title = format!("DODONA {}", command.get_name().to_uppercase());
    let about = format!("{}.", command.get_about().unwrap_or_default());
    Roff::new().control("SH", [&*title]).text([roman(about)]).to_writer(page)?;

    let mut parts = Vec::new();
    let man = Man::new(command.clone());
    man.render_synopsis_section(&mut parts)?;
    man.render_options_section(&mut parts)?;
    let parts = String::from_utf8_lossy(&parts)
        .replace(".SH SYNOPSIS", ".PP")
        .replace(".SH OPTIONS", ".SS Options");
    page.extend(parts.bytes());

    let mut rest = Roff::new();
    for block in command.get_after_help().unwrap_or_default().to_string().split("\n\n") {
        let Some((heading, lines)) = block.split_once(":\n") else { continue };
        rest.control("SS", [heading]).control("nf", []);
        for line in lines.lines() {
            rest.text([roman(line.trim_start())]);
        }
        rest.control("fi", []);
    }
    rest.to_writer(page)
}

fn print(text: &[u8]) -> io::Result<Outcome> {
    console::unless_closed(io::stdout().write_all(text), ()).map(|()| Outcome::Success)
}
