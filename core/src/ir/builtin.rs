//! The predicates that the compiler or the worker implements. All else is written in the library.
//!
//! A name that starts with `$` is a primitive for the library or the compiler. The others take the
//! arguments that the manual gives them. Below, a *level* is a height in the stack of choice
//! points, and a *guard* is a goal whose failure or first solution decides what happens next.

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
    // Control, from which the library makes `findall/3`, `catch/3` and `*->`. The compiler turns
    // these into instructions. A `Level` or `Saved` that one of them gives must go to a variable at
    // its first occurrence.
    //
    // (Level): gives the current level.
    Level = "$level" / 1,
    // (Level): cuts back to the level.
    CutTo = "$cut" / 1,
    // (Level): waits for the tasks to the left, and takes over what they collected for the level.
    Gather = "$gather" / 1,
    // (Level, Saved): starts to measure a guard's depth, and gives the outer guard's measure.
    OpenGuard = "$open_guard" / 2,
    // (Saved): ends that measuring.
    CloseGuard = "$close_guard" / 1,
    // (Level, Saved): closes a guard whose choice points stay.
    LeaveGuard = "$leave_guard" / 2,
    // (Outer, Inner): leaves a `catch/3`, given the levels before and after its choice point. It
    // must follow a call directly.
    EndCatch = "$end_catch" / 2,
    // Adds one to the depth.
    Step = "$step" / 0,
    // (Goal, Extra): calls a term, with a list of further arguments.
    CallTerm = "$call_term" / 2,
    // (Ball).
    Throw = "$throw" / 1,
    // (Level, Ball): takes the ball that was thrown to the `catch/3` at the level, if any.
    Caught = "$caught" / 2,

    // The bag, which keeps terms across backtracking. The first argument of each is the level that
    // the terms are collected for.
    OpenBag = "$open_bag" / 1,
    // (Level, Term): adds a copy of the term.
    Collect = "$collect" / 2,
    // (Level): counts a solution.
    CollectCount = "$collect_count" / 1,
    // (Level, Number, Length): collects the number. Once the bag has `Length` terms, an integer is
    // added to the last instead.
    CollectSum = "$collect_sum" / 3,
    // (Level, Rank-Witness, Sign): collects the pair. Of two in a row whose ranks are integers,
    // only the greater is kept if `Sign` is 1, and the lesser if it is -1. A tie keeps the first.
    CollectBest = "$collect_best" / 3,
    // (Level, List, Tail): gives the terms as a list that ends in `Tail`.
    TakeBag = "$take_bag" / 3,
    // (Level, Count).
    TakeCount = "$take_count" / 2,
    // (Level): these note that the condition of a `*->` has had a solution, and test that it has
    // had none.
    NoteProof = "$note_proof" / 1,
    NoProof = "$no_proof" / 1,
    // (Level): follows the closing of a guard that may have been reopened, and gives the guard
    // around it its measure back.
    ResumeOuterGuard = "$resume_outer_guard" / 1,

    // Arithmetic and comparisons, on two terms, and type tests, on one. The compiler gives them a
    // fast path in line.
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
    //
    // Succeeds if the search has a limit on depth.
    DepthLimited = "$depth_limited" / 0,
    // Succeeds, except under `deepening`, where `catch/3` is an error.
    MayCatch = "$may_catch" / 0,
    // (Cost): adds to the depth.
    Deepen = "$deepen" / 1,
    Halt = "halt" / 1,
    GetTime = "get_time" / 1,
    // (Term, Number): evaluates like `is`, but fails on a term that is not arithmetic.
    Value = "$value" / 2,

    // Making terms and taking them apart.
    Functor = "functor" / 3,
    // (N, Term, Argument): `arg/3` for a known `N`.
    Argument = "$arg" / 3,
    Univ = "=.." / 2,
    CopyTerm = "copy_term" / 2,
    TermVariables = "term_variables" / 2,
    Ground = "ground" / 1,
    Acyclic = "$acyclic" / 1,
    // These two are used only with the occurs check off. The first is `unify_with_occurs_check/2`,
    // and the second raises an error if a goal's control constructs form a cycle.
    UnifyChecked = "$unify_checked" / 2,
    FiniteGoal = "$finite_goal" / 1,
    // (List, Count, Tail): gives the number of list cells, and what follows them.
    SkipList = "$skip_list" / 3,
    // (Length, List): gives a list of new variables.
    MakeList = "$make_list" / 2,

    // The standard order. The comparisons take two terms, and the sorts end with a list and its
    // sorted form.
    Compare = "compare" / 3,
    Before = "@<" / 2,
    NotAfter = "@=<" / 2,
    After = "@>" / 2,
    NotBefore = "@>=" / 2,
    Sort = "sort" / 2,
    SortOn = "sort" / 4,
    MSort = "msort" / 2,
    KeySort = "keysort" / 2,

    // Text. Each takes an atom, a number or a text first, and gives what it makes of that last. The
    // conversions to codes and characters also run backwards.
    AtomCodes = "atom_codes" / 2,
    AtomChars = "atom_chars" / 2,
    CharCode = "char_code" / 2,
    AtomLength = "atom_length" / 2,
    NumberCodes = "number_codes" / 2,
    NumberChars = "number_chars" / 2,
    UpcaseAtom = "upcase_atom" / 2,
    DowncaseAtom = "downcase_atom" / 2,
    SplitString = "split_string" / 4,
    // (Text, Atom): gives any text as an atom.
    Text = "$text" / 2,
    // (Text, Number): fails if the text is no number.
    ParseNumber = "$parse_number" / 2,
    // (Text, Term, Names): reads a term, and gives the names of its variables.
    ReadTerm = "$read_term" / 3,
    // (Text, Start, Length, Part).
    Slice = "$slice" / 4,
    // (Text, Part-Start, Positions): gives the part's positions in one stretch of the text, from
    // `Start`. The list ends in `from(Next)` if there is more to search.
    Occurrences = "$occurrences" / 3,
    // (Left, Right, Atom).
    Concat = "$concat" / 3,
    // (Parts, Separator, Atom).
    Join = "$join" / 3,
    // (Text, Separator, Parts).
    Split = "$split" / 3,
    // (Code, Lower, Upper): gives the codes of a character's two cases.
    Cases = "$cases" / 3,
    // (Code, Class): tests for a class such as `alpha`.
    InClass = "$in_class" / 2,

    // Output. Each takes what is to be written, and then any options or arguments.
    Write = "write" / 1,
    Writeq = "writeq" / 1,
    WriteTerm = "write_term" / 2,
    Newline = "nl" / 0,
    Format = "format" / 2,
    // (Format, Arguments, Atom): gives what `format/2` would write.
    FormatAtom = "$format_atom" / 3,
    // (Term, Names): gives a list of `Name = Variable`, with `_` for a variable that occurs once.
    NameVariables = "$name_variables" / 2,
    // (List): gives every `op(Priority, Type, Name)` that is in force.
    Operators = "$operators" / 1,

    // Prolog's assumptions.
    //
    // (Saved): gives those that are in force, as a value.
    Assumptions = "$assumptions" / 1,
    // These note that the branch runs an implication that was built at run time, and test whether
    // it has run one.
    NoteImplication = "$note_implication" / 0,
    HasImplied = "$has_implied" / 0,

    // Choices from outside an encapsulated search; the worker's `choices` explains them.
    //
    // Marks the start of such a search.
    Encapsulate = "$encapsulate" / 0,
    // (Site, IsNegation): raises an error at the site if a solution has made such a choice.
    CheckChoices = "$check_choices" / 2,
    // (Stamp): starts to look ahead at a thunk with this stamp. It fails within another look ahead.
    LookAhead = "$look_ahead" / 1,
    // (Level, Older, Value): notes a value of the thunk; `Older` is a variable made before it. It
    // fails if the look ahead must go on.
    NoteValue = "$note_value" / 3,

    // For the typed dialect.
    //
    // (Term, Bool): whether the term holds no unbound variable.
    Known = "$known" / 2,
    // (Term, Bool): whether the term holds neither an unbound variable nor a thunk.
    Evaluated = "$evaluated" / 2,
    // (Term, Count, Bool): whether the term has at most so many cells, and no unbound variable.
    KnownWithin = "$known_within" / 3,
    // (Variable): binds a new variable to the integer that the caller wants, if it wants one.
    Wanted = "$wanted" / 1,
    // (Number, Arguments, Result): calls a function of the host on a tuple in normal form.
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
                | NumberChars
                | Slice
                | Join
                | Split
                | FormatAtom
                | Operators
        )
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
