//! The options of a search, as `:set` shows and changes them.
//!
//! They are kept as they were written, and read anew by the command line's own grammar after each
//! change. So they have the names, the values and the checks of the flags of `solve`.

use super::commands::fault;
use crate::cli::arguments::flags::Flags;
use clap::parser::ValueSource;
use clap::{Arg, ArgMatches, Args, Command, FromArgMatches};
use dodona::Diagnostic;
use std::collections::BTreeMap;
use std::fmt;

pub struct Settings {
    pub flags: Flags,
    /// The value of each option that is set; `on` for a switch.
    written: BTreeMap<String, String>,
}

fn grammar() -> Command {
    Flags::augment_args(Command::new(":set").no_binary_name(true).disable_help_flag(true))
}

fn name(option: &Arg) -> &str {
    option.get_long().unwrap_or_default()
}

fn is_switch(option: &Arg) -> bool {
    !option.get_action().takes_values()
}

pub fn names() -> Vec<String> {
    grammar().get_arguments().map(|option| name(option).to_owned()).collect()
}

/// The words that may follow the name of an option.
pub fn values(wanted: &str) -> Vec<String> {
    match grammar().get_arguments().find(|option| name(option) == wanted) {
        Some(option) if is_switch(option) => vec!["on".into(), "off".into()],
        Some(option) => {
            option.get_possible_values().iter().map(|value| value.get_name().to_owned()).collect()
        }
        None => Vec::new(),
    }
}

impl Settings {
    /// Obeys `OPTION VALUE`, `OPTION off`, or for a switch `OPTION` alone. After a fault, nothing
    /// has changed.
    pub fn change(&mut self, text: &str) -> Result<(), Diagnostic> {
        let (word, value) =
            text.split_once(|next: char| next.is_whitespace() || next == '=').unwrap_or((text, ""));
        let wanted = word.trim_start_matches('-').replace('_', "-");
        let grammar = grammar();
        let Some(option) = grammar.get_arguments().find(|option| name(option) == wanted) else {
            let hint = format!("the options are {}", names().join(", "));
            return Err(fault(format!("unknown option `{word}`")).with_hint(hint));
        };
        let mut written = self.written.clone();
        match (value.trim().trim_start_matches('=').trim_start(), is_switch(option)) {
            ("off" | "default", _) | ("false", true) => written.remove(&wanted),
            ("" | "on" | "true", true) => written.insert(wanted, "on".into()),
            (_, true) => return Err(fault(format!("`{wanted}` is `on` or `off`"))),
            ("", false) => return Err(fault(format!("`{wanted}` needs a value, or `off`"))),
            (value, false) => written.insert(wanted, value.into()),
        };
        let words = grammar.get_arguments().filter_map(|option| {
            let value = written.get(name(option))?;
            Some(if is_switch(option) {
                format!("--{}", name(option))
            } else {
                format!("--{}={value}", name(option))
            })
        });
        let settings = grammar
            .clone()
            .try_get_matches_from(words)
            .and_then(|found| Self::from_arg_matches(&found));
        *self = settings.map_err(|error| {
            let message = error.to_string();
            let cause =
                message.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
            fault(cause.split_whitespace().collect::<Vec<_>>().join(" "))
        })?;
        Ok(())
    }
}

impl fmt::Display for Settings {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        grammar().get_arguments().try_for_each(|option| {
            let unset = if is_switch(option) { "off" } else { "default" };
            let value = self.written.get(name(option)).map_or(unset, String::as_str);
            let purpose = option.get_help().unwrap_or_default().to_string();
            writeln!(
                f,
                "{:10} {value:12} {}",
                name(option),
                purpose.split(" [").next().unwrap_or_default()
            )
        })
    }
}

impl FromArgMatches for Settings {
    fn from_arg_matches(found: &ArgMatches) -> Result<Self, clap::Error> {
        let written = |option: &Arg| {
            let id = option.get_id().as_str();
            let value = found
                .get_raw(id)
                .filter(|_| found.value_source(id) == Some(ValueSource::CommandLine))?
                .next()?;
            Some((
                name(option).to_owned(),
                if is_switch(option) { "on".into() } else { value.display().to_string() },
            ))
        };
        let written = grammar().get_arguments().filter_map(written).collect();
        Ok(Settings { flags: Flags::from_arg_matches(found)?, written })
    }

    fn update_from_arg_matches(&mut self, found: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(found).map(|settings| *self = settings)
    }
}

impl Args for Settings {
    fn augment_args(command: Command) -> Command {
        Flags::augment_args(command)
    }

    fn augment_args_for_update(command: Command) -> Command {
        Flags::augment_args_for_update(command)
    }
}
