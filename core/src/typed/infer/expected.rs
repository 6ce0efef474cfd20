//! The type that a context expects of a term, and why.

use crate::source::Span;
use crate::typed::declare::scope::EntryId;
use crate::typed::declare::types::Ty;

/// Why a type is expected.
#[derive(Clone, Copy)]
pub enum Reason {
    None,
    /// An entry's signature has it at this index.
    Signature(EntryId, usize),
    /// The term stands as a goal, so it must be a `bool`.
    Goal,
    /// The left side of `=` or `is` has it.
    OtherSide(Span),
    /// The term is the function of an `apply`.
    Applied,
    /// The function of an `apply` takes it.
    ArgumentOf(Span),
}

#[derive(Clone, Copy)]
pub struct Expected {
    pub ty: Ty,
    pub reason: Reason,
}

impl Expected {
    /// For a term within something faulty, of which nothing can be expected.
    pub const ANYTHING: Expected = Expected { ty: Ty::FAULTY, reason: Reason::None };

    pub fn new(ty: Ty, reason: Reason) -> Self {
        Expected { ty, reason }
    }
}
