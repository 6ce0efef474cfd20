//! Terms as they were read, seen through [`TermView`], so that they can be written and packed.

use super::writing::quote;
use super::{Name, Operators, Shape, Term, TermKind, TermView, WriteOptions, Writer};
use crate::symbols::{Atom, Symbols};

/// The view of [`Term`]s. Text in double quotes is a list of codes. The writer keeps the names of
/// variables.
#[derive(Clone, Copy, Debug)]
pub struct ReadTerms<'t>(pub &'t Symbols);

/// A handle on a part of a [`Term`]. Lists and texts are stored flat but viewed as list cells, so a
/// handle may also be the rest of a list or of a text.
#[derive(Clone, Copy, Debug)]
pub enum ReadNode<'t> {
    /// A whole term.
    Term(&'t Term),
    /// One item or more, and last the tail.
    Items(&'t [Term]),
    /// A list of codes.
    Codes(&'t str),
    /// One code.
    Code(char),
}

impl<'t> TermView for ReadTerms<'t> {
    type Node = ReadNode<'t>;

    fn shape(&self, node: ReadNode<'t>) -> Shape {
        match node {
            ReadNode::Codes("") => Shape::Named(Name::Known(Atom::NIL), 0),
            ReadNode::Items(_) | ReadNode::Codes(_) => Shape::LIST_CELL,
            ReadNode::Code(character) => Shape::Small(character as i64),
            ReadNode::Term(term) => match &term.kind {
                TermKind::Variable(name) if self.0.text(*name) == "_" => {
                    // Each `_` is told apart by its place, complemented so as to equal no atom.
                    Shape::Variable(!u64::from(term.span.start))
                }
                TermKind::Variable(name) => Shape::Variable(name.0.into()),
                TermKind::Integer(value) => {
                    value.try_into().map_or_else(|_| Shape::Big(value.clone()), Shape::Small)
                }
                TermKind::Float(value) => Shape::Float(*value),
                TermKind::Atom { name, .. } => Shape::Named(Name::Known(*name), 0),
                TermKind::Text(text) => self.shape(ReadNode::Codes(text)),
                TermKind::Compound(name, arguments) => {
                    Shape::Named(Name::Known(*name), arguments.len() as u32)
                }
                TermKind::List(_) => Shape::LIST_CELL,
            },
        }
    }

    fn argument(&self, node: ReadNode<'t>, index: u32) -> ReadNode<'t> {
        match node {
            ReadNode::Term(Term { kind: TermKind::Compound(_, arguments), .. }) => {
                ReadNode::Term(&arguments[index as usize])
            }
            ReadNode::Term(Term { kind: TermKind::List(items), .. }) => {
                self.argument(ReadNode::Items(items), index)
            }
            ReadNode::Term(Term { kind: TermKind::Text(text), .. }) => {
                self.argument(ReadNode::Codes(text), index)
            }
            ReadNode::Items(items) if index == 0 || items.len() == 2 => {
                ReadNode::Term(&items[index as usize])
            }
            ReadNode::Items(items) => ReadNode::Items(&items[1..]),
            ReadNode::Codes(text) => {
                let mut characters = text.chars();
                let first = characters.next().expect("a list cell has an item");
                if index == 0 {
                    ReadNode::Code(first)
                } else {
                    ReadNode::Codes(characters.as_str())
                }
            }
            ReadNode::Term(_) | ReadNode::Code(_) => {
                unreachable!("only compound terms have arguments")
            }
        }
    }

    fn spelling(&self, node: ReadNode<'t>) -> Option<String> {
        match node {
            ReadNode::Term(Term { kind: TermKind::Variable(name), .. }) => {
                Some(self.0.text(*name).into())
            }
            ReadNode::Term(Term { kind: TermKind::Text(text), .. }) => Some(quote(text, '"')),
            _ => None,
        }
    }
}

impl Term {
    /// The term as a message shows it: with its variables' names, and cut short with `...` if it is
    /// long.
    pub fn describe(&self, symbols: &Symbols, operators: &Operators) -> String {
        let options = WriteOptions { numbervars: false, max_bytes: 100, ..WriteOptions::WRITEQ };
        let mut out = Vec::new();
        let written = Writer::default().write(
            &ReadTerms(symbols),
            ReadNode::Term(self),
            symbols,
            operators,
            options,
            &mut out,
        );
        let text = String::from_utf8_lossy(&out);
        match written {
            Ok(()) => text.into(),
            Err(_) => format!("{}...", &text[..text.floor_char_boundary(options.max_bytes)]),
        }
    }
}
