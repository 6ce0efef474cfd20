//! The instruction set, which clauses and rules of both dialects lower to.
//!
//! Instructions work on numbered registers. A procedure finds its arguments in the first registers,
//! and a function leaves its value in the machine's *result*. There are no environments: whatever
//! must outlive a call, a choice point or a pause is saved in an immutable *frame*, which holds the
//! label to go on at and the registers that are [live](super::Code::live) there. So any instruction
//! can be put off, to evaluate a thunk or to collect garbage, by pushing a frame for its own label.
//!
//! An instruction that inspects a register first replaces it by what it is bound to.

use super::{Bounds, Cell, Operation, Relation, Routine, Sorts, Tag};
use crate::ir::Builtin;

/// A register's number.
pub type Reg = u32;

/// An index into [`Code::ops`](super::Code::ops).
pub type Label = u32;

/// Backtracks.
pub const FAIL: Label = 0;
/// Leaves the machine's loop.
pub const HALT: Label = 1;
/// In place of a label: the instruction does what the case calls for itself, and then runs again.
pub const HANDLE: Label = Label::MAX;
/// In place of the slow path of [`Op::Arithmetic`]: the result is a thunk.
pub const SUSPEND: Label = Label::MAX - 1;

/// A run of entries in one of the code's side tables.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Slice {
    /// The first.
    pub start: u32,
    /// How many.
    pub len: u32,
}

impl Slice {
    /// Appends `entries` to `table`.
    pub fn append<T>(table: &mut Vec<T>, entries: impl IntoIterator<Item = T>) -> Slice {
        let start = table.len();
        table.extend(entries);
        Slice { start: start as u32, len: (table.len() - start) as u32 }
    }

    /// Its indices.
    #[inline(always)]
    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.start as usize + self.len as usize
    }
}

/// An input of arithmetic.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operand {
    /// A register.
    Reg(Reg),
    /// A constant.
    Int(i32),
}

/// One cell of a term under construction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Item {
    /// An immediate, or a pointer that counts from the term's first cell.
    Cell(Cell),
    /// The content of a register.
    Reg(Reg),
    /// A new variable, which is also put in a register.
    Variable(Reg),
}

/// One way out of an [`Op::Switch`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Case {
    /// The immediate or header that selects it; [`Cell::CONS`] for a list cell.
    pub key: Cell,
    /// The first of the registers that receive the term's arguments.
    pub fields: Reg,
    /// Where to go.
    pub target: Label,
}

/// A transfer of control to a procedure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// The procedure's first instruction.
    pub target: Label,
    /// The registers that hold its arguments.
    pub arguments: Slice,
    /// Pairs of a target and a source register that, copied in order, put the arguments in place.
    pub moves: Slice,
}

/// An instruction. Unless it says otherwise, the next one follows it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Op {
    /// Goes back to the newest choice point.
    Fail,
    /// Leaves the machine's loop.
    Halt,
    Jump(Label),
    /// Copies a register.
    Move {
        to: Reg,
        from: Reg,
    },
    /// Puts a constant in a register.
    Load {
        to: Reg,
        value: Cell,
    },
    /// Puts an unbound variable on the heap.
    NewVariable(Reg),
    /// Puts `items` on the heap, and points to the first with `tag`. `calls` says how many thunks
    /// are among them.
    Build {
        to: Reg,
        tag: Tag,
        items: Slice,
        calls: u32,
    },

    /// Branches on a term's outermost constructor. `cases` are sorted by key; `pending` is for a
    /// thunk.
    Switch {
        on: Reg,
        cases: Slice,
        otherwise: Label,
        unbound: Label,
        pending: Label,
    },
    /// Evaluates a term to its outermost constructor, or to an unbound variable.
    Force(Reg),
    /// Goes on if both are the same immediate; `different` is for terms that differ in their
    /// outermost layer.
    Same {
        left: Reg,
        right: Reg,
        /// Whether `different` is also for structures with a clash among their arguments, in code
        /// without thunks.
        deep: bool,
        different: Label,
        unsure: Label,
    },
    /// Goes on if the term is of one of these sorts.
    Test {
        on: Reg,
        sorts: Sorts,
        otherwise: Label,
    },
    /// Goes to `found` if an unbound variable occurs in a term.
    Occurs {
        variable: Reg,
        term: Reg,
        found: Label,
    },
    /// Binds an unbound variable, with no occurs check.
    Bind {
        variable: Reg,
        value: Reg,
    },
    /// General unification, which evaluates the thunks that it meets.
    Unify {
        left: Reg,
        right: Reg,
    },

    /// Evaluates a term to an integer, by guessing if need be.
    Integer(Reg),
    /// One operation on numbers. `slow` is for an operand or a result that is neither a small
    /// integer nor, in Prolog, an everyday float.
    Arithmetic {
        operation: Operation,
        to: Reg,
        left: Operand,
        right: Operand,
        slow: Label,
    },
    /// Goes on if the relation holds between two numbers. `slow` is as for [`Op::Arithmetic`].
    Compare {
        relation: Relation,
        left: Operand,
        right: Operand,
        otherwise: Label,
        slow: Label,
    },
    /// Goes to the label if the caller wants certain values of this function.
    IfWanted(Label),
    /// Goes to `then` if the caller will fail unless this function's value is `value`.
    IfExpected {
        value: Cell,
        then: Label,
    },
    /// Fails if the caller wants no value within these bounds.
    Within(Bounds),

    /// Counts a clause or a rule: adds one to the depth, and spends fuel.
    Step,
    /// Spends fuel without adding depth, so that a loop with no step can still be paused.
    Poll,
    /// Notes that a step would be taken here, or goes to the label if the limit on depth would
    /// refuse it.
    Reach(Label),
    /// Pushes a choice point, whose alternative is the label.
    Try(Label),
    /// Saves the height of the stack of choice points.
    Level(Reg),
    /// Removes the choice points above a level, in every task.
    Cut(Reg),
    /// Waits for the tasks to the left that search above a level, and takes over what they
    /// collected.
    Gather(Reg),
    /// Starts to measure the greatest depth within a guard.
    OpenGuard {
        level: Reg,
        saved: Reg,
    },
    /// Ends a guard: the branch goes on from the greatest depth that was reached within it.
    CloseGuard(Reg),
    /// Notes that backtracking has come back into a guard that was closed.
    ReopenGuard(Reg),
    /// Ends the goal of a `catch/3`, whose choice point lies between two levels. A frame for this
    /// instruction is what `throw/1` looks for.
    EndCatch {
        outer: Reg,
        inner: Reg,
    },
    /// Binds a new variable, to mark on the trail where a `\+` begins.
    Mark(Reg),
    /// Raises an error if a variable older than the mark has since been bound.
    CheckSound {
        mark: Reg,
        site: u32,
    },
    /// Notes that an `eta` or a conditional rule makes its choice.
    Choose,
    /// Takes the number of encapsulated searches around the running code, to stamp a thunk with.
    Nesting(Reg),
    /// Starts to evaluate a thunk that was made outside the current encapsulated search. The choice
    /// points above `level`, which looked ahead for a second value, are done with.
    EnterOutside {
        level: Reg,
        stamp: Reg,
    },
    /// Goes to the label if the machine records a derivation or a tree, which must see each call
    /// return.
    IfWatched(Label),

    /// Pushes a frame for the next instruction, and transfers.
    Call(Transfer),
    /// Transfers, and pushes nothing: the WAM's `execute`.
    TailCall(Transfer),
    /// Takes the result of the function that was just called.
    Result(Reg),
    /// Unifies that result with a constant.
    Expect(Cell),
    /// Goes on at the newest frame.
    Proceed,
    /// Makes an evaluated term the result, and goes on at the newest frame.
    Return(Reg),
    /// Evaluates a term, and returns its value as [`Op::Return`] does.
    Enter(Reg),
    /// Transfers to the function value in register 0, whose arguments follow it.
    Apply {
        arguments: u32,
        site: u32,
    },
    /// Tries the clauses of an [`IndexedCall`](super::IndexedCall) that may match the arguments.
    /// After those come the level to cut to, and the two ends of the range of rows that is left. It
    /// is its own alternative, with a smaller range.
    Select {
        call: u32,
        arity: u32,
    },
    /// Runs a deterministic built-in predicate. `fresh` has a bit for each argument that is an
    /// unbound variable which no other argument can reach.
    Builtin {
        builtin: Builtin,
        arguments: Slice,
        fresh: u32,
    },
    /// Runs a procedure that the worker implements.
    Routine(Routine),
}

impl Op {
    /// Whether the next instruction may follow it.
    pub fn falls_through(&self) -> bool {
        use Op::*;
        let ends = matches!(
            self,
            Fail | Halt | Jump(_) | Switch { .. } | TailCall(_) | Proceed | Return(_) | Enter(_)
        );
        !ends && !matches!(self, Apply { .. } | Select { .. } | Routine(_))
    }

    /// The labels within its own procedure, apart from those of a switch's cases.
    pub(crate) fn labels_mut(&mut self) -> impl Iterator<Item = &mut Label> {
        use Op::*;
        let labels = match self {
            Jump(label) | IfWanted(label) | IfWatched(label) | Reach(label) | Try(label) => {
                [Some(label), None, None]
            }
            Test { otherwise: label, .. } | Occurs { found: label, .. } => {
                [Some(label), None, None]
            }
            Arithmetic { slow: label, .. } | IfExpected { then: label, .. } => {
                [Some(label), None, None]
            }
            Same { different, unsure, .. } => [Some(different), Some(unsure), None],
            Compare { otherwise, slow, .. } => [Some(otherwise), Some(slow), None],
            Switch { otherwise, unbound, pending, .. } => {
                [Some(otherwise), Some(unbound), Some(pending)]
            }
            _ => [None, None, None],
        };
        labels.into_iter().flatten().filter(|label| **label < SUSPEND)
    }
}
