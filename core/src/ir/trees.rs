//! Making and taking apart the trees of a [checked program](crate::ir), for both front ends and the
//! compiler.

use super::{Assumption, Clause, Expr, Goal, Pattern, Var};
use crate::nested::{Nested, descend};
use crate::source::Span;
use crate::symbols::Atom;
use std::ops::Range;
use std::sync::LazyLock;

/// An atom, or a constructor without arguments.
pub fn atom(name: Atom) -> Expr {
    Expr::Construct(name, Nested::default())
}

/// `true` or `false`.
pub fn truth(value: bool) -> Expr {
    atom(if value { Atom::TRUE } else { Atom::FALSE })
}

/// A constructor on its arguments, which may be a list cell.
pub fn compound(name: Atom, arguments: Vec<Expr>) -> Expr {
    match (name, arguments.len()) {
        (Atom::CONS, 2) => Expr::List(arguments.into()),
        _ => Expr::Construct(name, arguments.into()),
    }
}

/// The variables with these numbers.
pub fn variables(numbers: Range<u32>) -> Vec<Expr> {
    numbers.map(Var).map(Expr::Variable).collect()
}

/// `(Goal -> fail ; true)`, which unlike [`Goal::Not`] does not ask whether it is sound.
pub fn unless(goal: Goal) -> Goal {
    Goal::If([goal, Goal::Fail, Goal::True].into())
}

/// A clause that stands in no text, and adds no depth.
pub fn made_up(head: Vec<Expr>, body: Goal) -> Clause {
    Clause { head, body, free: true, span: Span::default() }
}

/// The variables of some patterns, from the left.
pub fn pattern_variables(patterns: &[Pattern]) -> Vec<Var> {
    let mut found = Vec::new();
    let mut pending = Vec::from_iter(patterns.iter().rev());
    while let Some(pattern) = pending.pop() {
        match pattern {
            Pattern::Variable(var) => found.push(*var),
            Pattern::Constructor(_, _, fields) => pending.extend(fields.iter().rev()),
            Pattern::Integer(_) | Pattern::Atom(_) => {}
        }
    }
    found
}

/// Defines `parts` and `parts_mut` from one table. In the table, `Default::default()` is an empty
/// slice or a pair of them, which suits both kinds of reference.
macro_rules! parts {
    ($tree:ident: $($pattern:pat => $parts:expr;)*) => {
        /// The expressions and the goals directly within it, but for those of
        /// [assumptions](Goal::assumptions).
        pub(crate) fn parts(&self) -> (&[Expr], &[Goal]) {
            use $tree::*;
            match self { $($pattern => $parts,)* }
        }

        /// Like `parts`, for changing them.
        pub(crate) fn parts_mut(&mut self) -> (&mut [Expr], &mut [Goal]) {
            use $tree::*;
            match self { $($pattern => $parts,)* }
        }
    };
}

impl Expr {
    /// Like [`truth`], for the compiler, which borrows all that it compiles.
    pub(crate) fn boolean(value: bool) -> &'static Expr {
        static BOOLEANS: LazyLock<[Expr; 2]> = LazyLock::new(|| [false, true].map(truth));
        &BOOLEANS[value as usize]
    }

    /// Its value, if it is `true` or `false`.
    pub(crate) fn as_boolean(&self) -> Option<bool> {
        [false, true].into_iter().find(|&value| self == Expr::boolean(value))
    }

    /// Whether it has to be evaluated before its outermost constructor is known.
    pub(crate) fn is_call(&self) -> bool {
        use Expr::*;
        !matches!(
            self,
            Variable(_)
                | Integer(_)
                | Float(_)
                | Construct(..)
                | List(_)
                | Type(..)
                | Lambda { .. }
        )
    }

    parts! {
        Expr:
        Variable(_) | Integer(_) | Float(_) => Default::default();
        Construct(_, exprs) | List(exprs) | Call(_, exprs) | Arithmetic(_, exprs)
        | Compare(_, exprs) | If(exprs) | Equal(exprs, _) | Type(_, exprs) | Apply(exprs, _)
        | Lambda { body: exprs, .. } | Let(_, exprs) | Inspect(_, exprs) | Host(_, exprs)
            => (exprs, Default::default());
        Eta(_, goals) | Solution(_, goals) => (Default::default(), goals);
        Class(exprs, goals, _) => (exprs, goals);
    }
}

impl Assumption {
    /// The expressions and the goals directly within it.
    pub(crate) fn parts(&self) -> (&[Expr], &[Goal]) {
        match self {
            Assumption::Clause { clause, .. } => (&clause.head, std::slice::from_ref(&clause.body)),
            Assumption::Module(_, arguments) => (arguments, &[]),
            Assumption::Saved(value) => (std::slice::from_ref(value), &[]),
        }
    }

    /// Like `parts`, for changing them.
    pub(crate) fn parts_mut(&mut self) -> (&mut [Expr], &mut [Goal]) {
        match self {
            Assumption::Clause { clause, .. } => {
                (&mut clause.head, std::slice::from_mut(&mut clause.body))
            }
            Assumption::Module(_, arguments) => (arguments, &mut []),
            Assumption::Saved(value) => (std::slice::from_mut(value), &mut []),
        }
    }
}

impl Goal {
    /// What it assumes, if it is an implication.
    pub(crate) fn assumptions(&self) -> &[Assumption] {
        if let Goal::Assume(assumptions, _) = self { assumptions } else { &[] }
    }

    parts! {
        Goal:
        True | Fail | Newline | Cut => Default::default();
        And(goals) | Or(goals) | If(goals) | Not(goals, _) | Unless(goals, _) | Assume(_, goals)
            => (Default::default(), goals);
        Call(_, exprs) | Builtin(_, exprs) | Unify(exprs) | Is(exprs) | Write(exprs)
            => (exprs, Default::default());
    }

    /// The parts of what it assumes, and then its own.
    pub(crate) fn all_parts(&self) -> impl Iterator<Item = (&[Expr], &[Goal])> {
        self.assumptions().iter().map(Assumption::parts).chain([self.parts()])
    }

    /// The conjunction of some goals, without nested conjunctions or `true`.
    pub(crate) fn all(goals: impl IntoIterator<Item = Goal>) -> Goal {
        let mut flat = Vec::new();
        for goal in goals {
            match goal {
                Goal::And(inner) => flat.extend(inner.into_vec()),
                Goal::True => {}
                _ => flat.push(goal),
            }
        }
        if flat.len() > 1 { Goal::And(flat.into()) } else { flat.pop().unwrap_or(Goal::True) }
    }

    /// The goals that it proves in turn.
    pub(crate) fn conjuncts(&self) -> &[Goal] {
        match self {
            Goal::True => &[],
            Goal::And(goals) => goals,
            _ => std::slice::from_ref(self),
        }
    }

    /// Whether it has a cut that prunes the clause around it. A cut in a guard or a negation is
    /// local.
    pub(crate) fn has_cut(&self) -> bool {
        match self {
            Goal::And(goals) | Goal::Or(goals) | Goal::Assume(_, goals) => {
                descend(|| goals.iter().any(Goal::has_cut))
            }
            Goal::If(parts) => descend(|| parts[1..].iter().any(Goal::has_cut)),
            _ => *self == Goal::Cut,
        }
    }
}
