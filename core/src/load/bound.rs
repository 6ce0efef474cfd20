//! The values that a caller gives to a query's variables, as terms that might have been read.
//!
//! Every part of a value has the place of its variable's first occurrence. A variable within a
//! value gets a name that no text can spell.

use crate::code::Cell;
use crate::diagnostic::Diagnostic;
use crate::ir::Query;
use crate::nested::descend;
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use crate::syntax::parts::subterms;
use crate::syntax::{Name, Shape, Term, TermKind, TermView};
use crate::typed::{Bound, absent};
use rustc_hash::{FxHashMap, FxHashSet};

/// Copies `values` out of `view`, for `query`.
pub(super) fn copy<V: TermView>(
    query: &Term,
    view: &V,
    values: &[(&str, V::Node)],
    symbols: &mut Symbols,
) -> Result<Vec<Bound>, Diagnostic> {
    let places = if values.is_empty() { FxHashMap::default() } else { first_occurrences(query) };
    let mut seen = FxHashSet::default();
    let bind = |&(text, node): &(&str, V::Node)| {
        let name = symbols.find(text).filter(|_| text != "_");
        let found = name.and_then(|name| Some((name, *places.get(&name)?)));
        let (name, span) = found.ok_or_else(|| absent(text, query.span))?;
        if !seen.insert(name) {
            return Err(Diagnostic::error(
                "bad-binding",
                span,
                format!("`{text}` is given two values"),
            ));
        }
        let mut copier = Copier { view, symbols, span, is_ground: true };
        let value = copier.term(node)?;
        Ok(Bound { name, value, is_ground: copier.is_ground })
    };
    values.iter().map(bind).collect()
}

/// The goal `Name = Value, ..., Query`. The values are moved out of `bound`.
pub(super) fn conjoin(bound: &mut [Bound], query: Term) -> Term {
    bound.iter_mut().rfold(query, |rest, Bound { name, value, .. }| {
        let variable = Term { kind: TermKind::Variable(*name), span: value.span };
        let value = std::mem::replace(value, variable.clone());
        let unify = Term {
            span: value.span,
            kind: TermKind::Compound(Atom::EQUAL, [variable, value].into()),
        };
        Term { span: rest.span, kind: TermKind::Compound(Atom::COMMA, [unify, rest].into()) }
    })
}

/// Keeps the caller's own values out of the answers, and the other variables in the order of the
/// query's text.
pub(super) fn arrange_shown(query: &mut Query, term: &Term, bound: &[Bound], symbols: &Symbols) {
    if bound.is_empty() {
        return;
    }
    let ground: FxHashSet<_> =
        bound.iter().filter(|bound| bound.is_ground).map(|bound| bound.name).collect();
    let places = first_occurrences(term);
    query.shown.retain(|(name, _)| symbols.find(name).is_none_or(|name| !ground.contains(&name)));
    query.shown.sort_by_key(|(name, _)| symbols.find(name).and_then(|name| places.get(&name)));
}

fn first_occurrences(query: &Term) -> FxHashMap<Atom, Span> {
    let mut places = FxHashMap::default();
    for term in subterms(query) {
        if let TermKind::Variable(name) = term.kind {
            places.entry(name).or_insert(term.span);
        }
    }
    places
}

struct Copier<'a, V> {
    view: &'a V,
    symbols: &'a mut Symbols,
    span: Span,
    is_ground: bool,
}

impl<V: TermView> Copier<'_, V> {
    fn term(&mut self, mut node: V::Node) -> Result<Term, Diagnostic> {
        let kind = match self.view.shape(node) {
            Shape::Variable(number) => {
                self.is_ground = false;
                TermKind::Variable(self.symbols.intern(&format!("_#{number}")))
            }
            Shape::Small(value) => TermKind::Integer(value.into()),
            Shape::Big(value) => TermKind::Integer(value),
            Shape::Float(value) => TermKind::Float(value),
            Shape::LIST_CELL => {
                let mut parts = Vec::new();
                while self.view.shape(node) == Shape::LIST_CELL {
                    parts.push(descend(|| self.term(self.view.argument(node, 0)))?);
                    node = self.view.argument(node, 1);
                }
                parts.push(descend(|| self.term(node))?);
                TermKind::List(parts.into())
            }
            Shape::Named(name, 0) => TermKind::Atom { name: self.atom(name), quoted: true },
            Shape::Named(_, arity) if arity > Cell::MAX_ARITY => {
                let message =
                    format!("a term has {arity} arguments, and the most is {}", Cell::MAX_ARITY);
                return Err(Diagnostic::error("bad-binding", self.span, message));
            }
            Shape::Named(name, arity) => {
                let arguments = (0..arity).map(|index| self.term(self.view.argument(node, index)));
                let arguments = descend(|| arguments.collect::<Result<_, _>>())?;
                TermKind::Compound(self.atom(name), arguments)
            }
        };
        Ok(Term { kind, span: self.span })
    }

    fn atom(&mut self, name: Name) -> Atom {
        match name {
            Name::Known(atom) => atom,
            Name::Made(text) => self.symbols.intern(&text),
        }
    }
}
