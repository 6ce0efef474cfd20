//! Structures whose fresh fields are outputs, as in `member(Key-Value, Pairs)`.
//!
//! The caller finds such a [`Template`] among its arguments. In the callee, a variable of the head
//! may stand for it. That variable stays a template until it is unified or used in any other way.
//!
//! ```text
//! X = Y, with X a template for Key-Value
//!
//!            Switch Y         for -/2, its fields are r4 and r5
//!            Unify Key, r4
//!            Bind Value, r5   no occurs check, however large r5 is
//! unbound:   Unify X, Y
//! ```
//!
//! Only Prolog has templates. In the typed dialect, the order in which fields unify can show.

use super::Builder;
use super::matching::Side;
use super::state::{Fact, Slot};
use crate::code::{Cell, FAIL, Op, Reg};
use crate::compile::compiler::modes::Template;
use crate::compile::subterm::Subterm;
use crate::ir::{Expr, Var};

impl<'p> Builder<'_, 'p> {
    /// The last of a call's arguments that will be a template. They must not have been built yet.
    pub fn template_among(&mut self, arguments: &'p [Expr]) -> Option<(Reg, Template)> {
        let is_candidate = |argument| self.as_template(argument, |_| true).is_some();
        if self.compiler.lazy || !arguments.iter().any(is_candidate) {
            return None;
        }
        let counts = self.occurrences.free(arguments, &[]);
        // A field is not fresh if another variable among the arguments holds it.
        for &var in counts.keys() {
            self.expose_held(var);
        }
        arguments.iter().enumerate().rev().find_map(|(index, argument)| {
            let template = self.as_template(argument, |var| counts[&var] == 1)?;
            Some((index as Reg, template))
        })
    }

    /// An argument as a template. `is_alone` tells whether a variable occurs just once in the call.
    fn as_template(&self, argument: &Expr, is_alone: impl Fn(Var) -> bool) -> Option<Template> {
        let term = Subterm::new(argument);
        if let Some(var) = term.variable() {
            return self.state.template(var).filter(|_| is_alone(var));
        }
        let key = term.key().filter(|key| key.arity() <= u32::BITS)?;
        let is_fresh = |var: Var| !matches!(self.slot(var), Slot::Seen(_)) && is_alone(var);
        let mut fresh = 0;
        for (index, field) in term.fields().into_iter().enumerate() {
            fresh |= u32::from(field.variable().is_some_and(is_fresh)) << index;
        }
        (fresh != 0).then_some(Template { key, fresh })
    }

    /// The first of the registers with the fields of a term that is known to have this key.
    pub fn fields_of(&mut self, reg: Reg, key: Cell) -> Reg {
        if let Some(&Fact::Shape(_, fields)) = self.state.facts.get(&reg) {
            return fields;
        }
        let case = self.case(key);
        self.switch(reg, vec![case], FAIL, FAIL, FAIL);
        self.place(case.target);
        case.fields
    }

    /// Unifies the template in `reg` with a term that does not lead to its fresh fields.
    pub fn fill_from_register(&mut self, reg: Reg, template: Template, other: Reg) {
        let own = self.fields_of(reg, template.key);
        let case = self.case(template.key);
        let [unbound, done] = self.labels();
        self.switch(other, vec![case], FAIL, unbound, FAIL);
        self.place(case.target);
        let fields = 0..template.key.arity();
        for field in fields.clone().filter(|&field| !template.is_fresh(field)) {
            self.emit(Op::Unify { left: own + field, right: case.fields + field });
        }
        for field in fields.filter(|&field| template.is_fresh(field)) {
            self.emit(Op::Bind { variable: own + field, value: case.fields + field });
        }
        self.emit(Op::Jump(done));
        self.place(unbound);
        self.emit(Op::Unify { left: reg, right: other });
        self.place(done);
    }

    /// Compiles `this = other` if `this` is a template that does not occur in `other`. Returns
    /// whether it did.
    pub fn fill_template(&mut self, this: &Expr, other: &'p Expr) -> bool {
        let Expr::Variable(var) = *this else { return false };
        let Some(template) = self.state.template(var) else { return false };
        if self.occurrences.free(std::slice::from_ref(other), &[]).contains_key(&var) {
            return false;
        }
        let reg = self.variable(var);
        let pattern = Subterm::new(other);
        if pattern.key() != Some(template.key) {
            let other = self.lazy(other);
            self.fill_from_register(reg, template, other);
            return true;
        }
        let own = self.fields_of(reg, template.key);
        let (outputs, inputs): (Vec<_>, Vec<_>) =
            (0..).zip(pattern.fields()).partition(|&(field, _)| template.is_fresh(field));
        for (field, part) in inputs {
            self.unify_with(own + field, Side::Left, part);
        }
        for (field, part) in outputs {
            self.bind_fresh(own + field, Some(var), part);
        }
        true
    }
}
