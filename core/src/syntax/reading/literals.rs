//! The lexer's rules for numbers and quoted text.

use super::lexer::{Lexer, TokenKind};
use crate::IBig;
use crate::symbols::Symbols;
use crate::syntax::TermKind;
use crate::syntax::characters::plain_form;
use std::borrow::Cow;

impl<'t> Lexer<'t> {
    /// The number whose first digit, at `start`, has been read.
    pub fn number(&mut self, start: usize) -> Option<TokenKind> {
        if self.text.as_bytes()[start] == b'0' {
            let radix = match self.byte(0) {
                b'\'' => return self.character_code(start),
                b'b' => 2,
                b'o' => 8,
                b'x' => 16,
                _ => 0,
            };
            if let Some(integer) = self.digits_after_mark(radix) {
                return Some(integer);
            }
        }
        self.skip_digits(10);
        if self.byte(0) == b'\''
            && let Ok(radix) = self.text[start..self.at].parse()
            && let Some(integer) = self.digits_after_mark(radix)
        {
            return Some(integer);
        }
        let integer_end = self.at;
        if self.byte(0) == b'.' && self.byte(1).is_ascii_digit() {
            self.at += 1;
            self.skip_bytes(|byte| byte.is_ascii_digit());
        }
        // How far ahead the digits of an exponent would start: after the `e`, and any sign.
        let exponent = 1 + usize::from(matches!(self.byte(1), b'+' | b'-'));
        if matches!(self.byte(0), b'e' | b'E') && self.byte(exponent).is_ascii_digit() {
            self.at += exponent;
            self.skip_bytes(|byte| byte.is_ascii_digit());
        }
        if self.at == integer_end {
            return Some(self.integer(start, 10));
        }
        match self.text[start..self.at].replace('_', "").parse::<f64>() {
            Ok(value) if value.is_finite() => Some(self.literal(TermKind::Float(value))),
            _ => self.fail(
                start,
                "this number is too large for a float",
                "the largest is about 1.8e308",
            ),
        }
    }

    /// The integer after the `x` of `0x` or the quote of `16'`, if there is one.
    fn digits_after_mark(&mut self, radix: u32) -> Option<TokenKind> {
        if !(2..=36).contains(&radix) || !char::from(self.byte(1)).is_digit(radix) {
            return None;
        }
        self.at += 1;
        let start = self.at;
        self.skip_digits(radix);
        Some(self.integer(start, radix))
    }

    /// Digits may be grouped, as in `1_000_000`.
    fn skip_digits(&mut self, radix: u32) {
        let is_digit = |byte| char::from(byte).is_digit(radix);
        self.skip_bytes(is_digit);
        while self.byte(0) == b'_' && is_digit(self.byte(1)) {
            self.at += 1;
            self.skip_bytes(is_digit);
        }
    }

    fn integer(&mut self, start: usize, radix: u32) -> TokenKind {
        let digits = &self.text[start..self.at];
        if let Ok(value) = u32::from_str_radix(digits, radix) {
            return TokenKind::Small(value);
        }
        let value = IBig::from_str_radix(digits, radix).expect("only digits and `_` were skipped");
        self.literal(TermKind::Integer(value))
    }

    /// Takes a character code such as `0'c`, whose `0` has been read.
    fn character_code(&mut self, start: usize) -> Option<TokenKind> {
        let character = match (self.byte(1), self.byte(2)) {
            (b'\'', b'\'') => {
                self.at += 3;
                '\''
            }
            // This is no character code, but the integer 0 before a quoted name. Nothing is
            // consumed.
            (b'\'', _) | (b'\\', b'\n') => '\0',
            (b'\\', _) => {
                self.at += 1;
                self.escape()?
            }
            _ => {
                self.at += 1;
                let Some(character) = self.peek().filter(|next| !next.is_control()) else {
                    return self.fail(
                        start,
                        "`0'` needs a character after it",
                        r"a newline is `0'\n`, a tab `0'\t`",
                    );
                };
                self.at += character.len_utf8();
                character
            }
        };
        Some(TokenKind::Small(character.into()))
    }

    /// The token whose opening `quote` has been read.
    pub fn quoted(&mut self, quote: u8, symbols: &mut Symbols) -> Option<TokenKind> {
        let text = self.quoted_text(quote)?;
        Some(match quote {
            b'\'' => TokenKind::Name { name: symbols.intern(&text), quoted: true },
            b'"' => self.literal(TermKind::Text(text.into())),
            _ => {
                self.literals.push(TermKind::Text(text.into()));
                TokenKind::Codes(self.literals.len() as u32 - 1)
            }
        })
    }

    /// Takes text up to the closing `quote`. It is borrowed from the source where it can be.
    fn quoted_text(&mut self, quote: u8) -> Option<Cow<'t, str>> {
        let opener = self.at - 1;
        let mut text = Cow::Borrowed("");
        loop {
            let start = self.at;
            self.skip_bytes(|byte| byte != quote && byte != b'\\' && byte != b'\n');
            text += &self.text[start..self.at];
            match (self.byte(0), self.byte(1)) {
                // A backslash skips the end of the line, and `\c` skips all the layout after it.
                (b'\\', b'\n') => self.at += 2,
                (b'\\', b'c') => self.at = self.text.len() - self.rest()[2..].trim_start().len(),
                (b'\\', _) => {
                    // After a faulty escape, the text is still read up to its closing quote.
                    if let Some(character) = self.escape() {
                        text.to_mut().push(character);
                    }
                }
                (next, _) if next != quote => return self.unclosed_quote(opener),
                (_, after) if after == quote => {
                    self.at += 2;
                    text.to_mut().push(quote.into());
                }
                _ => {
                    self.at += 1;
                    return Some(text);
                }
            }
        }
    }

    /// Reports a quote that is not closed on its line. It then goes back to the line's last full
    /// stop, if there is one, so that the next clause is still read.
    fn unclosed_quote<T>(&mut self, opener: usize) -> Option<T> {
        let line_end = self.at;
        let quote = char::from(self.text.as_bytes()[opener]);
        let curly = self.text[opener..line_end]
            .char_indices()
            .find(|&(_, inner)| plain_form(inner) == Some(quote));
        if let Some((at, curly)) = curly {
            self.at = opener + at + curly.len_utf8();
            let hint = format!("write the straight quote `{quote}`; word processors replace it");
            self.fail::<T>(
                opener + at,
                format!("the curly quote `{curly}` cannot close quoted text"),
                hint,
            );
        } else {
            self.at = opener + 1;
            let hint = format!(
                "close it with `{quote}`; to go on in the next line, end this one with `\\`"
            );
            self.fail::<T>(opener, "this quote is not closed on its line", hint);
        }
        self.at = (opener..line_end).rfind(|&at| self.is_full_stop(at)).unwrap_or(line_end);
        None
    }

    /// Takes the escape sequence that starts at the next byte, a backslash, and returns its
    /// character.
    fn escape(&mut self) -> Option<char> {
        let start = self.at;
        self.at += 1;
        let Some(letter) = self.peek() else {
            return self.fail(
                start,
                "the text ends in an escape sequence",
                r"a backslash is written `\\`",
            );
        };
        self.at += letter.len_utf8();
        Some(match letter {
            '\\' | '\'' | '"' | '`' => letter,
            'a' => '\x07',
            'b' => '\x08',
            'e' => '\x1b',
            'f' => '\x0c',
            'n' => '\n',
            'r' => '\r',
            's' => ' ',
            't' => '\t',
            'v' => '\x0b',
            '0'..='7' => return self.closed_code(start, start + 1, 8),
            'x' => return self.closed_code(start, start + 2, 16),
            'u' => return self.fixed_code(start, 4),
            'U' => return self.fixed_code(start, 8),
            _ => {
                let message = format!("unknown escape sequence `\\{}`", letter.escape_debug());
                return self.fail(start, message, r"a backslash is written `\\`");
            }
        })
    }

    /// Takes the rest of a code that a backslash closes: `\101\` or `\x41\`.
    fn closed_code(&mut self, start: usize, first_digit: usize, radix: u32) -> Option<char> {
        self.skip_bytes(|byte| char::from(byte).is_digit(radix));
        let digits = &self.text[first_digit..self.at];
        if digits.is_empty() || self.byte(0) != b'\\' {
            return self.fail(
                start,
                "this character code is not complete",
                r"end its digits with `\`, as in `\x41\`",
            );
        }
        self.at += 1;
        self.coded_character(start, digits, radix)
    }

    /// Takes the digits of a code of fixed length: `\u0041` or `\U00000041`.
    fn fixed_code(&mut self, start: usize, length: usize) -> Option<char> {
        if !(0..length).all(|ahead| self.byte(ahead).is_ascii_hexdigit()) {
            return self.fail(
                start,
                "this character code is not complete",
                format!("give {length} hexadecimal digits"),
            );
        }
        self.at += length;
        self.coded_character(start, &self.text[start + 2..self.at], 16)
    }

    fn coded_character(&mut self, start: usize, digits: &str, radix: u32) -> Option<char> {
        let character = u32::from_str_radix(digits, radix).ok().and_then(char::from_u32);
        character.or_else(|| {
            self.fail(
                start,
                "no character has this code",
                "codes go to 0x10FFFF, without surrogates",
            )
        })
    }
}
