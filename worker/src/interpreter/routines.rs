//! Dispatches the procedures that the worker implements, and has the small ones.

use crate::Machine;
use crate::Stop;
use crate::lazy::equality::Equation;
use crate::machine::heap::dereference;
use crate::machine::turn::Event;
use dodona_core::code::{Cell, ClosureKind, FAIL, Kind, Label, Operation, Relation, Routine, Tag};
use dodona_core::syntax::WriteOptions;

impl Machine {
    #[inline(never)]
    pub(crate) fn routine(&mut self, routine: Routine) -> Label {
        let [first, second, third, fourth, fifth] =
            std::array::from_fn(|index| self.registers[index]);
        let equation = Equation { left: first, right: second, of_type: third, site: fourth };
        match routine {
            Routine::Exhausted => {
                self.then(Routine::Exhausted, &[]);
                self.halt(Event::Stop(Stop::Exhausted))
            }
            Routine::Update => {
                self.bind(first, self.result);
                self.proceed()
            }
            Routine::LeaveOutside => {
                self.set_nesting(first);
                self.proceed()
            }
            Routine::CatchUp => self.catch_up(first, second, third.value() as u32),
            Routine::Want => self.check_want([first, second, third]),
            Routine::Unify => {
                let unified = self.unify(first, second);
                self.finish_unifying(unified)
            }
            Routine::Normalize => self.normalize(first),
            Routine::EvaluateAll => self.evaluate_all(first, false),
            Routine::Yield => self.give(first),
            Routine::Require if self.result == first => self.proceed(),
            Routine::Require => FAIL,
            Routine::Solve => self.solve(Operation::LAZY[first.value() as usize], second, third),
            Routine::Constrain => self.constrain(Relation(first.value() as u8), second, third),
            Routine::Cap => self.cap(Relation(first.value() as u8), second),
            Routine::Guess => self.guess_next(first, second.value(), third, fourth),
            Routine::GuessDivisor => self.guess_divisor(first, second.value(), third),
            Routine::Equal => self.equal(equation),
            Routine::EqualStepwise => self.equal_stepwise(equation),
            Routine::EqualFields if self.result == Cell::TRUE => {
                self.equal_fields(equation, fifth.value() as usize)
            }
            Routine::EqualFields => self.proceed(),
            Routine::Differ => self.differ(equation, fifth.value() as usize),
            Routine::GuessAtom => self.cannot_guess(first, "a value of type `atom`"),
            Routine::Fact => self.step(Routine::Fact.label()).unwrap_or_else(|| self.proceed()),
            Routine::Answer if self.is_cyclic(first) => self.refuse_cyclic_answer(),
            Routine::Answer if self.has_thunks() => {
                self.then(Routine::Report, &[first]);
                self.normalize(first)
            }
            Routine::Answer | Routine::Report if self.output.may_tally() => {
                self.output.tally();
                FAIL
            }
            Routine::Answer | Routine::Report => {
                self.result = first;
                self.spend(32);
                self.halt(Event::Answer)
            }
            Routine::Write => match self.text_of(first, WriteOptions::WRITE) {
                Some(text) => {
                    self.write(&text);
                    self.proceed()
                }
                None => self.out_of_memory(),
            },
            Routine::Newline => {
                self.write(b"\n");
                self.proceed()
            }
            Routine::Class => {
                let list = self.take_bag(first.height(), true, Cell::NIL);
                self.give(list)
            }
            Routine::CutOffGuard => self.cut_off_guard(first.value() as u64),
            Routine::Raise => self.report_ending(),
            Routine::Unwind => self.unwind(first.height(), second.height()),
            Routine::CallTerm => self.call_term(first, second),
        }
    }

    /// Evaluates the accumulator of a long loop, unless that could guess or be in vain. `function`
    /// wraps it.
    fn catch_up(&mut self, accumulator: Cell, function: Cell, argument: u32) -> Label {
        let header = self.heap.key(self.deref(function));
        let needs =
            |kind: &ClosureKind| kind.needs.checked_shr(argument).is_some_and(|bits| bits & 1 == 1);
        let is_needed = function == Cell::NIL
            || header.has_kind(Kind::Closure)
                && needs(&self.image.code.closures[header.id() as usize]);
        if is_needed && self.is_known(accumulator, true) {
            self.evaluate(accumulator)
        } else {
            self.proceed()
        }
    }

    /// Transfers to the function value in register 0.
    pub(crate) fn apply(&mut self, arguments: usize, site: u32) -> Label {
        let function = self.inspect(0);
        let header = self.heap.key(function);
        if !header.has_kind(Kind::Closure) {
            let hint = "functions are never guessed: bind it to a function, a constructor or a `lambda` first";
            return self.raise_at(
                "unknown-function",
                site,
                "`apply` was given a function that is unknown",
                hint,
            );
        }
        self.registers.copy_within(1..=arguments, 0);
        let captured = &self.heap[self.heap.fields(function)];
        self.registers[arguments..arguments + captured.len()].copy_from_slice(captured);
        self.image.code.closures[header.id() as usize].entry
    }

    /// Prolog's `call/N`. What is not a predicate's goal goes to the library's `'$call_other'/2`.
    pub(crate) fn call_term(&mut self, goal: Cell, extra: Cell) -> Label {
        let goal = self.deref(goal);
        let mut extra = extra;
        let mut assumed = Cell::NIL;
        if self.image.code.uses.assumptions {
            let cell = self.deref(extra).index();
            assumed = self.heap[cell];
            extra = self.heap[cell + 1];
        }
        let key = self.heap.key(goal);
        let fields = self.heap.fields(goal);
        let heap = &self.heap[..];
        let mut rest = self.deref(extra);
        let mut arity = 0;
        let extras = std::iter::from_fn(|| {
            let cell = rest.is(Tag::List).then_some(rest.index())?;
            rest = dereference(heap, heap[cell + 1]);
            Some(heap[cell])
        });
        // There are registers for the arguments of any predicate, so what does not fit calls none.
        for argument in heap[fields].iter().copied().chain(extras) {
            if let Some(register) = self.registers.get_mut(arity) {
                *register = argument;
            }
            arity += 1;
        }
        if let Some(register) = self.registers.get_mut(arity) {
            *register = assumed;
        }
        let callable = &self.image.code.callable;
        let header =
            key.has_kind(Kind::Name).then(|| Cell::constant(Kind::Name, key.id(), arity as u32));
        header.and_then(|header| callable.get(&header).copied()).unwrap_or_else(|| {
            self.registers[..3].copy_from_slice(&[goal, extra, assumed]);
            let other = self
                .image
                .symbols
                .find("$call_other")
                .and_then(|name| callable.get(&Cell::functor(name, 2)));
            *other.expect("the library defines it")
        })
    }
}
