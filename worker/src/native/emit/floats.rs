//! Native code for Prolog's arithmetic where it has met floats. Each result is boxed, as it is
//! everywhere else.

use super::Emitter;
use crate::lazy::arithmetic::MOST_EXACT;
use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value};
use dodona_core::code::*;

impl Emitter<'_> {
    pub fn may_meet_floats(&self, op: Op) -> bool {
        match op {
            Op::Arithmetic { operation: Operation::Ratio, .. } => true,
            Op::Arithmetic { operation, .. } if operation.on_floats(1.0, 1.0).is_none() => false,
            _ => self.record().floats > 0 && !self.code.uses.thunks,
        }
    }

    pub fn on_floats(&mut self, op: Op) {
        let (Op::Arithmetic { left, right, .. } | Op::Compare { left, right, .. }) = op else {
            return;
        };
        let operands = [left, right].map(|operand| match operand {
            Operand::Reg(reg) => self.dereference(reg),
            Operand::Int(_) => self.operand(operand),
        });
        let [done] = self.blocks();
        let both = self.builder.ins().bor(operands[0], operands[1]);
        let integers = self.has_tag(both, Tag::Int);
        self.when(integers, false, |this| {
            if let Op::Arithmetic { operation: Operation::Ratio, .. } = op {
                let [inexact] = this.blocks();
                let exit = this.exit();
                this.branch_if_constant(operands[1], IntCC::SignedLessThanOrEqual, 0, exit);
                let remainder = this.builder.ins().srem(operands[0], operands[1]);
                this.branch(remainder, inexact);
                this.small_operands([left, right], op);
                this.jump(done);
                this.builder.switch_to_block(inexact);
                return true;
            }
            this.small_operands([left, right], op);
            this.jump(done);
            false
        });
        let [left, right] = operands.map(|operand| self.float(operand));
        match op {
            Op::Arithmetic { operation, to, .. } => {
                self.float_operation(operation, to, left, right)
            }
            Op::Compare { relation, otherwise, .. } => {
                let unordered = self.builder.ins().fcmp(FloatCC::Unordered, left, right);
                let exit = self.exit();
                self.branch(unordered, exit);
                let fails =
                    self.builder.ins().fcmp(condition(relation.or_negated(false)), left, right);
                let otherwise = self.goto(otherwise);
                self.branch(fails, otherwise);
            }
            _ => {}
        }
        self.jump(done);
        self.builder.switch_to_block(done);
    }

    fn small_operands(&mut self, operands: [Operand; 2], op: Op) {
        let registers = operands
            .into_iter()
            .filter_map(|operand| if let Operand::Reg(reg) = operand { Some(reg) } else { None });
        self.known.small.extend(registers);
        self.on_integers(op);
    }

    /// Unboxes a float or converts an integer, or exits.
    fn float(&mut self, term: Value) -> Value {
        let [done] = self.blocks();
        let exit = self.exit();
        let float = self.builder.append_block_param(done, F64);
        let is_structure = self.has_tag(term, Tag::Struct);
        self.when(is_structure, false, |this| {
            let address = this.target(term, Tag::Struct);
            let header = this.load(address, 0);
            this.branch_if_constant(header, IntCC::NotEqual, Blob::Float.header(2).0 as i64, exit);
            let high = this.load(address, 1);
            let low = this.load(address, 2);
            let high = this.builder.ins().ishl_imm_u(high, 32 - 3);
            let low = this.builder.ins().ushr_imm_u(low, 3);
            let bits = this.builder.ins().bor(high, low);
            let float = this.builder.ins().bitcast(F64, MemFlagsData::new(), bits);
            this.builder.ins().jump(done, &[float.into()]);
            false
        });
        self.branch_unless_tag(term, Tag::Int, exit);
        let value = self.builder.ins().sshr_imm_u(term, 3);
        let shifted = self.add(value, MOST_EXACT);
        self.branch_if_constant(shifted, IntCC::UnsignedGreaterThan, 2 * MOST_EXACT, exit);
        let converted = self.builder.ins().fcvt_from_sint(F64, value);
        self.builder.ins().jump(done, &[converted.into()]);
        self.builder.switch_to_block(done);
        float
    }

    fn float_operation(&mut self, operation: Operation, to: Reg, left: Value, right: Value) {
        let value = match operation {
            Operation::Add => self.builder.ins().fadd(left, right),
            Operation::Subtract => self.builder.ins().fsub(left, right),
            Operation::Multiply => self.builder.ins().fmul(left, right),
            _ => self.builder.ins().fdiv(left, right),
        };
        let bits = self.builder.ins().bitcast(I64, MemFlagsData::new(), value);
        let exit = self.exit();
        let size = self.builder.ins().ishl_imm_u(bits, 1);
        self.branch_if_constant(
            size,
            IntCC::UnsignedGreaterThanOrEqual,
            (f64::INFINITY.to_bits() << 1) as i64,
            exit,
        );
        self.need_heap(3);
        let (address, offset) = self.allocate(3);
        let high = self.builder.ins().ushr_imm_u(bits, 32);
        let low = self.mask(bits, u32::MAX.into());
        let cells = [
            self.cell(Blob::Float.header(2)),
            self.builder.ins().ishl_imm_u(high, 3),
            self.builder.ins().ishl_imm_u(low, 3),
        ];
        (0..).zip(cells).for_each(|(index, cell)| self.store(address, index, cell));
        let boxed = self.add(offset, Tag::Struct as i64);
        self.set(to, boxed);
        // The way for integers, which joins this one, has made no room.
        self.known.heap_room = 0;
    }
}

fn condition(relation: Relation) -> FloatCC {
    match relation {
        Relation::LESS => FloatCC::LessThan,
        Relation::AT_MOST => FloatCC::LessThanOrEqual,
        Relation::GREATER => FloatCC::GreaterThan,
        Relation::AT_LEAST => FloatCC::GreaterThanOrEqual,
        Relation::EQUAL => FloatCC::Equal,
        _ => FloatCC::NotEqual,
    }
}
