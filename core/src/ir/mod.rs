//! A checked program: what the front end hands to the compiler.
//!
//! Names are resolved and types are erased, except that `eq` must know the type at which it
//! guesses. That type is an ordinary value, an [`Expr::Type`], and a definition that needs it from
//! its caller takes it as an extra argument after those that the user wrote.
//!
//! Assumptions stand as they were written. Nothing marks a predicate as one that can be assumed:
//! the compiler finds that out for each query. One that only modules or assumptions define simply
//! has no clauses.

mod builtin;
pub mod host;
pub(crate) mod trees;

pub use builtin::Builtin;

use crate::IBig;
use crate::base::{Cell, Operation, Relation};
use crate::nested::Nested;
use crate::source::Span;
use crate::symbols::Atom;
use host::HostFunction;
use rustc_hash::FxHashMap;

/// A variable of one clause, rule or query, numbered from 0. One that `lambda`, `eta`, `class`,
/// `let` or `all` binds has a number of its own, whatever its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Var(pub u32);

/// An index into [`Definitions::predicates`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct PredicateId(pub u32);

/// An index into [`Definitions::functions`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FunctionId(pub u32);

/// An index into [`Definitions::types`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct TypeId(pub u32);

/// An index into [`Definitions::modules`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct ModuleId(pub u32);

/// An index into [`Definitions::hosts`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct HostId(pub u32);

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
    /// How some of them were written.
    pub spellings: Spellings,
}

/// What it takes to show a call as it was written, where it has other arguments here.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Spellings {
    /// How many types a predicate takes, if any. A head takes those before its other arguments.
    pub predicate_types: FxHashMap<PredicateId, u32>,
    /// Likewise for a function.
    pub function_types: FxHashMap<FunctionId, u32>,
    /// A call, whose variables number the arguments: of a negated definition, or of a copy of a
    /// library predicate that has goals built in.
    pub calls: FxHashMap<PredicateId, Expr>,
}

/// A type with constructors.
#[derive(Debug)]
pub struct DataType {
    /// Its name.
    pub name: Atom,
    /// Its number of parameters.
    pub arity: u32,
    /// Its constructors, in order of declaration. Those of `bool` are `true`, then `false`.
    pub constructors: Vec<Constructor>,
}

/// One way to build a value of a [`DataType`].
#[derive(Debug)]
pub struct Constructor {
    /// Its name.
    pub name: Atom,
    /// The types of its arguments.
    pub fields: Vec<FieldType>,
}

/// The outermost name of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TypeName {
    /// `int`.
    Int,
    /// `atom`.
    Atom,
    /// Any function type; its parts are left out.
    Function,
    /// A type that nothing determines.
    Undetermined,
    /// A type with constructors.
    Data(TypeId),
}

/// The type of a constructor's argument.
#[derive(Debug)]
pub enum FieldType {
    /// A parameter of the constructor's type, counted from 0.
    Parameter(u32),
    /// A named type and its arguments.
    Named(TypeName, Nested<FieldType>),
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

/// `Head :- Body`.
#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    /// The head's arguments.
    pub head: Vec<Expr>,
    /// The body; [`Goal::True`] for a fact.
    pub body: Goal,
    /// Whether it adds no depth, since it is part of a built-in or of a translation.
    pub free: bool,
    /// Where it stands.
    pub span: Span,
}

/// Clauses that are assumed together, by name. An `import` is a [`Goal::Assume`] around each of
/// their bodies.
#[derive(Clone, Debug, PartialEq)]
pub struct Module {
    /// Its number of parameters, any for types included. With none, it is not added while it is in
    /// force.
    pub parameters: u32,
    /// Its clauses, in order. Each head has the module's parameters, as variables, ahead of the
    /// predicate's arguments.
    pub clauses: Vec<(PredicateId, Clause)>,
}

/// A part of the `D` of `D => G`.
#[derive(Clone, Debug, PartialEq)]
pub enum Assumption {
    /// A clause of a predicate, whose variables are numbered with those of the clause around it.
    Clause {
        /// The predicate.
        predicate: PredicateId,
        /// The variables that are new at each use: those that `all` binds. The others are shared
        /// with the goal.
        own: Box<[Var]>,
        /// The clause.
        clause: Clause,
    },
    /// A module, and its arguments.
    Module(ModuleId, Nested<Expr>),
    /// In Prolog, all that was in force where [`Builtin::Assumptions`] gave this value, in place of
    /// what is now.
    Saved(Expr),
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

/// `Head ->> Value`, or `Head ->> Value :- Condition`.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The head's arguments. No variable occurs twice in them.
    pub patterns: Vec<Pattern>,
    /// The right side.
    pub value: Expr,
    /// What is proved once the head has matched, which may bring in variables. With one, even
    /// `true`, the rule hides no later rule.
    pub condition: Option<Goal>,
    /// Whether it adds no depth.
    pub free: bool,
    /// Where it stands.
    pub span: Span,
}

/// An argument of a rule's head.
#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    /// Matches anything, unevaluated.
    Variable(Var),
    /// An integer.
    Integer(IBig),
    /// A value of type `atom`.
    Atom(Atom),
    /// A type, the index of one of its constructors, and that constructor's arguments.
    Constructor(TypeId, u32, Nested<Pattern>),
}

/// A comparison of integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    /// `<`.
    Less,
    /// `=<`.
    AtMost,
    /// `>`.
    Greater,
    /// `>=`.
    AtLeast,
}

/// A test of how far a term is instantiated. It evaluates nothing, binds nothing and adds no depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inspection {
    /// It is not an unbound variable. A call that has not been evaluated is not one.
    Bound,
    /// It holds no unbound variable, not even among the arguments of a call that has not been
    /// evaluated.
    Known,
    /// It holds neither an unbound variable nor such a call. Arithmetic on integers alone counts as
    /// its value.
    Evaluated,
}

/// A term that may hold calls.
#[derive(Clone, Debug, PartialEq)]
pub enum Expr {
    /// A variable.
    Variable(Var),
    /// An integer.
    Integer(IBig),
    /// A floating-point number, in Prolog.
    Float(f64),
    /// A constructor and its arguments, or an `atom`. Never a list cell: that is a [`Expr::List`].
    Construct(Atom, Nested<Expr>),
    /// One item or more, and last the tail.
    List(Nested<Expr>),
    /// A call of a function.
    Call(FunctionId, Nested<Expr>),
    /// One of [`Operation::LAZY`], on its operands: one for `abs`, else two. Unary minus is
    /// subtraction from 0.
    Arithmetic(Operation, Nested<Expr>),
    /// A comparison of two operands.
    Compare(Comparison, Nested<Expr>),
    /// A condition and two branches. `A and B` is `if A then B else false`; `or` and `not`
    /// likewise.
    If(Nested<Expr>),
    /// `eq`: the two sides, then their type.
    Equal(Nested<Expr>, Span),
    /// A type as a value, with its arguments.
    Type(TypeName, Nested<Expr>),
    /// `apply`: the function, then its arguments.
    Apply(Nested<Expr>, Span),
    /// A function as a value.
    Lambda {
        /// For a function or constructor that is passed by name, that name. Applying such a value
        /// adds no depth of its own.
        name: Option<Atom>,
        /// Its parameters.
        parameters: Box<[Var]>,
        /// Its body, alone.
        body: Nested<Expr>,
    },
    /// `eta`: the variable, and its goal, alone.
    Eta(Var, Nested<Goal>),
    /// An `eta` whose variable starts out as the integer that is wanted of it, if one is.
    Solution(Var, Nested<Goal>),
    /// `class`: the term to collect, alone, and its goal, alone.
    Class(Nested<Expr>, Nested<Goal>, Span),
    /// `let`: the variable, then its value and the body. Both may use the variable.
    Let(Var, Nested<Expr>),
    /// Whether all of these pass a test, at the time that this is evaluated: a `bool`.
    Inspect(Inspection, Nested<Expr>),
    /// What a function of the host gives for the normal forms of these arguments; see
    /// [`crate::ir::host`].
    Host(HostId, Nested<Expr>),
}

/// Something to prove.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Goal {
    /// `true`.
    #[default]
    True,
    /// `fail`.
    Fail,
    /// Each of these in turn, kept flat.
    And(Nested<Goal>),
    /// Each of these as an alternative, kept flat.
    Or(Nested<Goal>),
    /// A call of a predicate.
    Call(PredicateId, Nested<Expr>),
    /// `A = B`. A `bool` expression as a goal is `E = true`.
    Unify(Nested<Expr>),
    /// `A is B`.
    Is(Nested<Expr>),
    /// `write`, with its argument alone.
    Write(Nested<Expr>),
    /// `nl`.
    Newline,
    /// A guard and two branches, `(C -> T ; E)`. `once` is written with it.
    If(Nested<Goal>),
    /// `\+`, with its goal alone. Unlike [`Goal::If`], it refuses a solution that is unsound.
    Not(Nested<Goal>, Span),
    /// Like [`Goal::Not`], but its goal may bind variables from outside. `forall` is two of these.
    Unless(Nested<Goal>, Span),
    /// `D => G`: what is assumed, in written order, and the goal, alone.
    Assume(Nested<Assumption>, Nested<Goal>),
    /// Prolog's `!`. In the guard of a [`Goal::If`] it is local.
    Cut,
    /// A built-in predicate of Prolog.
    Builtin(Builtin, Nested<Expr>),
}

/// A checked query.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Query {
    /// What to prove.
    pub goal: Goal,
    /// The variables that an answer shows, in order of first occurrence, with their names.
    pub shown: Vec<(String, Var)>,
    /// The variables that hold data from the start. Its code takes them as arguments.
    pub parameters: Vec<Var>,
    /// The predicates that it brings along, in place of the program's or beyond them: in Prolog,
    /// those of the library that it can reach, and auxiliary ones.
    pub linked: FxHashMap<PredicateId, Predicate>,
    /// Likewise, the modules that it brings along, beyond the program's.
    pub modules: FxHashMap<ModuleId, Module>,
    /// The predicates that Prolog's `call/N` reaches, by name and arity.
    pub callable: FxHashMap<(Atom, u32), PredicateId>,
    /// In Prolog, the predicates for which an implication may assume clauses only as terms.
    pub held_as_terms: Option<HeldAsTerms>,
    /// Whether it is the goal of a Prolog directive, which runs once, for its output.
    pub is_directive: bool,
    /// How some of the predicates that it brings along were written.
    pub spellings: Spellings,
}

/// Predicates that are unlikely to be assumed, and so share one chain of assumptions: that of
/// `holder`, for which a clause of `p(X)` is assumed as one of `holder(p(X))`.
#[derive(Clone, Debug, PartialEq)]
pub struct HeldAsTerms {
    /// A predicate of one argument, without clauses.
    pub holder: PredicateId,
    /// The predicates, in ascending order.
    pub predicates: Vec<PredicateId>,
}

impl Query {
    /// A predicate that it can reach.
    pub fn predicate<'p>(&'p self, id: PredicateId, definitions: &'p Definitions) -> &'p Predicate {
        self.linked.get(&id).unwrap_or_else(|| &definitions.predicates[id.0 as usize])
    }

    /// A module that it can reach.
    pub(crate) fn module<'p>(&'p self, id: ModuleId, definitions: &'p Definitions) -> &'p Module {
        self.modules.get(&id).unwrap_or_else(|| &definitions.modules[id.0 as usize])
    }
}

impl Constructor {
    /// Its atom or header.
    pub fn key(&self) -> Cell {
        Cell::functor(self.name, self.fields.len() as u32)
    }
}

impl From<Comparison> for Relation {
    fn from(comparison: Comparison) -> Relation {
        match comparison {
            Comparison::Less => Relation::LESS,
            Comparison::AtMost => Relation::AT_MOST,
            Comparison::Greater => Relation::GREATER,
            Comparison::AtLeast => Relation::AT_LEAST,
        }
    }
}
