//! `module` and `import` lines, and which module each clause belongs to.
//!
//! Only the operator's form counts, so `module(algebra).` is still a fact.

use super::{Consulter, Placement};
use crate::diagnostic::Diagnostic;
use crate::ir::{Expr, ModuleId};
use crate::prolog::lint;
use crate::prolog::written::{ModuleClause, WrittenModule};
use crate::source::SourceId;
use crate::symbols::{Atom, Symbols};
use crate::syntax::parts::{application, conjuncts, spelled, subterms};
use crate::syntax::{Term, TermKind};
use rustc_hash::{FxHashMap, FxHashSet};

/// For each module, its name with its parameters, followed by its imports.
pub type Headings = Vec<Vec<Term>>;

/// The word and the operand of a `module` or `import` line.
fn line<'t, 's>(term: &'t Term, symbols: &'s Symbols) -> Option<(&'s str, &'t Term)> {
    match spelled(term, symbols)? {
        (word @ ("module" | "import"), [operand]) if operand.span.end == term.span.end => {
            Some((word, operand))
        }
        _ => None,
    }
}

impl Consulter<'_> {
    /// Declares the modules, and says where each term stands. A module runs to the next one, or to
    /// the end of its file. There are no placements if the program has no such lines.
    pub fn find_modules(&mut self, terms: &[Term]) -> (Vec<Placement>, Headings) {
        let mut placements = Vec::new();
        let mut headings = Headings::new();
        if !terms.iter().any(|term| line(term, self.symbols).is_some()) {
            return (placements, headings);
        }
        // An included file's terms lie among those of the file that includes it, so modules nest.
        // One is closed after its file's last term.
        let ends: FxHashMap<SourceId, usize> =
            terms.iter().zip(0..).map(|(term, at)| (term.span.source, at)).collect();
        let mut open: Vec<(SourceId, ModuleId)> = Vec::new();
        for (at, term) in terms.iter().enumerate() {
            while open.pop_if(|(source, _)| ends[source] < at).is_some() {}
            let current = open.last().map(|&(_, id)| id);
            placements.push(Placement::Line);
            match (line(term, self.symbols), current) {
                (Some(("module", heading)), _) => {
                    open.pop_if(|(source, _)| *source == term.span.source);
                    open.push((term.span.source, self.declare_module(heading)));
                    headings.push(vec![heading.clone()]);
                }
                (Some((_, imports)), Some(id)) => {
                    headings[id.0 as usize].extend(conjuncts(imports).into_iter().cloned())
                }
                (Some(_), None) => {
                    let error = Diagnostic::error(
                        "malformed",
                        term.span,
                        "`import` stands outside any module",
                    );
                    self.diagnostics.push(error.hint("elsewhere, write `name => Goal`"));
                }
                (None, _) => placements[at] = current.map_or(Placement::Outside, Placement::Within),
            }
        }
        for heading in headings.iter_mut() {
            self.check_imports(heading);
        }
        (placements, headings)
    }

    fn declare_module(&mut self, heading: &Term) -> ModuleId {
        let id = ModuleId(self.modules.len() as u32);
        let mut seen = FxHashSet::default();
        let (name, parameters) = application(heading).unzip();
        let parameters = parameters.unwrap_or_default();
        self.modules
            .push(WrittenModule { parameters: parameters.len() as u32, clauses: Vec::new() });
        let is_new = |term: &Term| {
            variable(term, self.symbols).is_some_and(|name| name.is_none_or(|n| seen.insert(n)))
        };
        let message = match name.filter(|_| parameters.iter().all(is_new)) {
            Some(name) => {
                let earlier = self.names.modules.insert((name, parameters.len() as u32), id);
                if earlier.is_none() {
                    return id;
                }
                format!(
                    "the module `{}/{}` is defined twice",
                    self.symbols.text(name),
                    parameters.len()
                )
            }
            None => {
                "a module needs a name, and its parameters must be distinct variables".to_owned()
            }
        };
        let hint = "the form is `module name(Parameter).`, once, and then the module's clauses";
        self.diagnostics.push(Diagnostic::error("malformed", heading.span, message).hint(hint));
        id
    }

    /// Reports and drops the imports that name no module, or use a variable that is no parameter.
    fn check_imports(&mut self, heading: &mut Vec<Term>) {
        let imports = heading.split_off(1);
        let parameters: FxHashSet<_> =
            subterms(&heading[0]).filter_map(|term| variable(term, self.symbols)).collect();
        for import in imports {
            let key = application(&import).map(|(name, arguments)| (name, arguments.len() as u32));
            let is_stray = |term: &&Term| {
                variable(term, self.symbols)
                    .is_some_and(|name| name.is_some() && !parameters.contains(&name))
            };
            let error = match (key, subterms(&import).find(is_stray)) {
                (None, _) => {
                    Diagnostic::error("malformed", import.span, "expected the name of a module")
                }
                (Some(key @ (name, arity)), _) if !self.names.modules.contains_key(&key) => {
                    let message = format!("unknown module `{}/{arity}`", self.symbols.text(name));
                    Diagnostic::error("unknown-name", import.span, message)
                }
                (_, Some(stray)) => Diagnostic::error(
                    "unbound-variable",
                    stray.span,
                    "this is not a parameter of the importing module",
                ),
                _ => {
                    heading.push(import.clone());
                    continue;
                }
            };
            self.diagnostics.push(error);
        }
    }

    /// Takes a clause of a module. It is read as one term with the heading, so that their variables
    /// are shared.
    pub fn module_clause(&mut self, id: ModuleId, heading: &[Term], term: Term, thorough: bool) {
        let span = term.span;
        let whole = Term {
            kind: TermKind::Compound(Atom::CURLY, heading.iter().cloned().chain([term]).collect()),
            span,
        };
        let Expr::Construct(_, parts) =
            self.converter.clause(&whole, self.flags.quotes, self.symbols)
        else {
            unreachable!("it is a compound term")
        };
        let mut imports = parts.into_vec();
        let clause = imports.remove(heading.len());
        let heading = imports.remove(0);
        let Some((index, mut clause)) = self.clause(clause, span) else { return };
        clause.head.splice(0..0, heading.parts().0.iter().cloned());
        let predicate = self.id(index);
        self.modules[id.0 as usize].clauses.push(ModuleClause { predicate, clause, imports });
        if thorough {
            let is_own = |warning: &Diagnostic| {
                warning.span.is_some_and(|at| {
                    at.source == span.source && (span.start..span.end).contains(&at.start)
                })
            };
            self.diagnostics
                .extend(lint::singletons(&whole, self.symbols).into_iter().filter(is_own));
        }
    }
}

/// Gives `None` for a term that is no variable, `Some(None)` for `_`, and else the variable's name.
fn variable(term: &Term, symbols: &Symbols) -> Option<Option<Atom>> {
    if let TermKind::Variable(name) = term.kind {
        Some((symbols.text(name) != "_").then_some(name))
    } else {
        None
    }
}
