//! Directives: declarations and flags take effect at once, and any other goal becomes one of the
//! files' queries.

use super::Consulter;
use crate::diagnostic::Diagnostic;
use crate::ir::Expr;
use crate::ir::trees::{atom, compound, variables};
use crate::prolog::names::{Key, known};
use crate::prolog::terms::{Quotes, WrittenQuery};
use crate::prolog::written::WrittenClause;
use crate::symbols::Atom;
use crate::syntax::parts::{closed_list, conjuncts, spelled};
use crate::syntax::{Term, TermKind};

/// The most arguments that a declaration may give a predicate.
const MOST_ARGUMENTS: u32 = 1 << 16;

impl Consulter<'_> {
    /// Obeys the declarations among a directive's goals, and makes one query of the others.
    pub fn directive(&mut self, directive: &Term) {
        let mut goals = Vec::new();
        for goal in conjuncts(directive) {
            if !self.declaration(goal) {
                goals.push(goal.clone());
            }
        }
        let and = |right, left| Term {
            kind: TermKind::Compound(Atom::COMMA, [left, right].into()),
            ..*directive
        };
        if let Some(goal) = goals.into_iter().rev().reduce(and) {
            let query = self.run_once(&goal, "$directive");
            self.queries.push(query);
        }
    }

    /// Obeys a goal if it is a declaration, and says whether it was.
    fn declaration(&mut self, goal: &Term) -> bool {
        let Some((name, arguments)) = spelled(goal, self.symbols) else {
            return closed_list(goal).is_some();
        };
        match (name, arguments) {
            (
                "dynamic" | "discontiguous" | "multifile" | "thread_local" | "table",
                [indicators],
            ) => {
                let is_dynamic = matches!(name, "dynamic" | "thread_local");
                let is_tabled = name == "table";
                for index in self.declared(indicators, is_tabled) {
                    self.predicates[index].is_dynamic |= is_dynamic;
                    self.predicates[index].is_tabled |= is_tabled;
                }
            }
            ("initialization", [goal, when @ ..]) if when.len() <= 1 => {
                let when =
                    when.first().and_then(|when| spelled(when, self.symbols)).map(|(when, _)| when);
                let is_now = when == Some("now");
                let is_main = when == Some("main");
                let query = self.run_once(goal, if is_main { "$main" } else { "$directive" });
                if is_now {
                    self.queries.push(query);
                } else {
                    self.postponed.push(query);
                }
            }
            ("set_prolog_flag", [flag, value]) => self.set_flag(flag, value),
            ("if" | "elif", [_]) => self.diagnostics.push(
                Diagnostic::error(
                    "unsupported",
                    goal.span,
                    "conditional compilation is not offered",
                )
                .hint("no goal runs while a program loads; keep the branch that applies"),
            ),
            // The rest were obeyed while the files were read, or have no effect here.
            ("else" | "endif", []) | ("module", [_, _]) | ("op", [_, _, _]) => {}
            ("include" | "ensure_loaded" | "consult", [_])
            | ("use_module" | "autoload", [_, ..]) => {}
            (
                "mode" | "meta_predicate" | "public" | "module_transparent" | "volatile" | "det",
                [_],
            ) => {}
            (
                "style_check" | "encoding" | "license" | "set_stream" | "expects_dialect",
                [_, ..],
            ) => {}
            _ => return false,
        }
        true
    }

    /// The query that hands a goal to `runner`, a predicate of the library that runs it once.
    fn run_once(&mut self, goal: &Term, runner: &str) -> WrittenQuery {
        let question = self.converter.question(goal, self.flags.quotes, self.symbols);
        WrittenQuery { runner: Some(known(runner, self.symbols)), shown: Vec::new(), ..question }
    }

    fn set_flag(&mut self, flag: &Term, value: &Term) {
        let name = |term| spelled(term, self.symbols).map_or("", |(name, _)| name);
        let warning = match (name(flag), name(value)) {
            ("double_quotes", value) => match Quotes::NAMED.iter().find(|(name, _)| *name == value)
            {
                Some(&(_, quotes)) => {
                    self.flags.quotes = quotes;
                    return;
                }
                None => {
                    "`double_quotes` can be `codes`, `chars` or `atom`, as there is no type of strings"
                }
            },
            ("unknown", value @ ("fail" | "error")) => {
                self.flags.unknown_fails = value == "fail";
                return;
            }
            ("unknown", _) => "`unknown` can be `error` or `fail`",
            ("occurs_check", value @ ("true" | "false")) => {
                self.flags.skips_occurs_check = value == "false";
                return;
            }
            ("occurs_check", _) => "`occurs_check` can be `true` or `false`",
            ("prefer_rationals", "true") => "there are no rational numbers",
            _ => return,
        };
        self.diagnostics.push(Diagnostic::warning("unsupported", value.span, warning));
    }

    /// The indices of the predicates that a declaration lists. `allow_heads` also accepts a head
    /// with modes, as `table` does.
    fn declared(&mut self, indicators: &Term, allow_heads: bool) -> Vec<usize> {
        let mut found = Vec::new();
        let mut pending = vec![indicators];
        while let Some(term) = pending.pop() {
            let key = match (spelled(term, self.symbols), closed_list(term), &term.kind) {
                (_, Some(terms), _) | (Some((",", terms)), ..) => {
                    pending.extend(terms.iter().rev());
                    continue;
                }
                (Some((":", [_, inner]) | ("as", [inner, _])), ..) => {
                    pending.push(inner);
                    continue;
                }
                (Some((slash @ ("/" | "//"), [name, arity])), ..) => {
                    self.key(name, arity, slash == "//")
                }
                (.., TermKind::Compound(name, modes)) if allow_heads => {
                    Some((*name, modes.len() as u32))
                }
                _ => None,
            };
            let key = key.ok_or_else(|| {
                "expected a predicate's name and arity, such as `edge/2`".to_owned()
            });
            match key.and_then(|key| self.predicate(key, term.span)) {
                Ok(index) => found.push(index),
                Err(message) => {
                    self.diagnostics.push(Diagnostic::error("malformed", term.span, message))
                }
            }
        }
        found
    }

    /// The predicate that `name/arity` means or, for a grammar rule, `name//arity`.
    fn key(&self, name: &Term, arity: &Term, is_grammar: bool) -> Option<Key> {
        let name =
            if let Some((":", [_, inner])) = spelled(name, self.symbols) { inner } else { name };
        let (TermKind::Atom { name, .. }, TermKind::Integer(arity)) = (&name.kind, &arity.kind)
        else {
            return None;
        };
        let arity = u32::try_from(arity).ok().filter(|&arity| arity <= MOST_ARGUMENTS)?;
        Some((*name, arity + 2 * u32::from(is_grammar)))
    }

    /// Replaces the clauses of each tabled predicate by one that raises an error. Without tabling,
    /// it could loop or repeat answers.
    pub fn refuse_tabled_predicates(&mut self) {
        for written in self.predicates.iter_mut().filter(|written| written.is_tabled) {
            let Some(first) = written.clauses.first() else { continue };
            let (name, arity) = written.key;
            let indicator =
                compound(known("/", self.symbols), vec![atom(name), Expr::Integer(arity.into())]);
            let body = Some(compound(known("$tabled", self.symbols), vec![indicator]));
            written.clauses = vec![WrittenClause {
                head: variables(0..arity),
                body,
                variables: arity,
                span: first.span,
            }];
        }
    }
}
