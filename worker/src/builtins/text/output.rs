//! Writing terms, with `write_term/2`'s options.

use crate::builtins::Fault;
use crate::builtins::variables::ENTRY_BYTES;
use crate::builtins::{Abrupt, Arguments, Outcome};
use crate::{HeapView, Machine};
use dodona_core::code::{Cell, Sorts, Tag};
use dodona_core::syntax::{MAX_PRIORITY, Shape, TermView, WriteOptions, Writer};
use rustc_hash::FxHashMap;

/// The cells of an item `Name = Variable` of a list, with a short name.
pub(in crate::builtins) const BINDING_CELLS: usize = 9;

/// What to write for some variables, by their numbers in [`Shape::Variable`].
pub type VariableNames = FxHashMap<u64, String>;

struct Named<'m>(HeapView<'m>, &'m VariableNames);

impl TermView for Named<'_> {
    type Node = Cell;

    fn shape(&self, node: Cell) -> Shape {
        self.0.shape(node)
    }

    fn argument(&self, node: Cell, index: u32) -> Cell {
        self.0.argument(node, index)
    }

    fn spelling(&self, node: Cell) -> Option<String> {
        match (!self.1.is_empty()).then(|| self.shape(node))? {
            Shape::Variable(variable) => self.1.get(&variable).cloned(),
            _ => None,
        }
    }
}

impl Machine {
    pub(in crate::builtins) fn write_text(&mut self, text: &[u8]) -> Outcome {
        if !text.is_empty() {
            // It is copied once on its way to the reader.
            self.claim(text.len())?;
            self.write(text);
        }
        Ok(true)
    }

    /// A term as text. The writer numbers the variables that have no names.
    pub(in crate::builtins) fn spell(
        &mut self,
        writer: &mut Writer<Cell>,
        term: Cell,
        options: WriteOptions,
        names: &VariableNames,
    ) -> Result<Vec<u8>, Abrupt> {
        self.expect_acyclic(term)?;
        let spare = self.spare();
        let options =
            WriteOptions { max_bytes: self.image.memory / 4, max_memory: Some(spare), ..options };
        let mut text = Vec::new();
        let view = Named(self.terms(), names);
        let symbols = &self.image.symbols;
        let operators = &self.image.program.operators;
        if writer.write(&view, term, symbols, operators, options, &mut text).is_err() {
            let may_fit = text.len() <= options.max_bytes && text.len() + writer.bytes() > spare;
            return Err(if may_fit { self.outgrown() } else { Abrupt::TOO_LARGE });
        }
        self.claim(text.len())?;
        self.claim_briefly(writer.bytes())?;
        Ok(text)
    }

    pub(in crate::builtins) fn write_with(
        &mut self,
        term: Cell,
        options: WriteOptions,
        names: &VariableNames,
    ) -> Outcome {
        let text = self.spell(&mut Writer::default(), term, options, names)?;
        self.write_text(&text)
    }

    pub(in crate::builtins) fn write_term(&mut self, term: Cell, options: Cell) -> Outcome {
        let (options, names) = self.write_options(options)?;
        self.write_with(term, options, &names)
    }

    pub(in crate::builtins) fn write_options(
        &self,
        list: Cell,
    ) -> Result<(WriteOptions, VariableNames), Abrupt> {
        let mut options = WriteOptions { numbervars: false, ..WriteOptions::WRITE };
        let mut names = VariableNames::default();
        for option in self.items(list)? {
            let unknown = || {
                if option.is(Tag::Var) {
                    Fault::Instantiation
                } else {
                    Fault::Domain("write_option", option)
                }
            };
            let (name, fields) = self
                .decompose(option)
                .filter(|(_, fields)| fields.len() == 1)
                .ok_or_else(unknown)?;
            let value = self.deref(self.heap[fields.start]);
            self.expect(value, Sorts(!0), "nonvar")?;
            let flag = || {
                [Cell::FALSE, Cell::TRUE]
                    .contains(&value)
                    .then_some(value == Cell::TRUE)
                    .ok_or_else(unknown)
            };
            match self.atom_text(name).as_deref().unwrap_or_default() {
                "quoted" => options.quoted = flag()?,
                "ignore_ops" => options.ignore_ops = flag()?,
                "numbervars" => options.numbervars = flag()?,
                "spacing" => options.spaced = self.parts::<0>(value, "next_argument").is_some(),
                "priority" => {
                    options.priority = self.count(value)?.min(MAX_PRIORITY as usize) as u32
                }
                "variable_names" => {
                    for binding in self.items(value)?.into_iter().rev() {
                        let [name, variable] = self.parts(binding, "=").ok_or_else(unknown)?;
                        let name = self.atom_text(name).ok_or_else(unknown)?.into_owned();
                        self.claim(2 * ENTRY_BYTES + name.len())?;
                        if variable.is(Tag::Var) {
                            names.insert(variable.index() as u64, name);
                        }
                    }
                }
                "max_depth" | "portray" | "portrayed" | "cycles" => {}
                _ => return Err(unknown().into()),
            }
        }
        Ok((options, names))
    }

    /// Gives a list of `Name = Variable` for a term's variables: `_` for one that occurs once, and
    /// `A`, `B` and so on for the others.
    pub(in crate::builtins) fn name_variables(&mut self, arguments: &Arguments) -> Outcome {
        self.expect_acyclic(arguments[0])?;
        let variables = self.variables_of(arguments[0])?;
        if variables.is_empty() {
            return self.give_list(arguments, 1, &[]);
        }
        // Whether each variable and subterm was met twice, or lies within a subterm that was.
        let mut repeated = FxHashMap::<Cell, bool>::default();
        let mut todo = vec![(arguments[0], false)];
        while let Some((term, again)) = todo.pop() {
            let term = self.deref(term);
            let before = repeated.get(&term).copied();
            if !term.is_immediate() && before != Some(true) {
                let again = again || before.is_some();
                self.claim(if before.is_none() { ENTRY_BYTES } else { 0 })?;
                repeated.insert(term, again);
                todo.extend(self.heap[self.heap.fields(term)].iter().map(|&field| (field, again)));
            }
        }
        let mut letters =
            (0..).map(|index| match (char::from(b'A' + (index % 26) as u8), index / 26) {
                (letter, 0) => letter.to_string(),
                (letter, round) => format!("{letter}{round}"),
            });
        self.claim_cells(variables.len() * BINDING_CELLS)?;
        let bindings = self.new_list_of(variables.into_iter(), |machine, variable| {
            let name = if repeated[&variable] { letters.next() } else { None };
            let sides = [machine.new_atom(name.as_deref().unwrap_or("_")), variable];
            machine.new_named("=", &sides)
        });
        Ok(self.unify_output(arguments, 1, bindings))
    }

    pub(in crate::builtins) fn list_operators(&mut self, arguments: &Arguments) -> Outcome {
        let operators = self.image.program.operators.clone();
        let mut terms = Vec::new();
        for (name, operator) in operators.iter() {
            let parts = [
                Cell::int(operator.priority.into()),
                self.new_atom(operator.fixity.name()),
                Cell::atom(name),
            ];
            terms.push(self.new_named("op", &parts));
        }
        self.give_list(arguments, 0, &terms)
    }
}
