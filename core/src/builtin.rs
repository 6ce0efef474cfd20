//! The predicates that the compiler or the worker implements. All else is written in the library.

use crate::code::{Relation, Sorts};

macro_rules! builtins {
    ($($name:ident = $text:literal / $arity:literal,)*) => {
        /// A deterministic built-in predicate.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Builtin { $(#[doc = concat!("`", $text, "/", $arity, "`.")] $name,)* }

        impl Builtin {
            /// Each, with its name and its arity in Prolog.
            pub const ALL: &[(Builtin, &str, u32)] = &[$((Builtin::$name, $text, $arity)),*];
        }
    };
}

builtins! {
    // Control, from which the library makes `findall/3`, `catch/3` and `*->`. Each becomes the instruction of
    // that name; a level or a saved depth must be given to a variable at its first occurrence.
    Level = "$level" / 1,
    CutTo = "$cut" / 1,
    Gather = "$gather" / 1,
    OpenGuard = "$open_guard" / 2,
    CloseGuard = "$close_guard" / 1,
    // Closes a guard whose choice points stay.
    LeaveGuard = "$leave_guard" / 2,
    // Must follow a call directly.
    EndCatch = "$end_catch" / 2,
    Step = "$step" / 0,
    CallTerm = "$call_term" / 2,
    Throw = "$throw" / 1,
    // Takes the ball that was thrown to the `catch/3` at this level, if any.
    Caught = "$caught" / 2,

    // The bag, which outlives backtracking. The first argument is the level that the terms are collected for.
    OpenBag = "$open_bag" / 1,
    Collect = "$collect" / 2,
    CollectCount = "$collect_count" / 1,
    TakeBag = "$take_bag" / 3,
    TakeCount = "$take_count" / 2,

    // These have a fast path in line.
    Is = "is" / 2,
    Less = "<" / 2,
    AtMost = "=<" / 2,
    Greater = ">" / 2,
    AtLeast = ">=" / 2,
    ArithmeticEqual = "=:=" / 2,
    ArithmeticUnequal = "=\\=" / 2,
    Identical = "==" / 2,
    NotIdentical = "\\==" / 2,
    Var = "var" / 1,
    Nonvar = "nonvar" / 1,
    Atom = "atom" / 1,
    Number = "number" / 1,
    Integer = "integer" / 1,
    Float = "float" / 1,
    Atomic = "atomic" / 1,
    Compound = "compound" / 1,
    Callable = "callable" / 1,
}

impl Builtin {
    /// What it requires of two numbers, if it is a comparison.
    pub fn relation(self) -> Option<Relation> {
        Some(match self {
            Builtin::Less => Relation::LESS,
            Builtin::AtMost => Relation::AT_MOST,
            Builtin::Greater => Relation::GREATER,
            Builtin::AtLeast => Relation::AT_LEAST,
            Builtin::ArithmeticEqual => Relation::EQUAL,
            Builtin::ArithmeticUnequal => Relation::UNEQUAL,
            _ => return None,
        })
    }

    /// What it accepts, if it is a type test.
    pub fn sorts(self) -> Option<Sorts> {
        let number = Sorts::INTEGER.0 | Sorts::FLOAT.0;
        Some(match self {
            Builtin::Var => Sorts::VARIABLE,
            Builtin::Nonvar => Sorts(!Sorts::VARIABLE.0),
            Builtin::Atom => Sorts::ATOM,
            Builtin::Number => Sorts(number),
            Builtin::Integer => Sorts::INTEGER,
            Builtin::Float => Sorts::FLOAT,
            Builtin::Atomic => Sorts(number | Sorts::ATOM.0),
            Builtin::Compound => Sorts::COMPOUND,
            Builtin::Callable => Sorts(Sorts::ATOM.0 | Sorts::COMPOUND.0),
            _ => return None,
        })
    }
}
