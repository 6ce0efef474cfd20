//! Goals that go through all the values of a finite type.

use super::Expander;
use crate::ir::trees::atom;
use crate::ir::{Expr, Goal, TypeName, Var};
use crate::symbols::Atom;
use crate::typed::expand::cause::Obstacle;
use crate::typed::expand::finite::Size;
use crate::typed::expand::goals::{both, either};
use crate::typed::expand::walk;

impl Expander<'_, '_> {
    /// The goal that loops through the values of `var`. `step` makes two goals for one value,
    /// either of which may be missing: `found` ends the loop with success, and `pass` must hold for
    /// the loop to go on. Without `found`, the loop succeeds after the last value; with it, the
    /// loop fails there.
    pub(super) fn for_values(
        &mut self,
        var: Var,
        step: impl FnOnce(&mut Self) -> (Option<Goal>, Option<Goal>),
    ) -> Goal {
        let undetermined = (None, Expr::Type(TypeName::Undetermined, [].into()));
        let (name, ty) = self.typing.ranging.get(&var).cloned().unwrap_or(undetermined);
        if self.helpers.size(&ty) == Size::Infinite {
            return self.obstacle(Obstacle::Infinite(name, ty));
        }
        let (mut found, mut pass) = self.knowing(&[var], step);
        let goals = found.iter_mut().chain(&mut pass);
        let mut variables: Vec<_> = goals.flat_map(|goal| walk::variables(&mut [], goal)).collect();
        variables.retain(|var| self.known.contains(var));
        variables.sort_unstable();
        variables.dedup();
        let parameters = self.parameters(&variables);
        let rest = Expr::Variable(self.fresh());
        let id = self.helpers.reserve(self.name, parameters.len() + 1);
        let with = |values: Expr| [std::slice::from_ref(&values), &parameters].concat();
        let next = Goal::Call(id, with(rest.clone()).into());
        let body = match (found, pass) {
            (Some(found), Some(pass)) => either(&variables, found, pass, next),
            (Some(found), None) => Goal::Or([found, next].into()),
            (None, pass) => {
                self.helpers.add(id, with(atom(Atom::NIL)), Goal::True, self.span);
                Goal::all(pass.into_iter().chain([next]))
            }
        };
        self.helpers.add(id, with(Expr::List([Expr::Variable(var), rest].into())), body, self.span);
        let [value, values] = [(); 2].map(|()| Expr::Variable(self.fresh()));
        let class = Expr::Class(
            [value.clone()].into(),
            [self.helpers.generate(value, &ty, self.span)].into(),
            self.span,
        );
        both(Goal::Is([values.clone(), class].into()), Goal::Call(id, with(values).into()))
    }
}
