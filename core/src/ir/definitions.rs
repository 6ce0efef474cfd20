//! The tables of a checked program: its predicates, functions, modules and types.

use super::host::HostFunction;
use super::{Clause, DataType, Expr, FunctionId, HostId, Pattern, PredicateId, Rule, Var};
use crate::symbols::Atom;
use rustc_hash::FxHashMap;

/// All that a program and the library define.
#[derive(Debug, Default)]
pub struct Definitions {
    /// The types that have constructors, `bool` and `list` included.
    pub types: Vec<DataType>,
    /// The predicates.
    pub predicates: Vec<Predicate>,
    /// The functions.
    pub functions: Vec<Function>,
    /// The modules.
    pub modules: Vec<Module>,
    /// The functions of the host.
    pub hosts: Vec<HostFunction>,
    /// How to show the calls whose arguments differ from those that were written.
    pub spellings: Spellings,
}

impl Definitions {
    /// Registers a function of the host, and returns the ordinary function that calls it.
    pub(crate) fn add_host(&mut self, host: HostFunction, arity: u32) -> Function {
        let id = HostId(self.hosts.len() as u32);
        let name = host.name;
        let span = host.span;
        let all = arity + host.parameters;
        self.hosts.push(host);
        let patterns = (0..all).map(Var).map(Pattern::Variable).collect();
        let types_first = (arity..all).chain(0..arity);
        let value = Expr::Host(id, types_first.map(Var).map(Expr::Variable).collect());
        Function {
            name,
            arity,
            rules: vec![Rule { patterns, value, condition: None, free: true, span }],
        }
    }
}

/// A relation, defined by clauses.
#[derive(Clone, Debug, PartialEq)]
pub struct Predicate {
    /// Its name.
    pub name: Atom,
    /// Its number of arguments, those for types included.
    pub arity: u32,
    /// Its clauses, in order.
    pub clauses: Vec<Clause>,
}

/// A lazy function, defined by rules.
#[derive(Clone, Debug)]
pub struct Function {
    /// Its name.
    pub name: Atom,
    /// Its number of arguments, those for types included.
    pub arity: u32,
    /// Its rules, in order.
    pub rules: Vec<Rule>,
}

/// Clauses that are assumed together, by name. An `import` is a
/// [`Goal::Assume`](super::Goal::Assume) around each of their bodies.
#[derive(Clone, Debug, PartialEq)]
pub struct Module {
    /// Its number of parameters, those for types included. A module without parameters is not
    /// assumed again while it is in force.
    pub parameters: u32,
    /// Its clauses, in order. Each head has the module's parameters, as variables, ahead of the
    /// predicate's arguments.
    pub clauses: Vec<(PredicateId, Clause)>,
}

/// What it takes to show a call as the user wrote it, where checking has changed its arguments.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spellings {
    /// How many type arguments a predicate takes, if any. In a clause's head they come before the
    /// other arguments.
    pub predicate_types: FxHashMap<PredicateId, u32>,
    /// How many type arguments a function takes, if any.
    pub function_types: FxHashMap<FunctionId, u32>,
    /// The term to show for a call of a predicate that a front end has made: the dual of a negated
    /// definition, or a library predicate that is specialised to its goal arguments. Variable `n`
    /// in the term stands for the call's argument `n`.
    pub calls: FxHashMap<PredicateId, Expr>,
}
