//! What names mean.
//!
//! Every constructor, function, predicate and built-in is an [`Entry`] of one table. The built-ins
//! come first, then the library, then the program; a later entry takes over its name and arity, and
//! what was resolved before keeps the earlier one.

use super::builtins::{Control, Form, Primitive};
use super::types::Scheme;
use crate::ir::{FunctionId, ModuleId, PredicateId, TypeId, TypeName};
use crate::source::Span;
use crate::symbols::Atom;
use rustc_hash::{FxHashMap, FxHashSet};
use std::ops::{Index, IndexMut};

/// An index into a [`Scope`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct EntryId(pub usize);

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    /// A type and an index among its constructors.
    Constructor(TypeId, u32),
    Function(FunctionId),
    Predicate(PredicateId),
    Primitive(Primitive),
    Form(Form),
    Control(Control),
    Module(ModuleId),
}

impl Meaning {
    pub fn noun(self) -> &'static str {
        match self {
            Meaning::Constructor(..) => "constructor",
            Meaning::Function(_) | Meaning::Primitive(_) | Meaning::Form(_) => "function",
            Meaning::Predicate(_) | Meaning::Control(_) => "predicate",
            Meaning::Module(_) => "module",
        }
    }

    pub fn is_goal(self) -> bool {
        matches!(self, Meaning::Predicate(_) | Meaning::Control(_))
    }

    /// Whether it can be passed by name.
    pub fn is_applicable(self) -> bool {
        matches!(self, Meaning::Constructor(..) | Meaning::Function(_) | Meaning::Primitive(_))
    }
}

/// Where an entry's type comes from.
#[derive(Debug)]
pub enum Origin {
    BuiltIn,
    /// The span of the declaration's head, and those of its types in the order of the signature.
    Declared(Span, Vec<Span>),
    /// The head of the first clause or rule.
    Inferred(Span),
}

#[derive(Debug)]
pub struct Entry {
    pub name: Atom,
    pub arity: usize,
    pub meaning: Meaning,
    pub origin: Origin,
    pub scheme: Scheme,
    /// For each parameter of the scheme, whether callers pass its type as a hidden argument. `eq`
    /// needs the type to guess values.
    pub passed: Vec<bool>,
    pub traits: Traits,
}

/// What the rest of the program says of an entry.
#[derive(Clone, Copy, Debug, Default)]
pub struct Traits {
    /// It is defined by `<->`.
    pub two_way: bool,
    /// It is named by `reorder`: of a body's goals, the one with the most bound arguments runs
    /// first.
    pub reordered: bool,
    /// The host computes it.
    pub hosted: bool,
    /// Its type parameters may be [tied](crate::typed::infer::ties), so the types at each of its
    /// uses are recorded.
    pub watched: bool,
    /// It is a polymorphic predicate that another definition calls.
    pub called: bool,
}

impl Entry {
    pub fn new(name: Atom, arity: usize, meaning: Meaning, origin: Origin, scheme: Scheme) -> Self {
        let passed = vec![false; scheme.parameter_count()];
        Entry { name, arity, meaning, origin, passed, scheme, traits: Traits::default() }
    }

    /// Where it is declared or, without a declaration, first defined.
    pub fn place(&self) -> Option<Span> {
        match self.origin {
            Origin::BuiltIn => None,
            Origin::Declared(span, _) | Origin::Inferred(span) => Some(span),
        }
    }

    /// How many types its signature has: one for each argument, and one for a result.
    pub fn signature_length(&self) -> usize {
        self.arity
            + usize::from(!self.meaning.is_goal() && !matches!(self.meaning, Meaning::Module(_)))
    }

    pub fn passed_count(&self) -> usize {
        self.passed.iter().filter(|&&passed| passed).count()
    }
}

/// A type with constructors.
#[derive(Debug)]
pub struct Data {
    pub name: Atom,
    pub constructors: Vec<EntryId>,
}

/// The names that a part of the program might have defined, had it been readable. Their uses are
/// not reported, as that would only repeat the first error.
#[derive(Debug, Default)]
pub struct DoubtfulNames {
    /// The names in broken clauses and declarations.
    pub names: FxHashSet<Atom>,
    /// Whether a whole file is missing, so that any name is in doubt.
    pub all: bool,
}

impl DoubtfulNames {
    pub fn cover(&self, name: Atom) -> bool {
        self.all || self.names.contains(&name)
    }
}

#[derive(Debug, Default)]
pub struct Scope {
    pub entries: Vec<Entry>,
    /// The first entry of the unit (the library or the program) that is being checked, or was
    /// checked last.
    pub first_own: usize,
    /// The visible entries, one for each arity.
    names: FxHashMap<Atom, Vec<EntryId>>,
    /// The visible types, with their arities.
    pub types: FxHashMap<Atom, Vec<(usize, TypeName)>>,
    /// Indexed by [`TypeId`].
    pub data: Vec<Data>,
    /// The modules by name and arity. They do not hide other entries.
    pub modules: FxHashMap<(Atom, usize), EntryId>,
    pub doubts: DoubtfulNames,
}

impl Scope {
    /// Adds an entry, which hides any earlier one of the same name and arity.
    pub fn add(&mut self, entry: Entry) -> EntryId {
        let id = EntryId(self.entries.len());
        let namesakes = self.names.entry(entry.name).or_default();
        namesakes.retain(|other| self.entries[other.0].arity != entry.arity);
        namesakes.push(id);
        self.entries.push(entry);
        id
    }

    /// The visible entries of this name, at any arity.
    pub fn namesakes(&self, name: Atom) -> &[EntryId] {
        self.names.get(&name).map_or(&[], Vec::as_slice)
    }

    pub fn find(&self, name: Atom, arity: usize) -> Option<EntryId> {
        self.namesakes(name).iter().copied().find(|&id| self[id].arity == arity)
    }

    pub fn constructor(&self, name: Atom, arity: usize) -> Option<EntryId> {
        self.find(name, arity).filter(|&id| matches!(self[id].meaning, Meaning::Constructor(..)))
    }

    /// Whether an entry is the current unit's, rather than built in or the library's.
    pub fn is_own(&self, id: EntryId) -> bool {
        id.0 >= self.first_own
    }

    /// The built-in goal of this name, even if it is hidden.
    pub fn control(&self, name: Atom, arity: usize) -> Option<Control> {
        let mut built_in =
            self.entries.iter().take_while(|entry| matches!(entry.origin, Origin::BuiltIn));
        built_in.find_map(|entry| match entry.meaning {
            Meaning::Control(control) if entry.name == name && entry.arity == arity => {
                Some(control)
            }
            _ => None,
        })
    }

    pub fn add_type(&mut self, name: Atom, arity: usize, meaning: TypeName) {
        let namesakes = self.types.entry(name).or_default();
        namesakes.retain(|&(other, _)| other != arity);
        namesakes.push((arity, meaning));
    }

    pub fn find_type(&self, name: Atom, arity: usize) -> Option<TypeName> {
        self.types
            .get(&name)?
            .iter()
            .find(|&&(other, _)| other == arity)
            .map(|&(_, meaning)| meaning)
    }

    pub fn constructors(&self, id: TypeId) -> &[EntryId] {
        &self.data[id.0 as usize].constructors
    }
}

impl Index<EntryId> for Scope {
    type Output = Entry;
    fn index(&self, id: EntryId) -> &Entry {
        &self.entries[id.0]
    }
}

impl IndexMut<EntryId> for Scope {
    fn index_mut(&mut self, id: EntryId) -> &mut Entry {
        &mut self.entries[id.0]
    }
}
