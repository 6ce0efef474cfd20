//! Reading clauses and queries.

use super::lexer::{Lexer, Token, TokenKind};
use super::parser::{Parser, Stacks, negated};
use crate::diagnostic::Diagnostic;
use crate::source::SourceId;
use crate::symbols::{Atom, Symbols};
use crate::syntax::{Dialect, Operators, Term, TermKind};

/// Reads a text's clauses one at a time, so that operators may be declared between them.
pub struct Reader<'t> {
    lexer: Lexer<'t>,
    dialect: Dialect,
    stacks: Stacks,
}

impl<'t> Reader<'t> {
    /// A reader at the start of `text`, whose spans will name `source`.
    pub fn new(text: &'t str, source: SourceId, dialect: Dialect) -> Self {
        Reader { lexer: Lexer::new(text, source), dialect, stacks: Stacks::default() }
    }

    /// The next clause, if there is one. After an error, reading goes on after the next full stop.
    ///
    /// In Prolog the clause `end_of_file` ends the text.
    pub fn next_clause(
        &mut self,
        symbols: &mut Symbols,
        operators: &Operators,
    ) -> Option<Result<Term, Diagnostic>> {
        self.lexer.split_clause(symbols);
        if self.is_exhausted() {
            return None;
        }
        let clause = self.parse(true, symbols, operators);
        if let Ok(Term { kind: TermKind::Atom { name, .. }, .. }) = clause
            && self.dialect == Dialect::Prolog
            && symbols.text(name) == "end_of_file"
        {
            self.lexer.at = self.lexer.text.len();
            return None;
        }
        Some(clause)
    }

    /// Every name in the last clause, in order. If that clause had a syntax error, it might have
    /// defined any of these, so the caller need not report them as unknown.
    pub fn broken_names(&self) -> impl Iterator<Item = Atom> {
        self.lexer.tokens.iter().filter_map(|token| match token.kind {
            TokenKind::Name { name, .. } => Some(name),
            _ => None,
        })
    }

    /// Reads one term, and refuses any text after its full stop.
    fn only_term(
        mut self,
        symbols: &mut Symbols,
        operators: &Operators,
    ) -> Result<Term, Diagnostic> {
        self.lexer.split_clause(symbols);
        let query = self.parse(false, symbols, operators)?;
        self.lexer.split_clause(symbols);
        if self.is_exhausted() {
            return Ok(query);
        }
        if let Some(fault) = self.lexer.fault {
            return Err(fault);
        }
        let span = self.lexer.tokens[0].span;
        let fault = Diagnostic::error("syntax", span, "the query goes on after its full stop");
        Err(fault.hint("join goals with commas"))
    }

    /// Whether the lexer's current clause is just the end of the text.
    fn is_exhausted(&self) -> bool {
        matches!(self.lexer.tokens[..], [Token { kind: TokenKind::EndOfText, .. }])
            && self.lexer.fault.is_none()
    }

    fn parse(
        &mut self,
        needs_full_stop: bool,
        symbols: &mut Symbols,
        operators: &Operators,
    ) -> Result<Term, Diagnostic> {
        if let Some(fault) = self.lexer.fault.take() {
            return Err(fault);
        }
        let mut parser = Parser {
            text: self.lexer.text,
            dialect: self.dialect,
            tokens: &self.lexer.tokens,
            literals: &mut self.lexer.literals,
            symbols,
            operators,
            stacks: &mut self.stacks,
            at: 0,
            depth: 0,
            outermost: None,
        };
        parser.whole(needs_full_stop).map_err(|fault| *fault)
    }
}

/// Reads a text that is one term, with or without a leading `?-` and a final full stop.
pub fn read_query(
    text: &str,
    source: SourceId,
    dialect: Dialect,
    symbols: &mut Symbols,
    operators: &Operators,
) -> Result<Term, Diagnostic> {
    let mut reader = Reader::new(text, source, dialect);
    reader.lexer.skip_prompt();
    reader.only_term(symbols, operators)
}

/// Reads a text that is one term, with or without a final full stop.
pub fn read_term(
    text: &str,
    dialect: Dialect,
    symbols: &mut Symbols,
    operators: &Operators,
) -> Result<Term, Diagnostic> {
    Reader::new(text, SourceId::default(), dialect).only_term(symbols, operators)
}

/// Reads a text that is one number, after any layout and comments, and nothing else.
pub fn read_number(text: &str) -> Option<TermKind> {
    let mut lexer = Lexer::new(text, SourceId::default());
    lexer.skip_layout();
    let is_negative = lexer.byte(0) == b'-';
    let start = lexer.at + usize::from(is_negative);
    if !text.as_bytes().get(start).is_some_and(u8::is_ascii_digit) {
        return None;
    }
    lexer.at = start + 1;
    let token = lexer.number(start)?;
    if lexer.at < text.len() || lexer.fault.is_some() {
        return None;
    }
    let number = match token {
        TokenKind::Small(value) => TermKind::Integer(value.into()),
        _ => lexer.literals.pop()?,
    };
    Some(if is_negative { negated(number) } else { number })
}

/// How much of a query a text holds, for a reader that gets it a line at a time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Extent {
    /// Nothing but layout and comments.
    Blank,
    /// The start of a query or of a comment, without its end.
    Unfinished,
    /// A whole query, which may have faults. It takes this many bytes, with its full stop.
    Finished(usize),
}

impl Extent {
    /// Looks for the first full stop of `text`, outside quotes and comments.
    pub fn of(text: &str) -> Extent {
        let mut reader = Reader::new(text, SourceId::default(), Dialect::Dod);
        reader.lexer.split_clause(&mut Symbols::default());
        if reader.is_exhausted() {
            return Extent::Blank;
        }
        match reader.lexer.tokens.last() {
            Some(Token { kind: TokenKind::FullStop, span }) => Extent::Finished(span.end as usize),
            _ => Extent::Unfinished,
        }
    }
}
