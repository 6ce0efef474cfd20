//! Calls and terms as short texts. What lies too deep becomes `…`, and a call that was never needed shows as it stands.

use super::trace::{Call, Trace};
use crate::Machine;
use dodona_core::code::{Cell, Kind, Operation, Tag};
use dodona_core::symbols::Atom;
use dodona_core::syntax::{Name, Shape, TermView, WriteOptions, Writer};

const ELLIPSIS: &str = "…";
/// The layers of a term that are shown: the first of these that fits. Each item of a list is a layer.
const LAYERS: [u32; 9] = [64, 32, 16, 10, 7, 5, 4, 3, 2];
/// The names of [`Operation::LAZY`].
const OPERATIONS: [&str; Operation::LAZY.len()] = ["+", "-", "*", "div", "mod", "abs"];
/// Variables are numbered as in the answer, if they lie within so many of its bytes.
const MOST_NUMBERED: usize = 1 << 20;

#[derive(Clone, Copy)]
struct Part {
    /// None for the call that is being shown.
    term: Option<Cell>,
    layers: u32,
}

struct View<'m> {
    machine: &'m Machine,
    name: Name,
    arguments: &'m [Cell],
    /// A name or a number that is surely longer than this is left out.
    width: usize,
}

impl View<'_> {
    /// How many arguments come before those that the compiler added.
    fn written(&self, arguments: &[Cell]) -> u32 {
        let is_type = |&argument: &Cell| self.machine.key(self.machine.deref(argument)).has_kind(Kind::Type);
        arguments.iter().position(is_type).unwrap_or(arguments.len()) as u32
    }

    /// None for what is left out.
    fn shown(&self, part: Part) -> Option<Shape> {
        let Some(term) = part.term.map(|term| self.machine.deref(term)) else {
            return Some(Shape::Named(self.name.clone(), self.written(self.arguments)));
        };
        let (key, symbols) = (self.machine.key(term), &self.machine.image.symbols);
        let shape = match term.tag() {
            Tag::Call => self.unevaluated(term)?,
            _ if key.has_kind(Kind::Level) || key.has_kind(Kind::Type) => return None,
            _ if key.has_kind(Kind::Blob) && key.arity() as usize > self.width / 7 => return None,
            _ => self.machine.terms().shape(term),
        };
        match shape {
            Shape::Named(_, 1..) if part.layers == 0 => None,
            Shape::Named(Name::Known(name), _) if symbols.text(name).len() > self.width => None,
            shape => Some(shape),
        }
    }

    fn unevaluated(&self, call: Cell) -> Option<Shape> {
        let (image, kind) = (&self.machine.image, self.machine.heap[call.index() + 1].id() as usize);
        if let Some(&text) = OPERATIONS.get(kind) {
            let name = image.symbols.find(text).map_or_else(|| Name::Made(text.into()), Name::Known);
            return Some(Shape::Named(name, if Operation::LAZY[kind] == Operation::Absolute { 1 } else { 2 }));
        }
        let owner = image.code.owners[image.code.procedure_at(image.code.calls[kind].entry)?]?;
        Some(Shape::Named(Name::Known(owner.name?), self.written(&self.machine.heap[self.machine.fields(call)])))
    }
}

impl TermView for View<'_> {
    type Node = Part;

    fn shape(&self, part: Part) -> Shape {
        self.shown(part).unwrap_or(Shape::Variable(0))
    }

    fn argument(&self, part: Part, index: u32) -> Part {
        let term = match part.term.map(|term| self.machine.deref(term)) {
            None => self.arguments[index as usize],
            Some(call) if call.is(Tag::Call) => self.machine.field(call, index as usize),
            Some(term) => self.machine.terms().argument(term, index),
        };
        Part { term: Some(term), layers: part.layers - 1 }
    }

    fn spelling(&self, part: Part) -> Option<String> {
        self.shown(part).is_none().then(|| ELLIPSIS.into())
    }
}

/// Writes texts of about `width` bytes at most, with one numbering of variables.
pub(super) struct Shower<'m> {
    machine: &'m Machine,
    width: usize,
    writer: Writer<Part>,
}

impl<'m> Shower<'m> {
    pub fn new(machine: &'m Machine, width: usize) -> Self {
        Shower { machine, width, writer: Writer::default() }
    }

    /// Gives the first numbers to the variables of this term.
    pub fn number_variables(&mut self, term: Cell) {
        let (image, part) = (&self.machine.image, Part { term: Some(term), layers: u32::MAX });
        let (view, options) = (self.view(), WriteOptions { max_bytes: MOST_NUMBERED, ..WriteOptions::WRITEQ });
        _ = self.writer.write(&view, part, &image.symbols, &image.program.operators, options, &mut Vec::new());
    }

    /// A term, as the right side of `=`.
    pub fn term(&mut self, term: Cell) -> String {
        self.write(&self.view(), Some(term), 699)
    }

    pub fn call(&mut self, call: &Call, trace: &Trace) -> String {
        let name = call.owner.and_then(|owner| owner.name).map_or_else(|| Name::Made("lambda".into()), Name::Known);
        self.write(&View { name, arguments: trace.arguments(call), ..self.view() }, None, 999)
    }

    /// An integer, or a constructor whose arguments are open.
    pub fn guess(&mut self, key: Cell) -> String {
        let open = |name| format!("{name}({})", vec!["_"; (key.arity() as usize).min(self.width / 2)].join(","));
        match key {
            Cell::CONS => "[_|_]".into(),
            _ if key.arity() == 0 => self.term(key),
            _ => open(Shower::new(self.machine, self.width).write(&self.view(), Some(Cell::atom(Atom(key.id()))), 999)),
        }
    }

    fn view(&self) -> View<'m> {
        View { machine: self.machine, name: Name::Known(Atom::NIL), arguments: &[], width: self.width }
    }

    fn write(&mut self, view: &View, term: Option<Cell>, priority: u32) -> String {
        let (image, mut bytes) = (&self.machine.image, Vec::new());
        let options = WriteOptions { priority, max_bytes: self.width, ..WriteOptions::WRITEQ };
        let mut fits = |writer: &mut Writer<Part>, layers| {
            bytes.clear();
            writer
                .write(view, Part { term, layers }, &image.symbols, &image.program.operators, options, &mut bytes)
                .is_ok()
        };
        // A trial must number no variables.
        let layers = LAYERS.into_iter().find(|&layers| fits(&mut Writer::default(), layers)).unwrap_or(1);
        let is_whole = fits(&mut self.writer, layers);
        let text = String::from_utf8_lossy(&bytes);
        if is_whole { text.into() } else { format!("{}{ELLIPSIS}", &text[..text.floor_char_boundary(self.width)]) }
    }
}
