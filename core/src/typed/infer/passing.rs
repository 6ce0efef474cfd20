//! Passes types at run time, to each `eq` that needs one.
//!
//! `eq` guesses the values of an unbound variable, so it must know their type. A polymorphic
//! definition takes the types that reach an `eq` as hidden last arguments, much as dictionaries are
//! passed in Wadler and Blott, "How to Make Ad-hoc Polymorphism Less Ad Hoc" (1989).
//!
//! Which type parameters a definition needs is known only when all are checked. Until then a call
//! that may need types ends in a placeholder, which names its [`Site`].

use super::draft::{Checked, Draft, Notes};
use super::work::{Site, Work, too_large};
use crate::diagnostic::Diagnostic;
use crate::ir::{Assumption, Expr, Goal, Pattern, TypeId, TypeName, Var};
use crate::nested::{Nested, descend};
use crate::source::Span;
use crate::symbols::Symbols;
use crate::typed::declare::prelude::EQUALITY;
use crate::typed::declare::scope::{Meaning, Scope};
use crate::typed::declare::show::{TypeWriter, indicator};
use crate::typed::declare::types::{Node, Row, SMALL_TYPE, Ty};
use crate::typed::marks::Typing;
use rustc_hash::FxHashMap;

/// Marks the type parameters that reach an `eq`, through any number of calls.
pub fn mark_passed(scope: &mut Scope, work: &Work, drafts: &[Draft]) {
    let mut needed = Vec::new();
    let mut waiting = FxHashMap::<_, Vec<_>>::default();
    for draft in drafts.iter().filter(|draft| draft.parameters.len() > 0) {
        for site in &work.sites[draft.sites.clone()] {
            for (index, &ty) in work.types.items(site.types.unwrap_or_default()).iter().enumerate()
            {
                if scope[site.callee].passed[index] {
                    needed.push((draft, ty));
                } else {
                    // It is needed only if the callee turns out to need this parameter.
                    waiting.entry((site.callee, index)).or_default().push((draft, ty));
                }
            }
        }
    }
    while let Some((draft, ty)) = needed.pop() {
        for variable in work.types.variables(&[ty]) {
            let mut parameters = work.types.items(draft.parameters).iter();
            if let Some(index) =
                parameters.position(|&other| work.types.resolve(other).0 == variable)
            {
                scope[draft.owner].passed[index] = true;
                needed.extend(waiting.remove(&(draft.owner, index)).unwrap_or_default());
            }
        }
    }
}

/// Replaces the placeholders of one clause, rule or query.
pub struct TypeFiller<'a> {
    scope: &'a Scope,
    symbols: &'a Symbols,
    work: &'a mut Work,
    /// The variables that hold the types passed by the caller.
    received: Vec<(Ty, Var)>,
    variable_count: u32,
}

/// Why a type cannot be passed.
enum Refusal {
    Function(Ty),
    TooLarge,
}

impl<'a> TypeFiller<'a> {
    pub fn new(
        scope: &'a Scope,
        symbols: &'a Symbols,
        work: &'a mut Work,
        variable_count: u32,
    ) -> Self {
        TypeFiller { scope, symbols, work, received: Vec::new(), variable_count }
    }

    /// Adds a parameter for each type that the draft receives, and fills in its placeholders.
    pub fn draft(&mut self, draft: &mut Draft) {
        let parameters =
            self.work.types.items(draft.parameters).iter().zip(&self.scope[draft.owner].passed);
        let passed =
            parameters.filter(|(_, passed)| **passed).map(|(&ty, _)| self.work.types.resolve(ty).0);
        self.received = passed.zip((self.variable_count..).map(Var)).collect();
        self.variable_count += self.received.len() as u32;
        let received = self.received.iter().map(|&(_, var)| var);
        match &mut draft.checked {
            Checked::Clause(clause)
            | Checked::Definition(clause)
            | Checked::Member(_, clause)
            | Checked::Equivalence(clause) => {
                clause.head.extend(received.map(Expr::Variable));
                if !draft.sites.is_empty() {
                    self.expressions(&mut clause.head);
                    self.goal(&mut clause.body);
                }
            }
            Checked::Rule(rule) => {
                rule.patterns.extend(received.map(Pattern::Variable));
                if !draft.sites.is_empty() {
                    self.expression(&mut rule.value);
                    if let Some(goal) = &mut rule.condition {
                        self.goal(goal);
                    }
                }
            }
        }
    }

    /// What the expansion of the filled clause, rule or query at `span` needs.
    pub fn typing(mut self, notes: &Notes, span: Span) -> Typing {
        let site = Site { callee: EQUALITY, types: None, span, lenient: true };
        let arguments = self.work.types.items(notes.arguments).to_vec();
        Typing {
            ranging: notes
                .ranging
                .iter()
                .map(|&(var, name, ty)| (var, (name, self.passed(ty, site))))
                .collect(),
            arguments: arguments.into_iter().map(|ty| self.passed(ty, site)).collect(),
            received: self.received.iter().map(|&(_, var)| var).collect(),
            variable_count: self.variable_count,
        }
    }

    pub fn goal(&mut self, goal: &mut Goal) {
        match goal {
            Goal::True | Goal::Fail | Goal::Newline | Goal::Cut | Goal::Builtin(..) => {}
            Goal::And(goals)
            | Goal::Or(goals)
            | Goal::If(goals)
            | Goal::Not(goals, _)
            | Goal::Unless(goals, _) => self.goals(goals),
            Goal::Assume(assumptions, goals) => {
                for assumption in assumptions.iter_mut() {
                    self.assumption(assumption);
                }
                self.goals(goals);
            }
            Goal::Call(_, parts) | Goal::Unify(parts) | Goal::Is(parts) | Goal::Write(parts) => {
                self.call(parts)
            }
        }
    }

    fn assumption(&mut self, assumption: &mut Assumption) {
        match assumption {
            Assumption::Clause { own, clause, .. } => {
                // An assumed clause uses the types of the clause around it. So its head takes the
                // types that its callers pass in new variables, and ignores them.
                if let Some(site) = self.site_of(&clause.head) {
                    let first = self.variable_count;
                    self.variable_count += self.scope[site.callee].passed_count() as u32;
                    let ignored = (first..self.variable_count).map(Var);
                    clause.head.pop();
                    clause.head.extend(ignored.clone().map(Expr::Variable));
                    *own = own.iter().copied().chain(ignored).collect();
                }
                self.expressions(&mut clause.head);
                descend(|| self.goal(&mut clause.body));
            }
            Assumption::Module(_, arguments) => self.expressions(arguments),
            Assumption::Saved(_) => unreachable!("only Prolog saves assumptions"),
        }
    }

    /// The site whose placeholder ends these arguments.
    fn site_of(&self, arguments: &[Expr]) -> Option<Site> {
        let &Expr::Type(TypeName::Data(TypeId(site)), _) = arguments.last()? else { return None };
        Some(self.work.sites[site as usize])
    }

    fn goals(&mut self, goals: &mut [Goal]) {
        descend(|| {
            for goal in goals.iter_mut() {
                self.goal(goal);
            }
        });
    }

    fn expressions(&mut self, expressions: &mut [Expr]) {
        descend(|| {
            for expression in expressions.iter_mut() {
                self.expression(expression);
            }
        });
    }

    fn expression(&mut self, expression: &mut Expr) {
        if let Expr::Call(_, arguments) | Expr::Equal(arguments, _) = expression {
            return self.call(arguments);
        }
        let (expressions, goals) = expression.parts_mut();
        if !(expressions.is_empty() && goals.is_empty()) {
            self.expressions(expressions);
            self.goals(goals);
        }
    }

    /// Replaces the placeholder that may end these arguments by the types that the callee needs.
    fn call(&mut self, arguments: &mut Nested<Expr>) {
        self.expressions(arguments);
        let Some(site) = self.site_of(arguments) else { return };
        let mut filled = std::mem::take(arguments).into_vec();
        filled.pop();
        for (index, _) in
            self.scope[site.callee].passed.iter().enumerate().filter(|(_, passed)| **passed)
        {
            let ty = self.work.types.items(site.types.unwrap_or_default())[index];
            filled.push(self.passed(ty, site));
        }
        *arguments = filled.into();
    }

    /// A type as an argument. One that cannot be passed is reported.
    fn passed(&mut self, ty: Ty, site: Site) -> Expr {
        let was_over = self.work.types.over_budget();
        match self.value(ty, site.lenient, &mut 0) {
            Ok(value) => return value,
            Err(Refusal::Function(function)) => self.report_function(site, function),
            // The budget's end is reported once.
            Err(Refusal::TooLarge) if was_over => {}
            Err(Refusal::TooLarge) => self.work.diagnostics.push(too_large(site.span)),
        }
        Expr::Type(TypeName::Undetermined, [].into())
    }

    /// A type as an expression. `size` counts its parts.
    fn value(&mut self, ty: Ty, lenient: bool, size: &mut usize) -> Result<Expr, Refusal> {
        *size += 1;
        if *size > SMALL_TYPE && !self.work.types.afford(1) {
            return Err(Refusal::TooLarge);
        }
        match self.work.types.resolve(ty) {
            (_, Node::Named(TypeName::Function, _)) if lenient => {
                Ok(Expr::Type(TypeName::Function, [].into()))
            }
            (ty, Node::Named(TypeName::Function, _)) => Err(Refusal::Function(ty)),
            (_, Node::Named(name, row)) => {
                let part = |index| {
                    descend(|| self.value(self.work.types.items(row)[index], lenient, size))
                };
                let parts = (0..row.len()).map(part);
                Ok(Expr::Type(name, parts.collect::<Result<_, _>>()?))
            }
            (variable, _) => Ok(match self.received.iter().find(|&&(ty, _)| ty == variable) {
                Some(&(_, var)) => Expr::Variable(var),
                None => Expr::Type(TypeName::Undetermined, [].into()),
            }),
        }
    }

    fn report_function(&mut self, site: Site, function: Ty) {
        let callee = &self.scope[site.callee];
        let ty = TypeWriter::new(&self.work.types, self.scope, self.symbols, Row::default())
            .text(function);
        if callee.traits.hosted {
            let name = indicator(self.symbols, callee.name, callee.arity);
            let message = format!(
                "`{name}` is the host's, and cannot take or give a function, here of type `{ty}`"
            );
            return self.work.diagnostics.push(Diagnostic::error(
                "type-mismatch",
                site.span,
                message,
            ));
        }
        let subject = match callee.meaning {
            Meaning::Primitive(_) => "`eq`".to_owned(),
            _ => {
                format!("`{}` uses `eq`, which", indicator(self.symbols, callee.name, callee.arity))
            }
        };
        let message = format!("{subject} cannot compare functions, here of type `{ty}`");
        let hint = "compare their results, or constructors that stand for them";
        self.work
            .diagnostics
            .push(Diagnostic::error("type-mismatch", site.span, message).hint(hint));
    }
}
