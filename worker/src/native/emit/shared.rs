//! The blocks that all of a unit's instructions share: returning to a frame, backtracking, and
//! entering a thunk. Each ends in a jump by a number, to one of the unit's landings or procedures.

use super::{Emitter, Known, TRUSTED, field};
use crate::machine::stack::{CHOICE_SIZE, ChoiceField};
use crate::native::executable::{EVALUATE, PAUSE, PROCEED};
use crate::native::plan::Landing;
use cranelift_codegen::ir::condcodes::IntCC::*;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};
use dodona_core::code::{Cell, Label, Routine, Tag};

/// The most numbers that a jump tests for one by one.
const MOST_TESTS: usize = 6;

impl Emitter<'_> {
    pub fn shared_blocks(&mut self) {
        let to_frame = self.builder.create_block();
        self.known = Known::default();
        self.backtrack_block();
        self.enter_block();

        self.builder.switch_to_block(self.shared.dispatch);
        let label = self.newest_label();
        let landings = self.landings.iter().map(|(&label, &block)| (label, block)).collect();
        self.multiway(label, landings, |_| 0, to_frame);
        self.builder.set_cold_block(to_frame);
        self.builder.switch_to_block(to_frame);
        self.save(self.result, field!(result));
        self.leave(PROCEED);
        self.landing_blocks();
    }

    /// Each pops the newest frame into the registers, and goes on at its label.
    fn landing_blocks(&mut self) {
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
        let index = self.rank(number, &cases);
        let blocks = std::iter::once(otherwise).chain(cases.into_iter().map(|(_, block)| block));
        let graph = &mut self.builder.func.dfg;
        let targets: Vec<_> = blocks.map(|block| graph.block_call(block, &[])).collect();
        let default = graph.block_call(otherwise, &[]);
        let table = self.builder.create_jump_table(JumpTableData::new(default, &targets));
        self.builder.ins().br_table(index, table);
    }

    /// The place of a number among some cases, counted from 1, or 0 if it is none of them. Cranelift
    /// makes a block for each entry of a jump table, so the gaps between labels are kept out of that.
    fn rank(&mut self, number: Value, cases: &[(u32, Block)]) -> Value {
        let first = cases[0].0;
        let beyond = cases[cases.len() - 1].0 - first + 1;
        let mut ranks = vec![0; beyond as usize + 1];
        for (rank, &(case, _)) in (1..).zip(cases) {
            ranks[(case - first) as usize] = rank;
        }
        let start = self.constant(ranks.as_ptr().expose_provenance() as i64);
        self.tables.push(ranks);

        let beyond = self.builder.ins().iconst(I32, i64::from(beyond));
        let index = self.builder.ins().iadd_imm_s(number, -i64::from(first));
        let index = self.builder.ins().umin(index, beyond);
        let index = self.builder.ins().uextend(I64, index);
        let offset = self.builder.ins().ishl_imm_u(index, 2);
        let address = self.builder.ins().iadd(start, offset);
        self.builder.ins().load(I32, TRUSTED, address, 0)
    }

    /// Restores the newest choice point, and jumps to its alternative. The steps that are undone
    /// are paid for here, so a step itself need not touch the fuel.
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
            let thunks = self.load(end, -1);
            self.write(field!(thunks), thunks);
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

    /// Resets the cells on the trail from `top` down to `mark`.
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

    /// Makes a black hole of a thunk, pushes the frame that will update it, and jumps to its code.
    fn enter_block(&mut self) {
        self.builder.switch_to_block(self.shared.enter);
        let kinds = (0..).zip(&self.code.thunks).filter(|(_, kind)| self.plan.has(kind.entry));
        let cases: Vec<(u32, Block)> =
            kinds.map(|(id, _)| (id, self.builder.create_block())).collect();
        let [uncompiled] = self.blocks();
        let thunk = self.builder.use_var(self.result);
        let address = self.target(thunk, Tag::Thunk);
        let header = self.load(address, 1);
        let id = self.builder.ins().ushr_imm_u(header, i64::from(Cell::ID_SHIFT));
        let id = self.builder.ins().ireduce(I32, id);
        let plan = self.plan;
        let kinds = &self.code.thunks;
        self.multiway(id, cases.clone(), |id| plan.runs(kinds[id as usize].entry), uncompiled);
        self.builder.set_cold_block(uncompiled);
        self.builder.switch_to_block(uncompiled);
        self.save(self.result, field!(result));
        self.leave(EVALUATE);
        for (id, block) in cases {
            self.builder.switch_to_block(block);
            let black_hole = self.add(thunk, Tag::BlackHole as i64 - Tag::Thunk as i64);
            let entry = self.code.thunks[id as usize].entry;
            let choice = self.bind_or(thunk, Tag::Thunk, black_hole, uncompiled);
            self.increase(field!(thunks), -1);
            let frame = self.builder.use_var(self.frame);
            let top = self.builder.ins().umax(frame, choice);
            self.push_frame_at(top, Routine::Update.label(), &[black_hole]);
            let address = self.target(thunk, Tag::Thunk);
            for &reg in self.code.live(entry) {
                let argument = self.load(address, 2 + reg as isize);
                self.set(reg, argument);
            }
            self.jump_to(entry);
        }
    }
}
