//! Sorts a unit's terms into declarations, directives, modules, clauses and rules.

use super::scope::DoubtfulNames;
use crate::diagnostic::Diagnostic;
use crate::ir::host::Callback;
use crate::nested::descend;
use crate::source::{SourceId, Span};
use crate::symbols::{Atom, Symbols};
use crate::syntax::parts::{application, conjuncts, spelled, subterms};
use crate::syntax::{Term, TermKind};
use rustc_hash::FxHashMap;

/// A name applied to arguments.
#[derive(Clone, Copy)]
pub struct Head<'t> {
    pub name: Atom,
    pub arguments: &'t [Term],
    pub span: Span,
}

/// `constructors Head => Constructor, ...`.
pub struct DataDeclaration<'t> {
    pub head: Head<'t>,
    pub constructors: Vec<Head<'t>>,
}

/// `pred Head`, or `function Head =>> Result`.
pub struct Signature<'t> {
    pub head: Head<'t>,
    pub result: Option<&'t Term>,
}

#[derive(Clone, Copy)]
pub enum Body<'t> {
    Fact,
    Goal(&'t Term),
    /// What follows `<->`.
    Definition(&'t Term),
    /// A rule's value and condition.
    Value(&'t Term, Option<&'t Term>),
}

/// A clause, a definition or a rule.
#[derive(Clone, Copy)]
pub struct Statement<'t> {
    pub head: Head<'t>,
    pub body: Body<'t>,
    pub term: &'t Term,
    /// For a clause of a module, the module's index in [`Items::modules`].
    pub module: Option<u32>,
}

/// `module Head`, and what its `import` lines name.
pub struct Section<'t> {
    pub head: Head<'t>,
    pub imports: Vec<&'t Term>,
}

/// `name/arity`.
#[derive(Clone, Copy)]
pub struct Indicator {
    pub name: Atom,
    pub arity: usize,
    pub span: Span,
}

/// A unit's terms, sorted by their form.
#[derive(Default)]
pub struct Items<'t> {
    pub data: Vec<DataDeclaration<'t>>,
    pub signatures: Vec<Signature<'t>>,
    pub statements: Vec<Statement<'t>>,
    pub modules: Vec<Section<'t>>,
    pub reordered: Vec<Indicator>,
    /// The function and the predicate of each `equivalent` directive.
    pub equivalences: Vec<[Indicator; 2]>,
    /// For each source text, its latest module. The clauses that follow belong to it.
    open_modules: FxHashMap<SourceId, u32>,
}

type Sorted<T> = Result<T, Box<Diagnostic>>;

/// Sorts `terms`. What is malformed is reported, and its names go to `doubts`.
pub fn sort<'t>(
    terms: &'t [Term],
    symbols: &Symbols,
    doubts: &mut DoubtfulNames,
    diagnostics: &mut Vec<Diagnostic>,
) -> Items<'t> {
    let mut items = Items::default();
    for term in terms {
        if let Err(diagnostic) = items.add(term, symbols) {
            diagnostics.push(*diagnostic);
            let defining = match spelled(term, symbols) {
                Some((":-" | "<->" | "->>" | "-->", [head, _])) => head,
                _ => term,
            };
            doubts.names.extend(subterms(defining).filter_map(application).map(|(name, _)| name));
        }
    }
    items
}

impl<'t> Items<'t> {
    fn add(&mut self, term: &'t Term, symbols: &Symbols) -> Sorted<()> {
        let (head, body) = match spelled(term, symbols) {
            Some(("constructors", [declaration])) => return self.add_data(declaration, symbols),
            Some(("pred", [heads])) => return self.add_signatures(heads, false, symbols),
            Some(("function", [heads])) => return self.add_signatures(heads, true, symbols),
            // With brackets, as in `import(wine).`, it is a fact.
            Some(("module" | "import", [argument])) if argument.span.end == term.span.end => {
                return self.add_section(term, argument, symbols);
            }
            Some((":-", [directive])) => {
                return match spelled(directive, symbols) {
                    Some(("constructors" | "pred" | "function", [_])) => {
                        self.add(directive, symbols)
                    }
                    Some(("module" | "import", [argument])) => {
                        self.add_section(directive, argument, symbols)
                    }
                    Some(("reorder", [predicates])) => {
                        for predicate in conjuncts(predicates) {
                            self.reordered.push(indicator(predicate, ":- reorder(p/2).", symbols)?);
                        }
                        Ok(())
                    }
                    Some(("equivalent", [function, predicate])) => {
                        let named = |term| indicator(term, ":- equivalent(f/1, p/2).", symbols);
                        self.equivalences.push([named(function)?, named(predicate)?]);
                        Ok(())
                    }
                    _ => Err(unknown_directive(directive, symbols).into()),
                };
            }
            Some((":-", [rule, goal]))
                if let Some(("->>", [head, value])) = spelled(rule, symbols) =>
            {
                (head, Body::Value(value, Some(goal)))
            }
            Some(("<->", [head, goal])) => (head, Body::Definition(goal)),
            Some(("-->", [_, _])) => {
                return Err(unsupported(
                    term.span,
                    "grammar rules are",
                    "a function's rule is `Head ->> Value`",
                ));
            }
            Some((":-", [head, goal])) => (head, Body::Goal(goal)),
            Some(("->>", [head, value])) => (head, Body::Value(value, None)),
            _ => (term, Body::Fact),
        };
        let module = match (body, self.open_modules.get(&term.span.source)) {
            (Body::Definition(_), Some(_)) => {
                let diagnostic = Diagnostic::error(
                    "malformed",
                    term.span,
                    "a module cannot hold a definition by `<->`",
                );
                return Err(diagnostic
                    .hint("it holds everywhere, so put it before the first module")
                    .into());
            }
            (Body::Value(..), _) => None,
            (_, module) => module.copied(),
        };
        self.statements.push(Statement { head: definable(head, symbols)?, body, term, module });
        Ok(())
    }

    /// Takes a `module` line or an `import` line.
    fn add_section(&mut self, line: &'t Term, argument: &'t Term, symbols: &Symbols) -> Sorted<()> {
        if let Some(("import", _)) = spelled(line, symbols) {
            let Some(&module) = self.open_modules.get(&line.span.source) else {
                let diagnostic =
                    Diagnostic::error("malformed", line.span, "`import` stands outside a module");
                return Err(diagnostic
                    .hint("start one with `module name.`, or write `Module => Goal`")
                    .into());
            };
            for import in conjuncts(argument) {
                named(import, "a module")?;
                self.modules[module as usize].imports.push(import);
            }
            return Ok(());
        }
        self.modules.push(Section { head: definable(argument, symbols)?, imports: Vec::new() });
        self.open_modules.insert(line.span.source, self.modules.len() as u32 - 1);
        Ok(())
    }

    fn add_data(&mut self, declaration: &'t Term, symbols: &Symbols) -> Sorted<()> {
        let mut parts = conjuncts(declaration);
        let Some(("=>", [head, first])) = spelled(parts[0], symbols) else {
            let form = "constructors tree(A) => leaf, fork(tree(A), A, tree(A)).";
            return Err(malformed(
                declaration.span,
                "expected a type, `=>` and constructors between commas",
                form,
            ));
        };
        parts.splice(..1, conjuncts(first));
        let constructor = |term: &'t Term| match &term.kind {
            TermKind::List(parts) if parts.len() == 2 => {
                Ok(Head { name: Atom::CONS, arguments: parts, span: term.span })
            }
            _ => named(term, "a constructor"),
        };
        let constructors = parts.into_iter().map(constructor).collect::<Sorted<_>>()?;
        self.data.push(DataDeclaration { head: named(head, "a type")?, constructors });
        Ok(())
    }

    fn add_signatures(&mut self, heads: &'t Term, function: bool, symbols: &Symbols) -> Sorted<()> {
        for term in conjuncts(heads) {
            let (head, result) = match (spelled(term, symbols), function) {
                (Some(("=>>", [head, result])), true) => (head, Some(result)),
                (Some(("=>>", [_, _])), false) => {
                    return Err(malformed(
                        term.span,
                        "a predicate has no result",
                        "function f(int) =>> int.",
                    ));
                }
                (Some(("/", [_, Term { kind: TermKind::Integer(_), .. }])), false) => {
                    return Err(malformed(
                        term.span,
                        "expected the arguments' types",
                        "pred p(int, list(int)).",
                    ));
                }
                (_, true) => {
                    return Err(malformed(
                        term.span,
                        "expected `=>>` and a result type",
                        "function f(int) =>> int.",
                    ));
                }
                (_, false) => (term, None),
            };
            self.signatures.push(Signature { head: definable(head, symbols)?, result });
        }
        Ok(())
    }
}

fn named<'t>(term: &'t Term, what: &str) -> Sorted<Head<'t>> {
    let (name, arguments) = application(term).ok_or_else(|| {
        Diagnostic::error("malformed", term.span, format!("expected the name of {what}"))
            .hint("a name starts with a small letter, and may have arguments in round brackets")
    })?;
    Ok(Head { name, arguments, span: term.span })
}

fn indicator(term: &Term, form: &str, symbols: &Symbols) -> Sorted<Indicator> {
    if let Some(("/", [name, Term { kind: TermKind::Integer(arity), .. }])) = spelled(term, symbols)
        && let (Some((name, [])), Ok(arity)) = (application(name), usize::try_from(arity))
    {
        return Ok(Indicator { name, arity, span: term.span });
    }
    Err(malformed(term.span, "expected a name, `/` and an arity", form))
}

/// A term as the head of a definition, unless its name is part of the language's syntax.
pub fn definable<'t>(term: &'t Term, symbols: &Symbols) -> Sorted<Head<'t>> {
    match spelled(term, symbols) {
        Some(
            (name @ ("," | ";" | "->" | ":-" | "<->" | "->>" | "=>>" | "=>" | "|" | "."), [_, _])
            | (name @ ("!" | "[]"), []),
        ) => Err(Diagnostic::error("malformed", term.span, format!("`{name}` cannot be defined"))
            .hint("a clause is `Head.` or `Head :- Goal.`, and a rule is `Head ->> Value.`, each with one head")
            .into()),
        _ => named(term, "a predicate or function"),
    }
}

pub fn malformed(span: Span, message: &str, form: &str) -> Box<Diagnostic> {
    Diagnostic::error("malformed", span, message).hint(format!("the form is `{form}`")).into()
}

pub fn unsupported(span: Span, subject: &str, hint: &str) -> Box<Diagnostic> {
    Diagnostic::error("unsupported", span, format!("{subject} not supported in a typed program"))
        .hint(hint)
        .into()
}

fn unknown_directive(directive: &Term, symbols: &Symbols) -> Diagnostic {
    let subject = match spelled(directive, symbols) {
        Some((name, arguments)) => format!("the directive `{name}/{}` is", arguments.len()),
        None => "this directive is".to_owned(),
    };
    let hint = "the directives are `op/3`, `include/1`, `equivalent/2` and `reorder/1`; a query starts with `?-`";
    *unsupported(directive.span, &subject, hint)
}

/// What belongs to a unit besides its terms.
#[derive(Default)]
pub struct UnitExtras<'t> {
    /// The declarations of the host's functions.
    pub hosts: &'t [(Term, Callback)],
    /// The goals after `?-`.
    pub queries: &'t [Term],
}

/// The name `=>`.
pub fn arrow(symbols: &Symbols) -> Atom {
    symbols.find("=>").expect("it is built in")
}

/// The heads of the clauses and modules that the implications within `term` assume.
pub fn assumed_heads<'t>(
    term: &'t Term,
    arrow: Atom,
    symbols: &Symbols,
    heads: &mut Vec<Head<'t>>,
) {
    let (TermKind::Compound(_, parts) | TermKind::List(parts)) = &term.kind else { return };
    if let TermKind::Compound(name, parts) = &term.kind
        && (*name, parts.len()) == (arrow, 2)
    {
        let mut pending = vec![&parts[0]];
        while let Some(term) = pending.pop() {
            match spelled(term, symbols) {
                Some((",", [left, right])) => pending.extend([right, left]),
                Some(
                    (":-", [inner, _]) | ("all", [Term { kind: TermKind::Variable(_), .. }, inner]),
                ) => {
                    pending.push(inner);
                }
                // A malformed head is reported when the implication is checked.
                _ => {
                    if let Ok(head) = definable(term, symbols) {
                        heads.push(head);
                    }
                }
            }
        }
    }
    for part in
        parts.iter().filter(|part| matches!(part.kind, TermKind::Compound(..) | TermKind::List(_)))
    {
        descend(|| assumed_heads(part, arrow, symbols, heads));
    }
}
