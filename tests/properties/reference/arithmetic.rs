//! Arithmetic, forwards and backwards.

use super::store::{Cell, Node};
use super::{Flow, Solver, Stop, Then};
use dodona_core::IBig;
use dodona_core::code::Operation;
use dodona_core::ir::Expr;
use dodona_core::nested::descend;

/// The rest of a derivation, given an integer.
type Valued<'a, 'p> = &'a dyn Fn(&mut Solver<'p>, IBig) -> Flow;

/// Repeated squaring would outgrow any budget of steps.
const MAX_BITS: usize = 2000;

/// None for a zero divisor. `abs` ignores `b`.
fn operate(operator: Operation, a: &IBig, b: &IBig) -> Result<Option<IBig>, Stop> {
    let modulo = || (a % b + b) % b;
    let value = match operator {
        Operation::Divide | Operation::Modulo if b.is_zero() => return Ok(None),
        Operation::Add => a + b,
        Operation::Subtract => a - b,
        Operation::Multiply => a * b,
        Operation::Divide => (a - modulo()) / b,
        Operation::Modulo => modulo(),
        Operation::Absolute => a * a.signum(),
        _ => unreachable!("{operator:?} is Prolog's"),
    };
    if &value * value.signum() > IBig::ONE << MAX_BITS {
        Err(Stop::OutOfReach)
    } else {
        Ok(Some(value))
    }
}

impl<'p> Solver<'p> {
    /// The cell at `node`, where arithmetic on integers alone counts as its value.
    pub(super) fn look(&mut self, node: Node) -> Result<Cell<'p>, Stop> {
        if let Cell::Call(Expr::Arithmetic(operator, _), operands) = self.store.get(node).clone()
            && let Cell::Integer(a) =
                self.spend(1).and_then(|()| descend(|| self.look(operands[0])))?
            && let Cell::Integer(b) = descend(|| self.look(operands[operands.len() - 1]))?
            && let Some(value) = operate(*operator, &a, &b)?
        {
            self.store.set(self.store.resolve(node), Cell::Integer(value));
        }
        Ok(self.store.get(node).clone())
    }

    /// Gives `node` a value, by evaluating it and, if that leaves an unknown, by guessing.
    pub(super) fn integer(&mut self, node: Node, then: Valued<'_, 'p>) -> Flow {
        self.evaluate(node, None, &|s| match s.store.get(node).clone() {
            Cell::Integer(value) => then(s, value),
            _ => s.guess(node, None, &|_| true, &|s| s.integer(node, then)),
        })
    }

    /// Binds `unknown` to each of 0, 1, -1, 2, ... that `fits`, up to the size of `last`.
    pub(super) fn guess(
        &mut self,
        unknown: Node,
        last: Option<&IBig>,
        fits: &dyn Fn(&IBig) -> bool,
        then: Then<'_, 'p>,
    ) -> Flow {
        for size in (0u64..)
            .take_while(|&size| last.is_none_or(|last| IBig::from(size) <= last * last.signum()))
        {
            if !self.affords(size) {
                return self.refuse();
            }
            self.spend(1)?;
            for value in [IBig::from(size), -IBig::from(size)]
                .into_iter()
                .take(size.min(1) as usize + 1)
                .filter(fits)
            {
                self.branch(|s| {
                    s.store.set(s.store.resolve(unknown), Cell::Integer(value));
                    s.pay(size, then)
                })?;
            }
        }
        Ok(())
    }

    pub(super) fn calculate(
        &mut self,
        operator: Operation,
        operands: &[Node],
        then: Valued<'_, 'p>,
    ) -> Flow {
        self.integer(operands[0], &|s, a| {
            s.integer(operands[operands.len() - 1], &|s, b| {
                operate(operator, &a, &b)?.map_or(Ok(()), |n| then(s, n))
            })
        })
    }

    /// Makes a sum, difference or product equal to `wanted`.
    pub(super) fn invert(
        &mut self,
        parts: (Operation, Node, Node),
        wanted: &IBig,
        then: Then<'_, 'p>,
    ) -> Flow {
        let (operator, left, right) = parts;
        let again = |s: &mut Self| s.step(|s| s.invert(parts, wanted, then));
        match (self.look(left)?, self.look(right)?) {
            (_, Cell::Integer(known)) => match operator {
                Operation::Add => self.want(left, wanted - known, then),
                Operation::Subtract => self.want(left, wanted + known, then),
                _ => self.want_factor(left, &known, wanted, then),
            },
            (Cell::Integer(known), _) => match operator {
                Operation::Add => self.want(right, wanted - known, then),
                Operation::Subtract => self.want(right, known - wanted, then),
                _ => self.want_factor(right, &known, wanted, then),
            },
            (Cell::Unknown, Cell::Unknown)
                if operator == Operation::Multiply && !wanted.is_zero() =>
            {
                self.guess(left, Some(wanted), &|n| !n.is_zero() && (wanted % n).is_zero(), &again)
            }
            (Cell::Unknown, Cell::Unknown) => self.guess(left, None, &|_| true, &again),
            (Cell::Unknown, _) => self.evaluate(right, None, &again),
            _ => self.evaluate(left, None, &again),
        }
    }

    fn want(&mut self, node: Node, value: IBig, then: Then<'_, 'p>) -> Flow {
        let value = self.store.add(Cell::Integer(value));
        self.unify(node, value, then)
    }

    fn want_factor(
        &mut self,
        node: Node,
        other: &IBig,
        product: &IBig,
        then: Then<'_, 'p>,
    ) -> Flow {
        match (other.is_zero(), product.is_zero()) {
            (true, true) => self.integer(node, &|s, _| then(s)),
            (false, _) if (product % other).is_zero() => self.want(node, product / other, then),
            _ => Ok(()),
        }
    }
}
