//! `eq`, on values and on unknowns.

use super::evaluate::Decided;
use super::store::{Cell, Node};
use super::{Flow, Solver, Then};
use crate::outcome::Event;
use dodona_core::ir::{Constructor, FieldType, TypeName};

impl<'p> Solver<'p> {
    pub(super) fn equal(
        &mut self,
        left: Node,
        right: Node,
        ty: Node,
        then: Decided<'_, 'p>,
    ) -> Flow {
        let again = |s: &mut Self| s.equal(left, right, ty, then);
        match (self.look(left)?, self.look(right)?) {
            (cell, _) if cell.is_call() => self.evaluate(left, None, &again),
            (_, cell) if cell.is_call() => self.evaluate(right, None, &again),
            (Cell::Integer(a), Cell::Integer(b)) => then(self, a == b),
            (Cell::Data(a, lefts), Cell::Data(b, rights))
                if a != b || lefts.len() != rights.len() =>
            {
                then(self, false)
            }
            (Cell::Data(name, lefts), Cell::Data(_, rights)) => {
                let mut constructors = self.constructors(ty).iter();
                let fields = constructors
                    .find(|c| c.name == name && c.fields.len() == lefts.len())
                    .map(|c| &c.fields);
                let types: Vec<_> =
                    fields.into_iter().flatten().map(|field| self.field_type(field, ty)).collect();
                self.step(|s| s.all_equal(&lefts, &rights, &types, then))
            }
            _ if self.store.resolve(left) == self.store.resolve(right) => then(self, true),
            (cell, _) => {
                self.branch(|s| s.unify(left, right, &|s| then(s, true)))?;
                let (unknown, other) =
                    if matches!(cell, Cell::Unknown) { (left, right) } else { (right, left) };
                self.guess_apart(unknown, other, ty, &|s| {
                    s.equal(left, right, ty, &|s, equal| {
                        if equal { Ok(()) } else { then(s, false) }
                    })
                })
            }
        }
    }

    fn all_equal(
        &mut self,
        lefts: &[Node],
        rights: &[Node],
        types: &[Node],
        then: Decided<'_, 'p>,
    ) -> Flow {
        let Some(&left) = lefts.first() else { return then(self, true) };
        self.equal(left, rights[0], types[0], &|s, equal| match equal {
            true => s.all_equal(&lefts[1..], &rights[1..], &types[1..], then),
            false => then(s, false),
        })
    }

    /// Gives `unknown` each outermost layer that its type has, but not the integer `other`.
    fn guess_apart(&mut self, unknown: Node, other: Node, ty: Node, then: Then<'_, 'p>) -> Flow {
        match (self.store.get(ty), self.store.get(other).clone()) {
            (Cell::Type(TypeName::Int, _), Cell::Integer(taken)) => {
                self.guess(unknown, None, &|n| *n != taken, then)
            }
            (Cell::Type(TypeName::Int, _), _) => self.guess(unknown, None, &|_| true, then),
            (Cell::Type(TypeName::Data(_), _), _) => {
                self.constructors(ty).iter().try_for_each(|constructor| {
                    self.branch(|s| {
                        let fields = s.store.unknowns(constructor.fields.len());
                        s.store.set(s.store.resolve(unknown), Cell::Data(constructor.name, fields));
                        s.pay(1, then)
                    })
                })
            }
            _ => self.raise(Event::Error { unsound: false }),
        }
    }

    fn constructors(&self, ty: Node) -> &'p [Constructor] {
        match self.store.get(ty) {
            Cell::Type(TypeName::Data(id), _) => {
                &self.program.definitions.types[id.0 as usize].constructors
            }
            _ => &[],
        }
    }

    fn field_type(&mut self, field: &FieldType, owner: Node) -> Node {
        match field {
            FieldType::Parameter(index) => self.store.get(owner).parts()[*index as usize],
            FieldType::Named(name, parts) => {
                let parts = parts.iter().map(|part| self.field_type(part, owner)).collect();
                self.store.add(Cell::Type(*name, parts))
            }
        }
    }
}
