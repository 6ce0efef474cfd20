//! The predicates that the compiler or the worker implements. All else is written in the library.

use crate::base::{Relation, Sorts};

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
    // Control, from which the library makes `findall/3`, `catch/3` and `*->`. Each becomes the
    // instruction of that name; a level or a saved depth must be given to a variable at its first
    // occurrence.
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

    // The bag, which outlives backtracking. The first argument is the level that the terms are
    // collected for.
    OpenBag = "$open_bag" / 1,
    Collect = "$collect" / 2,
    CollectCount = "$collect_count" / 1,
    // Once so many terms are there, adds an integer to the last.
    CollectSum = "$collect_sum" / 3,
    // Of two pairs in a row whose keys are integers, keeps the greater, for 1, or the lesser,
    // for -1; or else the first.
    CollectBest = "$collect_best" / 3,
    TakeBag = "$take_bag" / 3,
    TakeCount = "$take_count" / 2,
    // Whether the condition of a `*->` has had a solution.
    NoteProof = "$note_proof" / 1,
    NoProof = "$no_proof" / 1,
    // Follows the closing of a guard that may have been reopened, and gives the one around it its
    // measure back.
    ResumeOuterGuard = "$resume_outer_guard" / 1,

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

    // The search.
    DepthLimited = "$depth_limited" / 0,
    // An error under `deepening`.
    MayCatch = "$may_catch" / 0,
    // Adds to the depth.
    Deepen = "$deepen" / 1,
    Halt = "halt" / 1,
    GetTime = "get_time" / 1,
    // `is` that fails on a term which is not arithmetic.
    Value = "$value" / 2,

    // Terms.
    Functor = "functor" / 3,
    Argument = "$arg" / 3,
    Univ = "=.." / 2,
    CopyTerm = "copy_term" / 2,
    TermVariables = "term_variables" / 2,
    Ground = "ground" / 1,
    // A list, the number of its cells, and what follows those.
    SkipList = "$skip_list" / 3,
    MakeList = "$make_list" / 2,

    // The standard order.
    Compare = "compare" / 3,
    Before = "@<" / 2,
    NotAfter = "@=<" / 2,
    After = "@>" / 2,
    NotBefore = "@>=" / 2,
    Sort = "sort" / 2,
    SortOn = "sort" / 4,
    MSort = "msort" / 2,
    KeySort = "keysort" / 2,

    // Text.
    AtomCodes = "atom_codes" / 2,
    AtomChars = "atom_chars" / 2,
    CharCode = "char_code" / 2,
    AtomLength = "atom_length" / 2,
    NumberCodes = "number_codes" / 2,
    NumberChars = "number_chars" / 2,
    UpcaseAtom = "upcase_atom" / 2,
    DowncaseAtom = "downcase_atom" / 2,
    SplitString = "split_string" / 4,
    // Any text as an atom.
    Text = "$text" / 2,
    ParseNumber = "$parse_number" / 2,
    // A text, its term, and the names of that term's variables.
    ReadTerm = "$read_term" / 3,
    // A text, a start, a length, and that part of it.
    Slice = "$slice" / 4,
    Occurrences = "$occurrences" / 3,
    Concat = "$concat" / 3,
    Join = "$join" / 3,
    Split = "$split" / 3,
    // A code, and that of its lower and upper case.
    Cases = "$cases" / 3,
    InClass = "$in_class" / 2,

    // Output.
    Write = "write" / 1,
    Writeq = "writeq" / 1,
    WriteTerm = "write_term" / 2,
    Newline = "nl" / 0,
    Format = "format" / 2,
    FormatAtom = "$format_atom" / 3,
    // A list of `Name = Variable`, with `_` for a variable that occurs once.
    NameVariables = "$name_variables" / 2,
    Operators = "$operators" / 1,

    // The assumptions that are in force, as a value.
    Assumptions = "$assumptions" / 1,
    // Notes that the branch runs an implication that was built at run time, and tests whether it
    // has run one.
    NoteImplication = "$note_implication" / 0,
    HasImplied = "$has_implied" / 0,

    // Choices from outside an encapsulated search; the worker's `choices` explains them.
    Encapsulate = "$encapsulate" / 0,
    // A site, and whether it is a `\+`.
    CheckChoices = "$check_choices" / 2,
    // A stamp. It fails within another look ahead.
    LookAhead = "$look_ahead" / 1,
    // A level, a variable that is older than the value, and the value. It fails if the look ahead
    // must go on.
    NoteValue = "$note_value" / 3,

    // The typed dialect's. A term, and whether it holds no unbound variable.
    Known = "$known" / 2,
    // Likewise, and no call.
    Evaluated = "$evaluated" / 2,
    // Binds a new variable to the integer that the caller wants, if it wants one.
    Wanted = "$wanted" / 1,
    // The number of a function of the host, a tuple of its arguments in normal form, and its
    // result.
    Host = "$host" / 3,
}

impl Builtin {
    /// Whether it may give an atom that occurs in no clause.
    pub(crate) fn makes_names(self) -> bool {
        use Builtin::*;
        matches!(
            self,
            AtomCodes
                | AtomChars
                | CharCode
                | UpcaseAtom
                | DowncaseAtom
                | SplitString
                | Text
                | ReadTerm
        ) || matches!(self, NumberChars | Slice | Join | Split | FormatAtom | Operators)
    }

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
