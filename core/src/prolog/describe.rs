//! What a person at the top level asks of a Prolog program: the names of its predicates, and where
//! each comes from.

use super::database::Database;
use super::names::{Meaning, Namespace};
use crate::symbols::{Atom, Symbols};

impl Database {
    /// The names that the program can call.
    pub fn names(&self) -> impl Iterator<Item = Atom> {
        self.names.arities.keys().copied()
    }

    /// The predicate that the program can call which is nearest to `name/arity`.
    pub fn nearest<'s>(
        &self,
        name: &str,
        arity: u32,
        symbols: &'s Symbols,
    ) -> Option<(&'s str, u32)> {
        super::lint::nearest(name, arity, &self.names, symbols)
    }

    /// A line for each predicate of this name, with its arity.
    pub fn declarations(&self, name: Atom, symbols: &Symbols) -> Vec<(usize, String)> {
        let arities = self.names.arities.get(&name).into_iter().flatten();
        let line = |&arity: &u32| {
            let origin = match self.names.find((name, arity), Namespace::Program, symbols) {
                Some(Meaning::Own(_)) => "a predicate of the program",
                _ => "a built-in predicate",
            };
            (arity as usize, format!("{}/{arity} is {origin}", symbols.text(name)))
        };
        arities.map(line).collect()
    }
}
