//! Checks the values that a caller gives to a query's variables.
//!
//! A value is data, so its names are constructors and never calls. It has no quotes to tell an
//! `atom` from a constructor, so the expected type decides. Only its first fault is reported.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::ir::trees::atom;
use crate::ir::{Expr, Goal, TypeName};
use crate::nested::descend;
use crate::symbols::Atom;
use crate::syntax::{Term, TermKind};
use crate::typed::declare::show::indicator;
use crate::typed::declare::types::{Node, Ty};
use crate::typed::infer::bindings::{Bound, absent};
use crate::typed::infer::expected::{Expected, Reason};

/// What is wrong with a part of a value.
enum Fault {
    /// The type that was expected, and the one that was found.
    Mismatch(Ty, Ty),
    NoConstructor(Atom, usize),
    Float,
}

impl Checker<'_> {
    /// Puts the bindings before `goal`, which has been checked.
    pub fn bind(&mut self, goal: Goal, bound: &[Bound]) -> Goal {
        if bound.is_empty() {
            return goal;
        }
        let mut goals = Vec::new();
        for bound in bound {
            let Some(&var) = self.visible.get(&bound.name) else {
                self.report(absent(self.symbols.text(bound.name), bound.value.span));
                continue;
            };
            match self.datum(&bound.value, self.variables[var.0 as usize].ty) {
                Ok(value) => goals.push(Goal::Unify([Expr::Variable(var), value].into())),
                Err(fault) => self.report(self.describe(fault, bound)),
            }
        }
        match goal {
            Goal::And(rest) => goals.extend(rest.into_vec()),
            goal => goals.push(goal),
        }
        Goal::And(goals.into())
    }

    /// Checks a value, or a part of one, against the expected type.
    fn datum(&mut self, term: &Term, expected: Ty) -> Result<Expr, Fault> {
        let wanted = self.work.types.resolve(expected).1;
        match &term.kind {
            TermKind::Variable(name) => {
                if let Some(&var) = self.visible.get(name) {
                    self.require(expected, self.variables[var.0 as usize].ty)?;
                }
                Ok(Expr::Variable(self.variable(
                    *name,
                    term.span,
                    Expected::new(expected, Reason::None),
                )))
            }
            TermKind::Integer(value) => {
                self.require(expected, Ty::INT).map(|()| Expr::Integer(value.clone()))
            }
            TermKind::Float(_) => Err(Fault::Float),
            TermKind::Text(_) => unreachable!("a value has no text in double quotes"),
            TermKind::Atom { name, .. } => {
                match (wanted, self.scope.constructor(*name, 0)) {
                    (Node::Named(TypeName::Data(_), _), None) => {
                        return Err(Fault::NoConstructor(*name, 0));
                    }
                    (Node::Named(TypeName::Atom, _), _) | (_, None) => {
                        self.require(expected, Ty::ATOM)?
                    }
                    _ => drop(self.fields(*name, 0, expected)?),
                }
                Ok(atom(*name))
            }
            TermKind::Compound(name, arguments) => {
                let fields = self.fields(*name, arguments.len(), expected)?;
                let arguments =
                    arguments.iter().zip(fields).map(|(argument, ty)| self.datum(argument, ty));
                Ok(Expr::Construct(*name, descend(|| arguments.collect::<Result<_, _>>())?))
            }
            TermKind::List(parts) => descend(|| self.cells(parts, expected)),
        }
    }

    /// Checks a list's items and its tail.
    fn cells(&mut self, parts: &[Term], mut expected: Ty) -> Result<Expr, Fault> {
        let (tail, items) = parts.split_last().expect("a list has a tail");
        let mut checked = Vec::with_capacity(parts.len());
        let mut cell = Vec::new();
        for item in items {
            // Unless a program declares cells of another kind, one instance serves them all.
            if cell.is_empty()
                || self.work.types.resolve(cell[1]) != self.work.types.resolve(cell[2])
            {
                cell = self.fields(Atom::CONS, 2, expected)?;
            }
            checked.push(self.datum(item, cell[0])?);
            expected = cell[1];
        }
        checked.push(self.datum(tail, expected)?);
        Ok(Expr::List(checked.into()))
    }

    /// The types of a constructor's arguments, and last that of its result, which must be the
    /// expected one.
    fn fields(&mut self, name: Atom, arity: usize, expected: Ty) -> Result<Vec<Ty>, Fault> {
        let id = self.scope.constructor(name, arity).ok_or(Fault::NoConstructor(name, arity))?;
        let signature = self.work.types.instantiate(&self.scope[id].scheme, false).signature;
        let types = self.work.types.items(signature).to_vec();
        self.require(expected, types[arity]).map(|()| types)
    }

    fn require(&mut self, expected: Ty, found: Ty) -> Result<(), Fault> {
        self.work.types.unify(expected, found).map_err(|_| Fault::Mismatch(expected, found))
    }

    fn describe(&self, fault: Fault, bound: &Bound) -> Diagnostic {
        let mut writer = self.writer();
        let cause = match fault {
            Fault::Mismatch(expected, found) => {
                format!("expected `{}`, found `{}`", writer.text(expected), writer.text(found))
            }
            Fault::NoConstructor(name, arity) => {
                format!("expected a constructor, found `{}`", indicator(self.symbols, name, arity))
            }
            Fault::Float => "a typed program has no floating-point numbers, but one is".to_owned(),
        };
        let name = self.symbols.text(bound.name);
        let span = bound.value.span;
        let ty = writer.text(self.variables[self.visible[&bound.name].0 as usize].ty);
        Diagnostic::error("type-mismatch", span, format!("{cause} in the value bound to `{name}`"))
            .label(span, format!("this has type `{ty}`"))
            .hint("a bound value is data: integers, atoms, lists and the program's constructors")
    }
}
