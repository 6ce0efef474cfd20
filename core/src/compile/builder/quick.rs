//! Tests that can usually be decided in line, with no binding, no evaluation and so no choice
//! point.
//!
//! The code for one falls through if it holds, goes to `fails` if it does not, and goes to
//! `unsure`, having done nothing, if an operand is not a small integer or otherwise calls for the
//! general goal.
//!
//! Running such tests before a choice point is pushed is known as shallow backtracking. See
//! Carlsson, "On the Efficiency of Optimising Shallow Backtracking in Compiled Prolog" (1989).

use super::Builder;
use super::state::{Fact, Slot};
use super::terms::small_operand;
use crate::code::{Label, Op, Operand, Operation, Reg, Relation, Sorts, Tag};
use crate::compile::analysis::shapes::decided_branch;
use crate::compile::subterm::Subterm;
use crate::ir::Builtin;
use crate::ir::{Expr, Goal, TypeName};
use crate::nested::descend;

/// Larger tests take the general way, which keeps the compiler's time linear.
const MOST_LAYERS: u32 = 24;

/// A goal as a test.
#[derive(Clone, Copy)]
pub enum Test<'p> {
    /// A `bool` expression has this value.
    Condition(&'p Expr, bool),
    /// Prolog's arithmetic comparison.
    Compare(Relation, &'p [Expr]),
    /// Two terms are identical or, with `false`, are not.
    Same(&'p [Expr], bool),
    /// A type test.
    Sort(&'p Expr, Sorts),
    /// A type test whose outcome is known, because its variable is known to be unbound.
    Decided(bool),
}

impl<'p> Builder<'_, 'p> {
    /// The goal as a test, if it is one and its variables have occurred.
    pub fn as_test(&self, goal: &'p Goal) -> Option<Test<'p>> {
        let test = match goal {
            Goal::Unify(sides) => match (sides[0].is_call(), sides[1].as_boolean()) {
                (true, Some(wanted)) => Test::Condition(&sides[0], wanted),
                _ => Test::Same(sides, true),
            },
            Goal::Builtin(Builtin::Identical, sides) => Test::Same(sides, true),
            Goal::Builtin(Builtin::NotIdentical, sides) => Test::Same(sides, false),
            Goal::Builtin(builtin, arguments) => match (builtin.relation(), builtin.sorts()) {
                (Some(relation), _) => Test::Compare(relation, arguments),
                (_, Some(sorts)) if self.is_unbound(&arguments[0]) => {
                    Test::Decided(sorts.includes(Sorts::VARIABLE))
                }
                (_, Some(sorts)) => Test::Sort(&arguments[0], sorts),
                _ => return None,
            },
            // Prolog's `\+` of a test, which is lowered to `(Test -> fail ; true)`.
            Goal::If(parts)
                if matches!(parts[1..], [Goal::Fail, Goal::True])
                    && !matches!(parts[0], Goal::If(_)) =>
            {
                match self.as_test(&parts[0])? {
                    Test::Condition(expr, wanted) => Test::Condition(expr, !wanted),
                    Test::Compare(relation, operands) => {
                        Test::Compare(relation.or_negated(false), operands)
                    }
                    Test::Same(sides, same) => Test::Same(sides, !same),
                    Test::Sort(expr, sorts) => Test::Sort(expr, Sorts(!sorts.0)),
                    Test::Decided(holds) => Test::Decided(!holds),
                }
            }
            _ => return None,
        };
        let quick = match test {
            Test::Condition(expr, _) => self.is_quick_condition(expr, 0),
            Test::Compare(_, operands) => {
                operands.iter().all(|operand| self.is_quick_number(operand, 0))
            }
            Test::Same(sides, _) => sides.iter().all(|side| self.is_at_hand(side)),
            Test::Sort(expr, _) => self.is_at_hand(expr),
            Test::Decided(_) => true,
        };
        quick.then_some(test)
    }

    /// Emits the code for a test.
    pub fn test(&mut self, test: Test<'p>, fails: Label, unsure: Label) {
        match test {
            Test::Condition(expr, wanted) => self.quick_condition(expr, wanted, fails, unsure),
            Test::Compare(relation, operands) => {
                self.quick_comparison(relation, operands, fails, unsure)
            }
            Test::Same(sides, same) => {
                let left = self.lazy(&sides[0]);
                let right = self.lazy(&sides[1]);
                let holds = self.label();
                // Only Prolog may look for a clash among the arguments. `eq` would first narrow the
                // arguments before the clash, so skipping those would show.
                let deep = !self.compiler.lazy;
                let different = if same { fails } else { holds };
                self.emit(Op::Same { left, right, deep, different, unsure });
                self.emit(Op::Jump(if same { holds } else { fails }));
                self.place(holds);
            }
            Test::Sort(expr, sorts) => {
                let on = self.lazy(expr);
                self.emit(Op::Test { on, sorts, otherwise: fails });
            }
            Test::Decided(true) => {}
            Test::Decided(false) => self.emit(Op::Jump(fails)),
        }
    }

    fn is_unbound(&self, expr: &Expr) -> bool {
        matches!(expr, Expr::Variable(var) if !matches!(self.slot(*var), Slot::Seen(_)))
    }

    /// Whether an expression needs no building: it is a constant, or a variable that has a
    /// register.
    fn is_at_hand(&self, expr: &Expr) -> bool {
        match expr {
            Expr::Variable(var) => matches!(self.slot(*var), Slot::Seen(_)),
            _ => Subterm::new(expr).key().is_some_and(|key| key.arity() == 0),
        }
    }

    fn is_quick_condition(&self, expr: &Expr, layer: u32) -> bool {
        let integers =
            |operands: &[Expr]| operands.iter().all(|operand| self.is_quick_number(operand, layer));
        match expr {
            Expr::Compare(_, operands) => integers(operands),
            Expr::Equal(parts, _) if matches!(parts[2], Expr::Type(TypeName::Int, _)) => {
                integers(&parts[..2])
            }
            Expr::Equal(parts, _) => parts[..2].iter().all(|side| self.is_at_hand(side)),
            Expr::Inspect(_, terms) => terms.iter().all(|term| self.is_at_hand(term)),
            Expr::If(parts) => {
                layer < MOST_LAYERS
                    && parts.iter().all(|part| self.is_quick_condition(part, layer + 1))
            }
            _ => expr.as_boolean().is_some(),
        }
    }

    /// Whether an expression is arithmetic on numbers and on variables that are at hand.
    pub fn is_quick_number(&self, expr: &Expr, layer: u32) -> bool {
        match self.operation(expr) {
            Some((_, operands)) => {
                layer < MOST_LAYERS && operands.iter().all(|o| self.is_quick_number(o, layer + 1))
            }
            None if matches!(expr, Expr::Float(_)) => true,
            None => matches!(expr, Expr::Variable(_) | Expr::Integer(_)) && self.is_at_hand(expr),
        }
    }

    /// The arithmetic that an expression is, or that a Prolog term stands for.
    fn operation<'e>(&self, expr: &'e Expr) -> Option<(Operation, &'e [Expr])> {
        let (name, operands) = match expr {
            Expr::Arithmetic(operator, operands) => return Some((*operator, operands)),
            Expr::Construct(name, operands) => (self.compiler.symbols.text(*name), operands),
            _ => return None,
        };
        let operation = match (name, operands.len()) {
            ("+", 2) => Operation::Add,
            ("-", 1 | 2) => Operation::Subtract,
            ("*", 2) => Operation::Multiply,
            ("div", 2) => Operation::Divide,
            ("mod", 2) => Operation::Modulo,
            ("abs", 1) => Operation::Absolute,
            ("//", 2) => Operation::Quotient,
            ("rem", 2) => Operation::Remainder,
            ("min", 2) => Operation::Minimum,
            ("max", 2) => Operation::Maximum,
            ("<<", 2) => Operation::ShiftLeft,
            (">>", 2) => Operation::ShiftRight,
            ("/\\", 2) => Operation::And,
            ("\\/", 2) => Operation::Or,
            ("xor", 2) => Operation::Xor,
            ("/", 2) => Operation::Ratio,
            _ => return None,
        };
        Some((operation, operands))
    }

    /// Computes such an expression in line. The code goes to `slow` if an operand calls for the
    /// general way.
    pub fn quick_number(&mut self, expr: &'p Expr, slow: Label) -> Operand {
        let Some((operation, operands)) = self.operation(expr) else {
            return small_operand(expr).unwrap_or_else(|| {
                let reg = self.lazy(expr);
                self.known_integer(reg).unwrap_or(Operand::Reg(reg))
            });
        };
        let first = descend(|| self.quick_number(&operands[0], slow));
        let (operation, left, right) = match operands.get(1) {
            Some(second) => (operation, first, descend(|| self.quick_number(second, slow))),
            // Unlike a subtraction from 0, this gives a float zero its sign.
            None if operation == Operation::Subtract => {
                (Operation::Multiply, first, Operand::Int(-1))
            }
            None => (operation, first, Operand::Int(0)),
        };
        Operand::Reg(self.define(|to| Op::Arithmetic { operation, to, left, right, slow }))
    }

    /// The small integer that a register is known to hold, if any.
    fn known_integer(&self, reg: Reg) -> Option<Operand> {
        match self.state.facts.get(&reg) {
            Some(Fact::Shape(key, _)) if key.is(Tag::Int) => {
                i32::try_from(key.value()).ok().map(Operand::Int)
            }
            _ => None,
        }
    }

    /// Like [`Self::quick_number`], with the result in `to`. A lone operand is multiplied by 1,
    /// which checks that it is a number.
    pub fn quick_number_into(&mut self, to: Reg, expr: &'p Expr, slow: Label) {
        let left = self.quick_number(expr, slow);
        match (left, self.operation(expr)) {
            (Operand::Reg(from), Some(_)) => self.emit(Op::Move { to, from }),
            _ => self.emit(Op::Arithmetic {
                operation: Operation::Multiply,
                to,
                left,
                right: Operand::Int(1),
                slow,
            }),
        }
    }

    fn quick_comparison(
        &mut self,
        relation: Relation,
        operands: &'p [Expr],
        otherwise: Label,
        slow: Label,
    ) {
        let left = self.quick_number(&operands[0], slow);
        let right = self.quick_number(&operands[1], slow);
        self.emit(Op::Compare { relation, left, right, otherwise, slow });
    }

    /// Emits the test that a `bool` expression has the value `wanted`.
    pub fn quick_condition(&mut self, expr: &'p Expr, wanted: bool, fails: Label, unsure: Label) {
        match expr {
            Expr::Compare(comparison, operands) => self.quick_comparison(
                Relation::from(*comparison).or_negated(wanted),
                operands,
                fails,
                unsure,
            ),
            Expr::Equal(parts, _) if matches!(parts[2], Expr::Type(TypeName::Int, _)) => {
                self.quick_comparison(Relation::EQUAL.or_negated(wanted), parts, fails, unsure)
            }
            Expr::Equal(parts, _) => self.test(Test::Same(parts, wanted), fails, unsure),
            Expr::Inspect(inspection, terms) => {
                let holds = self.label();
                self.inspect(*inspection, terms, if wanted { fails } else { holds });
                self.emit(Op::Jump(if wanted { holds } else { fails }));
                self.place(holds);
            }
            Expr::If(parts) => {
                if let Some((condition, branch)) = decided_branch(parts, wanted) {
                    self.quick_condition(&parts[0], condition, fails, unsure);
                    return self.quick_condition(branch, wanted, fails, unsure);
                }
                let [otherwise, holds] = self.labels();
                self.quick_condition(&parts[0], true, otherwise, unsure);
                self.quick_condition(&parts[1], wanted, fails, unsure);
                self.emit(Op::Jump(holds));
                self.place(otherwise);
                self.quick_condition(&parts[2], wanted, fails, unsure);
                self.place(holds);
            }
            _ if expr.as_boolean() == Some(wanted) => {}
            _ => self.emit(Op::Jump(fails)),
        }
    }
}
