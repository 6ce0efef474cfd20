//! What a program says of itself, for a top level or an editor.

use crate::{Diagnostic, Error, Program};

impl Program {
    /// The names that it, the library and the language define, sorted.
    pub fn names(&self) -> Vec<&str> {
        self.checked().names()
    }

    /// The declarations of a name or a `name/arity`, or the type of an expression and of its
    /// variables, a line each. Plain Prolog has no types, so there a name's predicates are listed.
    ///
    /// ```
    /// let program = dodona::Program::from_text("twice(X) ->> [X, X].", dodona::Dialect::Dod)?;
    /// assert_eq!(program.describe("twice")?, "function twice(A) =>> list(A)");
    /// assert_eq!(program.describe("twice(N + 1)")?, "twice(N + 1) : list(int)\nN : int");
    /// # Ok::<(), dodona::Error>(())
    /// ```
    pub fn describe(&self, text: &str) -> Result<String, Error> {
        match self.checked().describe(text) {
            Ok(lines) => Ok(lines.join("\n")),
            Err((faults, sources)) => Err(Error::Refused(Diagnostic::all(faults, &sources))),
        }
    }
}
