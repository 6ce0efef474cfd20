//! Numbers and terms from text, by the reader of programs.

use super::atoms::atom_cells;
use super::output::BINDING_CELLS;
use crate::Machine;
use crate::builtins::Fault;
use crate::builtins::arithmetic::number::Number;
use crate::builtins::{Abrupt, Arguments, Outcome};
use dashu_int::ops::BitTest;
use dodona_core::code::Cell;
use dodona_core::diagnostic::Diagnostic;
use dodona_core::ir::Expr;
use dodona_core::symbols::{Atom, Symbols};
use dodona_core::syntax::{Dialect, Term, TermKind, read_number, read_term, reading_bytes};
use rustc_hash::FxHashMap;

/// A text that has been read, while its term is put on the heap.
struct Reading<'t> {
    text: &'t str,
    symbols: Symbols,
    variables: FxHashMap<Atom, Cell>,
    /// The names of the variables, in order of first occurrence.
    names: Vec<Atom>,
}

fn syntax_error(fault: Diagnostic) -> Fault {
    Fault::Explained("syntax_error", fault.message.into())
}

/// Visits terms and their subterms in prefix order, each with the heap slot that it belongs in.
/// `visit` returns the slot of the term's first argument. A caller that builds nothing can ignore
/// the slots.
fn each_subterm(
    terms: &[Term],
    slot: usize,
    mut visit: impl FnMut(&Term, usize) -> Result<usize, Abrupt>,
) -> Result<(), Abrupt> {
    let mut todo = vec![(terms, slot, false)];
    while let Some((terms, slot, in_list)) = todo.pop() {
        let Some((term, later)) = terms.split_first() else { continue };
        if !later.is_empty() {
            // A list's tail lies just after its last item.
            todo.push((later, slot + if in_list && later.len() > 1 { 2 } else { 1 }, in_list));
        }
        let first = visit(term, slot)?;
        match &term.kind {
            TermKind::Compound(_, parts) => todo.push((parts, first, false)),
            TermKind::List(parts) => todo.push((parts, first, true)),
            _ => {}
        }
    }
    Ok(())
}

impl Machine {
    /// Refuses a text that would take too long to read.
    pub(in crate::builtins) fn readable<T: AsRef<str>>(&self, text: T) -> Result<T, Fault> {
        let fits = text.as_ref().len() <= self.image.code.limits.read_bytes;
        if fits { Ok(text) } else { Err(Fault::Plain("resource_error", "text_too_long")) }
    }

    /// A text that is one number and nothing else.
    pub(in crate::builtins) fn parse_number(&self, text: &str) -> Option<Number> {
        let unsigned = text.strip_prefix(['+', '-']).unwrap_or(text);
        if !unsigned.starts_with(|first: char| first.is_ascii_digit()) {
            return None;
        }
        text.parse()
            .ok()
            .map(Number::Small)
            .or_else(|| self.parse_padded_number(text.trim_start_matches('+')))
    }

    /// A text that is one number, after any layout and comments.
    pub(in crate::builtins) fn parse_padded_number(&self, text: &str) -> Option<Number> {
        let text = text.trim_start();
        if text.starts_with('+')
            || text.bytes().all(|byte| byte.is_ascii_digit()) && text.len() < 19
        {
            return self.parse_number(text);
        }
        match read_number(text)? {
            TermKind::Integer(value) => Some(value.into()),
            TermKind::Float(value) => Some(Number::Float(value)),
            _ => None,
        }
    }

    pub(in crate::builtins) fn read_term(&mut self, arguments: &Arguments) -> Outcome {
        let text = self.readable(self.string(arguments[0])?)?;
        let spare = self.spare();
        let bytes = reading_bytes(&text, spare / 8, spare);
        if bytes > spare {
            return Err(self.outgrown());
        }
        self.claim(bytes)?;
        let mut symbols = Symbols::extending(self.image.symbols.clone());
        let operators = &self.image.program.operators;
        let term =
            read_term(&text, Dialect::Prolog, &mut symbols, operators).map_err(syntax_error)?;
        self.spend(16 * text.len());
        let mut reading =
            Reading { text: &text, symbols, variables: FxHashMap::default(), names: Vec::new() };
        let built = self.new_read_term(&term, &mut reading);
        term.dismantle();
        let built = built?;
        let bindings = self.new_list_of(reading.names.iter(), |machine, name| {
            let sides = [machine.new_atom(reading.symbols.text(*name)), reading.variables[name]];
            machine.new_named("=", &sides)
        });
        Ok(self.unify_output(arguments, 1, built) && self.unify_output(arguments, 2, bindings))
    }

    fn new_read_term(&mut self, term: &Term, reading: &mut Reading<'_>) -> Result<Cell, Abrupt> {
        let mut cells = 1;
        each_subterm(std::slice::from_ref(term), 0, |part, _| {
            cells += self.cells_of_layer(part, &reading.symbols);
            Ok(0)
        })?;
        self.claim_cells(cells)?;
        let root = self.new_variable();
        each_subterm(std::slice::from_ref(term), root.index(), |part, slot| {
            let (layer, first) = self.new_read_layer(part, reading)?;
            self.heap[slot] = layer;
            Ok(first)
        })?;
        Ok(self.deref(root))
    }

    /// About the most cells that a term takes without its parts.
    fn cells_of_layer(&self, term: &Term, symbols: &Symbols) -> usize {
        let is_known = |name: Atom| name.0 < self.image.symbols.count();
        let name_cells =
            |name: Atom| if is_known(name) { 0 } else { 1 + atom_cells(symbols.text(name).len()) };
        match &term.kind {
            TermKind::Variable(name) => 1 + BINDING_CELLS + name_cells(*name),
            TermKind::Integer(value) if Cell::try_big(value).is_some() => 0,
            TermKind::Integer(value) => atom_cells(value.bit_len().div_ceil(8)),
            TermKind::Float(_) => 3,
            TermKind::Atom { name, .. } => name_cells(*name),
            TermKind::Text(text) => (text.len() + 1) * (2 + atom_cells(1)),
            TermKind::Compound(name, arguments) => 1 + arguments.len() + name_cells(*name),
            TermKind::List(parts) => 2 * parts.len(),
        }
    }

    /// The outermost layer of a term, and where its first part belongs.
    fn new_read_layer(
        &mut self,
        term: &Term,
        reading: &mut Reading<'_>,
    ) -> Result<(Cell, usize), Abrupt> {
        let leaf = match &term.kind {
            TermKind::Compound(name, arguments) => {
                let name = self.new_atom(reading.symbols.text(*name));
                return Ok(self.new_compound(name, arguments.len()));
            }
            TermKind::List(parts) => {
                let first = self.heap.top();
                return Ok((self.new_list_of(1..parts.len(), |_, _| Cell::NIL), first));
            }
            TermKind::Variable(name) if reading.symbols.text(*name) == "_" => self.new_variable(),
            TermKind::Variable(name) => *reading.variables.entry(*name).or_insert_with(|| {
                reading.names.push(*name);
                self.new_variable()
            }),
            TermKind::Integer(value) => self.new_integer(value),
            TermKind::Float(value) => self.new_number(Number::Float(*value)),
            TermKind::Atom { name, .. } => self.new_atom(reading.symbols.text(*name)),
            // The program's flags say what double quotes stand for.
            TermKind::Text(_) => {
                let quoted = &reading.text[term.span.start as usize..term.span.end as usize];
                let data = self
                    .image
                    .program
                    .read_data(quoted, &mut reading.symbols)
                    .map_err(syntax_error)?;
                self.new_quoted(&data.term, &reading.symbols)
            }
        };
        Ok((leaf, 0))
    }

    fn new_quoted(&mut self, text: &Expr, symbols: &Symbols) -> Cell {
        match text {
            Expr::List(parts) => self
                .new_list_of(parts[..parts.len() - 1].iter(), |machine, item| {
                    machine.new_quoted(item, symbols)
                }),
            Expr::Construct(name, _) => self.new_atom(symbols.text(*name)),
            Expr::Integer(code) => self.new_integer(code),
            _ => unreachable!("a text is an atom, or a list of codes or characters"),
        }
    }
}
