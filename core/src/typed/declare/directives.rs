//! Enters what a program has beside its types and definitions: modules, the predicates that are
//! only assumed, the functions of the host, `reorder` and `equivalent`.

use super::declarer::Declarer;
use super::items::{self, Head, Indicator, Items, arrow, assumed_heads, malformed};
use super::scope::{Entry, EntryId, Meaning, Origin};
use super::show::indicator;
use super::types::Scheme;
use super::unknown::Role;
use crate::diagnostic::Diagnostic;
use crate::ir::host::{Callback, HostFunction};
use crate::ir::{Module, ModuleId};
use crate::source::Span;
use crate::syntax::parts::application;
use crate::syntax::{Term, TermKind};
use rustc_hash::{FxHashMap, FxHashSet};

impl Declarer<'_> {
    /// Declares a function of the host, and gives it the rule that calls `callback`.
    pub fn add_host(&mut self, declaration: &Term, callback: &Callback) {
        let diagnostics = &mut *self.diagnostics;
        let doubts = &mut self.scope.doubts;
        let reported = diagnostics.len();
        let items =
            items::sort(std::slice::from_ref(declaration), self.symbols, doubts, diagnostics);
        let [declared @ items::Signature { head, result: Some(_) }] = &items.signatures[..] else {
            if diagnostics.len() == reported {
                diagnostics.push(*malformed(
                    declaration.span,
                    "expected one function's type",
                    "f(int) =>> int",
                ));
            }
            return;
        };
        let (parameters, signature) = self.signature(declared);
        let scheme = self.types.generalise(&parameters, &signature);
        if scheme.mentions_functions() {
            let message = "a function of the host cannot take or give a function";
            let hint = "it is called with data, and gives data";
            self.diagnostics
                .push(Diagnostic::error("type-mismatch", head.span, message).hint(hint));
        }
        // The program may declare the function too, so that it can be checked without its host.
        let is_restated = |entry: &Entry| {
            matches!(entry.meaning, Meaning::Function(_))
                && !entry.traits.hosted
                && entry.scheme.same_as(&scheme)
        };
        if !self.own(*head).is_some_and(|id| is_restated(&self.scope[id])) {
            let reported = self.diagnostics.len();
            self.add_signature(declared);
            // The faults of its types were reported when they were read above.
            let again = self.diagnostics.split_off(reported);
            self.diagnostics
                .extend(again.into_iter().filter(|fault| fault.code == "duplicate-declaration"));
        }
        let entry = self.own(*head).map(|id| &mut self.scope[id]);
        let Some(Entry { meaning: Meaning::Function(function), traits, passed, .. }) = entry else {
            return;
        };
        traits.hosted = true;
        passed.fill(true);
        let result = self.types.field(signature[head.arguments.len()], &parameters);
        let parameters = parameters.len() as u32;
        let host = HostFunction {
            name: head.name,
            parameters,
            result,
            span: head.span,
            callback: callback.clone(),
        };
        self.definitions.functions[function.0 as usize] =
            self.definitions.add_host(host, head.arguments.len() as u32);
    }

    pub fn add_module(&mut self, Head { name, arguments, span }: Head) {
        let mut seen = FxHashSet::default();
        let mut is_new = |term: &Term| match term.kind {
            TermKind::Variable(name) => seen.insert(name) || self.symbols.text(name) == "_",
            _ => false,
        };
        if let Some(culprit) = arguments.iter().find(|term| !is_new(term)) {
            let message = "a module's parameters must be distinct variables";
            self.diagnostics.push(*malformed(culprit.span, message, "module ordered(Before)."));
        }
        if let Some(&first) = self.scope.modules.get(&(name, arguments.len())) {
            let message = format!(
                "the module `{}` starts twice",
                indicator(self.symbols, name, arguments.len())
            );
            let mut diagnostic = Diagnostic::error("duplicate-declaration", span, message)
                .hint("keep a module's clauses together, or rename one of the two");
            diagnostic
                .labels
                .extend(self.scope[first].place().map(|span| (span, "first here".to_owned())));
            return self.diagnostics.push(diagnostic);
        }
        let meaning = Meaning::Module(ModuleId(self.definitions.modules.len() as u32));
        self.definitions
            .modules
            .push(Module { parameters: arguments.len() as u32, clauses: Vec::new() });
        let origin =
            Origin::Declared(span, arguments.iter().map(|argument| argument.span).collect());
        let id = EntryId(self.scope.entries.len());
        self.scope.entries.push(Entry::new(
            name,
            arguments.len(),
            meaning,
            origin,
            Scheme::general(arguments.len()),
        ));
        self.scope.modules.insert((name, arguments.len()), id);
        self.specific.push((id, span));
    }

    /// Makes known the predicates that only assumptions define, and reports the imports that name
    /// no module.
    pub fn add_assumed(&mut self, items: &Items, queries: &[Term]) {
        let arrow = arrow(self.symbols);
        let mut heads = Vec::new();
        for query in queries.iter() {
            assumed_heads(query, arrow, self.symbols, &mut heads);
        }
        let in_queries = heads.len();
        let imports = || items.modules.iter().flat_map(|section| &section.imports).copied();
        let terms = items.statements.iter().map(|statement| statement.term).chain(imports());
        for term in terms {
            assumed_heads(term, arrow, self.symbols, &mut heads);
        }
        for (index, head) in heads.into_iter().enumerate() {
            let id = match self.scope.find(head.name, head.arguments.len()) {
                Some(id) => id,
                None if self.scope.modules.contains_key(&(head.name, head.arguments.len())) => {
                    continue;
                }
                None => self.define(head, false, Origin::Inferred(head.span), Scheme::default()),
            };
            if let Meaning::Predicate(_) = self.scope[id].meaning {
                self.scope[id].traits.watched = true;
                if index < in_queries {
                    self.specific.push((id, head.span));
                }
            }
        }
        for import in imports() {
            if let Some((name, arguments)) = application(import)
                && !self.scope.modules.contains_key(&(name, arguments.len()))
                && !self.scope.doubts.cover(name)
            {
                let known =
                    self.scope.modules.keys().map(|&key| (self.symbols.text(key.0), key.1, key));
                let hint = match self.suggester.nearest(self.symbols.text(name), known) {
                    Some((name, arity)) => {
                        format!("did you mean `{}`?", indicator(self.symbols, name, arity))
                    }
                    None => "a module starts at a line `module name.`".to_owned(),
                };
                let message =
                    format!("unknown module `{}`", indicator(self.symbols, name, arguments.len()));
                self.diagnostics
                    .push(Diagnostic::error("unknown-name", import.span, message).hint(hint));
            }
        }
    }

    pub fn reorder(&mut self, predicate: Indicator) {
        if let Some(id) = self.named(predicate, Role::Goal, true) {
            self.scope[id].traits.reordered = true;
        }
    }

    /// For each function that is equivalent to a predicate, that predicate and the place that says
    /// so.
    pub fn equivalences(&mut self, items: &Items) -> FxHashMap<EntryId, (EntryId, Span)> {
        let mut found = FxHashMap::default();
        for &[function, predicate] in &items.equivalences {
            let named =
                (self.named(function, Role::Value, true), self.named(predicate, Role::Goal, false));
            let (Some(function_id), Some(predicate_id)) = named else { continue };
            let span = function.span.to(predicate.span);
            if predicate.arity != function.arity + 1 {
                let message =
                    "the predicate must take the function's arguments, and then its result";
                self.diagnostics.push(*malformed(
                    predicate.span,
                    message,
                    ":- equivalent(f/1, p/2).",
                ));
            } else if let Some((_, first)) = found.insert(function_id, (predicate_id, span)) {
                let name = indicator(self.symbols, function.name, function.arity);
                let message = format!("`{name}` is given an equivalent twice");
                let diagnostic = Diagnostic::error("duplicate-declaration", span, message)
                    .label(first, "first here");
                self.diagnostics.push(diagnostic.hint("keep one of the two"));
            }
        }
        found
    }

    /// The entry that a directive names: a predicate for [`Role::Goal`], else a function. With
    /// `own`, it must be this unit's. Anything else is reported.
    fn named(
        &mut self,
        Indicator { name, arity, span }: Indicator,
        role: Role,
        own: bool,
    ) -> Option<EntryId> {
        let diagnostic =
            match self.scope.find(name, arity).map(|id| (id, self.scope[id].meaning, role)) {
                Some(
                    (id, Meaning::Predicate(_), Role::Goal)
                    | (id, Meaning::Function(_), Role::Value),
                ) if !own || self.scope.is_own(id) => {
                    return Some(id);
                }
                _ if self.scope.doubts.cover(name) => return None,
                None => self.suggester.unknown(self.scope, self.symbols, (name, arity), role, span),
                Some(_) => {
                    let noun = if role == Role::Goal { "predicate" } else { "function" };
                    let message = format!(
                        "`{}` is no {noun} of the program's own",
                        indicator(self.symbols, name, arity)
                    );
                    Diagnostic::error("unknown-name", span, message)
                        .hint(format!("name a {noun} that the program defines"))
                }
            };
        self.diagnostics.push(diagnostic);
        None
    }
}
