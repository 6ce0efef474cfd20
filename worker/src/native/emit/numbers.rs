//! Native code for arithmetic on small integers. These stay shifted, as their tag is 0.

use super::{Emitter, field};
use cranelift_codegen::ir::condcodes::IntCC::{self, *};
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use dodona_core::code::*;

impl Emitter<'_> {
    pub fn on_numbers(&mut self, op: Op) {
        match op {
            Op::Compare { slow, .. } | Op::Arithmetic { slow, .. }
                if slow < SUSPEND && self.may_meet_floats(op) =>
            {
                self.on_floats(op)
            }
            _ => self.on_integers(op),
        }
    }

    pub fn on_integers(&mut self, op: Op) {
        match op {
            Op::Integer(reg) => drop(self.integers([Operand::Reg(reg)], HANDLE, None)),
            Op::Compare { relation, left, right, otherwise, slow } => {
                let [left, right] = self.integers([left, right], slow, None);
                let otherwise = self.goto(otherwise);
                if 2 * self.runs(self.at + 1) >= self.runs(self.at) {
                    return self.branch_if(
                        left,
                        condition(relation.or_negated(false)),
                        right,
                        otherwise,
                    );
                }
                let fails =
                    self.builder.ins().icmp(condition(relation.or_negated(false)), left, right);
                self.branch_mostly(fails, otherwise);
            }
            Op::Arithmetic { operation, to, left, right, slow } => {
                let suspend = (slow == SUSPEND && self.record().not_small > 0)
                    .then(|| self.builder.create_block());
                let before = self.known.clone();
                let operands = self.integers([left, right], slow, suspend);
                let overflow = self.exit();
                let constant =
                    if let Operand::Int(value) = right { Some(i64::from(value)) } else { None };
                let value = self.calculate(operation, operands, constant, overflow);
                self.set(to, value);
                let Some(suspend) = suspend else { return self.known.small.push(to) };
                let [done] = self.blocks();
                self.jump(done);
                self.builder.switch_to_block(suspend);
                self.known = before;
                self.suspend(operation, to, [left, right]);
                self.jump(done);
                self.builder.switch_to_block(done);
                self.known.heap_room = 0;
            }
            _ => unreachable!("{op:?} is not arithmetic"),
        }
    }

    /// The operands, once they are known to be small integers.
    fn integers<const N: usize>(
        &mut self,
        operands: [Operand; N],
        slow: Label,
        suspend: Option<Block>,
    ) -> [Value; N] {
        for operand in operands {
            let Operand::Reg(reg) = operand else { continue };
            if self.known.small.contains(&reg) {
                continue;
            }
            let cell = self.get(reg);
            let tag = self.mask(cell, 7);
            if self.indirect(reg) == 0 && self.record().not_small == 0 {
                let exit = self.exit();
                self.branch(tag, exit);
            } else {
                self.when(tag, 2 * self.indirect(reg) < self.record().runs, |this| {
                    let term = this.dereference(reg);
                    let tag = this.mask(term, 7);
                    this.when(tag, 4 * this.record().not_small < this.record().runs, |this| {
                        match suspend {
                            Some(suspend) => this.jump(suspend),
                            None if slow < SUSPEND => {
                                let is_structure = this.has_tag(term, Tag::Struct);
                                let exit = this.exit();
                                this.branch(is_structure, exit);
                                this.jump_to(slow);
                            }
                            None => this.evaluate_and_retry(term, slow == HANDLE),
                        }
                        false
                    });
                    true
                });
            }
            self.known.small.push(reg);
        }
        operands.map(|operand| self.operand(operand))
    }

    pub fn operand(&mut self, operand: Operand) -> Value {
        match operand {
            Operand::Reg(reg) => self.get(reg),
            Operand::Int(value) => self.cell(Cell::int(value.into())),
        }
    }

    fn suspend(&mut self, operation: Operation, to: Reg, operands: [Operand; 2]) {
        self.need_heap(4);
        let [left, right] = operands.map(|operand| self.operand(operand));
        let (address, offset) = self.allocate(4);
        let call = self.add(offset, Tag::Thunk as i64);
        let header = self.cell(Cell::constant(Kind::Thunk, operation as u32, 2));
        (0..)
            .zip([call, header, left, right])
            .for_each(|(index, cell)| self.store(address, index, cell));
        self.increase(field!(thunks), 1);
        self.set(to, call);
    }

    fn calculate(
        &mut self,
        operation: Operation,
        [left, right]: [Value; 2],
        constant: Option<i64>,
        slow: Block,
    ) -> Value {
        let checked = |this: &mut Self, (value, overflow): (Value, Value)| {
            this.branch(overflow, slow);
            value
        };
        match (operation, constant) {
            (Operation::Add | Operation::Subtract, Some(constant)) => {
                let addend = if operation == Operation::Add { constant } else { -constant };
                let sum = self.add(left, 8 * addend);
                if addend != 0 {
                    self.branch_if(
                        sum,
                        if addend > 0 { SignedLessThan } else { SignedGreaterThan },
                        left,
                        slow,
                    );
                }
                sum
            }
            (Operation::Add, _) => {
                let sum = self.builder.ins().sadd_overflow(left, right);
                checked(self, sum)
            }
            (Operation::Subtract, _) => {
                let difference = self.builder.ins().ssub_overflow(left, right);
                checked(self, difference)
            }
            (Operation::Multiply, _) => {
                let factor = self.builder.ins().sshr_imm_u(right, 3);
                let product = self.builder.ins().smul_overflow(left, factor);
                checked(self, product)
            }
            (Operation::Absolute, _) => {
                let size = self.builder.ins().iabs(left);
                self.branch_if_constant(size, SignedLessThan, 0, slow);
                size
            }
            (Operation::Modulo, Some(divisor @ 1..)) if divisor.count_ones() == 1 => {
                self.mask(left, 8 * divisor - 1)
            }
            (Operation::Divide, Some(divisor @ 1..)) if divisor.count_ones() == 1 => {
                let shifted = self.builder.ins().sshr_imm_u(left, i64::from(divisor.ilog2()));
                self.mask(shifted, !7)
            }
            (
                Operation::Divide
                | Operation::Modulo
                | Operation::Quotient
                | Operation::Remainder
                | Operation::Ratio,
                _,
            ) => self.divide(operation, left, right, slow),
            (Operation::ShiftLeft | Operation::ShiftRight, _) => {
                self.branch_if_constant(
                    right,
                    UnsignedGreaterThanOrEqual,
                    Cell::int(60).0 as i64,
                    slow,
                );
                let places = self.builder.ins().sshr_imm_u(right, 3);
                if operation == Operation::ShiftRight {
                    let shifted = self.builder.ins().sshr(left, places);
                    return self.mask(shifted, !7);
                }
                let shifted = self.builder.ins().ishl(left, places);
                let back = self.builder.ins().sshr(shifted, places);
                self.branch_if(back, NotEqual, left, slow);
                shifted
            }
            (Operation::Minimum, _) => self.builder.ins().smin(left, right),
            (Operation::Maximum, _) => self.builder.ins().smax(left, right),
            (Operation::And, _) => self.builder.ins().band(left, right),
            (Operation::Or, _) => self.builder.ins().bor(left, right),
            (Operation::Xor, _) => self.builder.ins().bxor(left, right),
        }
    }

    /// A divisor that is not above 0 takes the slow way, so nothing here can overflow or trap.
    fn divide(&mut self, operation: Operation, left: Value, right: Value, slow: Block) -> Value {
        self.branch_if_constant(right, SignedLessThanOrEqual, 0, slow);
        if matches!(operation, Operation::Modulo | Operation::Remainder) {
            let remainder = self.builder.ins().srem(left, right);
            let sign = self.builder.ins().sshr_imm_u(remainder, 63);
            let correction = self.builder.ins().band(sign, right);
            return if operation == Operation::Modulo {
                self.builder.ins().iadd(remainder, correction)
            } else {
                remainder
            };
        }
        if operation == Operation::Ratio {
            let remainder = self.builder.ins().srem(left, right);
            self.branch(remainder, slow);
        }
        let mut quotient = self.builder.ins().sdiv(left, right);
        if operation == Operation::Divide {
            let product = self.builder.ins().imul(quotient, right);
            let remainder = self.builder.ins().isub(left, product);
            let correction = self.builder.ins().sshr_imm_u(remainder, 63);
            quotient = self.builder.ins().iadd(quotient, correction);
        }
        self.builder.ins().ishl_imm_u(quotient, 3)
    }
}

fn condition(relation: Relation) -> IntCC {
    match relation {
        Relation::LESS => SignedLessThan,
        Relation::AT_MOST => SignedLessThanOrEqual,
        Relation::GREATER => SignedGreaterThan,
        Relation::AT_LEAST => SignedGreaterThanOrEqual,
        Relation::EQUAL => Equal,
        _ => NotEqual,
    }
}
