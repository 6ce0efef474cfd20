//! A terminal's keyboard: lines that can be edited and recalled, and single keys.

use super::completion::Completion;
use crate::cli::terminal::console::show;
use console::{Key, Term};
use dodona::{Diagnostic, Program};
use etcetera::BaseStrategy;
use rustyline::error::ReadlineError;
use rustyline::history::FileHistory;
use rustyline::{Behavior, CompletionType, Config};
use std::fs;
use std::path::PathBuf;

const REMEMBERED: usize = 1000;

/// What is wanted after an answer.
#[derive(Clone, Copy, PartialEq)]
pub enum Reply {
    Next,
    All,
    Enough,
}

pub enum Line {
    Text(String),
    /// Ctrl-C at the prompt.
    Withdrawn,
    Unreadable(String),
    End,
}

pub struct Editor {
    editor: rustyline::Editor<Completion, FileHistory>,
    /// Where the history is kept, for as long as it can be written.
    history: Option<PathBuf>,
}

fn history_file() -> Option<PathBuf> {
    match std::env::var_os("DODONA_HISTORY") {
        Some(path) => (!path.is_empty()).then(|| path.into()),
        None => {
            let folders = etcetera::choose_base_strategy().ok()?;
            Some(
                folders
                    .state_dir()
                    .unwrap_or_else(|| folders.data_dir())
                    .join("dodona")
                    .join("history"),
            )
        }
    }
}

impl Editor {
    pub fn open() -> rustyline::Result<Self> {
        let config =
            Config::builder().completion_type(CompletionType::List).behavior(Behavior::PreferTerm);
        let mut editor =
            rustyline::Editor::with_config(config.max_history_size(REMEMBERED)?.build())?;
        editor.set_helper(Some(Completion::default()));
        let history = history_file();
        if let Some(path) = &history {
            // There may be none yet. Any other fault shows when the first entry is saved.
            _ = editor.load_history(path);
        }
        Ok(Editor { editor, history })
    }

    pub fn complete_from(&mut self, program: &Program) {
        if let Some(completion) = self.editor.helper_mut() {
            completion.program = Some(program.clone());
        }
    }

    pub fn line(&mut self, prompt: &str) -> Line {
        match self.editor.readline(prompt) {
            Ok(text) => Line::Text(text),
            Err(ReadlineError::Interrupted) => Line::Withdrawn,
            Err(ReadlineError::Eof) => Line::End,
            Err(error) => Line::Unreadable(error.to_string()),
        }
    }

    /// Adds an entry to the history, and saves it at once, so that it outlives a closed window.
    pub fn remember(&mut self, entry: &str) {
        _ = self.editor.add_history_entry(entry);
        let Some(path) = self.history.take() else { return };
        let folder = path.parent().map_or(Ok(()), fs::create_dir_all);
        match folder.map_err(ReadlineError::from).and_then(|()| self.editor.append_history(&path)) {
            Ok(()) => self.history = Some(path),
            Err(error) => show(&Diagnostic::warning(
                "io",
                format!("cannot keep the history in {}: {error}", path.display()),
            )),
        }
    }

    pub fn reply(&mut self) -> Reply {
        let screen = [Term::stdout(), Term::stderr()].into_iter().find(Term::is_term);
        loop {
            match screen.as_ref().map(Term::read_key_raw) {
                Some(Ok(Key::Char(';' | ' ') | Key::Tab)) => return Reply::Next,
                Some(Ok(Key::Char('*'))) => return Reply::All,
                Some(
                    Ok(Key::Enter | Key::Escape | Key::CtrlC | Key::Char('.' | 'q' | '\x04'))
                    | Err(_),
                )
                | None => {
                    return Reply::Enough;
                }
                Some(Ok(_)) => {
                    if let Some(screen) = &screen {
                        _ = screen.write_str(HINT);
                    }
                }
            }
        }
    }
}

const HINT: &str = "\n(; for the next answer, * for all, Enter for no more) ";
