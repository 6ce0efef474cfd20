//! Functions that a host program supplies.
//!
//! The checked form knows one as an ordinary [`Function`](super::Function) with a single rule,
//! whose value is an [`Expr::Host`](super::Expr::Host). So it is called lazily and passed by name
//! like any other. That expression has the values of the type variables first, and then the
//! arguments.

use super::FieldType;
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use std::fmt;
use std::sync::Arc;

/// The host's code for a function. It takes the arguments, packed one after another by an
/// [`Encoder`](crate::syntax::packed::Encoder), and the table of their names. It returns the packed
/// result, or an error's message. The result may spell any name out, as a
/// [`Name::Made`](crate::syntax::Name::Made).
///
/// Any thread may call it, and more than once for the same arguments.
pub type Callback = Arc<dyn Fn(&[u8], &Symbols) -> Result<Vec<u8>, String> + Send + Sync>;

/// A function of the host.
pub struct HostFunction {
    /// Its name.
    pub name: Atom,
    /// How many type variables its declaration has. Callers pass their values, as they do for `eq`.
    pub parameters: u32,
    /// The type that its results are checked against.
    pub result: FieldType,
    /// Where it is declared, for errors to point to.
    pub span: Span,
    /// What computes it.
    pub callback: Callback,
}

impl fmt::Debug for HostFunction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("HostFunction").field("name", &self.name).finish_non_exhaustive()
    }
}
