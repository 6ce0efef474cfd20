//! The operators in force: a table indexed by atom, with a slot for each of prefix, infix and
//! postfix.

use super::Dialect;
use crate::symbols::{Atom, Symbols};
use std::fmt;

/// The highest priority of an operator or a term.
pub const MAX_PRIORITY: u32 = 1200;
/// The priority of `if C then A else B`, and of its last branch.
pub(super) const CONDITIONAL_PRIORITY: u32 = 790;

/// Where an operator `f` stands, and whether an operand may have its own priority (`y`) or must be
/// below it (`x`).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fixity {
    /// Infix, not associative.
    Xfx,
    /// Infix, grouping to the right.
    Xfy,
    /// Infix, grouping to the left.
    Yfx,
    /// Prefix, not repeatable.
    Fx,
    /// Prefix, repeatable.
    Fy,
    /// Postfix, not repeatable.
    Xf,
    /// Postfix, repeatable.
    Yf,
}
use Fixity::*;

const PREFIX: usize = 0;
const INFIX: usize = 1;
const POSTFIX: usize = 2;

impl Fixity {
    /// The fixity that `op/3` calls `name`.
    pub fn parse(name: &str) -> Option<Fixity> {
        [Xfx, Xfy, Yfx, Fx, Fy, Xf, Yf].into_iter().find(|fixity| fixity.name() == name)
    }

    /// What `op/3` calls it.
    pub fn name(self) -> &'static str {
        ["xfx", "xfy", "yfx", "fx", "fy", "xf", "yf"][self as usize]
    }

    fn slot(self) -> usize {
        match self {
            Fx | Fy => PREFIX,
            Xfx | Xfy | Yfx => INFIX,
            Xf | Yf => POSTFIX,
        }
    }
}

/// One meaning of a name as an operator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Operator {
    /// From 1, which binds tightest, to [`MAX_PRIORITY`].
    pub priority: u32,
    /// Its position and grouping.
    pub fixity: Fixity,
}

impl Operator {
    /// The highest priority of its left operand.
    pub fn left(self) -> u32 {
        self.priority - u32::from(!matches!(self.fixity, Yfx | Yf))
    }

    /// The highest priority of its right operand.
    pub fn right(self) -> u32 {
        self.priority - u32::from(!matches!(self.fixity, Xfy | Fy))
    }
}

/// Why an operator cannot be declared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OperatorError {
    /// The priority is above [`MAX_PRIORITY`].
    Priority,
    /// The name is `,`.
    Comma,
    /// The name is `[]` or `{}`.
    Brackets,
    /// The name is `|`, and it would not be infix above the comma.
    Bar,
    /// The name would be both infix and postfix.
    InfixAndPostfix,
}

impl fmt::Display for OperatorError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            OperatorError::Priority => "an operator's priority must be from 0 to 1200",
            OperatorError::Comma => "the comma's meaning cannot be changed",
            OperatorError::Brackets => "`[]` and `{}` cannot be operators",
            OperatorError::Bar => "`|` can only be an infix operator with a priority above 1000",
            OperatorError::InfixAndPostfix => {
                "a name cannot be both an infix and a postfix operator"
            }
        })
    }
}

impl std::error::Error for OperatorError {}

/// Priorities and fixities, each with its names separated by spaces.
type Declarations = &'static [(u32, Fixity, &'static str)];

const ISO: Declarations = &[
    (1200, Xfx, ":- -->"),
    (1200, Fx, ":- ?-"),
    (1100, Xfy, ";"),
    (1050, Xfy, "->"),
    (1000, Xfy, ","),
    (900, Fy, r"\+"),
    (700, Xfx, r"= \= == \== @< @> @=< @>= =.. is =:= =\= < > =< >="),
    (500, Yfx, r"+ - /\ \/"),
    (400, Yfx, "* / // rem mod div << >>"),
    (200, Xfx, "**"),
    (200, Xfy, "^"),
    (200, Fy, r"- + \"),
];

const PROLOG: Declarations = &[
    (
        1150,
        Fx,
        "dynamic discontiguous initialization meta_predicate module_transparent multifile public",
    ),
    (1150, Fx, "table thread_local volatile module import"),
    (1050, Xfy, "*->"),
    (950, Xfy, "=>"),
    (900, Fy, "not"),
    (800, Xfx, ":="),
    (700, Xfx, r"=@= \=@= as"),
    (600, Xfy, ":"),
    (400, Yfx, "rdiv xor"),
];

const DOD: Declarations = &[
    (1200, Xfx, "<->"),
    (1150, Fx, "pred function constructors module import"),
    (1100, Xfx, "->>"),
    (950, Xfy, "=>"),
    (900, Fy, "neg"),
    (800, Xfx, "=>>"),
    (740, Xfy, "or"),
    (720, Xfy, "and"),
    (700, Xfx, "eq"),
];

/// The words of `if C then A else B`. No priorities would let them nest as operators, so the parser
/// treats them as keywords.
#[derive(Clone, Copy, Debug)]
pub(super) struct Keywords {
    pub if_: Atom,
    pub then: Atom,
    pub else_: Atom,
}

/// A table of operators.
#[derive(Clone, Debug)]
pub struct Operators {
    /// What each atom means as a prefix, an infix and a postfix operator.
    by_atom: Vec<[Option<Operator>; 3]>,
    /// Present in the typed dialect, until a program declares one of them as an operator.
    pub(super) keywords: Option<Keywords>,
    /// The atom `|`.
    pub(super) bar: Atom,
}

impl Operators {
    /// The operators that a program of `dialect` starts with.
    pub fn new(dialect: Dialect, symbols: &mut Symbols) -> Self {
        let mut operators =
            Operators { by_atom: Vec::new(), keywords: None, bar: symbols.intern("|") };
        let added = if dialect == Dialect::Dod { DOD } else { PROLOG };
        for &(priority, fixity, names) in ISO.iter().chain(added) {
            for name in names.split(' ') {
                operators.set(priority, fixity, symbols.intern(name));
            }
        }
        if dialect == Dialect::Dod {
            let [if_, then, else_] = ["if", "then", "else"].map(|word| symbols.intern(word));
            operators.keywords = Some(Keywords { if_, then, else_ });
        }
        operators
    }

    /// Does what `op(priority, fixity, name)` does; priority 0 removes an operator.
    ///
    /// Declaring `if`, `then` or `else` in a `.dod` program turns all three into ordinary
    /// operators.
    pub fn declare(
        &mut self,
        priority: u32,
        fixity: Fixity,
        name: Atom,
    ) -> Result<(), OperatorError> {
        let rival = match fixity.slot() {
            INFIX => self.postfix(name),
            POSTFIX => self.infix(name),
            _ => None,
        };
        if priority > MAX_PRIORITY {
            return Err(OperatorError::Priority);
        }
        if name == Atom::COMMA {
            return Err(OperatorError::Comma);
        }
        if matches!(name, Atom::NIL | Atom::CURLY) {
            return Err(OperatorError::Brackets);
        }
        if name == self.bar && (fixity.slot() != INFIX || (1..=1000).contains(&priority)) {
            return Err(OperatorError::Bar);
        }
        if priority > 0 && rival.is_some() {
            return Err(OperatorError::InfixAndPostfix);
        }
        if self.is_keyword(name)
            && let Some(Keywords { if_, then, else_ }) = self.keywords
        {
            self.keywords = None;
            self.set(780, Fx, if_);
            self.set(CONDITIONAL_PRIORITY, Xfy, then);
            self.set(CONDITIONAL_PRIORITY, Xfy, else_);
            return self.declare(priority, fixity, name);
        }
        self.set(priority, fixity, name);
        Ok(())
    }

    fn set(&mut self, priority: u32, fixity: Fixity, name: Atom) {
        let index = name.0 as usize;
        if index >= self.by_atom.len() {
            self.by_atom.resize(index + 1, [None; 3]);
        }
        self.by_atom[index][fixity.slot()] =
            (priority > 0).then_some(Operator { priority, fixity });
    }

    /// What `name` means before an operand.
    #[inline]
    pub fn prefix(&self, name: Atom) -> Option<Operator> {
        self.by_atom.get(name.0 as usize)?[PREFIX]
    }

    /// What `name` means between two operands.
    #[inline]
    pub fn infix(&self, name: Atom) -> Option<Operator> {
        self.by_atom.get(name.0 as usize)?[INFIX]
    }

    /// What `name` means after an operand.
    #[inline]
    pub(crate) fn postfix(&self, name: Atom) -> Option<Operator> {
        self.by_atom.get(name.0 as usize)?[POSTFIX]
    }

    /// Whether `name` is an operator of any kind.
    #[inline]
    pub(crate) fn is_operator(&self, name: Atom) -> bool {
        self.by_atom.get(name.0 as usize).is_some_and(|slots| *slots != [None; 3])
            || self.is_keyword(name)
    }

    /// Every operator, as `current_op/3` lists them.
    pub fn iter(&self) -> impl Iterator<Item = (Atom, Operator)> {
        let atoms = (0..).map(Atom);
        atoms
            .zip(&self.by_atom)
            .flat_map(|(name, slots)| slots.iter().flatten().map(move |&op| (name, op)))
    }

    #[inline]
    fn is_keyword(&self, name: Atom) -> bool {
        self.keywords.is_some_and(|words| [words.if_, words.then, words.else_].contains(&name))
    }
}
