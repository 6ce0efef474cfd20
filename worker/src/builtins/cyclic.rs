//! Refusing a cyclic term where only a finite one will do. Prolog has such terms only with the
//! occurs check off, so no other program's terms are walked.

use super::{Fault, Outcome};
use crate::{Ending, Machine};
use dodona_core::code::{Cell, Kind, Label};
use dodona_core::diagnostic::Diagnostic;
use dodona_core::symbols::{Atom, Symbols};

/// Whether a key is that of a goal whose arguments are goals.
fn is_control(key: Cell, symbols: &Symbols) -> bool {
    let is_named = key.has_kind(Kind::Name) && key.id() < symbols.count();
    is_named
        && matches!(
            (symbols.text(Atom(key.id())), key.arity()),
            ("," | ";" | "|" | "->" | "*->" | ":" | "^" | "all", 2) | ("\\+", 1)
        )
}

impl Machine {
    /// Whether a term of a Prolog program is cyclic.
    #[inline(always)]
    pub(crate) fn is_cyclic(&mut self, term: Cell) -> bool {
        self.skips_occurs_check() && !term.is_immediate() && self.has_cycle(&[term], |_, _| true)
    }

    #[inline(always)]
    pub(super) fn expect_acyclic(&mut self, term: Cell) -> Result<(), Fault> {
        if self.is_cyclic(term) { Err(Fault::CYCLIC) } else { Ok(()) }
    }

    /// Checks that a goal has no cycle among its control constructs. The arguments of its other
    /// goals may have one.
    pub(super) fn expect_finite_goal(&mut self, goal: Cell) -> Outcome {
        if self.has_cycle(&[goal], is_control) { Err(Fault::CYCLIC.into()) } else { Ok(true) }
    }

    /// Ends the search at an answer that is cyclic.
    #[cold]
    pub(crate) fn refuse_cyclic_answer(&mut self) -> Label {
        let message = "an answer holds a cyclic term, which cannot be shown";
        let hint = "a variable whose name starts with `_` is left out of the answers";
        self.raise(Ending::Error(Diagnostic::error("unsupported", None, message).hint(hint)))
    }
}
