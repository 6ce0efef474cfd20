//! The classes of characters, for `char_type/2`.

use super::Unit;
use crate::Machine;
use crate::builtins::Fault;
use crate::builtins::{Arguments, Outcome};
use dodona_core::code::Cell;

impl Machine {
    /// Gives the lower and the upper case of a code. A character stays as it is if its other case
    /// is several characters.
    pub(in crate::builtins) fn cases(&mut self, arguments: &Arguments) -> Outcome {
        let character = self.character(arguments[0], Unit::Code)?;
        let cases = [character.to_lowercase().to_string(), character.to_uppercase().to_string()];
        let [lower, upper] = cases.map(|text| Cell::int(text.parse().unwrap_or(character) as i64));
        Ok(self.unify_output(arguments, 1, lower) && self.unify_output(arguments, 2, upper))
    }

    pub(in crate::builtins) fn in_class(&self, code: Cell, class: Cell) -> Outcome {
        let c = self.character(code, Unit::Code)?;
        Ok(match self.atom_text(class).as_deref().unwrap_or_default() {
            "alnum" => c.is_alphanumeric(),
            "alpha" | "csym" | "prolog_identifier_continue" => c.is_alphanumeric() || c == '_',
            "csymf" => c.is_alphabetic() || c == '_',
            "digit" => c.is_ascii_digit(),
            "lower" | "prolog_atom_start" => c.is_lowercase(),
            "upper" => c.is_uppercase(),
            "prolog_var_start" => c.is_uppercase() || c == '_',
            "prolog_symbol" => r"+-*/\^<>=~:.?@#&$".contains(c),
            "space" => c.is_whitespace(),
            "white" => matches!(c, ' ' | '\t'),
            "ascii" => c.is_ascii(),
            "cntrl" => c.is_control(),
            "print" => !c.is_control(),
            "graph" => !c.is_control() && !c.is_whitespace(),
            "punct" => !c.is_control() && !c.is_whitespace() && !c.is_alphanumeric(),
            "end_of_line" => matches!(c, '\n' | '\r'),
            "newline" => c == '\n',
            "period" => ".?!".contains(c),
            "quote" => "'\"`".contains(c),
            "paren" => "()[]{}".contains(c),
            _ => return Err(Fault::Domain("char_type", class).into()),
        })
    }
}
