//! Numbers and terms from text, by the reader of programs.

use super::Fault;
use super::number::Number;
use crate::Machine;
use crate::builtins::{Arguments, Outcome};
use dodona_core::code::Cell;
use dodona_core::diagnostic::Diagnostic;
use dodona_core::nested::descend;
use dodona_core::program::Expr;
use dodona_core::symbols::Symbols;
use dodona_core::syntax::{Dialect, TermKind, read_query};

impl Machine {
    /// Refuses a text that would take too long to read.
    pub(super) fn readable<T: AsRef<str>>(&self, text: T) -> Result<T, Fault> {
        let fits = text.as_ref().len() <= self.image.code.limits.read_bytes;
        if fits { Ok(text) } else { Err(Fault::Plain("resource_error", "text_too_long")) }
    }

    /// A text that is one number and nothing else.
    pub(super) fn parse_number(&self, text: &str) -> Option<Number> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        if !unsigned.starts_with(|first: char| first.is_ascii_digit()) {
            return None;
        }
        text.parse().ok().map(Number::Small).or_else(|| self.parse_padded_number(text.trim_start_matches('+')))
    }

    /// Likewise, after any layout and comments.
    pub(super) fn parse_padded_number(&self, text: &str) -> Option<Number> {
        let text = text.trim_start();
        if text.starts_with('+') || text.bytes().all(|byte| byte.is_ascii_digit()) && text.len() < 19 {
            return self.parse_number(text);
        }
        let mut symbols = Symbols::extending(self.image.symbols.clone());
        let term =
            read_query(text, Default::default(), Dialect::Prolog, &mut symbols, &self.image.program.operators).ok()?;
        match term.kind {
            _ if term.span.end as usize != text.len() || text.starts_with(['(', '?']) => None,
            TermKind::Integer(value) => Some(value.into()),
            TermKind::Float(value) => Some(Number::Float(value)),
            _ => None,
        }
    }

    pub(super) fn read_term(&mut self, arguments: &Arguments) -> Outcome {
        let (text, mut symbols) =
            (self.readable(self.string(arguments[0])?)?, Symbols::extending(self.image.symbols.clone()));
        let syntax_error = |fault: Diagnostic| Fault::Explained("syntax_error", fault.message.into());
        let data = self.image.program.read_data(&text, &mut symbols).map_err(syntax_error)?;
        self.spend(16 * text.len());
        let variables: Vec<Cell> = (0..data.variables).map(|_| self.new_variable()).collect();
        let term = self.new_data(&data.term, &variables, &symbols);
        let binding = |(name, var): &(String, dodona_core::program::Var)| {
            let sides = [self.new_atom(name), variables[var.0 as usize]];
            self.new_named("=", &sides)
        };
        let bindings: Vec<Cell> = data.names.iter().map(binding).collect();
        Ok(self.unify_output(arguments, 1, term) && self.give_list(arguments, 2, &bindings)?)
    }

    fn new_data(&mut self, term: &Expr, variables: &[Cell], symbols: &Symbols) -> Cell {
        let mut all = |parts: &[Expr]| -> Vec<Cell> {
            descend(|| parts.iter().map(|part| self.new_data(part, variables, symbols)).collect())
        };
        match term {
            Expr::Construct(name, arguments) => {
                let arguments = all(arguments);
                self.new_named(symbols.text(*name), &arguments)
            }
            Expr::List(parts) => {
                let parts = all(parts);
                self.new_list(&parts[..parts.len() - 1], parts[parts.len() - 1])
            }
            Expr::Variable(var) => variables[var.0 as usize],
            Expr::Integer(value) => self.new_integer(value),
            Expr::Float(value) => self.new_number(Number::Float(*value)),
            _ => unreachable!("data holds no calls"),
        }
    }
}
