//! Operations on numbers, comparisons and type tests, which both the checked program and the
//! instructions name.

/// An operation on integers. The first six exist in both dialects, the others in Prolog alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    /// Rounds down.
    Divide,
    Modulo,
    /// Ignores its right operand.
    Absolute,
    /// Rounds toward zero.
    Quotient,
    Remainder,
    Minimum,
    Maximum,
    ShiftLeft,
    ShiftRight,
    And,
    Or,
    Xor,
    /// `/`, whose result is an integer only if that is exact.
    Ratio,
}

impl Operation {
    /// The operations that can be thunks. The id in such a thunk's header is the index here.
    pub const LAZY: [Operation; 6] = [
        Operation::Add,
        Operation::Subtract,
        Operation::Multiply,
        Operation::Divide,
        Operation::Modulo,
        Operation::Absolute,
    ];

    /// The result for two integers that fit a cell, if it is defined and fits a machine word.
    #[inline(always)]
    pub fn on_small(self, a: i64, b: i64) -> Option<i64> {
        // Rust's division rounds toward zero. Rounding down differs from that when there is a
        // remainder, and its sign is not the divisor's.
        let rounds_down = |remainder: i64| remainder != 0 && (remainder ^ b) < 0;
        match self {
            Operation::Add => Some(a + b),
            Operation::Subtract => Some(a - b),
            Operation::Multiply => a.checked_mul(b),
            Operation::Divide => {
                a.checked_div(b).map(|quotient| quotient - rounds_down(a % b) as i64)
            }
            Operation::Modulo => a.checked_rem(b).map(|r| if rounds_down(r) { r + b } else { r }),
            Operation::Absolute => Some(a.abs()),
            Operation::Quotient => a.checked_div(b),
            Operation::Remainder => a.checked_rem(b),
            Operation::Minimum => Some(a.min(b)),
            Operation::Maximum => Some(a.max(b)),
            Operation::ShiftLeft => (0..60).contains(&b).then(|| a.checked_mul(1 << b))?,
            Operation::ShiftRight => (0..60).contains(&b).then(|| a >> b),
            Operation::And => Some(a & b),
            Operation::Or => Some(a | b),
            Operation::Xor => Some(a ^ b),
            Operation::Ratio => (a.checked_rem(b)? == 0).then(|| a / b),
        }
    }

    /// The result for two floats, if it is finite. Only `+`, `-`, `*` and `/` have this fast path.
    #[inline]
    pub fn on_floats(self, a: f64, b: f64) -> Option<f64> {
        let result = match self {
            Operation::Add => a + b,
            Operation::Subtract => a - b,
            Operation::Multiply => a * b,
            Operation::Ratio => a / b,
            _ => return None,
        };
        result.is_finite().then_some(result)
    }
}

/// A comparison, as the set of outcomes that it accepts: bit 0 for less, bit 1 for equal and bit 2
/// for greater. So `=<` is `0b011`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Relation(pub u8);

#[allow(missing_docs)]
impl Relation {
    pub const LESS: Relation = Relation(1);
    pub const EQUAL: Relation = Relation(2);
    pub const AT_MOST: Relation = Relation(3);
    pub const GREATER: Relation = Relation(4);
    pub const UNEQUAL: Relation = Relation(5);
    pub const AT_LEAST: Relation = Relation(6);

    /// Whether the outcome is in the set.
    #[inline(always)]
    pub fn accepts(self, outcome: std::cmp::Ordering) -> bool {
        self.0 >> (outcome as i8 + 1) & 1 != 0
    }

    /// This relation if `holds`, else its complement.
    pub fn or_negated(self, holds: bool) -> Relation {
        if holds { self } else { Relation(self.0 ^ 7) }
    }

    /// The relation with its sides exchanged.
    pub fn mirrored(self) -> Relation {
        let equal = self.0 & Relation::EQUAL.0;
        let less_as_greater = (self.0 & Relation::LESS.0) << 2;
        let greater_as_less = self.0 >> 2;
        Relation(equal | less_as_greater | greater_as_less)
    }
}

/// A set of sorts of term, for Prolog's type tests.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Sorts(pub u8);

#[allow(missing_docs)]
impl Sorts {
    pub const VARIABLE: Sorts = Sorts(1);
    pub const INTEGER: Sorts = Sorts(2);
    pub const FLOAT: Sorts = Sorts(4);
    pub const ATOM: Sorts = Sorts(8);
    pub const COMPOUND: Sorts = Sorts(16);

    /// Whether the two sets share a sort.
    pub fn includes(self, sort: Sorts) -> bool {
        self.0 & sort.0 != 0
    }
}
