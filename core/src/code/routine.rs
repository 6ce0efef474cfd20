//! Procedures that the worker implements. Each has a fixed label, so it can be called, or waited
//! for in a frame or a choice point, like compiled code.

use super::{HALT, Label};

macro_rules! routines {
    ($($(#[$doc:meta])* $name:ident / $arity:literal,)*) => {
        /// A procedure that the worker implements; the comments name its arguments.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Routine { $($(#[$doc])* $name,)* }

        impl Routine {
            /// All of them, in the order of their labels.
            pub const ALL: &[Routine] = &[$(Routine::$name),*];

            /// Its number of arguments.
            pub const fn arity(self) -> u32 {
                match self { $(Routine::$name => $arity,)* }
            }
        }
    };
}

routines! {
    /// The alternative of the oldest choice point: the task is done.
    Exhausted / 0,
    /// `(thunk)`: overwrites the thunk with the result.
    Update / 1,
    /// `(nesting)`: ends the evaluation of a thunk from outside an encapsulated search, and passes
    /// the result on.
    LeaveOutside / 1,
    /// `(accumulator, function, argument)`: evaluates an accumulator that holds no unknown, if
    /// `function` is `[]` or surely needs that argument.
    CatchUp / 3,
    /// `(value or [], low, high)`: the result must be that value; or else within those bounds, or
    /// unbound.
    Want / 3,
    /// `(left, right)`.
    Unify / 2,
    /// `(term)`: evaluates it to normal form.
    Normalize / 1,
    /// `(term)`: evaluates the thunks that one walk over it meets.
    EvaluateAll / 1,
    /// `(value)`: makes it the result.
    Yield / 1,
    /// `(value)`: fails unless it is the result.
    Require / 1,
    /// `(operation, left, right)`: arithmetic for a caller that wants certain values.
    Solve / 3,
    /// `(relation, left, right)`: a comparison that must hold.
    Constrain / 3,
    /// `(relation, term)`: evaluates one operand of a maximum or a minimum. The bound that is
    /// wanted of the whole holds for the operand too, on the side that the relation says.
    Cap / 2,
    /// `(variable, next, low, high)`: guesses an integer.
    Guess / 4,
    /// `(variable, next, product)`: guesses a divisor.
    GuessDivisor / 3,
    /// `(left, right, type, site)`: `eq`.
    Equal / 4,
    /// `(left, right, type, site)`: `eq`, one layer at a time.
    EqualStepwise / 4,
    /// `(left, right, type, site, field)`: if the result is `true`, `eq` on the fields from this
    /// one on.
    EqualFields / 5,
    /// `(left, right, type, site, constructor)`: makes the two differ.
    Differ / 5,
    /// `(site)`: the error of guessing at `atom`.
    GuessAtom / 1,
    /// `(row)`: counts a fact of a clause index, whose head has unified. Only a watcher asks which
    /// it is.
    Fact / 1,
    /// `(tuple)`: evaluates the query's variables and reports them.
    Answer / 1,
    /// `(tuple)`: reports them.
    Report / 1,
    /// `(term)`: writes a term that is in normal form.
    Write / 1,
    /// Writes a line break.
    Newline / 0,
    /// `(level)`: the list of the distinct terms collected above a level.
    Class / 1,
    /// `(depth)`: gives up a branch within a guard, which needs that depth.
    CutOffGuard / 1,
    /// Reports the error that was raised.
    Raise / 0,
    /// `(outer, inner)`: backtracks to the `catch/3` between two levels, with the ball that was
    /// thrown.
    Unwind / 2,
    /// `(goal, arguments)`: Prolog's `call/N`, with the extra arguments in a list.
    CallTerm / 2,
}

impl Routine {
    /// Where it is.
    pub const fn label(self) -> Label {
        HALT + 1 + self as Label
    }
}
