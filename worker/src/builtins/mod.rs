//! The deterministic built-in predicates: those of ISO Prolog (ISO/IEC 13211-1, 1995) and a few
//! more, and the `$` primitives that the library is written over.
//!
//! A built-in is a method that reads its arguments and returns an [`Outcome`]. It never pushes a
//! choice point: predicates with several solutions are clauses in `core/library`. Here is the way
//! of `atom_length(abc, N)`:
//!
//! ```text
//! core/src/ir/builtin.rs   AtomLength = "atom_length" / 2     gives it a name and an arity
//! the compiler             Op::Builtin { builtin, arguments, fresh }
//! Machine::builtin         dereferences the registers into Arguments: [abc, N]
//! prolog.rs                AtomLength => self.atom_length(arguments)
//! text/mod.rs              counts 3 characters, and unifies N with 3 by unify_output
//! Machine::after_builtin   Ok(true):  go on at the next instruction
//!                          Ok(false): fail, as for atom_length(abc, 4)
//!                          Err(..):   here, throw an error term, as for atom_length(_, N)
//! ```
//!
//! A new built-in needs that entry, that arm and its method. The method must keep two rules:
//!
//! - It [claims](mod@claims) the memory for anything large before it changes any state, since it is
//!   run again from the start if there is no room.
//! - It [spends](Machine::spend) fuel in step with its work, so that turns stay short.
//!
//! This file has the dispatch, the built-ins that are called most often, and the primitives for the
//! bag and the search. A built-in must not know whether interpreted or native code called it, nor
//! which other tasks there are.

mod arithmetic;
mod claims;
mod cyclic;
mod errors;
mod lists;
mod merge_sort;
mod order;
mod prolog;
mod terms;
mod text;
mod variables;

pub(crate) use arithmetic::Evaluables;
pub(crate) use claims::Claim;
pub(crate) use errors::Fault;
pub(crate) use text::atoms::Text;

use crate::Ending;
use crate::Machine;
use crate::search::choices::HAS_IMPLIED;
use crate::unify::Unified;
use dodona_core::code::{Cell, FAIL, Label, Reg, Relation, Tag};
use dodona_core::ir::Builtin;

/// The most arguments of a built-in.
const MOST_ARGUMENTS: usize = 4;

/// A built-in's arguments, dereferenced.
#[derive(Clone, Copy)]
pub(crate) struct Arguments {
    cells: [Cell; MOST_ARGUMENTS],
    /// A bit for each argument that is an unbound variable which no other argument can reach.
    fresh: u32,
}

impl std::ops::Index<usize> for Arguments {
    type Output = Cell;
    fn index(&self, index: usize) -> &Cell {
        &self.cells[index]
    }
}

/// Why a built-in neither succeeded nor failed.
pub(crate) enum Abrupt {
    /// It throws this term.
    Throw(Cell),
    /// It has changed nothing, and will run again when the heap has this many free cells.
    NeedsCells(usize),
    /// It throws an error term.
    Fault(Fault),
    /// It succeeds once it has added this much depth.
    Deepen(u64),
    /// It ends the search.
    End(Box<Ending>),
}

impl Abrupt {
    /// Its result would not fit any limit on memory.
    pub const TOO_LARGE: Abrupt = Abrupt::NeedsCells(usize::MAX);
}

impl From<Fault> for Abrupt {
    fn from(fault: Fault) -> Abrupt {
        Abrupt::Fault(fault)
    }
}

/// Whether a built-in succeeded.
pub(crate) type Outcome = Result<bool, Abrupt>;

impl Machine {
    /// Runs the built-in of the instruction at `at`.
    #[inline(never)]
    pub(crate) fn builtin(
        &mut self,
        at: Label,
        builtin: Builtin,
        registers: &[Reg],
        fresh: u32,
    ) -> Label {
        let outcome = self.try_builtin(builtin, registers, fresh);
        self.after_builtin(at, builtin, outcome)
    }

    #[inline(always)]
    pub(crate) fn try_builtin(
        &mut self,
        builtin: Builtin,
        registers: &[Reg],
        fresh: u32,
    ) -> Outcome {
        debug_assert!(registers.len() <= MOST_ARGUMENTS);
        let mut arguments = Arguments { cells: [Cell::NIL; MOST_ARGUMENTS], fresh };
        for (argument, &reg) in arguments.cells.iter_mut().zip(registers) {
            *argument = self.deref(self.get(reg));
        }
        self.run_builtin(builtin, &arguments)
    }

    #[inline(always)]
    pub(crate) fn after_builtin(&mut self, at: Label, builtin: Builtin, outcome: Outcome) -> Label {
        match outcome {
            Ok(true) => at + 1,
            Ok(false) => FAIL,
            Err(abrupt) => self.end_abruptly(at, builtin, abrupt),
        }
    }

    #[inline(never)]
    fn end_abruptly(&mut self, at: Label, builtin: Builtin, abrupt: Abrupt) -> Label {
        match abrupt {
            Abrupt::Throw(ball) => self.throw(at, ball),
            Abrupt::Fault(fault) => {
                let ball = self.error_term(fault, builtin);
                self.throw(at, ball)
            }
            Abrupt::Deepen(cost) => self.descend(at, cost).unwrap_or(at + 1),
            Abrupt::End(ending) => self.raise(match *ending {
                Ending::Error(error) => Ending::Error(self.placed(error, at)),
                halt => halt,
            }),
            Abrupt::NeedsCells(cells) => {
                self.memory.wait_for(cells);
                self.suspend(at);
                self.pause()
            }
        }
    }

    #[inline(always)]
    fn run_builtin(&mut self, builtin: Builtin, arguments: &Arguments) -> Outcome {
        // This means something only for the built-ins whose first argument is a level.
        let level = arguments[0].height();
        match builtin {
            // These are called most often, and hold no memory beside the heap, so they make no
            // claims that would have to be ended.
            Builtin::Compare => return self.compare(arguments),
            Builtin::Identical => return Ok(self.are_identical(arguments[0], arguments[1])),
            Builtin::NotIdentical => return Ok(!self.are_identical(arguments[0], arguments[1])),
            Builtin::Before => return Ok(self.is_ordered(Relation::LESS, arguments)),
            Builtin::NotAfter => return Ok(self.is_ordered(Relation::AT_MOST, arguments)),
            Builtin::After => return Ok(self.is_ordered(Relation::GREATER, arguments)),
            Builtin::NotBefore => return Ok(self.is_ordered(Relation::AT_LEAST, arguments)),
            Builtin::Functor => return self.functor(arguments),
            Builtin::Univ => return self.univ(arguments),
            Builtin::Argument => {
                let part = self.argument_at(arguments[0], arguments[1]);
                return Ok(part.is_some_and(|part| self.unify_output(arguments, 2, part)));
            }
            Builtin::SkipList => {
                let (count, tail) = self.skip_list(arguments[0]);
                return Ok(self.unify_output(arguments, 1, Cell::int(count as i64))
                    && self.unify_output(arguments, 2, tail));
            }

            Builtin::OpenBag => self.bag.discard(level),
            Builtin::Collect => {
                self.claim_blocks(arguments[1], 1)?;
                self.collect_term(level, arguments[1]);
            }
            Builtin::CollectSum => {
                self.collect_sum(level, arguments[1], arguments[2].value() as usize)
            }
            Builtin::CollectBest => self.collect_best(level, arguments[1], arguments[2].value()),
            Builtin::CollectCount => self.bag.add_count(level),
            Builtin::NoteProof => self.bag.note_proof(level),
            Builtin::NoProof => {
                self.resume_outer_guard(level);
                return Ok(!self.bag.take_proof(level));
            }
            Builtin::ResumeOuterGuard => self.resume_outer_guard(level),
            Builtin::TakeBag => {
                if arguments[2] == Cell::NIL {
                    self.expect_partial_list(arguments[1])?;
                }
                self.reserve(self.bag.cells_within(level))?;
                let list = self.take_bag(level, false, arguments[2]);
                return Ok(self.unify_output(arguments, 1, list));
            }
            Builtin::TakeCount => {
                let count = Cell::int(self.bag.take_count(level) as i64);
                return Ok(self.unify_output(arguments, 1, count));
            }
            Builtin::Caught => {
                let balls = self.take_bag(level, false, Cell::NIL);
                return Ok(balls.is(Tag::List)
                    && self.unify_output(arguments, 1, self.heap.field(balls, 0)));
            }
            Builtin::Wanted => {
                if let Some(value) = self.want().and_then(|want| want.value) {
                    self.bind(arguments[0], value);
                }
            }
            Builtin::Encapsulate => self.encapsulate(),
            Builtin::CheckChoices => {
                return self.check_choices(arguments[0], arguments[1] == Cell::TRUE);
            }
            Builtin::LookAhead => return Ok(self.look_ahead(arguments[0])),
            Builtin::NoteValue => return Ok(self.note_value(level, arguments[1], arguments[2])),
            Builtin::NoteImplication => self.thunks |= HAS_IMPLIED,
            Builtin::HasImplied => return Ok(self.thunks & HAS_IMPLIED != 0),
            Builtin::Known | Builtin::Evaluated => {
                let known = Cell::boolean(self.is_known(arguments[0], builtin == Builtin::Known));
                return Ok(self.unify_output(arguments, 1, known));
            }
            Builtin::KnownWithin => {
                let mut budget = arguments[1].value() as usize;
                let known = Cell::boolean(self.is_known_within(arguments[0], &mut budget));
                return Ok(self.unify_output(arguments, 2, known));
            }
            Builtin::Host => {
                let result = self.call_host(arguments[0].value() as usize, arguments[1])?;
                return Ok(self.unify_output(arguments, 2, result));
            }
            Builtin::Throw => {
                // The ball is copied again when it is caught.
                self.claim_blocks(arguments[0], 2)?;
                return Err(Abrupt::Throw(arguments[0]));
            }
            _ => return self.prolog_builtin(builtin, arguments),
        }
        Ok(true)
    }

    /// Unifies an argument with a result. A fresh argument is bound with no occurs check, so the
    /// result must not contain it.
    #[inline(always)]
    pub(crate) fn unify_output(
        &mut self,
        arguments: &Arguments,
        index: usize,
        value: Cell,
    ) -> bool {
        if arguments.fresh >> index & 1 == 1 {
            self.bind(arguments[index], value);
            return true;
        }
        self.unify(arguments[index], value) == Unified::Yes
    }

    /// Makes sure that a large result fits within the limit on memory. Must come before any change.
    #[inline]
    pub(crate) fn reserve(&self, cells: usize) -> Result<(), Abrupt> {
        if cells < 4096 || cells <= self.heap.room() {
            Ok(())
        } else {
            Err(Abrupt::NeedsCells(cells))
        }
    }
}
