//! Checks goals: calls of predicates, control constructs, and `bool` values that stand as goals.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::ir::trees::truth;
use crate::ir::{Expr, Goal};
use crate::nested::{Nested, descend};
use crate::source::Span;
use crate::symbols::Atom;
use crate::syntax::Term;
use crate::syntax::parts::application;
use crate::typed::declare::builtins::Control;
use crate::typed::declare::scope::Meaning;
use crate::typed::declare::types::{BOOL_ID, Ty};
use crate::typed::declare::unknown::Role;
use crate::typed::infer::expected::{Expected, Reason};

impl Checker<'_> {
    pub fn goal(&mut self, term: &Term) -> Goal {
        descend(|| {
            if let Some((control, arguments)) = self.as_control(term) {
                return self.control(control, arguments, term);
            }
            if let Some((name, arguments)) = application(term) {
                let Some(id) = self.scope.find(name, arguments.len()) else {
                    if let Some((predicate, arguments)) = self.query_predicate(name, arguments) {
                        return Goal::Call(predicate, arguments.into());
                    }
                    self.unknown(name, arguments, Role::Goal, term.span);
                    return Goal::Fail;
                };
                match self.scope[id].meaning {
                    Meaning::Predicate(predicate) => {
                        let (signature, types) = self.mention(id, term.span);
                        let mut arguments = self.arguments(id, signature, arguments);
                        arguments.extend(types);
                        return Goal::Call(predicate, arguments.into());
                    }
                    Meaning::Constructor(BOOL_ID, _) if name == Atom::FALSE => return Goal::Fail,
                    _ => {}
                }
            }
            Goal::Unify(
                [self.expression(term, Expected::new(Ty::BOOL, Reason::Goal)), truth(true)].into(),
            )
        })
    }

    /// The built-in goal that a term is, with its arguments. A constructor of the same name does
    /// not hide it, since a constructor cannot be meant where a goal must stand.
    pub fn as_control<'t>(&self, term: &'t Term) -> Option<(Control, &'t [Term])> {
        let (name, arguments) = application(term)?;
        match self.scope[self.scope.find(name, arguments.len())?].meaning {
            Meaning::Control(control) => Some((control, arguments)),
            Meaning::Constructor(..) => {
                Some((self.scope.control(name, arguments.len())?, arguments))
            }
            _ => None,
        }
    }

    /// Checks a goal whose failure is observed by the construct at `span`, such as a `\+`.
    pub fn negated(&mut self, term: &Term, span: Span) -> Goal {
        let outer = self.negation.replace(span);
        let goal = self.goal(term);
        self.negation = outer;
        goal
    }

    fn control(&mut self, control: Control, arguments: &[Term], term: &Term) -> Goal {
        match control {
            Control::True => Goal::True,
            Control::Fail => Goal::Fail,
            Control::Newline => Goal::Newline,
            Control::And => Goal::And(self.flattened(control, term, Self::goal).into()),
            Control::Or => match self.as_if_then_else(term) {
                Some([test, then, otherwise]) => Goal::If(
                    [self.negated(test, test.span), self.goal(then), self.goal(otherwise)].into(),
                ),
                None => Goal::Or(self.flattened(control, term, Self::goal).into()),
            },
            Control::IfThen => {
                Goal::If([self.goal(&arguments[0]), self.goal(&arguments[1]), Goal::Fail].into())
            }
            Control::Once => Goal::If([self.goal(&arguments[0]), Goal::True, Goal::Fail].into()),
            Control::Not => Goal::Not([self.negated(&arguments[0], term.span)].into(), term.span),
            Control::ForAll => {
                let generator = self.negated(&arguments[0], term.span);
                let mut goals = if let Goal::And(goals) = generator {
                    goals.into_vec()
                } else {
                    vec![generator]
                };
                goals
                    .push(Goal::Unless([self.negated(&arguments[1], term.span)].into(), term.span));
                Goal::Unless([Goal::And(goals.into())].into(), term.span)
            }
            Control::Unify => Goal::Unify(self.sides(arguments, term.span)),
            Control::Is => Goal::Is(self.sides(arguments, term.span)),
            Control::Assume => self.implication(&arguments[0], &arguments[1]),
            Control::Neg => self.neg(&arguments[0], term.span),
            Control::All => self.all(&arguments[0], &arguments[1], term.span),
            Control::Write => {
                let any = Expected::new(self.work.types.fresh(), Reason::None);
                Goal::Write([self.expression(&arguments[0], any)].into())
            }
            Control::Cut => {
                self.report(
                    Diagnostic::error("cut-in-typed-program", term.span, "a typed program has no cut")
                        .hint("use `once(Goal)` for one answer, `(Test -> Then ; Else)` to choose, or a function"),
                );
                Goal::True
            }
        }
    }

    fn as_if_then_else<'t>(&self, term: &'t Term) -> Option<[&'t Term; 3]> {
        let (Control::Or, [left, otherwise]) = self.as_control(term)? else { return None };
        let (Control::IfThen, [test, then]) = self.as_control(left)? else { return None };
        Some([test, then, otherwise])
    }

    /// Checks each of the goals that `joint` joins, however they are bracketed.
    pub fn flattened<T>(
        &mut self,
        joint: Control,
        term: &Term,
        check: fn(&mut Self, &Term) -> T,
    ) -> Vec<T> {
        let mut goals = Vec::new();
        let mut pending = vec![term];
        while let Some(term) = pending.pop() {
            match self.as_control(term) {
                Some((control, [left, right]))
                    if control == joint && self.as_if_then_else(term).is_none() =>
                {
                    pending.extend([right, left]);
                }
                _ => goals.push(check(self, term)),
            }
        }
        goals
    }

    /// Checks the two sides of `=` or `is`. Where `neg` may reach the equation it must compare
    /// them, so their type follows as a third part.
    fn sides(&mut self, sides: &[Term], span: Span) -> Nested<Expr> {
        let ty = self.work.types.fresh();
        let left = self.expression(&sides[0], Expected::new(ty, Reason::None));
        let right = self.expression(&sides[1], Expected::new(ty, Reason::OtherSide(sides[0].span)));
        if self.two_way {
            [left, right, self.need_type(ty, span)].into()
        } else {
            [left, right].into()
        }
    }
}
