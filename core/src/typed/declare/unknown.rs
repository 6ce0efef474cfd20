//! What to say of a name that is not in scope.

use super::scope::{EntryId, Meaning, Scope};
use super::show::{arguments, indicator, listed};
use crate::diagnostic::Diagnostic;
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use rustc_hash::FxHashMap;

/// The comparisons of names that one check may make, so that many unknown names among many known
/// ones stay cheap.
const COMPARISONS: usize = 500_000;

/// Longer names get no suggestion.
const LONGEST_NAME: usize = 80;

/// Where a name stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Role {
    Goal,
    Value,
    Pattern,
}

/// Finds the known name that an unknown one may be a misspelling of.
#[derive(Default)]
pub struct Suggester {
    comparisons: usize,
    /// The suggestions made so far.
    known: FxHashMap<(Atom, usize, Role), Option<EntryId>>,
}

impl Suggester {
    /// The error for a name that has no entry at this arity, with the most helpful hint.
    pub fn unknown(
        &mut self,
        scope: &Scope,
        symbols: &Symbols,
        (name, arity): (Atom, usize),
        role: Role,
        span: Span,
    ) -> Diagnostic {
        let text = symbols.text(name);
        let noun = match (role, arity) {
            (Role::Goal, _) => "predicate",
            (Role::Pattern, _) | (Role::Value, 0) => "constructor",
            (Role::Value, _) => "function or constructor",
        };
        let message = format!("unknown {noun} `{}`", indicator(symbols, name, arity));
        let mut diagnostic = Diagnostic::error("unknown-name", span, message);
        let namesakes = scope.namesakes(name);
        let (related, hint) = if let Some(&first) =
            namesakes.iter().min_by_key(|&&id| scope[id].arity.abs_diff(arity))
        {
            let entry = &scope[first];
            let mut hint = format!(
                "the {} `{text}` takes {}, not {arity}",
                entry.meaning.noun(),
                arguments(entry.arity)
            );
            if role == Role::Goal
                && entry.arity + 1 == arity
                && matches!(entry.meaning, Meaning::Function(_))
            {
                hint += &format!("; get its result with `{text}(...) = Result`");
            } else if role == Role::Value
                && (1..entry.arity).contains(&arity)
                && entry.meaning.is_applicable()
            {
                hint += "; to give it only some, write a `lambda` that takes the others";
            }
            (Some(first), hint)
        } else if let Some(hint) = habit(text, arity) {
            (None, hint.to_owned())
        } else if let Some(id) = self.nearest_entry(scope, symbols, (name, arity), role) {
            (
                Some(id),
                format!("did you mean `{}`?", indicator(symbols, scope[id].name, scope[id].arity)),
            )
        } else if role == Role::Goal {
            (None, "give it a clause, or declare it with `pred` if it should have none".to_owned())
        } else if arity == 0 {
            (
                None,
                format!(
                    "declare it with `constructors`, or write `'{text}'` for a value of type `atom`"
                ),
            )
        } else {
            (
                None,
                "declare a constructor with `constructors`, or define a function with `->>`"
                    .to_owned(),
            )
        };
        let place = related.filter(|&id| scope.is_own(id)).and_then(|id| scope[id].place());
        diagnostic.labels.extend(place.map(|span| (span, "defined here".to_owned())));
        diagnostic.hint(hint)
    }

    pub fn unknown_type(
        &mut self,
        scope: &Scope,
        symbols: &Symbols,
        name: Atom,
        arity: usize,
        at: Span,
    ) -> Diagnostic {
        let text = symbols.text(name);
        if let Some(namesakes) = scope.types.get(&name) {
            let counts =
                listed(namesakes.iter().map(|&(arity, _)| arguments(arity)).collect(), "or");
            return Diagnostic::error(
                "unknown-name",
                at,
                format!("the type `{text}` takes {counts}, not {arity}"),
            )
            .hint("a type's arguments are types, as in `list(int)` or `list(A)`");
        }
        let near =
            self.nearest(text, scope.types.keys().map(|&name| (symbols.text(name), false, name)));
        let hint = match (text, near) {
            ("integer" | "number", _) => "did you mean `int`?".to_owned(),
            ("boolean", _) => "did you mean `bool`?".to_owned(),
            (_, Some(near)) => format!("did you mean `{}`?", symbols.text(near)),
            _ => format!(
                "declare it with `constructors {text} => ...`; a type variable starts with a capital"
            ),
        };
        Diagnostic::error("unknown-name", at, format!("unknown type `{text}`")).hint(hint)
    }

    fn nearest_entry(
        &mut self,
        scope: &Scope,
        symbols: &Symbols,
        key: (Atom, usize),
        role: Role,
    ) -> Option<EntryId> {
        let (name, arity) = key;
        if let Some(&known) = self.known.get(&(name, arity, role)) {
            return known;
        }
        let named = scope
            .entries
            .iter()
            .enumerate()
            .filter(|(_, entry)| !matches!(entry.meaning, Meaning::Module(_)));
        let candidates = named.map(|(index, entry)| {
            let misfit = (entry.arity != arity, entry.meaning.is_goal() != (role == Role::Goal));
            (symbols.text(entry.name), (misfit, !scope.is_own(EntryId(index))), EntryId(index))
        });
        // The library's helpers start with `$`, and are never suggested.
        let nearest = self
            .nearest(symbols.text(name), candidates.filter(|(text, ..)| !text.starts_with('$')));
        self.known.insert((name, arity, role), nearest);
        nearest
    }

    /// The value whose text is nearest to `text`, if any is near; the lowest rank breaks a tie.
    pub fn nearest<'s, R: Ord, T>(
        &mut self,
        text: &str,
        candidates: impl Iterator<Item = (&'s str, R, T)>,
    ) -> Option<T> {
        let length = text.chars().count();
        if self.comparisons > COMPARISONS || !(2..=LONGEST_NAME).contains(&length) {
            return None;
        }
        let tolerance = (length / 3).clamp(1, 3);
        let near = candidates.filter_map(|(other, rank, value)| {
            self.comparisons += 1;
            let comparable = other.len().abs_diff(text.len()) <= tolerance * 2;
            if !comparable {
                return None;
            }
            let distance = strsim::osa_distance(text, other);
            if distance > tolerance {
                return None;
            }
            Some(((distance, rank, other), value))
        });
        near.min_by(|a, b| a.0.cmp(&b.0)).map(|(_, value)| value)
    }
}

/// A hint for a name that people bring along from Prolog or another language.
fn habit(name: &str, arity: usize) -> Option<&'static str> {
    Some(match (name, arity) {
        ("==" | "=:=", 2) => "compare with `A eq B`, or unify with `A = B`",
        ("\\=" | "\\==" | "=\\=" | "dif", 2) => "write `not(A eq B)`",
        ("/" | "//", 2) => "divide integers with `div`",
        ("rem", 2) => "the remainder is `mod`",
        ("**" | "^", 2) => "the library has `power(Base, Exponent)`",
        ("findall" | "bagof" | "setof", 3) => {
            "`class(X, Goal)` is the list of the distinct `X` that satisfy `Goal`"
        }
        ("call", 1..) => "goals are not values; pass a function and use `apply(F, [Arguments])`",
        ("assert" | "asserta" | "assertz" | "retract", 1) => {
            "a program cannot change; `Fact => Goal` assumes a fact for one goal"
        }
        ("writeln" | "print", 1) | ("format", 1 | 2) => "print with `write(X)` and `nl`",
        ("then" | "else", 2) => "the form is `if Condition then A else B`",
        _ => return None,
    })
}
