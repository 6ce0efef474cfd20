//! The values that a caller gives to the variables of a query.

use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::symbols::Atom;
use crate::syntax::Term;

/// A variable of a query, and its value.
pub(crate) struct Bound {
    pub name: Atom,
    pub value: Term,
    /// Whether the value has no variable. Answers leave such a binding out.
    pub is_ground: bool,
}

/// The fault of binding a variable that the query lacks.
pub(crate) fn absent(name: &str, span: Span) -> Diagnostic {
    Diagnostic::error(
        "bad-binding",
        span,
        format!("the query has no free variable `{name}` to bind"),
    )
    .hint("a variable's name starts with a capital letter or `_`")
}
