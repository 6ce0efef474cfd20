//! The parts of a program, before they are read.

use super::host;
use crate::{Diagnostic, Dialect, Error, HostError, Program, Term};
use dodona_core::load::{Host, Input, Loaded, Recording, Settings, load_hosted};
use std::fmt;
use std::path::{Path, PathBuf};

/// How a saved program starts. Whether it is Prolog follows, and then its texts.
pub(crate) const SAVED: &[u8] = b"dodona program 1\n";

/// Makes one program from files and texts, in the order in which they are added.
#[derive(Clone, Default)]
#[must_use]
pub struct Loader {
    inputs: Vec<Input>,
    hosts: Vec<Host>,
    dialect: Option<Dialect>,
    allow_include: Option<bool>,
}

impl Loader {
    /// The texts and the dialect that [`Program::to_bytes`] saved, in this version. No file will be
    /// read.
    pub fn from_bytes(bytes: &[u8]) -> Result<Self, Error> {
        let saved = bytes
            .strip_prefix(SAVED)
            .and_then(|rest| borsh::from_slice::<(bool, Recording)>(rest).ok());
        let (is_prolog, recording) =
            saved.ok_or_else(|| Error::refused("bad-program", "this is no saved program"))?;
        let loader = Loader { inputs: vec![Input::Recording(recording)], ..Loader::default() };
        Ok(loader
            .dialect(if is_prolog { Dialect::Prolog } else { Dialect::Dod })
            .allow_include(true))
    }

    /// Adds a file.
    pub fn file(mut self, path: impl AsRef<Path>) -> Self {
        self.inputs.push(Input::File(path.as_ref().to_owned()));
        self
    }

    /// Adds a text, which diagnostics will call `name`.
    pub fn text(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        self.inputs.push(Input::Text { name: name.into(), text: text.into() });
        self
    }

    /// Adds a function that the host computes, to a `.dod` program. The declaration is as in the
    /// language, such as `"gcd(int, int) =>> int"`, and may use the program's types.
    ///
    /// It is given its arguments evaluated and ground. A search may call it on any thread, more
    /// than once for the same arguments, and for branches that it then gives up; so its result must
    /// depend on the arguments alone. If it fails, panics or gives a value of another type, that is
    /// an error of the query.
    pub fn function<T: Into<Term>>(
        mut self,
        declaration: impl Into<String>,
        function: impl Fn(&[Term]) -> Result<T, HostError> + Send + Sync + 'static,
    ) -> Self {
        self.hosts
            .push(Host { declaration: declaration.into(), callback: host::callback(function) });
        self
    }

    /// Reads every part in `dialect`. By default the files' extensions decide, and must agree:
    /// `.pl`, `.pro` and `.prolog` mean Prolog, and all else means `.dod`, as does having no file.
    pub fn dialect(self, dialect: Dialect) -> Self {
        Loader { dialect: Some(dialect), ..self }
    }

    /// Whether the program may `include` files. By default it may only if no part is a text.
    pub fn allow_include(self, allow: bool) -> Self {
        Loader { allow_include: Some(allow), ..self }
    }

    /// Reads and checks the program. The error has all its faults.
    pub fn load(self) -> Result<Program, Error> {
        self.read(false)
    }

    /// Like [`load`](Self::load), with all the warnings that [`check`](Self::check) gives.
    pub fn load_thoroughly(self) -> Result<Program, Error> {
        self.read(true)
    }

    /// All errors and warnings in the program and its own queries, with those that take longer to
    /// find, such as a function's missing cases.
    pub fn check(self) -> Vec<Diagnostic> {
        self.load_thoroughly().as_ref().map_or_else(Error::diagnostics, Program::warnings).to_vec()
    }

    fn read(self, thorough: bool) -> Result<Program, Error> {
        let dialect = self.dialect.map_or_else(|| self.dialect_of_files(), Ok)?;
        let allow_include = self.allow_include.unwrap_or(self.files().count() == self.inputs.len());
        let has_host_functions = !self.hosts.is_empty();
        let Loaded { program, diagnostics, sources } =
            load_hosted(self.inputs, self.hosts, &Settings { dialect, allow_include, thorough });
        let diagnostics = Diagnostic::all(diagnostics, &sources);
        match program {
            Some(program) => Ok(Program::new(program, diagnostics, has_host_functions)),
            None => Err(Error::Refused(diagnostics)),
        }
    }

    fn files(&self) -> impl Iterator<Item = &PathBuf> {
        self.inputs
            .iter()
            .filter_map(|input| if let Input::File(path) = input { Some(path) } else { None })
    }

    fn dialect_of_files(&self) -> Result<Dialect, Error> {
        let first_in = |dialect| self.files().find(|path| Dialect::of_file(path) == dialect);
        match (first_in(Dialect::Prolog), first_in(Dialect::Dod)) {
            (None, _) => Ok(Dialect::Dod),
            (Some(_), None) => Ok(Dialect::Prolog),
            (Some(prolog), Some(dod)) => {
                let message =
                    format!("{} is plain Prolog, but {} is not", prolog.display(), dod.display());
                let fault = Diagnostic::error("mixed-dialects", message);
                Err(Error::Refused(vec![
                    fault.with_hint("all files of one program must be in the same dialect"),
                ]))
            }
        }
    }
}

impl fmt::Debug for Loader {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Loader")
            .field("inputs", &self.inputs)
            .field("dialect", &self.dialect)
            .finish_non_exhaustive()
    }
}
