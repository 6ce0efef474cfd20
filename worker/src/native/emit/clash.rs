//! Native code for [`Machine::records_clash`](crate::Machine::records_clash).

use super::Emitter;
use crate::native::executable;
use crate::unify::clash::MOST_LOOKED_OVER;
use cranelift_codegen::ir::condcodes::IntCC::*;
use cranelift_codegen::ir::{Block, InstBuilder, Value, types::I64};
use dodona_core::code::{Cell, Tag};

impl Emitter<'_> {
    /// Jumps to `found` if two structures with this header have a clash, and else to `none`.
    pub fn look_for_clash(
        &mut self,
        records: [Value; 2],
        header: Value,
        found: Block,
        none: Block,
    ) {
        let addresses = records.map(|record| self.target(record, Tag::Struct));
        let arity = self.builder.ins().ushr_imm_u(header, i64::from(Cell::ARITY_SHIFT));
        let most = self.constant(MOST_LOOKED_OVER as i64);
        let count = self.builder.ins().umin(arity, most);
        let zero = self.constant(0);
        let [next_pair] = self.blocks();
        let [position, clashes, unsettled] = [count, zero, zero].map(|first| {
            let variable = self.builder.declare_var(I64);
            self.builder.def_var(variable, first);
            variable
        });
        // It counts down to the first argument. A structure with none has only its header compared.
        self.jump(next_pair);
        self.builder.switch_to_block(next_pair);
        let at = self.builder.use_var(position);
        let [left, right] = addresses.map(|address| {
            let address = self.address(address, at);
            let field = self.load(address, 0);
            let next = self.follow_one_link(field);
            let before = self.builder.use_var(unsettled);
            let has_moved = self.builder.ins().icmp(NotEqual, field, next);
            let tags = self.builder.ins().bor(before, next);
            let tags = self.builder.ins().select(has_moved, tags, before);
            self.builder.def_var(unsettled, tags);
            next
        });
        let either = self.builder.ins().bor(left, right);
        let both = self.builder.ins().band(left, right);
        let indirect = self.mask(either, Cell::INDIRECT as i64);
        let compound = self.mask(both, Cell::COMPOUND as i64);
        let is_open = self.builder.ins().bor(indirect, compound);
        let difference = self.builder.ins().bxor(left, right);
        let before = self.builder.use_var(clashes);
        let after = self.builder.ins().bor(before, difference);
        let after = self.builder.ins().select(is_open, before, after);
        let at = self.add(at, -1);
        self.builder.def_var(clashes, after);
        self.builder.def_var(position, at);
        let goes_on = self.compare(at, SignedGreaterThan, 0);
        self.branch_mostly(goes_on, next_pair);

        self.branch_mostly(after, found);
        let tags = self.builder.use_var(unsettled);
        let has_chain = self.mask(tags, Cell::INDIRECT as i64);
        self.when(has_chain, true, |this| {
            let clashes =
                this.call_helper(executable::records_clash as *const (), records[0], records[1]);
            this.branch(clashes, found);
            true
        });
        self.jump(none);
    }
}
