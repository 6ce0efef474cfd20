//! What remains of types after checking: enough to narrow a variable, to guess a value for `eq`,
//! and to check a result from the host.

use super::TypeId;
use crate::base::Cell;
use crate::nested::Nested;
use crate::symbols::Atom;

/// A type with constructors.
#[derive(Debug)]
pub struct DataType {
    /// Its name.
    pub name: Atom,
    /// Its number of parameters.
    pub arity: u32,
    /// Its constructors, in order of declaration. Those of `bool` are `true`, then `false`.
    pub constructors: Vec<Constructor>,
}

/// One way to build a value of a [`DataType`].
#[derive(Debug)]
pub struct Constructor {
    /// Its name.
    pub name: Atom,
    /// The types of its arguments.
    pub fields: Vec<FieldType>,
}

impl Constructor {
    /// The cell that a switch compares: the constructor's header, or its atom if it has no fields.
    pub fn key(&self) -> Cell {
        Cell::functor(self.name, self.fields.len() as u32)
    }
}

/// The outermost name of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeName {
    /// `int`.
    Int,
    /// `atom`.
    Atom,
    /// Any function type; its parts are left out.
    Function,
    /// A type that nothing determines.
    Undetermined,
    /// A type with constructors.
    Data(TypeId),
}

/// The type of a constructor's argument.
#[derive(Debug)]
pub enum FieldType {
    /// A parameter of the constructor's type, counted from 0.
    Parameter(u32),
    /// A named type and its arguments.
    Named(TypeName, Nested<FieldType>),
}
