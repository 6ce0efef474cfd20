//! Native code for the instructions that the runtime carries out, with the commonest built-ins in
//! line.

use super::{Emitter, field};
use crate::native::executable::{self, GO_ON};
use crate::native::plan::MARGIN;
use cranelift_codegen::ir::condcodes::IntCC::{self, *};
use cranelift_codegen::ir::types::I32;
use cranelift_codegen::ir::{Block, InstBuilder, Value};
use dodona_core::code::*;
use dodona_core::ir::Builtin;

impl Emitter<'_> {
    /// Has the interpreter carry out the instruction at hand, without leaving native code if that
    /// can go on.
    pub fn delegate(&mut self) {
        self.store_registers(self.at);
        let at = self.constant(self.at.into());
        let helper = match self.code.ops[self.at as usize] {
            Op::Builtin { .. } => executable::builtin,
            Op::Routine(Routine::CallTerm) => executable::call_term,
            Op::Select { .. } if !self.code.uses.paths => executable::select,
            _ => executable::execute,
        };
        let label = self.call_helper(helper as *const (), at, at);
        let elsewhere = self.builder.ins().icmp_imm_u(NotEqual, label, i64::from(GO_ON));
        self.when(elsewhere, false, |this| {
            let failed = this.builder.ins().icmp_imm_u(Equal, label, i64::from(FAIL));
            let result = this.read(field!(result));
            this.builder.def_var(this.result, result);
            this.branch_mostly(failed, this.shared.backtrack);
            let resumes =
                this.builder.ins().icmp_imm_u(Equal, label, i64::from(executable::PROCEED));
            this.branch_mostly(resumes, this.shared.dispatch);
            this.builder.ins().jump(this.shared.leave, &[label.into()]);
            false
        });
        self.known = Default::default();
        if !self.code.ops[self.at as usize].falls_through() {
            return self.jump(self.shared.backtrack);
        }
        let registers = self.read(field!(window.registers));
        for &reg in self.code.live(self.at + 1) {
            let value = self.load(registers, reg as isize);
            self.set(reg, value);
        }
    }

    pub fn builtin(&mut self, builtin: Builtin, arguments: &[Reg], fresh: u32) {
        let [general, done] = self.blocks();
        match (builtin, fresh) {
            (Builtin::Argument, _) => self.argument(arguments, fresh, general),
            (Builtin::Functor, 0b110) => self.functor(arguments, general),
            _ => return self.delegate(),
        }
        self.jump(done);
        self.builder.switch_to_block(general);
        self.delegate();
        self.jump(done);
        self.builder.switch_to_block(done);
    }

    /// The address and the header of a register's term, if that is a structure with a name from the
    /// table.
    fn compound(&mut self, reg: Reg, otherwise: Block) -> (Value, Value) {
        let term = self.dereference(reg);
        self.branch_unless_tag(term, Tag::Struct, otherwise);
        let address = self.target(term, Tag::Struct);
        let header = self.load(address, 0);
        self.branch_on_kind(header, NotEqual, Kind::Name, otherwise);
        (address, header)
    }

    /// Goes to `block` if a header is of this kind, or if it is not.
    pub fn branch_on_kind(&mut self, header: Value, condition: IntCC, kind: Kind, block: Block) {
        let low_bits = self.mask(header, (1 << Cell::ID_SHIFT) - 1);
        self.branch_if_constant(low_bits, condition, Cell::constant(kind, 0, 0).0 as i64, block);
    }

    /// The arity in a header, as an integer.
    fn arity(&mut self, header: Value) -> Value {
        let arity = self.builder.ins().ushr_imm_u(header, i64::from(Cell::ARITY_SHIFT));
        self.builder.ins().ishl_imm_u(arity, 3)
    }

    fn argument(&mut self, arguments: &[Reg], fresh: u32, general: Block) {
        let position = self.dereference(arguments[0]);
        self.branch_unless_tag(position, Tag::Int, general);
        let (address, header) = self.compound(arguments[1], general);
        let arity = self.arity(header);
        let index = self.add(position, -8);
        self.branch_if(index, UnsignedGreaterThanOrEqual, arity, self.shared.backtrack);
        let address = self.builder.ins().iadd(address, position);
        let field = self.load(address, 0);
        if fresh & 0b100 != 0 {
            let variable = self.get(arguments[2]);
            return self.bind(variable, Tag::Var, field);
        }
        let spare = self.code.register_count;
        self.set(spare, field);
        self.unify(arguments[2], spare, Some(self.at + 1));
    }

    fn functor(&mut self, arguments: &[Reg], general: Block) {
        let (_, header) = self.compound(arguments[0], general);
        // Both bindings must fit the trail, as the second cannot leave the instruction to the
        // interpreter.
        let top = self.read(field!(trail_top));
        let limit = self.read(field!(window.trail_limit));
        let needed = self.add(top, 2);
        self.branch_if(needed, UnsignedGreaterThan, limit, general);
        let parts = [self.mask(header, (1 << Cell::ARITY_SHIFT) - 1), self.arity(header)];
        for (&reg, part) in arguments[1..].iter().zip(parts) {
            let variable = self.get(reg);
            self.bind(variable, Tag::Var, part);
        }
    }

    /// Jumps to the function value in register 0.
    pub fn apply(&mut self, count: u32) {
        let function = self.get(0);
        let exit = self.exit();
        let [dispatch] = self.blocks();
        let is_structure = self.has_tag(function, Tag::Struct);
        let header = self.builder.append_block_param(dispatch, cranelift_codegen::ir::types::I64);
        self.when(is_structure, false, |this| {
            let address = this.target(function, Tag::Struct);
            let header = this.load(address, 0);
            this.builder.ins().jump(dispatch, &[header.into()]);
            false
        });
        self.builder.ins().jump(dispatch, &[function.into()]);
        self.builder.switch_to_block(dispatch);
        self.branch_on_kind(header, NotEqual, Kind::Closure, exit);
        let id = self.builder.ins().ushr_imm_u(header, i64::from(Cell::ID_SHIFT));
        let id = self.builder.ins().ireduce(I32, id);
        let is_candidate =
            |kind: &ClosureKind| kind.parameters == count && self.plan.has(kind.entry);
        let kinds: Vec<_> = (0..)
            .zip(&self.code.closures)
            .filter(|(_, kind)| is_candidate(kind))
            .take(MARGIN)
            .collect();
        let cases: Vec<(u32, Block)> =
            kinds.iter().map(|&(id, _)| (id, self.builder.create_block())).collect();
        let plan = self.plan;
        let closures = &self.code.closures;
        self.multiway(id, cases.clone(), |id| plan.runs(closures[id as usize].entry), exit);
        for ((_, block), (_, kind)) in cases.into_iter().zip(kinds) {
            self.builder.switch_to_block(block);
            let address = self.target(function, Tag::Struct);
            self.jump_with_arguments(kind.entry, |this, reg| match reg.checked_sub(count) {
                Some(captured) => this.load(address, 1 + captured as isize),
                None => this.get(reg + 1),
            });
        }
    }

    /// Jumps to a procedure. All arguments are fetched before any is set, as they may come from
    /// each other's registers.
    pub fn jump_with_arguments(
        &mut self,
        entry: Label,
        argument: impl Fn(&mut Self, Reg) -> Value,
    ) {
        let live = self.code.live(entry);
        let values: Vec<Value> = live.iter().map(|&reg| argument(self, reg)).collect();
        live.iter().zip(values).for_each(|(&reg, value)| self.set(reg, value));
        self.known = Default::default();
        self.jump_to(entry);
    }
}
