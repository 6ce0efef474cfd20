//! Text to tokens, one clause at a time.
//!
//! A clause is split up to its full stop even if it has a fault, so the next one starts in the
//! right place, and the parser may look ahead freely.

use crate::diagnostic::Diagnostic;
use crate::source::{SourceId, Span};
use crate::symbols::{Atom, Symbols};
use crate::syntax::TermKind;
use crate::syntax::characters::{
    Class, class, continues_word, is_invisible, is_symbol, plain_form,
};
use unicode_normalization::UnicodeNormalization;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum TokenKind {
    Name {
        name: Atom,
        quoted: bool,
    },
    Variable(Atom),
    /// An integer that fits in the token. Numbers have no sign here: the parser adds it.
    Small(u32),
    /// Any other number, or text: an index into [`Lexer::literals`].
    Literal(u32),
    /// Text in back quotes, which stands for its codes: an index into [`Lexer::literals`].
    Codes(u32),
    /// `(`, `[` or `{`.
    Open(u8),
    /// `)`, `]` or `}`.
    Close(u8),
    Comma,
    Bar,
    FullStop,
    EndOfText,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    pub span: Span,
}

pub(super) struct Lexer<'t> {
    pub text: &'t str,
    pub source: SourceId,
    /// The next byte to read.
    pub at: usize,
    /// The current clause, which ends with a full stop or the end of the text.
    pub tokens: Vec<Token>,
    /// The values that are too large for the current clause's tokens.
    pub literals: Vec<TermKind>,
    /// The current clause's first fault.
    pub fault: Option<Diagnostic>,
}

impl<'t> Lexer<'t> {
    pub fn new(text: &'t str, source: SourceId) -> Self {
        Lexer { text, source, at: 0, tokens: Vec::new(), literals: Vec::new(), fault: None }
    }

    /// Replaces the current clause with the next.
    pub fn split_clause(&mut self, symbols: &mut Symbols) {
        self.tokens.clear();
        self.literals.clear();
        loop {
            crate::budget::poll();
            self.skip_layout();
            let start = self.at;
            let Some(kind) = self.token(symbols) else { continue };
            self.tokens.push(Token { kind, span: self.span_from(start) });
            if matches!(kind, TokenKind::FullStop | TokenKind::EndOfText) {
                return;
            }
        }
    }

    /// The next token, or nothing after a fault.
    pub fn token(&mut self, symbols: &mut Symbols) -> Option<TokenKind> {
        let start = self.at;
        let Some(first) = self.peek() else { return Some(TokenKind::EndOfText) };
        if self.is_full_stop(start) {
            self.at += 1;
            return Some(TokenKind::FullStop);
        }
        self.at += first.len_utf8();
        let name = match class(first) {
            Class::Small => self.word(start, symbols),
            Class::Capital => return Some(TokenKind::Variable(self.word(start, symbols))),
            Class::Digit => return self.number(start),
            Class::Symbol => {
                self.skip_bytes(is_symbol);
                symbols.intern(&self.text[start..self.at])
            }
            Class::Solo => symbols.intern(&self.text[start..self.at]),
            Class::Punctuation => {
                return match first as u8 {
                    b',' => Some(TokenKind::Comma),
                    b'|' => Some(TokenKind::Bar),
                    bracket @ (b'(' | b'[' | b'{') => Some(TokenKind::Open(bracket)),
                    bracket @ (b')' | b']' | b'}') => Some(TokenKind::Close(bracket)),
                    quote => self.quoted(quote, symbols),
                };
            }
            Class::Layout | Class::Stray => return self.stray(start, first),
        };
        Some(TokenKind::Name { name, quoted: false })
    }

    /// Takes the rest of the name or variable that began at `start`. Accents are composed, so that
    /// two spellings of one word are the same atom.
    fn word(&mut self, start: usize, symbols: &mut Symbols) -> Atom {
        self.skip_bytes(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        if self.byte(0).is_ascii() {
            return symbols.intern(&self.text[start..self.at]);
        }
        self.at += self.rest().find(|next| !continues_word(next)).unwrap_or(self.rest().len());
        symbols.intern(&self.text[start..self.at].nfc().collect::<String>())
    }

    /// Reports a character that can start no token.
    fn stray(&mut self, start: usize, character: char) -> Option<TokenKind> {
        let code = character as u32;
        let (message, hint) = match plain_form(character) {
            Some('-') => {
                (format!("the dash `{character}` is not a minus sign"), "write `-`".into())
            }
            Some(plain) => (
                format!("the curly quote `{character}` cannot quote text"),
                format!("write the straight quote `{plain}`; word processors replace it"),
            ),
            None if is_invisible(character) => {
                (format!("invisible character U+{code:04X}"), "delete it".into())
            }
            None => (
                format!("no token starts with `{character}` (U+{code:04X})"),
                "put it in quotes".into(),
            ),
        };
        self.fail::<()>(start, message, hint);
        if let Some(quote @ ('\'' | '"')) = plain_form(character) {
            self.skip_curly_text(quote);
        }
        None
    }

    /// Goes past the quote that closes a curly one, if it is near, so that a full stop or `%`
    /// inside ends nothing.
    fn skip_curly_text(&mut self, quote: char) {
        const NEAR: usize = 500;
        let mut line = self.rest().char_indices().take(NEAR).take_while(|&(_, next)| next != '\n');
        if let Some((at, closer)) =
            line.find(|&(_, next)| next == quote || plain_form(next) == Some(quote))
        {
            self.at += at + closer.len_utf8();
        }
    }

    /// Goes past a prompt that was copied with a query: `?-`, or `| ?-`.
    pub fn skip_prompt(&mut self) {
        self.skip_layout();
        let after_bar = self.rest().strip_prefix('|').map_or(self.rest(), str::trim_start);
        if let Some(query) = after_bar.strip_prefix("?-") {
            self.at = self.text.len() - query.len();
        }
    }

    pub fn skip_layout(&mut self) {
        while let Some(next) = self.peek() {
            match next {
                '%' => self.at += self.rest().find('\n').unwrap_or(self.rest().len()),
                '/' if self.byte(1) == b'*' => {
                    self.at += 2;
                    let Some(length) = self.rest().find("*/") else {
                        self.fail::<()>(
                            self.at - 2,
                            "this comment is never closed",
                            "end it with `*/`",
                        );
                        self.at = self.text.len();
                        return;
                    };
                    self.at += length + 2;
                }
                _ if class(next) == Class::Layout => self.at += next.len_utf8(),
                _ => return,
            }
        }
    }

    /// Whether the byte at `at` is a `.` that ends a clause: one before layout, a `%` or the end of
    /// the text.
    pub fn is_full_stop(&self, at: usize) -> bool {
        if self.text.as_bytes()[at] != b'.' {
            return false;
        }
        let after = self.text[at + 1..].chars().next();
        after.is_none_or(|next| next == '%' || class(next) == Class::Layout)
    }

    pub fn rest(&self) -> &'t str {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    /// The byte that lies `ahead` of the next one, or 0 past the end.
    pub fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    pub fn skip_bytes(&mut self, wanted: impl Fn(u8) -> bool) {
        self.at += self.text.as_bytes()[self.at..].iter().take_while(|&&byte| wanted(byte)).count();
    }

    pub fn span_from(&self, start: usize) -> Span {
        Span { source: self.source, start: start as u32, end: self.at as u32 }
    }

    /// Stores a value, and returns the token that refers to it.
    pub fn literal(&mut self, value: TermKind) -> TokenKind {
        self.literals.push(value);
        TokenKind::Literal(self.literals.len() as u32 - 1)
    }

    /// Notes a fault from `start` up to here, unless the clause has one already. It returns `None`,
    /// for the caller to pass on.
    #[cold]
    pub fn fail<T>(
        &mut self,
        start: usize,
        message: impl Into<String>,
        hint: impl Into<String>,
    ) -> Option<T> {
        let span = self.span_from(start);
        if self.fault.is_none() {
            self.fault = Some(Diagnostic::error("syntax", span, message).hint(hint));
        }
        None
    }
}
