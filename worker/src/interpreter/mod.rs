//! The interpreter: one `match` on the instruction at a label, which gives the next label.
//!
//! It plays the part of the WAM's emulator (Warren, 1983), and defines what each instruction means:
//! native code does only the common cases, and comes back here for the rest. An instruction has its
//! common case in this file, and its other cases in the module of its subject.
//!
//! ```text
//! len([_|T], N0, N) :- N1 is N0 + 1, len(T, N1, N).         r0 = [a,b], r1 = 0
//!
//! Switch r0          a list cell: its fields go to r3 and r4
//! Step               one more unit of depth, one less of fuel
//! Arithmetic r5      two small integers, so r5 = 1
//! TailCall len       r0 = r4, r1 = r5, and back to the switch
//! ```
//!
//! An instruction that cannot finish now, because it meets a thunk or the fuel is spent, pushes a
//! frame for its own label and returns another. It then runs again from its start, so it must not
//! have changed anything yet.

mod routines;
pub(crate) mod select;

use crate::Machine;
use crate::unify::Unified;
use dodona_core::code::*;

impl Machine {
    /// Runs from a label until something halts the machine.
    pub(crate) fn interpret(&mut self, code: &Code, mut at: Label) {
        while at != HALT {
            at = self.execute(code, at);
        }
    }

    #[inline(always)]
    pub(crate) fn get(&self, reg: Reg) -> Cell {
        self.registers[reg as usize]
    }

    #[inline(always)]
    pub(crate) fn set(&mut self, reg: Reg, value: Cell) {
        self.registers[reg as usize] = value;
    }

    /// A register's term, dereferenced. The register is updated, so the next look is quicker.
    #[inline(always)]
    pub(crate) fn inspect(&mut self, reg: Reg) -> Cell {
        let mut term = self.get(reg);
        if term.is_indirect() {
            term = self.deref(term);
            self.set(reg, term);
        }
        term
    }

    #[inline(always)]
    pub(crate) fn operand(&mut self, operand: Operand) -> Cell {
        match operand {
            Operand::Reg(reg) => self.inspect(reg),
            Operand::Int(value) => Cell::int(value.into()),
        }
    }

    /// Runs one instruction, and returns the label of the next.
    #[inline(always)]
    pub(crate) fn execute(&mut self, code: &Code, at: Label) -> Label {
        let next = at + 1;
        let unless = |holds: bool, otherwise: Label| if holds { next } else { otherwise };
        match code.ops[at as usize] {
            Op::Fail => return self.backtrack(),
            Op::Halt => return HALT,
            Op::Jump(target) => return target,
            Op::Move { to, from } => self.set(to, self.get(from)),
            Op::Load { to, value } => self.set(to, value),
            Op::NewVariable(to) => self.registers[to as usize] = self.new_variable(),
            Op::Build { to, tag, items, calls } => {
                self.registers[to as usize] = self.build(tag, &code.items[items.range()]);
                self.thunks += calls as u64;
            }

            Op::Switch { on, cases, otherwise, unbound, pending } => {
                let term = self.inspect(on);
                return match term.tag() {
                    Tag::Var => unbound,
                    Tag::Thunk | Tag::BlackHole if pending == HANDLE => self.evaluate_for(at, term),
                    Tag::Thunk | Tag::BlackHole => pending,
                    _ => self.switch(term, &code.cases[cases.range()]).unwrap_or(otherwise),
                };
            }
            Op::Force(reg) => {
                let term = self.inspect(reg);
                if term.is_indirect() && !term.is(Tag::Var) {
                    return self.evaluate_for(at, term);
                }
            }
            Op::Same { left, right, deep, different, unsure } => {
                let left = self.inspect(left);
                let right = self.inspect(right);
                if left != right || !left.is_immediate() {
                    let known = !left.is_indirect()
                        && !right.is_indirect()
                        && self.heap.key(left) != self.heap.key(right);
                    let clashes = || deep && !code.uses.thunks && self.records_clash(left, right);
                    return if known || clashes() { different } else { unsure };
                }
            }
            Op::Test { on, sorts, otherwise } => {
                let term = self.inspect(on);
                return unless(sorts.includes(self.heap.sort(term)), otherwise);
            }
            Op::Occurs { variable, term, found } => {
                return unless(!self.occurs(self.get(variable), self.get(term)), found);
            }
            Op::Bind { variable, value } => self.bind(self.get(variable), self.get(value)),
            Op::Unify { left, right } => {
                return self.unify_for(next, self.get(left), self.get(right));
            }

            Op::Integer(reg) => {
                let term = self.inspect(reg);
                return self.demand_integers(at, [term]).unwrap_or(next);
            }
            Op::Arithmetic { operation, to, left, right, slow } => {
                let left = self.operand(left);
                let right = self.operand(right);
                match on_small_integers(operation, left, right) {
                    Some(value) => self.set(to, value),
                    None if slow == SUSPEND => {
                        self.registers[to as usize] =
                            self.suspend_arithmetic(operation, left, right)
                    }
                    None if slow == HANDLE => {
                        return self.general_arithmetic(at, operation, to, left, right);
                    }
                    None => match self.on_floats(operation, left, right) {
                        Some(value) => self.set(to, value),
                        None => return slow,
                    },
                }
            }
            Op::Compare { relation, left, right, otherwise, slow } => {
                let left = self.operand(left);
                let right = self.operand(right);
                return if left.is(Tag::Int) && right.is(Tag::Int) {
                    unless(relation.accepts(left.value().cmp(&right.value())), otherwise)
                } else if slow == HANDLE {
                    let pending = self.demand_integers(at, [left, right]);
                    pending.unwrap_or_else(|| {
                        unless(relation.accepts(self.compare_integers(left, right)), otherwise)
                    })
                } else {
                    let floats = self.as_float(left).zip(self.as_float(right));
                    floats
                        .and_then(|(a, b)| a.partial_cmp(&b))
                        .map_or(slow, |order| unless(relation.accepts(order), otherwise))
                };
            }
            Op::IfWanted(wanted) => return unless(self.want().is_none(), wanted),
            Op::IfExpected { value, then } => {
                let continuation = self.stack.label(self.stack.frame());
                return unless(code.ops[continuation as usize] != Op::Expect(value), then);
            }
            Op::Within(bounds) => {
                let is_refused =
                    self.want().is_some_and(|want| want.bounds.meet(bounds).is_empty());
                return unless(!is_refused, FAIL);
            }

            Op::Step => return self.step(at).unwrap_or(next),
            Op::Poll => return self.poll(at).unwrap_or(next),
            Op::Reach(refused) if self.refuses_reach() => return refused,
            Op::Reach(_) => self.depth.note_skipped_step(),
            Op::Try(alternative) => {
                self.suspend(alternative);
                return unless(!self.make_choice(), FAIL);
            }
            Op::Level(to) => self.set(to, Cell::level(self.stack.level())),
            Op::Cut(level) => return self.cut(at, self.get(level).height()).unwrap_or(next),
            Op::Gather(level) => return self.gather(at, self.get(level).height()).unwrap_or(next),
            Op::OpenGuard { level, saved } => {
                self.registers[saved as usize] = self.depth.open_guard(self.get(level).height())
            }
            Op::CloseGuard(saved) => self.close_guard(self.get(saved)),
            Op::ReopenGuard(level) => {
                return self.reopen_guard(at, self.get(level).height()).unwrap_or(next);
            }
            Op::EndCatch { outer, inner } => {
                self.end_catch(self.get(outer).height(), self.get(inner).height())
            }
            Op::Mark(mark) => self.mark_negation(self.get(mark)),
            Op::CheckSound { mark, site } => {
                return self.check_sound(self.get(mark), site).unwrap_or(next);
            }
            Op::Choose => self.thunks |= crate::search::choices::CHOSE,
            Op::Nesting(to) => self.set(to, self.nesting()),
            Op::EnterOutside { level, stamp } => {
                self.enter_outside(self.get(level).height(), self.get(stamp))
            }
            // A watcher takes this branch itself.
            Op::IfWatched(_) => {}

            Op::Call(transfer) => {
                self.suspend(next);
                return self.transfer(code, transfer);
            }
            Op::TailCall(transfer) => return self.transfer(code, transfer),
            Op::Result(to) => self.set(to, self.result),
            Op::Expect(value) if self.result.is(Tag::Var) => self.bind(self.result, value),
            Op::Expect(value) => return unless(self.result == value, FAIL),
            Op::Proceed => return self.proceed(),
            Op::Return(reg) => return self.give(self.get(reg)),
            Op::Enter(reg) => return self.evaluate(self.get(reg)),
            Op::Apply { arguments, site } => return self.apply(arguments as usize, site),
            Op::Select { call, .. } => return self.select(at, &code.indexed_calls[call as usize]),
            Op::Builtin { builtin, arguments, fresh } => {
                return self.builtin(at, builtin, &code.registers[arguments.range()], fresh);
            }
            Op::Routine(routine) => return self.routine(routine),
        }
        next
    }

    #[inline(always)]
    fn build(&mut self, tag: Tag, items: &[Item]) -> Cell {
        let start = self.allocate(items.len());
        for ((cell, &item), at) in self.heap[start..].iter_mut().zip(items).zip(start..) {
            *cell = match item {
                Item::Cell(cell) => cell.relocated(start),
                Item::Reg(reg) => self.registers[reg as usize],
                Item::Variable(reg) => {
                    self.registers[reg as usize] = Cell::pointer(Tag::Var, at);
                    Cell::pointer(Tag::Var, at)
                }
            };
        }
        Cell::pointer(tag, start)
    }

    #[inline(always)]
    fn switch(&mut self, term: Cell, cases: &[Case]) -> Option<Label> {
        let key = self.heap.key(term);
        let case = match cases.len() {
            ..8 => cases.iter().find(|case| case.key == key)?,
            _ => &cases[cases.binary_search_by_key(&key, |case| case.key).ok()?],
        };
        if !term.is_immediate() {
            let first = term.index() + term.is(Tag::Struct) as usize;
            for index in 0..key.arity() {
                self.set(case.fields + index, self.heap[first + index as usize]);
            }
        }
        Some(case.target)
    }

    #[inline(always)]
    fn transfer(&mut self, code: &Code, transfer: Transfer) -> Label {
        for pair in code.registers[transfer.moves.range()].chunks_exact(2) {
            self.set(pair[0], self.get(pair[1]));
        }
        transfer.target
    }

    #[inline(always)]
    fn refuses_reach(&mut self) -> bool {
        if self.log.is_kept { self.log_reach() } else { self.depth.is_at_limit() }
    }

    /// Spends fuel. If there is none, returns what to do in place of the instruction.
    #[inline(always)]
    pub(crate) fn poll(&mut self, at: Label) -> Option<Label> {
        if self.fuel.is_empty() {
            self.suspend(at);
            return Some(self.pause());
        }
        self.fuel.burn(1);
        None
    }

    /// Spends fuel and adds one to the depth. If either is refused, returns what to do instead.
    #[inline(always)]
    pub(crate) fn step(&mut self, at: Label) -> Option<Label> {
        self.poll(at).or_else(|| self.descend(at, 1))
    }

    /// Unifies two terms, and goes on at a label.
    #[inline(always)]
    fn unify_for(&mut self, next: Label, left: Cell, right: Cell) -> Label {
        match self.unify(left, right) {
            Unified::Yes => next,
            Unified::No => FAIL,
            Unified::Blocked => {
                self.suspend(next);
                self.unblock()
            }
        }
    }
}

/// The result, if it and both operands are small integers.
#[inline(always)]
fn on_small_integers(operation: Operation, left: Cell, right: Cell) -> Option<Cell> {
    if !left.is(Tag::Int) || !right.is(Tag::Int) {
        return None;
    }
    Cell::try_int(operation.on_small(left.value(), right.value())?)
}
