//! Checks implications, `D => G`, and the clauses of modules.

use super::{Assumed, Binding, Checker};
use crate::diagnostic::Diagnostic;
use crate::ir::{
    Assumption, Clause, Definitions, Expr, Goal, ModuleId, Predicate, PredicateId, Var,
};
use crate::nested::descend;
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use crate::syntax::parts::{application, conjuncts, spelled, subterms};
use crate::syntax::{Term, TermKind};
use crate::typed::declare::builtins::Control;
use crate::typed::declare::items::{Head, Section, arrow, assumed_heads, definable, malformed};
use crate::typed::declare::scope::{EntryId, Meaning, Scope};
use crate::typed::declare::show::indicator;
use crate::typed::declare::types::{Node, Row, Ty};
use crate::typed::declare::unknown::Role;
use crate::typed::infer::draft::Checked;
use crate::typed::infer::expected::{Expected, Reason};
use crate::typed::infer::work::{Site, Work, placeholder};
use rustc_hash::FxHashSet;

impl Work {
    /// Makes the predicates that only the assumptions of `query` define.
    pub fn declare_assumed(
        &mut self,
        scope: &Scope,
        query: &Term,
        definitions: &Definitions,
        symbols: &Symbols,
    ) -> Vec<(PredicateId, Predicate)> {
        let mut heads = Vec::new();
        let mut predicates = Vec::new();
        assumed_heads(query, arrow(symbols), symbols, &mut heads);
        for Head { name, arguments, .. } in heads {
            let key = (name, arguments.len());
            if scope.find(name, key.1).is_none() && !scope.modules.contains_key(&key) {
                self.query_predicates.entry(key).or_insert_with(|| {
                    let id = PredicateId((definitions.predicates.len() + predicates.len()) as u32);
                    predicates
                        .push((id, Predicate { name, arity: key.1 as u32, clauses: Vec::new() }));
                    (id, self.types.fresh_row(key.1))
                });
            }
        }
        predicates
    }
}

impl Checker<'_> {
    /// Checks `assumed => goal`. The assumed clauses do not run here, so no negation encloses them.
    pub fn implication(&mut self, assumed: &Term, goal: &Term) -> Goal {
        let outer_two_way = std::mem::take(&mut self.two_way);
        let outer_negation = self.negation.take();
        let mut assumptions = Vec::new();
        self.assume(assumed, &mut Vec::new(), &mut assumptions);
        self.negation = outer_negation;
        let goal = self.goal(goal);
        self.two_way = outer_two_way;
        Goal::Assume(assumptions.into(), [goal].into())
    }

    /// Adds the assumptions of a `D`. `own` holds the variables of the enclosing `all`s.
    fn assume(
        &mut self,
        term: &Term,
        own: &mut Vec<(Atom, Span)>,
        assumptions: &mut Vec<Assumption>,
    ) {
        for term in conjuncts(term) {
            if let Some((Control::All, [Term { kind: TermKind::Variable(name), span }, inner])) =
                self.as_control(term)
            {
                own.push((*name, *span));
                descend(|| self.assume(inner, own, assumptions));
                own.pop();
                continue;
            }
            let mut names = Vec::new();
            if !own.is_empty() {
                let variable = |part: &Term| {
                    if let TermKind::Variable(name) = part.kind { Some(name) } else { None }
                };
                let mut used: FxHashSet<_> = subterms(term).filter_map(variable).collect();
                // Of two `all`s that bind one name, the inner counts.
                for &(name, span) in own.iter().rev() {
                    if used.remove(&name) {
                        names.push((name, span, self.work.types.fresh()));
                    }
                }
            }
            let assumption = self.binding(&names, |checker, own| checker.assumption(term, own));
            assumptions.extend(assumption);
        }
    }

    /// Checks one assumed clause or module. Gives `None` once a fault has been reported.
    fn assumption(&mut self, term: &Term, own: &[Var]) -> Option<Assumption> {
        let (head, body) = match spelled(term, self.symbols) {
            Some((":-", [head, body])) => (head, Some(body)),
            _ => (term, None),
        };
        let fault = match definable(head, self.symbols) {
            Err(_) => *malformed(
                head.span,
                "expected a clause or a module to assume",
                "(p(1), (q(X) :- p(X))) => Goal",
            ),
            Ok(head) => match self.scope.modules.get(&(head.name, head.arguments.len())) {
                Some(&id) if body.is_none() && own.is_empty() => {
                    return Some(self.assumed_module(id, head));
                }
                Some(_) if body.is_none() => Diagnostic::error(
                    "malformed",
                    head.span,
                    "`all` cannot bind a module's argument",
                )
                .hint("a module's arguments are shared with the goal"),
                _ => match self.assumed_clause(head, body, own, term.span) {
                    Ok(assumption) => return assumption,
                    Err(fault) => *fault,
                },
            },
        };
        self.report(fault);
        self.skim(term);
        None
    }

    fn assumed_clause(
        &mut self,
        head: Head,
        body: Option<&Term>,
        own: &[Var],
        span: Span,
    ) -> Result<Option<Assumption>, Box<Diagnostic>> {
        let Some(id) = self.scope.find(head.name, head.arguments.len()) else {
            let Some((predicate, arguments)) = self.query_predicate(head.name, head.arguments)
            else {
                self.unknown(head.name, head.arguments, Role::Goal, head.span);
                if let Some(body) = body {
                    self.skim(body);
                }
                return Ok(None);
            };
            let clause = Clause {
                head: arguments,
                body: body.map_or(Goal::True, |b| self.goal(b)),
                free: false,
                span,
            };
            return Ok(Some(Assumption::Clause { predicate, own: own.into(), clause }));
        };
        let entry = &self.scope[id];
        let predicate = match entry.meaning {
            Meaning::Predicate(predicate) if !entry.traits.two_way => predicate,
            meaning => {
                let (what, hint) = match meaning {
                    Meaning::Predicate(_) => {
                        ("defined by `<->`".to_owned(), "a definition says all that holds")
                    }
                    Meaning::Control(_) => {
                        ("built in".to_owned(), "assume a predicate of the program's own")
                    }
                    _ => (
                        format!("a {}", meaning.noun()),
                        "only clauses of predicates, and modules, can be assumed",
                    ),
                };
                let name = indicator(self.symbols, entry.name, entry.arity);
                let message = format!("`{name}` is {what}, so it cannot be assumed");
                return Err(Diagnostic::error("conflicting-definition", head.span, message)
                    .hint(hint)
                    .into());
            }
        };
        // In the call graph, the head is no call, and the body's calls are made by the assumed
        // predicate.
        let first_site = self.work.sites.len();
        let caller = self.caller.take();
        let (signature, types) = self.mention_with_site(id, head.span);
        self.caller = caller.map(|_| id);
        let mut arguments = self.arguments(id, signature, head.arguments);
        arguments.extend(types);
        let body = body.map_or(Goal::True, |body| self.body(id, body));
        self.caller = caller;
        self.assumed.push(Assumed { sites: first_site..self.work.sites.len(), own: own.into() });
        let clause = Clause { head: arguments, body, free: false, span };
        Ok(Some(Assumption::Clause { predicate, own: own.into(), clause }))
    }

    /// Like [`Checker::mention`], but it always records a site, since the types may be tied.
    fn mention_with_site(&mut self, id: EntryId, span: Span) -> (Row, Option<Expr>) {
        if self.work.inferring.contains_key(&id) {
            return self.mention(id, span);
        }
        let instance = self.work.types.instantiate(&self.scope[id].scheme, false);
        self.work.sites.push(Site {
            callee: id,
            types: Some(instance.parameters),
            span,
            lenient: false,
        });
        (instance.signature, Some(placeholder(self.work.sites.len() - 1)))
    }

    fn assumed_module(&mut self, id: EntryId, head: Head) -> Assumption {
        let signature = self.mention_with_site(id, head.span).0;
        Assumption::Module(self.module_id(id), self.arguments(id, signature, head.arguments).into())
    }

    fn module_id(&self, id: EntryId) -> ModuleId {
        let Meaning::Module(module) = self.scope[id].meaning else {
            unreachable!("it is named as a module")
        };
        module
    }

    /// Checks a clause of a module with `check`, and puts the module's parameters and imports
    /// around it.
    pub fn member(
        &mut self,
        section: &Section,
        check: impl FnOnce(&mut Self) -> Clause,
    ) -> Checked {
        let Head { name, arguments, span } = section.head;
        let id = self.scope.modules[&(name, arguments.len())];
        let signature = self.mention_with_site(id, span).0;
        let mut parameters = Vec::new();
        for (index, argument) in arguments.iter().enumerate() {
            let name = if let TermKind::Variable(name) = argument.kind { Some(name) } else { None };
            let var = self.introduce(
                name,
                argument.span,
                self.work.types.items(signature)[index],
                Binding::Matched,
            );
            // A clause need not use its module's parameter, so that is never a singleton.
            self.variables[var.0 as usize].uses += 1;
            parameters.push(Expr::Variable(var));
        }
        let visible = self.visible.clone();
        let imports: Vec<_> =
            section.imports.iter().filter_map(|import| self.import(import)).collect();
        self.visible = visible;
        let mut clause = check(self);
        clause.head.splice(..0, parameters);
        if !imports.is_empty() && clause.body != Goal::True {
            clause.body = Goal::Assume(imports.into(), [clause.body].into());
        }
        Checked::Member(self.module_id(id), clause)
    }

    fn import(&mut self, term: &Term) -> Option<Assumption> {
        let (name, arguments) = application(term)?;
        let &id = self.scope.modules.get(&(name, arguments.len()))?;
        Some(self.assumed_module(id, Head { name, arguments, span: term.span }))
    }

    /// Checks the arguments of a predicate that only the query's assumptions define, if this is
    /// one.
    pub fn query_predicate(
        &mut self,
        name: Atom,
        arguments: &[Term],
    ) -> Option<(PredicateId, Vec<Expr>)> {
        let &(predicate, signature) = self.work.query_predicates.get(&(name, arguments.len()))?;
        let check = |(index, term)| {
            self.expression(
                term,
                Expected::new(self.work.types.items(signature)[index], Reason::None),
            )
        };
        Some((predicate, arguments.iter().enumerate().map(check).collect()))
    }

    /// Notes the assumed clauses that do not hold at every type of their predicate. A clause holds
    /// at every type if the predicate's parameters are still distinct variables, which occur in
    /// nothing outside the clause. `outside` has the types of the enclosing head.
    pub fn note_specific_assumptions(&mut self, outside: Row) {
        for Assumed { sites, own } in std::mem::take(&mut self.assumed) {
            let types = &self.work.types;
            let head = self.work.sites[sites.start];
            let is_general = head.types.is_some_and(|row| {
                let parameters = types.variables(types.items(row));
                let is_free = |&ty: &Ty| matches!(types.resolve(ty).1, Node::Free(_));
                if row.len() == 0
                    || parameters.len() < row.len()
                    || !types.items(row).iter().all(is_free)
                {
                    return row.len() == 0;
                }
                let shared =
                    self.variables.iter().zip((0..).map(Var)).filter(|(_, var)| !own.contains(var));
                let mut held: Vec<_> = shared.map(|(variable, _)| variable.ty).collect();
                let others =
                    self.work.sites[sites.clone()].iter().filter(|site| site.callee != head.callee);
                held.extend(
                    others
                        .filter_map(|site| site.types)
                        .chain([outside])
                        .flat_map(|row| types.items(row)),
                );
                !types.variables(&held).iter().any(|variable| parameters.contains(variable))
            });
            if !is_general {
                self.work.specific.push((head.callee, head.span));
            }
        }
    }
}
