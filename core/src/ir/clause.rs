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
    /// Whether it adds no depth, since it is part of a built-in or of a translation.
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
    /// It is not an unbound variable. A call that has not been evaluated is not one.
    Bound,
    /// It holds no unbound variable, not even among the arguments of a call that has not been
    /// evaluated.
    Known,
    /// It holds neither an unbound variable nor such a call. Arithmetic on integers alone counts as
    /// its value.
    Evaluated,
}
