//! Unifying a register with a term of the program, without building that term where the register
//! has one.
//!
//! This is the WAM's read mode and write mode, as two branches of code. A switch on the register
//! leads to code that matches the arguments, or to code that builds the term and binds the register
//! to it.

use super::Builder;
use super::state::{Fact, Slot};
use super::terms::Visibility;
use crate::code::{FAIL, HANDLE, Op, Reg, Tag};
use crate::compile::subterm::Subterm;
use crate::ir::{Expr, Var};
use crate::nested::descend;

/// Each layer of a pattern has code that builds all below it, so deeper layers are built and then
/// unified.
const MOST_LAYERS: u32 = 8;
/// A layer with more arguments, or list items, than this is built and then unified too.
const MOST_FIELDS: usize = 256;

/// Which side of the equation the register is on. It matters since, of two thunks, the left is
/// evaluated first.
#[derive(Clone, Copy, PartialEq)]
pub enum Side {
    Left,
    Right,
}

impl<'p> Builder<'_, 'p> {
    pub fn unify_with(&mut self, reg: Reg, side: Side, pattern: Subterm<'p>) {
        self.match_layer(reg, side, pattern, 0);
    }

    /// Binds a fresh variable to a term, and returns the term's register. Nothing in this clause
    /// leads to the variable, except for `holder`.
    pub fn bind_fresh(&mut self, variable: Reg, holder: Option<Var>, pattern: Subterm<'p>) -> Reg {
        let value = match pattern.variable().map(|var| (var, self.slot(var))) {
            Some((var, Slot::Unseen(None))) => {
                self.set(var, Slot::Fresh(variable));
                self.hold_by(holder, var);
                return variable;
            }
            Some((var, Slot::Fresh(reg))) => {
                self.hold_by(holder, var);
                reg
            }
            _ => self.build(pattern, Visibility::Private(holder)),
        };
        self.emit(Op::Bind { variable, value });
        value
    }

    fn hold_by(&mut self, holder: Option<Var>, fresh: Var) {
        if let Some(holder) = holder {
            self.state.hold(holder, fresh);
        }
    }

    /// Unifies a register with a pattern that lies `layer` constructors deep.
    fn match_layer(&mut self, reg: Reg, side: Side, pattern: Subterm<'p>, layer: u32) {
        if let Some(var) = pattern.variable() {
            return self.match_variable(reg, side, var);
        }
        let small = |key: &crate::code::Cell| {
            (key.arity() as usize).max(pattern.exprs().len()) <= MOST_FIELDS
        };
        let Some(key) =
            pattern.key().filter(|key| key.arity() == 0 || layer < MOST_LAYERS && small(key))
        else {
            let term = self.build(pattern, Visibility::Public);
            return self.unify(reg, side, term);
        };
        let match_fields = |builder: &mut Self, first: Reg| {
            for (field, reg) in pattern.fields().into_iter().zip(first..) {
                builder.match_layer(reg, side, field, layer + 1);
            }
        };
        match self.state.facts.get(&reg) {
            Some(&Fact::Shape(known, fields)) if known == key => return match_fields(self, fields),
            Some(Fact::Shape(..)) => return self.emit(Op::Fail),
            _ if self.unbound.contains(&reg) => return self.bind_checked(reg, side, pattern),
            _ => {}
        }

        // A thunk that meets an integer goes to the general unification, which tells it what value
        // is wanted.
        let case = self.case(key);
        let [unbound, wanted, done] = self.labels();
        self.switch(reg, vec![case], FAIL, unbound, if key.is(Tag::Int) { wanted } else { HANDLE });
        let before = self.state.clone();
        self.place(case.target);
        match_fields(self, case.fields);
        self.emit(Op::Jump(done));
        let after = std::mem::replace(&mut self.state, before);

        // Write mode must leave the pattern's new variables in the registers that read mode chose.
        let variables = self.occurrences.free(pattern.exprs(), &[]);
        for &var in variables.keys() {
            if let (Slot::Unseen(_), Slot::Seen(reg) | Slot::Fresh(reg)) =
                (self.slot(var), after.slot(var))
            {
                self.set(var, Slot::Unseen(Some(reg)));
            }
        }
        let facts = self.state.facts.clone();
        self.place(unbound);
        self.bind_checked(reg, side, pattern);
        if key.is(Tag::Int) {
            self.emit(Op::Jump(done));
            self.place(wanted);
            let value = self.load(key);
            self.unify(reg, side, value);
        }
        self.place(done);
        self.state.facts = facts;
    }

    fn match_variable(&mut self, reg: Reg, side: Side, var: Var) {
        match self.slot(var) {
            Slot::Unseen(None) => self.set(var, Slot::Seen(reg)),
            Slot::Unseen(Some(to)) => {
                self.emit(Op::Move { to, from: reg });
                self.set(var, Slot::Seen(to));
            }
            Slot::Fresh(variable) => {
                self.emit(Op::Bind { variable, value: reg });
                self.replace_fresh(var, variable, reg);
            }
            Slot::Seen(_) => {
                let template = self.state.template(var);
                let other = self.variable(var);
                match template {
                    Some(template) => self.fill_from_register(other, template, reg),
                    None => self.unify(reg, side, other),
                }
            }
        }
    }

    /// Lets the register of a fresh variable that was just bound hold its value, which saves a
    /// lookup.
    pub fn replace_fresh(&mut self, var: Var, variable: Reg, value: Reg) {
        self.emit(Op::Move { to: variable, from: value });
        self.set(var, Slot::Seen(variable));
    }

    /// Binds an unbound variable to a constructor term. The occurs check looks only at the
    /// pattern's variables that have occurred before, since the new ones cannot contain it.
    fn bind_checked(&mut self, variable: Reg, side: Side, pattern: Subterm<'p>) {
        let mut older = Vec::new();
        for var in self.occurrences.free(pattern.exprs(), &[]).into_keys() {
            if let Slot::Seen(term) = self.slot(var)
                && !self.is_ground(term)
                && !self.compiler.code.uses.skips_occurs_check
            {
                older.push(term);
            }
        }
        let value = self.build(pattern, Visibility::Public);
        let [found, done] = self.labels();
        for term in older {
            self.emit(Op::Occurs { variable, term, found });
        }
        self.emit(Op::Bind { variable, value });
        self.emit(Op::Jump(done));
        self.place(found);
        self.unify(variable, side, value);
        self.place(done);
    }

    pub fn unify(&mut self, reg: Reg, side: Side, other: Reg) {
        let (left, right) = if side == Side::Left { (reg, other) } else { (other, reg) };
        self.emit(Op::Unify { left, right });
    }

    /// The goal `left = right`.
    pub fn equation(&mut self, left: &'p Expr, right: &'p Expr) {
        if !self.compiler.lazy
            && let Some(pairs) = like_arguments(left, right)
        {
            // Neither side is built, and a variable that is new stays fresh until its own turn.
            return descend(|| pairs.for_each(|(left, right)| self.equation(left, right)));
        }
        let sides = [(left, Side::Left, right), (right, Side::Right, left)];
        for (this, _, other) in sides {
            if self.define_variable(this, other) {
                return;
            }
        }
        for (this, _, other) in sides {
            if self.fill_template(this, other) {
                return;
            }
        }
        for (this, side, other) in sides {
            if this.is_call()
                && let Some(key) = Subterm::new(other).key()
                && !key.is(Tag::Int)
            {
                self.declare(std::slice::from_ref(this));
                if let Some(value) = other.as_boolean() {
                    return self.require(this, value);
                }
                debug_assert!(key.is(Tag::Constant));
                let value = self.value(this);
                return self.unify_with(value, side, Subterm::new(other));
            }
        }
        // One side is built and the other matched against it. A variable costs nothing to build.
        let is_variable = |expr: &Expr| matches!(expr, Expr::Variable(_));
        let (this, side, other) =
            if is_variable(right) && !is_variable(left) { sides[1] } else { sides[0] };
        let reg = self.lazy(this);
        self.unify_with(reg, side, Subterm::new(other));
    }

    /// Compiles `this = other` if `this` is a variable that is known to be unbound and absent from
    /// `other`. Returns whether it did.
    fn define_variable(&mut self, this: &Expr, other: &'p Expr) -> bool {
        let Expr::Variable(var) = *this else { return false };
        let slot = self.slot(var);
        if matches!(slot, Slot::Seen(_)) {
            return false;
        }
        let variables = self.occurrences.free(std::slice::from_ref(other), &[]);
        // Using the other side's variables may show that one of them holds `this`, which is then no
        // longer fresh.
        for &other_var in variables.keys() {
            if matches!(self.slot(other_var), Slot::Seen(_)) {
                self.variable(other_var);
            }
        }
        if variables.contains_key(&var) || self.slot(var) != slot {
            return false;
        }
        if let Expr::Variable(alias) = *other
            && !matches!(self.slot(alias), Slot::Seen(_))
        {
            self.alias(var, alias);
        } else if let Slot::Fresh(variable) = slot {
            let value = self.bind_fresh(variable, Some(var), Subterm::new(other));
            self.replace_fresh(var, variable, value);
        } else {
            let value = self.build(Subterm::new(other), Visibility::Private(Some(var)));
            self.set(var, Slot::Seen(value));
        }
        true
    }

    /// Unifies two different variables that are fresh or have not occurred. One stays fresh, and
    /// the other holds it. The one that came later in the clause stays, as it is likelier to be
    /// bound next.
    fn alias(&mut self, var: Var, other: Var) {
        let value = self.allocate(other);
        match self.slot(var) {
            Slot::Fresh(variable) => {
                self.emit(Op::Bind { variable, value });
                self.emit(Op::Move { to: variable, from: value });
            }
            _ => self.set(var, Slot::Fresh(value)),
        }
        let holder = var.min(other);
        self.variable(holder);
        self.state.hold(holder, var.max(other));
    }
}

/// The pairs of arguments of two terms with the same constructor, or of two lists with as many
/// items.
fn like_arguments<'p>(
    left: &'p Expr,
    right: &'p Expr,
) -> Option<impl Iterator<Item = (&'p Expr, &'p Expr)>> {
    let (lefts, rights) = match (left, right) {
        (Expr::Construct(one, lefts), Expr::Construct(other, rights)) if one == other => {
            (lefts, rights)
        }
        (Expr::List(lefts), Expr::List(rights)) => (lefts, rights),
        _ => return None,
    };
    (lefts.len() == rights.len() && lefts.len() <= MOST_FIELDS)
        .then(|| lefts.iter().zip(rights.iter()))
}
