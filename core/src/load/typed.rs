//! Loads a typed program: the library, then the program with the functions of its host.

use super::files::Files;
use super::input::{Input, Settings};
use super::loaded::{FrontEnd, Loaded, finish};
use crate::diagnostic::Diagnostic;
use crate::ir::Definitions;
use crate::ir::host::Callback;
use crate::source::{Sources, normalise};
use crate::syntax::{Dialect, Term, read_query};
use crate::typed::{Environment, LIBRARY, UnitExtras};

/// A function that the host supplies.
#[derive(Clone)]
pub struct Host {
    /// Its type, such as `f(int) =>> int`. The word `function` and the full stop may be left out.
    pub declaration: String,
    /// What computes it.
    pub callback: Callback,
}

/// Checks the library and then the program, and last the files' own queries.
pub fn load(inputs: Vec<Input>, hosts: Vec<Host>, settings: &Settings) -> Loaded {
    let mut files = Files::new(settings);
    let mut environment = Environment::built_in(&mut files.symbols);
    let mut definitions = Definitions::default();
    let mut diagnostics = Vec::new();
    let library = vec![Input::Text { name: "<library>".to_owned(), text: LIBRARY.to_owned() }];
    for (inputs, hosts, thorough) in
        [(library, Vec::new(), false), (inputs, hosts, settings.thorough)]
    {
        let terms = files.read(inputs);
        let hosts: Vec<_> = hosts.into_iter().filter_map(|host| files.read_host(host)).collect();
        environment.scope.doubts.names.extend(files.broken_names.drain(..));
        environment.scope.doubts.all = files.incomplete;
        let unit = environment.unit(&mut definitions, &mut files.symbols, thorough);
        diagnostics
            .extend(unit.check(&terms, &UnitExtras { hosts: &hosts, queries: &files.queries }));
    }
    let queries = std::mem::take(&mut files.queries);
    diagnostics.extend(
        queries
            .iter()
            .flat_map(|query| environment.query(query, &[], &definitions, &files.symbols).1),
    );
    finish(files, definitions, FrontEnd::Typed(environment, queries), diagnostics)
}

/// The outcome of loading Prolog with functions of the host.
pub fn refuse_hosts() -> Loaded {
    let diagnostic =
        Diagnostic::error("unsupported", None, "a Prolog program has no functions of the host")
            .hint("they need the typed dialect, `.dod`");
    Loaded { program: None, diagnostics: vec![diagnostic], sources: Sources::default() }
}

impl Files {
    /// Reads a host function's declaration as a text of its own, so that it cannot add anything
    /// else to the program.
    fn read_host(&mut self, host: Host) -> Option<(Term, Callback)> {
        let text = host.declaration.trim();
        let text = text.strip_prefix("function ").unwrap_or(text);
        let id = self.sources.add("<host>".to_owned(), normalise(&format!("function {text}")));
        match read_query(
            &self.sources.get(id).text,
            id,
            Dialect::Dod,
            &mut self.symbols,
            &self.operators,
        ) {
            Ok(term) => Some((term, host.callback)),
            Err(diagnostic) => {
                self.diagnostics.push(diagnostic);
                self.incomplete = true;
                None
            }
        }
    }
}
