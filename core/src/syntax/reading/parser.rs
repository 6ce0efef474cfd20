//! One clause's tokens to a term.
//!
//! The method is operator-precedence parsing (Floyd, "Syntactic Analysis and Operator Precedence",
//! 1963), with the explicit stacks of Dijkstra's shunting yard (1961). Nothing recurses, so a deep
//! term takes no native stack.
//!
//! The parser holds one complete term, and looks at the operator after it. If that fits within the
//! operand that the latest pending operator awaits, the parser *shifts*: it stacks the term and the
//! operator, and reads another operand. If not, it *reduces*: the pending operator takes the term
//! as its last operand. For `a - b * c + d.`:
//!
//! ```text
//! stacked       in hand      next
//!               a            -       shift
//! a -           b            *       shift, as 400 is within the 499 that `-` allows
//! a -  b *      c            +       reduce, as 500 is above the 399 that `*` allows
//! a -           b*c          +       reduce, as 500 is above 499
//!               a-b*c        +       shift
//! a-b*c +       d            .       reduce
//!               a-b*c+d      .       done
//! ```
//!
//! An open bracket waits on a stack of its own, and hides the operators outside it until it closes.
//! `if C then A else B` is one pending operator that awaits three operands in turn.
//!
//! Beyond ISO, as in SWI-Prolog, an operator may be an operand without brackets (`Op = +`), a
//! prefix operator may follow a tighter infix one (`G = \+ p`), and an argument may have any
//! priority.

use super::lexer::{Token, TokenKind};
use crate::base::Cell;
use crate::diagnostic::Diagnostic;
use crate::nested::Nested;
use crate::source::Span;
use crate::symbols::{Atom, Symbols};
use crate::syntax::operators::{CONDITIONAL_PRIORITY, Keywords};
use crate::syntax::{Dialect, Fixity, MAX_PRIORITY, Operator, Operators, Term, TermKind};

/// How many brackets and operators may be open at once.
pub const MAX_NESTING: usize = 2_000_000;

/// The highest priority between `if` and `then`, and between `then` and `else`.
const ENCLOSED_PRIORITY: u32 = 999;

const NIL: TermKind = TermKind::Atom { name: Atom::NIL, quoted: false };

pub(super) type Parsed<T> = Result<T, Box<Diagnostic>>;

/// What surrounds a term, which decides whether `,` and `|` end it.
#[derive(Clone, Copy, PartialEq)]
enum Enclosure {
    /// In no brackets, or in `( )` or `{ }`, where both are operators.
    Alone,
    /// Among the arguments of a compound term.
    Argument,
    /// Among the items of a list.
    Item,
    /// After the `|` of a list.
    Tail,
}

/// Which operand a pending operator lacks.
#[derive(Clone, Copy, PartialEq)]
enum Awaits {
    /// The only one of a prefix operator.
    Operand,
    RightOperand,
    Condition,
    ThenBranch,
    ElseBranch,
}

/// An operator that waits for an operand. Its earlier operands are on top of [`Stacks::terms`].
#[derive(Clone, Copy)]
struct Pending {
    awaits: Awaits,
    name: Atom,
    span: Span,
    priority: u32,
    /// The highest priority of the awaited operand.
    limit: u32,
}

/// A bracket that is open. No text has more tokens than these fields can count.
#[derive(Clone, Copy)]
struct Bracket {
    /// The index of the bracket's token.
    opener: u32,
    /// The index of the first token of its term, such as the `f` of `f(`.
    start: u32,
    /// The name of the compound term that it makes, if any.
    name: Option<Atom>,
    /// Where the terms and the operators within it begin on their stacks.
    first_term: u32,
    first_pending: u32,
    enclosure: Enclosure,
}

/// The parser's working memory, kept from clause to clause.
#[derive(Default)]
pub(super) struct Stacks {
    pending: Vec<Pending>,
    terms: Vec<Term>,
    brackets: Vec<Bracket>,
}

/// The parsing of one clause, whose tokens end with a full stop or the end of the text.
pub(super) struct Parser<'p> {
    pub text: &'p str,
    pub dialect: Dialect,
    pub tokens: &'p [Token],
    pub literals: &'p mut [TermKind],
    pub symbols: &'p mut Symbols,
    pub operators: &'p Operators,
    pub stacks: &'p mut Stacks,
    /// The index of the next token.
    pub at: usize,
    /// The number of open brackets.
    pub depth: usize,
    /// The place and the priority of the principal operator of the term in hand, unless the term
    /// has none or is in brackets.
    pub outermost: Option<(Span, u32)>,
}

impl Parser<'_> {
    /// Parses all the tokens up to the full stop, which a query may lack.
    pub fn whole(&mut self, needs_full_stop: bool) -> Parsed<Term> {
        self.stacks.pending.clear();
        self.stacks.terms.clear();
        self.stacks.brackets.clear();
        let term = self.term()?;
        match self.next().kind {
            TokenKind::FullStop => self.swallowed_directive().map_or(Ok(term), Err),
            TokenKind::EndOfText if !needs_full_stop => Ok(term),
            _ => Err(self.cannot_continue(None)),
        }
    }

    /// The next token, which is not consumed.
    pub fn next(&self) -> Token {
        self.tokens[self.at]
    }

    /// The main loop. Each outer round gets an operand, and the inner loop then reduces until it
    /// can shift.
    fn term(&mut self) -> Parsed<Term> {
        // The term of a bracket that has just closed, which is the next operand.
        let mut closed = None;
        'operand: loop {
            crate::budget::poll();
            let bracket = self.stacks.brackets.last();
            // The pending operators below `base` are outside the innermost bracket.
            let base = bracket.map_or(0, |bracket| bracket.first_pending as usize);
            let enclosure = bracket.map_or(Enclosure::Alone, |bracket| bracket.enclosure);
            let operand = match closed.take() {
                None => self.operand(base)?,
                closed => closed,
            };
            let Some(mut term) = operand else { continue };
            self.outermost = None;
            if let Some(pending) = self.bracketed_condition(&mut term) {
                self.stacks.pending.push(pending);
            }
            loop {
                let waiting = self.stacks.pending[base..].last().copied();
                let limit = waiting.map_or(MAX_PRIORITY, |pending| pending.limit);
                if let Some((name, operator)) = self.following_operator(enclosure)
                    && operator.priority <= limit
                    && self.outermost.is_none_or(|(_, priority)| priority <= operator.left())
                {
                    let span = self.next().span;
                    let priority = operator.priority;
                    if matches!(operator.fixity, Fixity::Xf | Fixity::Yf) {
                        self.at += 1;
                        term = Term {
                            span: term.span.to(span),
                            kind: TermKind::Compound(name, [term].into()),
                        };
                        self.outermost = Some((span, priority));
                        continue;
                    }
                    self.stacks.terms.push(term);
                    self.wait(Pending {
                        awaits: Awaits::RightOperand,
                        name,
                        span,
                        priority,
                        limit: operator.right(),
                    })?;
                    continue 'operand;
                }
                let Some(pending) = waiting else {
                    // Nothing is left to reduce, so the term is whole within its bracket.
                    let Some(bracket) = self.stacks.brackets.pop() else { return Ok(term) };
                    closed = self.enclose(bracket, term)?;
                    continue 'operand;
                };
                self.stacks.pending.pop();
                match self.supply(pending, term)? {
                    Some(completed) => term = completed,
                    None => continue 'operand,
                }
            }
        }
    }

    /// Takes any prefix operators, and the term after them. Returns `None` if that term opens a
    /// bracket.
    fn operand(&mut self, base: usize) -> Parsed<Option<Term>> {
        while let Some(pending) = self.prefix_operator(base)? {
            self.wait(pending)?;
        }
        self.primary()
    }

    /// Shifts the next token, an operator or a keyword.
    fn wait(&mut self, pending: Pending) -> Parsed<()> {
        self.stacks.pending.push(pending);
        self.at += 1;
        self.check_nesting()
    }

    fn check_nesting(&self) -> Parsed<()> {
        if self.depth + self.stacks.pending.len() > MAX_NESTING {
            Err(self.too_deep())
        } else {
            Ok(())
        }
    }

    /// Reduces: gives an operator the operand that it waits for. Returns `None` if it then waits
    /// for another, as `if` does.
    fn supply(&mut self, pending: Pending, operand: Term) -> Parsed<Option<Term>> {
        let last = operand.span;
        self.stacks.terms.push(operand);
        let count = match pending.awaits {
            Awaits::Operand => 1,
            Awaits::RightOperand => 2,
            Awaits::ElseBranch => 3,
            Awaits::Condition if self.next_is(|words| words.then) => {
                self.wait(Pending { awaits: Awaits::ThenBranch, ..pending })?;
                return Ok(None);
            }
            Awaits::ThenBranch if self.next_is(|words| words.else_) => {
                let next =
                    Pending { awaits: Awaits::ElseBranch, limit: CONDITIONAL_PRIORITY, ..pending };
                self.wait(next)?;
                return Ok(None);
            }
            Awaits::Condition => return Err(self.incomplete_conditional(pending.span, "then")),
            Awaits::ThenBranch => return Err(self.incomplete_conditional(pending.span, "else")),
        };
        let operands = self.terms_from(self.stacks.terms.len() - count);
        let first =
            if pending.awaits == Awaits::RightOperand { operands[0].span } else { pending.span };
        self.outermost = Some((pending.span, pending.priority));
        Ok(Some(Term { kind: TermKind::Compound(pending.name, operands), span: first.to(last) }))
    }

    /// Pops the stacked terms from the index `first` on.
    fn terms_from(&mut self, first: usize) -> Nested<Term> {
        self.stacks.terms.drain(first..).collect()
    }

    /// Whether the next token is this keyword, in a dialect that has keywords.
    pub fn next_is(&self, keyword: impl Fn(Keywords) -> Atom) -> bool {
        self.operators.keywords.is_some_and(|words| {
            self.next().kind == TokenKind::Name { name: keyword(words), quoted: false }
        })
    }

    /// The next token as an infix or postfix operator.
    fn following_operator(&mut self, enclosure: Enclosure) -> Option<(Atom, Operator)> {
        let name = match self.next().kind {
            TokenKind::Name { name, .. } => return Some((name, self.after_operand(name)?)),
            TokenKind::Comma if enclosure == Enclosure::Alone => Atom::COMMA,
            TokenKind::Bar if matches!(enclosure, Enclosure::Alone | Enclosure::Argument) => {
                match self.operators.infix(self.operators.bar) {
                    Some(_) => self.operators.bar,
                    None => {
                        // Unless it is declared, `|` between goals means `;`.
                        let operator = Operator { priority: 1100, fixity: Fixity::Xfy };
                        return Some((self.symbols.intern(";"), operator));
                    }
                }
            }
            _ => return None,
        };
        Some((name, self.operators.infix(name)?))
    }

    /// What a name token means after an operand. In quotes, `,` and `|` are not operators.
    pub fn after_operand(&self, name: Atom) -> Option<Operator> {
        let operator = self.operators.infix(name).or_else(|| self.operators.postfix(name));
        operator.filter(|_| name != Atom::COMMA && name != self.operators.bar)
    }

    /// The next token as a prefix operator or `if`, provided that an operand follows it.
    fn prefix_operator(&self, base: usize) -> Parsed<Option<Pending>> {
        let Token { kind: TokenKind::Name { name, .. }, span } = self.next() else {
            return Ok(None);
        };
        let operator = self.operators.prefix(name);
        let may_be_prefix = operator.is_some() || self.next_is(|words| words.if_);
        if !may_be_prefix
            || self.has_arguments(self.at)
            || self.is_negative_number(self.at)
            || !self.operand_follows()
        {
            return Ok(None);
        }
        let Some(operator) = operator else { return Ok(Some(conditional(name, span))) };
        let mut pending = Pending {
            awaits: Awaits::Operand,
            name,
            span,
            priority: operator.priority,
            limit: operator.right(),
        };
        if let Some(outer) = self.stacks.pending[base..].last()
            && operator.priority > outer.limit
        {
            if outer.awaits == Awaits::Operand {
                return Err(self.clash((outer.span, outer.priority), operator.priority));
            }
            // As in `G = \+ p`: the prefix operator is lowered to what the infix one allows.
            pending.priority = outer.limit;
            pending.limit = outer.limit;
        }
        Ok(Some(pending))
    }

    /// Whether an operand starts after the next token, which may be a prefix operator.
    ///
    /// In a run of infix names, operators and operands must alternate, so the length of the run and
    /// the token after it decide. In `- = x` the `=` is an operator, and `-` is an atom. In
    /// `dynamic mod/2` the `/` is an operator, so `mod` starts the operand of `dynamic`.
    fn operand_follows(&self) -> bool {
        let is_infix = |index: usize| {
            let TokenKind::Name { name, quoted } = self.tokens[index].kind else { return false };
            let joins_branches = !quoted
                && self
                    .operators
                    .keywords
                    .is_some_and(|words| [words.then, words.else_].contains(&name));
            (joins_branches || self.operators.infix(name).is_some())
                && self.operators.prefix(name).is_none()
                && !self.has_arguments(index)
                && !self.is_negative_number(index)
        };
        let count = (self.at + 1..).take_while(|&index| is_infix(index)).count();
        let after_run = self.tokens[self.at + 1 + count];
        starts_term(after_run.kind) == (count % 2 == 0)
    }

    /// Turns `if(C)`, when `then` follows, into the condition of an open `if`.
    fn bracketed_condition(&self, term: &mut Term) -> Option<Pending> {
        let if_ = self.operators.keywords?.if_;
        match &mut term.kind {
            TermKind::Compound(name, parts)
                if *name == if_ && parts.len() == 1 && self.next_is(|words| words.then) =>
            {
                let pending = conditional(if_, term.span);
                *term = std::mem::take(parts).into_vec().pop()?;
                Some(pending)
            }
            _ => None,
        }
    }

    /// Whether the token after the one at `index` follows it with no layout between.
    pub fn touches_next(&self, index: usize) -> bool {
        self.tokens[index].span.end == self.tokens[index + 1].span.start
    }

    /// Whether `(` follows the token at `index` directly, as in `f(` but not `f (`.
    fn has_arguments(&self, index: usize) -> bool {
        self.tokens[index + 1].kind == TokenKind::Open(b'(') && self.touches_next(index)
    }

    /// Whether the token at `index` is a minus with a digit directly after it.
    fn is_negative_number(&self, index: usize) -> bool {
        let Token { kind, span } = self.tokens[index];
        matches!(kind, TokenKind::Name { name: Atom::MINUS, .. })
            && self.text.as_bytes().get(span.end as usize).is_some_and(u8::is_ascii_digit)
    }

    /// Takes a term that has no operator outside brackets. Returns `None` if it opens a bracket.
    fn primary(&mut self) -> Parsed<Option<Term>> {
        let start = self.at;
        let Token { kind, span } = self.next();
        let kind = match kind {
            TokenKind::Name { .. } if self.is_negative_number(start) => {
                self.at += 1;
                negated(self.literal())
            }
            TokenKind::Name { name, .. } if self.has_arguments(start) => {
                return self.open_arguments(start, name);
            }
            TokenKind::Name { name, quoted } => TermKind::Atom { name, quoted },
            TokenKind::Variable(name)
                if self.dialect == Dialect::Prolog && self.has_arguments(start) =>
            {
                // `F(X)` is read as `call(F, X)`.
                let call = self.symbols.intern("call");
                self.open_arguments(start, call)?;
                self.stacks.terms.push(Term { kind: TermKind::Variable(name), span });
                return Ok(None);
            }
            TokenKind::Variable(name) => TermKind::Variable(name),
            TokenKind::Small(_) | TokenKind::Literal(_) | TokenKind::Codes(_) => self.literal(),
            TokenKind::Open(bracket)
                if bracket != b'('
                    && self.tokens[start + 1].kind == TokenKind::Close(closer(bracket)) =>
            {
                self.at += 1;
                let name = if bracket == b'[' { Atom::NIL } else { Atom::CURLY };
                if self.has_arguments(self.at) {
                    return self.open_arguments(start, name);
                }
                TermKind::Atom { name, quoted: false }
            }
            TokenKind::Open(b'[') => return self.open(start, None, Enclosure::Item),
            TokenKind::Open(b'{') => return self.open(start, Some(Atom::CURLY), Enclosure::Alone),
            TokenKind::Open(_) => return self.open(start, None, Enclosure::Alone),
            _ => return Err(self.missing_term()),
        };
        Ok(Some(self.ending_here(kind, start)))
    }

    /// Takes the next token as the last of a term.
    fn ending_here(&mut self, kind: TermKind, start: usize) -> Term {
        let span = self.tokens[start].span.to(self.next().span);
        self.at += 1;
        Term { kind, span }
    }

    /// The value of the next token, a number or a text.
    fn literal(&mut self) -> TermKind {
        let Token { kind, span } = self.next();
        let value = match kind {
            TokenKind::Small(value) => return TermKind::Integer(value.into()),
            TokenKind::Literal(index) | TokenKind::Codes(index) => {
                &mut self.literals[index as usize]
            }
            _ => unreachable!("{kind:?} is no literal"),
        };
        // A literal is used once, so it is moved out, and any cheap value takes its place.
        let value = std::mem::replace(value, TermKind::Float(0.0));
        match (kind, value) {
            (TokenKind::Codes(_), TermKind::Text(text)) if text.is_empty() => NIL,
            (TokenKind::Codes(_), TermKind::Text(text)) => {
                let codes =
                    text.chars().map(|character| TermKind::Integer(u32::from(character).into()));
                let parts = codes.chain([NIL]).map(|kind| {
                    crate::budget::poll();
                    Term { kind, span }
                });
                TermKind::List(parts.collect())
            }
            (_, value) => value,
        }
    }

    /// Takes the next token, which ends a name, and the bracket after it.
    fn open_arguments(&mut self, start: usize, name: Atom) -> Parsed<Option<Term>> {
        self.at += 1;
        self.open(start, Some(name), Enclosure::Argument)
    }

    /// Takes the next token, an opening bracket, which leaves no term yet.
    fn open(
        &mut self,
        start: usize,
        name: Option<Atom>,
        enclosure: Enclosure,
    ) -> Parsed<Option<Term>> {
        self.stacks.brackets.push(Bracket {
            opener: self.at as u32,
            start: start as u32,
            name,
            first_term: self.stacks.terms.len() as u32,
            first_pending: self.stacks.pending.len() as u32,
            enclosure,
        });
        self.at += 1;
        self.depth += 1;
        self.check_nesting()?;
        Ok(None)
    }

    /// Adds a term to those within the innermost bracket. Returns the bracket's whole term if it
    /// closes here, and `None` after a separator.
    fn enclose(&mut self, mut bracket: Bracket, term: Term) -> Parsed<Option<Term>> {
        self.stacks.terms.push(term);
        match (bracket.enclosure, self.next().kind) {
            (Enclosure::Argument | Enclosure::Item, TokenKind::Comma) => {}
            (Enclosure::Item, TokenKind::Bar) => bracket.enclosure = Enclosure::Tail,
            _ => return self.close(bracket).map(Some),
        }
        self.at += 1;
        self.stacks.brackets.push(bracket);
        Ok(None)
    }

    /// Takes the next token, which must close the bracket, and builds the bracket's term. A list
    /// without a `|` gets `[]` as its tail.
    fn close(&mut self, bracket: Bracket) -> Parsed<Term> {
        let opener = self.tokens[bracket.opener as usize];
        self.depth -= 1;
        let is_partner = match (opener.kind, self.next().kind) {
            (TokenKind::Open(open), TokenKind::Close(close)) => close == closer(open),
            _ => false,
        };
        if !is_partner {
            return Err(self.cannot_continue(Some(opener)));
        }
        if bracket.enclosure == Enclosure::Item {
            self.stacks.terms.push(Term { kind: NIL, span: self.next().span });
        }
        let first = bracket.first_term as usize;
        let kind = match (bracket.name, bracket.enclosure) {
            (Some(_), _) if self.stacks.terms.len() - first >= Cell::MAX_ARITY as usize => {
                return Err(self.too_wide());
            }
            (Some(name), _) => TermKind::Compound(name, self.terms_from(first)),
            (None, Enclosure::Alone) => self.stacks.terms.swap_remove(first).kind,
            (None, _) => TermKind::List(self.terms_from(first)),
        };
        Ok(self.ending_here(kind, bracket.start as usize))
    }
}

pub(super) fn negated(number: TermKind) -> TermKind {
    match number {
        TermKind::Integer(value) => TermKind::Integer(-value),
        TermKind::Float(value) => TermKind::Float(-value),
        _ => unreachable!("a token that starts with a digit is a number"),
    }
}

/// An `if` that waits for its condition.
fn conditional(name: Atom, span: Span) -> Pending {
    Pending {
        awaits: Awaits::Condition,
        name,
        span,
        priority: CONDITIONAL_PRIORITY,
        limit: ENCLOSED_PRIORITY,
    }
}

pub(super) fn starts_term(kind: TokenKind) -> bool {
    !matches!(
        kind,
        TokenKind::Close(_)
            | TokenKind::Comma
            | TokenKind::Bar
            | TokenKind::FullStop
            | TokenKind::EndOfText
    )
}

pub(super) fn closer(opener: u8) -> u8 {
    match opener {
        b'(' => b')',
        b'[' => b']',
        _ => b'}',
    }
}
