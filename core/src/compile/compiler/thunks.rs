//! The headers of thunks, closures and types as values, and the procedures behind them.
//!
//! A *thunk* is a call that has not been evaluated. It lies on the heap as a header and its
//! arguments, and the header leads to the procedure that evaluates it.

use super::Compiler;
use super::choices::Choices;
use super::procedure::{Lifted, Procedure, Version};
use crate::code::{Cell, ClosureKind, Kind, ThunkKind};
use crate::compile::analysis::needs::Needs;
use crate::compile::variables::Occurrences;
use crate::ir::{Expr, FieldType, FunctionId, TypeName, Var};
use std::rc::Rc;

impl<'p> Compiler<'p> {
    /// The header of a type as a value. `eq` may guess values of it, which is an error at `atom`
    /// and at functions. So if the type contains one of those, the code is marked as having
    /// effects.
    pub fn type_header(&mut self, name: TypeName, arity: u32) -> Cell {
        let mut names = vec![name];
        while let Some(name) = names.pop() {
            match name {
                TypeName::Data(id) => {
                    if !self.guessed_types.insert(name) {
                        continue;
                    }
                    let constructors = &self.definitions.types[id.0 as usize].constructors;
                    let mut fields: Vec<&FieldType> =
                        constructors.iter().flat_map(|c| &c.fields).collect();
                    while let Some(field) = fields.pop() {
                        if let FieldType::Named(name, arguments) = field {
                            names.push(*name);
                            fields.extend(arguments.iter());
                        }
                    }
                }
                TypeName::Int => {}
                _ => self.code.uses.effects = true,
            }
        }
        name.header(arity)
    }

    /// The header of a thunk for this call of a function.
    pub fn call_header(&mut self, function: FunctionId, call: &Expr) -> Cell {
        let bounds = self.analysis.bounds(call);
        if let Some(&header) = self.call_headers.get(&(function, bounds)) {
            return header;
        }
        let entry = self.procedure(Procedure::Function(function, Version::Usual));
        let header = self.add_call(call, ThunkKind { entry, bounds }, call.parts().0.len() as u32);
        self.call_headers.insert((function, bounds), header);
        header
    }

    /// Adds a kind of thunk, and returns its header.
    fn add_call(&mut self, call: &Expr, mut kind: ThunkKind, mut arity: u32) -> Cell {
        if self.is_stamped(call) {
            kind.entry = self.procedure(Procedure::Stamped(kind.entry, arity));
            arity += 1;
        }
        self.code.thunks.push(kind);
        Cell::constant(Kind::Thunk, self.code.thunks.len() as u32 - 1, arity)
    }

    /// Makes a procedure of an expression, once. Returns the header of its thunk or closure, and
    /// the variables that it captures.
    pub fn lift(&mut self, expr: &'p Expr, occurrences: &Rc<Occurrences>) -> (Cell, Rc<[Var]>) {
        let number = *self.lifted_numbers.entry(expr).or_insert(self.lifted.len());
        if number == self.lifted.len() {
            let captured: Rc<[Var]> =
                occurrences.free(std::slice::from_ref(expr), &[]).into_keys().collect();
            let entry = self.procedure(Procedure::Lifted(number));
            let bounds = self.analysis.bounds(expr);
            let header = if let Expr::Lambda { name, parameters, body } = expr {
                self.met.closures_choose |= self.analysis.chooses(expr, false);
                let needs = Needs::of_lambda(self.definitions, parameters, &body[0]);
                self.code.closures.push(ClosureKind {
                    entry,
                    parameters: parameters.len() as u32,
                    name: *name,
                    needs,
                });
                Cell::constant(
                    Kind::Closure,
                    self.code.closures.len() as u32 - 1,
                    captured.len() as u32,
                )
            } else {
                self.add_call(expr, ThunkKind { entry, bounds }, captured.len() as u32)
            };
            self.lifted.push(Lifted {
                expr,
                header,
                captured,
                occurrences: occurrences.clone(),
                bounds,
            });
        }
        (self.lifted[number].header, self.lifted[number].captured.clone())
    }

    /// Whether a thunk of this expression gets a *stamp* as its last argument: the number of guards
    /// around the code that made it. It does if choices are tracked and it may make one.
    pub fn is_stamped(&self, call: &Expr) -> bool {
        let Some(Choices { closures_choose, .. }) = self.tracked else { return false };
        match call {
            Expr::Call(function, _) => self.analysis.function_chooses(*function, closures_choose),
            _ => call.is_call() && self.analysis.chooses(call, closures_choose),
        }
    }
}
