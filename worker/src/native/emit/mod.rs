//! Builds a unit's machine function in Cranelift's IR. This file has its variables, its blocks, and
//! the small steps that instructions are made of.
//!
//! Each instruction is expanded in place, as in Van Roy's Aquarius (1990), but only for the cases
//! that the profile has seen. Any other case branches to an *exit*: a cold block that stores the
//! live registers and returns the instruction's label.
//!
//! ```text
//! Arithmetic r5 = r1 + 1        if r1 is not a small integer   exit
//!                               r5 = r1 + 8, if that overflows exit
//! Arithmetic r6 = r5 + 1        r6 = r5 + 8, if that overflows exit     r5 is known to be small
//! ```
//!
//! Instructions are emitted in order, so what is [`Known`] flows forwards and saves such tests.
//!
//! The registers, the heap's top, the newest frame, the depth and the result live in Cranelift
//! variables. All else is read and written in the machine itself.
//!
//! The emitter must not decide what to compile, or when: it follows a [`Plan`].

mod clash;
mod control;
mod floats;
pub(super) mod goals;
mod guards;
mod numbers;
mod path;
mod runtime;
mod shared;
mod terms;

use super::plan::{MARGIN, Plan};
use super::profile::Record;
use cranelift_codegen::ir::condcodes::{CondCode, IntCC};
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{
    AbiParam, Block, Function, InstBuilder, MemFlagsData, Signature, Value,
};
use cranelift_codegen::isa::TargetIsa;
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext, Variable};
use dodona_core::code::{Cell, Code, FAIL, Label, Op, Reg, Tag};
use std::collections::BTreeMap;

/// The offset in the machine of a field that native code uses. Each part of the machine says where
/// its own are.
macro_rules! field {
    (heap_top) => { field!(heap: crate::machine::heap::Heap::TOP) };
    (trail_top) => { field!(trail: crate::machine::heap::Trail::TOP) };
    (frame) => { field!(stack: crate::machine::stack::Stack::FRAME) };
    (choice) => { field!(stack: crate::machine::stack::Stack::CHOICE) };
    (bias) => { field!(stack: crate::machine::stack::Stack::BIAS) };
    (fuel) => { field!(fuel: crate::machine::fuel::Fuel::LEFT) };
    (depth) => { field!(depth: crate::search::depth::Depth::CURRENT) };
    (limit) => { field!(depth: crate::search::depth::Depth::LIMIT) };
    (guard) => { field!(depth: crate::search::depth::Depth::GUARD) };
    (deepest) => { field!(depth: crate::search::depth::Depth::INNERMOST) };
    (deepest_outside) => { field!(depth: crate::search::depth::Depth::OUTER) };
    (tally) => { field!(output: crate::search::output::Output::TALLY) };
    ($part:ident: $offset:expr) => { (std::mem::offset_of!(crate::Machine, $part) + $offset) as i32 };
    ($($path:tt)+) => { std::mem::offset_of!(crate::Machine, $($path)+) as i32 };
}
pub(super) use field;

pub const TRUSTED: MemFlagsData = MemFlagsData::trusted();

/// What holds on every way to some point of the code.
#[derive(Clone, Default)]
pub struct Known {
    /// These registers hold small integers.
    pub small: Vec<Reg>,
    /// So many cells are free.
    pub heap_room: usize,
    pub stack_room: usize,
    /// The next step is within the limit, and has fuel.
    pub may_step: bool,
    /// These registers have not changed since the newest choice point was pushed.
    pub older: Vec<Reg>,
}

/// Blocks that many instructions jump to.
pub struct Shared {
    pub backtrack: Block,
    /// Goes on at the newest frame.
    pub dispatch: Block,
    /// Evaluates the thunk in [`Emitter::result`], and returns to the newest frame. The stack has
    /// room for its frame.
    pub enter: Block,
    /// Returns from the machine function. Its parameter is the label to return.
    pub leave: Block,
}

/// Arrays that machine code reads by their addresses, so they must live as long as it does.
pub type Tables = Vec<Vec<u32>>;

pub struct Emitter<'a> {
    pub builder: FunctionBuilder<'a>,
    pub code: &'a Code,
    pub plan: &'a Plan,
    pub machine: Value,
    pub heap: Value,
    pub stack: Value,
    pub heap_top: Variable,
    pub frame: Variable,
    pub depth: Variable,
    pub result: Variable,
    pub shared: Shared,
    pub helper: Signature,
    /// The instruction at hand.
    pub at: Label,
    pub known: Known,
    registers: BTreeMap<Reg, Variable>,
    blocks: BTreeMap<Label, (Block, Option<Known>)>,
    exits: BTreeMap<Label, Block>,
    pub landings: BTreeMap<Label, Block>,
    tables: Tables,
}

impl<'a> Emitter<'a> {
    /// `fn(machine) -> label`.
    pub fn function(code: &Code, plan: &Plan, isa: &dyn TargetIsa) -> (Function, Tables) {
        let signature = |parameters: usize| Signature {
            params: vec![AbiParam::new(I64); parameters],
            returns: vec![AbiParam::new(I32)],
            call_conv: isa.default_call_conv(),
        };
        let mut function = Function::new();
        let mut context = FunctionBuilderContext::new();
        function.signature = signature(1);
        let mut emitter = Emitter::start(
            FunctionBuilder::new(&mut function, &mut context),
            code,
            plan,
            signature(3),
        );
        emitter.instructions();
        emitter.shared_blocks();
        let tables = std::mem::take(&mut emitter.tables);
        emitter.finish(isa);
        (function, tables)
    }

    fn start(
        mut builder: FunctionBuilder<'a>,
        code: &'a Code,
        plan: &'a Plan,
        helper: Signature,
    ) -> Self {
        let [entry, backtrack, dispatch, enter, leave] =
            std::array::from_fn(|_| builder.create_block());
        builder.append_block_params_for_function_params(entry);
        builder.append_block_param(leave, I32);
        builder.set_cold_block(leave);
        builder.switch_to_block(entry);
        let machine = builder.block_params(entry)[0];
        let [heap, stack] = [field!(window.heap), field!(window.stack)]
            .map(|at| builder.ins().load(I64, TRUSTED, machine, at));
        let [heap_top, frame, depth, result] =
            [field!(heap_top), field!(frame), field!(depth), field!(result)].map(|at| {
                let variable = builder.declare_var(I64);
                let value = builder.ins().load(I64, TRUSTED, machine, at);
                builder.def_var(variable, value);
                variable
            });
        builder.ins().jump(dispatch, &[]);
        let landings = plan.landings.keys().map(|&label| (label, builder.create_block())).collect();
        let shared = Shared { backtrack, dispatch, enter, leave };
        Emitter {
            builder,
            code,
            plan,
            machine,
            heap,
            stack,
            heap_top,
            frame,
            depth,
            result,
            shared,
            helper,
            at: FAIL,
            known: Known::default(),
            registers: BTreeMap::new(),
            blocks: BTreeMap::new(),
            exits: BTreeMap::new(),
            tables: Tables::new(),
            landings,
        }
    }

    fn instructions(&mut self) {
        let mut follows = false;
        for &at in &self.plan.compiled {
            self.at = at;
            if !follows {
                let block = self.goto_knowing(at, None);
                self.builder.switch_to_block(block);
                // A landing can be reached from anywhere, so nothing is known there.
                let (_, known) = &self.blocks[&at];
                let is_landing = self.landings.contains_key(&at);
                self.known = known.clone().filter(|_| !is_landing).unwrap_or_default();
                self.known.small.extend(self.plan.small_arguments.get(&at).into_iter().flatten());
            }
            let op = self.code.ops[at as usize];
            let falls_through = self.instruction(op);
            let is_target =
                self.blocks.contains_key(&(at + 1)) || self.landings.contains_key(&(at + 1));
            follows = falls_through && self.plan.has(at + 1) && !is_target;
            if falls_through && !follows {
                self.jump_to(at + 1);
            }
        }
    }

    fn finish(mut self, isa: &dyn TargetIsa) {
        for (label, block) in std::mem::take(&mut self.exits) {
            self.builder.switch_to_block(block);
            self.store_registers(label);
            if matches!(
                self.code.ops[label as usize],
                Op::Result(_) | Op::Expect(_) | Op::Routine(dodona_core::code::Routine::Update)
            ) {
                self.save(self.result, field!(result));
            }
            self.leave(label);
        }
        self.builder.switch_to_block(self.shared.leave);
        self.save(self.heap_top, field!(heap_top));
        self.save(self.frame, field!(frame));
        self.save(self.depth, field!(depth));
        let label = self.builder.block_params(self.shared.leave)[0];
        self.builder.ins().return_(&[label]);
        self.builder.seal_all_blocks();
        self.builder.finalize(isa.frontend_config());
    }

    /// Puts the registers that are live at a label where the interpreter has them.
    pub fn store_registers(&mut self, label: Label) {
        let registers = self.read(field!(window.registers));
        for &reg in self.code.live(label) {
            let value = self.get(reg);
            self.store(registers, reg as isize, value);
        }
    }

    pub fn leave(&mut self, label: Label) {
        let label = self.builder.ins().iconst(I32, i64::from(label));
        self.builder.ins().jump(self.shared.leave, &[label.into()]);
    }

    /// The block to jump to from here, for a label.
    pub fn goto(&mut self, label: Label) -> Block {
        self.goto_knowing(label, Some(self.known.clone()))
    }

    fn goto_knowing(&mut self, label: Label, known: Option<Known>) -> Block {
        if label == FAIL {
            return self.shared.backtrack;
        }
        if !self.plan.has(label) {
            return self.exit_at(label);
        }
        let (block, before) =
            self.blocks.entry(label).or_insert_with(|| (self.builder.create_block(), None));
        match (before.as_mut(), known) {
            (Some(before), Some(known)) => {
                before.small.retain(|reg| known.small.contains(reg));
                before.older.retain(|reg| known.older.contains(reg));
                before.may_step &= known.may_step;
                before.heap_room = before.heap_room.min(known.heap_room);
                before.stack_room = before.stack_room.min(known.stack_room);
            }
            (None, known) => *before = known,
            (Some(_), None) => {}
        }
        *block
    }

    /// Jumps to a label, which may be the start of a procedure.
    pub fn jump_to(&mut self, label: Label) {
        for &reg in self.plan.small_arguments.get(&label).into_iter().flatten() {
            if !self.known.small.contains(&reg) {
                let argument = self.get(reg);
                let exit = self.exit_at(label);
                self.branch_unless_tag(argument, Tag::Int, exit);
            }
        }
        let block = self.goto(label);
        self.jump(block);
    }

    fn exit_at(&mut self, label: Label) -> Block {
        *self.exits.entry(label).or_insert_with(|| {
            let block = self.builder.create_block();
            self.builder.set_cold_block(block);
            block
        })
    }

    /// The block that leaves the instruction at hand to the interpreter. Nothing may have been
    /// changed.
    pub fn exit(&mut self) -> Block {
        self.exit_at(self.at)
    }

    pub fn jump(&mut self, block: Block) {
        self.builder.ins().jump(block, &[]);
    }

    /// New blocks, which are cold if the current one is.
    pub fn blocks<const N: usize>(&mut self) -> [Block; N] {
        let cold = self
            .builder
            .current_block()
            .is_some_and(|block| self.builder.func.layout.is_cold(block));
        let blocks = std::array::from_fn(|_| self.builder.create_block());
        blocks.iter().filter(|_| cold).for_each(|&block| self.builder.set_cold_block(block));
        blocks
    }

    /// Goes to a block if a value is not zero, which is taken to be rare.
    pub fn branch(&mut self, condition: Value, block: Block) {
        let zero = self.builder.ins().icmp_imm_u(IntCC::Equal, condition, 0);
        self.branch_unless(zero, block);
    }

    pub fn branch_if(&mut self, left: Value, condition: IntCC, right: Value, block: Block) {
        let holds = self.builder.ins().icmp(condition.complement(), left, right);
        self.branch_unless(holds, block);
    }

    /// Cranelift lays a branch's first target out next, so that is to be the likely one.
    fn branch_unless(&mut self, condition: Value, block: Block) {
        let [next] = self.blocks();
        self.builder.ins().brif(condition, next, &[], block, &[]);
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
    }

    /// Goes to a block if a value is not zero, which is taken to be common.
    pub fn branch_mostly(&mut self, condition: Value, block: Block) {
        let [next] = self.blocks();
        self.builder.ins().brif(condition, block, &[], next, &[]);
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
    }

    /// What the instruction at hand has met.
    pub fn record(&self) -> &'a Record {
        self.plan.record(self.at)
    }

    /// How often an instruction has run.
    pub fn runs(&self, label: Label) -> u32 {
        self.plan.runs(label)
    }

    pub fn branch_if_constant(&mut self, left: Value, condition: IntCC, right: i64, block: Block) {
        let right = self.constant(right);
        self.branch_if(left, condition, right, block);
    }

    /// Goes to a block unless a cell has this tag.
    pub fn branch_unless_tag(&mut self, cell: Value, tag: Tag, block: Block) {
        let offset = self.add(cell, -(tag as i64));
        let other = self.mask(offset, 7);
        self.branch(other, block);
    }

    /// An `if` with no `else`: the code that `body` emits runs if a value is not zero. `body`
    /// returns whether that code falls through to what follows.
    pub fn when(&mut self, condition: Value, cold: bool, body: impl FnOnce(&mut Self) -> bool) {
        let [then, next] = self.blocks();
        self.builder.ins().brif(condition, then, &[], next, &[]);
        self.builder.seal_block(then);
        if cold {
            self.builder.set_cold_block(then);
        }
        self.builder.switch_to_block(then);
        let known = self.known.clone();
        if body(self) {
            self.jump(next);
        }
        self.known = known;
        self.builder.seal_block(next);
        self.builder.switch_to_block(next);
    }

    pub fn compare(&mut self, left: Value, condition: IntCC, right: i64) -> Value {
        let right = self.constant(right);
        self.builder.ins().icmp(condition, left, right)
    }

    pub fn has_tag(&mut self, cell: Value, tag: Tag) -> Value {
        let offset = self.add(cell, -(tag as i64));
        let other = self.mask(offset, 7);
        self.compare(other, IntCC::Equal, 0)
    }

    pub fn constant(&mut self, value: i64) -> Value {
        self.builder.ins().iconst(I64, value)
    }

    pub fn cell(&mut self, cell: Cell) -> Value {
        self.constant(cell.0 as i64)
    }

    pub fn add(&mut self, value: Value, constant: i64) -> Value {
        if constant == 0 { value } else { self.builder.ins().iadd_imm_s(value, constant) }
    }

    pub fn mask(&mut self, value: Value, bits: i64) -> Value {
        self.builder.ins().band_imm_s(value, bits)
    }

    pub fn get(&mut self, reg: Reg) -> Value {
        let variable = self.register(reg);
        self.builder.use_var(variable)
    }

    pub fn set(&mut self, reg: Reg, value: Value) {
        let variable = self.register(reg);
        self.builder.def_var(variable, value);
        self.known.small.retain(|&small| small != reg);
        self.known.older.retain(|&older| older != reg);
    }

    pub fn register(&mut self, reg: Reg) -> Variable {
        *self.registers.entry(reg).or_insert_with(|| self.builder.declare_var(I64))
    }

    pub fn read(&mut self, field: i32) -> Value {
        self.builder.ins().load(I64, TRUSTED, self.machine, field)
    }

    pub fn write(&mut self, field: i32, value: Value) {
        self.builder.ins().store(TRUSTED, value, self.machine, field);
    }

    pub fn increase(&mut self, field: i32, by: i64) -> Value {
        let before = self.read(field);
        let after = self.add(before, by);
        self.write(field, after);
        after
    }

    pub fn save(&mut self, variable: Variable, field: i32) {
        let value = self.builder.use_var(variable);
        self.write(field, value);
    }

    /// The address of an array's cell.
    pub fn address(&mut self, array: Value, index: Value) -> Value {
        let offset = self.builder.ins().ishl_imm_u(index, 3);
        self.builder.ins().iadd(array, offset)
    }

    /// The cell that lies `index` cells after an address.
    pub fn load(&mut self, address: Value, index: isize) -> Value {
        self.builder.ins().load(I64, TRUSTED, address, 8 * index as i32)
    }

    pub fn store(&mut self, address: Value, index: isize, value: Value) {
        self.builder.ins().store(TRUSTED, value, address, 8 * index as i32);
    }

    /// The address that a pointer with a known tag points to.
    pub fn target(&mut self, pointer: Value, tag: Tag) -> Value {
        let address = self.builder.ins().iadd(self.heap, pointer);
        self.add(address, -(tag as i64))
    }

    /// Makes sure of room for so many more cells on the heap, or exits.
    pub fn need_heap(&mut self, cells: usize) {
        if self.known.heap_room < cells {
            let top = self.builder.use_var(self.heap_top);
            let limit = self.read(field!(window.heap_limit));
            let exit = self.exit();
            self.branch_if(top, IntCC::UnsignedGreaterThan, limit, exit);
            self.known.heap_room = MARGIN;
        }
        self.known.heap_room -= cells;
    }

    /// Makes sure of room for so many more cells on the stack, or exits. Returns the stack's top
    /// and the newest choice point.
    pub fn need_stack(&mut self, cells: usize) -> (Value, Value) {
        let frame = self.builder.use_var(self.frame);
        let choice = self.read(field!(choice));
        let top = self.builder.ins().umax(frame, choice);
        if self.known.stack_room < cells {
            let limit = self.read(field!(window.stack_limit));
            let exit = self.exit();
            self.branch_if(top, IntCC::UnsignedGreaterThan, limit, exit);
            self.known.stack_room = MARGIN;
        }
        self.known.stack_room -= cells;
        (top, choice)
    }
}
