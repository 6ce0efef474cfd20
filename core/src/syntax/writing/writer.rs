//! Terms to text, as SWI-Prolog writes them.
//!
//! The writer does not recurse. It goes straight down to a term's first part, and stacks a [`Step`]
//! for what must follow that part. For `f(a+b, c)`:
//!
//! ```text
//! in hand      written      steps, with the top last
//! f(a+b, c)    f(           Arguments
//! a+b                       Arguments, Infix
//! a            a            Arguments, Infix
//!              +            Arguments
//! b            b            Arguments
//!              ,            Close
//! c            c            Close
//!              )
//! ```

use super::spelling::Speller;
use super::words::WordCache;
use crate::symbols::{Atom, Symbols};
use crate::syntax::numbering::Numbering;
use crate::syntax::{MAX_PRIORITY, Name, Operator, Operators, Shape, TermView};
use std::fmt;

const ARGUMENT_PRIORITY: u32 = 999;
/// The writer checks its limits each time that it has added this many bytes and steps.
const LOOK_EVERY: usize = 4096;
/// Without `max_memory`, the writer's steps and its table of variables may take at least this many
/// bytes.
const LEAST_ROOM: usize = 16 << 20;

/// How to write a term.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WriteOptions {
    /// Quote the names that would not read back otherwise.
    pub quoted: bool,
    /// Write `+(1,2)` for `1+2`. Lists and curly terms keep their brackets.
    pub ignore_ops: bool,
    /// Write `'$VAR'(0)` as `A`, and so on.
    pub numbervars: bool,
    /// Put a space after the comma between arguments or items.
    pub spaced: bool,
    /// Put the term in brackets if its priority is above this. Below 999 it is taken to be an
    /// operand, so an atom that is an operator gets brackets too.
    pub priority: u32,
    /// The most bytes to write. A term that shares its parts may be exponentially longer than it is
    /// large.
    pub max_bytes: usize,
    /// About the most bytes to hold, for the text and the writer's working memory together. By
    /// default the working memory may take as much as the text.
    pub max_memory: Option<usize>,
}

impl WriteOptions {
    /// As `write/1`.
    pub const WRITE: Self = WriteOptions {
        quoted: false,
        ignore_ops: false,
        numbervars: true,
        spaced: false,
        priority: MAX_PRIORITY,
        max_bytes: usize::MAX,
        max_memory: None,
    };
    /// As `writeq/1`.
    pub const WRITEQ: Self = WriteOptions { quoted: true, ..Self::WRITE };
    /// As `write_canonical/1`.
    pub const CANONICAL: Self =
        WriteOptions { ignore_ops: true, numbervars: false, ..Self::WRITEQ };
}

/// A term takes more bytes than were allowed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TooLong;

impl fmt::Display for TooLong {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("the term is too long")
    }
}

impl std::error::Error for TooLong {}

/// Where a term stands, which decides whether it needs brackets.
#[derive(Clone, Copy, Debug)]
struct Position {
    /// The highest priority that it may have.
    limit: u32,
    is_operand: bool,
    /// The priority of the operator that follows the term. If the term's last operand could absorb
    /// that operator when it is read back, the term needs brackets.
    followed_by: u32,
}

impl Position {
    const ARGUMENT: Position = Position::within(ARGUMENT_PRIORITY);

    const fn within(limit: u32) -> Self {
        Position { limit, is_operand: limit < ARGUMENT_PRIORITY, followed_by: u32::MAX }
    }

    fn left_of(operator: Operator) -> Self {
        Position { limit: operator.left(), is_operand: true, followed_by: operator.priority }
    }

    fn right_of(operator: Operator) -> Self {
        Position { is_operand: true, ..Position::within(operator.right()) }
    }
}

/// What remains to be written of a term that has been begun.
#[derive(Clone, Copy, Debug)]
enum Step<N> {
    Close(u8),
    Arguments { of: N, next: u32, arity: u32 },
    Tail(N),
    Infix { name: Atom, operator: Operator, right: N },
    Postfix(Atom),
}

/// Writes terms whose handles are of type `N`. It keeps its memory from term to term, so all must
/// have the same names and operators.
#[derive(Clone, Debug)]
pub struct Writer<N> {
    steps: Vec<Step<N>>,
    variables: Numbering,
    words: WordCache,
}

impl<N> Default for Writer<N> {
    fn default() -> Self {
        Writer { steps: Vec::new(), variables: Numbering::default(), words: WordCache::default() }
    }
}

impl<N: Copy> Writer<N> {
    /// Appends `node` to `out`, in UTF-8. Variables are `_1`, `_2` and so on, counted over all
    /// terms since [`forget_variables`](Self::forget_variables). After an error, `out` ends with
    /// the start of the term.
    pub fn write<V: TermView<Node = N>>(
        &mut self,
        view: &V,
        node: N,
        symbols: &Symbols,
        operators: &Operators,
        options: WriteOptions,
        out: &mut Vec<u8>,
    ) -> Result<(), TooLong> {
        self.steps.clear();
        let end = out.len().saturating_add(options.max_bytes);
        let mut next_look = end.min(out.len() + LOOK_EVERY);
        let mut traversal = Traversal {
            writer: self,
            view,
            symbols,
            operators,
            options,
            speller: Speller::new(out),
        };
        let mut next = Some((node, Position::within(options.priority)));
        loop {
            next = match next {
                Some((node, position)) => traversal.begin(node, position),
                None => match traversal.writer.steps.pop() {
                    Some(step) => traversal.resume(step),
                    None => return Ok(()),
                },
            };
            // Every stacked step will write a byte at least. Counting the steps stops a cyclic term
            // such as `X = X-1`, which never reaches its first token.
            let extent = traversal.speller.out.len() + traversal.writer.steps.len();
            if extent > next_look {
                let room = match options.max_memory {
                    Some(most) => most.saturating_sub(traversal.speller.out.len()),
                    None => options.max_bytes.max(LEAST_ROOM),
                };
                if extent > end || traversal.writer.bytes() > room {
                    return Err(TooLong);
                }
                next_look = end.min(extent + LOOK_EVERY);
            }
        }
    }

    /// About the memory that it holds.
    pub fn bytes(&self) -> usize {
        size_of_val(&self.steps[..]) + self.variables.bytes()
    }

    /// Makes the next variable `_1` again.
    pub fn forget_variables(&mut self) {
        self.variables.clear();
    }
}

/// The writing of one term.
struct Traversal<'r, V: TermView> {
    writer: &'r mut Writer<V::Node>,
    view: &'r V,
    symbols: &'r Symbols,
    operators: &'r Operators,
    options: WriteOptions,
    speller: Speller<'r>,
}

/// The part to write next, or `None` if the top step is to be resumed.
type Next<V> = Option<(<V as TermView>::Node, Position)>;

impl<V: TermView> Traversal<'_, V> {
    /// Writes `node` up to its first part.
    #[inline(always)]
    fn begin(&mut self, node: V::Node, position: Position) -> Next<V> {
        if let Some(text) = self.view.spelling(node) {
            self.speller.verbatim(&text);
            return None;
        }
        match self.view.shape(node) {
            Shape::Variable(variable) => {
                let number = self.writer.variables.number(variable);
                self.speller.variable(number);
            }
            Shape::Small(value) => self.speller.small(value),
            Shape::Big(value) => self.speller.big(&value),
            Shape::Float(value) => self.speller.float(value),
            Shape::Named(Name::Known(name), arity)
                if let Some(word) = self.writer.words.get(name, self.symbols, self.operators) =>
            {
                self.speller.word(word);
                return self.arguments(node, arity);
            }
            Shape::Named(Name::Known(name), 0) => {
                if position.is_operand && self.operators.is_operator(name) {
                    self.open(b'(', b')');
                }
                self.name(name);
            }
            Shape::Named(Name::Known(Atom::CONS), 2) => {
                self.speller.open(b'[');
                return self.item(node);
            }
            Shape::Named(Name::Known(name), arity) => {
                return self.compound(node, name, arity, position);
            }
            Shape::Named(Name::Made(text), arity) => return self.canonical(node, &text, arity),
        }
        None
    }

    /// Begins a compound term, in curly or operator notation if that applies.
    #[inline(always)]
    fn compound(&mut self, node: V::Node, name: Atom, arity: u32, position: Position) -> Next<V> {
        let view = self.view;
        let operators = self.operators;
        if name == Atom::CURLY && arity == 1 {
            self.open(b'{', b'}');
            return Some((view.argument(node, 0), Position::within(MAX_PRIORITY)));
        }
        let operator = match arity {
            _ if self.options.ignore_ops => None,
            1 => operators.prefix(name).or_else(|| operators.postfix(name)),
            2 => operators.infix(name),
            _ => None,
        };
        let Some(operator) = operator else {
            return self.canonical(node, self.symbols.text(name), arity);
        };
        if operator.priority > position.limit || operator.right() >= position.followed_by {
            self.open(b'(', b')');
        }
        let first = view.argument(node, 0);
        if arity == 2 {
            self.writer.steps.push(Step::Infix { name, operator, right: view.argument(node, 1) });
        } else if operators.prefix(name).is_none() {
            self.writer.steps.push(Step::Postfix(name));
        } else {
            self.name(name);
            self.speller.end_prefix_operator(name == Atom::MINUS);
            return Some((first, Position::right_of(operator)));
        }
        Some((first, Position::left_of(operator)))
    }

    /// A name, with its arguments in brackets.
    #[inline(always)]
    fn canonical(&mut self, node: V::Node, text: &str, arity: u32) -> Next<V> {
        if text == "$VAR"
            && arity == 1
            && self.options.numbervars
            && let Shape::Small(index @ 0..) = self.view.shape(self.view.argument(node, 0))
        {
            self.speller.lettered_variable(index.unsigned_abs());
            return None;
        }
        self.speller.name(text, self.options.quoted);
        self.arguments(node, arity)
    }

    #[inline(always)]
    fn arguments(&mut self, node: V::Node, arity: u32) -> Next<V> {
        if arity == 0 {
            return None;
        }
        self.speller.punctuation(b'(');
        self.argument(node, 0, arity)
    }

    /// Writes what a step has put off, up to the next part.
    #[inline(always)]
    fn resume(&mut self, step: Step<V::Node>) -> Next<V> {
        match step {
            Step::Close(bracket) => self.speller.punctuation(bracket),
            Step::Arguments { of, next, arity } => {
                self.comma();
                return self.argument(of, next, arity);
            }
            Step::Tail(tail) => match self.view.shape(tail) {
                Shape::Named(Name::Known(Atom::NIL), 0) => self.speller.punctuation(b']'),
                Shape::Named(Name::Known(Atom::CONS), 2) => {
                    self.comma();
                    return self.item(tail);
                }
                _ => {
                    self.speller.punctuation(b'|');
                    self.writer.steps.push(Step::Close(b']'));
                    return Some((tail, Position::ARGUMENT));
                }
            },
            Step::Infix { name, operator, right } => {
                if name == Atom::COMMA {
                    self.comma();
                } else if name == self.operators.bar {
                    self.speller.punctuation(b'|');
                } else {
                    let is_spaced = self.name(name);
                    // A space before an operator is matched by one after it.
                    if is_spaced {
                        self.speller.punctuation(b' ');
                    }
                }
                return Some((right, Position::right_of(operator)));
            }
            Step::Postfix(name) => _ = self.name(name),
        }
        None
    }

    #[inline(always)]
    fn argument(&mut self, of: V::Node, index: u32, arity: u32) -> Next<V> {
        let next = index + 1;
        let step =
            if next < arity { Step::Arguments { of, next, arity } } else { Step::Close(b')') };
        self.writer.steps.push(step);
        Some((self.view.argument(of, index), Position::ARGUMENT))
    }

    #[inline(always)]
    fn item(&mut self, cell: V::Node) -> Next<V> {
        self.writer.steps.push(Step::Tail(self.view.argument(cell, 1)));
        Some((self.view.argument(cell, 0), Position::ARGUMENT))
    }

    #[inline(always)]
    fn comma(&mut self) {
        self.speller.punctuation(b',');
        if self.options.spaced {
            self.speller.punctuation(b' ');
        }
    }

    /// Writes an opening bracket, and stacks the closing one.
    #[inline]
    fn open(&mut self, opener: u8, closer: u8) {
        self.speller.open(opener);
        self.writer.steps.push(Step::Close(closer));
    }

    /// Writes a name, and tells whether a space had to precede it.
    #[inline]
    fn name(&mut self, name: Atom) -> bool {
        self.speller.name(self.symbols.text(name), self.options.quoted)
    }
}
