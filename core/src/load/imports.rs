//! The directives of Prolog that bear on reading: those that declare operators or load files.

use super::files::Files;
use crate::diagnostic::Diagnostic;
use crate::syntax::parts::{closed_list, spelled};
use crate::syntax::{Fixity, Term};
use std::path::Path;

/// The names in `library(Name)` whose predicates are built in, or are refused when called.
const LIBRARIES: &str = "aggregate apply apply_macros assoc backcomp between clpb clpfd clpq clpr dcg/basics debug \
    dialect dif error format gensym iso_ext listing lists main occurs ordsets pairs random readutil \
    solution_sequences statistics strings system tabling terms when yall";

/// The operators of `library(clpfd)`, without which a program that uses it could not be read.
const CONSTRAINT_OPERATORS: &[(u32, Fixity, &str)] = &[
    (760, Fixity::Yfx, "#<==>"),
    (750, Fixity::Xfy, "#==>"),
    (750, Fixity::Yfx, "#<=="),
    (740, Fixity::Yfx, r"#\/"),
    (730, Fixity::Yfx, r"#\"),
    (720, Fixity::Yfx, r"#/\"),
    (710, Fixity::Fy, r"#\"),
    (700, Fixity::Xfx, r"#> #< #>= #=< #= #\= in ins"),
    (450, Fixity::Xfx, ".."),
];

impl Files {
    /// Obeys one goal of a directive in the file at `path`, if it is of this kind.
    pub(super) fn obey(&mut self, goal: &Term, path: &Path) {
        match (spelled(goal, &self.symbols), closed_list(goal)) {
            (Some(("op", [priority, fixity, names])), _) => {
                self.declare_operators(priority, fixity, names)
            }
            (Some(("module", [_, exports])), _) => {
                for export in closed_list(exports).unwrap_or_default() {
                    if let Some(("op", [priority, fixity, names])) = spelled(export, &self.symbols)
                    {
                        self.declare_operators(priority, fixity, names);
                    }
                }
            }
            (
                Some(
                    ("include" | "ensure_loaded" | "consult", [files])
                    | ("use_module" | "autoload", [files, ..]),
                ),
                _,
            ) => {
                let files = closed_list(files).unwrap_or(std::slice::from_ref(files));
                for file in files.iter() {
                    self.import(file, path);
                }
            }
            (_, Some(files)) => {
                for file in files.iter() {
                    self.import(file, path);
                }
            }
            _ => {}
        }
    }

    fn import(&mut self, file: &Term, from: &Path) {
        let Some(("library", [library])) = spelled(file, &self.symbols) else {
            return self.include(file, from);
        };
        let name = library.describe(&self.symbols, &self.operators);
        if !LIBRARIES.split(' ').any(|known| known == name) {
            let message = format!("`library({name})` is not built in");
            let hint = "a call of one of its predicates is an error, unless the program defines it";
            self.diagnostics
                .push(Diagnostic::warning("unsupported", file.span, message).hint(hint));
        }
        if name != "clpfd" {
            return;
        }
        for &(priority, fixity, names) in CONSTRAINT_OPERATORS {
            for name in names.split(' ') {
                let declared = self.operators.declare(priority, fixity, self.symbols.intern(name));
                if let Err(error) = declared {
                    self.diagnostics.push(Diagnostic::error(
                        "malformed",
                        file.span,
                        format!("`{name}`: {error}"),
                    ));
                }
            }
        }
    }
}
