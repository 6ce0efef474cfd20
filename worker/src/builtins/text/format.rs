//! `format/2`. Columns count from the start of the call, or from its last line break, since what
//! other branches have written on the line is not known.

use super::Unit;
use super::output::VariableNames;
use crate::Machine;
use crate::builtins::Abrupt;
use crate::builtins::Fault;
use crate::builtins::arithmetic::number::Number;
use dashu_int::ops::{BitTest, UnsignedAbs};
use dodona_core::IBig;
use dodona_core::code::{Cell, Sorts};
use dodona_core::syntax::{WriteOptions, Writer};

/// The most digits after the point that Rust's formatting gives.
const MOST_DIGITS: usize = u16::MAX as usize;

fn fault(message: impl Into<Box<str>>) -> Abrupt {
    Fault::Explained("format", message.into()).into()
}

/// The text so far.
#[derive(Default)]
struct Page {
    text: String,
    /// Where the present column starts, as an offset and as a position in its line.
    column_start: usize,
    column_position: usize,
    /// The places in that column where padding may go, and what it is made of.
    fills: Vec<(usize, char)>,
}

impl Page {
    /// Ends a column at the position that `stop` works out from its start and its present end.
    fn end_column(&mut self, stop: impl FnOnce(usize, usize) -> usize) {
        if let Some(at) = self.text[self.column_start..].rfind('\n') {
            self.column_start += at + 1;
            self.column_position = 0;
        }
        self.fills.retain(|&(at, _)| at >= self.column_start);
        let end = self.column_position + self.text[self.column_start..].chars().count();
        let padding = stop(self.column_position, end).saturating_sub(end);
        if self.fills.is_empty() {
            self.fills.push((self.text.len(), ' '));
        }
        let count = self.fills.len();
        for (index, (at, fill)) in self.fills.drain(..).rev().enumerate() {
            let width = padding / count + usize::from(index < padding % count);
            self.text.insert_str(at, &fill.to_string().repeat(width));
        }
        self.column_start = self.text.len();
        self.column_position = end + padding;
    }
}

struct Formatter<'m> {
    machine: &'m mut Machine,
    arguments: std::vec::IntoIter<Cell>,
    writer: Writer<Cell>,
    page: Page,
}

impl Machine {
    pub(in crate::builtins) fn format(
        &mut self,
        format: Cell,
        arguments: Cell,
    ) -> Result<String, Abrupt> {
        let format = self.string(format)?;
        let arguments = match self.items(arguments) {
            Err(Abrupt::Fault(_)) => vec![arguments],
            items => items?,
        };
        let arguments = arguments.into_iter();
        let writer = Writer::default();
        let page = Page::default();
        let mut formatter = Formatter { machine: self, arguments, writer, page };
        let mut rest = &format[..];
        while let Some((plain, directive)) = rest.split_once('~') {
            formatter.page.text += plain;
            rest = formatter.directive(directive)?;
            formatter.machine.expect_bytes(formatter.page.text.len())?;
        }
        if formatter.arguments.len() > 0 {
            return Err(fault("too many arguments"));
        }
        formatter.machine.claim(format.len())?;
        Ok(formatter.page.text + rest)
    }
}

impl Formatter<'_> {
    fn next(&mut self) -> Result<Cell, Abrupt> {
        self.arguments.next().ok_or_else(|| fault("too few arguments"))
    }

    /// Obeys the directive that `text` starts with, and returns what follows it.
    fn directive<'t>(&mut self, text: &'t str) -> Result<&'t str, Abrupt> {
        let mut characters = text.chars();
        let count = match characters.next() {
            Some('`') => characters.next().map(|fill| fill as usize),
            Some('*') => Some(self.next().and_then(|count| Ok(self.machine.count(count)?))?),
            _ => {
                let digits = text.bytes().take_while(u8::is_ascii_digit).count();
                characters = text[digits..].chars();
                (digits > 0).then(|| text[..digits].parse().unwrap_or(usize::MAX))
            }
        };
        let grouped = characters.as_str().starts_with(':');
        if grouped {
            characters.next();
        }
        let letter = characters.next().ok_or_else(|| fault("the text ends within a directive"))?;
        let repeats = count.filter(|_| letter != 't').unwrap_or(0);
        self.machine.expect_bytes(repeats)?;
        // The piece is claimed while it is made, and after that only what it adds to the page.
        let claimed = self.machine.claimed();
        let before = self.page.text.len();
        let fills = if "|+".contains(letter) { &self.page.fills[..] } else { &[] };
        let widest_fill = fills.iter().map(|(_, fill)| fill.len_utf8()).max();
        self.machine.claim(repeats * 2 * widest_fill.unwrap_or(1))?;
        let text = self.text(if grouped && letter == 'd' { 'D' } else { letter }, count)?;
        self.machine.claim(text.len())?;
        self.page.text += &text;
        self.machine.release(self.machine.claimed() - claimed);
        self.machine.claim(self.page.text.len() - before)?;
        Ok(characters.as_str())
    }

    fn text(&mut self, letter: char, count: Option<usize>) -> Result<String, Abrupt> {
        let argument = if "wpqkWascidDIrRefg".contains(letter) { self.next()? } else { Cell::NIL };
        match letter {
            'w' => return self.term(argument, WriteOptions::WRITE, &VariableNames::default()),
            'p' | 'q' => {
                return self.term(argument, WriteOptions::WRITEQ, &VariableNames::default());
            }
            'k' => return self.term(argument, WriteOptions::CANONICAL, &VariableNames::default()),
            'W' => {
                let (options, names) =
                    self.next().and_then(|list| self.machine.write_options(list))?;
                return self.term(argument, options, &names);
            }
            'a' => return Ok(self.machine.text(argument)?.into_owned()),
            's' => return self.machine.string(argument),
            'c' => {
                self.machine.expect(argument, Sorts::INTEGER, "integer")?;
                let character = self.machine.character(argument, Unit::Code)?;
                self.machine.claim(count.unwrap_or(1) * (character.len_utf8() - 1))?;
                return Ok(character.to_string().repeat(count.unwrap_or(1)));
            }
            'd' => return Ok(decimal(&self.integer(argument, 10)?, count.unwrap_or(0), None)),
            'D' => {
                return Ok(decimal(&self.integer(argument, 10)?, count.unwrap_or(0), Some(',')));
            }
            'I' => return Ok(decimal(&self.integer(argument, 10)?, 0, Some('_'))),
            'r' | 'R' => {
                let radix = count.filter(|radix| (2..=36).contains(radix));
                let radix = radix.ok_or_else(|| fault("~r needs a radix from 2 to 36"))?;
                let mut digits = self.integer(argument, radix)?.in_radix(radix as u8).to_string();
                if letter == 'R' {
                    digits.make_ascii_uppercase();
                }
                return Ok(digits);
            }
            'e' | 'f' | 'g' => {
                return self.real(argument, letter, count.unwrap_or(6).min(MOST_DIGITS));
            }
            'n' => return Ok("\n".repeat(count.unwrap_or(1))),
            '~' => return Ok("~".to_owned()),
            'N' if !self.page.text.is_empty() && !self.page.text.ends_with('\n') => {
                return Ok("\n".to_owned());
            }
            'N' | 'i' => {}
            't' => {
                let fill = count.and_then(|code| char::from_u32(code.try_into().ok()?));
                self.page.fills.push((self.page.text.len(), fill.unwrap_or(' ')));
            }
            '|' => self.page.end_column(|_, end| count.unwrap_or(end)),
            '+' => self.page.end_column(|start, _| start + count.unwrap_or(8)),
            _ => return Err(fault(format!("there is no directive ~{letter}"))),
        }
        Ok(String::new())
    }

    fn term(
        &mut self,
        term: Cell,
        options: WriteOptions,
        names: &VariableNames,
    ) -> Result<String, Abrupt> {
        Ok(String::from_utf8(self.machine.spell(&mut self.writer, term, options, names)?)
            .expect("the writer gives UTF-8"))
    }

    /// An integer, with a claim for its digits in a radix and for a copy of those.
    fn integer(&mut self, term: Cell, radix: usize) -> Result<IBig, Abrupt> {
        let value = self
            .machine
            .evaluate_number(term)?
            .integer()
            .map_err(|_| Fault::Type("integer", term))?;
        self.machine.claim(2 * value.bit_len() / radix.ilog2() as usize)?;
        Ok(value)
    }

    /// As C's `%e`, `%f` and `%g`, but exact for an integer under `f`.
    fn real(&mut self, term: Cell, letter: char, digits: usize) -> Result<String, Abrupt> {
        let value = match (self.machine.evaluate_number(term)?, letter) {
            (Number::Float(value), _) => value,
            (integer, 'f') => {
                let scaled = integer.integer().unwrap_or_default() * IBig::from(10).pow(digits);
                return Ok(decimal(&scaled, digits, None));
            }
            (integer, _) => {
                integer.float().map_err(|_| Fault::Plain("evaluation_error", "float_overflow"))?
            }
        };
        Ok(match letter {
            _ if !value.is_finite() => value.to_string().to_lowercase(),
            'f' => format!("{value:.digits$}"),
            'e' => {
                let (mantissa, exponent) = scientific(value, digits);
                format!("{mantissa}e{exponent:+03}")
            }
            _ => general(value, digits.max(1)),
        })
    }
}

fn scientific(value: f64, digits: usize) -> (String, i64) {
    let text = format!("{value:.digits$e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or_default();
    (mantissa.to_owned(), exponent.parse().unwrap_or(0))
}

/// As C's `%g`: so many significant digits, without the zeros that would end a fraction.
fn general(value: f64, digits: usize) -> String {
    let trimmed = |text: String| {
        if text.contains('.') {
            text.trim_end_matches('0').trim_end_matches('.').to_owned()
        } else {
            text
        }
    };
    match scientific(value, digits - 1) {
        (_, exponent) if (-4..digits as i64).contains(&exponent) => trimmed(format!(
            "{value:.*}",
            ((digits as i64 - 1 - exponent) as usize).min(MOST_DIGITS)
        )),
        (mantissa, exponent) => format!("{}e{exponent:+03}", trimmed(mantissa)),
    }
}

/// An integer with a point before its last `fraction` digits, and perhaps a mark between thousands.
fn decimal(value: &IBig, fraction: usize, mark: Option<char>) -> String {
    let digits = value.unsigned_abs().to_string();
    let digits = "0".repeat((fraction + 1).saturating_sub(digits.len())) + &digits;
    let (whole, fraction) = digits.split_at(digits.len() - fraction);
    let mut text = String::from(if *value < IBig::ZERO { "-" } else { "" });
    for (index, digit) in whole.chars().enumerate() {
        let starts_group = index > 0 && (whole.len() - index).is_multiple_of(3);
        if starts_group && let Some(mark) = mark {
            text.push(mark);
        }
        text.push(digit);
    }
    if fraction.is_empty() { text } else { format!("{text}.{fraction}") }
}
