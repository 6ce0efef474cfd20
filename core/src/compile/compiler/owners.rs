//! Notes what the code was compiled from, for derivations, pictures and profiles.

use super::Compiler;
use super::procedure::Procedure;
use crate::code::{Owner, Role};
use crate::compile::assume::chains::WrittenAs;
use crate::ir::Builtin;
use crate::ir::{Clause, Expr, Goal, PredicateId, Var};
use crate::source::Span;

impl Compiler<'_> {
    /// Which of a predicate's arguments the user wrote. The others are for types and assumptions.
    pub fn written(&self, id: PredicateId) -> WrittenAs {
        let whole = WrittenAs {
            predicate: id,
            first: 0,
            arity: self.query.predicate(id, self.definitions).arity,
        };
        let written = *self
            .translation
            .and_then(|translation| translation.written.get(&id))
            .unwrap_or(&whole);
        let spellings = [&self.definitions.spellings, &self.query.spellings];
        let types = spellings
            .iter()
            .find_map(|spellings| spellings.predicate_types.get(&written.predicate));
        WrittenAs { arity: written.arity - types.unwrap_or(&0), ..written }
    }

    /// The predicate, function or `lambda` of the source that a procedure belongs to, if any.
    pub fn owner(&mut self, procedure: Procedure) -> Option<Owner> {
        let mut first = 0;
        let mut spelling = None;
        let spellings = [&self.definitions.spellings, &self.query.spellings];
        let (role, name, arity, span) = match procedure {
            Procedure::Predicate(id, _) | Procedure::Indexed(id, _) | Procedure::Clause(id, ..) => {
                let predicate = self.query.predicate(id, self.definitions);
                let counted = *self
                    .first_counted
                    .entry(id)
                    .or_insert_with(|| predicate.clauses.iter().find(|clause| adds_depth(clause)));
                let written @ WrittenAs { predicate: id, arity, .. } = self.written(id);
                first = written.first;
                spelling = spellings
                    .iter()
                    .find_map(|spellings| spellings.calls.get(&id))
                    .cloned()
                    .map(Box::new);
                // A clause that is assumed for a predicate which no goal names is one of
                // `'$other'(Head)`. Only `Head` is shown.
                if self.symbols.text(predicate.name) == "$other" {
                    spelling = Some(Box::new(Expr::Variable(Var(0))));
                }
                let role = if counted.is_some() || predicate.clauses.is_empty() {
                    Role::Predicate
                } else {
                    Role::Builtin
                };
                (
                    role,
                    Some(predicate.name),
                    arity,
                    counted.or(predicate.clauses.first()).map(|clause| clause.span),
                )
            }
            Procedure::Function(id, _) | Procedure::Rule(id, _) => {
                let function = &self.definitions.functions[id.0 as usize];
                let arity = function.arity
                    - self.definitions.spellings.function_types.get(&id).unwrap_or(&0);
                (
                    Role::Function,
                    Some(function.name),
                    arity,
                    function.rules.first().map(|rule| rule.span),
                )
            }
            Procedure::Lifted(number) => match self.lifted[number].expr {
                Expr::Lambda { name: None, parameters, .. } => {
                    (Role::Lambda, None, parameters.len() as u32, None)
                }
                _ => return None,
            },
            Procedure::Stamped(inner, _) => {
                return self
                    .owner(self.procedures[inner as usize])
                    .map(|owner| Owner { is_entry: false, ..owner });
            }
            _ => return None,
        };
        let span = span.filter(is_written);
        let is_entry = !matches!(
            procedure,
            Procedure::Indexed(..) | Procedure::Clause(..) | Procedure::Rule(..)
        );
        Some(Owner { role, name, first, arity, spelling, span, is_entry })
    }
}

/// Whether a clause adds depth. A free clause can do so with an explicit step, as the clauses do
/// that run an assumption which was built at run time.
fn adds_depth(clause: &Clause) -> bool {
    !clause.free
        || clause
            .body
            .conjuncts()
            .iter()
            .any(|goal| matches!(goal, Goal::Builtin(Builtin::Step, _)))
}

/// Whether a span lies in the source. A clause that is made up, or built at run time, has an empty
/// one.
pub fn is_written(span: &Span) -> bool {
    span.start < span.end
}
