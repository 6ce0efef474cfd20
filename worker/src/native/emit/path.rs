//! Native code that keeps the log of [`crate::search::path`]. The interpreter sees to a replay's
//! stop, and to a full log.

use super::{Emitter, TRUSTED, field};
use crate::machine::stack::ChoiceField;
use cranelift_codegen::ir::condcodes::IntCC::*;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use dodona_core::code::FAIL;

impl Emitter<'_> {
    /// Passes a fork, and returns its mark. The instruction must not leave after this.
    pub fn log_fork(&mut self) -> Value {
        let mark = self.read(field!(log.mark));
        let stop = self.read(field!(log.stop));
        let exit = self.exit();
        self.branch_if(mark, Equal, stop, exit);
        let next = self.add(mark, 1);
        self.write(field!(log.mark), next);
        mark
    }

    /// For the choice point that ends at an address, before anything is restored.
    pub fn log_backtracking(&mut self, end: Value) {
        let mark = self.load(end, -(ChoiceField::Mark as isize));
        let [exit, logged] = self.blocks();
        self.log_alternative(mark, exit);
        self.jump(logged);
        self.builder.set_cold_block(exit);
        self.builder.switch_to_block(exit);
        self.leave(FAIL);
        self.builder.switch_to_block(logged);
    }

    pub fn log_alternative(&mut self, mark: Value, exit: Block) {
        let stop = self.read(field!(log.stop));
        self.branch_if(mark, Equal, stop, exit);
        let limit = self.read(field!(window.log_limit));
        self.branch_if(mark, UnsignedGreaterThanOrEqual, limit, exit);
        let log = self.read(field!(window.log));
        let length = self.builder.ins().ushr_imm_u(mark, 32);
        let offset = self.builder.ins().ishl_imm_u(length, 2);
        let word = self.builder.ins().iadd(log, offset);
        self.builder.ins().istore32(TRUSTED, mark, word, 0);
        let length = self.add(length, 1);
        let next = self.builder.ins().ishl_imm_u(length, 32);
        self.write(field!(log.mark), next);
    }
}
