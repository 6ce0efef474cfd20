//! Native code for levels, cuts and guards, as long as they concern this task alone. The rules are
//! those of [`crate::search::cut`] and [`crate::search::depth`].

use super::{Emitter, field};
use crate::search::depth::NO_GUARD;
use cranelift_codegen::ir::condcodes::IntCC::*;
use cranelift_codegen::ir::{InstBuilder, Value};
use dodona_core::code::{Cell, Op, Reg};

impl Emitter<'_> {
    /// The level in a register. Exits if it lies below the floor, where other tasks have a say.
    fn own_level(&mut self, reg: Reg) -> Value {
        let level = self.get(reg);
        let height = self.builder.ins().ushr_imm_u(level, i64::from(Cell::LEVEL_SHIFT));
        let floor = self.read(field!(window.floor));
        let exit = self.exit();
        self.branch_if(height, UnsignedLessThan, floor, exit);
        height
    }

    pub fn guard(&mut self, op: Op) {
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
}
