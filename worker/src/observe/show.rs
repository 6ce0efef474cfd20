//! Calls and terms as short texts. What lies too deep becomes `…`, and a thunk shows as the call
//! that it stands for.

use super::trace::{Call, Trace};
use crate::Machine;
use dodona_core::code::{Cell, Kind, Operation, Tag};
use dodona_core::ir::Expr;
use dodona_core::symbols::Atom;
use dodona_core::syntax::{Name, Shape, TermView, WriteOptions, Writer};

const ELLIPSIS: &str = "…";
/// How many layers of a term are shown, and how many items of a list. The first pair whose text
/// fits the width is used.
const EXTENTS: [(u32, u32); 10] =
    [(64, 64), (24, 24), (12, 12), (8, 6), (6, 4), (5, 3), (5, 2), (4, 1), (3, 1), (2, 1)];
/// The names of [`Operation::LAZY`].
const OPERATIONS: [&str; Operation::LAZY.len()] = ["+", "-", "*", "div", "mod", "abs"];
/// Variables are numbered as in the answer, if they lie within so many of its bytes.
const MOST_NUMBERED: usize = 1 << 20;

#[derive(Clone, Copy)]
enum Term<'m> {
    /// The call that is being shown, with just its arguments.
    Call,
    /// A piece of the call as the source has it: one term, or the items of a list and its tail.
    Spelled(&'m [Expr]),
    Heap(Cell),
}

/// A term, with how many more layers and list items of it may be shown.
#[derive(Clone, Copy)]
struct Subterm<'m> {
    term: Term<'m>,
    layers: u32,
    items: u32,
    /// How many items each list within it may show.
    most_items: u32,
}

impl<'m> Subterm<'m> {
    fn new(term: Term<'m>, (layers, items): (u32, u32)) -> Self {
        Subterm { term, layers, items, most_items: items }
    }
}

struct View<'m> {
    machine: &'m Machine,
    name: Name,
    arguments: &'m [Cell],
    /// A name or a number that is surely longer than this is left out.
    width: usize,
}

impl<'m> View<'m> {
    fn resolved(&self, term: Term<'m>) -> Term<'m> {
        match term {
            Term::Spelled([Expr::Variable(var)]) => {
                Term::Heap(self.machine.deref(self.arguments[var.0 as usize]))
            }
            Term::Spelled([Expr::List(items)]) => Term::Spelled(items),
            Term::Heap(term) => Term::Heap(self.machine.deref(term)),
            _ => term,
        }
    }

    /// The shape of a subterm, or `None` if it is left out.
    fn shown(&self, subterm: Subterm<'m>) -> Option<Shape> {
        let shape = match self.resolved(subterm.term) {
            Term::Call => Shape::Named(self.name.clone(), self.arguments.len() as u32),
            Term::Spelled([Expr::Construct(name, arguments)]) => {
                Shape::Named(Name::Known(*name), arguments.len() as u32)
            }
            Term::Spelled([Expr::Integer(value)]) => Shape::Small(value.try_into().ok()?),
            Term::Spelled([Expr::Float(value)]) => Shape::Float(*value),
            Term::Spelled([_]) => return None,
            Term::Spelled(_) => Shape::Named(Name::Known(Atom::CONS), 2),
            Term::Heap(thunk) if thunk.is(Tag::Thunk) => self.thunk_shape(thunk)?,
            Term::Heap(term) => match self.machine.heap.key(term) {
                key if key.has_kind(Kind::Level) || key.has_kind(Kind::Type) => return None,
                key if key.has_kind(Kind::Blob) && key.arity() as usize > self.width / 7 => {
                    return None;
                }
                _ => self.machine.terms().shape(term),
            },
        };
        // A name beyond the symbol table belongs to the hidden term that holds assumptions.
        let symbols = &self.machine.image.symbols;
        match shape {
            Shape::Named(_, 1..) if subterm.layers == 0 || subterm.items == 0 => None,
            Shape::Named(Name::Known(name), _)
                if name.0 >= symbols.count() || symbols.text(name).len() > self.width =>
            {
                None
            }
            shape => Some(shape),
        }
    }

    fn thunk_shape(&self, thunk: Cell) -> Option<Shape> {
        let image = &self.machine.image;
        let kind = self.machine.heap[thunk.index() + 1].id() as usize;
        if let Some(&text) = OPERATIONS.get(kind) {
            let name =
                image.symbols.find(text).map_or_else(|| Name::Made(text.into()), Name::Known);
            return Some(Shape::Named(
                name,
                if Operation::LAZY[kind] == Operation::Absolute { 1 } else { 2 },
            ));
        }
        let owner =
            image.code.owners[image.code.procedure_at(image.code.thunks[kind].entry)?].as_ref()?;
        Some(Shape::Named(Name::Known(owner.name?), owner.arity))
    }
}

impl<'m> TermView for View<'m> {
    type Node = Subterm<'m>;

    fn shape(&self, subterm: Subterm<'m>) -> Shape {
        self.shown(subterm).unwrap_or(Shape::Variable(0))
    }

    fn argument(&self, subterm: Subterm<'m>, index: u32) -> Subterm<'m> {
        let term = match self.resolved(subterm.term) {
            Term::Call => Term::Heap(self.arguments[index as usize]),
            Term::Spelled([Expr::Construct(_, arguments)]) => {
                Term::Spelled(&arguments[index as usize..][..1])
            }
            Term::Spelled(items) => {
                Term::Spelled(if index == 0 { &items[..1] } else { &items[1..] })
            }
            Term::Heap(thunk) if thunk.is(Tag::Thunk) => {
                Term::Heap(self.machine.heap.field(thunk, index as usize))
            }
            Term::Heap(term) => Term::Heap(self.machine.terms().argument(term, index)),
        };
        if index == 1 && self.shown(subterm) == Some(Shape::Named(Name::Known(Atom::CONS), 2)) {
            return Subterm { term, items: subterm.items - 1, ..subterm };
        }
        Subterm { term, layers: subterm.layers - 1, items: subterm.most_items, ..subterm }
    }

    fn spelling(&self, subterm: Subterm<'m>) -> Option<String> {
        self.shown(subterm).is_none().then(|| ELLIPSIS.into())
    }
}

/// Writes texts of about `width` bytes at most, with one numbering of variables.
pub(super) struct Printer<'m> {
    machine: &'m Machine,
    width: usize,
    writer: Writer<Subterm<'m>>,
}

impl<'m> Printer<'m> {
    pub fn new(machine: &'m Machine, width: usize) -> Self {
        Printer { machine, width, writer: Writer::default() }
    }

    /// Gives the first numbers to the variables of this term.
    pub fn number_variables(&mut self, term: Cell) {
        let image = &self.machine.image;
        let subterm = Subterm::new(Term::Heap(term), (u32::MAX, u32::MAX));
        let view = self.view();
        let options = WriteOptions { max_bytes: MOST_NUMBERED, ..WriteOptions::WRITEQ };
        _ = self.writer.write(
            &view,
            subterm,
            &image.symbols,
            &image.program.operators,
            options,
            &mut Vec::new(),
        );
    }

    /// A term, as the right side of `=`.
    pub fn term(&mut self, term: Cell) -> String {
        self.write(&self.view(), Term::Heap(term), 699)
    }

    /// A call, or a guess.
    pub fn call(&mut self, call: &Call, trace: &'m Trace) -> String {
        let Some(owner) = call.owner(self.machine) else {
            return self.guess(trace.value(call).unwrap_or(Cell::NIL));
        };
        let name = owner.name.map_or_else(|| Name::Made("lambda".into()), Name::Known);
        let term = owner
            .spelling
            .as_deref()
            .map_or(Term::Call, |call| Term::Spelled(std::slice::from_ref(call)));
        self.write(
            &View { name, arguments: trace.arguments(call, owner), ..self.view() },
            term,
            999,
        )
    }

    /// An integer, or a constructor whose arguments are open.
    pub fn guess(&mut self, key: Cell) -> String {
        let open = vec!["_"; (key.arity() as usize).min(self.width / 2)].join(",");
        match key {
            Cell::CONS => "[_|_]".into(),
            _ if key.arity() == 0 => self.term(key),
            _ => format!(
                "{}({open})",
                self.write(&self.view(), Term::Heap(Cell::atom(Atom(key.id()))), 999)
            ),
        }
    }

    fn view(&self) -> View<'m> {
        View {
            machine: self.machine,
            name: Name::Known(Atom::NIL),
            arguments: &[],
            width: self.width,
        }
    }

    fn write(&mut self, view: &View<'m>, term: Term<'m>, priority: u32) -> String {
        let image = &self.machine.image;
        let mut bytes = Vec::new();
        let options = WriteOptions { priority, max_bytes: self.width, ..WriteOptions::WRITEQ };
        let mut fits = |writer: &mut Writer<Subterm<'m>>, extent| {
            bytes.clear();
            writer
                .write(
                    view,
                    Subterm::new(term, extent),
                    &image.symbols,
                    &image.program.operators,
                    options,
                    &mut bytes,
                )
                .is_ok()
        };
        // A trial must number no variables.
        let extent = EXTENTS
            .into_iter()
            .find(|&extent| fits(&mut Writer::default(), extent))
            .unwrap_or((1, 1));
        let is_whole = fits(&mut self.writer, extent);
        let text = String::from_utf8_lossy(&bytes);
        if is_whole {
            text.into()
        } else {
            format!("{}{ELLIPSIS}", &text[..text.floor_char_boundary(self.width)])
        }
    }
}
