//! The quick way to evaluate an expression of small integers.
//!
//! It knows only the commonest functions, and gives up on all else: another kind of number, an
//! overflow, an error, or a large term with shared parts. The general evaluator then starts afresh.

use crate::Machine;
use crate::machine::heap::dereference;
use crate::machine::scratch::Scratch;
use dodona_core::code::{Cell, Kind, Tag};
use dodona_core::symbols::{Atom, Symbols};

/// A deeper expression is left to the general evaluator, which claims the memory for its stack.
const MOST_WAITING: usize = 1 << 13;

#[derive(Clone, Copy)]
enum Function {
    Add,
    Subtract,
    Multiply,
    ExactQuotient,
    Quotient,
    Remainder,
    Modulo,
    Least,
    Greatest,
    And,
    Or,
    Negate,
    Absolute,
}

impl Function {
    #[cold]
    fn of_header(header: Cell, symbols: &Symbols) -> Option<Function> {
        if !header.has_kind(Kind::Name) || header.id() >= symbols.count() {
            return None;
        }
        Some(match (symbols.text(Atom(header.id())), header.header_arity()) {
            ("+", 2) => Function::Add,
            ("-", 2) => Function::Subtract,
            ("*", 2) => Function::Multiply,
            ("/", 2) => Function::ExactQuotient,
            ("//", 2) => Function::Quotient,
            ("rem", 2) => Function::Remainder,
            ("mod", 2) => Function::Modulo,
            ("min", 2) => Function::Least,
            ("max", 2) => Function::Greatest,
            ("/\\", 2) => Function::And,
            ("\\/", 2) => Function::Or,
            ("-", 1) => Function::Negate,
            ("abs", 1) => Function::Absolute,
            _ => return None,
        })
    }

    /// A function of one argument ignores `y`.
    #[inline(always)]
    fn apply(self, x: i64, y: i64) -> Option<i64> {
        match self {
            Function::Add => x.checked_add(y),
            Function::Subtract => x.checked_sub(y),
            Function::Multiply => x.checked_mul(y),
            Function::ExactQuotient => (x.checked_rem(y)? == 0).then(|| x / y),
            Function::Quotient => x.checked_div(y),
            Function::Remainder => x.checked_rem(y),
            Function::Modulo => {
                let remainder = x.checked_rem(y)?;
                let has_other_sign = remainder != 0 && (remainder < 0) != (y < 0);
                Some(if has_other_sign { remainder + y } else { remainder })
            }
            Function::Least => Some(x.min(y)),
            Function::Greatest => Some(x.max(y)),
            Function::And => Some(x & y),
            Function::Or => Some(x | y),
            Function::Negate => x.checked_neg(),
            Function::Absolute => x.checked_abs(),
        }
    }
}

/// A function that waits for the value of an operand.
#[derive(Clone, Copy)]
enum Waiting {
    /// The second operand is still a term.
    ForFirst(Function, Cell),
    /// The first operand has this value.
    ForSecond(Function, i64),
}

/// What is kept from one evaluation to the next.
#[derive(Default)]
pub(super) struct SmallEvaluator {
    /// The headers that were last looked up.
    functions: [(Cell, Option<Function>); 32],
    waiting: Vec<Waiting>,
}

impl SmallEvaluator {
    #[inline(always)]
    fn function(&mut self, header: Cell, symbols: &Symbols) -> Option<Function> {
        let index = (2 * header.id() as usize + header.header_arity()) % self.functions.len();
        if self.functions[index].0 != header {
            self.functions[index] = (header, Function::of_header(header, symbols));
        }
        self.functions[index].1
    }
}

impl Machine {
    /// The value of a dereferenced term, if this way finds it.
    #[inline]
    pub(super) fn small_value(&mut self, term: Cell) -> Option<i64> {
        let value = evaluate(&self.heap, &self.image.symbols, &mut self.scratch, term);
        let functions = self.scratch.visits.finish();
        self.spend(4 * functions);
        value
    }
}

#[inline(always)]
fn evaluate(heap: &[Cell], symbols: &Symbols, scratch: &mut Scratch, root: Cell) -> Option<i64> {
    let evaluator = &mut scratch.evaluables.small;
    evaluator.waiting.clear();
    let mut term = root;
    loop {
        while term.is(Tag::Struct) {
            let at = term.index();
            let function = evaluator.function(heap[at], symbols)?;
            if !scratch.visits.is_new(term) || evaluator.waiting.len() == MOST_WAITING {
                return None;
            }
            let second = if heap[at].header_arity() == 2 { heap[at + 2] } else { Cell::int(0) };
            evaluator.waiting.push(Waiting::ForFirst(function, dereference(heap, second)));
            term = dereference(heap, heap[at + 1]);
        }
        let mut value = term.is(Tag::Int).then_some(term.value())?;
        term = loop {
            value = match evaluator.waiting.pop() {
                None => return Some(value),
                Some(Waiting::ForSecond(function, first)) => function.apply(first, value)?,
                Some(Waiting::ForFirst(function, second)) if second.is(Tag::Int) => {
                    function.apply(value, second.value())?
                }
                Some(Waiting::ForFirst(function, second)) => {
                    evaluator.waiting.push(Waiting::ForSecond(function, value));
                    break second;
                }
            };
        };
    }
}
