//! Types as values: which are finite, and the helpers that give their values and match their
//! constructors.

use super::goals::{both, unify};
use super::helpers::Helpers;
use crate::ir::trees::{compound, variables};
use crate::ir::{Expr, FieldType, Goal, PredicateId, TypeId, TypeName};
use crate::nested::descend;
use crate::source::Span;
use crate::symbols::Atom;

/// How many values a type has.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Size {
    Finite,
    /// It depends on a type that the caller passes.
    Open,
    /// Its values cannot be enumerated: it is `int`, `atom`, a function or recursive, or contains
    /// such a type.
    Infinite,
}

/// The type of a field, in a type with these arguments.
pub fn field_type(field: &FieldType, arguments: &[Expr]) -> Expr {
    match field {
        FieldType::Parameter(index) => arguments[*index as usize].clone(),
        FieldType::Named(name, parts) => Expr::Type(
            *name,
            parts.iter().map(|part| descend(|| field_type(part, arguments))).collect(),
        ),
    }
}

impl Helpers<'_> {
    pub(super) fn size(&mut self, ty: &Expr) -> Size {
        match ty {
            Expr::Type(TypeName::Data(id), parts) if self.is_finite(*id) => {
                parts.iter().map(|part| descend(|| self.size(part))).max().unwrap_or(Size::Finite)
            }
            Expr::Type(..) => Size::Infinite,
            _ => Size::Open,
        }
    }

    fn is_finite(&mut self, id: TypeId) -> bool {
        if let Some(&known) = self.finite.get(&id) {
            return known;
        }
        // A type that leads back here is recursive.
        self.finite.insert(id, false);
        let data = &self.types[id.0 as usize];
        let parameters = variables(0..data.arity);
        let mut fields = data.constructors.iter().flat_map(|constructor| &constructor.fields);
        let is_finite = fields
            .all(|field| descend(|| self.size(&field_type(field, &parameters))) != Size::Infinite);
        self.finite.insert(id, is_finite);
        is_finite
    }

    /// The goal that gives `value` each value of a type that is not infinite, in order of
    /// declaration.
    pub(super) fn generate(&mut self, value: Expr, ty: &Expr, span: Span) -> Goal {
        let (id, types) = match ty {
            Expr::Type(TypeName::Data(id), arguments) => (Some(*id), &arguments[..]),
            _ => (None, std::slice::from_ref(ty)),
        };
        let generator = self.generators.get(&id).copied().unwrap_or_else(|| {
            let generator = self.reserve(
                id.map_or(Atom::CURLY, |id| self.types[id.0 as usize].name),
                types.len() + 1,
            );
            self.generators.insert(id, generator);
            descend(|| match id {
                Some(id) => self.define_generator(generator, id, span),
                None => self.define_dispatch(generator, span),
            });
            generator
        });
        Goal::Call(generator, [value].into_iter().chain(types.iter().cloned()).collect())
    }

    /// Gives a type's generator one clause for each constructor, which generates the fields.
    fn define_generator(&mut self, generator: PredicateId, id: TypeId, span: Span) {
        let data = &self.types[id.0 as usize];
        let types = variables(0..data.arity);
        for constructor in &data.constructors {
            let fields = variables(data.arity..data.arity + constructor.fields.len() as u32);
            let typed = fields.iter().zip(&constructor.fields);
            let goals = typed.map(|(value, field)| {
                self.generate(value.clone(), &field_type(field, &types), span)
            });
            let body = if fields.is_empty() { Goal::True } else { Goal::And(goals.collect()) };
            self.add(
                generator,
                [vec![compound(constructor.name, fields)], types.clone()].concat(),
                body,
                span,
            );
        }
    }

    /// Gives the generator of a passed type one clause for each finite type of the program.
    fn define_dispatch(&mut self, generator: PredicateId, span: Span) {
        for (id, data) in (0..).map(TypeId).zip(self.types) {
            if self.is_finite(id) {
                let head = variables(0..2);
                let ty = variables(2..2 + data.arity);
                let ty = Expr::Type(TypeName::Data(id), ty.into());
                let values = self.generate(head[0].clone(), &ty, span);
                self.add(generator, head.clone(), both(unify(head[1].clone(), ty), values), span);
            }
        }
    }

    /// The goal that `value` is built with another constructor than the one at `index`.
    pub(super) fn complement(&mut self, value: Expr, id: TypeId, index: usize, span: Span) -> Goal {
        let complement = self.complements.get(&(id, index)).copied().unwrap_or_else(|| {
            let data = &self.types[id.0 as usize];
            let complement = self.reserve(data.name, 1);
            self.complements.insert((id, index), complement);
            for (_, other) in
                data.constructors.iter().enumerate().filter(|&(other, _)| other != index)
            {
                self.add(
                    complement,
                    vec![compound(other.name, variables(0..other.fields.len() as u32))],
                    Goal::True,
                    span,
                );
            }
            complement
        });
        Goal::Call(complement, [value].into())
    }
}
