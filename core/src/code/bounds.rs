//! Intervals of integers: what a function can return, and what its caller wants of it.
//!
//! This is interval arithmetic (Moore, "Interval Analysis", 1966), used in both directions:
//!
//! ```text
//! forwards,  `apply`:    X in 1..3 and Y in 10..20      so X + Y in 11..23
//! backwards, `factor`:   X * 2 is at most 7             so X is at most 3
//! ```

use super::{Operation, Relation};
use crate::IBig;

/// The integers from `low` to `high`. An end at or beyond [`Bounds::ENDLESS`] is no end at all, and
/// every operation rounds outward, so an interval may hold too much but never too little.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    /// The least.
    pub low: i64,
    /// The greatest.
    pub high: i64,
}

/// Stands for infinity in sums and products, which saturate.
const INFINITE: i128 = 1 << 120;

impl Bounds {
    /// The magnitude that stands for an absent end. It fits a cell.
    pub const ENDLESS: i64 = 1 << 59;
    /// Every integer.
    pub const ALL: Bounds = Bounds { low: -Bounds::ENDLESS, high: Bounds::ENDLESS };
    /// No integer.
    pub const EMPTY: Bounds = Bounds { low: Bounds::ENDLESS, high: -Bounds::ENDLESS };

    /// An interval that holds all from `low` to `high`.
    pub fn new(low: i128, high: i128) -> Bounds {
        let endless = Bounds::ENDLESS as i128;
        Bounds {
            low: low.clamp(-endless, endless - 1) as i64,
            high: high.clamp(1 - endless, endless) as i64,
        }
    }

    /// An interval that holds `value`.
    pub fn around(value: &IBig) -> Bounds {
        let value =
            i128::try_from(value).unwrap_or(if *value < IBig::ZERO { -INFINITE } else { INFINITE });
        Bounds::new(value, value)
    }

    /// Both ends, with an absent one far beyond any that is present.
    pub fn ends(self) -> (i128, i128) {
        let widen = |end: i64| {
            if end.abs() == Bounds::ENDLESS { end.signum() as i128 * INFINITE } else { end as i128 }
        };
        (widen(self.low), widen(self.high))
    }

    /// Whether it holds no integer.
    pub fn is_empty(self) -> bool {
        self.low > self.high
    }

    /// Whether it holds `value`.
    pub fn contains(self, value: i64) -> bool {
        let (low, high) = self.ends();
        (low..=high).contains(&(value as i128))
    }

    /// The intersection.
    pub fn meet(self, other: Bounds) -> Bounds {
        Bounds { low: self.low.max(other.low), high: self.high.min(other.high) }
    }

    /// The least interval that holds both.
    pub fn join(self, other: Bounds) -> Bounds {
        Bounds { low: self.low.min(other.low), high: self.high.max(other.high) }
    }

    /// The results of `operation` on a value of this interval and one of `right`.
    pub fn apply(self, operation: Operation, right: Bounds) -> Bounds {
        if self.is_empty() || right.is_empty() {
            return Bounds::EMPTY;
        }
        let (a, b) = self.ends();
        let (c, d) = right.ends();
        let size = a.abs().max(b.abs());
        // A product, or a quotient by a positive number, has its extremes among these.
        let corners = [(a, c), (a, d), (b, c), (b, d)];
        match operation {
            Operation::Add => Bounds::new(a + c, b + d),
            Operation::Subtract => Bounds::new(a - d, b - c),
            Operation::Multiply => Bounds::spanning(corners.map(|(x, y)| x.saturating_mul(y))),
            Operation::Absolute => Bounds::new(a.max(-b).max(0), size),
            Operation::Divide if c > 0 => {
                let quotient =
                    |(x, y): (i128, i128)| if x.abs() == INFINITE { x } else { x.div_euclid(y) };
                Bounds::spanning(corners.map(quotient))
            }
            Operation::Divide => Bounds::new(-size, size),
            Operation::Modulo => Bounds::new((c + 1).min(0), (d - 1).max(0)),
            _ => Bounds::ALL,
        }
    }

    /// The values of a factor whose product with a value of `other` can lie in this interval.
    pub fn factor(self, other: Bounds) -> Bounds {
        if self.contains(0) && other.contains(0) {
            return Bounds::ALL;
        }
        let (a, b) = self.ends();
        let (c, d) = other.ends();
        // `other` is split at 0. Its negative part becomes positive if both intervals are negated.
        let by_positive = Bounds::quotients((a, b), (c.max(1), d));
        let by_negative = Bounds::quotients((-b, -a), ((-d).max(1), -c));
        by_positive.join(by_negative)
    }

    /// An interval with every integer whose product with one of `c..=d` lies in `a..=b`, where `c`
    /// is positive.
    fn quotients((a, b): (i128, i128), (c, d): (i128, i128)) -> Bounds {
        if c > d {
            return Bounds::EMPTY;
        }
        let divide_up = |x: i128, y: i128| -(-x).div_euclid(y);
        let least = if a == -INFINITE { a } else { divide_up(a, if a < 0 { c } else { d }) };
        let most = if b == INFINITE { b } else { b.div_euclid(if b < 0 { d } else { c }) };
        if least > most { Bounds::EMPTY } else { Bounds::new(least, most) }
    }

    /// The integers that stand in `relation` to some value of this interval.
    pub fn related(self, relation: Relation) -> Bounds {
        use std::cmp::Ordering::{Equal, Greater, Less};
        let (low, high) = self.ends();
        let gap = !relation.accepts(Equal) as i128;
        let low = if relation.accepts(Less) { -INFINITE } else { low + gap };
        let high = if relation.accepts(Greater) { INFINITE } else { high - gap };
        Bounds::new(low, high)
    }

    /// The least interval that holds all four numbers.
    fn spanning(corners: [i128; 4]) -> Bounds {
        Bounds::new(
            corners.into_iter().fold(i128::MAX, i128::min),
            corners.into_iter().fold(i128::MIN, i128::max),
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn intervals() -> Vec<Bounds> {
        let ends = [-Bounds::ENDLESS, -7, -2, -1, 0, 1, 3, 6, Bounds::ENDLESS].map(i128::from);
        let pairs = ends.iter().flat_map(|&low| ends.map(|high| (low, high)));
        pairs.filter(|(low, high)| low <= high).map(|(low, high)| Bounds::new(low, high)).collect()
    }

    fn members(bounds: Bounds) -> impl Iterator<Item = i64> {
        (-9..=9).chain([1 << 29, -(1 << 29)]).filter(move |&value| bounds.contains(value))
    }

    #[test]
    fn no_result_and_no_factor_is_left_out() {
        use Operation::*;
        for (left, right) in
            intervals().into_iter().flat_map(|l| intervals().into_iter().map(move |r| (l, r)))
        {
            for (x, y) in members(left).flat_map(|x| members(right).map(move |y| (x, y))) {
                for operation in [Add, Subtract, Multiply, Divide, Modulo, Absolute] {
                    if let Some(result) = operation.on_small(x, y) {
                        assert!(
                            left.apply(operation, right).contains(result),
                            "{x} {operation:?} {y}"
                        );
                    }
                }
                if y != 0 && x % y == 0 {
                    assert!(
                        left.factor(right).contains(x / y),
                        "{x} / {y} of {left:?} and {right:?}"
                    );
                }
            }
        }
    }

    #[test]
    fn a_constant_factor_narrows_the_other() {
        assert_eq!(Bounds::new(-INFINITE, 7).factor(Bounds::new(2, 2)), Bounds::new(-INFINITE, 3));
        assert_eq!(Bounds::new(6, 6).factor(Bounds::ALL), Bounds::new(-6, 6));
        assert!(Bounds::new(13, 13).factor(Bounds::new(4, 4)).is_empty());
    }
}
