//! Native code for building, inspecting, binding and unifying terms.

use super::control::UPDATE_SIZE;
use super::{Emitter, field};
use crate::machine::heap::{SORT_BY_BLOB, SORT_BY_TAG};
use crate::machine::stack::ChoiceField;
use crate::native::executable::{self, UNBLOCK, Verdict};
use crate::native::profile::operands;
use cranelift_codegen::ir::condcodes::IntCC::*;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use dodona_core::code::*;
use std::cmp::Reverse;

impl Emitter<'_> {
    pub fn on_terms(&mut self, op: Op) {
        match op {
            Op::Move { to, from } => {
                let value = self.get(from);
                let small = self.known.small.contains(&from);
                self.set(to, value);
                self.known.small.extend(small.then_some(to));
            }
            Op::Load { to, value } => {
                let constant = self.cell(value);
                self.set(to, constant);
                self.known.small.extend(value.is(Tag::Int).then_some(to));
            }
            Op::NewVariable(to) => {
                self.build(to, Tag::Var, &[Item::Cell(Cell::pointer(Tag::Var, 0))], 0)
            }
            Op::Build { to, tag, items, calls } => {
                self.build(to, tag, &self.code.items[items.range()], calls)
            }
            Op::Switch { on, cases, otherwise, unbound, pending } => {
                self.switch(on, &self.code.cases[cases.range()], otherwise, unbound, pending)
            }
            Op::Force(reg) => {
                let [done] = self.blocks();
                self.inspect_or(reg, |this, term| {
                    let unbound = this.has_tag(term, Tag::Var);
                    this.branch(unbound, done);
                    this.evaluate_and_retry(term, true);
                });
                self.jump(done);
                self.builder.switch_to_block(done);
            }
            Op::Same { left, right, deep, different, unsure } => {
                self.same(left, right, deep, different, unsure)
            }
            Op::Test { on, sorts, otherwise } => self.test(on, sorts, otherwise),
            Op::Occurs { variable, term, found } => self.occurs(variable, term, found),
            Op::Bind { variable, value } => {
                let is_older = self.known.older.contains(&variable);
                let variable = self.get(variable);
                let value = self.get(value);
                if is_older {
                    let exit = self.exit();
                    let address = self.target(variable, Tag::Var);
                    self.trail(variable, exit);
                    self.store(address, 0, value);
                } else {
                    self.bind(variable, Tag::Var, value);
                }
            }
            Op::Mark(mark) => {
                let mark = self.get(mark);
                let nil = self.cell(Cell::NIL);
                self.bind(mark, Tag::Var, nil);
            }
            Op::Unify { left, right } => self.unify(left, right, Some(self.at + 1)),
            Op::Expect(value) => {
                let result = self.builder.use_var(self.result);
                let value = self.cell(value);
                let differs = self.builder.ins().icmp(NotEqual, result, value);
                self.when(differs, false, |this| {
                    this.branch_unless_tag(result, Tag::Var, this.shared.backtrack);
                    let exit = this.exit();
                    this.jump(exit);
                    false
                });
            }
            Op::Builtin { builtin, arguments, fresh } => {
                self.builtin(builtin, &self.code.registers[arguments.range()], fresh)
            }
            Op::Apply { arguments, .. } => self.apply(arguments),
            _ => self.delegate(),
        }
    }

    /// How often the instruction at hand has found a variable or a thunk in a register.
    pub fn indirect(&self, reg: Reg) -> u32 {
        let place = operands(&self.code.ops[self.at as usize])
            .iter()
            .position(|&operand| operand == Some(reg));
        place.map_or(0, |place| self.record().indirect[place])
    }

    /// The address and the byte offset of so many new cells, for which there must be room.
    pub fn allocate(&mut self, cells: usize) -> (Value, Value) {
        let top = self.builder.use_var(self.heap_top);
        let offset = self.builder.ins().ishl_imm_u(top, 3);
        let next = self.add(top, cells as i64);
        self.builder.def_var(self.heap_top, next);
        (self.builder.ins().iadd(self.heap, offset), offset)
    }

    fn build(&mut self, to: Reg, tag: Tag, items: &[Item], calls: u32) {
        self.need_heap(items.len());
        let (address, offset) = self.allocate(items.len());
        for (index, &item) in items.iter().enumerate() {
            let cell = match item {
                Item::Cell(cell) if cell.is_immediate() => self.cell(cell),
                Item::Cell(pointer) => self.add(offset, pointer.0 as i64),
                Item::Reg(reg) => self.get(reg),
                Item::Variable(reg) => {
                    let variable = self.add(offset, Cell::pointer(Tag::Var, index).0 as i64);
                    self.set(reg, variable);
                    variable
                }
            };
            self.store(address, index as isize, cell);
        }
        if calls > 0 {
            self.increase(field!(thunks), calls.into());
        }
        let term = self.add(offset, tag as i64);
        self.set(to, term);
    }

    /// One step of dereferencing, without a branch, which would often be mispredicted.
    pub fn follow_one_link(&mut self, cell: Value) -> Value {
        let offset = self.mask(cell, !7);
        let first = self.constant(0);
        let indirect = self.mask(cell, Cell::INDIRECT as i64);
        let offset = self.builder.ins().select(indirect, offset, first);
        let address = self.builder.ins().iadd(self.heap, offset);
        let next = self.load(address, 0);
        let indirect = self.mask(cell, Cell::INDIRECT as i64);
        self.builder.ins().select(indirect, next, cell)
    }

    /// Dereferences a register in place. Goes to `stuck` if it ends at a variable or a thunk, and
    /// on otherwise.
    fn follow(&mut self, reg: Reg, stuck: Option<Block>) {
        let variable = self.register(reg);
        let mut cell = self.get(reg);
        let is_watched = operands(&self.code.ops[self.at as usize]).contains(&Some(reg));
        let is_common = !is_watched || 3 * self.indirect(reg) >= self.record().runs;
        if is_common {
            cell = self.follow_one_link(cell);
            self.builder.def_var(variable, cell);
        }
        let [again, further, done] = self.blocks();
        let indirect = self.mask(cell, Cell::INDIRECT as i64);
        self.builder.ins().brif(indirect, again, &[], done, &[]);
        if 8 * self.record().stuck < self.record().runs {
            self.builder.set_cold_block(again);
        }
        self.builder.switch_to_block(again);
        let cell = self.get(reg);
        let offset = self.mask(cell, !7);
        let address = self.builder.ins().iadd(self.heap, offset);
        let next = self.load(address, 0);
        let is_stuck = self.builder.ins().icmp(Equal, next, cell);
        self.builder.ins().brif(is_stuck, stuck.unwrap_or(done), &[], further, &[]);
        self.builder.set_cold_block(further);
        self.builder.seal_block(further);
        self.builder.switch_to_block(further);
        self.builder.def_var(variable, next);
        let indirect = self.mask(next, Cell::INDIRECT as i64);
        self.builder.ins().brif(indirect, again, &[], done, &[]);
        self.builder.seal_block(again);
        self.builder.seal_block(done);
        self.builder.switch_to_block(done);
    }

    pub fn dereference(&mut self, reg: Reg) -> Value {
        if !self.known.small.contains(&reg) {
            self.follow(reg, None);
        }
        self.get(reg)
    }

    /// Dereferences a register, if this instruction has ever had to.
    pub fn inspect(&mut self, reg: Reg) -> Value {
        self.inspect_with(reg, None)
    }

    fn inspect_with(&mut self, reg: Reg, stuck: Option<Block>) -> Value {
        if self.known.small.contains(&reg) {
        } else if self.indirect(reg) > 0 {
            self.follow(reg, stuck);
        } else {
            let cell = self.get(reg);
            let exit = self.exit();
            let indirect = self.mask(cell, Cell::INDIRECT as i64);
            self.branch(indirect, exit);
        }
        self.get(reg)
    }

    /// As [`Emitter::inspect`], but for an unbound variable or a thunk it runs the code that
    /// `stuck` emits, which must not fall through.
    fn inspect_or(&mut self, reg: Reg, stuck: impl FnOnce(&mut Self, Value)) -> Value {
        if self.indirect(reg) == 0 || self.known.small.contains(&reg) {
            return self.inspect(reg);
        }
        let [is_stuck, next] = self.blocks();
        self.inspect_with(reg, Some(is_stuck));
        self.jump(next);
        self.builder.seal_block(is_stuck);
        self.builder.switch_to_block(is_stuck);
        let known = self.known.clone();
        let term = self.get(reg);
        stuck(self, term);
        self.known = known;
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
        self.get(reg)
    }

    /// Evaluates a thunk, and then runs the instruction again. Exits instead for any other term, or
    /// unless the instruction `may` evaluate.
    pub fn evaluate_and_retry(&mut self, term: Value, may: bool) {
        let exit = self.exit();
        if !may || self.record().calls == 0 {
            return self.jump(exit);
        }
        self.branch_unless_tag(term, Tag::Thunk, exit);
        self.push_frame_for(self.at, UPDATE_SIZE);
        self.evaluate(term);
    }

    pub fn bind(&mut self, variable: Value, tag: Tag, value: Value) {
        let exit = self.exit();
        self.bind_or(variable, tag, value, exit);
    }

    /// Overwrites a cell that points to itself, or goes to `full` if the trail is. Returns the
    /// newest choice point.
    pub fn bind_or(&mut self, variable: Value, tag: Tag, value: Value, full: Block) -> Value {
        let choice = self.read(field!(choice));
        let record = self.address(self.stack, choice);
        let mark = self.load(record, -(ChoiceField::Heap as isize));
        let index = self.builder.ins().ushr_imm_u(variable, 3);
        let is_older = self.builder.ins().icmp(UnsignedLessThan, index, mark);
        self.when(is_older, false, |this| {
            this.trail(variable, full);
            true
        });
        let address = self.target(variable, tag);
        self.store(address, 0, value);
        choice
    }

    fn trail(&mut self, entry: Value, full: Block) {
        let top = self.read(field!(trail_top));
        let limit = self.read(field!(window.trail_limit));
        self.branch_if(top, Equal, limit, full);
        let trail = self.read(field!(window.trail));
        let place = self.address(trail, top);
        let next = self.add(top, 1);
        self.store(place, 0, entry);
        self.write(field!(trail_top), next);
    }

    fn switch(
        &mut self,
        on: Reg,
        cases: &[Case],
        otherwise: Label,
        unbound: Label,
        pending: Label,
    ) {
        let dereferenced = self.indirect(on) > 0;
        if dereferenced {
            self.inspect_or(on, |this, term| {
                if !this.code.uses.thunks {
                    return this.jump_to(unbound);
                }
                let is_unbound = this.has_tag(term, Tag::Var);
                let unbound = this.goto(unbound);
                this.branch(is_unbound, unbound);
                if pending == HANDLE {
                    this.evaluate_and_retry(term, true)
                } else {
                    this.jump_to(pending)
                }
            });
        }
        let term = self.get(on);
        let mut groups: Vec<(Tag, Vec<Case>)> =
            [Tag::List, Tag::Struct, Tag::Constant].map(|tag| (tag, Vec::new())).into();
        for &case in cases {
            let group = match case.key {
                Cell::CONS => 0,
                key if key.arity() > 0 => 1,
                _ => 2,
            };
            groups[group].1.push(case);
        }
        groups.retain(|(_, cases)| !cases.is_empty());
        groups.sort_by_key(|(_, cases)| {
            Reverse(cases.iter().map(|case| u64::from(self.runs(case.target))).sum::<u64>())
        });
        for (tag, cases) in groups {
            if tag == Tag::Constant {
                let [none] = self.blocks();
                self.search(term, term, &cases, none);
                self.builder.switch_to_block(none);
                continue;
            }
            let has_tag = self.has_tag(term, tag);
            self.when(has_tag, false, |this| {
                if tag == Tag::List {
                    this.take_case(term, tag, cases[0]);
                } else {
                    let address = this.target(term, tag);
                    let otherwise = this.goto(otherwise);
                    let header = this.load(address, 0);
                    this.search(term, header, &cases, otherwise);
                }
                false
            });
        }
        if !dereferenced {
            self.inspect(on);
        }
        self.jump_to(otherwise);
    }

    /// Finds a key among cases that are in order.
    fn search(&mut self, term: Value, key: Value, cases: &[Case], otherwise: Block) {
        if cases.len() > 4 {
            let (lower, upper) = cases.split_at(cases.len() / 2);
            let is_lower = self.compare(key, UnsignedLessThan, upper[0].key.0 as i64);
            self.when(is_lower, false, |this| {
                this.search(term, key, lower, otherwise);
                false
            });
            return self.search(term, key, upper, otherwise);
        }
        let mut cases = cases.to_vec();
        cases.sort_by_key(|case| Reverse(self.runs(case.target)));
        for case in cases {
            let matches = self.compare(key, Equal, case.key.0 as i64);
            self.when(matches, false, |this| {
                this.take_case(term, Tag::Struct, case);
                false
            });
        }
        self.jump(otherwise);
    }

    fn take_case(&mut self, term: Value, tag: Tag, case: Case) {
        let fields = case.fields..case.fields + case.key.arity();
        for &reg in self.code.live(case.target).iter().filter(|reg| fields.contains(reg)) {
            let address = self.target(term, tag);
            let field =
                self.load(address, (reg - case.fields) as isize + (tag == Tag::Struct) as isize);
            self.set(reg, field);
        }
        self.jump_to(case.target);
    }

    fn same(&mut self, left: Reg, right: Reg, deep: bool, different: Label, unsure: Label) {
        let left = self.inspect_or(left, |this, _| this.jump_to(unsure));
        let right = self.inspect_or(right, |this, _| this.jump_to(unsure));
        let different = self.goto(different);
        let unsure = self.goto(unsure);
        let is_pointer = self.mask(left, 6);
        self.when(is_pointer, false, |this| {
            let both = this.builder.ins().bxor(left, right);
            let tags_differ = this.mask(both, 7);
            this.branch(tags_differ, different);
            this.branch_unless_tag(left, Tag::Struct, unsure);
            let [header, other] = [left, right].map(|side| {
                let address = this.target(side, Tag::Struct);
                this.load(address, 0)
            });
            this.branch_if(header, NotEqual, other, different);
            if !deep || this.code.uses.thunks {
                this.jump(unsure);
            } else if this.record().like_records > 0 {
                this.look_for_clash([left, right], header, different, unsure);
            } else {
                let exit = this.exit();
                this.jump(exit);
            }
            false
        });
        self.branch_if(left, NotEqual, right, different);
    }

    fn test(&mut self, on: Reg, sorts: Sorts, otherwise: Label) {
        let term = self.inspect(on);
        let otherwise = self.goto(otherwise);
        let [done] = self.blocks();
        let accept = |this: &mut Self, table: &[Sorts], index: Value| {
            let bits =
                (0..).zip(table).map(|(index, &sort)| i64::from(sorts.includes(sort)) << index);
            let accepted = this.constant(bits.sum());
            let shifted = this.builder.ins().ushr(accepted, index);
            let accepts = this.mask(shifted, 1);
            this.branch_if_constant(accepts, Equal, 0, otherwise);
            this.jump(done);
        };
        let is_structure = self.has_tag(term, Tag::Struct);
        let [by_tag] = self.blocks();
        self.when(is_structure, false, |this| {
            let address = this.target(term, Tag::Struct);
            let header = this.load(address, 0);
            this.branch_on_kind(header, NotEqual, Kind::Blob, by_tag);
            // A shift heeds only the low bits of its amount, so the arity above the id does no
            // harm.
            let id = this.builder.ins().ushr_imm_u(header, i64::from(Cell::ID_SHIFT));
            accept(this, &SORT_BY_BLOB, id);
            false
        });
        self.jump(by_tag);
        self.builder.switch_to_block(by_tag);
        let tag = self.mask(term, 7);
        accept(self, &SORT_BY_TAG, tag);
        self.builder.switch_to_block(done);
    }

    pub fn call_helper(&mut self, helper: *const (), first: Value, second: Value) -> Value {
        let signature = self.builder.import_signature(self.helper.clone());
        let address = self.builder.ins().iconst(I64, helper.expose_provenance() as i64);
        // If these lived across the call, the register allocator would keep them on the stack
        // everywhere.
        let state = [
            (self.heap_top, field!(heap_top)),
            (self.frame, field!(frame)),
            (self.depth, field!(depth)),
        ];
        state.into_iter().for_each(|(variable, field)| self.save(variable, field));
        let call =
            self.builder.ins().call_indirect(signature, address, &[self.machine, first, second]);
        for (variable, field) in state {
            let value = self.read(field);
            self.builder.def_var(variable, value);
        }
        self.builder.inst_results(call)[0]
    }

    fn occurs(&mut self, variable: Reg, term: Reg, found: Label) {
        let term = self.dereference(term);
        let variable = self.get(variable);
        let found = self.goto(found);
        self.branch_if(term, Equal, variable, found);
        let [done] = self.blocks();
        let is_pointer = self.mask(term, 6);
        self.branch_if_constant(is_pointer, Equal, 0, done);
        let is_variable = self.has_tag(term, Tag::Var);
        self.branch(is_variable, done);
        let occurs = self.call_helper(executable::occurs as *const (), variable, term);
        self.builder.ins().brif(occurs, found, &[], done, &[]);
        self.builder.switch_to_block(done);
    }

    /// Unifies two registers. What follows is the instruction `next`, or else the newest frame.
    pub fn unify(&mut self, left: Reg, right: Reg, next: Option<Label>) {
        let left = self.dereference(left);
        let right = self.dereference(right);
        let [general, done] = self.blocks();
        for (this_side, other) in [(left, right), (right, left)] {
            let is_pointer = self.mask(this_side, 6);
            let is_immediate = self.compare(is_pointer, Equal, 0);
            self.when(is_immediate, false, |this| {
                this.branch_if(this_side, Equal, other, done);
                let indirect = this.mask(other, Cell::INDIRECT as i64);
                this.branch_if_constant(indirect, Equal, 0, this.shared.backtrack);
                this.branch_unless_tag(other, Tag::Var, general);
                this.bind(other, Tag::Var, this_side);
                this.jump(done);
                false
            });
        }
        self.jump(general);
        self.builder.switch_to_block(general);
        let known = self.known.clone();
        if self.code.uses.thunks {
            self.need_stack(
                next.map_or(0, |next| self.code.live(next).len() + 1) + 3 + UPDATE_SIZE,
            );
        }
        let verdict = self.call_helper(executable::unify as *const (), left, right);
        self.when(verdict, false, |this| {
            if this.code.uses.thunks {
                this.after_failed_unify(verdict, next)
            } else {
                this.jump_to(FAIL)
            }
            false
        });
        self.jump(done);
        self.builder.switch_to_block(done);
        self.known = known;
    }

    /// Backtracks, or evaluates the thunk that blocks unification. The stack has room for the
    /// frames that this pushes.
    fn after_failed_unify(&mut self, verdict: Value, next: Option<Label>) {
        let failed = self.builder.ins().icmp_imm_u(Equal, verdict, Verdict::No as i64);
        self.branch(failed, self.shared.backtrack);
        self.known.stack_room = usize::MAX;
        if let Some(next) = next {
            self.push_frame_for(next, 0);
        }
        let blocked = self.builder.ins().icmp_imm_u(Equal, verdict, Verdict::Blocked as i64);
        self.when(blocked, true, |this| {
            this.leave(UNBLOCK);
            false
        });
        let [call, left, right] =
            [0, 8, 16].map(|offset| self.read(field!(window.blocked) + offset));
        let (top, _) = self.need_stack(0);
        self.push_frame_at(top, Routine::Unify.label(), &[left, right]);
        self.evaluate(call);
    }
}
