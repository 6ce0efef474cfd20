//! Native code for steps, frames, choice points and calls. The layout is that of
//! [`crate::machine::stack`].

use super::{Emitter, Known, TRUSTED, field};
use crate::machine::stack::CHOICE_SIZE;
use crate::search::choices;
use crate::search::depth::NO_GUARD;
use cranelift_codegen::ir::condcodes::IntCC::{self, *};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use dodona_core::code::*;

/// The size of a frame for [`Routine::Update`].
pub const UPDATE_SIZE: usize = 2;

impl Emitter<'_> {
    /// Emits one instruction. Returns whether control falls through to the next.
    pub fn instruction(&mut self, op: Op) -> bool {
        match op {
            Op::Fail => self.jump_to(FAIL),
            Op::Jump(target) => self.jump_to(target),
            Op::Step => self.step(),
            Op::Poll => self.poll(),
            Op::Reach(refused) => self.reach(refused),
            Op::Try(alternative) => self.push_choice(alternative),
            Op::Call(transfer) => {
                self.push_frame_for(self.at + 1, 0);
                self.transfer(transfer);
                return false;
            }
            Op::TailCall(transfer) => self.transfer(transfer),
            Op::Result(to) => {
                let result = self.builder.use_var(self.result);
                self.set(to, result);
            }
            Op::Proceed => self.proceed(),
            Op::Return(reg) => {
                let result = self.get(reg);
                self.give(result);
            }
            Op::Enter(reg) => self.enter(reg),
            Op::IfWanted(wanted) => self.branch_if_wanted(Some(wanted)),
            Op::Within(_) => self.branch_if_wanted(None),
            Op::Routine(routine) => self.routine(routine),
            Op::Level(_)
            | Op::Cut(_)
            | Op::Gather(_)
            | Op::OpenGuard { .. }
            | Op::CloseGuard(_) => self.guard(op),
            Op::IfWatched(_) => {}
            Op::Choose => {
                let thunks = self.read(field!(thunks));
                let thunks = self.builder.ins().bor_imm_u(thunks, choices::CHOSE as i64);
                self.write(field!(thunks), thunks);
            }
            Op::Nesting(to) => {
                let thunks = self.read(field!(thunks));
                let nesting =
                    self.builder.ins().ushr_imm_u(thunks, i64::from(choices::NESTING_SHIFT));
                let nesting = self.builder.ins().ishl_imm_u(nesting, 3);
                self.set(to, nesting);
            }
            Op::Integer(_) | Op::Arithmetic { .. } | Op::Compare { .. } => self.on_numbers(op),
            _ => self.on_terms(op),
        }
        op.falls_through()
    }

    /// One comparison covers both the limit on depth and the fuel, since a step spends one of each.
    fn step(&mut self) {
        let depth = self.builder.use_var(self.depth);
        if !std::mem::take(&mut self.known.may_step) {
            let step_limit = self.read(field!(window.step_limit));
            let exit = self.exit();
            let refused = self.builder.ins().icmp(UnsignedGreaterThanOrEqual, depth, step_limit);
            self.when(refused, true, |this| {
                if this.code.uses.depth_limit {
                    let cut_off_depth = this.read(field!(window.cut_off_depth));
                    let guard = this.read(field!(guard));
                    this.branch_if(depth, NotEqual, cut_off_depth, exit);
                    this.branch_if_constant(guard, NotEqual, NO_GUARD as i64, exit);
                    this.write(field!(window.cut_off), guard);
                }
                this.jump(if this.code.uses.depth_limit { this.shared.backtrack } else { exit });
                false
            });
        }
        let deeper = self.add(depth, 1);
        self.builder.def_var(self.depth, deeper);
    }

    pub fn poll(&mut self) {
        let fuel = self.increase(field!(fuel), -1);
        let exit = self.exit();
        self.branch_if_constant(fuel, SignedLessThan, 0, exit);
    }

    fn reach(&mut self, refused: Label) {
        let depth = self.builder.use_var(self.depth);
        let step_limit = self.read(field!(window.step_limit));
        let beyond = self.builder.ins().icmp(UnsignedGreaterThanOrEqual, depth, step_limit);
        self.when(beyond, true, |this| {
            let limit = this.read(field!(limit));
            let exit = this.exit();
            this.branch_if(depth, UnsignedLessThan, limit, exit);
            if this.code.uses.paths {
                let mark = this.read(field!(log.mark));
                this.log_alternative(mark, exit);
            }
            this.jump_to(refused);
            false
        });
        if self.code.uses.paths {
            self.log_fork();
        }
        self.known.may_step = true;
        if self.code.uses.guards {
            let reached = self.add(depth, 1);
            self.note_depth(reached);
        }
    }

    pub fn note_depth(&mut self, depth: Value) {
        let deepest = self.read(field!(deepest));
        let deepest = self.builder.ins().umax(deepest, depth);
        self.write(field!(deepest), deepest);
    }

    /// Writes a frame at the top of the stack, and returns the address of its end.
    fn write_frame(&mut self, top: Value, label: Label, slots: &[Value]) -> Value {
        let start = self.address(self.stack, top);
        for (index, &slot) in (0..).zip(slots) {
            self.store(start, index, slot);
        }
        let label = self.builder.ins().iconst(I32, i64::from(label));
        let older = self.builder.use_var(self.frame);
        self.builder.ins().store(TRUSTED, label, start, 8 * slots.len() as i32);
        self.builder.ins().istore32(TRUSTED, older, start, 8 * slots.len() as i32 + 4);
        self.add(start, 8 * (slots.len() as i64 + 1))
    }

    pub fn push_frame_at(&mut self, top: Value, label: Label, slots: &[Value]) -> Value {
        self.write_frame(top, label, slots);
        let frame = self.add(top, slots.len() as i64 + 1);
        self.builder.def_var(self.frame, frame);
        frame
    }

    pub fn live_values(&mut self, label: Label) -> Vec<Value> {
        self.code.live(label).iter().map(|&reg| self.get(reg)).collect()
    }

    /// Pushes a frame for an instruction, with room for so many more cells above it.
    pub fn push_frame_for(&mut self, label: Label, more: usize) -> Value {
        let (top, _) = self.need_stack(self.code.live(label).len() + 1 + more);
        let slots = self.live_values(label);
        self.push_frame_at(top, label, &slots)
    }

    fn push_choice(&mut self, alternative: Label) {
        let size = self.code.live(alternative).len() + 1 + CHOICE_SIZE;
        let (top, previous) = self.need_stack(size);
        let mark = self.code.uses.paths.then(|| self.log_fork());
        let slots = self.live_values(alternative);
        let record = self.write_frame(top, alternative, &slots);
        if let Some(mark) = mark {
            self.store(record, 0, mark);
        }
        self.store(record, 1, previous);
        let heap_top = self.builder.use_var(self.heap_top);
        self.store(record, 2, heap_top);
        let trail_top = self.read(field!(trail_top));
        self.store(record, 3, trail_top);
        let depth = self.builder.use_var(self.depth);
        self.store(record, 4, depth);
        let thunks = self.read(field!(thunks));
        self.store(record, 5, thunks);
        let choice = self.add(top, size as i64);
        self.write(field!(choice), choice);
        self.known.older = self.code.live(self.at).to_vec();
    }

    fn transfer(&mut self, transfer: Transfer) {
        let sources = &self.code.registers[transfer.arguments.range()];
        let small = (0..)
            .zip(sources)
            .filter(|(_, source)| self.known.small.contains(source))
            .map(|(reg, _)| reg)
            .collect();
        let arguments: Vec<Value> = sources.iter().map(|&reg| self.get(reg)).collect();
        for (reg, argument) in (0..).zip(arguments) {
            self.set(reg, argument);
        }
        self.known = Known { small, ..Known::default() };
        self.jump_to(transfer.target);
    }

    /// The label of the newest frame.
    pub fn newest_label(&mut self) -> Value {
        let frame = self.builder.use_var(self.frame);
        let end = self.address(self.stack, frame);
        self.builder.ins().load(I32, TRUSTED, end, -8)
    }

    pub fn branch_on_label(&mut self, label: Value, expected: Label, block: Block) {
        let same = self.builder.ins().icmp_imm_u(IntCC::Equal, label, i64::from(expected));
        self.branch_mostly(same, block);
    }

    fn branch_if_wanted(&mut self, target: Option<Label>) {
        let label = self.newest_label();
        let block = target.map(|target| self.goto(target)).unwrap_or_else(|| self.exit());
        let label = self.builder.ins().uextend(I64, label);
        self.branch_if_constant(label, Equal, Routine::Want.label().into(), block);
    }

    pub fn proceed(&mut self) {
        let nothing = self.constant(0);
        self.give(nothing);
    }

    /// Returns, by a direct jump to the places that this instruction mostly returns to.
    fn give(&mut self, result: Value) {
        self.builder.def_var(self.result, result);
        let label = self.newest_label();
        for target in self.record().targets() {
            if let Some(&block) = self.landings.get(&target) {
                self.branch_on_label(label, target, block);
            }
        }
        self.jump(self.shared.dispatch);
    }

    fn enter(&mut self, reg: Reg) {
        let term = self.inspect(reg);
        let is_indirect = self.mask(term, Cell::INDIRECT as i64);
        self.when(is_indirect, false, |this| {
            let exit = this.exit();
            if this.record().calls > 0 {
                this.branch_unless_tag(term, Tag::Thunk, exit);
                this.branch_if_wanted(None);
                this.need_stack(UPDATE_SIZE);
                this.evaluate(term);
            } else {
                this.jump(exit);
            }
            false
        });
        self.give(term);
    }

    /// Evaluates a thunk, and returns to the newest frame, which must not be a want. The stack must
    /// have room for the frame that updates the thunk.
    pub fn evaluate(&mut self, call: Value) {
        self.builder.def_var(self.result, call);
        self.jump(self.shared.enter);
    }

    /// The few routines that are common enough. An answer stays in native code only if it is just
    /// counted.
    fn routine(&mut self, routine: Routine) {
        if routine == Routine::Update {
            let call = self.get(0);
            let result = self.builder.use_var(self.result);
            self.bind(call, Tag::BlackHole, result);
            return self.give(result);
        }
        if routine == Routine::Unify {
            self.unify(0, 1, None);
            return self.proceed();
        }
        if routine == Routine::CallTerm {
            return self.call_goal();
        }
        let exit = self.exit();
        if routine != Routine::Report && self.code.uses.thunks {
            let thunks = self.read(field!(thunks));
            let unevaluated = self.mask(thunks, choices::COUNT as i64);
            self.branch(unevaluated, exit);
        }
        if routine == Routine::Normalize {
            return self.proceed();
        }
        let tallies = self.read(field!(window.tallies));
        self.when(tallies, false, |this| {
            this.increase(field!(tally), 1);
            this.jump_to(FAIL);
            false
        });
        self.jump(exit);
    }
}
