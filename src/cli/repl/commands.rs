//! The lines that start with a colon. A command may be shortened to any beginning of its name.

use dodona::{Diagnostic, Dialect, Program};
use std::path::PathBuf;

pub enum Command<'a> {
    Load(Vec<PathBuf>),
    Reload,
    Type(&'a str),
    Set(&'a str),
    Help,
    Quit,
}

/// Each command's name, arguments and purpose.
pub const COMMANDS: [(&str, &str, &str); 6] = [
    (":load", "FILE...", "make these files the program"),
    (":reload", "", "read the files again"),
    (":type", "EXPRESSION", "show its type, or the declarations of a name"),
    (":set", "[OPTION [VALUE]]", "show the options of a search, or change one; `off` puts it back"),
    (":help", "", "show this"),
    (":quit", "", "leave, as Ctrl-D does"),
];

const KEYS: &str = "\
A query ends with a full stop, and may take several lines. Tab completes a name.
Ctrl-C stops a search. After an answer:
  ; or space              the next answer
  *                       all the rest
  Enter                   no more
Commands, which may be shortened:
";

pub fn help() -> String {
    let line =
        |(name, arguments, purpose)| format!("  {:24}{purpose}\n", format!("{name} {arguments}"));
    KEYS.to_owned() + &COMMANDS.map(line).concat()
}

/// The full name of the command that `line` starts with, if there is one, and the rest of the line.
pub fn split(line: &str) -> Option<(&'static str, &str)> {
    let line = line.trim_start();
    let (word, rest) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let word = if word == ":?" { ":help" } else { word.strip_suffix('.').unwrap_or(word) };
    let (name, ..) = COMMANDS.iter().find(|(name, ..)| word.len() > 1 && name.starts_with(word))?;
    Some((name, rest))
}

pub fn fault(message: impl Into<String>) -> Diagnostic {
    Diagnostic::error("bad-command", message)
}

impl<'a> Command<'a> {
    pub fn parse(line: &'a str) -> Result<Self, Diagnostic> {
        let Some((name, rest)) = split(line) else {
            let word = line.split_whitespace().next().unwrap_or_default();
            let names = COMMANDS.map(|(name, ..)| name).join(" ");
            return Err(fault(format!("unknown command `{word}`"))
                .with_hint(format!("the commands are {names}")));
        };
        // People end a command with a full stop out of habit, so one is ignored.
        let bare = rest.trim().strip_suffix('.').unwrap_or(rest.trim());
        match (name, bare) {
            (":load", "") => Err(fault("`:load` needs the name of a file")),
            (":load", _) => {
                paths(bare).map(Command::Load).ok_or_else(|| fault("a quote is not closed"))
            }
            (":type", "") => Err(fault("`:type` needs a name or an expression")),
            (":type", _) => Ok(Command::Type(rest.trim())),
            (":set", _) => Ok(Command::Set(bare)),
            (":help", _) => Ok(Command::Help),
            (":reload", "") => Ok(Command::Reload),
            (":quit", "") => Ok(Command::Quit),
            _ => Err(fault(format!("`{name}` takes no argument"))),
        }
    }

    /// The command that a query stands for at Prolog's top level: `halt.`, `help.`, `make.`,
    /// `[file].` or `consult(file).`
    pub fn of_habit(query: &str, program: &Program) -> Option<Self> {
        let goal = query.strip_suffix('.')?.trim_end();
        let is_free = |indicator| program.describe(indicator).is_err();
        let between = |start, end| goal.strip_prefix(start)?.strip_suffix(end);
        let file = match goal {
            "halt" if is_free("halt/0") => return Some(Command::Quit),
            "help" if is_free("help/0") => return Some(Command::Help),
            "make" if is_free("make/0") => return Some(Command::Reload),
            _ => between("[", "]")
                .or_else(|| between("consult(", ")").filter(|_| is_free("consult/1")))?,
        };
        let [file] = paths(file).filter(|_| !file.contains([',', '(', '[']))?.try_into().ok()?;
        Some(Command::Load(vec![file]))
    }
}

/// Words as a shell reads them, with `~` for the home folder. An extension may be left out.
fn paths(text: &str) -> Option<Vec<PathBuf>> {
    let words =
        shlex::split(&if cfg!(windows) { text.replace('\\', "/") } else { text.to_owned() })?;
    let path = |word: String| {
        let path = match (word.strip_prefix("~/"), std::env::home_dir()) {
            (Some(rest), Some(home)) => home.join(rest),
            _ => word.into(),
        };
        let found = [Dialect::Dod, Dialect::Prolog]
            .into_iter()
            .find_map(|dialect| dialect.find_file(&path));
        found.unwrap_or(path)
    };
    Some(words.into_iter().map(path).collect())
}
