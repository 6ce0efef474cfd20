//! What is typed or piped, cut into commands, queries and replies to answers.
//!
//! A command is a line. A query runs to its full stop, so a line may hold several or a part of one,
//! and what follows a query on its line waits until that query is done.

use super::commands;
use super::editor::{Editor, Line, Reply};
use super::faults::unreadable;
use crate::cli::terminal::console::{self, note};
use crate::cli::terminal::text::LineReader;
use dodona::{Error, Extent, Program};
use std::collections::VecDeque;
use std::io::{self, IsTerminal};

const PROMPT: &str = "?- ";
const FURTHER_PROMPT: &str = "|  ";

pub enum Entry {
    Command(String),
    Query(String),
}

enum Source {
    Terminal(Box<Editor>),
    /// It is opened when its first line is needed, as that waits.
    Pipe(Option<LineReader>),
}

pub struct Input {
    source: Source,
    /// LineReader that have been read but not used: the rest of a paste, or what was no reply.
    waiting: VecDeque<Line>,
    /// What followed the last query's full stop, or has come of the next query.
    unfinished: String,
    /// The replies that are left of a line such as `;;;`.
    replies: VecDeque<Reply>,
    failed: bool,
}

impl Input {
    pub fn open() -> Result<Self, Error> {
        let source = if io::stdin().is_terminal()
            && (io::stdout().is_terminal() || io::stderr().is_terminal())
        {
            Source::Terminal(Box::new(
                Editor::open().map_err(|error| Error::Refused(vec![unreadable(error)]))?,
            ))
        } else {
            Source::Pipe(None)
        };
        Ok(Input {
            source,
            waiting: VecDeque::new(),
            unfinished: String::new(),
            replies: VecDeque::new(),
            failed: false,
        })
    }

    pub fn is_terminal(&self) -> bool {
        matches!(self.source, Source::Terminal(_))
    }

    /// Whether it ended because it could not be read.
    pub fn has_failed(&self) -> bool {
        self.failed
    }

    pub fn complete_from(&mut self, program: &Program) {
        if let Source::Terminal(editor) = &mut self.source {
            editor.complete_from(program);
        }
    }

    pub fn next_entry(&mut self) -> Option<Entry> {
        self.replies.clear();
        let entry = self.read_entry()?;
        if let (Source::Terminal(editor), Entry::Command(text) | Entry::Query(text)) =
            (&mut self.source, &entry)
        {
            editor.remember(text);
        }
        Some(entry)
    }

    fn read_entry(&mut self) -> Option<Entry> {
        let mut extent = Extent::of(&self.unfinished);
        loop {
            match extent {
                Extent::Finished(length) => return Some(self.take_query(length)),
                Extent::Blank => self.unfinished.clear(),
                Extent::Unfinished => {}
            }
            let is_open = extent == Extent::Unfinished;
            match self.line(if is_open { FURTHER_PROMPT } else { PROMPT }) {
                Line::Withdrawn => extent = Extent::Blank,
                line if is_open && self.closes_query(&line) => {
                    self.waiting.push_front(line);
                    return Some(self.take_query(self.unfinished.len()));
                }
                Line::Text(text) if !is_open && is_command(&text) => {
                    return Some(Entry::Command(text));
                }
                Line::Text(text) if !is_open && replies(&text).is_some() => {
                    if self.is_terminal() && !text.trim().is_empty() {
                        note("no search is waiting");
                    }
                }
                Line::Text(text) => {
                    self.unfinished.extend([if is_open { "\n" } else { "" }, &text]);
                    if !is_open || may_finish(&text) {
                        extent = Extent::of(&self.unfinished);
                    }
                }
                Line::Unreadable(reason) => {
                    console::show(&unreadable(reason));
                    self.failed = true;
                    return None;
                }
                Line::End => return None,
            }
        }
    }

    /// Whether `line` shows that a query is complete but for its full stop.
    fn closes_query(&self, line: &Line) -> bool {
        match line {
            Line::Text(text)
                if self.is_terminal() && self.waiting.is_empty() && text.trim().is_empty() =>
            {
                true
            }
            Line::Text(text) => commands::split(text).is_some(),
            Line::End => true,
            Line::Withdrawn | Line::Unreadable(_) => false,
        }
    }

    fn take_query(&mut self, length: usize) -> Entry {
        let query = self.unfinished[..length].trim().to_owned();
        self.unfinished.drain(..length);
        if let Some(replies) =
            replies(&self.unfinished).filter(|_| !self.unfinished.trim().is_empty())
        {
            self.replies = replies;
            self.unfinished.clear();
        }
        Entry::Query(query)
    }

    /// A key on a terminal, and otherwise a line. One that is no reply means enough, and is read
    /// again as an entry.
    pub fn reply(&mut self) -> Reply {
        if let Some(reply) = self.replies.pop_front() {
            return reply;
        }
        let is_pasted = matches!(self.waiting.front(), Some(Line::Text(text)) if replies(text).is_some_and(|all| !all.is_empty()));
        if !is_pasted && let Source::Terminal(editor) = &mut self.source {
            return editor.reply();
        }
        if Extent::of(&self.unfinished) != Extent::Blank {
            return Reply::Enough;
        }
        match self.line("") {
            Line::Text(text) if let Some(replies) = replies(&text) => self.replies = replies,
            line => self.waiting.push_front(line),
        }
        self.replies.pop_front().unwrap_or(Reply::Enough)
    }

    fn line(&mut self, prompt: &str) -> Line {
        if let Some(line) = self.waiting.pop_front() {
            return line;
        }
        match &mut self.source {
            Source::Terminal(editor) => match editor.line(prompt) {
                Line::Text(ref text) if let Some((first, rest)) = text.split_once('\n') => {
                    self.waiting.extend(rest.lines().map(|line| Line::Text(line.to_owned())));
                    Line::Text(first.to_owned())
                }
                line => line,
            },
            Source::Pipe(Some(lines)) => lines
                .next()
                .map_or(Line::End, |line| line.map_or_else(Line::Unreadable, Line::Text)),
            Source::Pipe(unopened) => match LineReader::new(io::stdin()) {
                Ok(lines) => {
                    *unopened = Some(lines);
                    self.line(prompt)
                }
                Err(error) => Line::Unreadable(error.to_string()),
            },
        }
    }
}

/// A colon and a letter start a command, and `:-` does not.
fn is_command(line: &str) -> bool {
    line.trim_start()
        .strip_prefix(':')
        .is_some_and(|rest| rest.starts_with(|next: char| next.is_alphabetic() || next == '?'))
}

/// A quick test that spares a long query from being read again after each of its lines.
fn may_finish(line: &str) -> bool {
    line.contains("*/")
        || line.split('.').skip(1).any(|rest| !rest.starts_with(char::is_alphanumeric))
}

/// What a line asks for, if it holds nothing but replies.
fn replies(line: &str) -> Option<VecDeque<Reply>> {
    let reply = |character| match character {
        ';' => Some(Reply::Next),
        '*' => Some(Reply::All),
        '.' => Some(Reply::Enough),
        _ => None,
    };
    match line {
        " " => Some([Reply::Next].into()),
        _ => line.chars().filter(|character| !character.is_whitespace()).map(reply).collect(),
    }
}
