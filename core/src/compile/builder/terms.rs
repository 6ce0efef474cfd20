//! Building terms without evaluating them.
//!
//! A term, with the calls inside it, is laid out as one run of [`Item`]s. Arithmetic is done
//! beforehand, since on integers alone it needs no call. An expression that is not a plain call
//! becomes a procedure of its own.

use super::Builder;
use super::state::Slot;
use crate::code::{Blob, Cell, Item, Op, Operand, Reg, SUSPEND, Slice, Tag};
use crate::compile::subterm::Subterm;
use crate::ir::{Expr, Var};
use crate::nested::descend;
use rustc_hash::FxHashMap;

/// A list with more items than this, and arithmetic among them, is built in pieces, so that few
/// results are live.
const MOST_ITEMS: usize = 64;

/// What can reach a term that is being built.
#[derive(Clone, Copy, PartialEq)]
pub enum Visibility {
    /// Anything may, so the variables in it are no longer fresh.
    Public,
    /// No variable of this clause can, except the given one. The fresh variables in the term stay
    /// fresh.
    Private(Option<Var>),
}

/// A term being laid out.
struct Layout {
    items: Vec<Item>,
    /// How many thunks it has.
    calls: u32,
    /// The results of its arithmetic, last first.
    computed: Vec<Reg>,
    /// The variables that first occur in it, each with its cell's index.
    made: FxHashMap<Var, usize>,
    visibility: Visibility,
}

impl Layout {
    fn new(visibility: Visibility) -> Layout {
        Layout {
            items: Vec::new(),
            calls: 0,
            computed: Vec::new(),
            made: Default::default(),
            visibility,
        }
    }
}

impl<'p> Builder<'_, 'p> {
    /// Builds an expression without evaluating it: each call in it becomes a thunk.
    pub fn lazy(&mut self, expr: &'p Expr) -> Reg {
        self.build(Subterm::new(expr), Visibility::Public)
    }

    /// Builds a term, and returns its register.
    pub fn build(&mut self, part: Subterm<'p>, visibility: Visibility) -> Reg {
        match part.expr() {
            Some(Expr::Variable(var)) => return self.variable(*var),
            Some(Expr::Arithmetic(operator, operands)) => {
                let mut operand =
                    |expr| small_operand(expr).unwrap_or_else(|| Operand::Reg(self.lazy(expr)));
                let (left, right) =
                    descend(|| (operand(&operands[0]), operands.get(1).map(operand)));
                let operation = *operator;
                let right = right.unwrap_or(Operand::Int(0));
                self.compiler.code.uses.thunks = true;
                return self.define(|to| Op::Arithmetic {
                    operation,
                    to,
                    left,
                    right,
                    slow: SUSPEND,
                });
            }
            None if part.exprs().len() > MOST_ITEMS && has_arithmetic(part.exprs()) => {
                return self.build_in_pieces(part);
            }
            _ => {}
        }
        let mut layout = self.start_layout(part.exprs(), visibility);
        match self.lay_out(part, &mut layout) {
            value if value.is_immediate() => self.load(value),
            pointer => self.build_items(pointer.tag(), layout.items, layout.calls),
        }
    }

    /// Builds a thunk for an expression that would otherwise need none: a variable, or arithmetic.
    pub fn put_off(&mut self, expr: &'p Expr) -> Reg {
        let mut layout = Layout::new(Visibility::Public);
        self.lay_out(Subterm::new(expr), &mut layout);
        self.build_items(Tag::Thunk, layout.items, layout.calls)
    }

    /// Builds a long list from its end, [`MOST_ITEMS`] items at a time.
    fn build_in_pieces(&mut self, list: Subterm<'p>) -> Reg {
        let (tail, heads) = list.exprs().split_last().expect("a list has a tail");
        heads.rchunks(MOST_ITEMS).fold(self.lazy(tail), |rest, heads| {
            let mut layout = self.start_layout(heads, Visibility::Public);
            let last = self.lay_out_items(heads, &mut layout);
            layout.items[last] = Item::Reg(rest);
            self.build_items(Tag::List, layout.items, layout.calls)
        })
    }

    fn start_layout(&mut self, exprs: &'p [Expr], visibility: Visibility) -> Layout {
        let mut computed = Vec::new();
        self.compute(exprs, &mut computed);
        computed.reverse();
        Layout { computed, ..Layout::new(visibility) }
    }

    pub fn build_items(
        &mut self,
        tag: Tag,
        items: impl IntoIterator<Item = Item>,
        calls: u32,
    ) -> Reg {
        self.compiler.code.uses.thunks |= calls > 0;
        let items = Slice::append(&mut self.compiler.code.items, items);
        self.define(|to| Op::Build { to, tag, items, calls })
    }

    /// A term with this key and these arguments.
    pub fn construct(&mut self, key: Cell, fields: impl Iterator<Item = Item>) -> Reg {
        match key {
            Cell::CONS => self.build_items(Tag::List, fields, 0),
            _ if key.arity() == 0 => self.load(key),
            _ => self.build_items(Tag::Struct, std::iter::once(Item::Cell(key)).chain(fields), 0),
        }
    }

    /// Does the outermost arithmetic within the expressions, from left to right.
    fn compute(&mut self, exprs: &'p [Expr], results: &mut Vec<Reg>) {
        for expr in exprs {
            match expr {
                Expr::Arithmetic(..) => results.push(self.lazy(expr)),
                Expr::Construct(_, parts) | Expr::List(parts) | Expr::Call(_, parts) => {
                    descend(|| self.compute(parts, results))
                }
                _ => {}
            }
        }
    }

    /// Adds the cells of a term to the layout, and returns the cell that refers to it.
    fn lay_out(&mut self, part: Subterm<'p>, layout: &mut Layout) -> Cell {
        let start = layout.items.len();
        let Some(expr) = part.expr() else {
            let (tail, heads) = part.exprs().split_last().expect("a list has a tail");
            let last = self.lay_out_items(heads, layout);
            self.fill(last, tail, layout);
            return Cell::pointer(Tag::List, start);
        };
        let mut blob = |cells: &[Cell]| {
            layout.items.extend(cells.iter().copied().map(Item::Cell));
            Cell::pointer(Tag::Struct, start)
        };
        let fields = expr.parts().0;
        let mut captured = None;
        let header = match expr {
            Expr::Integer(value) => {
                return Cell::try_big(value).unwrap_or_else(|| blob(&Blob::of_integer(value)));
            }
            Expr::Float(value) => return blob(&Blob::of_float(*value)),
            Expr::Construct(name, _) => Cell::functor(*name, fields.len() as u32),
            Expr::Type(name, _) => self.compiler.type_header(*name, fields.len() as u32),
            Expr::Call(function, _) => self.compiler.call_header(*function, expr),
            _ => {
                let (header, variables) = self.compiler.lift(expr, &self.occurrences);
                captured = Some(variables);
                header
            }
        };
        let tag = if header.has_kind(crate::code::Kind::Thunk) { Tag::Thunk } else { Tag::Struct };
        if tag == Tag::Thunk {
            // A thunk starts with a cell that points to itself, which its value will overwrite.
            layout.items.push(Item::Cell(Cell::pointer(tag, start)));
            layout.calls += 1;
        } else if header.arity() == 0 {
            return header;
        }
        let first = layout.items.len() + 1;
        layout.items.resize(first + header.arity() as usize, Item::Cell(header));
        if tag == Tag::Thunk && self.compiler.is_stamped(expr) {
            layout.items[first + header.arity() as usize - 1] = Item::Reg(self.define(Op::Nesting));
        }
        match captured {
            Some(variables) => {
                for (&var, at) in variables.iter().zip(first..) {
                    self.fill_variable(at, var, layout);
                }
            }
            None => {
                for (field, at) in fields.iter().zip(first..) {
                    self.fill(at, field, layout);
                }
            }
        }
        Cell::pointer(tag, start)
    }

    /// Adds the cells of a list's items, and returns the index of the cell that is left for its
    /// tail.
    fn lay_out_items(&mut self, heads: &'p [Expr], layout: &mut Layout) -> usize {
        let start = layout.items.len();
        let links =
            (1..=heads.len()).map(|next| Item::Cell(Cell::pointer(Tag::List, start + 2 * next)));
        layout.items.extend(links.flat_map(|link| [link, link]));
        for (index, head) in heads.iter().enumerate() {
            self.fill(start + 2 * index, head, layout);
        }
        start + 2 * heads.len() - 1
    }

    /// Makes the cell at index `at` stand for an expression.
    fn fill(&mut self, at: usize, expr: &'p Expr, layout: &mut Layout) {
        layout.items[at] = match expr {
            Expr::Variable(var) => return self.fill_variable(at, *var, layout),
            Expr::Arithmetic(..) => {
                Item::Reg(layout.computed.pop().expect("arithmetic is done beforehand"))
            }
            _ => Item::Cell(descend(|| self.lay_out(Subterm::new(expr), layout))),
        };
    }

    fn fill_variable(&mut self, at: usize, var: Var, layout: &mut Layout) {
        if let Some(&first) = layout.made.get(&var) {
            layout.items[at] = Item::Cell(Cell::pointer(Tag::Var, first));
            return;
        }
        layout.items[at] = match self.slot(var) {
            Slot::Unseen(_) if self.occurrences.of(var) == 1 => {
                Item::Cell(Cell::pointer(Tag::Var, at))
            }
            Slot::Unseen(chosen) => {
                let reg = chosen.unwrap_or_else(|| self.registers(1));
                layout.made.insert(var, at);
                self.set(
                    var,
                    if layout.visibility == Visibility::Public {
                        Slot::Seen(reg)
                    } else {
                        Slot::Fresh(reg)
                    },
                );
                Item::Variable(reg)
            }
            Slot::Fresh(reg) if layout.visibility != Visibility::Public => Item::Reg(reg),
            _ => Item::Reg(self.variable(var)),
        };
        if let (Visibility::Private(Some(holder)), Slot::Fresh(_)) =
            (layout.visibility, self.slot(var))
        {
            self.state.hold(holder, var);
        }
    }
}

fn has_arithmetic(exprs: &[Expr]) -> bool {
    exprs.iter().any(|expr| match expr {
        Expr::Construct(_, parts) | Expr::List(parts) | Expr::Call(_, parts) => {
            descend(|| has_arithmetic(parts))
        }
        _ => matches!(expr, Expr::Arithmetic(..)),
    })
}

/// An integer that fits an instruction.
pub fn small_operand(expr: &Expr) -> Option<Operand> {
    if let Expr::Integer(value) = expr { i32::try_from(value).ok().map(Operand::Int) } else { None }
}
