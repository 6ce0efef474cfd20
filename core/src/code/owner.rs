//! What instructions were compiled from, for those who watch a search. Running them needs none of
//! it.

use super::{Code, Label, Op};
use crate::ir::Expr;
use crate::source::Span;
use crate::symbols::Atom;

/// The predicate, function or `lambda` that a procedure belongs to.
#[derive(Clone, Debug)]
pub struct Owner {
    /// Which of those it is.
    pub role: Role,
    /// Its name; none for a `lambda`.
    pub name: Option<Atom>,
    /// The register of its first argument. Those before, and any after the last, are for
    /// assumptions.
    pub first: u32,
    /// Its number of arguments, without those for types.
    pub arity: u32,
    /// How a call is written, if not with just those. Its variables number them.
    pub spelling: Option<Box<Expr>>,
    /// Its first clause or rule.
    pub span: Option<Span>,
    /// Whether a call begins with this procedure, rather than goes on in it.
    pub is_entry: bool,
}

impl Owner {
    /// The number of arguments that follow its name in a call as it is written.
    pub fn written_arity(&self) -> u32 {
        match self.spelling.as_deref() {
            Some(Expr::Construct(name, arguments)) if Some(*name) == self.name => {
                arguments.len() as u32
            }
            _ => self.arity,
        }
    }
}

/// A sort of [`Owner`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// A predicate whose clauses add depth.
    Predicate,
    /// One whose clauses add none.
    Builtin,
    /// A function.
    Function,
    /// A `lambda`.
    Lambda,
}

impl Code {
    /// The index in [`Code::procedures`] of the one that an instruction lies in. A routine lies in
    /// none.
    pub fn procedure_at(&self, at: Label) -> Option<usize> {
        self.procedures.partition_point(|&start| start <= at).checked_sub(1)
    }

    /// The clause or rule that an [`Op::Step`] counts.
    pub fn counted_at(&self, at: Label) -> Option<Span> {
        self.counted
            .binary_search_by_key(&at, |&(label, _)| label)
            .ok()
            .map(|index| self.counted[index].1)
    }

    /// A row of the clause index that an [`Op::Select`] searches.
    pub fn fact_at(&self, at: Label, row: usize) -> Option<Span> {
        let Op::Select { call, .. } = self.ops[at as usize] else { return None };
        Some(self.indexed_calls[call as usize].rows.spans[row])
    }
}
