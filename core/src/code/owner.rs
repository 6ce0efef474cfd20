//! Debugging information: the definition and the clause that each instruction was compiled from.
//!
//! Traces, derivations and profiles read it. Running the instructions needs none of it.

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
    /// The register of its first argument. The registers before that, and any after its last
    /// argument, hold assumptions.
    pub first: u32,
    /// Its number of arguments, without those for types.
    pub arity: u32,
    /// The term to show for a call, if that is not just the name and the arguments. Variable `n` in
    /// the term stands for argument `n`.
    pub spelling: Option<Box<Expr>>,
    /// Its first clause or rule.
    pub span: Option<Span>,
    /// Whether a call starts in this procedure. If not, the procedure continues a call that another
    /// has started.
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
    /// A predicate whose clauses add no depth, so that users see it as a built-in.
    Builtin,
    /// A function.
    Function,
    /// A `lambda`.
    Lambda,
}

impl Code {
    /// The index in [`Code::procedures`] of the procedure that an instruction lies in. The
    /// instructions of a [`Routine`](super::Routine) lie in none.
    pub fn procedure_at(&self, at: Label) -> Option<usize> {
        self.procedures.partition_point(|&start| start <= at).checked_sub(1)
    }

    /// The clause or rule that an [`Op::Step`] counts.
    pub fn counted_at(&self, at: Label) -> Option<Span> {
        let index = self.counted.binary_search_by_key(&at, |&(label, _)| label).ok()?;
        Some(self.counted[index].1)
    }

    /// Where a fact stands in the source, given its row in the clause index that the
    /// [`Op::Select`] at `at` searches.
    pub fn fact_at(&self, at: Label, row: usize) -> Option<Span> {
        let Op::Select { call, .. } = self.ops[at as usize] else { return None };
        Some(self.indexed_calls[call as usize].rows.spans[row])
    }
}
