//! The functions that `is/2` knows.

use super::number::Number::{self, *};
use super::number::{
    Calculated, NO_RESULT, OVERFLOW, Undefined, ZERO_DIVISOR, expect_bits, nearest_ratio,
};
use crate::lazy::arithmetic::{MOST_EXACT, floor_division};
use dashu_int::ops::{Abs, BitTest, Gcd, UnsignedAbs};
use dodona_core::IBig;
use std::f64::consts;

pub type Unary = fn(Number) -> Calculated;
pub type Binary = fn(Number, Number) -> Calculated;

pub fn constant(name: &str) -> Option<Number> {
    Some(match name {
        "pi" => Float(consts::PI),
        "e" => Float(consts::E),
        "inf" | "infinite" => Float(f64::INFINITY),
        "nan" => Float(f64::NAN),
        "epsilon" => Float(f64::EPSILON),
        "max_integer" => Small(i64::MAX),
        "min_integer" => Small(i64::MIN),
        "max_tagged_integer" => Small(dodona_core::code::Cell::MAX_INT),
        "min_tagged_integer" => Small(!dodona_core::code::Cell::MAX_INT),
        "realtime" => Small(crate::builtins::prolog::seconds_since_epoch() as i64),
        _ => return None,
    })
}

pub fn unary(name: &str) -> Option<Unary> {
    Some(match name {
        "-" => |x| if let Float(x) = x { Ok(Float(-x)) } else { subtract(Small(0), x) },
        "+" | "eval" => Ok,
        "abs" => {
            |x| if let Float(x) = x { Ok(Float(x.abs())) } else { Ok(x.integer()?.abs().into()) }
        }
        "sign" => |x| match x {
            Float(x) => Ok(Float(if x == 0.0 { x } else { x.signum() })),
            _ => Ok(x.integer()?.signum().into()),
        },
        "succ" => |x| Ok((x.integer()? + IBig::ONE).into()),
        "\\" => |x| Ok((!x.integer()?).into()),
        "msb" => |x| Ok(Small(positive(x)?.bit_len() as i64 - 1)),
        "lsb" => |x| Ok(Small(positive(x)?.trailing_zeros().unwrap_or(0) as i64)),
        "popcount" => |x| match x {
            Small(0) => Ok(x),
            _ => Ok(Small(positive(x)?.unsigned_abs().count_ones() as i64)),
        },
        "float" => |x| x.float().map(Float),
        "integer" | "round" => |x| rounded(x, f64::round),
        "truncate" | "trunc" => |x| rounded(x, f64::trunc),
        "floor" => |x| rounded(x, f64::floor),
        "ceiling" => |x| rounded(x, f64::ceil),
        "float_integer_part" => |x| if let Float(x) = x { Ok(Float(x.trunc())) } else { Ok(x) },
        "float_fractional_part" => {
            |x| if let Float(x) = x { Ok(Float(x.fract())) } else { Ok(Small(0)) }
        }
        "log" => |x| logarithm(x, f64::ln),
        "log2" => |x| logarithm(x, f64::log2),
        "log10" => |x| logarithm(x, f64::log10),
        "sqrt" => |x| real(x, f64::sqrt),
        "exp" => |x| real(x, f64::exp),
        "sin" => |x| real(x, f64::sin),
        "cos" => |x| real(x, f64::cos),
        "tan" => |x| real(x, f64::tan),
        "cot" => |x| divide(Float(1.0), real(x, f64::tan)?),
        "asin" => |x| real(x, f64::asin),
        "acos" => |x| real(x, f64::acos),
        "atan" => |x| real(x, f64::atan),
        "acot" => |x| real(x, |x| x.recip().atan()),
        "sinh" => |x| real(x, f64::sinh),
        "cosh" => |x| real(x, f64::cosh),
        "tanh" => |x| real(x, f64::tanh),
        "asinh" => |x| real(x, f64::asinh),
        "acosh" => |x| real(x, f64::acosh),
        "atanh" => |x| real(x, f64::atanh),
        _ => return None,
    })
}

pub fn binary(name: &str) -> Option<Binary> {
    Some(match name {
        "+" | "plus" => {
            |x, y| mixed(x, y, i64::checked_add, |x, y| Ok((x + y).into()), |x, y| x + y)
        }
        "-" => subtract,
        "*" => |x, y| mixed(x, y, i64::checked_mul, multiply, |x, y| x * y),
        "/" => divide,
        "//" => |x, y| division(x, y, |x, y| x / y),
        "rem" => |x, y| division(x, y, |x, y| x % y),
        "div" => |x, y| division(x, y, |x, y| floor_division(x, y).0),
        "mod" => |x, y| division(x, y, |x, y| floor_division(x, y).1),
        "min" => |x, y| Ok(if x.standard_order(&y).is_le() { x } else { y }),
        "max" => |x, y| Ok(if x.compare(&y).is_some_and(|order| order.is_lt()) { y } else { x }),
        "<<" => |x, y| shift(x.integer()?, y.integer()?),
        ">>" => |x, y| shift(x.integer()?, -y.integer()?),
        "/\\" => |x, y| Ok((x.integer()? & y.integer()?).into()),
        "\\/" => |x, y| Ok((x.integer()? | y.integer()?).into()),
        "xor" => |x, y| Ok((x.integer()? ^ y.integer()?).into()),
        "getbit" => |x, y| Ok((shift(x.integer()?, -y.integer()?)?.integer()? & IBig::ONE).into()),
        "gcd" => |x, y| Ok(gcd(&x.integer()?, &y.integer()?).into()),
        "lcm" => |x, y| {
            let x = x.integer()?.abs();
            let y = y.integer()?.abs();
            multiply(&x / gcd(&x, &y).max(IBig::ONE), y)
        },
        "atan2" | "atan" => |y, x| match (y.float()?, x.float()?) {
            (0.0, 0.0) => Err(NO_RESULT),
            (y, x) => Ok(Float(y.atan2(x))),
        },
        "copysign" => |x, y| {
            let sign = if let Big(y) = y { y.signum().into() } else { y };
            Ok(Float(x.float()?.copysign(sign.float()?)))
        },
        "log" => |base, x| divide(logarithm(x, f64::ln)?, logarithm(base, f64::ln)?),
        _ => return None,
    })
}

/// Makes an error of a NaN or an infinity that did not come from the operands.
#[inline]
fn checked(result: f64, operands: &[f64]) -> Calculated {
    match result {
        _ if result.is_nan() && !operands.iter().any(|operand| operand.is_nan()) => Err(NO_RESULT),
        _ if result.is_infinite() && operands.iter().all(|operand| operand.is_finite()) => {
            Err(OVERFLOW)
        }
        _ => Ok(Float(result)),
    }
}

fn real(x: Number, function: fn(f64) -> f64) -> Calculated {
    let x = x.float()?;
    checked(function(x), &[x])
}

fn logarithm(x: Number, function: fn(f64) -> f64) -> Calculated {
    match x {
        _ if x.compare(&Small(0)).is_some_and(|order| order.is_le()) => Err(NO_RESULT),
        Big(x) if x.bit_len() > 1000 => {
            let dropped = x.bit_len() - 64;
            Ok(Float(function((x >> dropped).to_f64().value()) + dropped as f64 * function(2.0)))
        }
        _ => real(x, function),
    }
}

fn rounded(x: Number, round: fn(f64) -> f64) -> Calculated {
    if let Float(x) = x { Number::whole(round(x)) } else { Ok(x) }
}

fn positive(x: Number) -> Result<IBig, Undefined> {
    Some(x.clone().integer()?)
        .filter(|x| *x > IBig::ZERO)
        .ok_or(Undefined::Type("not_less_than_one", x))
}

/// An operation that is exact on integers.
#[inline(always)]
fn mixed(
    x: Number,
    y: Number,
    small: fn(i64, i64) -> Option<i64>,
    big: fn(IBig, IBig) -> Calculated,
    float: fn(f64, f64) -> f64,
) -> Calculated {
    match (&x, &y) {
        (&Small(x), &Small(y)) => {
            small(x, y).map_or_else(|| big(x.into(), y.into()), |result| Ok(Small(result)))
        }
        (Float(_), _) | (_, Float(_)) => {
            let x = x.float()?;
            let y = y.float()?;
            checked(float(x, y), &[x, y])
        }
        _ => big(x.integer()?, y.integer()?),
    }
}

fn subtract(x: Number, y: Number) -> Calculated {
    mixed(x, y, i64::checked_sub, |x, y| Ok((x - y).into()), |x, y| x - y)
}

fn multiply(x: IBig, y: IBig) -> Calculated {
    expect_bits(x.bit_len() + y.bit_len())?;
    Ok((x * y).into())
}

/// `/`: an integer if both operands are integers and the division is exact, and otherwise a float.
fn divide(x: Number, y: Number) -> Calculated {
    if y == Small(0) || y == Float(0.0) {
        let is_indeterminate = x == Float(0.0) || x == Small(0) && y != x;
        return Err(if is_indeterminate { NO_RESULT } else { ZERO_DIVISOR });
    }
    let exact = |x: i64, y: i64| (x.checked_rem(y)? == 0).then(|| x / y);
    let big = |x: IBig, y: IBig| {
        if &x % &y == IBig::ZERO {
            return Ok((x / y).into());
        }
        match [&x, &y].map(|operand| {
            i64::try_from(operand).ok().filter(|small| (-MOST_EXACT..=MOST_EXACT).contains(small))
        }) {
            [Some(x), Some(y)] => Ok(Float(x as f64 / y as f64)),
            _ => checked(nearest_ratio(&x, &y), &[]),
        }
    };
    mixed(x, y, exact, big, |x, y| x / y)
}

fn division(x: Number, y: Number, operation: fn(IBig, &IBig) -> IBig) -> Calculated {
    let x = x.integer()?;
    let y = y.integer()?;
    if y == IBig::ZERO { Err(ZERO_DIVISOR) } else { Ok(operation(x, &y).into()) }
}

fn gcd(x: &IBig, y: &IBig) -> IBig {
    if *x == IBig::ZERO && *y == IBig::ZERO { IBig::ZERO } else { x.gcd(y).into() }
}

/// Shifts to the left, or to the right if the amount is negative.
fn shift(x: IBig, amount: IBig) -> Calculated {
    let places = usize::try_from((&amount).unsigned_abs()).unwrap_or(usize::MAX);
    if amount < IBig::ZERO || x == IBig::ZERO {
        let places = places.min(x.bit_len() + 1);
        return Ok((x >> places).into());
    }
    expect_bits(places.saturating_add(x.bit_len()))?;
    Ok((x << places).into())
}

/// `may_be_float` says whether two integers may give a fraction.
pub fn power(base: Number, exponent: Number, may_be_float: bool, most_bits: usize) -> Calculated {
    let is_negative = exponent.compare(&Small(0)).is_some_and(|order| order.is_lt());
    match (&base, &exponent) {
        (Small(0) | Float(0.0), _) if is_negative => return Err(ZERO_DIVISOR),
        (Float(_), _) | (_, Float(_)) => {}
        (_, Small(0)) => return Ok(Small(1)),
        (Small(0 | 1), _) => return Ok(base),
        (Small(-1), _) => {
            return Ok(Small(if exponent.integer()?.unsigned_abs().bit(0) { -1 } else { 1 }));
        }
        _ if is_negative && may_be_float => {
            return Ok(Float(reciprocal_power(base.integer()?, -exponent.integer()?)));
        }
        _ if is_negative => return Err(Undefined::Type("float", base)),
        _ => {
            let base = base.integer()?;
            let exponent = usize::try_from(exponent.integer()?).unwrap_or(usize::MAX);
            let size = (&base).unsigned_abs();
            let bits = size.to_f64().value().log2().min(size.bit_len() as f64) * exponent as f64;
            return if bits as usize > most_bits {
                Err(Undefined::TooLarge)
            } else {
                Ok(base.pow(exponent).into())
            };
        }
    }
    // A large odd exponent becomes even when it is rounded to a float, so the sign is restored
    // afterwards.
    let is_odd =
        matches!(exponent, Small(_) | Big(_)) && exponent.clone().integer()?.unsigned_abs().bit(0);
    let base = base.float()?;
    let exponent = exponent.float()?;
    let result = base.powf(exponent);
    checked(if is_odd { result.copysign(base) } else { result }, &[base, exponent])
}

/// The float nearest to 1 over a positive power of an integer that is not 0, 1 or -1.
fn reciprocal_power(base: IBig, exponent: IBig) -> f64 {
    /// 1 over an integer of this many bits rounds to 0.
    const VANISHES: usize = 1100;
    let least_bits = (&base).unsigned_abs().bit_len() - 1;
    match usize::try_from(&exponent) {
        Ok(exponent) if least_bits.saturating_mul(exponent) < VANISHES => {
            nearest_ratio(&IBig::ONE, &base.pow(exponent))
        }
        _ if base < IBig::ZERO && exponent.bit(0) => -0.0,
        _ => 0.0,
    }
}
