//! Holds a term's type against the one expected of it, and explains a difference.

use super::Checker;
use crate::diagnostic::Diagnostic;
use crate::ir::{TypeName, Var};
use crate::source::Span;
use crate::typed::declare::scope::{Entry, EntryId, Meaning, Origin};
use crate::typed::declare::show::{TypeWriter, arguments, indicator, listed};
use crate::typed::declare::types::{Clash, LIST_ID, Node, Ty};
use crate::typed::infer::expected::{Expected, Reason};

/// The most constructors that a hint lists.
const LISTED: usize = 6;

impl Checker<'_> {
    /// Requires the term at `span`, which may be a variable, to have the expected type.
    pub fn fit(&mut self, found: Ty, expected: Expected, span: Span, variable: Option<Var>) {
        let Err(clash) = self.work.types.unify(expected.ty, found) else { return };
        let mut diagnostic = match clash {
            Clash::Rigid(rigid, other) => self.too_specific(rigid, other, span),
            _ => self.mismatch(found, expected, span, matches!(clash, Clash::Infinite)),
        };
        if let Some(variable) = variable.map(|var| &self.variables[var.0 as usize])
            && let Some(name) = variable.name.filter(|_| variable.first != span)
        {
            diagnostic = diagnostic
                .label(variable.first, format!("`{}` is first used here", self.symbols.text(name)));
        }
        if let Clash::Rigid(rigid, _) = clash {
            self.work.types.excuse(rigid);
        }
        self.report(diagnostic);
    }

    pub fn writer(&self) -> TypeWriter<'_> {
        TypeWriter::new(&self.work.types, self.scope, self.symbols, self.parameters)
    }

    /// The error for a clause or rule that is less general than its declaration.
    fn too_specific(&self, rigid: Ty, other: Ty, span: Span) -> Diagnostic {
        let entry = &self.scope[self.owner.expect("only a declaration has rigid variables")];
        let mut writer = self.writer();
        let rigid = writer.text(rigid);
        let other = writer.text(other);
        let name = indicator(self.symbols, entry.name, entry.arity);
        let noun = if entry.meaning.is_goal() { "clause" } else { "rule" };
        let message = format!(
            "`{name}` is declared for every type `{rigid}`, but this {noun} needs it to be `{other}`"
        );
        let mut diagnostic = Diagnostic::error("too-specific", span, message)
            .label(span, format!("this makes `{rigid}` and `{other}` the same"))
            .hint(format!("write `{other}` for `{rigid}` in the declaration, or make the {noun} work at every type"));
        diagnostic
            .labels
            .extend(entry.place().map(|span| (span, format!("the caller chooses `{rigid}`"))));
        diagnostic
    }

    fn mismatch(
        &mut self,
        found: Ty,
        expected: Expected,
        span: Span,
        infinite: bool,
    ) -> Diagnostic {
        let signature = match expected.reason {
            Reason::Signature(id, _) => Some(self.signature_of(id)),
            _ => None,
        };
        let mut writer = self.writer();
        let wanted = writer.text(expected.ty);
        let given = writer.text(found);
        let (context, related) = self.context(expected.reason);
        let message = format!("expected `{wanted}`, found `{given}`{context}");
        let hint = if infinite {
            "a type cannot contain itself; declare a recursive type with `constructors`".to_owned()
        } else {
            let general = || format!("give this the type `{wanted}`, or change what asks for it");
            self.hidden_operation(found, expected)
                .or_else(|| self.advice(found, expected, (&wanted, &given)))
                .or(signature)
                .unwrap_or_else(general)
        };
        let mut diagnostic = Diagnostic::error("type-mismatch", span, message)
            .label(span, format!("this has type `{given}`"))
            .hint(hint);
        diagnostic.labels.extend(related);
        diagnostic
    }

    /// The hint that shows an entry's type.
    fn signature_of(&mut self, id: EntryId) -> String {
        let entry = &self.scope[id];
        if let Origin::Inferred(_) = entry.origin {
            let name = indicator(self.symbols, entry.name, entry.arity);
            return format!("the type of `{name}` is inferred; declare it to say what you intend");
        }
        let signature = self.work.types.instantiate(&entry.scheme, true).signature;
        format!("the {} is `{}`", entry.meaning.noun(), self.writer().signature(entry, signature))
    }

    /// The end of the message, and a remark on the place that the expectation comes from.
    fn context(&self, reason: Reason) -> (String, Option<(Span, String)>) {
        match reason {
            Reason::None => (String::new(), None),
            Reason::Goal => (" as a goal".to_owned(), None),
            Reason::Applied => (" as the function of `apply`".to_owned(), None),
            Reason::OtherSide(span) => {
                (String::new(), Some((span, "expected because of this side".to_owned())))
            }
            Reason::ArgumentOf(span) => {
                (String::new(), Some((span, "expected by this function".to_owned())))
            }
            Reason::Signature(id, index) => {
                let entry = &self.scope[id];
                let part = if index == entry.arity {
                    "the result".to_owned()
                } else {
                    format!("argument {}", index + 1)
                };
                let related = match &entry.origin {
                    Origin::Declared(_, parts) if self.scope.is_own(id) => {
                        Some((parts[index], "declared here"))
                    }
                    Origin::Inferred(first) => {
                        Some((*first, "its type is inferred, starting here"))
                    }
                    _ => None,
                };
                let context =
                    format!(" in {part} of `{}`", indicator(self.symbols, entry.name, entry.arity));
                (context, related.map(|(span, text)| (span, text.to_owned())))
            }
        }
    }

    /// The hint for a constructor that was taken for the built-in function which it hides.
    fn hidden_operation(&self, found: Ty, expected: Expected) -> Option<String> {
        let Reason::Signature(id, _) = expected.reason else { return None };
        let entry = &self.scope[id];
        let is_hidden = |other: &Entry| (other.name, other.arity) == (entry.name, entry.arity);
        let mut primitives = self
            .scope
            .entries
            .iter()
            .take_while(|other| matches!(other.meaning, Meaning::Primitive(_)));
        let is_operand = [Ty::INT, Ty::BOOL]
            .iter()
            .any(|&ty| self.work.types.resolve(ty).1 == self.work.types.resolve(found).1);
        (matches!(entry.meaning, Meaning::Constructor(..)) && is_operand && primitives.any(is_hidden)).then(|| {
            let name = indicator(self.symbols, entry.name, entry.arity);
            format!("the program's constructor `{name}` hides the built-in function; give the constructor another name")
        })
    }

    /// A hint for a kind of mistake that the two types give away.
    fn advice(
        &self,
        found: Ty,
        expected: Expected,
        (wanted, given): (&str, &str),
    ) -> Option<String> {
        let types = &self.work.types;
        let is_list_of = |list: Node, item: &str| match list {
            Node::Named(TypeName::Data(LIST_ID), row) => {
                self.writer().text(types.items(row)[0]) == item
            }
            _ => false,
        };
        Some(match (types.resolve(expected.ty).1, types.resolve(found).1) {
            _ if matches!(expected.reason, Reason::Goal) => {
                "a goal is a call of a predicate, or a `bool`; to use a value, write `X = Value`"
                    .to_owned()
            }
            _ if wanted.contains("built-in ") || given.contains("built-in ") => {
                "the program declares a different type of the same name; rename it".to_owned()
            }
            (Node::Named(TypeName::Function, a), Node::Named(TypeName::Function, b))
                if a.len() != b.len() =>
            {
                format!("this function takes {}, not {}", arguments(b.len() - 1), a.len() - 1)
            }
            (Node::Named(TypeName::Function, _), _) => return None,
            (_, Node::Named(TypeName::Function, row)) => {
                format!("this is a function; give it {} for a value", arguments(row.len() - 1))
            }
            (list, _) if is_list_of(list, given) => {
                "a list of one item is written `[Item]`".to_owned()
            }
            (_, list) if is_list_of(list, wanted) => {
                "this is a list where one item should stand".to_owned()
            }
            (Node::Named(a, _), Node::Named(b, _)) if a == b => return None,
            (Node::Named(TypeName::Data(id), _), _) if id != LIST_ID => {
                let constructors = self.scope.constructors(id);
                let name = |&id: &EntryId| match &self.scope[id] {
                    entry if entry.arity == 0 => format!("`{}`", self.symbols.text(entry.name)),
                    entry => format!("`{}`", indicator(self.symbols, entry.name, entry.arity)),
                };
                let mut names: Vec<_> = constructors.iter().take(LISTED).map(name).collect();
                if constructors.len() > LISTED {
                    names.push(format!("{} more", constructors.len() - LISTED));
                }
                format!("a value of type `{wanted}` is built with {}", listed(names, "or"))
            }
            _ => return None,
        })
    }
}
