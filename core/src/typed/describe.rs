//! What a person at the top level asks of a scope: its names, their declarations, and the type of
//! an expression.

use super::declare::scope::{Entry, Meaning, Scope};
use super::declare::show::TypeWriter;
use super::declare::types::{Node, Row, Types};
use super::infer::checker::{Binding, Checker};
use super::infer::expected::{Expected, Reason};
use super::infer::work::Work;
use crate::diagnostic::{Diagnostic, Severity};
use crate::ir::TypeName;
use crate::symbols::{Atom, Symbols};
use crate::syntax::Term;
use crate::syntax::parts::application;

impl Scope {
    /// The names of the scope's values, goals and types. A name may come more than once.
    pub(crate) fn names(&self) -> impl Iterator<Item = Atom> {
        self.entries.iter().map(|entry| entry.name).chain(self.types.keys().copied())
    }

    /// Each meaning of a name, with its arity, as a program would declare it.
    pub(crate) fn declarations(&self, name: Atom, symbols: &Symbols) -> Vec<(usize, String)> {
        let types =
            self.types.get(&name).into_iter().flatten().map(|&(arity, meaning)| match meaning {
                TypeName::Data(id) => {
                    let constructors = self.constructors(id).iter().map(|&id| &self[id]);
                    (arity, self.constructors_declaration(constructors, symbols))
                }
                _ => (arity, format!("{} is a built-in type", symbols.text(name))),
            });
        let entries = self
            .namesakes(name)
            .iter()
            .map(|&id| (self[id].arity, self.declaration(&self[id], symbols)));
        types.chain(entries).collect()
    }

    fn declaration(&self, entry: &Entry, symbols: &Symbols) -> String {
        let keyword = match entry.meaning {
            Meaning::Constructor(..) => {
                return self.constructors_declaration([entry].into_iter(), symbols);
            }
            Meaning::Form(_) | Meaning::Control(_) => {
                return format!(
                    "{}/{} is a built-in {}",
                    symbols.text(entry.name),
                    entry.arity,
                    entry.meaning.noun()
                );
            }
            meaning if meaning.is_goal() => "pred",
            _ => "function",
        };
        let mut types = Types::default();
        let signature = types.instantiate(&entry.scheme, false).signature;
        format!(
            "{keyword} {}",
            TypeWriter::new(&types, self, symbols, Row::default()).signature(entry, signature)
        )
    }

    /// The declaration of some constructors of one type. Their results are unified, so that a
    /// parameter has the same name in all of them.
    fn constructors_declaration<'e>(
        &self,
        constructors: impl Iterator<Item = &'e Entry>,
        symbols: &Symbols,
    ) -> String {
        let mut types = Types::default();
        let whole = types.add(Node::Free(None));
        let mut instances = Vec::new();
        for entry in constructors {
            let signature = types.instantiate(&entry.scheme, false).signature;
            _ = types.unify(whole, types.items(signature)[entry.arity]);
            instances.push((entry, signature));
        }
        let mut writer = TypeWriter::new(&types, self, symbols, Row::default());
        let whole = writer.text(whole);
        let forms = instances.into_iter().map(|(entry, signature)| {
            let fields: Vec<_> =
                types.items(signature)[..entry.arity].iter().map(|&ty| writer.text(ty)).collect();
            match (entry.name, &fields[..]) {
                (name, []) => symbols.text(name).to_owned(),
                (Atom::CONS, [head, tail]) => format!("[{head}|{tail}]"),
                (name, _) => format!("{}({})", symbols.text(name), fields.join(", ")),
            }
        });
        format!("constructors {whole} => {}", forms.collect::<Vec<_>>().join(", "))
    }

    /// A line with the type of `term`, whose source is `text`, and a line for each of its free
    /// variables.
    pub(crate) fn types_in(
        &self,
        term: &Term,
        text: &str,
        symbols: &Symbols,
    ) -> Result<Vec<String>, Vec<Diagnostic>> {
        let mut work = Work::default();
        let ty = work.types.fresh();
        let entry =
            application(term).and_then(|(name, arguments)| self.find(name, arguments.len()));
        let is_goal = entry.is_some_and(|id| self[id].meaning.is_goal());
        let mut checker = Checker::new(self, symbols, &mut work);
        if is_goal {
            checker.goal(term);
        } else {
            checker.expression(term, Expected::new(ty, Reason::None));
        }
        let variables = checker.variables;
        if work.diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
            return Err(work.diagnostics);
        }
        let mut writer = TypeWriter::new(&work.types, self, symbols, Row::default());
        let whole = if is_goal {
            format!("{text} is a goal")
        } else {
            format!("{text} : {}", writer.text(ty))
        };
        let free = variables
            .iter()
            .filter(|variable| variable.binding != Binding::Binder)
            .filter_map(|variable| {
                let name = Some(symbols.text(variable.name?))
                    .filter(|&name| name != "_" && name != text)?;
                Some(format!("{name} : {}", writer.text(variable.ty)))
            });
        Ok([whole].into_iter().chain(free).collect())
    }
}
