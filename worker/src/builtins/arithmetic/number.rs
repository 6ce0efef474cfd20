//! Numbers off the heap, and why arithmetic on them may have no result.

use dashu_int::ops::{BitTest, DivRem, UnsignedAbs};
use dodona_core::IBig;
use dodona_core::code::Limits;
use std::cmp::Ordering;

#[derive(Clone, Debug, PartialEq)]
pub enum Number {
    Small(i64),
    /// An integer that does not fit `Small`.
    Big(IBig),
    Float(f64),
}
use Number::*;

#[derive(Debug, PartialEq)]
pub enum Undefined {
    /// An operand is not of this type.
    Type(&'static str, Number),
    /// The argument of an `evaluation_error`.
    Evaluation(&'static str),
    TooLarge,
}

pub const NO_RESULT: Undefined = Undefined::Evaluation("undefined");
pub const ZERO_DIVISOR: Undefined = Undefined::Evaluation("zero_divisor");
pub const OVERFLOW: Undefined = Undefined::Evaluation("float_overflow");

pub type Calculated = Result<Number, Undefined>;

impl From<IBig> for Number {
    fn from(value: IBig) -> Number {
        i64::try_from(&value).map_or(Big(value), Small)
    }
}

/// Refuses a result of so many bits before it is worked out.
pub fn expect_bits(bits: usize) -> Result<(), Undefined> {
    if bits > Limits::ORDINARY.integer_bits { Err(Undefined::TooLarge) } else { Ok(()) }
}

/// The float that is nearest to the quotient of two integers, with ties going to the even one. The
/// divisor must not be 0.
pub fn nearest_ratio(dividend: &IBig, divisor: &IBig) -> f64 {
    const FRACTION_BITS: isize = f64::MANTISSA_DIGITS as isize - 1;
    const LEAST_UNIT: isize = f64::MIN_EXP as isize - 1 - FRACTION_BITS;
    let sign = if dividend.sign() == divisor.sign() { 1.0 } else { -1.0 };
    let dividend = dividend.unsigned_abs();
    let divisor = divisor.unsigned_abs();
    let scaled =
        |power: isize| (&dividend << (-power).max(0) as usize, &divisor << power.max(0) as usize);

    let rough = dividend.bit_len() as isize - divisor.bit_len() as isize;
    if dividend.is_zero() || rough < LEAST_UNIT - 2 {
        return sign * 0.0;
    }
    if rough > f64::MAX_EXP as isize {
        return sign * f64::INFINITY;
    }
    let (above, below) = scaled(rough);
    let exponent = rough - isize::from(above < below);
    // The quotient is counted in units of the float's last place, which are 2 to this power.
    let unit = (exponent - FRACTION_BITS).max(LEAST_UNIT);
    let (above, below) = scaled(unit);
    let (units, remainder) = above.div_rem(&below);
    let units = u64::try_from(units).expect("it has no more bits than a float's fraction");
    let rounds_up = (remainder << 1).cmp(&below).then((units % 2).cmp(&0)).is_gt();
    // The leading bit of the units, and any carry, add to the field of the exponent.
    let bits = (((unit - LEAST_UNIT) as u64) << FRACTION_BITS) + units + u64::from(rounds_up);
    sign * f64::from_bits(bits.min(f64::INFINITY.to_bits()))
}

impl Number {
    pub fn integer(self) -> Result<IBig, Undefined> {
        match self {
            Small(value) => Ok(value.into()),
            Big(value) => Ok(value),
            Float(_) => Err(Undefined::Type("integer", self)),
        }
    }

    pub fn float(&self) -> Result<f64, Undefined> {
        match self {
            Small(value) => Ok(*value as f64),
            Big(value) => Some(nearest_ratio(value, &IBig::ONE))
                .filter(|value| value.is_finite())
                .ok_or(OVERFLOW),
            Float(value) => Ok(*value),
        }
    }

    /// The integer that a float without a fraction is.
    pub fn whole(value: f64) -> Calculated {
        if value.abs() < i64::MAX as f64 {
            return Ok(Small(value as i64));
        }
        IBig::try_from(value).map(Number::from).map_err(|_| NO_RESULT)
    }

    /// About how many cells it takes.
    pub fn cells(&self) -> usize {
        if let Big(value) = self { value.bit_len() / 56 } else { 0 }
    }

    /// The memory that it holds besides itself.
    pub fn bytes(&self) -> usize {
        if let Big(value) = self { value.bit_len() / 8 } else { 0 }
    }

    /// Compares by exact value. Returns `None` if either is a NaN.
    #[inline]
    pub fn compare(&self, other: &Number) -> Option<Ordering> {
        match (self, other) {
            (Small(a), Small(b)) => Some(a.cmp(b)),
            (Big(a), Big(b)) => Some(a.cmp(b)),
            (Float(a), Float(b)) => a.partial_cmp(b),
            (Big(a), Small(b)) => Some(a.cmp(&IBig::from(*b))),
            (Float(a), _) => match Number::whole(a.floor()) {
                Ok(floor) => Some(floor.compare(other)?.then(a.partial_cmp(&a.floor())?)),
                Err(_) => a.partial_cmp(&0.0),
            },
            _ => other.compare(self).map(Ordering::reverse),
        }
    }

    /// A total order: by value, and a float before an equal integer.
    pub fn standard_order(&self, other: &Number) -> Ordering {
        let rank = |number: &Number| match number {
            Float(value) => (!value.is_nan(), 0, value.to_bits() as i64),
            _ => (true, 1, 0),
        };
        self.compare(other).unwrap_or(Ordering::Equal).then_with(|| rank(self).cmp(&rank(other)))
    }
}
