//! Reads a program's files into terms, and obeys what must be obeyed while reading: `op` and
//! `include`.

use super::input::{Input, Settings};
use crate::diagnostic::Diagnostic;
use crate::nested::descend;
use crate::source::{SourceId, Sources, Span, decode, normalise};
use crate::symbols::{Atom, Symbols};
use crate::syntax::parts::{application, closed_list, conjuncts, spelled};
use crate::syntax::{Dialect, Fixity, Operators, Reader, Term, TermKind};
use rustc_hash::FxHashMap;
use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

/// A file is read in pieces of this many bytes, so that the budget of time and memory is polled in
/// between.
const PIECE: u64 = 256 << 10;

/// The state of reading a program's texts.
pub struct Files {
    pub settings: Settings,
    pub symbols: Symbols,
    pub operators: Operators,
    pub sources: Sources,
    /// The goals after `?-`.
    pub queries: Vec<Term>,
    pub diagnostics: Vec<Diagnostic>,
    /// The names in clauses with syntax errors.
    pub broken_names: Vec<Atom>,
    /// Whether some file could not be read.
    pub incomplete: bool,
    /// Each file that was met, and whether it is still being read.
    open: FxHashMap<PathBuf, bool>,
    terms: Vec<Term>,
    /// The text that each request for one led to, or `None` if its file had been read already.
    pub reads: Vec<Option<SourceId>>,
    /// What is left of a recording, which stands in for all files.
    pub replaying: Option<std::vec::IntoIter<Option<(String, String)>>>,
}

impl Files {
    pub fn new(settings: &Settings) -> Self {
        let mut symbols = Symbols::default();
        Files {
            settings: *settings,
            operators: Operators::new(settings.dialect, &mut symbols),
            symbols,
            sources: Sources::default(),
            queries: Vec::new(),
            diagnostics: Vec::new(),
            broken_names: Vec::new(),
            incomplete: false,
            open: FxHashMap::default(),
            terms: Vec::new(),
            reads: Vec::new(),
            replaying: None,
        }
    }

    /// The terms of `inputs` that reading does not use up: clauses, declarations and other
    /// directives.
    pub fn read(&mut self, inputs: Vec<Input>) -> Vec<Term> {
        for input in inputs {
            match input {
                Input::File(path) => self.read_file(&path, None),
                Input::Text { name, text } => self.read_text(Path::new(&name), normalise(&text)),
                Input::Recording(recording) => self.replay(recording),
            }
        }
        std::mem::take(&mut self.terms)
    }

    /// Reads a file, unless it has been read already.
    fn read_file(&mut self, path: &Path, included_at: Option<Span>) {
        if self.replay_next() {
            return;
        }
        let identity = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        match self.open.get(&identity) {
            Some(true) => {
                let message = format!("`{}` includes itself", path.display());
                let hint = "remove one `include` of the cycle; all the files of a program see each other's names";
                self.diagnostics
                    .push(Diagnostic::error("include-cycle", included_at, message).hint(hint));
            }
            Some(false) => self.reads.push(None),
            None => {
                self.open.insert(identity.clone(), true);
                match contents(path, included_at.is_some()) {
                    Ok(text) => descend(|| self.read_text(path, text)),
                    Err(reason) => {
                        let message = format!("cannot read `{}`: {reason}", path.display());
                        let mut diagnostic =
                            Diagnostic::error("unreadable-file", included_at, message);
                        diagnostic.hint =
                            included_at.map(|_| "the path is relative to this file".to_owned());
                        self.lack(diagnostic);
                    }
                }
                self.open.insert(identity, false);
            }
        }
    }

    /// Reports that a part of the program is missing.
    fn lack(&mut self, diagnostic: Diagnostic) {
        self.incomplete = true;
        self.diagnostics.push(diagnostic);
    }

    /// Adds a text for spans to point into.
    pub(super) fn add_source(&mut self, name: String, text: String) -> SourceId {
        let id = self.sources.add(name, text);
        self.reads.push(Some(id));
        id
    }

    pub(super) fn read_text(&mut self, path: &Path, text: String) {
        let id = self.add_source(path.display().to_string(), text);
        let source = self.sources.get(id).clone();
        let mut reader = Reader::new(&source.text, id, self.settings.dialect);
        while let Some(clause) = reader.next_clause(&mut self.symbols, &self.operators) {
            match clause {
                Ok(term) => self.take(term, path),
                Err(diagnostic) => {
                    self.diagnostics.push(diagnostic);
                    self.broken_names.extend(reader.broken_names());
                    // A broken `include` leaves a whole file unread.
                    let opening = reader.broken_names().take(2).map(|name| self.symbols.text(name));
                    self.incomplete |= opening.eq([":-", "include"]);
                }
            }
        }
    }

    /// Obeys a term if it bears on reading, and keeps it if the front end needs it.
    fn take(&mut self, term: Term, path: &Path) {
        let (is_directive, inner) = match spelled(&term, &self.symbols) {
            Some(("?-", [goal])) => return self.queries.push(goal.clone()),
            Some((":-", [directive])) => (true, directive),
            _ => (false, &term),
        };
        match spelled(inner, &self.symbols) {
            _ if is_directive && self.settings.dialect == Dialect::Prolog => {
                for goal in conjuncts(inner) {
                    self.obey(goal, path);
                }
                self.terms.push(term);
            }
            Some(("include", [file])) if is_directive => self.include(file, path),
            Some(("op", [priority, fixity, names]))
                if is_directive || self.is_bare_op(priority, fixity, names) =>
            {
                self.declare_operators(priority, fixity, names);
            }
            _ => self.terms.push(term),
        }
    }

    fn fixity(&self, term: &Term) -> Option<Fixity> {
        spelled(term, &self.symbols)
            .filter(|(_, arguments)| arguments.is_empty())
            .and_then(|(name, _)| Fixity::parse(name))
    }

    /// Whether `op(Priority, Fixity, Names).` without `:-` is meant as a declaration, even a
    /// misspelt one, rather than as a fact of a program's own `op/3`.
    fn is_bare_op(&self, priority: &Term, fixity: &Term, names: &Term) -> bool {
        let is_name = |term: &Term| matches!(term.kind, TermKind::Atom { .. });
        let has_the_shape = matches!(priority.kind, TermKind::Integer(_))
            && is_name(fixity)
            && (is_name(names) || closed_list(names).is_some());
        self.settings.dialect == Dialect::Dod && (has_the_shape || self.fixity(fixity).is_some())
    }

    pub(super) fn declare_operators(&mut self, priority: &Term, fixity: &Term, names: &Term) {
        let malformed = |term: &Term, message: &str| {
            Diagnostic::error("malformed", term.span, message)
                .hint("the form is `op(500, yfx, +++).`")
        };
        let number = if let TermKind::Integer(number) = &priority.kind {
            u32::try_from(number).ok()
        } else {
            None
        };
        let Some(number) = number else {
            return self
                .diagnostics
                .push(malformed(priority, "an operator's priority must be from 0 to 1200"));
        };
        let Some(kind) = self.fixity(fixity) else {
            let message =
                "an operator's type must be `xfx`, `xfy`, `yfx`, `fx`, `fy`, `xf` or `yf`";
            return self.diagnostics.push(malformed(fixity, message));
        };
        for name in closed_list(names).unwrap_or(std::slice::from_ref(names)) {
            let declared = match application(name) {
                Some((atom, [])) => {
                    self.operators.declare(number, kind, atom).map_err(|error| error.to_string())
                }
                _ => Err("an operator must be a name".to_owned()),
            };
            if let Err(message) = declared {
                self.diagnostics.push(malformed(name, &message));
            }
        }
    }

    /// Reads the file that a directive in the file `from` names.
    pub(super) fn include(&mut self, file: &Term, from: &Path) {
        if !self.settings.allow_include {
            return self.lack(
                Diagnostic::error("unsupported", file.span, "this program may not include files")
                    .hint("put the file's text in the program"),
            );
        }
        let name = match &file.kind {
            TermKind::Atom { name, .. } => self.symbols.text(*name),
            TermKind::Text(text) => text,
            _ => {
                return self.lack(
                    Diagnostic::error("malformed", file.span, "expected the name of a file")
                        .hint("the form is `:- include('lists.dod').`"),
                );
            }
        };
        let path = from.parent().unwrap_or(Path::new("")).join(name);
        self.read_file(&self.settings.dialect.find_file(&path).unwrap_or(path), Some(file.span));
    }
}

/// A file's text. Only the user may name a pipe or a device, since reading one may never end.
fn contents(path: &Path, must_be_plain: bool) -> Result<String, String> {
    let reason = |error: io::Error| match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        io::ErrorKind::IsADirectory => "it is a directory".to_owned(),
        io::ErrorKind::PermissionDenied => "permission is denied".to_owned(),
        _ => error.to_string(),
    };
    if must_be_plain && !fs::metadata(path).map_err(reason)?.is_file() {
        return Err("it is not a plain file".to_owned());
    }
    let mut file = fs::File::open(path).map_err(reason)?;
    let mut bytes = Vec::new();
    while file.by_ref().take(PIECE).read_to_end(&mut bytes).map_err(reason)? > 0 {
        crate::budget::poll();
        if u32::try_from(bytes.len()).is_err() {
            return Err("it is longer than 4 GiB".to_owned());
        }
    }
    decode(&bytes)
}
