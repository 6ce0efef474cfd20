//! Checks `<->`, `neg`, `all`, `equivalent` and the bodies that are reordered, and marks them for
//! [expansion](crate::typed::expand).

use super::{Binding, Checker};
use crate::ir::{Clause, Expr, Goal, Var};
use crate::source::Span;
use crate::syntax::parts::application;
use crate::syntax::{Term, TermKind};
use crate::typed::declare::builtins::Control;
use crate::typed::declare::items::malformed;
use crate::typed::declare::prelude::EQUALITY;
use crate::typed::declare::scope::{EntryId, Meaning};
use crate::typed::declare::types::{Row, Ty};
use crate::typed::infer::draft::{Checked, Draft};
use crate::typed::infer::expected::{Expected, Reason};
use crate::typed::infer::work::{Site, placeholder};
use crate::typed::marks::{Mark, Rank, marked};

impl Checker<'_> {
    /// Checks a definition by `<->` with `check`.
    pub fn definition(
        &mut self,
        signature: Row,
        check: impl FnOnce(&mut Self) -> Clause,
    ) -> Clause {
        self.two_way = true;
        let clause = self.ranging(check);
        for ty in self.work.types.items(signature).to_vec() {
            self.need_type(ty, clause.span);
        }
        self.notes.get_or_insert_default().arguments = signature;
        clause
    }

    pub fn neg(&mut self, term: &Term, span: Span) -> Goal {
        let outer = std::mem::replace(&mut self.two_way, true);
        let goal = self.negated(term, span);
        self.two_way = outer;
        self.mark(Mark::Neg, span, goal)
    }

    pub fn all(&mut self, variable: &Term, term: &Term, span: Span) -> Goal {
        let TermKind::Variable(name) = variable.kind else {
            let message = "the first argument of `all` must be a variable";
            self.report(*malformed(variable.span, message, "all(X, Goal)"));
            for term in [variable, term] {
                self.skim(term);
            }
            return Goal::Fail;
        };
        let first = self.variables.len();
        let ty = self.work.types.fresh();
        let names = [(name, variable.span, ty)];
        let goal = self.ranging(|checker| checker.binding(&names, |checker, _| checker.goal(term)));
        self.mark(Mark::All(Var(first as u32)), span, goal)
    }

    /// Checks the body of a clause of `owner`, and marks it if that predicate is reordered.
    pub fn body(&mut self, owner: EntryId, term: &Term) -> Goal {
        if !self.scope[owner].traits.reordered
            || !matches!(self.as_control(term), Some((Control::And, _)))
        {
            return self.goal(term);
        }
        let ranked = self.flattened(Control::And, term, |checker, term| {
            (checker.goal(term), checker.rank(term))
        });
        let (goals, ranks): (Vec<_>, _) = ranked.into_iter().unzip();
        self.mark(Mark::Reorder(ranks), term.span, Goal::And(goals.into()))
    }

    /// The arguments of a goal that has been checked. A control construct counts as having none.
    fn rank(&self, term: &Term) -> Rank {
        let arguments = match self.as_control(term) {
            None | Some((Control::Unify | Control::Is | Control::Write, _)) => {
                application(term).map(|named| named.1)
            }
            Some(_) => None,
        };
        let mut rank = Rank::default();
        for argument in arguments.unwrap_or_default() {
            match argument.kind {
                TermKind::Variable(name) => rank.variables.extend(self.visible.get(&name)),
                _ => rank.others += 1,
            }
        }
        rank
    }

    fn mark(&mut self, mark: Mark, span: Span, goal: Goal) -> Goal {
        // Only a draft that has notes is expanded.
        self.notes.get_or_insert_default();
        self.work.marks.push((mark, span));
        marked(self.work.marks.len() - 1, goal)
    }

    /// Makes a type available at run time, as if `eq` were used at it. Returns its placeholder.
    pub fn need_type(&mut self, ty: Ty, span: Span) -> Expr {
        let types = Some(self.work.types.row([ty]));
        self.work.sites.push(Site { callee: EQUALITY, types, span, lenient: true });
        placeholder(self.work.sites.len() - 1)
    }

    /// Runs `check`, and notes that `neg` may have to range over the variables that it introduces.
    /// When calls nest, the outermost notes them all.
    fn ranging<R>(&mut self, check: impl FnOnce(&mut Self) -> R) -> R {
        let first = self.variables.len();
        let is_within = std::mem::replace(&mut self.notes.get_or_insert_default().is_ranging, true);
        let result = check(self);
        self.notes.get_or_insert_default().is_ranging = is_within;
        if is_within {
            return result;
        }
        for index in first..self.variables.len() {
            let variable = &self.variables[index];
            self.notes.get_or_insert_default().ranging.push((
                Var(index as u32),
                variable.name,
                variable.ty,
            ));
            self.need_type(variable.ty, variable.first);
        }
        result
    }

    /// Checks that a predicate takes a function's arguments and result.
    pub fn equivalence(self, function: EntryId, predicate: EntryId, span: Span) -> Draft {
        self.draft(function, |checker, signature| {
            let (wanted, types) = checker.mention(predicate, span);
            let mut head = Vec::new();
            for index in 0..signature.len() {
                let [found, wanted] =
                    [signature, wanted].map(|row| checker.work.types.items(row)[index]);
                checker.fit(
                    found,
                    Expected::new(wanted, Reason::Signature(predicate, index)),
                    span,
                    None,
                );
                head.push(Expr::Variable(checker.introduce(None, span, found, Binding::Matched)));
            }
            let Meaning::Predicate(id) = checker.scope[predicate].meaning else {
                unreachable!("it was named as one")
            };
            let body = Goal::Call(id, head.iter().cloned().chain(types).collect());
            Checked::Equivalence(Clause { head, body, free: true, span })
        })
    }
}
