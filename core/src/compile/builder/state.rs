//! What is known of variables and registers at one point of the code.

use crate::code::{Cell, Reg};
use crate::compile::compiler::modes::Template;
use crate::ir::Var;
use rpds::RedBlackTreeMap;
use rustc_hash::FxHashMap;

/// See [`BranchState::held_by`].
const MOST_HELD: usize = 64;

/// Where a variable is at some point of the code.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Slot {
    /// It has not occurred yet. When it does it gets this register, if one is given.
    Unseen(Option<Reg>),
    /// It is unbound, and the register points straight at it. No other variable of the clause leads
    /// to it, except those that are recorded to hold it. Binding it needs no test and no occurs
    /// check.
    Fresh(Reg),
    /// It is in this register, and nothing more is known.
    Seen(Reg),
}

/// What is known of a register's term. It stays true until backtracking.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fact {
    /// It is an integer.
    Integer,
    /// It is evaluated, and has no variable or call in it.
    Ground,
    /// It has this constant or functor, and its arguments are in the registers from this one on.
    Shape(Cell, Reg),
    /// It is evaluated and bound, and matches no case of the switch that was taken on it.
    Other,
}

/// What differs from one branch of the code to another. A copy is cheap, however many variables
/// there are.
#[derive(Clone, Default)]
pub struct BranchState {
    pub(super) slots: RedBlackTreeMap<Var, Slot>,
    /// The fresh variables that each variable's term contains.
    holds: RedBlackTreeMap<Var, Vec<Var>>,
    /// The variable that stands for the procedure's template, for as long as nothing else leads to
    /// that.
    pub(super) template: Option<(Var, Template)>,
    pub facts: FxHashMap<Reg, Fact>,
}

impl BranchState {
    pub fn slot(&self, var: Var) -> Slot {
        self.slots.get(&var).copied().unwrap_or(Slot::Unseen(None))
    }

    pub fn is_fresh(&self, var: Var) -> bool {
        matches!(self.slot(var), Slot::Fresh(_))
    }

    /// The template that a variable stands for, if it does.
    pub fn template(&self, var: Var) -> Option<Template> {
        self.template.filter(|&(owner, _)| owner == var).map(|(_, template)| template)
    }

    pub fn forget_template(&mut self, var: Var) {
        self.template.take_if(|&mut (owner, _)| owner == var);
    }

    /// The variables that `holder` holds, directly or through others. It is `None` if they are
    /// many.
    pub fn held_by(&self, holder: Var) -> Option<Vec<Var>> {
        let mut found = vec![holder];
        let mut next = 0;
        while let Some(var) = found.get(next) {
            let held = self.holds.get(var).map_or(&[][..], Vec::as_slice);
            if found.len() + held.len() > MOST_HELD {
                return None;
            }
            found.extend(held);
            next += 1;
        }
        Some(found.split_off(1))
    }

    /// Notes that the term of `holder` contains a fresh variable.
    pub fn hold(&mut self, holder: Var, fresh: Var) {
        match self.holds.get_mut(&holder) {
            Some(held) => held.push(fresh),
            None => self.holds.insert_mut(holder, vec![fresh]),
        }
    }

    /// Takes out the fresh variables that the term of `holder` contains.
    pub fn release(&mut self, holder: Var) -> Vec<Var> {
        let Some(held) = self.holds.get(&holder).cloned() else { return Vec::new() };
        self.holds.remove_mut(&holder);
        held
    }

    /// Forgets the variables of one clause or rule. What is known of registers stays.
    pub fn forget_variables(&mut self) {
        self.slots = RedBlackTreeMap::new();
        self.holds = RedBlackTreeMap::new();
        self.template = None;
    }
}
