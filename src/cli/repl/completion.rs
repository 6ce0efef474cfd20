//! What Tab offers: a command, a path after `:load`, an option or its value after `:set`, and
//! otherwise a name.

use super::commands::{self, COMMANDS};
use super::settings;
use dodona::Program;
use rustyline::completion::{Completer, FilenameCompleter, Pair};
use rustyline::{Context, Helper, highlight::Highlighter, hint::Hinter, validate::Validator};

#[derive(Default)]
pub struct Completion {
    pub program: Option<Program>,
    paths: FilenameCompleter,
}

impl Completer for Completion {
    type Candidate = Pair;

    fn complete(
        &self,
        line: &str,
        cursor: usize,
        context: &Context,
    ) -> rustyline::Result<(usize, Vec<Pair>)> {
        let typed = &line[..cursor];
        let last_word = typed.rsplit(char::is_whitespace).next().unwrap_or_default();
        let (prefix, words): (_, Vec<String>) = match commands::split(typed) {
            _ if typed.trim_start() == last_word && last_word.starts_with(':') => {
                (last_word, COMMANDS.map(|(name, ..)| name.to_owned()).into())
            }
            Some((":load", _)) => return self.paths.complete(line, cursor, context),
            Some((":set", rest)) => match rest.trim_start().split_once(char::is_whitespace) {
                Some((option, _)) => (last_word, settings::values(option)),
                None => (last_word, settings::names()),
            },
            _ => {
                let is_in_name = |character: char| character.is_alphanumeric() || character == '_';
                let prefix = &typed[typed.trim_end_matches(is_in_name).len()..];
                let names =
                    self.program.iter().filter(|_| !prefix.is_empty()).flat_map(Program::names);
                (
                    prefix,
                    names.filter(|name| name.chars().all(is_in_name)).map(str::to_owned).collect(),
                )
            }
        };
        let fitting = words.into_iter().filter(|word| word.starts_with(prefix));
        Ok((
            cursor - prefix.len(),
            fitting.map(|word| Pair { display: word.clone(), replacement: word }).collect(),
        ))
    }
}

impl Hinter for Completion {
    type Hint = String;
}

impl Highlighter for Completion {}

impl Validator for Completion {}

impl Helper for Completion {}
