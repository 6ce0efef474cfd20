//! What a goal's name and arity mean, to the program and to the library.
//!
//! The program's own predicates hide all others, but only from the program. Names that start with
//! `$` in the library are the library's alone, since misusing its primitives would break the
//! machine.

use crate::ir::Builtin;
use crate::ir::{ModuleId, PredicateId};
use crate::symbols::{Atom, Symbols};
use rustc_hash::FxHashMap;

/// A name and an arity.
pub type Key = (Atom, u32);

/// The most arguments of a `call/N` that is itself called through a variable.
const MOST_CALL_ARGUMENTS: u32 = 11;

/// Whose names a goal uses.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Namespace {
    Library,
    #[default]
    Program,
}

/// A goal that is lowered in line.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Control {
    And,
    Or,
    IfThen,
    SoftIfThen,
    Cut,
    True,
    Fail,
    Unify,
    NotUnify,
    Not,
    Once,
    Ignore,
    ForAll,
    Call,
    Implies,
    /// `'$phrase'(Body, List, Rest)`.
    Phrase,
}

impl Control {
    const NAMED: &[(&str, u32, Control)] = &[
        (",", 2, Control::And),
        (";", 2, Control::Or),
        ("|", 2, Control::Or),
        ("->", 2, Control::IfThen),
        ("*->", 2, Control::SoftIfThen),
        ("!", 0, Control::Cut),
        ("true", 0, Control::True),
        ("otherwise", 0, Control::True),
        ("fail", 0, Control::Fail),
        ("false", 0, Control::Fail),
        ("=", 2, Control::Unify),
        ("unify_with_occurs_check", 2, Control::Unify),
        ("$expect_finite", 1, Control::True),
        ("\\=", 2, Control::NotUnify),
        ("\\+", 1, Control::Not),
        ("not", 1, Control::Not),
        ("once", 1, Control::Once),
        ("ignore", 1, Control::Ignore),
        ("forall", 2, Control::ForAll),
        ("=>", 2, Control::Implies),
        ("$phrase", 3, Control::Phrase),
    ];

    /// Whether it is part of a body's form, so that a cut reaches through it and no program may
    /// define it.
    pub fn is_form(self) -> bool {
        matches!(
            self,
            Control::And | Control::Or | Control::IfThen | Control::SoftIfThen | Control::Cut
        )
    }
}

/// What a name and an arity stand for.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Meaning {
    Control(Control),
    Builtin(Builtin),
    Library(PredicateId),
    Own(PredicateId),
}

#[derive(Debug)]
pub struct Names {
    /// The control constructs, the built-ins and the library's predicates.
    pub system: FxHashMap<Key, Meaning>,
    /// The program's predicates.
    pub own: FxHashMap<Key, PredicateId>,
    /// The arities with which the program can call each name.
    pub arities: FxHashMap<Atom, Vec<u32>>,
    pub modules: FxHashMap<Key, ModuleId>,
    /// The name `call`.
    pub call: Atom,
}

impl Names {
    pub fn new(symbols: &mut Symbols) -> Self {
        let mut names = Names {
            system: FxHashMap::default(),
            own: FxHashMap::default(),
            arities: FxHashMap::default(),
            modules: FxHashMap::default(),
            call: symbols.intern("call"),
        };
        let calls = (1..=MOST_CALL_ARGUMENTS).map(|arity| ("call", arity, Control::Call));
        let controls = Control::NAMED.iter().copied().chain(calls);
        let controls =
            controls.map(|(name, arity, control)| (name, arity, Meaning::Control(control)));
        let builtins = Builtin::ALL
            .iter()
            .map(|&(builtin, name, arity)| (name, arity, Meaning::Builtin(builtin)));
        for (name, arity, meaning) in controls.chain(builtins) {
            names.define((symbols.intern(name), arity), meaning, symbols);
        }
        names
    }

    /// Gives the goals that must beware of cyclic terms their meanings for a program that has them.
    pub fn allow_cycles(&mut self, symbols: &mut Symbols) {
        let unify = (symbols.intern("unify_with_occurs_check"), 2);
        self.system.insert(unify, Meaning::Builtin(Builtin::UnifyChecked));
        let expect = (symbols.intern("$expect_finite"), 1);
        self.system.insert(expect, Meaning::Builtin(Builtin::FiniteGoal));
    }

    pub fn define(&mut self, key: Key, meaning: Meaning, symbols: &Symbols) {
        if let Meaning::Own(id) = meaning {
            self.own.insert(key, id);
        } else {
            self.system.insert(key, meaning);
        }
        if self.find(key, Namespace::Program, symbols).is_some() {
            let arities = self.arities.entry(key.0).or_default();
            if !arities.contains(&key.1) {
                arities.push(key.1);
            }
        }
    }

    pub fn find(&self, key: Key, namespace: Namespace, symbols: &Symbols) -> Option<Meaning> {
        if namespace == Namespace::Program {
            if let Some(&id) = self.own.get(&key) {
                return Some(Meaning::Own(id));
            }
            if symbols.text(key.0).starts_with('$') {
                return None;
            }
        }
        let is_call = key.0 == self.call && key.1 > 0;
        self.system.get(&key).copied().or(is_call.then_some(Meaning::Control(Control::Call)))
    }

    /// A predicate that the library is known to have.
    pub fn library(&self, name: &str, arity: u32, symbols: &Symbols) -> PredicateId {
        match symbols.find(name).and_then(|name| self.system.get(&(name, arity))) {
            Some(&Meaning::Library(id)) => id,
            _ => unreachable!("the library defines {name}/{arity}"),
        }
    }
}

/// A name that the library is known to use.
pub fn known(name: &str, symbols: &Symbols) -> Atom {
    symbols.find(name).unwrap_or_else(|| unreachable!("the library uses the name {name}"))
}
