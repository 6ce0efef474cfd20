//! Clauses and rules, and the goals, expressions and patterns that they are made of.
//!
//! Children are held in a [`Nested`] slice even where their number is fixed, so that a tree of any
//! depth can be cloned and dropped. Each variant says what its slices hold.

use super::{Builtin, FunctionId, HostId, ModuleId, PredicateId, TypeId, TypeName, Var};
use crate::IBig;
use crate::base::{Operation, Relation};
use crate::nested::Nested;
use crate::source::Span;
use crate::symbols::Atom;

/// `Head :- Body`.
#[derive(Clone, Debug, PartialEq)]
pub struct Clause {
    /// The head's arguments.
    pub head: Vec<Expr>,
    /// The body; [`Goal::True`] for a fact.
    pub body: Goal,
    /// Whether using it adds nothing to the depth of the search, as for a clause that is part of a
    /// built-in or of a translation.
    pub free: bool,
    /// Where it stands.
    pub span: Span,
}

/// `Head ->> Value`, or `Head ->> Value :- Condition`.
#[derive(Clone, Debug)]
pub struct Rule {
    /// The head's arguments. No variable occurs twice in them.
    pub patterns: Vec<Pattern>,
    /// The right side.
    pub value: Expr,
    /// A goal to prove once the head has matched. It may bring in new variables. A rule with a
    /// condition, even `true`, hides no later rule.
    pub condition: Option<Goal>,
    /// Whether using it adds nothing to the depth of the search.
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
    /// `write`, with its one argument.
    Write(Nested<Expr>),
    /// `nl`.
    Newline,
    /// A guard and two branches, `(C -> T ; E)`. `once` is written with it.
    If(Nested<Goal>),
    /// `\+`, with its one goal. Unlike [`Goal::If`], it refuses a solution that is unsound.
    Not(Nested<Goal>, Span),
    /// Like [`Goal::Not`], but its goal may bind variables from outside. `forall` is two of these.
    Unless(Nested<Goal>, Span),
    /// `D => G`: the parts of `D`, in written order, and the one goal `G`.
    Assume(Nested<Assumption>, Nested<Goal>),
    /// Prolog's `!`. In the guard of a [`Goal::If`] it is local.
    Cut,
    /// A built-in predicate of Prolog.
    Builtin(Builtin, Nested<Expr>),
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
    /// In Prolog, a set of assumptions that [`Builtin::Assumptions`] has saved. It replaces those
    /// in force.
    Saved(Expr),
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
    /// A condition and two branches. `A and B` is `if A then B else false`, and `or` and `not` are
    /// written with it too.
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
        /// Its body, which is one expression.
        body: Nested<Expr>,
    },
    /// `eta`: a value of the variable for which the one goal holds.
    Eta(Var, Nested<Goal>),
    /// Like `Eta`, but if the caller wants a particular integer, the variable starts out bound to
    /// it.
    Solution(Var, Nested<Goal>),
    /// `class`: one term to collect, and the one goal whose solutions it is collected from.
    Class(Nested<Expr>, Nested<Goal>, Span),
    /// `let`: the variable, then its value and the body. Both may use the variable.
    Let(Var, Nested<Expr>),
    /// A `bool`: whether all the terms pass the test at the moment when this is evaluated.
    Inspect(Inspection, Nested<Expr>),
    /// What a function of the host gives for the normal forms of these arguments; see
    /// [`crate::ir::host`].
    Host(HostId, Nested<Expr>),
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

/// A test of how far a term is instantiated. It evaluates nothing, binds nothing and adds no depth.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Inspection {
    /// The term is not an unbound variable. A thunk counts as bound.
    Bound,
    /// The term holds no unbound variable, not even among the arguments of a thunk.
    Known,
    /// The term holds neither an unbound variable nor a thunk. Arithmetic on integers alone counts
    /// as its value.
    Evaluated,
}
