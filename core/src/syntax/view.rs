//! Terms that live elsewhere, such as on a worker's heap, as the writer sees them.

use crate::IBig;
use crate::symbols::Atom;

/// The name of an atom or a compound term.
#[derive(Clone, Debug, PartialEq)]
pub enum Name {
    /// A name in the program's table.
    Known(Atom),
    /// A name that was made at run time and is not in the table.
    Made(String),
}

/// The outermost layer of a term.
#[derive(Clone, Debug, PartialEq)]
pub enum Shape {
    /// An unbound variable. The number tells variables apart and is never shown.
    Variable(u64),
    /// An integer that fits a machine word.
    Small(i64),
    /// Any other integer.
    Big(IBig),
    /// A floating-point number.
    Float(f64),
    /// A name and its number of arguments: 0 for an atom, and 2 for a list cell, whose name is
    /// [`Atom::CONS`].
    Named(Name, u32),
}

impl Shape {
    pub(crate) const LIST_CELL: Shape = Shape::Named(Name::Known(Atom::CONS), 2);
}

/// Read access to a store of terms.
pub trait TermView {
    /// A handle on one term.
    type Node: Copy;

    /// The outermost layer of `node`.
    fn shape(&self, node: Self::Node) -> Shape;

    /// An argument of a compound term, counted from 0.
    fn argument(&self, node: Self::Node, index: u32) -> Self::Node;

    /// The text to write for `node` in place of the usual one, such as a variable's own name.
    #[inline]
    fn spelling(&self, _node: Self::Node) -> Option<String> {
        None
    }
}
