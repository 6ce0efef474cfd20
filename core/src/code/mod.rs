//! A compiled query: instructions for all that it can reach, and the tables that they refer to.

mod bounds;
mod clause_index;
mod index_tree;
mod limits;
mod op;
mod owner;
mod routine;

pub use crate::base::{Blob, Cell, Kind, Operation, Relation, Sorts, Tag};
pub use bounds::Bounds;
pub use clause_index::{ClauseIndex, IndexedCall, Row};
pub(crate) use index_tree::IndexTree;
pub use index_tree::{Candidates, Position};
pub use limits::Limits;
pub use op::*;
pub use owner::{Owner, Role};
pub use routine::Routine;

use crate::ir::{TypeId, TypeName};
use crate::source::Span;
use crate::symbols::Atom;
use rustc_hash::FxHashMap;

/// What a worker runs.
#[derive(Debug, Default)]
pub struct Code {
    /// The instructions: [`FAIL`], [`HALT`], the routines, then the procedures.
    pub ops: Vec<Op>,
    /// For each instruction, the run of `registers` that it or a later one may read.
    pub live: Vec<Slice>,
    /// Lists of registers.
    pub registers: Vec<Reg>,
    /// The terms that are built.
    pub items: Vec<Item>,
    /// The cases of switches.
    pub cases: Vec<Case>,
    /// The sorts of unevaluated call. Those of [`Operation::LAZY`] come first.
    pub thunks: Vec<ThunkKind>,
    /// The sorts of function value.
    pub closures: Vec<ClosureKind>,
    /// The large predicates.
    pub indexed_calls: Vec<IndexedCall>,
    /// The predicates that `call/N` can reach, by atom or header.
    pub callable: FxHashMap<Cell, Label>,
    /// The places that run-time errors point to.
    pub sites: Vec<Span>,
    /// In Prolog, where the code of each clause starts, in ascending order.
    pub origins: Vec<(Label, Span)>,
    /// The first instruction of each procedure, in ascending order.
    pub procedures: Vec<Label>,
    /// What each of those belongs to.
    pub owners: Vec<Option<Owner>>,
    /// The steps that count a clause or a rule, in ascending order.
    pub counted: Vec<(Label, Span)>,
    /// The query's first instruction.
    pub entry: Label,
    /// How many registers a machine needs.
    pub register_count: u32,
    /// What the code may do.
    pub uses: Uses,
    /// What it may not exceed.
    pub limits: Limits,
}

/// Features that cost something elsewhere when the code uses them.
#[derive(Clone, Copy, Debug, Default)]
pub struct Uses {
    /// It may run under a limit on depth.
    pub depth_limit: bool,
    /// It saves levels, to cut or gather at.
    pub levels: bool,
    /// It measures the depth within guards.
    pub guards: bool,
    /// It checks that a `\+` is sound.
    pub negation: bool,
    /// It builds unevaluated calls.
    pub thunks: bool,
    /// It has assumptions, which `call/N` is given ahead of the extra arguments, and passes on
    /// after them.
    pub assumptions: bool,
    /// It makes cyclic terms with `let`.
    pub cycles: bool,
    /// It is Prolog that has turned the occurs check off, so any term may be cyclic.
    pub skips_occurs_check: bool,
    /// It may write, or raise an error.
    pub effects: bool,
    /// Its machines keep their paths.
    pub paths: bool,
}

/// A sort of unevaluated call.
#[derive(Clone, Copy, Debug)]
pub struct ThunkKind {
    /// The procedure that takes its arguments and returns its value.
    pub entry: Label,
    /// Its value, if that is an integer, lies within these.
    pub bounds: Bounds,
}

/// A sort of function value.
#[derive(Clone, Copy, Debug)]
pub struct ClosureKind {
    /// The procedure that takes the arguments, then what the value has captured.
    pub entry: Label,
    /// How many arguments it is applied to.
    pub parameters: u32,
    /// The function or constructor that it stands for; none for a `lambda`.
    pub name: Option<Atom>,
    /// A bit for each argument that applying it surely evaluates.
    pub needs: u32,
}

impl Code {
    /// The Prolog clause that an instruction was compiled from.
    pub fn origin(&self, at: Label) -> Option<Span> {
        self.origins[..self.origins.partition_point(|&(start, _)| start <= at)]
            .last()
            .map(|&(_, span)| span)
    }

    /// The registers that are live at an instruction, in ascending order: the slots of a frame for
    /// it.
    #[inline(always)]
    pub fn live(&self, at: Label) -> &[Reg] {
        &self.registers[self.live[at as usize].range()]
    }
}

impl TypeName {
    const PRIMITIVE: [TypeName; 4] =
        [TypeName::Int, TypeName::Atom, TypeName::Function, TypeName::Undetermined];

    /// The constant or header of this type as a value.
    pub fn header(self, arity: u32) -> Cell {
        let id = match self {
            TypeName::Data(TypeId(id)) => id + TypeName::PRIMITIVE.len() as u32,
            _ => TypeName::PRIMITIVE.iter().take_while(|&&name| name != self).count() as u32,
        };
        Cell::constant(Kind::Type, id, arity)
    }

    /// The type that [`TypeName::header`] made this of.
    pub fn of_header(header: Cell) -> TypeName {
        match header.id().checked_sub(TypeName::PRIMITIVE.len() as u32) {
            Some(id) => TypeName::Data(TypeId(id)),
            None => TypeName::PRIMITIVE[header.id() as usize],
        }
    }
}
