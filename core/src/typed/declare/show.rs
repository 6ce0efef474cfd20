//! Types and names as messages show them.

use super::scope::{Entry, Scope};
use super::types::{Node, Row, Ty, Types};
use crate::ir::TypeName;
use crate::symbols::{Atom, Symbols};

/// A type is cut short after about this many bytes.
const LONGEST: usize = 160;

/// `name/arity`.
pub fn indicator(symbols: &Symbols, name: Atom, arity: usize) -> String {
    match symbols.text(name) {
        text if text.ends_with(['/', ',']) => format!("({text})/{arity}"),
        text => format!("{text}/{arity}"),
    }
}

/// `1 argument`, `2 arguments`.
pub fn arguments(count: usize) -> String {
    format!("{count} argument{}", if count == 1 { "" } else { "s" })
}

/// `a`, `a or b`, `a, b or c`.
pub fn listed(mut items: Vec<String>, conjunction: &str) -> String {
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} {conjunction} {last}", items.join(", ")) }
}

/// Writes the types of one message, with one name for each variable.
pub struct TypeWriter<'a> {
    types: &'a Types,
    scope: &'a Scope,
    symbols: &'a Symbols,
    names: Vec<(Ty, String)>,
}

impl<'a> TypeWriter<'a> {
    /// `rigid` are the variables of the enclosing declaration, whose names no other variable takes.
    pub fn new(types: &'a Types, scope: &'a Scope, symbols: &'a Symbols, rigid: Row) -> Self {
        let names = types.items(rigid).iter().filter_map(|&ty| match types.resolve(ty) {
            (ty, Node::Rigid(name)) => Some((ty, symbols.text(name).to_owned())),
            _ => None,
        });
        TypeWriter { types, scope, symbols, names: names.collect() }
    }

    pub fn text(&mut self, ty: Ty) -> String {
        let mut text = String::new();
        self.write(ty, &mut text);
        text
    }

    /// An entry's type, as a declaration gives it.
    pub fn signature(&mut self, entry: &Entry, signature: Row) -> String {
        let (arguments, result) = self.types.items(signature).split_at(entry.arity);
        let mut text = self.symbols.text(entry.name).to_owned();
        self.write_arguments(arguments, &mut text);
        result.iter().fold(text, |text, &result| format!("{text} =>> {}", self.text(result)))
    }

    fn write(&mut self, ty: Ty, out: &mut String) {
        match self.types.resolve(ty) {
            (ty, Node::Free(name)) => out.push_str(&self.variable(ty, name)),
            (_, Node::Rigid(name)) => out.push_str(self.symbols.text(name)),
            (_, Node::Named(TypeName::Function, row)) => {
                let (arguments, result) = self.types.items(row).split_at(row.len() - 1);
                out.push('[');
                self.write_all(arguments, out);
                let nested =
                    matches!(self.types.resolve(result[0]).1, Node::Named(TypeName::Function, _));
                out.push_str(if nested { "] =>> (" } else { "] =>> " });
                self.write_all(result, out);
                out.push_str(if nested { ")" } else { "" });
            }
            (_, Node::Named(name, row)) => {
                let text = match name {
                    TypeName::Data(id) => self.symbols.text(self.scope.data[id.0 as usize].name),
                    TypeName::Int => "int",
                    _ => "atom",
                };
                // A type that the program has hidden must be told apart from the one that took its
                // name.
                if self.symbols.find(text).and_then(|atom| self.scope.find_type(atom, row.len()))
                    != Some(name)
                {
                    out.push_str("built-in ");
                }
                out.push_str(text);
                self.write_arguments(self.types.items(row), out);
            }
            _ => out.push('_'),
        }
    }

    fn write_arguments(&mut self, types: &[Ty], out: &mut String) {
        if !types.is_empty() {
            out.push('(');
            self.write_all(types, out);
            out.push(')');
        }
    }

    fn write_all(&mut self, types: &[Ty], out: &mut String) {
        for (index, &ty) in types.iter().enumerate() {
            out.push_str(if index > 0 { ", " } else { "" });
            if out.len() > LONGEST {
                return out.push_str("...");
            }
            self.write(ty, out);
        }
    }

    /// A variable's name in this message: its declared one if that is not taken, else a new one.
    fn variable(&mut self, ty: Ty, name: Option<Atom>) -> String {
        if let Some((_, name)) = self.names.iter().find(|(other, _)| *other == ty) {
            return name.clone();
        }
        let preferred =
            name.map(|name| self.symbols.text(name).to_owned()).filter(|name| name != "_");
        let spare =
            ('A'..='Z').map(String::from).chain((1u32..).map(|number| format!("T{number}")));
        let mut candidates = preferred.into_iter().chain(spare);
        let name = candidates
            .find(|name| self.names.iter().all(|(_, taken)| taken != name))
            .unwrap_or_default();
        self.names.push((ty, name.clone()));
        name
    }
}
