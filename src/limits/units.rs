//! Lengths of time and amounts of memory as people write them: a decimal number, then a unit.

use std::fmt;
use std::time::Duration;

/// Why a text is no length of time, or no amount of memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UnitError(String);

impl fmt::Display for UnitError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for UnitError {}

/// Reads a length of time such as `300ms` or `1.5h`. The units are `ms`, `s`, `m` or `min`, `h` and
/// `d`.
pub fn parse_duration(text: &str) -> Result<Duration, UnitError> {
    const NANOSECONDS: &[(&str, f64)] =
        &[("ms", 1e6), ("s", 1e9), ("m", 60e9), ("min", 60e9), ("h", 3600e9), ("d", 86400e9)];
    parse(text, NANOSECONDS, "300ms").map(Duration::from_nanos)
}

/// Reads an amount of memory such as `64MiB` or `1.5GB`, and gives it in bytes.
pub fn parse_size(text: &str) -> Result<usize, UnitError> {
    const KIB: f64 = 1024.0;
    const BYTES: &[(&str, f64)] = &[
        ("B", 1.0),
        ("KiB", KIB),
        ("MiB", KIB * KIB),
        ("GiB", KIB * KIB * KIB),
        ("TiB", KIB * KIB * KIB * KIB),
        ("kB", 1e3),
        ("MB", 1e6),
        ("GB", 1e9),
        ("TB", 1e12),
    ];
    parse(text, BYTES, "64MiB").map(|bytes| usize::try_from(bytes).unwrap_or(usize::MAX))
}

fn parse(text: &str, units: &[(&str, f64)], example: &str) -> Result<u64, UnitError> {
    let text = text.trim();
    let (number, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit() && c != '.').unwrap_or(text.len()));
    let factor = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit.trim_start()));
    let (Ok(number), Some((_, factor))) = (number.parse::<f64>(), factor) else {
        let names = units.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
        return Err(UnitError(format!(
            "expected a number and a unit, such as {example}; the units are {names}"
        )));
    };
    match (number * factor).round() {
        amount if amount < 1.0 => Err(UnitError("it must be more than zero".into())),
        amount if amount >= i64::MAX as f64 => Err(UnitError("it is too large".into())),
        amount => Ok(amount as u64),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_numbers_with_units() {
        assert_eq!(parse_duration("300ms"), Ok(Duration::from_millis(300)));
        assert_eq!(parse_duration("0.1s"), Ok(Duration::from_millis(100)));
        assert_eq!(parse_duration(" 1.5 h"), Ok(Duration::from_secs(5400)));
        assert_eq!(parse_size("64MiB"), Ok(64 << 20));
        assert_eq!(parse_size("1.5gb"), Ok(1_500_000_000));
    }

    #[test]
    fn names_what_is_wrong() {
        for text in ["", "12", "soon", "-1s", "1e3s", "1..2s", "s", "5MiB", "1s2", "é"] {
            assert!(
                parse_duration(text).unwrap_err().to_string().contains("such as 300ms"),
                "{text}"
            );
        }
        assert_eq!(parse_size("0MiB").unwrap_err().to_string(), "it must be more than zero");
        assert_eq!(parse_duration("99999999999d").unwrap_err().to_string(), "it is too large");
    }
}
