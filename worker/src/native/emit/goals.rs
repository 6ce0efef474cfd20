//! Native code for Prolog's `call/N`, which jumps straight to the predicates that it has mostly
//! called.

use super::Emitter;
use crate::Machine;
use cranelift_codegen::ir::Block;
use cranelift_codegen::ir::condcodes::IntCC::NotEqual;
use dodona_core::code::{Cell, Code, Kind, Label, Tag};

/// One more than the most arguments that `call/N` adds.
const ADDED_BOUND: u32 = 8;

/// Where a goal leads, and how many arguments are added to it, as one number for the profile.
pub fn target_of_goal(machine: &Machine, code: &Code) -> Option<u32> {
    let key = Some(machine.heap.key(machine.deref(machine.get(0))))
        .filter(|key| key.has_kind(Kind::Name))?;
    let rest = |list: &Cell| list.is(Tag::List).then(|| machine.heap[list.index() + 1]);
    let mut lists = std::iter::successors(Some(machine.get(1)), rest).take(ADDED_BOUND as usize);
    let added = lists.position(|list| list == Cell::NIL)? as u32;
    let entry = code.callable.get(&Cell::constant(Kind::Name, key.id(), key.arity() + added))?;
    entry.checked_mul(ADDED_BOUND).map(|base| base + added)
}

impl Emitter<'_> {
    /// Calls the goal in register 0 with the arguments in the list in register 1.
    pub fn call_goal(&mut self) {
        let targets = self.record().targets().filter(|_| !self.code.uses.assumptions);
        for target in targets.collect::<Vec<_>>() {
            let entry = target / ADDED_BOUND;
            let added = target % ADDED_BOUND;
            let header = self
                .code
                .callable
                .iter()
                .find(|&(header, &label)| label == entry && header.arity() >= added);
            if let Some((&header, _)) = header.filter(|_| self.landings.contains_key(&entry)) {
                let [other] = self.blocks();
                self.call_if_matching(header, entry, added, other);
                self.builder.switch_to_block(other);
            }
        }
        self.delegate();
    }

    fn call_if_matching(&mut self, header: Cell, entry: Label, added: u32, other: Block) {
        let goal = self.dereference(0);
        let own = header.arity() - added;
        let address = self.target(goal, Tag::Struct);
        let mut key = goal;
        if own > 0 {
            self.branch_unless_tag(goal, Tag::Struct, other);
            key = self.load(address, 0);
        }
        self.branch_if_constant(
            key,
            NotEqual,
            Cell::constant(Kind::Name, header.id(), own).0 as i64,
            other,
        );
        let mut list = self.get(1);
        let mut items = Vec::new();
        for _ in 0..added {
            self.branch_unless_tag(list, Tag::List, other);
            let cell = self.target(list, Tag::List);
            items.push(self.load(cell, 0));
            list = self.load(cell, 1);
        }
        self.branch_if_constant(list, NotEqual, Cell::NIL.0 as i64, other);
        self.jump_with_arguments(entry, |this, reg| match reg.checked_sub(own) {
            Some(index) => items[index as usize],
            None => this.load(address, 1 + reg as isize),
        });
    }
}
