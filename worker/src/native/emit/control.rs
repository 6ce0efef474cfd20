//! Native code for frames, choice points, calls and guards. The layout is that of
//! [`crate::machine::stack`].

use super::{Emitter, Known, TRUSTED, field};
use crate::machine::stack::{CHOICE_SIZE, ChoiceField};
use crate::native::executable::{EVALUATE, PAUSE, PROCEED};
use crate::native::plan::Landing;
use crate::search::choices;
use crate::search::depth::NO_GUARD;
use cranelift_codegen::ir::condcodes::IntCC::{self, *};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};
use dodona_core::code::*;

/// The size of a frame for [`Routine::Update`].
pub const UPDATE_SIZE: usize = 2;

/// The most numbers that a jump tests for one by one.
const MOST_TESTS: usize = 6;

impl Emitter<'_> {
    /// Returns whether the next instruction follows.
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
                let calls = self.read(field!(thunks));
                let calls = self.builder.ins().bor_imm_u(calls, choices::CHOSE as i64);
                self.write(field!(thunks), calls);
            }
            Op::Nesting(to) => {
                let calls = self.read(field!(thunks));
                let nesting =
                    self.builder.ins().ushr_imm_u(calls, i64::from(choices::NESTING_SHIFT));
                let nesting = self.builder.ins().ishl_imm_u(nesting, 3);
                self.set(to, nesting);
            }
            Op::Integer(_) | Op::Arithmetic { .. } | Op::Compare { .. } => self.on_numbers(op),
            _ => self.on_terms(op),
        }
        op.falls_through()
    }

    fn step(&mut self) {
        let depth = self.builder.use_var(self.depth);
        if !std::mem::take(&mut self.known.may_step) {
            let line = self.read(field!(window.line));
            let exit = self.exit();
            let refused = self.builder.ins().icmp(UnsignedGreaterThanOrEqual, depth, line);
            self.when(refused, true, |this| {
                if this.code.uses.depth_limit {
                    let edge = this.read(field!(window.edge));
                    let guard = this.read(field!(guard));
                    this.branch_if(depth, NotEqual, edge, exit);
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
        let line = self.read(field!(window.line));
        let beyond = self.builder.ins().icmp(UnsignedGreaterThanOrEqual, depth, line);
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

    fn note_depth(&mut self, depth: Value) {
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
        mark.into_iter().for_each(|mark| self.store(record, 0, mark));
        self.store(record, 1, previous);
        for index in 2..CHOICE_SIZE as isize {
            let value = match index {
                2 => self.builder.use_var(self.heap_top),
                3 => self.read(field!(trail_top)),
                4 => self.builder.use_var(self.depth),
                _ => self.read(field!(thunks)),
            };
            self.store(record, index, value);
        }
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
        (0..).zip(arguments).for_each(|(reg, argument)| self.set(reg, argument));
        self.known = Known { small, ..Known::default() };
        self.jump_to(transfer.target);
    }

    /// The label of the newest frame.
    fn newest_label(&mut self) -> Value {
        let frame = self.builder.use_var(self.frame);
        let end = self.address(self.stack, frame);
        self.builder.ins().load(I32, TRUSTED, end, -8)
    }

    fn branch_on_label(&mut self, label: Value, expected: Label, block: Block) {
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

    /// Evaluates a call for the newest frame, which wants nothing of it. The stack must have room
    /// for its update.
    pub fn evaluate(&mut self, call: Value) {
        self.builder.def_var(self.result, call);
        self.jump(self.shared.enter);
    }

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
            let calls = self.read(field!(thunks));
            let unevaluated = self.mask(calls, choices::COUNT as i64);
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

    /// The height in a register's level, which must not lie below the floor.
    fn own_level(&mut self, reg: Reg) -> Value {
        let level = self.get(reg);
        let height = self.builder.ins().ushr_imm_u(level, i64::from(Cell::LEVEL_SHIFT));
        let floor = self.read(field!(window.floor));
        let exit = self.exit();
        self.branch_if(height, UnsignedLessThan, floor, exit);
        height
    }

    fn guard(&mut self, op: Op) {
        match op {
            Op::Level(to) => {
                let choice = self.read(field!(choice));
                let bias = self.read(field!(bias));
                let height = self.builder.ins().iadd(choice, bias);
                let shifted = self.builder.ins().ishl_imm_u(height, i64::from(Cell::LEVEL_SHIFT));
                let level = self.add(shifted, Cell::level(0).0 as i64);
                self.set(to, level);
            }
            Op::Cut(level) => {
                self.known.older.clear();
                let height = self.own_level(level);
                let bias = self.read(field!(bias));
                let choice = self.read(field!(choice));
                let place = self.builder.ins().isub(height, bias);
                let choice = self.builder.ins().umin(choice, place);
                self.write(field!(choice), choice);
            }
            Op::Gather(level) => drop(self.own_level(level)),
            Op::OpenGuard { level, saved } => self.open_guard(level, saved),
            Op::CloseGuard(saved) => self.close_guard(saved),
            _ => unreachable!("{op:?} is not about guards"),
        }
    }

    fn open_guard(&mut self, level: Reg, saved: Reg) {
        let outer = self.read(field!(deepest));
        let outside = self.read(field!(deepest_outside));
        let guard = self.read(field!(guard));
        let exit = self.exit();
        self.branch_if_constant(outer, UnsignedGreaterThan, Cell::MAX_INT, exit);
        self.save(self.depth, field!(deepest));
        let outside = self.builder.ins().umax(outside, outer);
        self.write(field!(deepest_outside), outside);
        let outer = self.builder.ins().ishl_imm_u(outer, 3);
        self.set(saved, outer);
        let outermost = self.compare(guard, Equal, NO_GUARD as i64);
        self.when(outermost, false, |this| {
            let level = this.get(level);
            let zero = this.constant(0);
            let none = this.cell(Cell::NIL);
            let height = this.builder.ins().ushr_imm_u(level, i64::from(Cell::LEVEL_SHIFT));
            this.write(field!(guard), height);
            this.write(field!(deepest_outside), zero);
            this.set(saved, none);
            true
        });
    }

    fn close_guard(&mut self, saved: Reg) {
        let saved = self.get(saved);
        let holds_output = self.read(field!(window.holds_output));
        let exit = self.exit();
        self.branch(holds_output, exit);
        let before = self.builder.use_var(self.depth);
        let deepest = self.read(field!(deepest));
        let depth = self.builder.ins().umax(before, deepest);
        self.builder.def_var(self.depth, depth);
        self.known.may_step = false;
        // The depth that is added here has been paid for already.
        let added = self.builder.ins().isub(depth, before);
        let fuel = self.read(field!(fuel));
        let fuel = self.builder.ins().iadd(fuel, added);
        self.write(field!(fuel), fuel);
        let outer = self.builder.ins().ushr_imm_u(saved, 3);
        let deepest = self.builder.ins().umax(depth, outer);
        self.write(field!(deepest), deepest);
        let outermost = self.compare(saved, Equal, Cell::NIL.0 as i64);
        self.when(outermost, false, |this| {
            let none = this.constant(NO_GUARD as i64);
            this.write(field!(guard), none);
            true
        });
    }

    pub fn shared_blocks(&mut self) {
        let to_frame = self.builder.create_block();
        self.known = Known::default();
        self.backtrack_block();
        self.enter_block();

        self.builder.switch_to_block(self.shared.dispatch);
        let (label, landings) = (
            self.newest_label(),
            self.landings.iter().map(|(&label, &block)| (label, block)).collect(),
        );
        self.multiway(label, landings, |_| 0, to_frame);
        self.builder.set_cold_block(to_frame);
        self.builder.switch_to_block(to_frame);
        self.save(self.result, field!(result));
        self.leave(PROCEED);

        for (label, block) in self.landings.clone() {
            if self.plan.landings[&label] == Landing::Rare {
                self.builder.set_cold_block(block);
            }
            self.builder.switch_to_block(block);
            let frame = self.builder.use_var(self.frame);
            let live = self.code.live(label);
            let end = self.address(self.stack, frame);
            for (index, &reg) in (-1 - live.len() as isize..).zip(live) {
                let slot = self.load(end, index);
                self.set(reg, slot);
            }
            let older = self.builder.ins().uload32(TRUSTED, end, -4);
            self.builder.def_var(self.frame, older);
            self.jump_to(label);
        }
    }

    /// Jumps by a number. The cases are in ascending order, and `runs` says how common each is. The
    /// commonest are tested for one by one, which processors predict better than a jump through a
    /// table.
    pub fn multiway(
        &mut self,
        number: Value,
        cases: Vec<(u32, Block)>,
        runs: impl Fn(u32) -> u32,
        otherwise: Block,
    ) {
        let mut commonest = cases.clone();
        commonest.sort_by_key(|&(case, _)| std::cmp::Reverse(runs(case)));
        let total: u64 = cases.iter().map(|&(case, _)| u64::from(runs(case))).sum();
        let is_common = |&(case, _): &(u32, Block)| {
            cases.len() <= MOST_TESTS || 16 * u64::from(runs(case)) > total
        };
        for (case, block) in commonest.into_iter().take(MOST_TESTS).filter(is_common) {
            self.branch_on_label(number, case, block);
        }
        if cases.len() <= MOST_TESTS {
            return self.jump(otherwise);
        }
        let first = cases[0].0;
        let mut blocks = vec![otherwise; (cases[cases.len() - 1].0 - first) as usize + 1];
        cases.into_iter().for_each(|(case, block)| blocks[(case - first) as usize] = block);
        let calls: Vec<_> = blocks
            .into_iter()
            .chain([otherwise])
            .map(|block| self.builder.func.dfg.block_call(block, &[]))
            .collect();
        let table = self.builder.create_jump_table(JumpTableData::new(
            calls[calls.len() - 1],
            &calls[..calls.len() - 1],
        ));
        let index = self.builder.ins().iadd_imm_s(number, -i64::from(first));
        self.builder.ins().br_table(index, table);
    }

    fn backtrack_block(&mut self) {
        self.builder.switch_to_block(self.shared.backtrack);
        let choice = self.read(field!(choice));
        let end = self.address(self.stack, choice);
        if self.code.uses.paths {
            self.log_backtracking(end);
        }
        let mark = self.load(end, -(ChoiceField::Trail as isize));
        let top = self.read(field!(trail_top));
        let bound = self.builder.ins().icmp(NotEqual, top, mark);
        self.when(bound, false, |this| {
            this.unbind(top, mark);
            true
        });
        let end = self.address(self.stack, choice);
        let reached = self.builder.use_var(self.depth);
        let depth = self.load(end, -(ChoiceField::Depth as isize));
        if self.code.uses.guards {
            self.note_depth(reached);
        }
        if self.code.uses.thunks || self.code.uses.assumptions {
            let calls = self.load(end, -1);
            self.write(field!(thunks), calls);
        }
        let previous = self.load(end, -(ChoiceField::Previous as isize));
        self.write(field!(choice), previous);
        let heap_top = self.load(end, -(ChoiceField::Heap as isize));
        let frame = self.add(choice, -(CHOICE_SIZE as i64));
        let nothing = self.constant(0);
        for (variable, value) in [
            (self.heap_top, heap_top),
            (self.frame, frame),
            (self.depth, depth),
            (self.result, nothing),
        ] {
            self.builder.def_var(variable, value);
        }
        let undone = self.builder.ins().isub(reached, depth);
        let fuel = self.read(field!(fuel));
        let fuel = self.builder.ins().isub(fuel, undone);
        let fuel = self.add(fuel, -1);
        self.write(field!(fuel), fuel);
        let spent = self.compare(fuel, SignedLessThan, 0);
        self.when(spent, true, |this| {
            this.leave(PAUSE);
            false
        });
        let is_alternative =
            |&(&label, _): &(&Label, &Block)| self.plan.landings[&label] == Landing::Alternative;
        let alternatives = self
            .landings
            .iter()
            .filter(is_alternative)
            .map(|(&label, &block)| (label, block))
            .collect();
        let label = self.newest_label();
        let plan = self.plan;
        self.multiway(label, alternatives, |label| plan.runs(label), self.shared.dispatch);
    }

    fn unbind(&mut self, top: Value, mark: Value) {
        let [again, done] = self.blocks();
        let index = self.builder.append_block_param(again, I64);
        self.write(field!(trail_top), mark);
        let trail = self.read(field!(window.trail));
        self.builder.ins().jump(again, &[top.into()]);
        self.builder.switch_to_block(again);
        let index = self.add(index, -1);
        let entry = self.address(trail, index);
        let former = self.load(entry, 0);
        let offset = self.mask(former, !7);
        let cell = self.builder.ins().iadd(self.heap, offset);
        self.store(cell, 0, former);
        let more = self.builder.ins().icmp(NotEqual, index, mark);
        self.builder.ins().brif(more, again, &[index.into()], done, &[]);
        self.builder.switch_to_block(done);
    }

    fn enter_block(&mut self) {
        self.builder.switch_to_block(self.shared.enter);
        let kinds = (0..).zip(&self.code.thunks).filter(|(_, kind)| self.plan.has(kind.entry));
        let cases: Vec<(u32, Block)> =
            kinds.map(|(id, _)| (id, self.builder.create_block())).collect();
        let [uncompiled] = self.blocks();
        let call = self.builder.use_var(self.result);
        let address = self.target(call, Tag::Thunk);
        let header = self.load(address, 1);
        let id = self.builder.ins().ushr_imm_u(header, i64::from(Cell::ID_SHIFT));
        let id = self.builder.ins().ireduce(I32, id);
        let plan = self.plan;
        let calls = &self.code.thunks;
        self.multiway(id, cases.clone(), |id| plan.runs(calls[id as usize].entry), uncompiled);
        self.builder.set_cold_block(uncompiled);
        self.builder.switch_to_block(uncompiled);
        self.save(self.result, field!(result));
        self.leave(EVALUATE);
        for (id, block) in cases {
            self.builder.switch_to_block(block);
            let busy = self.add(call, Tag::BlackHole as i64 - Tag::Thunk as i64);
            let entry = self.code.thunks[id as usize].entry;
            let choice = self.bind_or(call, Tag::Thunk, busy, uncompiled);
            self.increase(field!(thunks), -1);
            let frame = self.builder.use_var(self.frame);
            let top = self.builder.ins().umax(frame, choice);
            self.push_frame_at(top, Routine::Update.label(), &[busy]);
            let address = self.target(call, Tag::Thunk);
            for &reg in self.code.live(entry) {
                let argument = self.load(address, 2 + reg as isize);
                self.set(reg, argument);
            }
            self.jump_to(entry);
        }
    }
}
