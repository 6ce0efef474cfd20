//! The heap's terms as the writer sees them.

use super::heap::{dereference, fields};
use crate::Image;
use crate::Machine;
use crate::builtins::Text;
use dodona_core::code::{Blob, Cell, Kind, Tag};
use dodona_core::symbols::Atom;
use dodona_core::syntax::{Name, Shape, TermView, WriteOptions, Writer};

/// Read access to a machine's terms.
#[derive(Clone, Copy)]
pub struct HeapView<'m> {
    heap: &'m [Cell],
    image: &'m Image,
}

impl HeapView<'_> {
    /// The text of a [`Blob::Text`].
    pub(crate) fn text(&self, blob: Cell) -> String {
        Text::Packed(&self.heap[fields(self.heap, dereference(self.heap, blob))])
            .whole()
            .into_owned()
    }

    #[cold]
    fn unusual_shape(&self, term: Cell, key: Cell) -> Shape {
        let cells = || &self.heap[term.index()..fields(self.heap, term).end];
        match key.blob() {
            Some(Blob::Positive | Blob::Negative) => {
                let value = Blob::integer(cells());
                i64::try_from(&value).map_or(Shape::Big(value), Shape::Small)
            }
            Some(Blob::Float) => Shape::Float(Blob::float(cells())),
            Some(Blob::Text) => Shape::Named(Name::Made(self.text(term)), 0),
            Some(Blob::Compound) => {
                Shape::Named(Name::Made(self.text(cells()[1])), key.arity() - 1)
            }
            // A function value shows its name alone.
            None => {
                let name = self.image.code.closures[key.id() as usize].name;
                Shape::Named(name.map_or_else(|| Name::Made("lambda".into()), Name::Known), 0)
            }
        }
    }
}

impl TermView for HeapView<'_> {
    type Node = Cell;

    #[inline]
    fn shape(&self, node: Cell) -> Shape {
        let term = dereference(self.heap, node);
        let key = match term.tag() {
            Tag::Int => return Shape::Small(term.value()),
            Tag::Var | Tag::Thunk | Tag::BlackHole => return Shape::Variable(term.index() as u64),
            Tag::List => Cell::CONS,
            Tag::Struct => self.heap[term.index()],
            Tag::Constant => term,
        };
        if key.has_kind(Kind::Name) {
            Shape::Named(Name::Known(Atom(key.id())), key.arity())
        } else {
            self.unusual_shape(term, key)
        }
    }

    #[inline]
    fn argument(&self, node: Cell, index: u32) -> Cell {
        let term = dereference(self.heap, node);
        // A structure starts with its header, and then with its name if that was made at run time.
        let hidden = if term.is(Tag::List) {
            0
        } else {
            1 + self.heap[term.index()].has_kind(Kind::Blob) as usize
        };
        self.heap[term.index() + hidden + index as usize]
    }
}

impl Machine {
    pub(crate) fn terms(&self) -> HeapView<'_> {
        HeapView { heap: &self.heap, image: &self.image }
    }

    /// A term as text, unless that is too long for the limit on memory.
    pub(crate) fn text_of(&self, term: Cell, options: WriteOptions) -> Option<Vec<u8>> {
        let options = WriteOptions { max_bytes: self.image.memory / 4, ..options };
        let mut text = Vec::new();
        let Image { symbols, program, .. } = &*self.image;
        Writer::default()
            .write(&self.terms(), term, symbols, &program.operators, options, &mut text)
            .ok()?;
        Some(text)
    }
}
